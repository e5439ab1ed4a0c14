-- JSON paths.
SELECT get_json_object(v, '$.p') a, get_json_object(v, '$') b, json_object_keys(v) c FROM VALUES ('{"p":4,"p":5}'), ('{"p":null,"p":"x"}'), ('{"p":2.50} tail'), ('{"p":4,'), ('{"p":123456789012345678901234}'), ("{'p':\"it's\"}") x(v)
-- => [["a: string", "b: string", "c: array<string>"], ["4", "{\"p\":4,\"p\":5}", "[p, p]"], ["x", "{\"p\":null,\"p\":\"x\"}", "[p, p]"], ["2.5", "{\"p\":2.5}", "[p]"], [null, null, null], ["123456789012345678901234", "{\"p\":123456789012345678901234}", "[p]"], ["it's", "{\"p\":\"it's\"}", "[p]"]]
SELECT get_json_object('{"p":[[{"q":"x"}],[{"q":1},{"q":[2]}],null]}', v) a FROM VALUES ('$.p[*][*]'), ('$.p[*][*].q'), ('$.p[0][*].q'), ('$.p[*][1].q'), ('$.p[*][0]'), ('$.p[2]'), ("$['p'][1][0]"), ('$..q'), ('p') x(v)
-- => [["a: string"], ["[{\"q\":\"x\"},{\"q\":1},{\"q\":[2]},null]"], [null], ["[\"x\"]"], ["[2]"], ["[{\"q\":\"x\"},{\"q\":1}]"], ["null"], ["{\"q\":1}"], [null], [null]]
SELECT json_tuple('{"p":4,"p":5,"q":[1.0, 2e1]} tail', 'p', 'q')
-- => [["c0: string", "c1: string"], ["5", "[1.0,20.0]"]]
-- Options of the JSON functions.
SELECT from_json(v, 'p int, q string, bad string', map('columnNameOfCorruptRecord', 'bad')) a FROM VALUES ('{"p":4} tail'), ('{"p":"x","q":"y"}'), ('{"p"'), (' ') x(v)
-- => [["a: struct<p:int,q:string,bad:string>"], ["{4, null, null}"], ["{null, y, {\"p\":\"x\",\"q\":\"y\"}}"], ["{null, null, {\"p\"}"], [null]]
SELECT from_json('{"p":"x"}', 'p int', map('mode', 'FAILFAST'))
-- => error
SELECT from_json('{p: 007 /* agent */}', 'p int', map('allowUnquotedFieldNames', 'true', 'allowComments', 'true', 'allowNumericLeadingZeros', 'true')) a, from_json('{"p":4}', 'map<string, int>')
-- => [["a: struct<p:int>", "entries: map<string,int>"], ["{7}", "{p -> 4}"]]
SELECT from_json('{"p":"2024-07-01 09:00:00","q":"07/2024","r":"3-4"}', 'p timestamp, q timestamp_ntz, r interval year to month', map('timeZone', 'Asia/Dubai', 'timestampNTZFormat', 'MM/yyyy')) a
-- => [["a: struct<p:timestamp,q:timestamp_ntz,r:interval year to month>"], ["{2024-07-01 05:00:00, 2024-07-01 00:00:00, INTERVAL '3-4' YEAR TO MONTH}"]]
SELECT schema_of_json('{"p q":2.25,"r":null}', map('prefersDecimal', 'true', 'dropFieldIfAllNull', 'true')) a, schema_of_json('[{"p":true}]', map('primitivesAsString', 'true')) b, schema_of_json('{"s":"2024-07-01 09:00:00"}', map('inferTimestamp', 'true')) c
-- => [["a: string", "b: string", "c: string"], ["STRUCT<`p q`: DECIMAL(3,2)>", "ARRAY<STRUCT<p: STRING>>", "STRUCT<s: TIMESTAMP>"]]
SELECT to_json(map(r, id)) a, to_json(map(DATE '1970-02-01', id)) b, to_json(array(timestamp(id)), map('timeZone', 'Asia/Dubai')) c FROM a WHERE id = 1
-- => [["a: string", "b: string", "c: string"], ["{\"[1,one]\":1}", "{\"31\":1}", "[\"1970-01-01T04:00:01.000+04:00\"]"]]
-- CSV.
SELECT schema_of_csv('4|5000000000|2.5|false|2024-07-01|2024-07-01 09:00:00|-|word', map('delimiter', '|', 'nullValue', '-')) a, schema_of_csv('1.7.2024', map('dateFormat', 'd.M.yyyy', 'header', 'true', 'inferSchema', 'false')) b
-- => [["a: string", "b: string"], ["STRUCT<_c0: INT, _c1: BIGINT, _c2: DOUBLE, _c3: BOOLEAN, _c4: DATE, _c5: TIMESTAMP, _c6: STRING, _c7: STRING>", "STRUCT<_c0: DATE>"]]
SELECT from_csv(v, 'p int, q string, r boolean, _corrupt_record string', map('quote', "'", 'header', 'true')) a FROM VALUES ("4,'x,y',TRUE"), (' 4,x,yes'), ('4,x'), ('4,,false,more'), ("4,'x\\'y',false") x(v)
-- => [["a: struct<p:int,q:string,r:boolean,_corrupt_record:string>"], ["{4, x,y, true, null}"], ["{null, x, null,  4,x,yes}"], ["{4, x, null, 4,x}"], ["{4, null, false, 4,,false,more}"], ["{4, x'y, false, null}"]]
SELECT from_csv(' 4 ; x ;none', 'p int, q string, r double', map('sep', ';', 'ignoreLeadingWhiteSpace', 'true', 'ignoreTrailingWhiteSpace', 'true', 'nanValue', 'none')) a
-- => [["a: struct<p:int,q:string,r:double>"], ["{4, x, NaN}"]]
SELECT from_csv('4', 'p int, q int', map('mode', 'FAILFAST'))
-- => error
SELECT to_csv(struct(v, 4), map('quoteAll', 'true')) a, to_csv(struct(v, 'x"y'), map('escape', '"', 'emptyValue', 'E', 'nullValue', 'N', 'header', 'true')) b FROM s
-- => [["a: string", "b: string"], ["\"Ab,cd é\",\"4\"", "\"Ab,cd é\",\"x\"\"y\""], ["\"\",\"4\"", "E,\"x\"\"y\""], ["\"\",\"4\"", "N,\"x\"\"y\""], ["\"12.50\",\"4\"", "12.50,\"x\"\"y\""], ["\"x1y22\",\"4\"", "x1y22,\"x\"\"y\""]]
-- XML.
SELECT xpath(v, '//i/text()') a, xpath(v, 'o/i/@n') b, xpath(v, 'o/i') c, xpath_string(v, 'o/i[@n = 2]') d, xpath_int(v, 'sum(//@n)') e, xpath_boolean(v, 'o/i') f, xpath_double(v, 'o/i[last()]') g, xpath_string(v, 'z:o') h FROM VALUES ('<o><i n="1">tea &amp; cake</i><i n="2">2.5</i></o>'), ('<o xmlns="urn:shop"><i n="7"><![CDATA[<8]]></i></o>'), ('<o/>'), (''), (NULL) x(v)
-- => [["a: array<string>", "b: array<string>", "c: array<string>", "d: string", "e: int", "f: boolean", "g: double", "h: string"], ["[tea & cake, 2.5]", "[1, 2]", "[null, null]", "2.5", "3", "true", "2.5", ""], ["[<8]", "[7]", "[null]", "", "7", "true", "NaN", ""], ["[]", "[]", "[]", "", "0", "false", "NaN", ""], [null, null, null, null, null, null, null, null], [null, null, null, null, null, null, null, null]]
SELECT xpath_short('<o>65540.7</o>', 'o') a, xpath_long('<o>5000000000</o>', 'o') b, xpath_float('<o>0.1</o>', 'o') c, xpath_number('<o/>', 'count(*)') d
-- => [["a: smallint", "b: bigint", "c: float", "d: double"], ["4", "5000000000", "0.1", "1.0"]]
SELECT xpath_string('<o>', 'o')
-- => error
SELECT xpath_string('<o/>', 'o[')
-- => error
SELECT xpath('<o/>', 'count(o)')
-- => error
-- Sentences.
SELECT sentences(v) a FROM VALUES ("It's 4.5 km (or so). we walk! Shall we?Yes."), ('Dr. No paid $3, "twenty-one" or 7%. "Fine."'), (''), (NULL) x(v)
-- => [["a: array<array<string>>"], ["[[It's, 4.5, km, or, so, we, walk], [Shall, we], [Yes]]"], ["[[Dr], [No, paid, twenty-one, or, 7%], [Fine]]"], ["[]"], [null]]
-- AES.
SELECT hex(aes_encrypt(v, repeat('k', 16), 'ecb')) a, hex(aes_encrypt(v, repeat('k', 24), 'GCM', 'NONE', unhex(repeat('0A', 12)), 'label')) b, hex(aes_encrypt(v, repeat('k', 32), 'CBC', 'DEFAULT', unhex(repeat('0B', 16)))) c FROM s
-- => [["a: string", "b: string", "c: string"], ["A355E6538AED27306854147796ACCFAF", "0A0A0A0A0A0A0A0A0A0A0A0A1478FE31A9D5A1953C876AEA1A56F492C9617A52B3908771EB68", "0B0B0B0B0B0B0B0B0B0B0B0B0B0B0B0B781AC067CFAA51D0D7FA4416EF82B75B"], ["113FA8C06CCC70C4671CC09D1F267CD5", "0A0A0A0A0A0A0A0A0A0A0A0A3C16A0A83F4EF63D656028BF5620CC29", "0B0B0B0B0B0B0B0B0B0B0B0B0B0B0B0B387AF009C75DAB3A10BBA8D1F697F780"], [null, null, null], ["55F37F9E20834845D7A7771073A55CFC", "0A0A0A0A0A0A0A0A0A0A0A0A050BB228FA6FF04C04993B69E3C5567E0AF8087AD4", "0B0B0B0B0B0B0B0B0B0B0B0B0B0B0B0BD81DC50D84B4A777C3D2F4EBEFA07945"], ["CA2EA7188B04E679CC657F00F4660052", "0A0A0A0A0A0A0A0A0A0A0A0A4C08E52FF8EFE7FEB03C3B3B39114D9722A535861C", "0B0B0B0B0B0B0B0B0B0B0B0B0B0B0B0B62CEB5650304D5F31C7ADA96C03CDE66"]]
SELECT string(aes_decrypt(aes_encrypt(v, repeat('k', 16), z), repeat('k', 16), z)) a FROM s, VALUES ('ECB'), ('CBC'), ('GCM') x(z)
-- => [["a: string"], [" Ab,cd é "], [" Ab,cd é "], [" Ab,cd é "], [""], [""], [""], [null], [null], [null], ["12.50"], ["12.50"], ["12.50"], ["x1y22"], ["x1y22"], ["x1y22"]]
SELECT try_aes_decrypt(aes_encrypt('text', repeat('k', 16)), repeat('j', 16)) a, try_aes_decrypt(X'01', repeat('k', 16)) b
-- => [["a: binary", "b: binary"], [null, null]]
SELECT aes_decrypt(aes_encrypt('text', repeat('k', 16)), repeat('k', 16), 'GCM', 'NONE', 'label')
-- => error
SELECT aes_encrypt('text', 'short')
-- => error
SELECT aes_encrypt('text', repeat('k', 16), 'ECB', 'PKCS', X'01')
-- => error
-- Bytes and strings.
SELECT hex(try_to_binary(v, 'base64')) a FROM VALUES ('dGVh'), ('dG V='), ('dB=='), ('dG='), ('d'), ('dGVh='), ('dG?h') x(v)
-- => [["a: string"], ["746561"], ["7465"], ["74"], [null], [null], [null], [null]]
SELECT contains(X'C3A9FF', X'A9FF') a, startswith(X'FE', X'FF') b, hex(elt(2, X'01', X'FF')) c, substring_index('oooo', 'oo', 2) d, decode(X'41FF', 'US-ASCII') e, regexp_replace('ab', '$', '!', 3) f, 'A7\t' RLIKE '\\0101\\p{javaDigit}\\cI' g
-- => [["a: boolean", "b: boolean", "c: string", "d: string", "e: string", "f: string", "g: boolean"], ["true", "false", "FF", "o", "A�", "ab", "true"]]
SELECT map() a, map_concat(map(), map(1, 2)) b, map(2, 'x')[2.5] c, array(1)[NULL] d, arrays_zip(x.l) e, filter(array(1), z -> NULL) f FROM (SELECT named_struct('l', array(1)) x)
-- => [["a: map<void,void>", "b: map<int,int>", "c: string", "d: int", "e: array<struct<l:int>>", "f: array<int>"], ["{}", "{1 -> 2}", "x", null, "[{1}]", "[]"]]
SELECT aggregate(l, (0 AS seen, 0 AS most), (z, e) -> (z.seen + 1, greatest(z.most, e))) a FROM a
-- => [["a: struct<seen:int,most:int>"], ["{4, 3}"], ["{0, 0}"], [null]]
SELECT length(current_user) > 0 a, user() = current_user() b, input_file_block_start(), input_file_block_length()
-- => [["a: boolean", "b: boolean", "input_file_block_start(): bigint", "input_file_block_length(): bigint"], ["true", "true", "-1", "-1"]]
SELECT array_sort(array(2, 1)), mask('7٧¾Ⅶ') a, to_csv(struct('#1', '#2')) b
-- => [["array_sort(array(2, 1), lambdafunction((IF(((namedlambdavariable() IS NULL) AND (namedlambdavariable() IS NULL)), 0, (IF((namedlambdavariable() IS NULL), 1, (IF((namedlambdavariable() IS NULL), -1, (IF((namedlambdavariable() < namedlambdavariable()), -1, (IF((namedlambdavariable() > namedlambdavariable()), 1, 0)))))))))), namedlambdavariable(), namedlambdavariable())): array<int>", "a: string", "b: string"], ["[1, 2]", "nn¾Ⅶ", "\"#1\",#2"]]
-- What would fail is not computed for rows that do not need it.
SELECT v RLIKE '^[0-9.]+$' AND to_number(v, '99.99') > 1 a, coalesce(if(v LIKE '<%', NULL, 'none'), xpath_string(v, 'o')) b FROM s WHERE v IS NOT NULL
-- => [["a: boolean", "b: string"], ["false", "none"], ["false", "none"], ["true", "none"], ["false", "none"]]
