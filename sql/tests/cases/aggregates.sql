SELECT k, count(*), count(n), count(DISTINCT n), sum(n), avg(n), sum(m), avg(m), min(x), max(x), min(d), max(b), sum(x), sum(DISTINCT n), avg(DISTINCT n), mean(id) FROM t GROUP BY k
-- => [["k: string", "count(1): bigint", "count(n): bigint", "count(DISTINCT n): bigint", "sum(n): bigint", "avg(n): double", "sum(m): decimal(14,2)", "avg(m): decimal(8,6)", "min(x): double", "max(x): double", "min(d): date", "max(b): boolean", "sum(x): double", "sum(DISTINCT n): bigint", "avg(DISTINCT n): double", "mean(id): double"], ["a", "2", "1", "1", "10", "10.0", "-1.25", "-0.625000", "-0.0", "1.5", "2020-01-31", "true", "1.5", "10", "10.0", "1.5"], ["b", "2", "2", "2", "23", "11.5", "0.01", "0.010000", "0.0", "NaN", "1969-12-31", "false", "NaN", "23", "11.5", "4.0"], ["c", "1", "1", "1", "30", "30.0", "5.00", "5.000000", "1.0E20", "1.0E20", "2020-02-01", "true", "1.0E20", "30", "30.0", "6.0"], [null, "1", "1", "1", "10", "10.0", "99.99", "99.990000", null, null, "2021-12-31", "true", null, "10", "10.0", "4.0"]]
SELECT count(*), sum(n), avg(m), max(k), first(k), collect_set(k), stddev(n), corr(n, id), percentile(n, 0.5), count_if(b), bool_or(b), skewness(n), max_by(k, n), mode(k), bit_or(n) FROM t WHERE id > 9
-- => [["count(1): bigint", "sum(n): bigint", "avg(m): decimal(8,6)", "max(k): string", "first(k): string", "collect_set(k): array<string>", "stddev(n): double", "corr(n, id): double", "percentile(n, 0.5, 1): double", "count_if(b): bigint", "bool_or(b): boolean", "skewness(n): double", "max_by(k, n): string", "mode(k): string", "bit_or(n): int"], ["0", null, null, null, null, "[]", null, null, null, "0", null, null, null, null, null]]
SELECT k, stddev(n), stddev_pop(n), variance(id), corr(id, n), covar_pop(id, n), covar_samp(id, n), skewness(id), kurtosis(id), median(n), percentile_approx(n, 0.5) FROM t GROUP BY k
-- => [["k: string", "stddev(n): double", "stddev_pop(n): double", "variance(id): double", "corr(id, n): double", "covar_pop(id, n): double", "covar_samp(id, n): double", "skewness(id): double", "kurtosis(id): double", "median(n): double", "percentile_approx(n, 0.5, 10000): int"], ["a", null, "0.0", "0.5", null, "0.0", null, "0.0", "-2.0", "10.0", "10"], ["b", "26.16295090390226", "18.5", "2.0", "-1.0", "-18.5", "-37.0", "0.0", "-2.0", "11.5", "-7"], [null, null, "0.0", null, null, "0.0", null, null, null, "10.0", "10"], ["c", null, "0.0", null, null, "0.0", null, null, null, "30.0", "30"]]
SELECT regr_slope(n, id), regr_intercept(n, id), regr_r2(n, id), regr_count(n, id), regr_avgx(n, id), regr_sxy(n, id), bit_and(n), bit_xor(id), every(b), some(b), mode(b), approx_count_distinct(k), try_sum(n), try_avg(n) FROM t
-- => [["regr_slope(n, id): double", "regr_intercept(n, id): double", "regr_r2(n, id): double", "regr_count(n, id): bigint", "regr_avgx(n, id): double", "regr_sxy(n, id): double", "bit_and(n): int", "bit_xor(id): int", "every(b): boolean", "some(b): boolean", "mode(b): boolean", "approx_count_distinct(k): bigint", "try_sum(n): bigint", "try_avg(n): double"], ["0.5135135135135132", "12.64864864864865", "0.003969388428298104", "5", "3.8", "7.599999999999994", "8", "7", "false", "true", "true", "3", "73", "14.6"]]
SELECT first(n) a, last(k) b, first(k, true) c, last(x) IGNORE NULLS d, any_value(id) e, min_by(k, m), max_by(d, m), sum(n) FILTER (WHERE b), count(*) FILTER (WHERE x > 0) f, collect_list(n) FILTER (WHERE id > 2) g, sort_array(collect_set(x)) h FROM t
-- => [["a: int", "b: string", "c: string", "d: double", "e: int", "min_by(k, m): string", "max_by(d, m): date", "sum(n) FILTER (WHERE b): bigint", "f: bigint", "g: array<int>", "h: array<double>"], ["10", "c", "a", "1.0E20", "1", "a", "2021-12-31", "50", "3", "[30, 10, -7, 30]", "[-0.0, 1.5, 1.0E20, NaN]"]]
SELECT x, count(*) FROM t GROUP BY x
-- => [["x: double", "count(1): bigint"], ["1.5", "1"], ["0.0", "2"], ["1.0E20", "1"], ["NaN", "1"], [null, "1"]]
SELECT count(DISTINCT x), count(DISTINCT k, n), sum(v), max(v), min(double('inf')), max(double('-inf')) FROM t, (SELECT 9223372036854775807L v)
-- => [["count(DISTINCT x): bigint", "count(DISTINCT k, n): bigint", "sum(v): bigint", "max(v): bigint", "min(inf): double", "max(-inf): double"], ["4", "4", "-6", "9223372036854775807", "Infinity", "-Infinity"]]
SELECT sum(v) FROM VALUES (99999999999999999999999999999999999999), (1) AS t(v)
-- => [["sum(v): decimal(38,0)"], [null]]
SELECT n + 1 AS p, count(*) c FROM t GROUP BY n + 1 HAVING max(id) > 3 ORDER BY c DESC, p
-- => [["p: int", "c: bigint"], ["11", "2"], ["31", "2"], ["-6", "1"]]
SELECT (n + 1) * 2 v, sum(id) AS s FROM t GROUP BY n + 1 ORDER BY sum(id), v
-- => [["v: int", "s: bigint"], [null, "2"], ["-12", "5"], ["22", "5"], ["62", "9"]]
SELECT k, sum(n) n FROM t GROUP BY k HAVING n > 10
-- => [["k: string", "n: bigint"], ["b", "23"], ["c", "30"]]
SELECT 1 one, 'c' c FROM t WHERE id > 9 GROUP BY 1, 2
-- => [["one: int", "c: string"]]
SELECT 5 v FROM t HAVING count(*) > 1
-- => [["v: int"], ["5"]]
SELECT k, b, grouping(k), grouping_id(), sum(n), count(k) FROM t GROUP BY ROLLUP (k, b)
-- => [["k: string", "b: boolean", "grouping(k): tinyint", "grouping_id(): bigint", "sum(n): bigint", "count(k): bigint"], ["a", "true", "0", "0", "10", "1"], ["a", "false", "0", "0", null, "1"], ["b", "false", "0", "0", "-7", "1"], ["c", "true", "0", "0", "30", "1"], ["a", null, "0", "1", "10", "2"], [null, null, "1", "3", "73", "5"], ["b", null, "0", "0", "30", "1"], ["b", null, "0", "1", "23", "2"], [null, "true", "0", "0", "10", "0"], [null, null, "0", "1", "10", "0"], ["c", null, "0", "1", "30", "1"]]
SELECT k, b, count(*) c FROM t GROUP BY k, CUBE (b) HAVING grouping(b) = 1 ORDER BY k
-- => [["k: string", "b: boolean", "c: bigint"], [null, null, "1"], ["a", null, "2"], ["b", null, "2"], ["c", null, "1"]]
SELECT k, count(*) FROM t GROUP BY GROUPING SETS (k, (k), ())
-- => [["k: string", "count(1): bigint"], ["a", "2"], ["a", "2"], ["b", "2"], ["b", "2"], ["c", "1"], ["c", "1"], [null, "6"], [null, "1"], [null, "1"]]
SELECT k, b, max(id) FROM t GROUP BY k, b GROUPING SETS ((k, b), (b))
-- => [["k: string", "b: boolean", "max(id): int"], ["a", "true", "1"], ["a", "false", "2"], ["b", "false", "5"], ["c", "true", "6"], [null, "true", "6"], [null, "false", "5"], ["b", null, "3"], [null, null, "3"], [null, "true", "4"]]
SELECT count(*) FROM t WHERE id > 9 GROUP BY ROLLUP (k)
-- => [["count(1): bigint"]]
SELECT upper(k) u, id % 2 p, count(*) FROM t GROUP BY ALL ORDER BY ALL
-- => [["u: string", "p: int", "count(1): bigint"], [null, "0", "1"], ["A", "0", "1"], ["A", "1", "1"], ["B", "1", "2"], ["C", "0", "1"]]
SELECT * FROM (SELECT k, b, n FROM t) PIVOT (count(n) c, max(n) FOR k IN ('a', 'b' AS bee, 'q'))
-- => [["b: boolean", "a_c: bigint", "a_max(n): int", "bee_c: bigint", "bee_max(n): int", "q_c: bigint", "q_max(n): int"], ["true", "1", "10", null, null, null, null], ["false", "0", null, "1", "-7", null, null], [null, null, null, "1", "30", null, null]]
SELECT * FROM (SELECT id, n, m FROM t) UNPIVOT (v FOR name IN (n, m AS money))
-- => [["id: int", "name: string", "v: decimal(12,2)"], ["1", "n", "10.00"], ["1", "money", "1.25"], ["2", "money", "-2.50"], ["3", "n", "30.00"], ["4", "n", "10.00"], ["4", "money", "99.99"], ["5", "n", "-7.00"], ["5", "money", "0.01"], ["6", "n", "30.00"], ["6", "money", "5.00"]]
SELECT sum(count(*)) FROM t
-- => error
SELECT k FROM t WHERE sum(n) > 1
-- => error
SELECT k FROM t GROUP BY 2
-- => error
SELECT percentile(n, 2) FROM t
-- => error
SELECT id, row_number() OVER w a, rank() OVER w b, dense_rank() OVER w c, percent_rank() OVER w d, cume_dist() OVER w e, nth_value(id, 2) OVER w f FROM t WINDOW w AS (ORDER BY n DESC, id)
-- => [["id: int", "a: int", "b: int", "c: int", "d: double", "e: double", "f: int"], ["3", "1", "1", "1", "0.0", "0.16666666666666666", null], ["6", "2", "2", "2", "0.2", "0.3333333333333333", "6"], ["1", "3", "3", "3", "0.4", "0.5", "6"], ["4", "4", "4", "4", "0.6", "0.6666666666666666", "6"], ["5", "5", "5", "5", "0.8", "0.8333333333333334", "6"], ["2", "6", "6", "6", "1.0", "1.0", "6"]]
SELECT id, ntile(4) OVER (ORDER BY id), lag(id) OVER (ORDER BY id), sum(id) OVER (), count(*) OVER (PARTITION BY id % 2 ORDER BY id DESC), max(id) OVER (ORDER BY id ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING) FROM range(10)
-- => [["id: bigint", "ntile(4) OVER (ORDER BY id ASC NULLS FIRST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW): int", "lag(id, 1, NULL) OVER (ORDER BY id ASC NULLS FIRST ROWS BETWEEN -1 FOLLOWING AND -1 FOLLOWING): bigint", "sum(id) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING): bigint", "count(1) OVER (PARTITION BY (id % 2) ORDER BY id DESC NULLS LAST RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW): bigint", "max(id) OVER (ORDER BY id ASC NULLS FIRST ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING): bigint"], ["8", "4", "7", "45", "1", "9"], ["6", "3", "5", "45", "2", "7"], ["4", "2", "3", "45", "3", "5"], ["2", "1", "1", "45", "4", "3"], ["0", "1", null, "45", "5", "1"], ["9", "4", "8", "45", "1", "9"], ["7", "3", "6", "45", "2", "8"], ["5", "2", "4", "45", "3", "6"], ["3", "2", "2", "45", "4", "4"], ["1", "1", "0", "45", "5", "2"]]
SELECT id, lag(n) OVER (ORDER BY id) a, lag(n) OVER (ORDER BY id DESC) b, lead(n, 1, id) OVER (ORDER BY id) c, lag(n, -2) OVER (ORDER BY id) d, lag(n) IGNORE NULLS OVER (ORDER BY id) e, lead(k, 2, '?') IGNORE NULLS OVER (ORDER BY id) f, collect_list(n) OVER (ORDER BY id DESC) g, collect_list(n) OVER (ORDER BY id) h, nth_value(n, 2) IGNORE NULLS OVER (ORDER BY id) i FROM t
-- => [["id: int", "a: int", "b: int", "c: int", "d: int", "e: int", "f: string", "g: array<int>", "h: array<int>", "i: int"], ["6", "-7", null, "6", null, "-7", "?", "[30]", "[10, 30, 10, -7, 30]", "30"], ["5", "10", "30", "30", null, "10", "?", "[30, -7]", "[10, 30, 10, -7]", "30"], ["4", "30", "-7", "-7", "30", "30", "c", "[30, -7, 10]", "[10, 30, 10]", "30"], ["3", null, "10", "10", "-7", "10", "c", "[30, -7, 10, 30]", "[10, 30]", "30"], ["2", "10", "30", "30", "10", "10", "b", "[30, -7, 10, 30]", "[10]", null], ["1", null, null, null, "30", null, "b", "[30, -7, 10, 30, 10]", "[10]", null]]
SELECT id, sum(x) OVER w a, avg(n) OVER w b, min(x) OVER w c, stddev(n) OVER w d, count(n) OVER w e, first(n) OVER w f, last(n, true) OVER w g, sum(m) OVER w h, max(k) OVER w i, collect_set(b) OVER w IS NULL j, sum(n) OVER w k, max_by(id, m) OVER w l, bool_and(b) OVER w o FROM t WINDOW w AS (ORDER BY id DESC ROWS BETWEEN 1 PRECEDING AND CURRENT ROW)
-- => [["id: int", "a: double", "b: double", "c: double", "d: double", "e: bigint", "f: int", "g: int", "h: decimal(14,2)", "i: string", "j: boolean", "k: bigint", "l: int", "o: boolean"], ["6", "1.0E20", "30.0", "1.0E20", null, "1", "30", "30", "5.00", "c", "false", "30", "6", "true"], ["5", "1.0E20", "11.5", "0.0", "26.16295090390226", "2", "30", "-7", "5.01", "c", "false", "23", "6", "false"], ["4", "0.0", "1.5", "0.0", "12.020815280171307", "2", "-7", "10", "100.00", "b", "false", "3", "4", "false"], ["3", "NaN", "20.0", "NaN", "14.142135623730951", "2", "10", "30", "99.99", "b", "false", "40", "4", "true"], ["2", "NaN", "30.0", "-0.0", null, "1", "30", "30", "-2.50", "b", "false", "30", "2", "false"], ["1", "1.5", "10.0", "-0.0", null, "1", null, "10", "-1.25", "a", "false", "10", "1", "false"]]
SELECT id, sum(n) OVER w a, avg(m) OVER w b, last(k) OVER w c, max(d) OVER w d, collect_list(id) OVER w e, median(n) OVER () f FROM t WINDOW w AS (ORDER BY id ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING)
-- => [["id: int", "a: bigint", "b: decimal(8,6)", "c: string", "d: date", "e: array<int>", "f: double"], ["1", "63", "25.625000", "c", "2021-12-31", "[2, 3, 4, 5, 6]", "10.0"], ["2", "63", "35.000000", "c", "2021-12-31", "[3, 4, 5, 6]", "10.0"], ["3", "33", "35.000000", "c", "2021-12-31", "[4, 5, 6]", "10.0"], ["4", "23", "2.505000", "c", "2020-02-01", "[5, 6]", "10.0"], ["5", "30", "5.000000", "c", "2020-02-01", "[6]", "10.0"], ["6", null, null, null, null, "[]", "10.0"]]
SELECT id, count(*) OVER (ORDER BY n RANGE BETWEEN 17 PRECEDING AND CURRENT ROW) a, count(*) OVER (ORDER BY d RANGE BETWEEN 1 PRECEDING AND 28 FOLLOWING) b, sum(id) OVER (ORDER BY m DESC RANGE BETWEEN 3 PRECEDING AND 1 FOLLOWING) c, count(*) OVER (ORDER BY timestamp(d) RANGE INTERVAL 24 HOURS PRECEDING) e, sum(id) OVER (ORDER BY b, k) f, count(*) OVER (PARTITION BY x) g, count(*) OVER (ORDER BY d RANGE 1 PRECEDING) h FROM t
-- => [["id: int", "a: bigint", "b: bigint", "c: bigint", "e: bigint", "f: bigint", "g: bigint", "h: bigint"], ["4", "3", "1", "4", "1", "14", "1", "1"], ["2", "1", "1", "7", "1", "5", "2", "1"], ["5", "1", "1", "6", "1", "10", "2", "1"], ["1", "3", "2", "1", "1", "15", "1", "1"], ["6", "2", "3", "6", "2", "21", "1", "2"], ["3", "2", "1", "3", "1", "3", "1", "1"]]
SELECT k, sum(n) / sum(sum(n)) OVER () share, rank() OVER (ORDER BY count(*) DESC) r FROM t GROUP BY k
-- => [["k: string", "share: double", "r: int"], ["a", "0.136986301369863", "1"], ["b", "0.3150684931506849", "1"], ["c", "0.410958904109589", "3"], [null, "0.136986301369863", "3"]]
SELECT id, row_number() OVER (ORDER BY n DESC, id) r FROM t ORDER BY r LIMIT 3
-- => [["id: int", "r: int"], ["3", "1"], ["6", "2"], ["1", "3"]]
SELECT * FROM (SELECT id, row_number() OVER (PARTITION BY k ORDER BY id DESC) r FROM t) WHERE r = 1
-- => [["id: int", "r: int"], ["4", "1"], ["2", "1"], ["5", "1"], ["6", "1"]]
SELECT id FROM t WHERE rank() OVER (ORDER BY id) = 1
-- => error
SELECT sum(n) OVER (ORDER BY id ROWS BETWEEN 1 FOLLOWING AND 1 PRECEDING) FROM t
-- => error
SELECT sum(CAST(9e37 AS decimal(38, 0))) wraps, sum(CAST(-6e37 AS decimal(38, 0))) wraps_down, sum(CAST(1.5e37 AS decimal(38, 0))) fits FROM t
-- => [["wraps: decimal(38,0)", "wraps_down: decimal(38,0)", "fits: decimal(38,0)"], [null, null, "90000000000000000000000000000000000000"]]
SELECT avg(timestamp(d)) a, sum(timestamp(d)) s, regr_avgx(n, m), regr_avgy(n, m), array_agg(id) FROM t
-- => [["a: double", "s: double", "regr_avgx(n, m): decimal(8,6)", "regr_avgy(n, m): double", "collect_list(id): array<int>"], ["1.27694016E9", "6.3847008E9", "26.562500", "10.75", "[1, 2, 3, 4, 5, 6]"]]
SELECT max_by(id, n), min_by(id, abs(n - 11)) near, max_by(n, k) FROM t
-- => [["max_by(id, n): int", "near: int", "max_by(n, k): int"], ["6", "4", "30"]]
SELECT k, grouping__id FROM t GROUP BY ROLLUP(k)
-- => [["k: string", "grouping__id: bigint"], ["a", "0"], ["b", "0"], ["c", "0"], [null, "1"], [null, "0"]]
SELECT id, rank(n) OVER (ORDER BY k) r FROM t
-- => [["id: int", "r: int"], ["4", "1"], ["1", "2"], ["2", "2"], ["3", "4"], ["5", "4"], ["6", "6"]]
SELECT id, sum(x) OVER w a, stddev(x) OVER w b, avg(x) OVER w c, sum(n) OVER w d FROM t WINDOW w AS (ORDER BY id ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)
-- => [["id: int", "a: double", "b: double", "c: double", "d: bigint"], ["1", "NaN", "NaN", "NaN", "73"], ["2", "NaN", "NaN", "NaN", "63"], ["3", "NaN", "NaN", "NaN", "63"], ["4", "1.0E20", "7.0710678118654755E19", "5.0E19", "33"], ["5", "1.0E20", "7.0710678118654755E19", "5.0E19", "23"], ["6", "1.0E20", null, "1.0E20", "30"]]
SELECT id, sum(x) OVER (ORDER BY id DESC ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING) a, sum(x) OVER (PARTITION BY id % 3 > 0 ORDER BY n RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING) b, sum(x) OVER (ORDER BY id DESC ROWS BETWEEN 7 FOLLOWING AND UNBOUNDED FOLLOWING) c FROM t
-- => [["id: int", "a: double", "b: double", "c: double"], ["6", "NaN", "NaN", null], ["3", "1.5", "NaN", null], ["2", "1.5", "1.5", null], ["5", "NaN", "1.5", null], ["4", "NaN", "1.5", null], ["1", null, "1.5", null]]
SELECT id, covar_pop(x, id) OVER w a, regr_slope(x, id) OVER w b, bit_and(n) OVER w c, bit_or(n) OVER w d FROM t WINDOW w AS (ORDER BY id ROWS 1 PRECEDING)
-- => [["id: int", "a: double", "b: double", "c: int", "d: int"], ["1", "0.0", null, "10", "10"], ["2", "-0.375", "-1.5", "10", "10"], ["3", "NaN", "NaN", "30", "30"], ["4", "NaN", null, "10", "30"], ["5", "0.0", null, "8", "-5"], ["6", "2.5E19", "1.0E20", "24", "-1"]]
SELECT count(DISTINCT struct(v)) a, count(DISTINCT array(v)) b, count(DISTINCT v, 1) c FROM VALUES (0D), (-0.0D), (double('nan')), (-double('nan')) v(v)
-- => [["a: bigint", "b: bigint", "c: bigint"], ["2", "2", "2"]]
SELECT regr_r2(1, id) level, regr_r2(id, 1) upright, regr_r2(n, id) FROM t
-- => [["level: double", "upright: double", "regr_r2(n, id): double"], ["1.0", null, "0.003969388428298104"]]
