# Each Column function is compared with the SQL that it stands for, whose values `sql/tests` checks
# against Spark. So this is about names, the order of arguments, and defaults.

columns_frame <- function() {
  sql("
    SELECT id, s, x, d, timestamp(d) + INTERVAL 90 MINUTES AS t, array(id, 3, 1, 3) AS a,
           array(1, 7) AS b, map('k', id, 'j', 5) AS m, named_struct('f', id, 'g', s) AS r
    FROM VALUES (1, ' Ab c', 0.25D, DATE '2020-01-31'), (2, 'xax', -2.5D, DATE '1999-12-01'),
                (4, NULL, NULL, NULL) AS v(id, s, x, d)
  ")
}

# The names are SQL, and the values R code in which columns are variables.
expect_as_sql <- function(..., frame = columns_frame()) {
  cases <- as.list(substitute(list(...)))[-1L]
  variables <- sapply(columns(frame), function(name) frame[[name]], simplify = FALSE)
  as_text <- function(selected) lapply(unname(collect(selected)), function(x) format(x))
  from_r <- as_text(select(frame, lapply(unname(cases), eval, variables, parent.frame())))
  from_sql <- as_text(selectExpr(frame, names(cases)))
  expect_identical(setNames(from_r, names(cases)), setNames(from_sql, names(cases)))
}

expect_same_name <- function(names, arguments) {
  names <- strsplit(names, "\\s+")[[1L]]
  texts <- sprintf("%s(%s)", names, arguments)
  do.call(expect_as_sql, setNames(lapply(texts, str2lang), texts))
}

test_that("functions that have SQL's name and arguments", {
  expect_same_name(
    "abs acos acosh asin asinh atan atanh cbrt ceil ceiling cos cosh cot csc degrees exp expm1 floor
    isnan ln log log10 log1p log2 negative positive radians rint round bround sec sign signum sin
    sinh sqrt tan tanh hash", "x"
  )
  expect_warning(expect_same_name("xxhash64", "x"), "beyond 2^53", fixed = TRUE, all = TRUE)
  expect_same_name("bin factorial hex timestamp_seconds", "id")
  expect_same_name("atan2 hypot nanvl pmod greatest least coalesce", "x, id")
  expect_same_name("shiftleft shiftright shiftrightunsigned format_number round bround", "id, 1")
  expect_same_name(
    "ascii base64 bit_length crc32 initcap length lower ltrim md5 octet_length reverse rtrim sha1
    soundex trim upper", "s"
  )
  expect_same_name("contains instr like ilike rlike", "s, 'xax'")
  expect_same_name("lpad rpad", "s, 7, '-'")
  expect_same_name("regexp_replace translate", "s, 'a', '_'")
  expect_same_name(
    "dayofmonth dayofweek dayofyear hour last_day minute month quarter second weekofyear year
    to_date to_timestamp unix_timestamp", "t"
  )
  expect_same_name("add_months date_add date_sub", "d, 1")
  expect_same_name("from_utc_timestamp to_utc_timestamp", "t, 'Asia/Tokyo'")
  expect_same_name("array_distinct array_max array_min array_sort size sort_array to_json", "a")
  expect_same_name("array_except array_intersect array_union arrays_overlap concat", "a, b")
  expect_same_name("array_contains array_position array_remove array_repeat element_at", "a, 3")
  expect_same_name("map_keys map_values", "m")
  expect_same_name(
    "avg count first kurtosis last max mean min skewness std stddev stddev_pop stddev_samp sum
    var_pop var_samp variance approx_count_distinct collect_list", "x"
  )
  expect_same_name("corr covar_pop covar_samp max_by min_by", "id, x")
})

test_that("operators and conditions", {
  expect_as_sql(
    "1 - id" = 1L - id,
    "id % 3" = id %% 3L,
    "power(x, 2)" = x^2,
    "-x" = -x,
    "-id" = negate(id),
    "id / 4" = id / 4,
    "NOT id = 1 AND x < 0" = !(id == 1) & x < 0,
    "s <=> NULL" = s %<=>% NULL,
    "id <> 1 OR x > 0" = id != 1 | x > 0,
    "id IN (1, 4)" = id %in% c(1, 4),
    "id BETWEEN 2 AND 3" = between(id, c(2, 3)),
    "s IS NULL" = isNull(s),
    "s IS NOT NULL" = isNotNull(s),
    "isnan(x)" = isNaN(x),
    "~id" = bitwise_not(id),
    "d > DATE '2000-01-01'" = d > as.Date("2000-01-01"),
    "if(x > 0, 'p', s)" = ifelse(x > 0, "p", s),
    "CASE WHEN x > 0 THEN id ELSE 0 END" = otherwise(when(x > 0, id), 0L),
    "int(x)" = cast(x, "integer"),
    "id + 1" = expr("id + 1"),
    "log(2, id)" = log(id, 2),
    "assert_true(id > 0)" = assert_true(id > 0),
    "width_bucket(x, -3, 3, 6)" = width_bucket(x, -3, 3, 6)
  )
  expect_error(collect(select(people(), assert_true(column("id") < 3, "too old"))), "too old")
  expect_error(collect(select(people(), raise_error("by hand"))), "by hand")
})

test_that("strings", {
  expect_as_sql(
    "substring(s, 2, 3)" = substr(s, 2, 4),
    "concat_ws('-', s, id)" = concat_ws("-", s, id),
    "format_string('%d:%s', id, s)" = format_string("%d:%s", id, s),
    "sha2(s, 256)" = sha2(s, 256),
    "locate('x', s, 2)" = locate("x", s, 2),
    "repeat(s, 2)" = repeat_string(s, 2),
    "split(s, 'a')" = split_string(s, "a"),
    "split(s, 'x', 2)" = split_string(s, "x", 2),
    "substring_index(s, 'a', -1)" = substring_index(s, "a", -1),
    "conv(id, 10, 2)" = conv(id, 10, 2),
    "regexp_extract(s, '(.)(.)', 2)" = regexp_extract(s, "(.)(.)", 2),
    "overlay(s, '__', 2)" = overlay(s, lit("__"), 2), "trim(BOTH 'x' FROM s)" = trim(s, "x"),
    "trim(LEADING 'x' FROM s)" = ltrim(s, "x"), "trim(TRAILING 'x' FROM s)" = rtrim(s, "x"),
    "levenshtein(s, 'ax')" = levenshtein(s, lit("ax")), "startswith(s, 'x')" = startsWith(s, "x"),
    "endswith(s, 'c')" = endsWith(s, "c"), "s" = decode(encode(s, "UTF-16"), "UTF-16"),
    "binary(s)" = unbase64(base64(s)), "encode(s, 'UTF-8')" = unhex(hex(s))
  )
})

test_that("dates", {
  expect_as_sql(
    "date_format(t, 'd MMM HH')" = date_format(t, "d MMM HH"), "trunc(d, 'MM')" = trunc(d, "MM"),
    "date_trunc('hour', t)" = date_trunc("hour", t), "next_day(d, 'Mon')" = next_day(d, "Mon"),
    "datediff(d, '2000-01-01')" = datediff(d, lit("2000-01-01")),
    "months_between(d, '2000-01-01')" = months_between(d, lit("2000-01-01")),
    "make_date(2020, id, 1)" = make_date(lit(2020L), id, lit(1L)),
    "from_unixtime(id, 'ss')" = from_unixtime(id, "ss"), "from_unixtime(id)" = from_unixtime(id),
    "to_date('1/2/2003', 'd/M/yyyy')" = to_date(lit("1/2/2003"), "d/M/yyyy"),
    "date_trunc('hour', t)" = getField(window(t, "1 hour"), "start"),
    "true" = current_timestamp() >= current_date(),
    frame = dropna(columns_frame())
  )
})

test_that("arrays, maps, structs and JSON", {
  expect_as_sql(
    "a[1]" = getItem(a, 1),
    "m['k']" = getItem(m, "k"),
    "r.g" = getField(r, "g"),
    "slice(a, 2, 2)" = slice(a, 2, 2),
    "sort_array(a, false)" = sort_array(a, FALSE),
    "array_join(a, '+')" = array_join(a, "+"),
    "concat(a, b)" = flatten(create_array(a, b)),
    "sort_array(a)" = sort_array(shuffle(a)),
    "to_json(arrays_zip(a, b))" = to_json(arrays_zip(a, b)),
    "transform(a, v -> v + id)" = array_transform(a, function(v) v + id),
    "filter(a, (v, i) -> v > i)" = array_filter(a, function(v, i) v > i),
    "exists(a, v -> v = 2)" = array_exists(a, function(v) v == 2),
    "forall(a, v -> v < 4)" = array_forall(a, function(v) v < 4),
    "id + 7" = array_aggregate(a, lit(0L), function(total, v) total + v),
    "zip_with(b, b, (u, v) -> u * v)" = arrays_zip_with(b, b, function(u, v) u * v),
    "sort_array(a, false)" = array_sort(a, function(u, v) v - u),
    "array('j')" = map_keys(map_filter(m, function(k, v) v == 5)),
    "array('K', 'J')" = map_keys(transform_keys(m, function(k, v) upper(k))),
    "array(-id, -5)" = map_values(transform_values(m, function(k, v) -v)),
    "array(0, 0)" = map_values(map_zip_with(m, m, function(k, u, v) u - v)),
    "to_json(m)" = to_json(map_from_entries(map_entries(m))),
    "to_json(m)" = to_json(map_from_arrays(map_keys(m), map_values(m))),
    "3" = size(map_concat(m, create_map(lit("z"), id))),
    "to_json(struct(id))" = to_json(struct(id)), "to_csv(r)" = to_csv(r),
    "to_json(struct(id AS f))" = to_json(dropFields(r, "g")),
    "to_json(struct(id AS f, 1 AS g))" = to_json(withField(r, "g", lit(1L))),
    "id" = getField(from_json(to_json(r), "f INT"), "f"),
    "id" = getField(from_json(to_json(r), schema_of_json("{\"f\": 1}")), "f"),
    "1" = size(from_json(lit("[{\"f\": 1}]"), structType("f INT"), as.json.array = TRUE)),
    "2" = getField(from_csv(lit("1;2"), "p INT, q INT", sep = ";"), "q"),
    "'STRUCT<_c0: INT>'" = schema_of_csv("1")
  )
  for (generator in c("explode", "explode_outer", "posexplode", "posexplode_outer")) {
    expect_same_name(generator, "a")
  }
})

test_that("aggregates and windows", {
  expect_as_sql(
    "count(s)" = n(s),
    "count(DISTINCT s, id)" = countDistinct(s, id),
    "stddev(x)" = sd(x),
    "count(DISTINCT s)" = n_distinct(s),
    "sum(DISTINCT id)" = sum_distinct(id),
    "8.0D" = product(id),
    "variance(x)" = var(x),
    "covar_samp(x, id)" = cov(x, id),
    "last(s, true)" = last(s, TRUE),
    "array(1, 4)" = percentile_approx(id, c(0, 1)),
    "3" = size(collect_set(id))
  )
  w <- windowOrderBy("id")
  expect_as_sql(
    "lag(s, 1, 'z') OVER (ORDER BY id)" = over(lag(s, 1, "z"), w),
    "lead(id, 2) OVER (ORDER BY id)" = over(lead(id, 2), w),
    "nth_value(id, 2) OVER (ORDER BY id)" = over(nth_value(id, 2), w),
    "ntile(2) OVER (ORDER BY id)" = over(ntile(2), w),
    "rank() OVER (ORDER BY id)" = over(rank(), w),
    "dense_rank() OVER (ORDER BY id)" = over(dense_rank(), w),
    "row_number() OVER (ORDER BY id)" = over(row_number(), w),
    "cume_dist() OVER (ORDER BY id)" = over(cume_dist(), w),
    "percent_rank() OVER (ORDER BY id)" = over(percent_rank(), w),
    "sum(id) OVER (ORDER BY id ROWS 1 PRECEDING)" = over(sum(id), rowsBetween(w, -1, 0)),
    "sum(id) OVER (ORDER BY id RANGE 1 PRECEDING)" = over(sum(id), rangeBetween(w, -1, 0))
  )
})

test_that("random numbers follow their seed", {
  draw <- function(seed) collect(select(people(), rand(seed), randn(seed)))
  expect_identical(draw(1), draw(1))
  expect_false(identical(unname(draw(1)), unname(draw(2))))
})
