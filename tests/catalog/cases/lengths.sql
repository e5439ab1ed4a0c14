CREATE DATABASE lengths
-- => [[]]
USE lengths
-- => [[]]
CREATE TABLE berths (code CHAR(3) COMMENT 'on the sign', name VARCHAR(4), wide CHAR(5), n INT) USING parquet
-- => [[]]
INSERT INTO berths VALUES ('a', 'dock   ', 'a', 1), ('é  ', 'x ', 'b', 2), (NULL, NULL, NULL, 3), ('abc    ', '', 'abc', 4)
-- => [[]]
SELECT concat('[', code, name, wide, ']') v, length(code), typeof(code) FROM berths
-- => [["v: string", "length(code): int", "typeof(code): string"], ["[a  docka    ]", "3", "string"], ["[é  x b    ]", "3", "string"], [null, null, "string"], ["[abcabc  ]", "3", "string"]]
INSERT INTO berths VALUES ('abcd', 'x', 'x', 5)
-- => error
INSERT INTO berths VALUES ('a', ' dock', 'x', 5)
-- => error
INSERT INTO berths VALUES (1234, 'x', 'x', 5)
-- => error
INSERT OVERWRITE berths SELECT repeat(code, 2), name, wide, n FROM berths
-- => error
INSERT INTO berths VALUES (12, 'x', 'x', 5)
-- => [[]]
SELECT n, code = 'a', 'a      ' = code, code <=> 'é', code != 'a', code > 'a', code <= 'a', code BETWEEN 'a' AND 'abc' FROM berths
-- => [["n: int", "(code = a): boolean", "(a       = code): boolean", "(code <=> é): boolean", "(NOT (code = a)): boolean", "(code > a): boolean", "(code <= a): boolean", "((code >= a) AND (code <= abc)): boolean"], ["1", "true", "true", "false", "false", "false", "true", "true"], ["2", "false", "false", "true", "true", "true", "false", "false"], ["3", null, null, "false", null, null, null, null], ["4", "false", "false", "false", "true", "true", "false", "true"], ["5", "false", "false", "false", "true", "false", "true", "false"]]
SELECT n, code IN ('a', 'abc      '), code NOT IN ('a', 'é'), code IN ('a', name), 'a' IN (code), code IN ('a', string(NULL)) v FROM berths
-- => [["n: int", "(code IN (a, abc      )): boolean", "(NOT (code IN (a, é))): boolean", "(code IN (a, name)): boolean", "(a IN (code)): boolean", "v: boolean"], ["1", "true", "false", "false", "false", "true"], ["2", "false", "false", "false", "false", null], ["3", null, null, null, null, null], ["4", "true", "true", "false", "false", null], ["5", "false", "true", "false", "false", null]]
SELECT n, code = wide, code = name, name = 'x', code LIKE 'a', code = lower('A'), string(code) = 'a' v, upper(code) = 'A' FROM berths
-- => [["n: int", "(code = wide): boolean", "(code = name): boolean", "(name = x): boolean", "code LIKE a: boolean", "(code = lower(A)): boolean", "v: boolean", "(upper(code) = A): boolean"], ["1", "true", "false", "false", "false", "true", "false", "false"], ["2", "false", "false", "false", "false", "false", "false", "false"], ["3", null, null, null, null, null, null, null], ["4", "true", "false", "false", "false", "false", "false", "false"], ["5", "false", "false", "true", "false", "false", "false", "false"]]
SELECT n, CASE code WHEN 'a' THEN 1 ELSE 0 END v, nullif(code, 'a     ') w, nullif(code, wide) x, equal_null(code, 'é') y FROM berths
-- => [["n: int", "v: int", "w: string", "x: string", "y: boolean"], ["1", "1", null, null, "false"], ["2", "0", "é  ", "é  ", "true"], ["3", "0", null, null, "false"], ["4", "0", "abc", null, "false"], ["5", "0", "12 ", "12 ", "false"]]
SELECT n FROM (SELECT code other, n FROM berths) WHERE other = 'a'
-- => [["n: int"], ["1"]]
SELECT code FROM berths GROUP BY code HAVING code = 'a'
-- => [["code: string"], ["a  "]]
SELECT n FROM berths WHERE EXISTS (SELECT 1 FROM range(1) WHERE code = 'a')
-- => [["n: int"], ["1"]]
SELECT a.n, b.n FROM berths a JOIN berths b ON a.code = b.wide
-- => [["n: int", "n: int"], ["1", "1"], ["4", "4"]]
SELECT n FROM berths JOIN (SELECT wide code FROM berths) USING (code)
-- => [["n: int"], ["1"], ["4"]]
SELECT n FROM berths WHERE code IN (SELECT wide FROM berths)
-- => [["n: int"]]
SELECT n FROM (SELECT * FROM berths UNION ALL SELECT * FROM berths) WHERE code = 'a'
-- => [["n: int"], ["1"], ["1"]]
SELECT cast('abc' AS CHAR(2)), cast('a' AS CHAR(3)), cast(array('abc') AS ARRAY<VARCHAR(1)>) v
-- => [["CAST(abc AS STRING): string", "CAST(a AS STRING): string", "v: array<string>"], ["abc", "a", "[abc]"]]
DESCRIBE berths
-- => [["col_name: string", "data_type: string", "comment: string"], ["code", "char(3)", "on the sign"], ["name", "varchar(4)", null], ["wide", "char(5)", null], ["n", "int", null]]
DESCRIBE berths code
-- => [["info_name: string", "info_value: string"], ["col_name", "code"], ["data_type", "char(3)"], ["comment", "on the sign"]]
DESCRIBE QUERY SELECT code, code other, upper(code) FROM berths
-- => [["col_name: string", "data_type: string", "comment: string"], ["code", "string", "on the sign"], ["other", "string", "on the sign"], ["upper(code)", "string", null]]
SHOW CREATE TABLE berths
-- => [["createtab_stmt: string"], ["CREATE TABLE spark_catalog.lengths.berths (\n  code CHAR(3) COMMENT 'on the sign',\n  name VARCHAR(4),\n  wide CHAR(5),\n  n INT)\nUSING parquet\n"]]
CREATE TABLE copied USING parquet AS SELECT code other, name, trim(wide) plain FROM berths
-- => [[]]
DESCRIBE copied
-- => [["col_name: string", "data_type: string", "comment: string"], ["other", "char(3)", "on the sign"], ["name", "varchar(4)", null], ["plain", "string", null]]
INSERT INTO copied VALUES ('long', 'x', 'x')
-- => error
CREATE TABLE alike LIKE berths
-- => [[]]
DESCRIBE alike
-- => [["col_name: string", "data_type: string", "comment: string"], ["code", "char(3)", "on the sign"], ["name", "varchar(4)", null], ["wide", "char(5)", null], ["n", "int", null]]
CREATE VIEW kept AS SELECT code, n FROM berths
-- => [[]]
DESCRIBE kept
-- => [["col_name: string", "data_type: string", "comment: string"], ["code", "char(3)", "on the sign"], ["n", "int", null]]
SELECT n FROM kept WHERE code = 'a'
-- => [["n: int"], ["1"]]
CREATE TEMP VIEW passing (sign, n) AS SELECT code, n FROM berths
-- => [[]]
DESCRIBE passing
-- => [["col_name: string", "data_type: string", "comment: string"], ["sign", "string", "on the sign"], ["n", "int", null]]
SELECT n FROM passing WHERE sign = 'a'
-- => [["n: int"], ["1"]]
ALTER TABLE berths ADD COLUMNS (extra CHAR(2))
-- => [[]]
INSERT INTO berths VALUES ('z', 'z', 'z', 9, 'q')
-- => [[]]
SELECT n, concat(extra, '|') v FROM berths WHERE extra = 'q'
-- => [["n: int", "v: string"], ["9", "q |"]]
ALTER TABLE berths CHANGE code code CHAR(4)
-- => error
CREATE TABLE nested (s STRUCT<x: CHAR(2), n: INT>, l ARRAY<VARCHAR(2)>, m MAP<CHAR(2), ARRAY<CHAR(3)>>) USING parquet
-- => [[]]
INSERT INTO nested VALUES (struct('a', 1), array('b   ', NULL), map('k', array('v')))
-- => [[]]
INSERT INTO nested VALUES (struct('abc', 1), array(), map())
-- => error
INSERT INTO nested VALUES (struct('a', 1), array('abc'), map())
-- => error
INSERT INTO nested VALUES (struct('a', 1), array(), map('k', array('long')))
-- => error
SELECT *, s.x = 'a' v FROM nested
-- => [["s: struct<x:string,n:int>", "l: array<string>", "m: map<string,array<string>>", "v: boolean"], ["{a , 1}", "[b , null]", "{k  -> [v  ]}", "false"]]
DESCRIBE nested
-- => [["col_name: string", "data_type: string", "comment: string"], ["s", "struct<x:char(2),n:int>", null], ["l", "array<varchar(2)>", null], ["m", "map<char(2),array<char(3)>>", null]]
CREATE TABLE parted (n INT, side CHAR(3), zone VARCHAR(2)) USING parquet PARTITIONED BY (side, zone)
-- => [[]]
INSERT INTO parted VALUES (1, 'n', 'a')
-- => [[]]
INSERT INTO parted PARTITION (side = 's', zone = 'b') VALUES (2)
-- => [[]]
INSERT OVERWRITE parted PARTITION (side = 's', zone = 'b') VALUES (3)
-- => [[]]
INSERT INTO parted PARTITION (side = 'north', zone = 'b') VALUES (4)
-- => error
INSERT INTO parted VALUES (5, 'n', 'abc')
-- => error
SHOW PARTITIONS parted
-- => [["partition: string"], ["side=n  /zone=a"], ["side=s  /zone=b"]]
SELECT n, concat(side, zone) v FROM parted WHERE side IN ('n', 's')
-- => [["n: int", "v: string"], ["1", "n  a"], ["3", "s  b"]]
ALTER TABLE parted DROP PARTITION (side = 'n', zone = 'a')
-- => [[]]
SELECT n FROM parted
-- => [["n: int"], ["3"]]
SET spark.sql.charAsVarchar = true
-- => [["key: string", "value: string"], ["spark.sql.charAsVarchar", "true"]]
CREATE TABLE unpadded (code CHAR(3)) USING parquet
-- => [[]]
DESCRIBE unpadded
-- => [["col_name: string", "data_type: string", "comment: string"], ["code", "varchar(3)", null]]
RESET spark.sql.charAsVarchar
-- => [[]]
DROP VIEW passing
-- => [[]]
USE default
-- => [[]]
DROP DATABASE lengths CASCADE
-- => [[]]
