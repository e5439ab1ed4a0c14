SELECT id FROM t ORDER BY x DESC, id
-- => [["id: int"], ["3"], ["6"], ["1"], ["2"], ["5"], ["4"]]
SELECT DISTINCT k AS key FROM t ORDER BY key NULLS LAST
-- => [["key: string"], ["a"], ["b"], ["c"], [null]]
SELECT DISTINCT k FROM t ORDER BY id
-- => error
SELECT -id AS id FROM t ORDER BY id LIMIT 2
-- => [["id: int"], ["-6"], ["-5"]]
SELECT n AS id, id AS n FROM t ORDER BY n DESC
-- => [["id: int", "n: int"], ["30", "6"], ["-7", "5"], ["10", "4"], ["30", "3"], [null, "2"], ["10", "1"]]
SELECT id + 1 AS p, p * 2 AS q, q + id AS r FROM t
-- => [["p: int", "q: int", "r: int"], ["2", "4", "5"], ["3", "6", "8"], ["4", "8", "11"], ["5", "10", "14"], ["6", "12", "17"], ["7", "14", "20"]]
SELECT t.id, T.K, `n` FROM T WHERE NOT b IS NULL
-- => [["id: int", "K: string", "n: int"], ["1", "a", "10"], ["2", "a", null], ["4", null, "10"], ["5", "b", "-7"], ["6", "c", "30"]]
SELECT k, t.k, u.k, * FROM t FULL JOIN u USING (k)
-- => [["k: string", "k: string", "k: string", "k: string", "id: int", "n: int", "x: double", "m: decimal(4,2)", "d: date", "b: boolean", "w: int"], [null, null, null, null, "4", "10", null, "99.99", "2021-12-31", "true", null], [null, null, null, null, null, null, null, null, null, null, "4"], ["a", "a", "a", "a", "1", "10", "1.5", "1.25", "2020-01-31", "true", "1"], ["a", "a", "a", "a", "1", "10", "1.5", "1.25", "2020-01-31", "true", "2"], ["a", "a", "a", "a", "2", null, "-0.0", "-2.50", "2020-02-29", "false", "1"], ["a", "a", "a", "a", "2", null, "-0.0", "-2.50", "2020-02-29", "false", "2"], ["b", "b", null, "b", "3", "30", "NaN", null, null, null, null], ["b", "b", null, "b", "5", "-7", "0.0", "0.01", "1969-12-31", "false", null], ["c", "c", "c", "c", "6", "30", "1.0E20", "5.00", "2020-02-01", "true", null], ["z", null, "z", "z", null, null, null, null, null, null, "30"]]
SELECT * FROM t RIGHT JOIN u USING (k) WHERE t.k IS NULL
-- => [["k: string", "id: int", "n: int", "x: double", "m: decimal(4,2)", "d: date", "b: boolean", "w: int"], [null, null, null, null, null, null, null, "4"], ["z", null, null, null, null, null, null, "30"]]
SELECT u.*, id FROM t JOIN u USING (k) ORDER BY u.w, id
-- => [["k: string", "w: int", "id: int"], ["c", null, "6"], ["a", "1", "1"], ["a", "1", "2"], ["a", "2", "1"], ["a", "2", "2"]]
SELECT * FROM u x JOIN u y USING (k) JOIN u z USING (k)
-- => [["k: string", "w: int", "w: int", "w: int"], ["a", "1", "2", "2"], ["a", "1", "2", "1"], ["a", "1", "1", "2"], ["a", "1", "1", "1"], ["a", "2", "2", "2"], ["a", "2", "2", "1"], ["a", "2", "1", "2"], ["a", "2", "1", "1"], ["c", null, null, null], ["z", "30", "30", "30"]]
SELECT * FROM u NATURAL JOIN (SELECT 1 one)
-- => [["k: string", "w: int", "one: int"], ["a", "1", "1"], ["a", "2", "1"], ["c", null, "1"], [null, "4", "1"], ["z", "30", "1"]]
SELECT id, w FROM t LEFT JOIN u ON n < w AND u.k > t.k
-- => [["id: int", "w: int"], ["1", "30"], ["2", null], ["3", null], ["4", null], ["5", "30"], ["6", null]]
SELECT id, w FROM t FULL JOIN u ON false
-- => [["id: int", "w: int"], ["1", null], ["2", null], ["3", null], ["4", null], ["5", null], ["6", null], [null, "1"], [null, "2"], [null, null], [null, "4"], [null, "30"]]
SELECT id, w FROM t LEFT JOIN u ON true WHERE id = 1
-- => [["id: int", "w: int"], ["1", "1"], ["1", "2"], ["1", null], ["1", "4"], ["1", "30"]]
SELECT p.id, q.id FROM t p JOIN t q ON p.x = q.x
-- => [["id: int", "id: int"], ["1", "1"], ["2", "5"], ["2", "2"], ["3", "3"], ["5", "5"], ["5", "2"], ["6", "6"]]
SELECT id FROM t, u JOIN s ON w = length(v) WHERE n > w
-- => [["id: int"]]
SELECT id FROM t JOIN u ON n = (SELECT max(w) FROM u) AND w = 1
-- => [["id: int"], ["3"], ["6"]]
SELECT id, n IN (SELECT w FROM u) a, n NOT IN (SELECT w FROM u WHERE w > 2) b, EXISTS (SELECT 1 FROM u WHERE u.k = t.k) c, n IN (SELECT w FROM u WHERE false) e FROM t
-- => [["id: int", "a: boolean", "b: boolean", "c: boolean", "e: boolean"], ["1", "false", "true", "true", "false"], ["2", "false", "false", "true", "false"], ["3", "true", "false", "false", "false"], ["4", "false", "true", "false", "false"], ["5", "false", "true", "false", "false"], ["6", "true", "false", "true", "false"]]
SELECT id FROM t WHERE n NOT IN (SELECT w FROM u WHERE u.k = t.k)
-- => [["id: int"], ["1"], ["3"], ["4"], ["5"]]
SELECT id FROM t WHERE id NOT IN (SELECT w FROM u WHERE w > 1)
-- => [["id: int"], ["1"], ["3"], ["5"], ["6"]]
SELECT id FROM t WHERE NOT (n IN (SELECT w FROM u) OR id = 1)
-- => [["id: int"]]
SELECT id FROM t WHERE id = 5 OR EXISTS (SELECT * FROM u WHERE w > n)
-- => [["id: int"], ["1"], ["4"], ["5"]]
SELECT id FROM t WHERE (k, id) IN (SELECT k, w FROM u)
-- => [["id: int"], ["1"], ["2"]]
SELECT id FROM t WHERE (k, id) NOT IN (SELECT k, w FROM u)
-- => [["id: int"], ["3"], ["5"]]
SELECT id FROM t WHERE x IN (SELECT double(0)) AND EXISTS (SELECT 1 FROM u)
-- => [["id: int"], ["2"], ["5"]]
SELECT id FROM t WHERE n = (SELECT max(n) FROM t i WHERE i.k = t.k)
-- => [["id: int"], ["1"], ["3"], ["6"]]
SELECT id, (SELECT count(*) + 1 FROM u WHERE u.k = t.k) c, (SELECT avg(w) FROM u WHERE u.k = t.k) a, (SELECT w FROM u WHERE w > 99) e, (SELECT w FROM u ORDER BY w DESC LIMIT 1) f FROM t
-- => [["id: int", "c: bigint", "a: double", "e: int", "f: int"], ["1", "3", "1.5", null, "30"], ["2", "3", "1.5", null, "30"], ["3", "1", null, null, "30"], ["4", "1", null, null, "30"], ["5", "1", null, null, "30"], ["6", "2", null, null, "30"]]
SELECT k, count(*) / (SELECT count(*) FROM t) share FROM t GROUP BY k HAVING sum(id) > (SELECT min(w) + 2 FROM u)
-- => [["k: string", "share: double"], ["b", "0.3333333333333333"], ["c", "0.16666666666666666"], [null, "0.16666666666666666"]]
SELECT k FROM t GROUP BY k HAVING max(id) IN (SELECT w FROM u)
-- => [["k: string"], ["a"], [null]]
SELECT k FROM t GROUP BY k HAVING EXISTS (SELECT 1 FROM u WHERE u.k = t.k)
-- => [["k: string"], ["a"], ["c"]]
SELECT id FROM t WHERE k IN (SELECT k FROM u WHERE w IN (SELECT id FROM t WHERE b))
-- => [["id: int"], ["1"], ["2"]]
SELECT id FROM t WHERE id IN (SELECT w FROM u UNION ALL SELECT 6) AND k IN (SELECT k FROM u GROUP BY k HAVING count(*) > 0)
-- => [["id: int"], ["1"], ["2"], ["6"]]
SELECT ((SELECT 1) + 1) a, ((1)) b, (SELECT (SELECT 2)) c
-- => [["a: int", "b: int", "c: int"], ["2", "1", "2"]]
SELECT k FROM t EXCEPT ALL SELECT k FROM u
-- => [["k: string"], ["b"], ["b"]]
SELECT k, n FROM t INTERSECT SELECT k, w FROM u UNION ALL SELECT 'x', 1.5 ORDER BY 2
-- => [["k: string", "n: decimal(11,1)"], ["x", "1.5"]]
(SELECT id FROM t ORDER BY id DESC LIMIT 2) UNION (SELECT w FROM u) ORDER BY id LIMIT 3
-- => [["id: int"], [null], ["1"], ["2"]]
SELECT x FROM t INTERSECT ALL SELECT -x FROM t
-- => [["x: double"], ["0.0"], ["0.0"], ["NaN"], [null]]
SELECT NULL a UNION ALL SELECT d FROM t WHERE id = 1 UNION ALL SELECT TIMESTAMP '2020-01-01 01:00:00'
-- => [["a: timestamp"], [null], ["2020-01-31 00:00:00"], ["2020-01-01 01:00:00"]]
SELECT b FROM t UNION SELECT d FROM t
-- => error
WITH t AS (SELECT 1 v), w AS (WITH i AS (SELECT v + 1 v FROM t) SELECT * FROM i) SELECT * FROM w, t, w z
-- => [["v: int", "v: int", "v: int"], ["2", "1", "2"]]
SELECT count(*), sum(id), min(id) FROM range(5, -9000, -7)
-- => [["count(1): bigint", "sum(id): bigint", "min(id): bigint"], ["1287", "-5786352", "-8997"]]
SELECT * FROM range(3, 3)
-- => [["id: bigint"]]
VALUES (1, 'a'), (2, NULL)
-- => [["col1: int", "col2: string"], ["1", "a"], ["2", null]]
SELECT * FROM VALUES 1, 2 + 3
-- => [["col1: int"], ["1"], ["5"]]
SELECT 1 first, 2 last, 3 AS from, 4 `a b`, 5 1st, 1.e2 e, .5 f -- comment
-- => [["first: int", "last: int", "from: int", "a b: int", "1st: int", "e: double", "f: decimal(1,1)"], ["1", "2", "3", "4", "5", "100.0", "0.5"]]
SELECT /* outer /* inner */ */ 'a' 'b' x
-- => [["x: string"], ["ab"]]
SELECT 1 +
-- => error
SELECT * FROM t x (only)
-- => error
CREATE OR REPLACE TEMP VIEW base AS SELECT 1 v
-- => [[]]
CREATE OR REPLACE TEMP VIEW above (w) AS SELECT v + 1 FROM base
-- => [[]]
CREATE OR REPLACE TEMP VIEW base AS SELECT 10 v
-- => [[]]
SELECT * FROM above
-- => [["w: int"], ["11"]]
DESCRIBE above
-- => [["col_name: string", "data_type: string", "comment: string"], ["w", "int", null]]
SHOW COLUMNS IN u
-- => [["col_name: string"], ["k"], ["w"]]
SHOW TABLES LIKE 'ab*|bas*'
-- => [["namespace: string", "tableName: string", "isTemporary: boolean"], ["", "above", "true"], ["", "base", "true"]]
DROP VIEW base
-- => [[]]
SELECT * FROM above
-- => error
DROP VIEW base
-- => error
SELECT current_database(), current_catalog()
-- => [["current_database(): string", "current_catalog(): string"], ["default", "spark_catalog"]]
SET least=4
-- => [["key: string", "value: string"], ["least", "4"]]
SELECT id FROM t WHERE id > ${least}
-- => [["id: int"], ["5"], ["6"]]
