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
-- Windows.
SELECT id, sum(id) OVER w p, count(*) OVER (w) q FROM t WINDOW w AS (PARTITION BY k ORDER BY id), v AS w
-- => [["id: int", "p: bigint", "q: bigint"], ["4", "4", "1"], ["1", "1", "1"], ["2", "3", "2"], ["3", "3", "1"], ["5", "8", "2"], ["6", "6", "1"]]
SELECT id, sum(id) OVER w FROM t WINDOW w AS (ORDER BY id), w AS (ORDER BY n)
-- => error
SELECT id, sum(id) OVER (CLUSTER BY k) v FROM t
-- => [["id: int", "v: bigint"], ["4", "4"], ["1", "3"], ["2", "3"], ["3", "8"], ["5", "8"], ["6", "6"]]
SELECT id, sum(id) OVER (ORDER BY 1) v, sum(id) OVER (PARTITION BY 2) w FROM t
-- => [["id: int", "v: bigint", "w: bigint"], ["1", "21", "21"], ["2", "21", "21"], ["3", "21", "21"], ["4", "21", "21"], ["5", "21", "21"], ["6", "21", "21"]]
SELECT id, sum(id) OVER (ORDER BY n RANGE BETWEEN 5 FOLLOWING AND 30 FOLLOWING) v FROM t
-- => [["id: int", "v: bigint"], ["2", "2"], ["5", "5"], ["1", "9"], ["4", "9"], ["3", null], ["6", null]]
SELECT id, sum(id) OVER (ORDER BY n DESC RANGE BETWEEN 20 PRECEDING AND 1 PRECEDING) v FROM t
-- => [["id: int", "v: bigint"], ["3", null], ["6", null], ["1", "9"], ["4", "9"], ["5", "5"], ["2", "2"]]
SELECT id, sum(id) OVER (ORDER BY m RANGE BETWEEN 1.24 PRECEDING AND 3.75 FOLLOWING) v FROM t
-- => [["id: int", "v: bigint"], ["3", "3"], ["2", "8"], ["5", "6"], ["1", "12"], ["6", "6"], ["4", "4"]]
SELECT id, sum(id) OVER (ORDER BY x RANGE BETWEEN 1.5 PRECEDING AND CURRENT ROW) v FROM t
-- => [["id: int", "v: bigint"], ["4", "4"], ["2", "7"], ["5", "7"], ["1", "8"], ["6", "6"], ["3", "3"]]
SELECT id, sum(id) OVER (ORDER BY id ROWS BETWEEN 0 FOLLOWING AND CURRENT ROW) v FROM t
-- => [["id: int", "v: bigint"], ["1", "1"], ["2", "2"], ["3", "3"], ["4", "4"], ["5", "5"], ["6", "6"]]
SELECT id, sum(id) OVER (ORDER BY id ROWS BETWEEN CURRENT ROW AND 0 PRECEDING) v FROM t
-- => [["id: int", "v: bigint"], ["1", "1"], ["2", "2"], ["3", "3"], ["4", "4"], ["5", "5"], ["6", "6"]]
SELECT id, sum(id) OVER (ORDER BY id ROWS BETWEEN id PRECEDING AND CURRENT ROW) v FROM t
-- => error
SELECT id, sum(id) OVER (ORDER BY id RANGE BETWEEN '1' PRECEDING AND CURRENT ROW) v FROM t
-- => [["id: int", "v: bigint"], ["1", "1"], ["2", "3"], ["3", "5"], ["4", "7"], ["5", "9"], ["6", "11"]]
SELECT id, sum(id) OVER (ORDER BY id ROWS BETWEEN 1 + 1 PRECEDING AND 2147483647 FOLLOWING) v FROM t
-- => [["id: int", "v: bigint"], ["1", "21"], ["2", "21"], ["3", "21"], ["4", "20"], ["5", "18"], ["6", "15"]]
SELECT id, count(*) OVER (ORDER BY k RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING) v FROM t
-- => [["id: int", "v: bigint"], ["4", "6"], ["1", "5"], ["2", "5"], ["3", "3"], ["5", "3"], ["6", "1"]]
SELECT id, count(*) OVER (ORDER BY k, n RANGE CURRENT ROW) v FROM t
-- => [["id: int", "v: bigint"], ["4", "1"], ["2", "1"], ["1", "1"], ["5", "1"], ["3", "1"], ["6", "1"]]
SELECT id, nth_value(n, 2) IGNORE NULLS OVER (ORDER BY id), lag(n, 1, 0) IGNORE NULLS OVER (ORDER BY id), lead(n, -1) OVER (ORDER BY id) FROM t
-- => [["id: int", "nth_value(n, 2) ignore nulls OVER (ORDER BY id ASC NULLS FIRST RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW): int", "lag(n, 1, 0) OVER (ORDER BY id ASC NULLS FIRST ROWS BETWEEN -1 FOLLOWING AND -1 FOLLOWING): int", "lead(n, -1, NULL) OVER (ORDER BY id ASC NULLS FIRST ROWS BETWEEN -1 FOLLOWING AND -1 FOLLOWING): int"], ["1", null, "0", null], ["2", null, "10", "10"], ["3", "30", "10", null], ["4", "30", "30", "30"], ["5", "30", "10", "10"], ["6", "30", "-7", "-7"]]
SELECT id, first_value(n) RESPECT NULLS OVER w p, last(n, true) OVER w q, any_value(n) IGNORE NULLS OVER w r FROM t WINDOW w AS (ORDER BY id ROWS BETWEEN 1 PRECEDING AND CURRENT ROW)
-- => [["id: int", "p: int", "q: int", "r: int"], ["1", "10", "10", "10"], ["2", "10", "10", "10"], ["3", null, "30", "30"], ["4", "30", "10", "30"], ["5", "10", "-7", "10"], ["6", "-7", "30", "-7"]]
SELECT id, lag(n, 2, id) OVER (ORDER BY id) p, ntile(4) OVER (ORDER BY id) q, cume_dist() OVER (ORDER BY n) r, percent_rank() OVER (ORDER BY n) s FROM t
-- => [["id: int", "p: int", "q: int", "r: double", "s: double"], ["2", "2", "1", "0.16666666666666666", "0.0"], ["5", "30", "3", "0.3333333333333333", "0.2"], ["1", "1", "1", "0.6666666666666666", "0.4"], ["4", null, "2", "0.6666666666666666", "0.4"], ["3", "10", "2", "1.0", "0.8"], ["6", "10", "4", "1.0", "0.8"]]
SELECT k, sum(sum(id)) OVER (ORDER BY k) v, count(*) OVER () c FROM t GROUP BY k
-- => [["k: string", "v: bigint", "c: bigint"], [null, "4", "4"], ["a", "7", "4"], ["b", "15", "4"], ["c", "21", "4"]]
SELECT sum(count(*)) OVER () v FROM t
-- => [["v: bigint"], ["6"]]
SELECT DISTINCT k, count(*) OVER (PARTITION BY k) c FROM t
-- => [["k: string", "c: bigint"], ["a", "2"], ["b", "2"], ["c", "1"], [null, "1"]]
SELECT id FROM t WHERE rank() OVER (ORDER BY id) = 1
-- => error
SELECT k FROM t GROUP BY k HAVING rank() OVER (ORDER BY k) = 1
-- => error
SELECT count(*) OVER () c, rank() OVER (ORDER BY 1) r
-- => [["c: bigint", "r: int"], ["1", "1"]]
-- Operators.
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
