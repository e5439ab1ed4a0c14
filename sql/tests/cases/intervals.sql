-- Literals and casts cut off nanoseconds, and refuse what does not fit.
SELECT INTERVAL 3.1415929 SECONDS, INTERVAL '4:05.9999999' MINUTE TO SECOND, INTERVAL '- 3 days + 2 hours', INTERVAL '.25' SECOND
-- => [["INTERVAL '03.141592' SECOND: interval second", "INTERVAL '04:05.999999' MINUTE TO SECOND: interval minute to second", "INTERVAL '-2 22' DAY TO HOUR: interval day to hour", "INTERVAL '00.25' SECOND: interval second"], ["INTERVAL '03.141592' SECOND", "INTERVAL '04:05.999999' MINUTE TO SECOND", "INTERVAL '-2 22' DAY TO HOUR", "INTERVAL '00.25' SECOND"]]
SELECT INTERVAL 200000000 YEARS
-- => error
SELECT INTERVAL '2.5' HOUR
-- => error
SELECT CAST('6 07' AS interval day to hour) a, CAST("interval -'3-4' year to month" AS interval year to month) b, try_cast('soon' AS interval day) c
-- => [["a: interval day to hour", "b: interval year to month", "c: interval day"], ["INTERVAL '6 07' DAY TO HOUR", "INTERVAL '-3-4' YEAR TO MONTH", null]]
SELECT CAST('soon' AS interval day)
-- => error
SELECT CAST("interval '3' day" AS interval hour)
-- => error
SELECT CAST(m AS interval day) a, CAST(m AS interval second) b, CAST(m AS interval year) c, try_cast(make_dt_interval(n) AS tinyint) d FROM t
-- => [["a: interval day", "b: interval second", "c: interval year", "d: tinyint"], ["INTERVAL '1' DAY", "INTERVAL '01.25' SECOND", "INTERVAL '1' YEAR", null], ["INTERVAL '-2' DAY", "INTERVAL '-02.5' SECOND", "INTERVAL '-2' YEAR", null], [null, null, null, null], ["INTERVAL '99' DAY", "INTERVAL '99.99' SECOND", "INTERVAL '100' YEAR", null], ["INTERVAL '0' DAY", "INTERVAL '00.01' SECOND", "INTERVAL '0' YEAR", null], ["INTERVAL '5' DAY", "INTERVAL '05' SECOND", "INTERVAL '5' YEAR", null]]
SELECT CAST(INTERVAL 300 HOURS AS tinyint)
-- => error
SELECT CAST(400000000 AS interval year)
-- => error
-- Arithmetic is exact, rounds halves away from zero, and fails on overflow unless it is tried.
SELECT make_ym_interval(0, id) * m a, make_ym_interval(0, id) / 2 b, make_dt_interval(id) / 7 c, 3 * make_dt_interval(0, n) d FROM t
-- => [["a: interval year to month", "b: interval year to month", "c: interval day to second", "d: interval day to second"], ["INTERVAL '0-1' YEAR TO MONTH", "INTERVAL '0-1' YEAR TO MONTH", "INTERVAL '0 03:25:42.857143' DAY TO SECOND", "INTERVAL '1 06:00:00' DAY TO SECOND"], ["INTERVAL '-0-5' YEAR TO MONTH", "INTERVAL '0-1' YEAR TO MONTH", "INTERVAL '0 06:51:25.714286' DAY TO SECOND", null], [null, "INTERVAL '0-2' YEAR TO MONTH", "INTERVAL '0 10:17:08.571429' DAY TO SECOND", "INTERVAL '3 18:00:00' DAY TO SECOND"], ["INTERVAL '33-4' YEAR TO MONTH", "INTERVAL '0-2' YEAR TO MONTH", "INTERVAL '0 13:42:51.428571' DAY TO SECOND", "INTERVAL '1 06:00:00' DAY TO SECOND"], ["INTERVAL '0-0' YEAR TO MONTH", "INTERVAL '0-3' YEAR TO MONTH", "INTERVAL '0 17:08:34.285714' DAY TO SECOND", "INTERVAL '-0 21:00:00' DAY TO SECOND"], ["INTERVAL '2-6' YEAR TO MONTH", "INTERVAL '0-3' YEAR TO MONTH", "INTERVAL '0 20:34:17.142857' DAY TO SECOND", "INTERVAL '3 18:00:00' DAY TO SECOND"]]
SELECT INTERVAL '100000000 01:02:03.000007' DAY TO SECOND * 1 a, INTERVAL 3 MICROSECONDS * -0.5 b, 4 * INTERVAL 1 MONTH
-- => [["a: interval day to second", "b: interval day to second", "(INTERVAL '1' MONTH * 4): interval year to month"], ["INTERVAL '100000000 01:02:03.000007' DAY TO SECOND", "INTERVAL '-0 00:00:00.000002' DAY TO SECOND", "INTERVAL '0-4' YEAR TO MONTH"]]
SELECT INTERVAL 100000000 DAYS * 2
-- => error
SELECT INTERVAL 100000000 YEARS + INTERVAL 100000000 YEARS
-- => error
SELECT INTERVAL 5 HOURS / 0
-- => error
SELECT make_dt_interval(2000000000)
-- => error
SELECT try_multiply(INTERVAL 100000000 DAYS, id) a, try_add(INTERVAL 178956968 YEARS, make_ym_interval(id)) b, try_divide(INTERVAL 5 HOURS, id - 1) c FROM t
-- => [["a: interval day to second", "b: interval year to month", "c: interval day to second"], ["INTERVAL '100000000 00:00:00' DAY TO SECOND", "INTERVAL '178956969-0' YEAR TO MONTH", null], [null, "INTERVAL '178956970-0' YEAR TO MONTH", "INTERVAL '0 05:00:00' DAY TO SECOND"], [null, null, "INTERVAL '0 02:30:00' DAY TO SECOND"], [null, null, "INTERVAL '0 01:40:00' DAY TO SECOND"], [null, null, "INTERVAL '0 01:15:00' DAY TO SECOND"], [null, null, "INTERVAL '0 01:00:00' DAY TO SECOND"]]
SELECT make_dt_interval(n) div INTERVAL 50 HOURS a, make_ym_interval(id) div make_ym_interval(0, id - 1) b, sign(d - DATE '2020-02-01') c, abs(make_ym_interval(n)) e FROM t
-- => [["a: bigint", "b: bigint", "c: double", "e: interval year to month"], ["4", null, "-1.0", "INTERVAL '10-0' YEAR TO MONTH"], [null, "24", "1.0", null], ["14", "18", null, "INTERVAL '30-0' YEAR TO MONTH"], ["4", "16", "1.0", "INTERVAL '10-0' YEAR TO MONTH"], ["-3", "15", "-1.0", "INTERVAL '7-0' YEAR TO MONTH"], ["14", "14", "0.0", "INTERVAL '30-0' YEAR TO MONTH"]]
SELECT width_bucket(make_dt_interval(n), INTERVAL 0 DAYS, INTERVAL 720 HOURS, 6) a, xxhash64(make_dt_interval(n), make_ym_interval(id)) b FROM t
-- => [["a: bigint", "b: bigint"], ["3", "-7992674912693459428"], [null, "7788558767429488329"], ["7", "-1473027792540475216"], ["3", "3712270398614205348"], ["0", "-7889674727080108783"], ["7", "2328137888175652828"]]
SELECT d + INTERVAL 2 DAYS, d - INTERVAL 2 DAYS FROM t
-- => [["date_add(d, extractansiintervaldays(INTERVAL '2' DAY)): date", "date_add(d, (- extractansiintervaldays(INTERVAL '2' DAY))): date"], ["2020-02-02", "2020-01-29"], ["2020-03-02", "2020-02-27"], [null, null], ["2022-01-02", "2021-12-29"], ["1970-01-02", "1969-12-29"], ["2020-02-03", "2020-01-30"]]
-- Aggregates.
SELECT k, sum(make_ym_interval(0, n)) a, avg(make_ym_interval(0, id)) b, sum(d - DATE '2020-01-01') c, avg(DISTINCT make_dt_interval(n)) e FROM t GROUP BY k
-- => [["k: string", "a: interval year to month", "b: interval year to month", "c: interval day", "e: interval day to second"], ["a", "INTERVAL '0-10' YEAR TO MONTH", "INTERVAL '0-2' YEAR TO MONTH", "INTERVAL '89' DAY", "INTERVAL '10 00:00:00' DAY TO SECOND"], ["b", "INTERVAL '1-11' YEAR TO MONTH", "INTERVAL '0-4' YEAR TO MONTH", "INTERVAL '-18263' DAY", "INTERVAL '11 12:00:00' DAY TO SECOND"], ["c", "INTERVAL '2-6' YEAR TO MONTH", "INTERVAL '0-6' YEAR TO MONTH", "INTERVAL '31' DAY", "INTERVAL '30 00:00:00' DAY TO SECOND"], [null, "INTERVAL '0-10' YEAR TO MONTH", "INTERVAL '0-4' YEAR TO MONTH", "INTERVAL '730' DAY", "INTERVAL '10 00:00:00' DAY TO SECOND"]]
SELECT id, sum(make_ym_interval(id)) OVER (ORDER BY id ROWS 2 PRECEDING) a FROM t
-- => [["id: int", "a: interval year to month"], ["1", "INTERVAL '1-0' YEAR TO MONTH"], ["2", "INTERVAL '3-0' YEAR TO MONTH"], ["3", "INTERVAL '6-0' YEAR TO MONTH"], ["4", "INTERVAL '9-0' YEAR TO MONTH"], ["5", "INTERVAL '12-0' YEAR TO MONTH"], ["6", "INTERVAL '15-0' YEAR TO MONTH"]]
SELECT try_sum(make_dt_interval(id * 10000000)) a, try_avg(make_ym_interval(id * 20000000)) b, try_sum(make_ym_interval(id)) c FROM t
-- => [["a: interval day to second", "b: interval year to month", "c: interval year to month"], [null, null, "INTERVAL '21-0' YEAR TO MONTH"]]
SELECT sum(make_dt_interval(id * 10000000)) FROM t
-- => error
-- Calendar intervals.
SELECT string(CAST('interval 3 weeks -90 minutes 0.25 second' AS interval)) a, string(CAST('2.5 days' AS interval)) b, string(CAST('14 MONTHS' AS interval)) c
-- => [["a: string", "b: string", "c: string"], ["21 days -1 hours -29 minutes -59.75 seconds", null, "1 years 2 months"]]
SELECT string(make_interval()) a, string(make_interval(id, n, 1, -2, 30, 75, m)) b, string(make_interval(id * 100000000)) c FROM t
-- => [["a: string", "b: string", "c: string"], ["0 seconds", "1 years 10 months 5 days 31 hours 15 minutes 1.25 seconds", "100000000 years"], ["0 seconds", null, null], ["0 seconds", null, null], ["0 seconds", "4 years 10 months 5 days 31 hours 16 minutes 39.99 seconds", null], ["0 seconds", "4 years 5 months 5 days 31 hours 15 minutes 0.01 seconds", null], ["0 seconds", "8 years 6 months 5 days 31 hours 15 minutes 5 seconds", null]]
SELECT string(make_interval(0, 5, 0, 3) * 0.5) a, string(make_interval(2, 0, 0, 1) / id) b, string(-make_interval(id, 0, 0, 2) + make_interval(0, 1)) c FROM t
-- => [["a: string", "b: string", "c: string"], ["2 months 1 days 12 hours", "2 years 1 days", "-11 months -2 days"], ["2 months 1 days 12 hours", "1 years 12 hours", "-1 years -11 months -2 days"], ["2 months 1 days 12 hours", "8 months 8 hours", "-2 years -11 months -2 days"], ["2 months 1 days 12 hours", "6 months 6 hours", "-3 years -11 months -2 days"], ["2 months 1 days 12 hours", "4 months 4 hours 48 minutes", "-4 years -11 months -2 days"], ["2 months 1 days 12 hours", "4 months 4 hours", "-5 years -11 months -2 days"]]
SELECT d + make_interval(0, 1, 0, 1) a, d - make_interval(0, 0, 0, 0, 1) b, make_interval(id, 0, 0, 0, 5) + timestamp(d) c, string(d) + make_interval(0, 2) e FROM t
-- => [["a: date", "b: date", "c: timestamp", "e: string"], ["2020-03-01", "2020-01-30", "2021-01-31 05:00:00", "2020-03-31 00:00:00"], ["2020-03-30", "2020-02-28", "2022-02-28 05:00:00", "2020-04-29 00:00:00"], [null, null, null, null], ["2022-02-01", "2021-12-30", "2025-12-31 05:00:00", "2022-02-28 00:00:00"], ["1970-02-01", "1969-12-30", "1974-12-31 05:00:00", "1970-02-28 00:00:00"], ["2020-03-02", "2020-01-31", "2026-02-01 05:00:00", "2020-04-01 00:00:00"]]
SELECT extract(YEAR FROM v) a, extract(MONTH FROM v) b, extract(DAY FROM v) c, extract(HOUR FROM v) d, extract(SECOND FROM v) e, hash(v) f FROM (SELECT make_interval(1, 17, 1, 1, 50, 0, 75.25) v)
-- => [["a: int", "b: tinyint", "c: int", "d: tinyint", "e: decimal(8,6)", "f: int"], ["2", "5", "10", "2", "15.250000", "-1896159848"]]
SELECT make_interval(1) < make_interval(2)
-- => error
-- Days follow the clock where it changes, and hours pass.
SET spark.sql.session.timeZone=Europe/Lisbon
-- => [["key: string", "value: string"], ["spark.sql.session.timeZone", "Europe/Lisbon"]]
SELECT timestampadd(HOUR, 48, v) a, timestampadd(DAY, 2, v) b, timestampadd(MINUTE, 2880, v) c, v + INTERVAL 48 HOURS d, v + make_interval(0, 0, 0, 0, 48) e FROM VALUES (TIMESTAMP '2022-03-26 09:00:00'), (TIMESTAMP '2022-10-29 09:00:00') x(v)
-- => [["a: timestamp", "b: timestamp", "c: timestamp", "d: timestamp", "e: timestamp"], ["2022-03-28 10:00:00", "2022-03-28 09:00:00", "2022-03-28 10:00:00", "2022-03-28 09:00:00", "2022-03-28 10:00:00"], ["2022-10-31 08:00:00", "2022-10-31 09:00:00", "2022-10-31 08:00:00", "2022-10-31 09:00:00", "2022-10-31 08:00:00"]]
SELECT unix_timestamp(TIMESTAMP '2022-10-31 01:15:00' - INTERVAL 1 DAY) a, unix_timestamp(TIMESTAMP '2022-10-29 01:15:00' + INTERVAL 1 DAY) b, months_between(TIMESTAMP '2022-03-27 12:00:00', DATE '2022-01-05') c
-- => [["a: bigint", "b: bigint", "c: double"], ["1667092500", "1667088900", "2.72446237"]]
SELECT sequence(TIMESTAMP '2022-03-26 09:00:00', TIMESTAMP '2022-03-28 10:00:00', make_interval(0, 0, 0, 0, 24)) a, sequence(TIMESTAMP '2022-03-26 09:00:00', TIMESTAMP '2022-03-28 09:00:00') b
-- => [["a: array<timestamp>", "b: array<timestamp>"], ["[2022-03-26 09:00:00, 2022-03-27 10:00:00, 2022-03-28 10:00:00]", "[2022-03-26 09:00:00, 2022-03-27 09:00:00, 2022-03-28 09:00:00]"]]
SELECT sequence(DATE '2022-01-30', DATE '2022-05-01', make_interval(0, 1, 0, 2)) a, sequence(DATE '2022-06-09', DATE '2022-06-01', INTERVAL -60 HOURS) b
-- => [["a: array<date>", "b: array<date>"], ["[2022-01-30, 2022-03-02, 2022-04-03]", "[2022-06-09, 2022-06-06, 2022-06-04, 2022-06-01]"]]
SELECT timestampadd(YEAR, 400000, TIMESTAMP '2022-01-01')
-- => error
SELECT id > 1 AND INTERVAL 6 DAYS / (id - 1) > INTERVAL 2 DAYS a, string(make_interval(id) * 2), string(make_interval(id) / 2) FROM t
-- => [["a: boolean", "multiply_interval(make_interval(id, 0, 0, 0, 0, 0, 0.000000), 2): string", "divide_interval(make_interval(id, 0, 0, 0, 0, 0, 0.000000), 2): string"], ["false", "2 years", "6 months"], ["true", "4 years", "1 years"], ["true", "6 years", "1 years 6 months"], ["false", "8 years", "2 years"], ["false", "10 years", "2 years 6 months"], ["false", "12 years", "3 years"]]
