SET spark.sql.legacy.negativeIndexInArrayInsert=true
-- => [["key: string", "value: string"], ["spark.sql.legacy.negativeIndexInArrayInsert", "true"]]
SELECT array_insert(array(7, 8, 9), -id, 0) a, array_insert(array(7, 8, 9), id, 0) b FROM t
-- => [["a: array<int>", "b: array<int>"], ["[7, 8, 0, 9]", "[0, 7, 8, 9]"], ["[7, 0, 8, 9]", "[7, 0, 8, 9]"], ["[0, 7, 8, 9]", "[7, 8, 0, 9]"], ["[0, null, 7, 8, 9]", "[7, 8, 9, 0]"], ["[0, null, null, 7, 8, 9]", "[7, 8, 9, null, 0]"], ["[0, null, null, null, 7, 8, 9]", "[7, 8, 9, null, null, 0]"]]
SET spark.sql.legacy.sizeOfNull=false
-- => [["key: string", "value: string"], ["spark.sql.legacy.sizeOfNull", "false"]]
SELECT size(l) a, cardinality(m) b FROM a
-- => [["a: int", "b: int"], ["4", "2"], ["0", "0"], [null, null]]
SET spark.sql.mapKeyDedupPolicy=LAST_WIN
-- => [["key: string", "value: string"], ["spark.sql.mapKeyDedupPolicy", "LAST_WIN"]]
SELECT map('p', 1, 'q', 2, 'p', 3) a, map_concat(m, map('p', 9)) b, str_to_map('p:1,p:2') c FROM a
-- => [["a: map<string,int>", "b: map<string,int>", "c: map<string,string>"], ["{p -> 3, q -> 2}", "{p -> 9, q -> null}", "{p -> 2}"], ["{p -> 3, q -> 2}", "{p -> 9}", "{p -> 2}"], ["{p -> 3, q -> 2}", null, "{p -> 2}"]]
SET spark.sql.decimalOperations.allowPrecisionLoss=false
-- => [["key: string", "value: string"], ["spark.sql.decimalOperations.allowPrecisionLoss", "false"]]
SELECT v / 7 a, v / v b, v * v c, v + CAST(n AS decimal(38, 0)) d FROM (SELECT CAST(m AS decimal(38, 17)) v, n FROM t)
-- => [["a: decimal(38,17)", "b: decimal(38,18)", "c: decimal(38,34)", "d: decimal(38,17)"], ["0.17857142857142857", "1.000000000000000000", "1.5625000000000000000000000000000000", "11.25000000000000000"], ["-0.35714285714285714", "1.000000000000000000", "6.2500000000000000000000000000000000", null], [null, null, null, null], ["14.28428571428571429", "1.000000000000000000", "9998.0001000000000000000000000000000000", "109.99000000000000000"], ["0.00142857142857143", "1.000000000000000000", "0.0001000000000000000000000000000000", "-6.99000000000000000"], ["0.71428571428571429", "1.000000000000000000", "25.0000000000000000000000000000000000", "35.00000000000000000"]]
SET spark.sql.jsonGenerator.ignoreNullFields=false
-- => [["key: string", "value: string"], ["spark.sql.jsonGenerator.ignoreNullFields", "false"]]
SELECT to_json(r) a, to_json(r, map('ignoreNullFields', 'true')) b FROM a
-- => [["a: string", "b: string"], ["{\"f\":1,\"g\":\"one\"}", "{\"f\":1,\"g\":\"one\"}"], [null, null], ["{\"f\":null,\"g\":\"three\"}", "{\"g\":\"three\"}"]]
SET spark.sql.columnNameOfCorruptRecord=bad
-- => [["key: string", "value: string"], ["spark.sql.columnNameOfCorruptRecord", "bad"]]
SELECT from_json('{', 'p int, bad string') a, from_csv('x', 'p int, bad string') b
-- => [["a: struct<p:int,bad:string>", "b: struct<p:int,bad:string>"], ["{null, {}", "{null, x}"]]
