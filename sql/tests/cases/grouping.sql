-- Names in HAVING and ORDER BY.
SELECT sum(id) AS n FROM t GROUP BY n HAVING n > 10
-- => [["n: bigint"], ["9"]]
SELECT sum(id) AS n FROM t GROUP BY k HAVING n > 4
-- => [["n: bigint"], ["8"], ["6"]]
SELECT k, max(id) AS n FROM t GROUP BY ROLLUP(k, n) HAVING n = 10
-- => [["k: string", "n: int"], ["a", "1"], [null, "4"]]
SELECT k, max(id) AS n FROM t GROUP BY GROUPING SETS ((k), (k, n)) HAVING n > 5
-- => [["k: string", "n: int"], ["a", "1"], ["b", "3"], ["c", "6"], [null, "4"]]
SELECT id + 1 AS id FROM t GROUP BY id + 1 HAVING id + 1 > 5
-- => [["id: int"], ["6"], ["7"]]
SELECT id + 1 AS id FROM t GROUP BY id + 1 HAVING id > 5
-- => [["id: int"], ["6"], ["7"]]
SELECT -id AS id FROM t GROUP BY id HAVING id > 4
-- => [["id: int"], ["-5"], ["-6"]]
SELECT sum(id) AS id FROM t GROUP BY k HAVING sum(id) > 4 AND id < 7
-- => [["id: bigint"], ["6"]]
SELECT sum(id) AS id FROM t HAVING id > 10
-- => [["id: bigint"], ["21"]]
SELECT k AS j, count(*) c FROM t GROUP BY j HAVING j > 'a' AND c > 0
-- => [["j: string", "c: bigint"], ["b", "2"], ["c", "1"]]
SELECT named_struct('f', max(id)) z FROM t GROUP BY k HAVING z.f > 4
-- => [["z: struct<f:int>"], ["{5}"], ["{6}"]]
SELECT named_struct('f', max(id)) r FROM a GROUP BY r.f HAVING r.f = 1
-- => [["r: struct<f:int>"], ["{1}"]]
SELECT named_struct('f', -id) r FROM a ORDER BY r.f
-- => [["r: struct<f:int>"], ["{-3}"], ["{-2}"], ["{-1}"]]
SELECT sum(id) AS n FROM t GROUP BY n ORDER BY n, 1
-- => [["n: bigint"], ["2"], ["5"], ["5"], ["9"]]
SELECT -id AS id FROM t GROUP BY id ORDER BY id
-- => [["id: int"], ["-6"], ["-5"], ["-4"], ["-3"], ["-2"], ["-1"]]
SELECT -id AS id FROM t GROUP BY id ORDER BY t.id
-- => [["id: int"], ["-1"], ["-2"], ["-3"], ["-4"], ["-5"], ["-6"]]
SELECT -id AS id FROM t GROUP BY id HAVING id > 2 ORDER BY id
-- => [["id: int"], ["-6"], ["-5"], ["-4"], ["-3"]]
SELECT -id AS id FROM t ORDER BY id + 1
-- => [["id: int"], ["-6"], ["-5"], ["-4"], ["-3"], ["-2"], ["-1"]]
SELECT 1 one FROM t HAVING true
-- => [["one: int"], ["1"]]
SELECT id FROM t HAVING id > 1
-- => error
SELECT 1 one FROM t WHERE false HAVING 1 < 2
-- => [["one: int"], ["1"]]
SELECT k, rank() OVER (ORDER BY sum(id)) r FROM t GROUP BY k HAVING sum(id) > 3
-- => [["k: string", "r: int"], [null, "1"], ["c", "2"], ["b", "3"]]
-- Keys.
SELECT n + id v, count(*) c FROM t GROUP BY id + n
-- => [["v: int", "c: bigint"], ["11", "1"], ["33", "1"], ["14", "1"], ["-2", "1"], ["36", "1"], [null, "1"]]
SELECT id * (n * 2) v, 3 < id w FROM t GROUP BY n * 2 * id, id > 3
-- => [["v: int", "w: boolean"], ["20", "false"], ["180", "false"], ["80", "true"], ["-70", "true"], ["360", "true"], [null, "false"]]
SELECT m + id v FROM t GROUP BY id + m
-- => [["v: decimal(13,2)"], ["2.25"], ["-0.50"], ["103.99"], ["5.01"], ["11.00"], [null]]
SELECT 'x' c, count(*) n FROM t WHERE false GROUP BY 1
-- => [["c: string", "n: bigint"]]
SELECT 5 c, count(*) n FROM t GROUP BY c
-- => [["c: int", "n: bigint"], ["5", "6"]]
SELECT 5 c, count(*) n FROM t GROUP BY 1
-- => [["c: int", "n: bigint"], ["5", "6"]]
SELECT k, count(*) FROM t GROUP BY 2
-- => error
SELECT k, count(*) FROM t GROUP BY -1
-- => error
SELECT k AS n, count(*) c FROM t GROUP BY n
-- => error
SELECT count(*) c FROM t GROUP BY (k, n)
-- => [["c: bigint"], ["1"], ["1"], ["1"], ["1"], ["1"], ["1"]]
SELECT k, count(*) c FROM t GROUP BY (k)
-- => [["k: string", "c: bigint"], ["a", "2"], ["b", "2"], ["c", "1"], [null, "1"]]
SELECT count(*) c FROM t GROUP BY struct(k, n)
-- => [["c: bigint"], ["1"], ["1"], ["1"], ["1"], ["1"], ["1"]]
SELECT struct(k, n) z, count(*) c FROM t GROUP BY ROLLUP(struct(k, n))
-- => [["z: struct<k:string,n:int>", "c: bigint"], ["{a, 10}", "1"], [null, "6"], ["{a, null}", "1"], ["{b, 30}", "1"], ["{null, 10}", "1"], ["{b, -7}", "1"], ["{c, 30}", "1"]]
SELECT r.f, count(*) c FROM a GROUP BY r
-- => [["f: int", "c: bigint"], ["1", "1"], [null, "1"], [null, "1"]]
SELECT k, n + 1 z, count(*) c FROM t GROUP BY ALL
-- => [["k: string", "z: int", "c: bigint"], ["a", "11", "1"], ["b", "31", "1"], ["b", "-6", "1"], ["c", "31", "1"], ["a", null, "1"], [null, "11", "1"]]
SELECT 1 z, count(*) c FROM t WHERE false GROUP BY ALL
-- => [["z: int", "c: bigint"]]
SELECT 1 z FROM t GROUP BY ALL
-- => [["z: int"], ["1"]]
SELECT id + count(*) z FROM t GROUP BY ALL
-- => error
SELECT id, id + count(*) z FROM t GROUP BY ALL
-- => [["id: int", "z: bigint"], ["1", "2"], ["2", "3"], ["3", "4"], ["4", "5"], ["5", "6"], ["6", "7"]]
SELECT all, count(*) c FROM (SELECT k all, id FROM t) GROUP BY all
-- => [["all: string", "c: bigint"], ["a", "2"], ["b", "2"], ["c", "1"], [null, "1"]]
SELECT count(*) c FROM (SELECT k all, id FROM t) GROUP BY all
-- => [["c: bigint"], ["2"], ["2"], ["1"], ["1"]]
SELECT k, count(*) c FROM t GROUP BY ALL ORDER BY ALL DESC NULLS FIRST
-- => [["k: string", "c: bigint"], [null, "1"], ["c", "1"], ["b", "2"], ["a", "2"]]
SELECT count(*) c FROM t GROUP BY all.k
-- => error
-- Grouping sets.
SELECT k, n, sum(id) v FROM t GROUP BY GROUPING SETS ((1), (n), (k, 2))
-- => [["k: string", "n: int", "v: bigint"], ["a", "10", "1"], ["b", "30", "3"], ["b", "-7", "5"], ["c", "30", "6"], ["a", null, "3"], [null, "10", "5"], [null, null, "2"], ["a", null, "2"], ["b", null, "8"], [null, "30", "9"], [null, null, "4"], [null, "10", "4"], [null, "-7", "5"], ["c", null, "6"]]
SELECT k, n, sum(id) v, grouping_id() g FROM t GROUP BY CUBE(1, 2)
-- => [["k: string", "n: int", "v: bigint", "g: bigint"], ["a", "10", "1", "0"], ["b", "30", "3", "0"], ["b", "-7", "5", "0"], ["c", "30", "6", "0"], ["a", null, "3", "1"], [null, "10", "5", "2"], [null, null, "21", "3"], ["a", null, "2", "0"], [null, null, "2", "2"], ["b", null, "8", "1"], [null, "30", "9", "2"], [null, "10", "4", "0"], [null, null, "4", "1"], [null, "-7", "5", "2"], ["c", null, "6", "1"]]
SELECT k, n, sum(id) v, grouping_id() g FROM t GROUP BY 1, 2 WITH ROLLUP
-- => [["k: string", "n: int", "v: bigint", "g: bigint"], ["a", "10", "1", "0"], ["b", "30", "3", "0"], ["b", "-7", "5", "0"], ["c", "30", "6", "0"], ["a", null, "3", "1"], [null, null, "21", "3"], ["a", null, "2", "0"], ["b", null, "8", "1"], [null, "10", "4", "0"], [null, null, "4", "1"], ["c", null, "6", "1"]]
SELECT k, n, sum(id) v, grouping_id() g FROM t GROUP BY k, ROLLUP(1, 2)
-- => [["k: string", "n: int", "v: bigint", "g: bigint"], ["a", "10", "1", "0"], ["b", "30", "3", "0"], ["b", "-7", "5", "0"], ["c", "30", "6", "0"], ["a", null, "3", "1"], ["a", null, "3", "1"], ["a", null, "2", "0"], ["b", null, "8", "1"], ["b", null, "8", "1"], [null, "10", "4", "0"], [null, null, "4", "1"], [null, null, "4", "1"], ["c", null, "6", "1"], ["c", null, "6", "1"]]
SELECT id + n z, count(*) v FROM t GROUP BY GROUPING SETS ((id + n), (n + id))
-- => [["z: int", "v: bigint"], ["11", "1"], ["11", "1"], ["33", "1"], ["33", "1"], ["14", "1"], ["14", "1"], ["-2", "1"], ["-2", "1"], ["36", "1"], ["36", "1"], [null, "1"], [null, "1"]]
SELECT k, count(*) v, grouping__id FROM t GROUP BY GROUPING SETS ((k), (K), (t.k), ())
-- => [["k: string", "v: bigint", "grouping__id: bigint"], ["a", "2", "0"], ["a", "2", "0"], ["a", "2", "0"], ["b", "2", "0"], ["b", "2", "0"], ["b", "2", "0"], ["c", "1", "0"], ["c", "1", "0"], ["c", "1", "0"], [null, "6", "1"], [null, "1", "0"], [null, "1", "0"], [null, "1", "0"]]
SELECT k, grouping(k) g, sum(id) v FROM t GROUP BY GROUPING SETS (k)
-- => [["k: string", "g: tinyint", "v: bigint"], ["a", "0", "3"], ["b", "0", "8"], ["c", "0", "6"], [null, "0", "4"]]
SELECT k, n, grouping_id(k, n) g FROM t GROUP BY GROUPING SETS ((k, n))
-- => [["k: string", "n: int", "g: bigint"], ["a", "10", "0"], ["b", "30", "0"], ["b", "-7", "0"], ["c", "30", "0"], ["a", null, "0"], [null, "10", "0"]]
SELECT k, grouping(k) g FROM t GROUP BY k GROUPING SETS ((k))
-- => [["k: string", "g: tinyint"], ["a", "0"], ["b", "0"], ["c", "0"], [null, "0"]]
SELECT k, n, grouping_id() g, count(*) c FROM t GROUP BY n, k GROUPING SETS ((k), (n), ())
-- => [["k: string", "n: int", "g: bigint", "c: bigint"], ["a", null, "2", "2"], [null, "10", "1", "2"], [null, null, "3", "6"], [null, null, "1", "1"], ["b", null, "2", "2"], [null, "30", "1", "2"], [null, null, "2", "1"], [null, "-7", "1", "1"], ["c", null, "2", "1"]]
SELECT k, n, count(*) c FROM t GROUP BY k, n GROUPING SETS (())
-- => [["k: string", "n: int", "c: bigint"], [null, null, "6"]]
SELECT k, count(*) c FROM t GROUP BY k GROUPING SETS ((n))
-- => [["k: string", "c: bigint"], [null, "2"], [null, "1"], [null, "2"], [null, "1"]]
SELECT sum(id) v FROM t WHERE id > 50 GROUP BY GROUPING SETS (())
-- => [["v: bigint"]]
SELECT count(*) v FROM t GROUP BY GROUPING SETS ((), ())
-- => [["v: bigint"], ["6"], ["6"]]
SELECT k, count(*) v FROM t WHERE id > 50 GROUP BY ROLLUP(k)
-- => [["k: string", "v: bigint"]]
SELECT k, count(*) v, grouping_id() g FROM t GROUP BY ROLLUP(k, k)
-- => [["k: string", "v: bigint", "g: bigint"], ["a", "2", "0"], ["a", "2", "0"], ["b", "2", "0"], ["b", "2", "0"], ["c", "1", "0"], ["c", "1", "0"], [null, "6", "1"], [null, "1", "0"], [null, "1", "0"]]
SELECT k, count(*) v, grouping_id() g FROM t GROUP BY k, K WITH CUBE
-- => [["k: string", "v: bigint", "g: bigint"], ["a", "2", "0"], ["a", "2", "0"], ["a", "2", "0"], ["b", "2", "0"], ["b", "2", "0"], ["b", "2", "0"], ["c", "1", "0"], ["c", "1", "0"], ["c", "1", "0"], [null, "6", "1"], [null, "1", "0"], [null, "1", "0"], [null, "1", "0"]]
SELECT k, n, count(*) v, grouping_id() g FROM t GROUP BY ROLLUP(k, n, t.k)
-- => [["k: string", "n: int", "v: bigint", "g: bigint"], ["a", "10", "1", "0"], ["a", "10", "1", "0"], ["b", "30", "1", "0"], ["b", "30", "1", "0"], ["b", "-7", "1", "0"], ["b", "-7", "1", "0"], ["c", "30", "1", "0"], ["c", "30", "1", "0"], ["a", null, "2", "1"], [null, null, "6", "3"], ["a", null, "1", "0"], ["a", null, "1", "0"], ["b", null, "2", "1"], [null, "10", "1", "0"], [null, "10", "1", "0"], [null, null, "1", "1"], ["c", null, "1", "1"]]
SELECT k, n, count(*) v, grouping_id() g FROM t GROUP BY CUBE((k, n), (k))
-- => [["k: string", "n: int", "v: bigint", "g: bigint"], ["a", "10", "1", "0"], ["a", "10", "1", "0"], ["b", "30", "1", "0"], ["b", "30", "1", "0"], ["b", "-7", "1", "0"], ["b", "-7", "1", "0"], ["c", "30", "1", "0"], ["c", "30", "1", "0"], ["a", null, "2", "1"], [null, null, "6", "3"], ["a", null, "1", "0"], ["a", null, "1", "0"], ["b", null, "2", "1"], [null, "10", "1", "0"], [null, "10", "1", "0"], [null, null, "1", "1"], ["c", null, "1", "1"]]
SELECT k, n, b, count(*) v, grouping_id() g FROM t GROUP BY b, ROLLUP(k), CUBE(n)
-- => [["k: string", "n: int", "b: boolean", "v: bigint", "g: bigint"], ["a", "10", "true", "1", "0"], ["b", "-7", "false", "1", "0"], ["c", "30", "true", "1", "0"], ["a", null, "true", "1", "1"], [null, "10", "true", "2", "2"], [null, null, "true", "3", "3"], ["a", null, "false", "1", "0"], ["a", null, "false", "1", "1"], [null, null, "false", "1", "2"], [null, null, "false", "2", "3"], ["b", "30", null, "1", "0"], ["b", null, null, "1", "1"], [null, "30", null, "1", "2"], [null, null, null, "1", "3"], [null, "10", "true", "1", "0"], [null, null, "true", "1", "1"], ["b", null, "false", "1", "1"], [null, "-7", "false", "1", "2"], ["c", null, "true", "1", "1"], [null, "30", "true", "1", "2"]]
SELECT k, n, count(*) v, grouping_id() g FROM t GROUP BY GROUPING SETS (ROLLUP(n, k), GROUPING SETS ((k), ()), CUBE(k))
-- => [["k: string", "n: int", "v: bigint", "g: bigint"], ["a", "10", "1", "0"], ["b", "30", "1", "0"], ["b", "-7", "1", "0"], ["c", "30", "1", "0"], [null, "10", "2", "1"], [null, null, "6", "3"], ["a", null, "2", "2"], [null, null, "6", "3"], ["a", null, "2", "2"], [null, null, "6", "3"], ["a", null, "1", "0"], [null, null, "1", "1"], [null, "30", "2", "1"], ["b", null, "2", "2"], ["b", null, "2", "2"], [null, "10", "1", "0"], [null, null, "1", "2"], [null, null, "1", "2"], [null, "-7", "1", "1"], ["c", null, "1", "2"], ["c", null, "1", "2"]]
SELECT k, n, count(*) v FROM t GROUP BY GROUPING SETS ((k, k), (n)), GROUPING SETS ((k), ())
-- => [["k: string", "n: int", "v: bigint"], ["a", "10", "1"], ["b", "30", "1"], ["b", "-7", "1"], ["c", "30", "1"], ["a", null, "2"], ["a", null, "2"], [null, "10", "2"], ["a", null, "1"], [null, null, "1"], ["b", null, "2"], ["b", null, "2"], [null, "30", "2"], [null, null, "1"], [null, null, "1"], [null, "10", "1"], [null, "-7", "1"], ["c", null, "1"], ["c", null, "1"]]
SELECT k, count(*) v FROM t GROUP BY ROLLUP(k) WITH ROLLUP
-- => error
SELECT n, sum(n) s, count(n) c FROM t GROUP BY ROLLUP(n)
-- => [["n: int", "s: bigint", "c: bigint"], ["10", "20", "2"], ["30", "60", "2"], ["-7", "-7", "1"], [null, "73", "5"], [null, null, "0"]]
SELECT id % 2 + 1 z, count(*) c FROM t GROUP BY CUBE(id % 2)
-- => [["z: int", "c: bigint"], ["2", "3"], ["1", "3"], [null, "6"]]
SELECT k, count(*) c FROM t GROUP BY CUBE(k) HAVING grouping(k) = 0 ORDER BY grouping_id(), k
-- => [["k: string", "c: bigint"], [null, "1"], ["a", "2"], ["b", "2"], ["c", "1"]]
SELECT k, grouping(k), grouping_id(k), grouping_id(), grouping__id FROM t GROUP BY CUBE(k)
-- => [["k: string", "grouping(k): tinyint", "grouping_id(k): bigint", "grouping_id(): bigint", "grouping__id: bigint"], ["a", "0", "0", "0", "0"], ["b", "0", "0", "0", "0"], ["c", "0", "0", "0", "0"], [null, "1", "1", "1", "1"], [null, "0", "0", "0", "0"]]
SELECT k, rank() OVER (PARTITION BY grouping(k) ORDER BY sum(id)) r FROM t GROUP BY ROLLUP(k)
-- => [["k: string", "r: int"], ["a", "1"], [null, "2"], ["c", "3"], ["b", "4"], [null, "1"]]
SELECT k, grouping(k) FROM t GROUP BY k
-- => error
SELECT 1 one, count(*) c FROM t GROUP BY ROLLUP(1)
-- => [["one: int", "c: bigint"], ["1", "6"], [null, "6"]]
SELECT k, count(DISTINCT n) c, count(*) FILTER (WHERE k = 'a') f FROM t GROUP BY CUBE(k) HAVING k IS NULL
-- => [["k: string", "c: bigint", "f: bigint"], [null, "3", "2"], [null, "1", "0"]]
SELECT x, count(*) c FROM t GROUP BY ROLLUP(x)
-- => [["x: double", "c: bigint"], ["1.5", "1"], ["0.0", "2"], ["1.0E20", "1"], [null, "6"], ["NaN", "1"], [null, "1"]]
-- Aliases that later items use.
SELECT id * 2 AS id, id + 1 AS q FROM t
-- => [["id: int", "q: int"], ["2", "2"], ["4", "3"], ["6", "4"], ["8", "5"], ["10", "6"], ["12", "7"]]
SELECT k, sum(id) s, s + 1 p, max(n) + s q FROM t GROUP BY k HAVING p > 4
-- => [["k: string", "s: bigint", "p: bigint", "q: bigint"], ["b", "8", "9", "38"], ["c", "6", "7", "36"], [null, "4", "5", "14"]]
SELECT 1 p, 2 p, p + 1
-- => error
SELECT named_struct('f', 1) p, p.f + 1 q
-- => [["p: struct<f:int>", "q: int"], ["{1}", "2"]]
SELECT id p, (SELECT max(w) FROM u WHERE w < p) FROM t
-- => error
SELECT w, z FROM u, LATERAL (SELECT 100 w2, w2 + w z)
-- => [["w: int", "z: int"], ["1", "101"], ["2", "102"], [null, null], ["4", "104"], ["30", "130"]]
SELECT z FROM u, LATERAL (SELECT 100 w, w + 1 z)
-- => [["z: int"], ["101"], ["101"], ["101"], ["101"], ["101"]]
-- Windows of time.
SELECT session_window, count(*) c FROM t GROUP BY session_window(timestamp(d), INTERVAL 30 DAYS)
-- => error
SELECT window_time(window) e, c FROM (SELECT window, count(*) c FROM t GROUP BY window(timestamp_seconds(id), '4 seconds', '2 seconds'))
-- => [["e: timestamp", "c: bigint"], ["1970-01-01 00:00:03.999999", "3"], ["1970-01-01 00:00:01.999999", "1"], ["1970-01-01 00:00:05.999999", "4"], ["1970-01-01 00:00:07.999999", "3"], ["1970-01-01 00:00:09.999999", "1"]]
SELECT window.end e, sum(c) c FROM (SELECT window w, count(*) c FROM t GROUP BY window(timestamp_seconds(id), '2 seconds')) GROUP BY window(w, '4 seconds')
-- => [["e: timestamp", "c: bigint"], ["1970-01-01 00:00:04", "3"], ["1970-01-01 00:00:08", "3"]]
SELECT window_time(d) FROM t
-- => error
-- Sorting by what is not selected.
SELECT k FROM t GROUP BY k, n ORDER BY n, k
-- => [["k: string"], ["a"], ["b"], [null], ["a"], ["b"], ["c"]]
SELECT count(*) c FROM t GROUP BY n % 3 ORDER BY n % 3
-- => [["c: bigint"], ["1"], ["1"], ["2"], ["2"]]
SELECT max(id) FROM t GROUP BY k ORDER BY max(id) - min(id), max(id)
-- => [["max(id): int"], ["4"], ["6"], ["2"], ["5"]]
SELECT id FROM t ORDER BY max(id)
-- => error
SELECT t.id FROM t JOIN a ON a.id = t.id + 1 ORDER BY id DESC
-- => [["id: int"], ["2"], ["1"]]
SELECT t.id, a.id FROM t JOIN a ON a.id = t.id + 1 ORDER BY a.id DESC
-- => [["id: int", "id: int"], ["2", "3"], ["1", "2"]]
SELECT id n, n id FROM t ORDER BY n DESC
-- => [["n: int", "id: int"], ["6", "30"], ["5", "-7"], ["4", "10"], ["3", "30"], ["2", null], ["1", "10"]]
SELECT DISTINCT k, n FROM t ORDER BY t.k, n + 1
-- => [["k: string", "n: int"], [null, "10"], ["a", null], ["a", "10"], ["b", "-7"], ["b", "30"], ["c", "30"]]
SELECT DISTINCT * FROM u ORDER BY u.w
-- => [["k: string", "w: int"], ["c", null], ["a", "1"], ["a", "2"], [null, "4"], ["z", "30"]]
SELECT id, rank() OVER (ORDER BY n) r FROM t ORDER BY r, x
-- => [["id: int", "r: int"], ["2", "1"], ["5", "2"], ["4", "3"], ["1", "3"], ["6", "5"], ["3", "5"]]
SELECT * FROM u ORDER BY ALL
-- => [["k: string", "w: int"], [null, "4"], ["a", "1"], ["a", "2"], ["c", null], ["z", "30"]]
SELECT id FROM t ORDER BY NULL, 'a', true, 1.0, 2L, id DESC
-- => [["id: int"], ["6"], ["5"], ["4"], ["3"], ["2"], ["1"]]
SELECT id FROM t ORDER BY (1) DESC
-- => [["id: int"], ["6"], ["5"], ["4"], ["3"], ["2"], ["1"]]
SELECT id FROM a ORDER BY l DESC NULLS FIRST, r
-- => [["id: int"], ["3"], ["1"], ["2"]]
SELECT id FROM t ORDER BY x DESC, id
-- => [["id: int"], ["3"], ["6"], ["1"], ["2"], ["5"], ["4"]]
SELECT k, sum(id) FROM t GROUP BY k HAVING `sum(id)` > 4
-- => [["k: string", "sum(id): bigint"], ["b", "8"], ["c", "6"]]
-- Aggregates.
SELECT count(DISTINCT k), sum(DISTINCT n), avg(DISTINCT n), max(DISTINCT id), count(DISTINCT n) FILTER (WHERE b), sum(DISTINCT 1) FROM t
-- => [["count(DISTINCT k): bigint", "sum(DISTINCT n): bigint", "avg(DISTINCT n): double", "max(DISTINCT id): int", "count(DISTINCT n) FILTER (WHERE b): bigint", "sum(DISTINCT 1): bigint"], ["3", "33", "11.0", "6", "2", "1"]]
SELECT count(DISTINCT n) FILTER (WHERE id > 2) c FROM t GROUP BY k
-- => [["c: bigint"], ["0"], ["2"], ["1"], ["1"]]
SELECT sum(DISTINCT n) s, count(*) c FROM t WHERE false
-- => [["s: bigint", "c: bigint"], [null, "0"]]
SELECT sum(DISTINCT x) s, count(DISTINCT x) c, count(DISTINCT l) e FROM t JOIN a USING (id) WHERE id < 3
-- => [["s: double", "c: bigint", "e: bigint"], ["1.5", "2", "2"]]
SELECT sum(1), count(NULL), max(NULL), sum(NULL), avg(NULL), first(NULL) FROM t
-- => [["sum(1): bigint", "count(NULL): bigint", "max(NULL): void", "sum(NULL): double", "avg(NULL): double", "first(NULL): void"], ["6", "0", null, null, null, null]]
SELECT 1 FROM t GROUP BY NULL
-- => [["1: int"], ["1"]]
SELECT count(*) c FROM t WHERE false GROUP BY 'a', 1 + 1
-- => [["c: bigint"]]
SELECT count(*) c FROM (SELECT DISTINCT 1 FROM t WHERE false)
-- => [["c: bigint"], ["0"]]
SELECT count(*) c FROM (SELECT 1 FROM t HAVING max(id) > 9)
-- => [["c: bigint"], ["0"]]
SELECT count(*) c FROM (SELECT 1 one, max(id) FROM t WHERE false)
-- => [["c: bigint"], ["1"]]
SELECT one FROM (SELECT 1 one, count(*) FROM t) WHERE false
-- => [["one: int"]]
SELECT k, max(id) + min(id) FROM t GROUP BY k HAVING k IS NULL OR NOT max(id) > 2
-- => [["k: string", "(max(id) + min(id)): int"], ["a", "3"], [null, "8"]]
SELECT l, count(*) c FROM a GROUP BY l
-- => [["l: array<int>", "c: bigint"], ["[3, null, 1, 3]", "1"], ["[]", "1"], [null, "1"]]
SELECT l[0] v, count(*) c FROM a GROUP BY l[0]
-- => [["v: int", "c: bigint"], ["3", "1"], [null, "2"]]
SELECT transform(l, x -> x + 1) v, count(*) c FROM a GROUP BY transform(l, x -> x + 1)
-- => [["v: array<int>", "c: bigint"], ["[4, null, 2, 4]", "1"], ["[]", "1"], [null, "1"]]
SELECT transform(l, x -> x + 1) v, count(*) c FROM a GROUP BY 1
-- => [["v: array<int>", "c: bigint"], ["[4, null, 2, 4]", "1"], ["[]", "1"], [null, "1"]]
SELECT transform(l, x -> x + id) v FROM a GROUP BY l, id
-- => [["v: array<int>"], ["[4, null, 2, 4]"], ["[]"], [null]]
SELECT transform(collect_list(id), x -> x + max(id)) v FROM a WHERE id = 1
-- => [["v: array<int>"], ["[2]"]]
SELECT filter(array(1, 5), x -> x > (SELECT 2)) v
-- => [["v: array<int>"], ["[5]"]]
SELECT id, transform(array(1), x -> x + w) v FROM t, LATERAL (SELECT transform(array(1), y -> y + id)[0] w)
-- => [["id: int", "v: array<int>"], ["1", "[3]"], ["2", "[4]"], ["3", "[5]"], ["4", "[6]"], ["5", "[7]"], ["6", "[8]"]]
SELECT id FROM a WHERE EXISTS (SELECT 1 FROM u WHERE exists(l, x -> x = w))
-- => [["id: int"], ["1"]]
SELECT id FROM a WHERE EXISTS (SELECT 1 FROM u WHERE r.f = w AND m['p'] = 1)
-- => [["id: int"], ["1"]]
SELECT n IS NULL v, NOT (n IS NULL) w, count(*) c FROM t GROUP BY n IS NULL
-- => [["v: boolean", "w: boolean", "c: bigint"], ["false", "true", "5"], ["true", "false", "1"]]
SELECT CASE WHEN id > 2 THEN k END v, upper(CASE WHEN id > 2 THEN k END) w FROM t GROUP BY CASE WHEN id > 2 THEN k END
-- => [["v: string", "w: string"], ["b", "B"], ["c", "C"], [null, null]]
SELECT x + 1 v FROM t GROUP BY x
-- => [["v: double"], ["2.5"], ["1.0"], ["1.0E20"], ["NaN"], [null]]
SELECT 2 two, max(id) % 2 v, substr(k, 1, 1) z, 1 one FROM t GROUP BY 1, 3, 4
-- => [["two: int", "v: int", "z: string", "one: int"], ["2", "0", "a", "1"], ["2", "1", "b", "1"], ["2", "0", "c", "1"], ["2", "0", null, "1"]]
SELECT 1 one, lag(max(id), 1) OVER (ORDER BY k) v, ntile(1) OVER (ORDER BY k) w FROM t GROUP BY 1, k
-- => [["one: int", "v: int", "w: int"], ["1", null, "1"], ["1", "4", "1"], ["1", "2", "1"], ["1", "5", "1"]]
SELECT k, k j, count(*) c FROM t GROUP BY k, k, 2
-- => [["k: string", "j: string", "c: bigint"], ["a", "a", "2"], ["b", "b", "2"], ["c", "c", "1"], [null, null, "1"]]
SELECT k, (SELECT max(w) FROM u) v FROM t GROUP BY k
-- => [["k: string", "v: int"], ["a", "30"], ["b", "30"], ["c", "30"], [null, "30"]]
SELECT k, (SELECT max(w) FROM u WHERE u.k = t.k) v FROM t GROUP BY k, (SELECT max(w) FROM u WHERE u.k = t.k)
-- => [["k: string", "v: int"], ["a", "2"], ["b", null], [null, null], ["c", null]]
SELECT count(*) + (SELECT max(w) FROM u) v FROM t HAVING v > (SELECT 1)
-- => [["v: bigint"], ["36"]]
-- FILTER, ALL, and aliases as keys.
SELECT 'f', max(struct(id)), approx_count_distinct(id) FILTER (WHERE n > 0) FROM t WHERE id = 0 GROUP BY 1
-- => [["f: string", "max(struct(id)): struct<id:int>", "approx_count_distinct(id) FILTER (WHERE (n > 0)): bigint"]]
SELECT id + 1 + 1 v, count(n) FILTER (WHERE n IN (10, 30)) c FROM t GROUP BY id + 1
-- => [["v: int", "c: bigint"], ["3", "1"], ["4", "0"], ["5", "1"], ["6", "1"], ["7", "0"], ["8", "1"]]
SELECT 1 + id + 1 v FROM t GROUP BY id + 1
-- => [["v: int"], ["3"], ["4"], ["5"], ["6"], ["7"], ["8"]]
SELECT k, count(DISTINCT n) FILTER (WHERE id > 1) a, count(DISTINCT n) FILTER (WHERE id < 4) b, sum(DISTINCT m) c, avg(x) FILTER (WHERE b) d FROM t GROUP BY k
-- => [["k: string", "a: bigint", "b: bigint", "c: decimal(14,2)", "d: double"], ["a", "0", "1", "-1.25", "1.5"], ["b", "2", "1", "0.01", null], ["c", "1", "0", "5.00", "1.0E20"], [null, "1", "0", "99.99", null]]
SELECT count(DISTINCT 1) a, count(DISTINCT 1, 2) b, count(DISTINCT 1) FILTER (WHERE false) c, count(DISTINCT NULL) d FROM t
-- => [["a: bigint", "b: bigint", "c: bigint", "d: bigint"], ["1", "1", "0", "0"]]
SELECT count(DISTINCT n) a, sum(n) b, count(*) c, min(id) d FROM t WHERE false
-- => [["a: bigint", "b: bigint", "c: bigint", "d: int"], ["0", null, "0", null]]
SELECT first(n) FILTER (WHERE id = 2) a, last(k) FILTER (WHERE id < 5) b, collect_list(id) FILTER (WHERE b) c, max(x) FILTER (WHERE id < 3) d FROM t
-- => [["a: int", "b: string", "c: array<int>", "d: double"], [null, null, "[1, 4, 6]", "1.5"]]
SELECT k, sum(id) s FROM t GROUP BY k HAVING sum(id) FILTER (WHERE b) > 1
-- => [["k: string", "s: bigint"], ["c", "6"], [null, "4"]]
SELECT sum(id) FILTER (WHERE sum(id) > 1) FROM t
-- => error
SELECT k j, sum(id) s FROM t GROUP BY ALL HAVING s > 3 ORDER BY ALL
-- => [["j: string", "s: bigint"], [null, "4"], ["b", "8"], ["c", "6"]]
SELECT *, count(*) FROM u GROUP BY ALL
-- => [["k: string", "w: int", "count(1): bigint"], ["a", "1", "1"], ["a", "2", "1"], ["z", "30", "1"], ["c", null, "1"], [null, "4", "1"]]
SELECT k, (SELECT max(w) FROM u) z, count(*) c FROM t GROUP BY ALL
-- => [["k: string", "z: int", "c: bigint"], ["a", "30", "2"], ["b", "30", "2"], ["c", "30", "1"], [null, "30", "1"]]
SELECT (SELECT count(*) FROM u WHERE u.k = t.k) z, count(*) c FROM t GROUP BY ALL
-- => [["z: bigint", "c: bigint"], ["2", "2"], ["0", "3"], ["1", "1"]]
SELECT count(*) c FROM t WHERE false GROUP BY ALL
-- => [["c: bigint"], ["0"]]
SELECT id all FROM t GROUP BY all ORDER BY all DESC
-- => [["all: int"], ["6"], ["5"], ["4"], ["3"], ["2"], ["1"]]
SELECT k, n FROM t UNION SELECT k, w FROM u ORDER BY ALL DESC
-- => [["k: string", "n: int"], ["z", "30"], ["c", "30"], ["c", null], ["b", "30"], ["b", "-7"], ["a", "10"], ["a", "2"], ["a", "1"], ["a", null], [null, "10"], [null, "4"]]
SELECT id FROM (SELECT id, -id all FROM t) ORDER BY all
-- => [["id: int"], ["6"], ["5"], ["4"], ["3"], ["2"], ["1"]]
SELECT k, count(*) c FROM t GROUP BY 1, 1 ORDER BY 2 DESC, 1
-- => [["k: string", "c: bigint"], ["a", "2"], ["b", "2"], [null, "1"], ["c", "1"]]
SELECT k, 1 FROM t GROUP BY 1, 2
-- => [["k: string", "1: int"], ["a", "1"], ["b", "1"], ["c", "1"], [null, "1"]]
SELECT k, 1 one, sum(id) s FROM t GROUP BY k, 1 + 0
-- => [["k: string", "one: int", "s: bigint"], ["a", "1", "3"], ["b", "1", "8"], ["c", "1", "6"], [null, "1", "4"]]
SELECT k j, count(*) c FROM t GROUP BY upper(j), j
-- => [["j: string", "c: bigint"], ["a", "2"], ["b", "2"], ["c", "1"], [null, "1"]]
SELECT n j, n + 1 j, count(*) c FROM t GROUP BY j
-- => [["j: int", "j: int", "c: bigint"], ["10", "11", "2"], ["30", "31", "2"], ["-7", "-6", "1"], [null, null, "1"]]
SELECT k, sum(id) FROM t GROUP BY k WITH ROLLUP HAVING grouping__id = 1
-- => [["k: string", "sum(id): bigint"], [null, "21"]]
SELECT k j, sum(id) s FROM t GROUP BY CUBE(j) HAVING j IS NULL
-- => [["j: string", "s: bigint"], [null, "21"], [null, "4"]]
SELECT k j, n, sum(id) s FROM t GROUP BY j, n GROUPING SETS (j, n) HAVING j IS NOT NULL
-- => [["j: string", "n: int", "s: bigint"], ["a", null, "3"], ["b", null, "8"], ["c", null, "6"]]
SELECT id + n v, n, sum(id - n) s FROM t GROUP BY id + n, n WITH CUBE
-- => [["v: int", "n: int", "s: bigint"], ["11", "10", "-9"], ["33", "30", "-27"], ["14", "10", "-6"], ["-2", "-7", "12"], ["36", "30", "-24"], ["11", null, "-9"], [null, "10", "-15"], [null, null, "-54"], [null, null, null], [null, null, null], [null, null, null], ["33", null, "-27"], [null, "30", "-51"], ["14", null, "-6"], ["-2", null, "12"], [null, "-7", "12"], ["36", null, "-24"]]
SELECT count(*) c FROM t GROUP BY k GROUPING SETS (()), n
-- => error
SELECT k, n, count(*) c FROM t GROUP BY GROUPING SETS (((k)), ((k), (n)))
-- => [["k: string", "n: int", "c: bigint"], ["a", "10", "1"], ["b", "30", "1"], ["b", "-7", "1"], ["c", "30", "1"], ["a", null, "2"], ["a", null, "1"], ["b", null, "2"], [null, null, "1"], [null, "10", "1"], ["c", null, "1"]]
SELECT k, n, count(*) c FROM t GROUP BY GROUPING SETS (GROUPING SETS ((k, n), GROUPING SETS (k)))
-- => [["k: string", "n: int", "c: bigint"], ["a", "10", "1"], ["b", "30", "1"], ["b", "-7", "1"], ["c", "30", "1"], ["a", null, "2"], ["a", null, "1"], ["b", null, "2"], [null, "10", "1"], [null, null, "1"], ["c", null, "1"]]
SELECT sum(id) s FROM t GROUP BY GROUPING SETS ((), GROUPING SETS ((), GROUPING SETS (())))
-- => [["s: bigint"], ["21"], ["21"], ["21"]]
SELECT DISTINCT k FROM t GROUP BY CUBE(k, n)
-- => [["k: string"], ["a"], ["b"], ["c"], [null]]
SELECT * FROM (SELECT k, n, count(*) c FROM t GROUP BY ROLLUP(k, n)) WHERE k IS NULL AND n IS NULL
-- => [["k: string", "n: int", "c: bigint"], [null, null, "6"], [null, null, "1"]]
SELECT r, l, count(*) c FROM a GROUP BY CUBE(r, l)
-- => [["r: struct<f:int,g:string>", "l: array<int>", "c: bigint"], ["{1, one}", "[3, null, 1, 3]", "1"], ["{1, one}", null, "1"], [null, "[3, null, 1, 3]", "1"], [null, null, "3"], [null, "[]", "1"], [null, null, "1"], [null, "[]", "1"], ["{null, three}", null, "1"], ["{null, three}", null, "1"], [null, null, "1"]]
SELECT k FROM t GROUP BY ()
-- => error
SELECT 1 p, p + 1 q FROM t GROUP BY k
-- => [["p: int", "q: int"], ["1", "2"], ["1", "2"], ["1", "2"], ["1", "2"]]
SELECT k p, upper(p) q, count(*) c, c + 1 d FROM t GROUP BY k ORDER BY q
-- => [["p: string", "q: string", "c: bigint", "d: bigint"], [null, null, "1", "2"], ["a", "A", "2", "3"], ["b", "B", "2", "3"], ["c", "C", "1", "2"]]
SELECT id p, p + 1 p2 FROM t WHERE p > 1
-- => error
SELECT 1 K, k FROM u
-- => [["K: int", "k: string"], ["1", "a"], ["1", "a"], ["1", "c"], ["1", null], ["1", "z"]]
SELECT named_struct('w', 7) u, u.w FROM u
-- => [["u: struct<w:int>", "w: int"], ["{7}", "1"], ["{7}", "2"], ["{7}", null], ["{7}", "4"], ["{7}", "30"]]
SELECT id IN (SELECT w FROM u) p, NOT p q FROM t
-- => [["p: boolean", "q: boolean"], ["true", "false"], ["true", "false"], ["false", "true"], ["true", "false"], ["false", "true"], ["false", "true"]]
SELECT (SELECT 1) p, p + 1 q, p IN (SELECT 1) r
-- => [["p: int", "q: int", "r: boolean"], ["1", "2", "true"]]
SELECT * FROM u, LATERAL (SELECT 1 k, k z)
-- => [["k: string", "w: int", "k: int", "z: int"], ["a", "1", "1", "1"], ["a", "2", "1", "1"], ["c", null, "1", "1"], [null, "4", "1", "1"], ["z", "30", "1", "1"]]
SELECT id FROM t WHERE id IN (SELECT w + 1 z FROM u GROUP BY z)
-- => [["id: int"], ["2"], ["3"], ["5"]]
SELECT id, (SELECT max(w) id FROM u HAVING id > 3) z FROM t
-- => [["id: int", "z: int"], ["1", "30"], ["2", "30"], ["3", "30"], ["4", "30"], ["5", "30"], ["6", "30"]]
SELECT id FROM t WHERE id IN (SELECT -w id FROM u GROUP BY id)
-- => [["id: int"]]
-- Sessions, and the name of an item that reads another.
SELECT id + 1 AS p, p * 2 AS q, q + p FROM t
-- => [["p: int", "q: int", "(lateralAliasReference(q) + lateralAliasReference(p)): int"], ["2", "4", "6"], ["3", "6", "9"], ["4", "8", "12"], ["5", "10", "15"], ["6", "12", "18"], ["7", "14", "21"]]
SELECT session_window.start s, session_window.end e, count(*) c FROM (SELECT timestamp_seconds(id * id) ts FROM t) GROUP BY session_window(ts, '5 seconds')
-- => [["s: timestamp", "e: timestamp", "c: bigint"], ["1970-01-01 00:00:01", "1970-01-01 00:00:14", "3"], ["1970-01-01 00:00:16", "1970-01-01 00:00:21", "1"], ["1970-01-01 00:00:25", "1970-01-01 00:00:30", "1"], ["1970-01-01 00:00:36", "1970-01-01 00:00:41", "1"]]
SELECT k, session_window, count(*) c FROM (SELECT k, timestamp_seconds(n) ts FROM t) GROUP BY k, session_window(ts, '1 minute')
-- => [["k: string", "session_window: struct<start:timestamp,end:timestamp>", "c: bigint"], [null, "{1970-01-01 00:00:10, 1970-01-01 00:01:10}", "1"], ["a", "{1970-01-01 00:00:10, 1970-01-01 00:01:10}", "1"], ["b", "{1969-12-31 23:59:53, 1970-01-01 00:01:30}", "2"], ["c", "{1970-01-01 00:00:30, 1970-01-01 00:01:30}", "1"]]
SELECT k, session_window(ts, '2 seconds'), sum(id) c FROM (SELECT id, k, timestamp_seconds(id) ts FROM t) GROUP BY session_window(ts, '2 seconds'), k
-- => [["k: string", "session_window: struct<start:timestamp,end:timestamp>", "c: bigint"], [null, "{1970-01-01 00:00:04, 1970-01-01 00:00:06}", "4"], ["a", "{1970-01-01 00:00:01, 1970-01-01 00:00:04}", "3"], ["b", "{1970-01-01 00:00:03, 1970-01-01 00:00:07}", "8"], ["c", "{1970-01-01 00:00:06, 1970-01-01 00:00:08}", "6"]]
SELECT session_window, count(*) c FROM t GROUP BY session_window(timestamp_seconds(id * 10), CASE WHEN id = 1 THEN '35 seconds' WHEN id = 5 THEN '-1 second' WHEN id < 6 THEN '1 second' END)
-- => [["session_window: struct<start:timestamp,end:timestamp>", "c: bigint"], ["{1970-01-01 00:00:10, 1970-01-01 00:00:45}", "4"]]
SELECT session_window, count(*) c FROM t GROUP BY session_window(d, '1 day')
-- => [["session_window: struct<start:timestamp,end:timestamp>", "c: bigint"], ["{1969-12-31 00:00:00, 1970-01-01 00:00:00}", "1"], ["{2020-01-31 00:00:00, 2020-02-02 00:00:00}", "2"], ["{2020-02-29 00:00:00, 2020-03-01 00:00:00}", "1"], ["{2021-12-31 00:00:00, 2022-01-01 00:00:00}", "1"]]
SELECT session_window, count(*) c FROM t GROUP BY session_window(timestamp(d), '1 month')
-- => [["session_window: struct<start:timestamp,end:timestamp>", "c: bigint"], ["{1969-12-31 00:00:00, 1970-01-31 00:00:00}", "1"], ["{2020-01-31 00:00:00, 2020-03-29 00:00:00}", "3"], ["{2021-12-31 00:00:00, 2022-01-31 00:00:00}", "1"]]
SELECT id, session_window(timestamp(d), '2 days') FROM t
-- => [["id: int", "session_window: struct<start:timestamp,end:timestamp>"], ["1", "{2020-01-31 00:00:00, 2020-02-02 00:00:00}"], ["2", "{2020-02-29 00:00:00, 2020-03-02 00:00:00}"], ["4", "{2021-12-31 00:00:00, 2022-01-02 00:00:00}"], ["5", "{1969-12-31 00:00:00, 1970-01-02 00:00:00}"], ["6", "{2020-02-01 00:00:00, 2020-02-03 00:00:00}"]]
