-- DISTINCT in aggregates of two numbers.
SELECT corr(DISTINCT n, id % 3) a, covar_pop(DISTINCT n, id % 3) b, covar_samp(DISTINCT n, id % 3) c, regr_count(DISTINCT n, id % 3) d FROM t
-- => [["a: double", "b: double", "c: double", "d: bigint"], ["-0.9989061072386719", "-12.333333333333334", "-18.5", "3"]]
SELECT regr_slope(DISTINCT n, id % 3) a, regr_intercept(DISTINCT n, id % 3) b, regr_r2(DISTINCT n, id % 3) c, regr_sxy(DISTINCT n, id % 3) d FROM t
-- => [["a: double", "b: double", "c: double", "d: double"], ["-18.5", "29.5", "0.9978134110787171", "-37.0"]]
SELECT regr_sxx(DISTINCT id, n) a, regr_syy(DISTINCT n, id) b, regr_avgx(DISTINCT id, n) c FROM t
-- => [["a: double", "b: double", "c: double"], ["686.0", "686.0", "11.0"]]
SELECT k, covar_samp(DISTINCT n, id) a, corr(DISTINCT n, id) FILTER (WHERE id > 1) b, sum(id) c FROM t GROUP BY k
-- => [["k: string", "a: double", "b: double", "c: bigint"], ["a", null, null, "3"], ["b", "-37.0", "-1.0", "8"], ["c", null, null, "6"], [null, null, null, "4"]]
-- Percentiles.
SELECT percentile_cont(0.3) WITHIN GROUP (ORDER BY m DESC), percentile_disc(0.5) WITHIN GROUP (ORDER BY id DESC), percentile_disc(0.5) WITHIN GROUP (ORDER BY id) FROM t
-- => [["percentile_cont(0.3) WITHIN GROUP (ORDER BY m DESC): double", "percentile_disc(0.5) WITHIN GROUP (ORDER BY id DESC): double", "percentile_disc(0.5) WITHIN GROUP (ORDER BY id): double"], ["4.25", "4.0", "3.0"]]
SELECT percentile(m, array(0, 0.35, 1), id), percentile(id, 0.5, id % 2), percentile(id, 0.5, 0) a, percentile(DISTINCT n, 0.5, 2) b, percentile(id, array()) c FROM t
-- => [["percentile(m, array(0, 0.35, 1), id): array<double>", "percentile(id, 0.5, (id % 2)): double", "a: double", "b: double", "c: array<double>"], ["[-2.5, 0.01, 99.99]", "3.0", null, "10.0", null]]
SELECT percentile(id, 0.5, n) FROM t
-- => error
SELECT median(make_ym_interval(0, -id)) a, percentile(d - DATE '2020-01-01', array(0.3, 0.6)) b, percentile_approx(d - DATE '2020-01-01', 0.5) c, percentile_disc(0.2) WITHIN GROUP (ORDER BY make_dt_interval(id) DESC) e FROM t
-- => [["a: interval year to month", "b: array<interval day to second>", "c: interval day", "e: interval day to second"], ["INTERVAL '-0-3' YEAR TO MONTH", "[INTERVAL '30 04:48:00' DAY TO SECOND, INTERVAL '42 04:48:00' DAY TO SECOND]", "INTERVAL '31' DAY", "INTERVAL '5 00:00:00' DAY TO SECOND"]]
SELECT id, percentile_cont(0.25) WITHIN GROUP (ORDER BY id DESC) OVER (PARTITION BY k) a FROM t
-- => [["id: int", "a: double"], ["4", "4.0"], ["1", "1.75"], ["2", "1.75"], ["3", "4.5"], ["5", "4.5"], ["6", "6.0"]]
SELECT approx_count_distinct(n, 0.02), rank() OVER (ORDER BY 1) FROM t
-- => [["approx_count_distinct(n): bigint", "RANK() OVER (ORDER BY 1 ASC NULLS FIRST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW): int"], ["3", "1"]]
-- Histograms.
SELECT histogram_numeric(id, 4), histogram_numeric(m, 3) a, histogram_numeric(d, 2) b, histogram_numeric(make_dt_interval(n), 2) c FROM t
-- => [["histogram_numeric(id, 4): array<struct<x:int,y:double>>", "a: array<struct<x:decimal(4,2),y:double>>", "b: array<struct<x:date,y:double>>", "c: array<struct<x:interval day to second,y:double>>"], ["[{1, 2.0}, {3, 1.0}, {4, 2.0}, {6, 1.0}]", "[{-0.41, 3.0}, {5.00, 1.0}, {99.99, 1.0}]", "[{1969-12-31, 1.0}, {2020-07-31, 4.0}]", "[{INTERVAL '4 08:00:00' DAY TO SECOND, 3.0}, {INTERVAL '30 00:00:00' DAY TO SECOND, 2.0}]"]]
SELECT histogram_numeric(double(id * id % 23), 6) a FROM range(50)
-- => [["a: array<struct<x:double,y:double>>"], ["[{1.0833333333333333, 12.0}, {3.5555555555555554, 9.0}, {6.0, 4.0}, {8.555555555555557, 9.0}, {12.5, 8.0}, {17.0, 8.0}]"]]
SELECT histogram_numeric(id, 2) a FROM t WHERE id > 9
-- => [["a: array<struct<x:int,y:double>>"], [null]]
SELECT histogram_numeric(id, 1) FROM t
-- => error
-- Sketches and bitmaps.
SELECT hex(count_min_sketch(n, 0.4D, 0.7D, 11)) a, hex(count_min_sketch(k, 0.6D, 0.9D, -3)) b FROM t
-- => [["a: string", "b: string"], ["0000000100000000000000050000000200000005000000005D7BCDF2000000005B7A314C0000000000000000000000000000000000000000000000040000000000000000000000000000000100000000000000000000000000000000000000000000000400000000000000000000000000000001", "0000000100000000000000050000000400000004000000002266D76C000000007D22DD01000000002CF9530000000000133A88A20000000000000000000000000000000200000000000000010000000000000002000000000000000000000000000000000000000000000004000000000000000100000000000000010000000000000002000000000000000000000000000000020000000000000004000000000000000100000000000000000000000000000000"]]
SELECT hll_sketch_estimate(hll_sketch_agg(id)) a, hll_sketch_estimate(hll_sketch_agg(string(id), 6)) b, hll_sketch_estimate(hll_sketch_agg(id % 90)) c FROM range(3000)
-- => [["a: bigint", "b: bigint", "c: bigint"], ["2991", "3181", "90"]]
SELECT hll_sketch_estimate(hll_union_agg(z)) a FROM (SELECT hll_sketch_agg(n) z FROM t GROUP BY k)
-- => [["a: bigint"], ["3"]]
SELECT hll_sketch_estimate(hll_union(hll_sketch_agg(id, 9), hll_sketch_agg(n), true)) a FROM t
-- => [["a: bigint"], ["9"]]
SELECT hll_union(hll_sketch_agg(id, 9), hll_sketch_agg(n)) FROM t
-- => error
-- The bytes that Spark writes for 1 to 6, and those that embr writes.
SELECT hll_sketch_estimate(X'0201070C030006082BF2FB06862FF90D7581660781BC5D067B65E608FC2D420A0000000000000000') a, hll_sketch_estimate(X'0201070C030806082BF2FB06862FF90D7581660781BC5D067B65E608FC2D420A') b
-- => [["a: bigint", "b: bigint"], ["6", "6"]]
SELECT hll_sketch_estimate(X'0102')
-- => error
SELECT bitmap_bucket_number(n * 3000) a, bitmap_bit_position(n * 3000) b FROM t
-- => [["a: bigint", "b: bigint"], ["1", "29999"], [null, null], ["3", "24463"], ["1", "29999"], ["0", "21000"], ["3", "24463"]]
SELECT bitmap_count(bitmap_or_agg(z)) a, md5(bitmap_or_agg(z)) b FROM (SELECT bitmap_construct_agg(bitmap_bit_position(n)) z FROM t GROUP BY k)
-- => [["a: bigint", "b: string"], ["3", "d2a4f4055be75ec5f8c5a01c19c81dbf"]]
SELECT bitmap_construct_agg(n) FROM t
-- => error
-- One value that is not finite has no spread.
SELECT id, var_pop(x) a, stddev_pop(x / 0.5) b, skewness(x) c FROM t GROUP BY id
-- => [["id: int", "a: double", "b: double", "c: double"], ["1", "0.0", "0.0", null], ["2", "0.0", "0.0", null], ["3", "NaN", "NaN", "NaN"], ["4", null, null, null], ["5", "0.0", "0.0", null], ["6", "0.0", "0.0", null]]
