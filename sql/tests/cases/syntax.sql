-- Brackets around queries.
((SELECT 2 v)) UNION SELECT 2
-- => [["v: int"], ["2"]]
SELECT (((SELECT 2)) UNION SELECT 2) v, (((SELECT 2)) + 3) w
-- => [["v: int", "w: int"], ["2", "5"]]
SELECT * FROM (((SELECT 1 p)) q CROSS JOIN ((SELECT 2 r) UNION (SELECT 3)) z)
-- => [["p: int", "r: int"], ["1", "2"], ["1", "3"]]
SELECT * FROM ((SELECT 1 p) q JOIN (SELECT 1 p) r USING (p))
-- => [["p: int"], ["1"]]
SELECT * FROM (u) WHERE w = 1
-- => [["k: string", "w: int"], ["a", "1"]]
SELECT * FROM ((SELECT w FROM u ORDER BY w) OFFSET 3)
-- => [["w: int"], ["4"], ["30"]]
SELECT id FROM t WHERE EXISTS ((SELECT 1 FROM u WHERE w = id))
-- => [["id: int"], ["1"], ["2"], ["4"]]
SELECT id FROM t WHERE id IN (VALUES 1, 2) OR id IN (WITH c AS (SELECT 5) SELECT * FROM c)
-- => [["id: int"], ["1"], ["2"], ["5"]]
WITH c AS (SELECT 1 v) (SELECT * FROM c) UNION ALL (SELECT * FROM c)
-- => [["v: int"], ["1"], ["1"]]
WITH c (SELECT 1 v) TABLE c
-- => [["v: int"], ["1"]]
SELECT * FROM (VALUES (1), (2)) AS v(p) JOIN (VALUES (2)) w(q) ON p = q
-- => [["p: int", "q: int"], ["2", "2"]]
SELECT * FROM (VALUES (1, 2) AS v(p, q)) z
-- => [["p: int", "q: int"], ["1", "2"]]
SELECT * FROM VALUES named_struct('p', 1, 'q', 2)
-- => [["col1: struct<p:int,q:int>"], ["{1, 2}"]]
-- Literals.
SELECT 1.e1, .5, 1E-2BD, 1e2F, -0.0, -0D, 0.10, 1L, -128Y, - 2147483648, 9223372036854775808, 00012
-- => [["10.0: double", "0.5: decimal(1,1)", "0.01: decimal(2,2)", "100.0: float", "0.0: decimal(1,1)", "-0.0: double", "0.10: decimal(2,2)", "1: bigint", "-128: tinyint", "-2147483648: int", "9223372036854775808: decimal(19,0)", "12: int"], ["10.0", "0.5", "0.01", "100.0", "0.0", "-0.0", "0.10", "1", "-128", "-2147483648", "9223372036854775808", "12"]]
SELECT 1e309
-- => error
SELECT 1e39F
-- => error
SELECT 128Y
-- => error
SELECT 1 -1, 1 - -1, +1, -(1), - -1.5, ~-1, -1L * 2
-- => [["(1 - 1): int", "(1 - -1): int", "(+ 1): int", "(- 1): int", "(- -1.5): decimal(2,1)", "~-1: int", "(-1 * 2): bigint"], ["0", "2", "1", "-1", "1.5", "0", "-2"]]
SELECT 'a' 'b' "c", 'it''s', r'\n' 'x', '\u0041\101\q', X'1', X''
-- => [["abc: string", "its: string", "\\nx: string", "AAq: string", "X'01': binary", "X'': binary"], ["abc", "its", "\\nx", "AAq", "\u0001", ""]]
SELECT INTERVAL 1 YEAR 2 MONTHS, INTERVAL '1' DAY '2' HOUR, INTERVAL -'1-1' YEAR TO MONTH, INTERVAL '-1 02' DAY TO HOUR, INTERVAL 1.5 SECONDS, INTERVAL 2 WEEKS, INTERVAL 'interval 3 hours'
-- => [["INTERVAL '1-2' YEAR TO MONTH: interval year to month", "INTERVAL '1 02' DAY TO HOUR: interval day to hour", "INTERVAL '-1-1' YEAR TO MONTH: interval year to month", "INTERVAL '-1 02' DAY TO HOUR: interval day to hour", "INTERVAL '01.5' SECOND: interval second", "INTERVAL '14' DAY: interval day", "INTERVAL '03' HOUR: interval hour"], ["INTERVAL '1-2' YEAR TO MONTH", "INTERVAL '1 02' DAY TO HOUR", "INTERVAL '-1-1' YEAR TO MONTH", "INTERVAL '-1 02' DAY TO HOUR", "INTERVAL '01.5' SECOND", "INTERVAL '14' DAY", "INTERVAL '03' HOUR"]]
SELECT INTERVAL 1 MONTH 1 DAY
-- => error
SELECT INTERVAL 1 DAY day, INTERVAL '2 days' hours
-- => error
SELECT DATE '2020-1-2', TIMESTAMP '2020-01-02 3:4', TIMESTAMP_NTZ '2020-01-02', DATE 'epoch', TIMESTAMP '2020-01-02 00:00:00+01:00'
-- => [["DATE '2020-01-02': date", "TIMESTAMP '2020-01-02 03:04:00': timestamp", "TIMESTAMP_NTZ '2020-01-02 00:00:00': timestamp_ntz", "DATE '1970-01-01': date", "TIMESTAMP '2020-01-01 23:00:00': timestamp"], ["2020-01-02", "2020-01-02 03:04:00", "2020-01-02 00:00:00", "1970-01-01", "2020-01-01 23:00:00"]]
SELECT /* a /* nested */ comment */ 1 /**/ + 2 v -- the end
-- => [["v: int"], ["3"]]
SELECT 1 `a``b`, 2 AS ``, 3 1st, 4 _x
-- => [["a`b: int", ": int", "1st: int", "_x: int"], ["1", "2", "3", "4"]]
-- Calls with keywords.
SELECT substring('hello' FROM 2 FOR 2), substring('hello' FROM -2), position('l' IN 'hello'), overlay('hello' PLACING 'X' FROM 2 FOR 1)
-- => [["substring(hello, 2, 2): string", "substring(hello, -2, 2147483647): string", "locate(l, hello, 1): int", "overlay(hello, X, 2, 1): string"], ["el", "lo", "3", "hXllo"]]
SELECT trim(BOTH FROM ' a '), trim(LEADING 'x' FROM 'xa'), trim('x' FROM 'xax'), trim(TRAILING FROM 'a ')
-- => [["trim( a ): string", "TRIM(LEADING x FROM xa): string", "TRIM(BOTH x FROM xax): string", "rtrim(a ): string"], ["a", "a", "a", "a"]]
SELECT left('abc', 1), right('abc', 1), if(true, 1, 2), `abs`(-1), like('a', 'a'), `+`(1, 2)
-- => [["left(abc, 1): string", "right(abc, 1): string", "(IF(true, 1, 2)): int", "abs(-1): int", "a LIKE a: boolean", "(1 + 2): int"], ["a", "c", "1", "1", "true", "3"]]
SELECT 'a%' LIKE 'a!%' ESCAPE '!', 'a' NOT RLIKE 'b', 'a' REGEXP 'a', 'A' NOT ILIKE 'a'
-- => [["a% LIKE a!%: boolean", "(NOT RLIKE(a, b)): boolean", "RLIKE(a, a): boolean", "(NOT ilike(A, a)): boolean"], ["true", "true", "true", "false"]]
SELECT 1 IS NULL IS NULL
-- => error
SELECT 1 = 1 IS TRUE a, NOT 1 IN (2) b, 1 BETWEEN 0 AND 2 AND true c, true = NOT false d
-- => error
SELECT 1 + 1 IS NOT NULL a, 1 < 2 IN (true) b, -2 % 3 c, 2 * 3 || 4 d, 'a' || 1 + 2 e
-- => [["a: boolean", "b: boolean", "c: int", "d: string", "e: double"], ["true", "true", "-2", "64", null]]
SELECT array(1, 2)[0], map('a', 1).a, named_struct('f', array(struct(1 g))).f.g, r['f'], l[id] FROM a
-- => [["array(1, 2)[0]: int", "map(a, 1)[a]: int", "named_struct(f, array(struct(1 AS g))).f.g: array<int>", "r.f: int", "l[id]: int"], ["1", "1", "[1]", "1", null], ["1", "1", "[1]", null, null], ["1", "1", "[1]", null, null]]
SELECT transform(l, (x, i) -> x + i + id) v, exists(l, x -> x > 2) w, filter(l, l -> l > 1) z FROM a
-- => [["v: array<int>", "w: boolean", "z: array<int>"], ["[4, null, 4, 7]", "true", "[3, 3]"], ["[]", "false", "[]"], [null, null, null]]
SELECT any(b), every(b), some(b), any(b) FILTER (WHERE id = 2) FROM t
-- => [["any(b): boolean", "every(b): boolean", "some(b): boolean", "any(b) FILTER (WHERE (id = 2)): boolean"], ["true", "false", "true", "false"]]
SELECT current_date = current_date() a, current_timestamp IS NOT NULL b
-- => [["a: boolean", "b: boolean"], ["true", "true"]]
-- Names.
SELECT T.ID, `t`.`K`, r.F, a.R.g FROM t JOIN a USING (id)
-- => [["ID: int", "K: string", "F: int", "g: string"], ["1", "a", "1", "one"], ["2", "a", null, null], ["3", "b", null, "three"]]
SELECT r.*, a.r.* FROM a
-- => [["f: int", "g: string", "f: int", "g: string"], ["1", "one", "1", "one"], [null, null, null, null], [null, "three", null, "three"]]
SELECT z.* FROM (SELECT r z FROM a) z
-- => [["z: struct<f:int,g:string>"], ["{1, one}"], [null], ["{null, three}"]]
SELECT z.f FROM (SELECT r z FROM a) z
-- => [["f: int"], ["1"], [null], [null]]
SELECT struct(*), array(u.*), hash(*), concat_ws('-', *), struct(u.*, 1) FROM u
-- => [["struct(k, w): struct<k:string,w:int>", "array(k, w): array<string>", "hash(k, w): int", "concat_ws(-, k, w): string", "struct(k, w, 1): struct<k:string,w:int,col2:int>"], ["{a, 1}", "[a, 1]", "532252686", "a-1", "{a, 1, 1}"], ["{a, 2}", "[a, 2]", "201997482", "a-2", "{a, 2, 1}"], ["{c, null}", "[c, null]", "-2124386278", "c", "{c, null, 1}"], ["{null, 4}", "[null, 4]", "-397064898", "4", "{null, 4, 1}"], ["{z, 30}", "[z, 30]", "273195826", "z-30", "{z, 30, 1}"]]
SELECT count(*) c FROM u WHERE hash(*) <> 0 AND (u.*) IS NOT NULL
-- => error
SELECT *
-- => [[], []]
SELECT (SELECT 1), EXISTS (SELECT 1), 1 IN (SELECT 1), 1 NOT IN (SELECT 1), (SELECT max(w) FROM u WHERE w = id) FROM t
-- => [["scalarsubquery(): int", "exists(): boolean", "(1 IN (listquery())): boolean", "(NOT (1 IN (listquery()))): boolean", "scalarsubquery(id): int"], ["1", "true", "true", "false", "1"], ["1", "true", "true", "false", "2"], ["1", "true", "true", "false", null], ["1", "true", "true", "false", "4"], ["1", "true", "true", "false", null], ["1", "true", "true", "false", null]]
SELECT * FROM (SELECT id + 1, count(*) FROM t GROUP BY 1) WHERE `(id + 1)` = 2 AND `count(1)` = 1
-- => [["(id + 1): int", "count(1): bigint"], ["2", "1"]]
SELECT k FROM (SELECT k, k FROM u)
-- => [["k: string"], ["a"], ["a"], ["c"], [null], ["z"]]
SELECT k FROM (SELECT w k, k FROM u)
-- => error
-- Operators and intervals.
SELECT 1 = NOT false v
-- => error
SELECT true = NOT false d
-- => error
SELECT 1 + 1 IS NOT NULL a, 1 < 2 IN (true) b, -2 % 3 c, 2 * 3 || 4 d, 'a' || 1 + 2 e
-- => [["a: boolean", "b: boolean", "c: int", "d: string", "e: double"], ["true", "true", "-2", "64", null]]
SELECT INTERVAL '1' DAY - INTERVAL '1' HOUR a, INTERVAL '1 day' + 1 * INTERVAL '1' HOUR b
-- => [["a: interval day to hour", "b: interval day to second"], ["INTERVAL '0 23' DAY TO HOUR", "INTERVAL '1 01:00:00' DAY TO SECOND"]]
SELECT extract(YEAR FROM d), timestampadd(DAY, 1, d), dateadd(MONTH, 1, d), datediff(DAY, d, DATE'2020-03-01'), timestampdiff(HOUR, d, d) FROM t
-- => [["extract(YEAR FROM d): int", "timestampadd(DAY, 1, d): timestamp", "timestampadd(MONTH, 1, d): timestamp", "timestampdiff(DAY, d, DATE '2020-03-01'): bigint", "timestampdiff(HOUR, d, d): bigint"], ["2020", "2020-02-01 00:00:00", "2020-02-29 00:00:00", "30", "0"], ["2020", "2020-03-01 00:00:00", "2020-03-29 00:00:00", "1", "0"], [null, null, null, null, null], ["2021", "2022-01-01 00:00:00", "2022-01-31 00:00:00", "-670", "0"], ["1969", "1970-01-01 00:00:00", "1970-01-31 00:00:00", "18323", "0"], ["2020", "2020-02-02 00:00:00", "2020-03-01 00:00:00", "29", "0"]]
SELECT and(true, false), or(true, false), div(7, 2)
-- => [["(true AND false): boolean", "(true OR false): boolean", "(7 div 2): bigint"], ["false", "true", "3"]]
SELECT CASE 1 WHEN 1 THEN 'a' END, 1 IN (1.0, '2'), NULL IS NULL, NOT NULL
-- => [["CASE WHEN (1 = 1) THEN a END: string", "(1 IN (1.0, 2)): boolean", "(NULL IS NULL): boolean", "(NOT NULL): boolean"], ["a", "false", "true", null]]
SELECT INTERVAL '1' YEAR, INTERVAL '13' MONTH, INTERVAL '25' HOUR, INTERVAL '61.5' SECOND, INTERVAL '100:10' HOUR TO MINUTE, INTERVAL '70:01.5' MINUTE TO SECOND
-- => [["INTERVAL '1' YEAR: interval year", "INTERVAL '13' MONTH: interval month", "INTERVAL '25' HOUR: interval hour", "INTERVAL '61.5' SECOND: interval second", "INTERVAL '100:10' HOUR TO MINUTE: interval hour to minute", "INTERVAL '70:01.5' MINUTE TO SECOND: interval minute to second"], ["INTERVAL '1' YEAR", "INTERVAL '13' MONTH", "INTERVAL '25' HOUR", "INTERVAL '61.5' SECOND", "INTERVAL '100:10' HOUR TO MINUTE", "INTERVAL '70:01.5' MINUTE TO SECOND"]]
SELECT INTERVAL '1 day 2 hours', INTERVAL '-1 year', INTERVAL 1 WEEK 1 MICROSECOND, INTERVAL 0 DAYS, INTERVAL '1' HOUR '1' DAY
-- => [["INTERVAL '1 02' DAY TO HOUR: interval day to hour", "INTERVAL '-1' YEAR: interval year", "INTERVAL '7 00:00:00.000001' DAY TO SECOND: interval day to second", "INTERVAL '0' DAY: interval day", "INTERVAL '1 01' DAY TO HOUR: interval day to hour"], ["INTERVAL '1 02' DAY TO HOUR", "INTERVAL '-1' YEAR", "INTERVAL '7 00:00:00.000001' DAY TO SECOND", "INTERVAL '0' DAY", "INTERVAL '1 01' DAY TO HOUR"]]
SELECT INTERVAL '1-12' YEAR TO MONTH
-- => error
SELECT INTERVAL '1.5' DAY
-- => error
SELECT INTERVAL '2 hours' DAY
-- => error
SELECT INTERVAL 1
-- => error
SELECT INTERVAL 1Y DAY
-- => error
SELECT - INTERVAL 1 DAY, -(-INTERVAL '1-1' YEAR TO MONTH), + INTERVAL 1 SECOND
-- => [["(- INTERVAL '1' DAY): interval day", "(- (- INTERVAL '1-1' YEAR TO MONTH)): interval year to month", "(+ INTERVAL '01' SECOND): interval second"], ["INTERVAL '-1' DAY", "INTERVAL '1-1' YEAR TO MONTH", "INTERVAL '01' SECOND"]]
SELECT 1 < 2 = true a, NOT 1 = 2 b, - - 1 c, 1 + 2 || 3 d, 7 div 2 * 2 e, 1 | 2 & 3 ^ 4 f, 1 !> 2 g, 1 !< 2 h
-- => [["a: boolean", "b: boolean", "c: int", "d: string", "e: bigint", "f: int", "g: boolean", "h: boolean"], ["true", "true", "1", "33", "6", "7", "true", "false"]]
SELECT id BETWEEN 2 AND 3, id NOT BETWEEN 2 AND 3, b IS UNKNOWN, b IS NOT FALSE, n IS DISTINCT FROM 10 FROM t
-- => [["((id >= 2) AND (id <= 3)): boolean", "(NOT ((id >= 2) AND (id <= 3))): boolean", "(b IS NULL): boolean", "(NOT (b <=> false)): boolean", "(NOT (n <=> 10)): boolean"], ["false", "true", "false", "true", "false"], ["true", "false", "false", "false", "true"], ["true", "false", "true", "true", "true"], ["false", "true", "false", "true", "false"], ["false", "true", "false", "false", "true"], ["false", "true", "false", "true", "true"]]
SELECT count(t.*) FROM t
-- => error
SELECT count(ALL k), count(DISTINCT k, n), count(*), count(1), count(NULL), count(DISTINCT *) FROM t
-- => [["count(k): bigint", "count(DISTINCT k, n): bigint", "count(1): bigint", "count(1): bigint", "count(NULL): bigint", "count(DISTINCT id, k, n, x, m, d, b): bigint"], ["5", "4", "6", "6", "0", "3"]]
SELECT count()
-- => error
SELECT abs(CAST(NULL AS int)), CAST(NULL AS int), substr('abc' FROM 2), coalesce(CAST(NULL AS string), 'a'), int(NULL)
-- => [["abs(CAST(NULL AS INT)): int", "CAST(NULL AS INT): int", "substring(abc, 2, 2147483647): string", "coalesce(CAST(NULL AS STRING), a): string", "NULL: int"], [null, null, "bc", "a", null]]
