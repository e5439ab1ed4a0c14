-- FROM first.
FROM t SELECT id WHERE n > 10
-- => [["id: int"], ["3"], ["6"]]
FROM t SELECT k, sum(id) AS v GROUP BY k HAVING v > 3 ORDER BY k LIMIT 2
-- => [["k: string", "v: bigint"], [null, "4"], ["b", "8"]]
FROM (FROM u SELECT w) z SELECT DISTINCT z.w + 1 v
-- => [["v: int"], ["2"], ["3"], ["5"], ["31"], [null]]
FROM t JOIN u USING (k) SELECT id, w
-- => [["id: int", "w: int"], ["1", "2"], ["1", "1"], ["2", "2"], ["2", "1"], ["6", null]]
FROM a SELECT id, e LATERAL VIEW explode(l) x AS e WHERE e > 1
-- => [["id: int", "e: int"], ["1", "3"], ["1", "3"]]
WITH c AS (FROM u SELECT k) FROM c SELECT count(*) n
-- => [["n: bigint"], ["5"]]
FROM u SELECT w SELECT w + 1
-- => [["w: int"], ["1"], ["2"], [null], ["4"], ["30"], ["2"], ["3"], [null], ["5"], ["31"]]
FROM u SELECT w UNION ALL SELECT 7
-- => [["w: int"], ["1"], ["2"], [null], ["4"], ["30"], ["7"]]
SELECT id FROM t WHERE id IN (FROM u SELECT w)
-- => [["id: int"], ["1"], ["2"], ["4"]]
FROM u
-- => error
SELECT * FROM (TABLE u) WHERE w IN (TABLE u)
-- => error
SELECT count(*) c FROM (TABLE u)
-- => [["c: bigint"], ["5"]]
-- LIMIT and OFFSET.
SELECT id FROM t ORDER BY id LIMIT 1 + 2 OFFSET length('ab')
-- => [["id: int"], ["3"], ["4"], ["5"]]
SELECT id FROM t ORDER BY id LIMIT CAST('2' AS int)
-- => [["id: int"], ["1"], ["2"]]
SELECT id FROM t ORDER BY id LIMIT ALL OFFSET 4
-- => [["id: int"], ["5"], ["6"]]
SELECT id FROM t ORDER BY id OFFSET 2 * 2
-- => [["id: int"], ["5"], ["6"]]
SELECT id FROM t LIMIT 0
-- => [["id: int"]]
SELECT id FROM t LIMIT -1
-- => error
SELECT id FROM t LIMIT 1.5
-- => error
SELECT id FROM t LIMIT '1'
-- => error
SELECT id FROM t LIMIT id
-- => error
SELECT id FROM t LIMIT CAST(NULL AS int)
-- => error
SELECT id FROM t LIMIT (SELECT 1)
-- => error
SELECT count(*) c FROM t TABLESAMPLE (1 + 1 ROWS)
-- => [["c: bigint"], ["2"]]
SELECT * FROM (SELECT id FROM t ORDER BY id DESC LIMIT 4) ORDER BY id LIMIT 2 OFFSET 1
-- => [["id: int"], ["4"], ["5"]]
-- Order.
(SELECT k FROM t) ORDER BY id DESC
-- => [["k: string"], ["c"], ["b"], [null], ["b"], ["a"], ["a"]]
SELECT k, id FROM t ORDER BY 1 DESC NULLS FIRST, 2
-- => [["k: string", "id: int"], [null, "4"], ["c", "6"], ["b", "3"], ["b", "5"], ["a", "1"], ["a", "2"]]
SELECT id FROM t ORDER BY 1 + 0, id DESC
-- => [["id: int"], ["6"], ["5"], ["4"], ["3"], ["2"], ["1"]]
SELECT id FROM t ORDER BY 0
-- => error
SELECT id FROM t SORT BY 3
-- => error
SELECT k FROM t UNION SELECT k FROM u ORDER BY 1 DESC
-- => [["k: string"], ["z"], ["c"], ["b"], ["a"], [null]]
SELECT id, id FROM t ORDER BY id DESC
-- => [["id: int", "id: int"], ["6", "6"], ["5", "5"], ["4", "4"], ["3", "3"], ["2", "2"], ["1", "1"]]
SELECT id, rank() OVER w r FROM t ORDER BY id WINDOW w AS (ORDER BY n)
-- => [["id: int", "r: int"], ["1", "3"], ["2", "1"], ["3", "5"], ["4", "3"], ["5", "2"], ["6", "5"]]
-- IDENTIFIER.
SELECT IDENTIFIER('i' || 'd'), IDENTIFIER('t.k'), IDENTIFIER('`n`') + 1 FROM IDENTIFIER(lower('T'))
-- => [["id: int", "k: string", "(n + 1): int"], ["1", "a", "11"], ["2", "a", null], ["3", "b", "31"], ["4", null, "11"], ["5", "b", "-6"], ["6", "c", "31"]]
SELECT IDENTIFIER('abs')(-1), IDENTIFIER('COU' || 'NT')(DISTINCT k) FROM t
-- => [["abs(-1): int", "count(DISTINCT k): bigint"], ["1", "3"]]
SELECT IDENTIFIER('sum')(id) OVER (ORDER BY IDENTIFIER('id')) v FROM t
-- => [["v: bigint"], ["1"], ["3"], ["6"], ["10"], ["15"], ["21"]]
SELECT * FROM IDENTIFIER('range')(2)
-- => [["id: bigint"], ["0"], ["1"]]
SELECT k, count(*) c FROM IDENTIFIER('u') z GROUP BY IDENTIFIER('z.k') ORDER BY IDENTIFIER('c'), k
-- => [["k: string", "c: bigint"], [null, "1"], ["c", "1"], ["z", "1"], ["a", "2"]]
SELECT identifier FROM (SELECT 1 identifier) identifier(identifier)
-- => [["identifier: int"], ["1"]]
SELECT IDENTIFIER(k) FROM t
-- => error
SELECT IDENTIFIER(1)
-- => error
SELECT IDENTIFIER(NULL)
-- => error
SELECT IDENTIFIER('id + 1') FROM t
-- => error
SELECT * FROM IDENTIFIER('t WHERE false')
-- => error
CREATE OR REPLACE TEMP VIEW IDENTIFIER('made' || '_up') AS SELECT 1 one
-- => [[]]
SELECT * FROM made_up
-- => [["one: int"], ["1"]]
DROP VIEW IDENTIFIER('made_up')
-- => [[]]
-- Arguments by name.
SELECT mask('Ab1-', lowerChar => '*'), mask(otherChar => '.', str => 'Ab1-', digitChar => NULL)
-- => [["mask(Ab1-, X, *, n, NULL): string", "mask(Ab1-, X, x, NULL, .): string"], ["X*n-", "Xx1."]]
SELECT mask(lowerChar => '*', 'Ab')
-- => error
SELECT mask('Ab', str => 'x')
-- => error
SELECT mask('Ab', lowerchar => 'x')
-- => error
SELECT mask(upperChar => 'x')
-- => error
SELECT upper(str => 'x')
-- => error
SELECT * FROM explode(collection => array(1, 2))
-- => [["col: int"], ["1"], ["2"]]
SELECT id, e FROM a, LATERAL explode(collection => l) x(e)
-- => [["id: int", "e: int"], ["1", "3"], ["1", null], ["1", "1"], ["1", "3"]]
SELECT explode(collection => array(1))
-- => [["col: int"], ["1"]]
-- Rows and their fields.
SELECT (0 AS total, 1 AS seen), (id, k), (id + 1, k name) FROM t WHERE id = 1
-- => [["named_struct(total, 0 AS total, seen, 1 AS seen): struct<total:int,seen:int>", "named_struct(id, id, k, k): struct<id:int,k:string>", "named_struct(col1, (id + 1), name, k AS name): struct<col1:int,name:string>"], ["{0, 1}", "{1, a}", "{2, a}"]]
SELECT struct(id level, k `the key`, n + 1), struct(r.f, r.g) FROM t JOIN a USING (id) WHERE id = 1
-- => [["struct(id AS level, k AS `the key`, (n + 1)): struct<level:int,the key:string,col3:int>", "struct(r.f, r.g): struct<f:int,g:string>"], ["{1, a, 11}", "{1, one}"]]
SELECT (1, 2) = (1, 2) a, (1, 'a') < (1, 'b') b, (1, 2) IN ((1, 2), (3, 4)) c
-- => [["a: boolean", "b: boolean", "c: boolean"], ["true", "true", "true"]]
SELECT user, current_user FROM (SELECT 1 user, 2 current_user)
-- => [["user: int", "current_user: int"], ["1", "2"]]
-- WITHIN GROUP.
SELECT sum(1) WITHIN GROUP (ORDER BY id) FROM t
-- => error
SELECT percentile(0.5) WITHIN GROUP (ORDER BY id) FROM t
-- => error
-- UNPIVOT and PIVOT.
SELECT * FROM (SELECT id, n, k, id * 2 n2, upper(k) k2 FROM t) UNPIVOT ((num, txt) FOR half IN ((n, k) AS first, (n2, k2) second))
-- => [["id: int", "half: string", "num: int", "txt: string"], ["1", "first", "10", "a"], ["1", "second", "2", "A"], ["2", "first", null, "a"], ["2", "second", "4", "A"], ["3", "first", "30", "b"], ["3", "second", "6", "B"], ["4", "first", "10", null], ["4", "second", "8", null], ["5", "first", "-7", "b"], ["5", "second", "10", "B"], ["6", "first", "30", "c"], ["6", "second", "12", "C"]]
SELECT * FROM VALUES (1, NULL, NULL, 2, 2.5), (2, 1, NULL, NULL, NULL) v(id, a, b, c, d) UNPIVOT ((p, q) FOR z IN ((a, b), (c, d)))
-- => [["id: int", "z: string", "p: int", "q: decimal(2,1)"], ["1", "c_d", "2", "2.5"], ["2", "a_b", "1", null]]
SELECT y.* FROM VALUES (1, NULL, NULL, 2, 2.5), (2, 1, NULL, NULL, NULL) v(id, a, b, c, d) UNPIVOT INCLUDE NULLS ((p, q) FOR z IN ((a, b), (v.c, d))) AS y
-- => [["id: int", "z: string", "p: int", "q: decimal(2,1)"], ["1", "a_b", null, null], ["1", "c_d", "2", "2.5"], ["2", "a_b", "1", null], ["2", "c_d", null, null]]
SELECT * FROM u UNPIVOT ((p, q) FOR z IN ((k, w), (k)))
-- => error
SELECT * FROM u UNPIVOT ((p) FOR z IN ((w) AS one))
-- => [["k: string", "z: string", "p: int"], ["a", "one", "1"], ["a", "one", "2"], [null, "one", "4"], ["z", "one", "30"]]
SELECT * FROM (SELECT id, n, m FROM t) UNPIVOT EXCLUDE NULLS (v FOR z IN (n AS `the n`, m))
-- => [["id: int", "z: string", "v: decimal(12,2)"], ["1", "the n", "10.00"], ["1", "m", "1.25"], ["2", "m", "-2.50"], ["3", "the n", "30.00"], ["4", "the n", "10.00"], ["4", "m", "99.99"], ["5", "the n", "-7.00"], ["5", "m", "0.01"], ["6", "the n", "30.00"], ["6", "m", "5.00"]]
SELECT * FROM (SELECT k, n, id FROM t) PIVOT (sum(id) FOR n IN (10, 30 AS thirty, NULL))
-- => [["k: string", "10: bigint", "thirty: bigint", "null: bigint"], ["a", "1", null, "2"], ["b", null, "3", null], ["c", null, "6", null], [null, "4", null, null]]
SELECT * FROM (SELECT k, n, id FROM t) PIVOT (sum(id) s, count(*) FOR (k, n) IN (('a', 10), ('b', 30) AS b30))
-- => [["{a, 10}_s: bigint", "{a, 10}_count(1): bigint", "b30_s: bigint", "b30_count(1): bigint"], ["1", "1", "3", "1"]]
SELECT * FROM (SELECT k, n, id FROM t) PIVOT (ceil(avg(id)) + 1, max(string(id)) FOR k IN ('a', 'b'))
-- => [["n: int", "a_(CEIL(avg(id)) + 1): bigint", "a_max(id): string", "b_(CEIL(avg(id)) + 1): bigint", "b_max(id): string"], [null, "3", "2", null, null], ["-7", null, null, "6", "5"], ["10", "2", "1", null, null], ["30", null, null, "4", "3"]]
SELECT * FROM (SELECT k, id FROM t) PIVOT (id FOR k IN ('a'))
-- => error
SELECT * FROM (SELECT k, id FROM t) PIVOT (sum(id) FOR k IN (id))
-- => error
SELECT * FROM (SELECT k, d, id FROM t) PIVOT (collect_list(id) FOR d IN (DATE'2020-01-31', '2020-02-29'))
-- => [["k: string", "2020-01-31: array<int>", "2020-02-29: array<int>"], ["a", "[1]", "[2]"], ["b", "[]", "[]"], [null, "[]", "[]"], ["c", "[]", "[]"]]
-- Frames of calendar time.
SELECT id, count(*) OVER (ORDER BY d RANGE BETWEEN INTERVAL 1 MONTH PRECEDING AND CURRENT ROW) FROM t
-- => [["id: int", "count(1) OVER (ORDER BY d ASC NULLS FIRST RANGE BETWEEN INTERVAL '1' MONTH PRECEDING AND CURRENT ROW): bigint"], ["3", "1"], ["5", "1"], ["1", "1"], ["6", "2"], ["2", "3"], ["4", "1"]]
SELECT id, sum(id) OVER (ORDER BY d RANGE BETWEEN CURRENT ROW AND INTERVAL '0-1' YEAR TO MONTH FOLLOWING) v FROM t
-- => [["id: int", "v: bigint"], ["3", "3"], ["5", "5"], ["1", "9"], ["6", "8"], ["2", "2"], ["4", "4"]]
SELECT id, sum(x) OVER (ORDER BY timestamp(d) NULLS LAST RANGE BETWEEN INTERVAL 23 MONTHS PRECEDING AND INTERVAL 1 MONTH PRECEDING) v FROM t
-- => [["id: int", "v: double"], ["5", null], ["1", null], ["6", null], ["2", null], ["4", "1.0E20"], ["3", "NaN"]]
SELECT id, max(id) OVER (PARTITION BY b ORDER BY CAST(d AS timestamp_ntz) RANGE BETWEEN INTERVAL -1 YEAR FOLLOWING AND UNBOUNDED FOLLOWING) v FROM t
-- => [["id: int", "v: int"], ["3", "3"], ["5", "5"], ["2", "2"], ["1", "6"], ["6", "6"], ["4", "4"]]
SELECT id, count(*) OVER (ORDER BY timestamp(d) RANGE BETWEEN INTERVAL 1 MONTH PRECEDING AND INTERVAL 30 HOURS FOLLOWING) v FROM t
-- => error
SELECT id, count(*) OVER (ORDER BY make_ym_interval(0, n) RANGE INTERVAL 2 YEARS PRECEDING) v FROM t
-- => [["id: int", "v: bigint"], ["2", "1"], ["5", "1"], ["1", "3"], ["4", "3"], ["3", "4"], ["6", "4"]]
SELECT id, count(*) OVER (ORDER BY make_dt_interval(id) RANGE INTERVAL 50 HOURS PRECEDING) v FROM t
-- => [["id: int", "v: bigint"], ["1", "1"], ["2", "2"], ["3", "3"], ["4", "3"], ["5", "3"], ["6", "3"]]
SET spark.sql.session.timeZone=Europe/Oslo
-- => [["key: string", "value: string"], ["spark.sql.session.timeZone", "Europe/Oslo"]]
SELECT i, count(*) OVER (ORDER BY timestamp(c) RANGE INTERVAL 1 DAY PRECEDING) d, count(*) OVER (ORDER BY timestamp(c) RANGE INTERVAL 24 HOURS PRECEDING) h, count(*) OVER (ORDER BY timestamp(c) RANGE INTERVAL 1 MONTH PRECEDING) m FROM VALUES (0, '2023-02-26 11:30:00'), (1, '2023-03-25 11:30:00'), (2, '2023-03-26 12:00:00') v(i, c)
-- => [["i: int", "d: bigint", "h: bigint", "m: bigint"], ["0", "1", "1", "1"], ["1", "1", "1", "2"], ["2", "1", "1", "2"]]
SET spark.sql.session.timeZone=UTC
-- => [["key: string", "value: string"], ["spark.sql.session.timeZone", "UTC"]]
-- Settings.
SET spark.sql.parser.quotedRegexColumnNames=true
-- => [["key: string", "value: string"], ["spark.sql.parser.quotedRegexColumnNames", "true"]]
SELECT `(k|N)`, t.`.`, `(id)?+.+` FROM (SELECT id, k, n FROM t) t WHERE `id` = 1
-- => [["k: string", "n: int", "k: string", "n: int", "k: string", "n: int"], ["a", "10", "a", "10", "a", "10"]]
SELECT `z.*`, coalesce(`[nw]`) v FROM t JOIN u USING (k)
-- => [["v: int"], ["10"], ["10"], ["2"], ["1"], ["30"]]
SELECT r.`[fg]` FROM a
-- => [[], [], [], []]
SET spark.sql.parser.quotedRegexColumnNames=false
-- => [["key: string", "value: string"], ["spark.sql.parser.quotedRegexColumnNames", "false"]]
SET spark.sql.crossJoin.enabled=false
-- => [["key: string", "value: string"], ["spark.sql.crossJoin.enabled", "false"]]
SELECT count(*) c FROM t, u
-- => error
SELECT count(*) c FROM t JOIN u ON t.id > 1
-- => error
SELECT count(*) c FROM t LEFT JOIN u
-- => error
SELECT count(*) c FROM t CROSS JOIN u
-- => [["c: bigint"], ["30"]]
SELECT count(*) c FROM t, u, a WHERE t.id = a.id AND u.w < a.id
-- => [["c: bigint"], ["3"]]
SELECT count(*) c FROM t, u, a WHERE t.id = a.id
-- => error
SELECT count(*) c FROM t JOIN u USING (k) WHERE id > (SELECT min(id) FROM a)
-- => [["c: bigint"], ["3"]]
SET spark.sql.crossJoin.enabled=true
-- => [["key: string", "value: string"], ["spark.sql.crossJoin.enabled", "true"]]
SET spark.sql.groupByAliases=false
-- => [["key: string", "value: string"], ["spark.sql.groupByAliases", "false"]]
SELECT k j FROM t GROUP BY j
-- => error
SET spark.sql.groupByAliases=true
-- => [["key: string", "value: string"], ["spark.sql.groupByAliases", "true"]]
SET spark.sql.groupByOrdinal=false
-- => [["key: string", "value: string"], ["spark.sql.groupByOrdinal", "false"]]
SELECT count(*) c FROM t GROUP BY 1
-- => [["c: bigint"], ["6"]]
SET spark.sql.groupByOrdinal=true
-- => [["key: string", "value: string"], ["spark.sql.groupByOrdinal", "true"]]
SET spark.sql.orderByOrdinal=false
-- => [["key: string", "value: string"], ["spark.sql.orderByOrdinal", "false"]]
SELECT id FROM t ORDER BY 1, id DESC
-- => [["id: int"], ["6"], ["5"], ["4"], ["3"], ["2"], ["1"]]
SET spark.sql.orderByOrdinal=true
-- => [["key: string", "value: string"], ["spark.sql.orderByOrdinal", "true"]]
-- Folds over rows, the user, and WITHIN GROUP.
SELECT aggregate(array(4, 8), (0 AS total, 0 AS seen), (s, x) -> (s.total + x, s.seen + 1), s -> s.total / s.seen) v
-- => [["v: double"], ["6.0"]]
SELECT length(current_user) > 0 a, user = current_user() b
-- => [["a: boolean", "b: boolean"], ["true", "true"]]
SELECT percentile_cont(0.2) WITHIN GROUP (ORDER BY id DESC), percentile_disc(0.5) WITHIN GROUP (ORDER BY id DESC) FROM t
-- => [["percentile_cont(0.2) WITHIN GROUP (ORDER BY id DESC): double", "percentile_disc(0.5) WITHIN GROUP (ORDER BY id DESC): double"], ["5.0", "4.0"]]
SELECT percentile_cont(0.2) WITHIN GROUP (ORDER BY id), percentile_disc(0.5) WITHIN GROUP (ORDER BY id ASC) FILTER (WHERE id > 1) FROM t
-- => [["percentile_cont(0.2) WITHIN GROUP (ORDER BY id): double", "percentile_disc(0.5) WITHIN GROUP (ORDER BY id) FILTER (WHERE (id > 1)): double"], ["2.0", "4.0"]]
SELECT id, percentile_disc(0.25) WITHIN GROUP (ORDER BY id DESC) OVER (PARTITION BY k) FROM t
-- => [["id: int", "percentile_disc(0.25) WITHIN GROUP (ORDER BY id DESC) OVER (PARTITION BY k ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING): double"], ["4", "4.0"], ["1", "2.0"], ["2", "2.0"], ["3", "5.0"], ["5", "5.0"], ["6", "6.0"]]
