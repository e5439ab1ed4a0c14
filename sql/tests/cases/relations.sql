-- WITH.
WITH c AS (SELECT 1 v), d AS (SELECT v + 1 v FROM c) SELECT * FROM c, d
-- => [["v: int", "v: int"], ["1", "2"]]
WITH c AS (SELECT 1 v) SELECT * FROM (WITH c AS (SELECT 2 v) SELECT * FROM c)
-- => [["v: int"], ["2"]]
WITH c AS (SELECT 1 v), C AS (SELECT 2 v) SELECT * FROM c
-- => [["v: int"], ["2"]]
WITH t AS (SELECT id + 1 id FROM t) SELECT max(id) m FROM t
-- => [["m: int"], ["7"]]
WITH c(p, q) AS (SELECT 1, 2) SELECT q, c.p FROM c
-- => [["q: int", "p: int"], ["2", "1"]]
WITH c(p) AS (SELECT 1, 2) SELECT * FROM c
-- => error
WITH c(p, p) AS (SELECT 1, 2) SELECT * FROM c
-- => [["p: int", "p: int"], ["1", "2"]]
WITH c AS (SELECT nothing) SELECT 1 one
-- => error
WITH c AS (SELECT k FROM u) SELECT * FROM c UNION ALL (WITH d AS (SELECT * FROM c) SELECT * FROM d)
-- => [["k: string"], ["a"], ["a"], ["c"], [null], ["z"], ["a"], ["a"], ["c"], [null], ["z"]]
-- Inline tables and aliases.
VALUES (1, 'a'), (2.5, NULL)
-- => [["col1: decimal(11,1)", "col2: string"], ["1.0", "a"], ["2.5", null]]
VALUES 1, 2 ORDER BY col1 DESC
-- => [["col1: int"], ["2"], ["1"]]
SELECT * FROM VALUES (1 + 1) * 2, (3) v(z)
-- => [["z: int"], ["4"], ["3"]]
SELECT * FROM VALUES (1 AS p, 2 AS q), (3 AS p, 4 AS q)
-- => [["col1: int", "col2: int"], ["1", "2"], ["3", "4"]]
SELECT * FROM VALUES ((1, 2)), ((3, 4))
-- => [["col1: int", "col2: int"], ["1", "2"], ["3", "4"]]
SELECT * FROM VALUES struct(1, 'a'), struct(2, 'b') v(p, q)
-- => [["p: int", "q: string"], ["1", "a"], ["2", "b"]]
SELECT * FROM VALUES (1, 2), (3)
-- => error
SELECT * FROM VALUES (array(1), map(1, 2.5)), (array(2.5), map(2L, 1))
-- => [["col1: array<decimal(11,1)>", "col2: map<bigint,decimal(11,1)>"], ["[1.0]", "{1 -> 2.5}"], ["[2.5]", "{2 -> 1.0}"]]
SELECT * FROM VALUES (DATE'2020-01-01'), (TIMESTAMP'2020-01-02 03:04:05')
-- => [["col1: timestamp"], ["2020-01-01 00:00:00"], ["2020-01-02 03:04:05"]]
SELECT * FROM VALUES (count(1))
-- => error
SELECT * FROM VALUES (1, 2) v(p)
-- => error
SELECT * FROM (t JOIN u USING (k)) z(p1, p2, p3, p4, p5, p6, p7, p8) WHERE z.p2 = 6
-- => [["p1: string", "p2: int", "p3: int", "p4: double", "p5: decimal(4,2)", "p6: date", "p7: boolean", "p8: int"], ["c", "6", "30", "1.0E20", "5.00", "2020-02-01", "true", null]]
SELECT z.id, z.w FROM (t JOIN u ON t.k = u.k) z
-- => [["id: int", "w: int"], ["1", "2"], ["1", "1"], ["2", "2"], ["2", "1"], ["6", null]]
SELECT t.id FROM t z
-- => error
SELECT p FROM u AS z(p, q) WHERE q = 1
-- => [["p: string"], ["a"]]
SELECT 1 order, 2 AS from, 3 limit, 4 left, 5 window, 6 group, 7 on
-- => [["order: int", "from: int", "limit: int", "left: int", "window: int", "group: int", "on: int"], ["1", "2", "3", "4", "5", "6", "7"]]
SELECT id first, k last, n AS select, b end FROM t WHERE id = 1
-- => [["first: int", "last: string", "select: int", "end: boolean"], ["1", "a", "10", "true"]]
SELECT sort.id, cluster.w FROM t sort, u cluster WHERE sort.id = cluster.w
-- => [["id: int", "w: int"], ["1", "1"], ["2", "2"], ["4", "4"]]
SELECT count(*) offset FROM u window
-- => [["offset: bigint"], ["5"]]
SELECT values FROM (SELECT 1 values)
-- => [["values: int"], ["1"]]
SELECT distinct, all FROM (SELECT 1 distinct, 2 all)
-- => [["distinct: int", "all: int"], ["1", "2"]]
-- Joins by name.
SELECT * FROM t NATURAL JOIN u
-- => [["k: string", "id: int", "n: int", "x: double", "m: decimal(4,2)", "d: date", "b: boolean", "w: int"], ["a", "1", "10", "1.5", "1.25", "2020-01-31", "true", "2"], ["a", "1", "10", "1.5", "1.25", "2020-01-31", "true", "1"], ["a", "2", null, "-0.0", "-2.50", "2020-02-29", "false", "2"], ["a", "2", null, "-0.0", "-2.50", "2020-02-29", "false", "1"], ["c", "6", "30", "1.0E20", "5.00", "2020-02-01", "true", null]]
SELECT k, t.k, u.k, w FROM t FULL JOIN u USING (k)
-- => [["k: string", "k: string", "k: string", "w: int"], [null, null, null, null], [null, null, null, "4"], ["a", "a", "a", "1"], ["a", "a", "a", "2"], ["a", "a", "a", "1"], ["a", "a", "a", "2"], ["b", "b", null, null], ["b", "b", null, null], ["c", "c", "c", null], ["z", null, "z", "30"]]
SELECT u.*, t.id FROM t LEFT JOIN u USING (k)
-- => [["k: string", "w: int", "id: int"], ["a", "2", "1"], ["a", "1", "1"], ["a", "2", "2"], ["a", "1", "2"], [null, null, "3"], [null, null, "4"], [null, null, "5"], ["c", null, "6"]]
SELECT t.*, k FROM (SELECT id, k FROM t) t RIGHT JOIN u USING (k)
-- => [["k: string", "id: int", "k: string"], ["a", "2", "a"], ["a", "1", "a"], ["a", "2", "a"], ["a", "1", "a"], ["c", "6", "c"], [null, null, null], [null, null, "z"]]
SELECT z.* FROM (SELECT w, k FROM u) z FULL JOIN t USING (k)
-- => [["k: string", "w: int"], [null, "4"], [null, null], ["a", "1"], ["a", "1"], ["a", "2"], ["a", "2"], [null, null], [null, null], ["c", null], ["z", "30"]]
SELECT * FROM (SELECT k, id FROM t) t NATURAL FULL JOIN u ORDER BY u.k, t.k, id, w
-- => [["k: string", "id: int", "w: int"], [null, null, "4"], [null, "4", null], ["b", "3", null], ["b", "5", null], ["a", "1", "1"], ["a", "1", "2"], ["a", "2", "1"], ["a", "2", "2"], ["c", "6", null], ["z", null, "30"]]
SELECT k FROM (SELECT t.k FROM t FULL JOIN u USING (k)) WHERE k > 'b'
-- => [["k: string"], ["c"]]
SELECT k, p.k, q.k, u.k FROM u p FULL JOIN u q USING (k) FULL JOIN u USING (k) WHERE k > 'b'
-- => [["k: string", "k: string", "k: string", "k: string"], ["c", "c", "c", "c"], ["z", "z", "z", "z"]]
SELECT * FROM (SELECT 1 p) NATURAL JOIN (SELECT 2 q)
-- => [["p: int", "q: int"], ["1", "2"]]
SELECT * FROM (SELECT 1 p, 2 q) FULL JOIN (SELECT 1.0 P, 3 r) USING (p)
-- => [["p: decimal(11,1)", "q: int", "r: int"], ["1.0", "2", "3"]]
SELECT * FROM u LEFT SEMI JOIN (SELECT id w FROM t) USING (w)
-- => [["w: int", "k: string"], ["1", "a"], ["2", "a"], ["4", null]]
SELECT * FROM u ANTI JOIN (SELECT id w FROM t) USING (w)
-- => [["w: int", "k: string"], [null, "c"], ["30", "z"]]
SELECT * FROM u NATURAL CROSS JOIN t
-- => error
SELECT u.k, count(*) c FROM t LEFT JOIN u USING (k) GROUP BY u.k
-- => [["k: string", "c: bigint"], ["a", "4"], ["c", "1"], [null, "3"]]
SELECT id FROM t LEFT JOIN u USING (k) WHERE EXISTS (SELECT 1 FROM u z WHERE z.k = u.k)
-- => [["id: int"], ["1"], ["1"], ["2"], ["2"], ["6"]]
SELECT count(*) c FROM t, u RIGHT JOIN a ON a.id = u.w
-- => [["c: bigint"], ["13"]]
SELECT count(*) c FROM t, u JOIN a ON a.id = t.id
-- => [["c: bigint"], ["15"]]
SELECT count(*) c FROM t, u FULL JOIN a ON a.id = u.w + 10
-- => [["c: bigint"], ["33"]]
SELECT * FROM (SELECT 1 p), (SELECT 2 q) JOIN (SELECT 2 q, 3 r) USING (q)
-- => [["q: int", "p: int", "r: int"], ["2", "1", "3"]]
SELECT count(*) c FROM t JOIN (u JOIN a ON a.id = u.w) ON t.id = a.id
-- => [["c: bigint"], ["2"]]
SELECT count(*) c FROM t CROSS JOIN u ON t.k = u.k
-- => [["c: bigint"], ["5"]]
SELECT /*+ BROADCAST(u), REPARTITION(3) */ count(*) c FROM t FULL JOIN u ON t.n < u.w
-- => [["c: bigint"], ["10"]]
-- Set operations.
SELECT 1 v UNION SELECT 2 UNION ALL SELECT 2 INTERSECT SELECT 2
-- => [["v: int"], ["1"], ["2"], ["2"]]
SELECT n FROM t EXCEPT ALL SELECT w FROM u
-- => [["n: int"], ["10"], ["10"], ["30"], ["-7"]]
SELECT n FROM t MINUS SELECT w FROM u
-- => [["n: int"], ["10"], ["-7"]]
SELECT n FROM t INTERSECT ALL SELECT n FROM t WHERE id > 1
-- => [["n: int"], ["10"], ["30"], ["30"], ["-7"], [null]]
SELECT 1 v UNION SELECT 'a' UNION SELECT 2.5
-- => [["v: string"], ["1"], ["a"], ["2.5"]]
SELECT 1 v UNION ALL SELECT 2.5 UNION ALL SELECT 'a'
-- => [["v: string"], ["1.0"], ["2.5"], ["a"]]
SELECT true v UNION SELECT 1
-- => error
SELECT map(1, 2) v UNION ALL SELECT map(1, 2.5)
-- => [["v: map<int,decimal(11,1)>"], ["{1 -> 2.0}"], ["{1 -> 2.5}"]]
SELECT map(1, 2) v UNION SELECT map(1, 2)
-- => error
SELECT id, id FROM t WHERE id < 3 UNION SELECT 1, 5
-- => [["id: int", "id: int"], ["1", "1"], ["2", "2"], ["1", "5"]]
SELECT NULL v UNION SELECT NULL
-- => [["v: void"], [null]]
SELECT NULL v EXCEPT SELECT 1
-- => [["v: int"], [null]]
SELECT l FROM a INTERSECT SELECT array(3, NULL, 1, 3)
-- => [["l: array<int>"], ["[3, null, 1, 3]"]]
(SELECT id FROM t ORDER BY id LIMIT 1) UNION ALL (SELECT w FROM u ORDER BY w DESC LIMIT 1) ORDER BY id DESC
-- => [["id: int"], ["30"], ["1"]]
SELECT u.k FROM u UNION SELECT 'q' ORDER BY u.k
-- => [["k: string"], [null], ["a"], ["c"], ["q"], ["z"]]
SELECT * FROM ((SELECT 1 v) UNION (SELECT 2)) z
-- => [["v: int"], ["1"], ["2"]]
TABLE u EXCEPT VALUES ('a', 1)
-- => [["k: string", "w: int"], ["a", "2"], ["z", "30"], ["c", null], [null, "4"]]
-- Table functions and generators.
SELECT * FROM range(5, 0, -2) r(z)
-- => [["z: bigint"], ["5"], ["3"], ["1"]]
SELECT * FROM RaNgE(1 + 1)
-- => [["id: bigint"], ["0"], ["1"]]
SELECT * FROM explode(map(1, 'a')) z(p, q)
-- => [["p: int", "q: string"], ["1", "a"]]
SELECT * FROM explode_outer(CAST(NULL AS array<int>))
-- => [["col: int"], [null]]
SELECT * FROM explode(NULL)
-- => error
SELECT * FROM inline_outer(array(struct(1, 'a'), NULL))
-- => [["col1: int", "col2: string"], ["1", "a"], [null, null]]
SELECT * FROM stack(2, 1, 'a', 2)
-- => [["col0: int", "col1: string"], ["1", "a"], ["2", null]]
SELECT * FROM range(2) JOIN explode(array(1, 2)) ON id = col
-- => [["id: bigint", "col: int"], ["1", "1"]]
SELECT explode(l) + 1 FROM a
-- => error
SELECT explode(array(min(id), max(id))) e FROM t
-- => [["e: int"], ["1"], ["6"]]
SELECT k, explode(collect_set(n)) e FROM t GROUP BY k
-- => [["k: string", "e: int"], ["a", "10"], ["b", "30"], ["b", "-7"], [null, "10"], ["c", "30"]]
SELECT id, e, f FROM a LATERAL VIEW OUTER explode(l) p AS e LATERAL VIEW explode(array(1)) q f
-- => [["id: int", "e: int", "f: int"], ["1", "3", "1"], ["1", null, "1"], ["1", "1", "1"], ["1", "3", "1"], ["2", null, "1"], ["3", null, "1"]]
SELECT id, z.* FROM a LATERAL VIEW posexplode(m) z
-- => [["id: int", "pos: int", "key: string", "value: int"], ["1", "0", "p", "1"], ["1", "1", "q", null]]
SELECT id, explode(l) e FROM a ORDER BY e, id
-- => [["id: int", "e: int"], ["1", null], ["1", "1"], ["1", "3"], ["1", "3"]]
-- Outer joins and constants.
SELECT id, c FROM t LEFT JOIN (SELECT w, 1 c FROM u) ON w = id WHERE c IS NULL
-- => [["id: int", "c: int"], ["3", null], ["5", null], ["6", null]]
SELECT id, c FROM t LEFT JOIN (SELECT w, coalesce(k, '?') c FROM u) ON w = id
-- => [["id: int", "c: string"], ["1", "a"], ["2", "a"], ["3", null], ["4", "?"], ["5", null], ["6", null]]
SELECT id, w FROM t FULL JOIN u ON false
-- => [["id: int", "w: int"], ["1", null], ["2", null], ["3", null], ["4", null], ["5", null], ["6", null], [null, "1"], [null, "2"], [null, null], [null, "4"], [null, "30"]]
SELECT id, w FROM t FULL JOIN (SELECT * FROM u WHERE false) ON true
-- => [["id: int", "w: int"], ["1", null], ["2", null], ["3", null], ["4", null], ["5", null], ["6", null]]
SELECT p, q FROM (SELECT 1 p) FULL JOIN (SELECT 2 q) ON p = q
-- => [["p: int", "q: int"], ["1", null], [null, "2"]]
SELECT id FROM t LEFT ANTI JOIN u
-- => [["id: int"]]
SELECT id FROM t LEFT SEMI JOIN u ON false
-- => [["id: int"]]
SELECT id, w FROM t LEFT JOIN u ON t.k <=> u.k AND id = w WHERE w IS NULL OR w > 1
-- => [["id: int", "w: int"], ["2", "2"], ["3", null], ["4", "4"], ["5", null], ["6", null]]
SELECT id, w FROM t LEFT JOIN u ON id = w WHERE coalesce(w, 0) = 0
-- => [["id: int", "w: int"], ["3", null], ["5", null], ["6", null]]
SELECT id, w FROM t LEFT JOIN u ON id = w WHERE NOT (w IS NOT NULL AND id > 1)
-- => [["id: int", "w: int"], ["1", "1"], ["3", null], ["5", null], ["6", null]]
SELECT p.id, q.id FROM a p JOIN a q ON p.l = q.l OR p.r = q.r
-- => [["id: int", "id: int"], ["1", "1"], ["2", "2"], ["3", "3"]]
SELECT p.id, q.id FROM t p JOIN t q ON p.x = q.x AND p.id < q.id
-- => [["id: int", "id: int"], ["2", "5"]]
SELECT id, v FROM t JOIN s ON v = m * 10
-- => [["id: int", "v: string"], ["1", "12.50"]]
SELECT count(*) c FROM t JOIN u JOIN a ON a.id = u.w
-- => [["c: bigint"], ["12"]]
SELECT count(*) c FROM t TABLESAMPLE (1 + 1 ROWS) z, u TABLESAMPLE (0 ROWS)
-- => [["c: bigint"], ["0"]]
-- Types and nulls in set operations.
SELECT 1 v UNION ALL SELECT 1L UNION ALL SELECT 1F UNION ALL SELECT 1.5
-- => [["v: double"], ["1.0"], ["1.0"], ["1.0"], ["1.5"]]
SELECT d FROM t UNION SELECT '2020-01-31' UNION SELECT TIMESTAMP'2020-01-01'
-- => [["d: string"], ["2020-01-31"], ["2020-02-29"], ["2021-12-31"], ["1969-12-31"], ["2020-02-01"], ["2020-01-01 00:00:00"], [null]]
SELECT 1 v UNION ALL (SELECT 2.5 UNION ALL SELECT 'a')
-- => [["v: string"], ["1"], ["2.5"], ["a"]]
SELECT x FROM t EXCEPT SELECT 0D
-- => [["x: double"], ["1.5"], ["NaN"], ["1.0E20"], [null]]
SELECT x FROM t INTERSECT ALL SELECT -x FROM t
-- => [["x: double"], ["0.0"], ["0.0"], ["NaN"], [null]]
SELECT k FROM t EXCEPT SELECT k FROM u EXCEPT ALL SELECT 'b' UNION ALL SELECT k FROM u INTERSECT DISTINCT SELECT 'z'
-- => [["k: string"], ["z"]]
SELECT count(*) c FROM (SELECT 1 FROM t INTERSECT SELECT 1 FROM u)
-- => [["c: bigint"], ["1"]]
SELECT count(*) c FROM (SELECT k, n FROM t UNION SELECT k, w FROM u) WHERE k = 'a'
-- => [["c: bigint"], ["4"]]
SELECT r FROM a UNION SELECT struct(1, 'one')
-- => [["r: struct<f:int,g:string>"], ["{1, one}"], [null], ["{null, three}"]]
SELECT * FROM (SELECT 1 p, 2 q UNION SELECT 2, 3) WHERE p < q AND q = 3
-- => [["p: int", "q: int"], ["2", "3"]]
-- Pivots.
SELECT * FROM (SELECT k, id, b FROM t) PIVOT (count(id), avg(id) FOR k IN ('a' p, 'q' q))
-- => [["b: boolean", "p_count(id): bigint", "p_avg(id): double", "q_count(id): bigint", "q_avg(id): double"], ["true", "1", "1.0", null, null], ["false", "1", "2.0", null, null], [null, null, null, null, null]]
SELECT * FROM (SELECT k, id, b FROM t) PIVOT (sum(id) + 1 AS z FOR k IN ('a', 'q'))
-- => [["b: boolean", "a: bigint", "q: bigint"], ["true", "2", null], ["false", "3", null], [null, null, null]]
SELECT * FROM (SELECT k, id, b FROM t) PIVOT (coalesce(sum(id), 0) FOR k IN ('a', 'q'))
-- => [["b: boolean", "a: bigint", "q: bigint"], ["true", "1", null], ["false", "2", null], [null, null, null]]
SELECT * FROM (SELECT k, id, b FROM t) PIVOT (first(string(id)), last(id), count(*) FOR k IN ('c', 'q'))
-- => [["b: boolean", "c_first(id): string", "c_last(id): int", "c_count(1): bigint", "q_first(id): string", "q_last(id): int", "q_count(1): bigint"], [null, null, null, "0", null, null, "0"], ["false", null, null, "0", null, null, "0"], ["true", "6", "6", "1", null, null, "0"]]
SELECT * FROM (SELECT k, id FROM t WHERE false) PIVOT (count(id) FOR k IN ('a'))
-- => [["a: bigint"], [null]]
SELECT * FROM (SELECT k, id FROM t) PIVOT (count(DISTINCT id) FILTER (WHERE id > 1) FOR k IN ('a', 'b'))
-- => [["a: bigint", "b: bigint"], ["1", "2"]]
SELECT * FROM (SELECT n, id FROM t) z PIVOT (sum(z.id) FOR n IN (-7, 10))
-- => [["-7: bigint", "10: bigint"], ["5", "5"]]
SELECT * FROM t JOIN u USING (k) PIVOT (sum(w) FOR id IN (1, 2))
-- => [["k: string", "n: int", "x: double", "m: decimal(4,2)", "d: date", "b: boolean", "1: bigint", "2: bigint"], ["a", "10", "1.5", "1.25", "2020-01-31", "true", "3", null], ["c", "30", "1.0E20", "5.00", "2020-02-01", "true", null, null], ["a", null, "0.0", "-2.50", "2020-02-29", "false", null, "3"]]
SELECT * FROM (SELECT array(k, 'x') l, id FROM t) PIVOT (sum(id) FOR l IN (array('a', 'x'), array('b', 'x')))
-- => [["[a, x]: bigint", "[b, x]: bigint"], ["3", "8"]]
SELECT * FROM (SELECT struct(k, n) r, id FROM t) PIVOT (sum(id) FOR r IN (('a', 10), ('b', 30)))
-- => [["{a, 10}: bigint", "{b, 30}: bigint"], ["1", "3"]]
SELECT * FROM (SELECT k, id, array(n) l FROM t) PIVOT (min(l) FOR k IN ('a', 'b'))
-- => [["id: int", "a: array<int>", "b: array<int>"], ["1", "[10]", null], ["2", "[null]", null], ["3", null, "[30]"], ["4", null, null], ["5", null, "[-7]"], ["6", null, null]]
SELECT * FROM (SELECT id, n, k FROM t) PIVOT (sum(id) FOR k IN ('a', 'b')) UNPIVOT (v FOR k IN (a, b))
-- => [["n: int", "k: string", "v: bigint"], ["10", "a", "1"], ["30", "b", "3"], ["-7", "b", "5"], [null, "a", "2"]]
SELECT * FROM (SELECT id, n, k FROM t) UNPIVOT (v FOR z IN (ID, N)) y WHERE y.v > 5
-- => [["k: string", "z: string", "v: int"], ["a", "N", "10"], ["b", "N", "30"], [null, "N", "10"], ["c", "ID", "6"], ["c", "N", "30"]]
SELECT * FROM (SELECT id, n, n + 1 p FROM t) UNPIVOT ((v, w) FOR z IN ((id, n), (id, p)))
-- => [["z: string", "v: int", "w: int"], ["id_n", "1", "10"], ["id_p", "1", "11"], ["id_n", "2", null], ["id_p", "2", null], ["id_n", "3", "30"], ["id_p", "3", "31"], ["id_n", "4", "10"], ["id_p", "4", "11"], ["id_n", "5", "-7"], ["id_p", "5", "-6"], ["id_n", "6", "30"], ["id_p", "6", "31"]]
-- The keys that a join by name hides.
SELECT p.*, q.*, r.* FROM (SELECT w v1, k FROM u) p NATURAL JOIN (SELECT id v2, k FROM t) q NATURAL JOIN (SELECT 1 v3, 'c' k) r
-- => [["k: string", "v1: int", "k: string", "v2: int", "k: string", "v3: int"], ["c", null, "c", "6", "c", "1"]]
SELECT p.k, q.k, r.k, k FROM (SELECT w v1, k FROM u) p NATURAL LEFT JOIN (SELECT id v2, k FROM t) q NATURAL RIGHT JOIN (SELECT 1 v3, 'z' k) r
-- => [["k: string", "k: string", "k: string", "k: string"], ["z", null, "z", "z"]]
SELECT *, q.k FROM (SELECT w v1, k FROM u) p NATURAL JOIN (SELECT id v2, k FROM t) q JOIN (SELECT 1 v3, 'c' k) r ON q.k = r.k
-- => [["k: string", "v1: int", "v2: int", "v3: int", "k: string", "k: string"], ["c", null, "6", "1", "c", "c"]]
SELECT p.*, q.* FROM (SELECT 1 a, 2 b, 3 c) p FULL JOIN (SELECT 3 c, 4 d, 1 a) q USING (c, a)
-- => [["c: int", "a: int", "b: int", "c: int", "a: int", "d: int"], ["3", "1", "2", "3", "1", "4"]]
SELECT * FROM (SELECT 1 a, 2 b, 3 c) p NATURAL JOIN (SELECT 3 c, 4 d, 1 a) q
-- => [["a: int", "c: int", "b: int", "d: int"], ["1", "3", "2", "4"]]
SELECT * FROM (SELECT 1 a, 2 b) p NATURAL JOIN (SELECT 5 A, 4 d) q
-- => [["a: int", "b: int", "A: int", "d: int"], ["1", "2", "5", "4"]]
SELECT p.* FROM (SELECT 1 b, 2 a) p JOIN (SELECT 2 a) q USING (a)
-- => [["a: int", "b: int"], ["2", "1"]]
SELECT k FROM (SELECT k FROM u) p LEFT JOIN (SELECT k FROM t) q USING (k) ORDER BY q.k, p.k
-- => [["k: string"], [null], ["z"], ["a"], ["a"], ["a"], ["a"], ["c"]]
SELECT k, count(*) c FROM u p FULL JOIN t q USING (k) GROUP BY k, q.k HAVING q.k IS NULL
-- => [["k: string", "c: bigint"], [null, "2"], ["z", "1"]]
SELECT * FROM (SELECT k FROM u) p LEFT SEMI JOIN t q USING (k) WHERE p.k = 'a'
-- => [["k: string"], ["a"], ["a"]]
SELECT * FROM (SELECT k FROM u) p JOIN (SELECT k FROM t) q USING (k) LATERAL VIEW explode(array(q.k)) z AS e
-- => [["k: string", "e: string"], ["a", "a"], ["a", "a"], ["a", "a"], ["a", "a"], ["c", "c"]]
SELECT * FROM (SELECT k FROM u) p JOIN (SELECT k FROM t) q USING (k), LATERAL (SELECT q.*)
-- => [["k: string", "k: string"], ["a", "a"], ["a", "a"], ["a", "a"], ["a", "a"], ["c", "c"]]
-- Generators and inline tables of odd sizes and types.
SELECT * FROM explode(array())
-- => [["col: void"]]
SELECT * FROM explode_outer(array())
-- => [["col: void"], [null]]
SELECT * FROM posexplode_outer(array())
-- => [["pos: int", "col: void"], [null, null]]
SELECT * FROM inline(array(struct(1, 'a'), NULL))
-- => [["col1: int", "col2: string"], ["1", "a"], [null, null]]
SELECT * FROM inline(CAST(NULL AS array<struct<p: int>>))
-- => [["p: int"]]
SELECT * FROM explode(explode(array(array(1))))
-- => error
SELECT * FROM explode((SELECT collect_list(w) FROM u))
-- => [["col: int"], ["1"], ["2"], ["4"], ["30"]]
SELECT * FROM json_tuple('{"a": 1, "b": [2]}', 'a', 'b', 'c') z(p, q, r)
-- => [["p: string", "q: string", "r: string"], ["1", "[2]", null]]
SELECT * FROM json_tuple(string(NULL), 'a')
-- => [["c0: string"], [null]]
SELECT * FROM stack(2, 1, NULL, NULL, 'b') z(p, q)
-- => [["p: int", "q: string"], ["1", null], [null, "b"]]
SELECT * FROM stack(3, 1)
-- => [["col0: int"], ["1"], [null], [null]]
SELECT * FROM range(0, 5, 2, 1)
-- => [["id: bigint"], ["0"], ["2"], ["4"]]
SELECT * FROM range('3')
-- => [["id: bigint"], ["0"], ["1"], ["2"]]
SELECT * FROM range(2.7)
-- => [["id: bigint"], ["0"], ["1"]]
SELECT * FROM range(3, 1)
-- => [["id: bigint"]]
SELECT range.id FROM range(2)
-- => error
SELECT explode.col FROM explode(array(1))
-- => error
SELECT posexplode(m) AS (p, q, r), id FROM a
-- => [["p: int", "q: string", "r: int", "id: int"], ["0", "p", "1", "1"], ["1", "q", null, "1"]]
SELECT inline(array(r)), stack(1, 2) FROM a
-- => [["f: int", "g: string", "col0: int"], ["1", "one", "2"], [null, null, "2"], [null, "three", "2"]]
SELECT id, explode(l) e, e + 1 next FROM a
-- => [["id: int", "e: int", "next: int"], ["1", "3", "4"], ["1", null, null], ["1", "1", "2"], ["1", "3", "4"]]
SELECT DISTINCT explode(l) FROM a
-- => [["col: int"], ["3"], ["1"], [null]]
SELECT explode(l) e, count(*) OVER () c FROM a
-- => [["e: int", "c: bigint"], ["3", "4"], [null, "4"], ["1", "4"], ["3", "4"]]
SELECT explode(array(1, 2)) e, count(*) c FROM a
-- => [["e: int", "c: bigint"], ["1", "3"], ["2", "3"]]
SELECT id, e FROM a LATERAL VIEW explode(l) e AS e WHERE e.e > 1 ORDER BY e
-- => [["id: int", "e: int"], ["1", "3"], ["1", "3"]]
SELECT * FROM a LATERAL VIEW OUTER inline(array(r)) z WHERE id = 2
-- => [["id: int", "l: array<int>", "m: map<string,int>", "r: struct<f:int,g:string>", "f: int", "g: string"], ["2", "[]", "{}", null, null, null]]
SELECT * FROM u LATERAL VIEW stack(2, w, 1) z p LATERAL VIEW json_tuple('{"a":1}', k) y AS q
-- => [["k: string", "w: int", "p: int", "q: string"], ["a", "1", "1", "1"], ["a", "1", "1", "1"], ["a", "2", "2", "1"], ["a", "2", "1", "1"], ["c", null, null, null], ["c", null, "1", null], [null, "4", "4", null], [null, "4", "1", null], ["z", "30", "30", null], ["z", "30", "1", null]]
SELECT 1 one LATERAL VIEW explode(array(1, 2)) z AS e
-- => [["one: int"], ["1"], ["1"]]
SELECT count(DISTINCT v) c FROM VALUES now(), now() z(v)
-- => [["c: bigint"], ["1"]]
SELECT * FROM VALUES (1, NULL), (NULL, NULL)
-- => [["col1: int", "col2: void"], ["1", null], [null, null]]
SELECT * FROM VALUES (1, 2.0), (1L, 2D), (1Y, 2F)
-- => [["col1: bigint", "col2: double"], ["1", "2.0"], ["1", "2.0"], ["1", "2.0"]]
SELECT * FROM VALUES (CAST(1 AS decimal(38, 0))), (0.5)
-- => [["col1: decimal(38,1)"], ["1.0"], ["0.5"]]
SELECT * FROM VALUES ('a', struct(1, 2)), ('b', struct(1.5, NULL))
-- => [["col1: string", "col2: struct<col1:decimal(11,1),col2:int>"], ["a", "{1.0, 2}"], ["b", "{1.5, null}"]]
SELECT * FROM VALUES ((SELECT 1))
-- => error
-- The reach of WITH, and odd limits.
WITH c AS (SELECT id FROM t ORDER BY id LIMIT 2) SELECT * FROM c WHERE id IN (SELECT id + 1 FROM c) OR NOT EXISTS (SELECT 1 FROM c d WHERE d.id < c.id)
-- => [["id: int"], ["1"], ["2"]]
WITH u AS (SELECT 9 w), c AS (SELECT * FROM u) SELECT * FROM c
-- => [["w: int"], ["9"]]
WITH c AS (SELECT * FROM d), d AS (SELECT 1) SELECT * FROM c
-- => error
WITH RECURSIVE c AS (SELECT 1) SELECT * FROM c
-- => error
SELECT * FROM (WITH c AS (SELECT 1 v) SELECT * FROM c) p, (WITH c AS (SELECT 2 v) SELECT * FROM c) q
-- => [["v: int", "v: int"], ["1", "2"]]
SELECT id FROM t ORDER BY id LIMIT 2147483647 OFFSET 0
-- => [["id: int"], ["1"], ["2"], ["3"], ["4"], ["5"], ["6"]]
SELECT id FROM (SELECT id FROM t ORDER BY id OFFSET 2) LIMIT 1
-- => [["id: int"], ["3"]]
SELECT id FROM t ORDER BY id LIMIT CASE WHEN true THEN 2 END
-- => [["id: int"], ["1"], ["2"]]
SELECT id FROM t ORDER BY id OFFSET 1 LIMIT 1
-- => error
