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
SELECT id, count(*) OVER (ORDER BY id RANGE BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING) a, count(*) OVER (ORDER BY id DESC RANGE BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING) b FROM t
-- => [["id: int", "a: bigint", "b: bigint"], ["6", "4", "5"], ["5", "3", "4"], ["4", "2", "3"], ["3", "1", "2"], ["2", "0", "1"], ["1", "0", "0"]]
SELECT id, sum(id) OVER (ORDER BY n NULLS LAST RANGE BETWEEN 2 PRECEDING AND UNBOUNDED FOLLOWING) a, sum(id) OVER (ORDER BY n DESC NULLS FIRST RANGE BETWEEN UNBOUNDED PRECEDING AND 2 FOLLOWING) b FROM t
-- => [["id: int", "a: bigint", "b: bigint"], ["2", "2", "2"], ["3", "11", "11"], ["6", "11", "11"], ["1", "16", "16"], ["4", "16", "16"], ["5", "21", "21"]]
SELECT id, sum(id) OVER (ORDER BY n NULLS LAST RANGE BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING) a, sum(id) OVER (ORDER BY n RANGE BETWEEN 2 FOLLOWING AND UNBOUNDED FOLLOWING) b FROM t
-- => [["id: int", "a: bigint", "b: bigint"], ["2", "21", "21"], ["5", null, "14"], ["1", "5", "9"], ["4", "5", "9"], ["3", "10", null], ["6", "10", null]]
SELECT id, sum(id) OVER (ORDER BY id RANGE BETWEEN 1.9 PRECEDING AND 0.5 FOLLOWING) a FROM t
-- => [["id: int", "a: bigint"], ["1", "1"], ["2", "3"], ["3", "5"], ["4", "7"], ["5", "9"], ["6", "11"]]
SELECT v, count(*) OVER (ORDER BY v RANGE BETWEEN CURRENT ROW AND 2147483648 FOLLOWING) a FROM VALUES (1L), (2147483650L), (2147483649L) z(v)
-- => [["v: bigint", "a: bigint"], ["1", "2"], ["2147483649", "2"], ["2147483650", "1"]]
SELECT v, sum(v) OVER (ORDER BY v RANGE BETWEEN 1 PRECEDING AND 1 FOLLOWING) a FROM VALUES (double('inf')), (double('-inf')), (double('nan')), (1D), (2D), (NULL) z(v)
-- => [["v: double", "a: double"], [null, null], ["-Infinity", "-Infinity"], ["1.0", "3.0"], ["2.0", "3.0"], ["Infinity", "Infinity"], ["NaN", "NaN"]]
SELECT id, first(n) OVER w a, last(n) OVER w b, nth_value(n, 2) OVER w c, min(k) OVER w d, collect_list(n) OVER w e, count(n) OVER w f FROM t WINDOW w AS (ORDER BY id ROWS BETWEEN 2 FOLLOWING AND 3 FOLLOWING)
-- => [["id: int", "a: int", "b: int", "c: int", "d: string", "e: array<int>", "f: bigint"], ["1", "30", "10", "10", "b", "[30, 10]", "2"], ["2", "10", "-7", "-7", "b", "[10, -7]", "2"], ["3", "-7", "30", "30", "b", "[-7, 30]", "2"], ["4", "30", "30", null, "c", "[30]", "1"], ["5", null, null, null, null, "[]", "0"], ["6", null, null, null, null, "[]", "0"]]
SELECT id, avg(m) OVER w a, var_samp(n) OVER w b, bool_and(b) OVER w c, max(d) OVER w d, sum(m) OVER w e, corr(id, n) OVER w f, bit_or(id) OVER w g FROM t WINDOW w AS (ORDER BY id ROWS BETWEEN 3 PRECEDING AND 2 PRECEDING)
-- => [["id: int", "a: decimal(8,6)", "b: double", "c: boolean", "d: date", "e: decimal(14,2)", "f: double", "g: int"], ["1", null, null, null, null, null, null, null], ["2", null, null, null, null, null, null, null], ["3", "1.250000", null, "true", "2020-01-31", "1.25", null, "1"], ["4", "-0.625000", null, "false", "2020-02-29", "-1.25", null, "3"], ["5", "-2.500000", null, "false", "2020-02-29", "-2.50", null, "3"], ["6", "99.990000", "200.0", "true", "2021-12-31", "99.99", "-1.0", "7"]]
SELECT id, lag(id, 0) OVER w a, lead(id, 10, -1) OVER w b, lag(k, 1, 'z') OVER w c, lag(id, 1, 0.5) OVER w d, lag(5) OVER w e, lead(NULL) OVER w f FROM t WINDOW w AS (ORDER BY id)
-- => [["id: int", "a: int", "b: int", "c: string", "d: int", "e: int", "f: void"], ["1", "1", "-1", "z", "0", null, null], ["2", "2", "-1", "a", "1", "5", null], ["3", "3", "-1", "a", "2", "5", null], ["4", "4", "-1", "b", "3", "5", null], ["5", "5", "-1", null, "4", "5", null], ["6", "6", "-1", "b", "5", "5", null]]
SELECT id, lag(l) OVER w a, lead(r, 1) OVER w b, first(m) OVER w c, max(l) OVER w d FROM a WINDOW w AS (ORDER BY id)
-- => [["id: int", "a: array<int>", "b: struct<f:int,g:string>", "c: map<string,int>", "d: array<int>"], ["1", null, null, "{p -> 1, q -> null}", "[3, null, 1, 3]"], ["2", "[3, null, 1, 3]", "{null, three}", "{p -> 1, q -> null}", "[3, null, 1, 3]"], ["3", "[]", null, "{p -> 1, q -> null}", "[3, null, 1, 3]"]]
SELECT id, lead(n, 2) IGNORE NULLS OVER w a, lag(n, 0) IGNORE NULLS OVER w b, lag(n, -1, 7) IGNORE NULLS OVER w c FROM t WINDOW w AS (ORDER BY id)
-- => [["id: int", "a: int", "b: int", "c: int"], ["1", "10", "10", "30"], ["2", "10", null, "30"], ["3", "-7", "30", "10"], ["4", "30", "10", "-7"], ["5", null, "-7", "30"], ["6", null, "30", "7"]]
SELECT id, ntile(10) OVER w a, ntile(1) OVER w b, dense_rank() OVER w c, percent_rank() OVER (PARTITION BY id ORDER BY id) d FROM t WINDOW w AS (ORDER BY id)
-- => [["id: int", "a: int", "b: int", "c: int", "d: double"], ["1", "1", "1", "1", "0.0"], ["2", "2", "1", "2", "0.0"], ["3", "3", "1", "3", "0.0"], ["4", "4", "1", "4", "0.0"], ["5", "5", "1", "5", "0.0"], ["6", "6", "1", "6", "0.0"]]
SELECT id, rank() OVER (PARTITION BY l ORDER BY r) a, count(*) OVER (ORDER BY l) b FROM a
-- => [["id: int", "a: int", "b: bigint"], ["3", "1", "1"], ["2", "1", "2"], ["1", "1", "3"]]
SELECT id, sum(id) OVER (ORDER BY b, k DESC) a, sum(id) OVER (PARTITION BY id > 2, id % 2 ORDER BY id) c FROM t
-- => [["id: int", "a: bigint", "c: bigint"], ["2", "10", "2"], ["1", "17", "1"], ["4", "21", "4"], ["6", "16", "10"], ["3", "3", "3"], ["5", "8", "8"]]
SELECT id, sum(id) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) a, sum(id) OVER (RANGE BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) b FROM t
-- => [["id: int", "a: bigint", "b: bigint"], ["1", "21", "21"], ["2", "21", "21"], ["3", "21", "21"], ["4", "21", "21"], ["5", "21", "21"], ["6", "21", "21"]]
SELECT id, sum(id) OVER (ORDER BY id ROWS UNBOUNDED PRECEDING) a, sum(id) OVER (ORDER BY id ROWS CURRENT ROW), sum(id) OVER (ORDER BY id ROWS -1 FOLLOWING) FROM t
-- => [["id: int", "a: bigint", "sum(id) OVER (ORDER BY id ASC NULLS FIRST ROWS BETWEEN CURRENT ROW AND CURRENT ROW): bigint", "sum(id) OVER (ORDER BY id ASC NULLS FIRST ROWS BETWEEN -1 FOLLOWING AND CURRENT ROW): bigint"], ["1", "1", "1", "1"], ["2", "3", "2", "3"], ["3", "6", "3", "5"], ["4", "10", "4", "7"], ["5", "15", "5", "9"], ["6", "21", "6", "11"]]
SELECT id, sum(id) OVER (ORDER BY rank() OVER (ORDER BY n)) a FROM t
-- => [["id: int", "a: bigint"], ["2", "2"], ["5", "7"], ["1", "12"], ["4", "12"], ["3", "21"], ["6", "21"]]
SELECT id, (SELECT max(w) FROM u) + sum(id) OVER w a FROM t WINDOW w AS (ORDER BY id)
-- => [["id: int", "a: bigint"], ["1", "31"], ["2", "33"], ["3", "36"], ["4", "40"], ["5", "45"], ["6", "51"]]
SELECT * FROM (SELECT id, row_number() OVER (PARTITION BY k ORDER BY id DESC) r FROM t) WHERE r = 1 AND id > 2
-- => [["id: int", "r: int"], ["4", "1"], ["5", "1"], ["6", "1"]]
SELECT id, sum(id) OVER (ORDER BY id) s FROM t ORDER BY id DESC LIMIT 2
-- => [["id: int", "s: bigint"], ["6", "21"], ["5", "15"]]
SELECT id, sum(id) OVER () s FROM t WHERE false
-- => [["id: int", "s: bigint"]]
SELECT k, n, sum(count(*)) OVER (PARTITION BY k ORDER BY n) s, grouping(n) g FROM t GROUP BY CUBE(k, n) HAVING count(*) > 0
-- => [["k: string", "n: int", "s: bigint", "g: tinyint"], [null, null, "8", "1"], [null, null, "8", "0"], [null, null, "8", "1"], [null, "-7", "9", "0"], [null, "10", "12", "0"], [null, "10", "12", "0"], [null, "30", "14", "0"], ["a", null, "3", "1"], ["a", null, "3", "0"], ["a", "10", "4", "0"], ["b", null, "2", "1"], ["b", "-7", "3", "0"], ["b", "30", "4", "0"], ["c", null, "1", "1"], ["c", "30", "2", "0"]]
SELECT sum(id) OVER (ORDER BY id) s, s + 1 z, id FROM t
-- => [["s: bigint", "z: bigint", "id: int"], ["1", "2", "1"], ["3", "4", "2"], ["6", "7", "3"], ["10", "11", "4"], ["15", "16", "5"], ["21", "22", "6"]]
SELECT rank() OVER (ORDER BY id) id, sum(id) OVER (ORDER BY id) z FROM t ORDER BY id DESC
-- => [["id: int", "z: bigint"], ["6", "21"], ["5", "15"], ["4", "10"], ["3", "6"], ["2", "3"], ["1", "1"]]
-- Windows see the rows that a generator gives, except after an aggregate.
SELECT id, explode(l) e, sum(id) OVER () s FROM a
-- => [["id: int", "e: int", "s: bigint"], ["1", "3", "4"], ["1", null, "4"], ["1", "1", "4"], ["1", "3", "4"]]
SELECT explode(array(1, count(*))) e, count(*) OVER () c FROM a
-- => [["e: bigint", "c: bigint"], ["1", "1"], ["3", "1"]]
