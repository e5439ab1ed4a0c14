# The Column functions that only pass their arguments on. A name before `=` is R's, where that
# differs from SQL's.

sql_names <- function(...) {
  pairs <- strsplit(unlist(strsplit(c(...), " ", fixed = TRUE)), "=", fixed = TRUE)
  structure(vapply(pairs, utils::tail, "", 1L), names = vapply(pairs, `[[`, "", 1L))
}

define <- function(template, ...) {
  table <- sql_names(...)
  for (name in names(table)) {
    definition <- do.call(substitute, list(template, list(SQL = table[[name]])))
    assign(name, eval(definition, topenv()), topenv())
  }
}

define(
  quote(function() invoke(SQL)),
  "cume_dist current_date current_timestamp dense_rank input_file_name",
  "monotonically_increasing_id percent_rank row_number spark_partition_id"
)

define(
  quote(function(x) invoke_on(SQL, x)),
  "isNaN=isnan isnan isNull=isnull isNotNull=isnotnull not negate=negative negative positive",
  "bin bitwise_not=~ bitwiseNOT=~ cbrt ceil cot csc degrees toDegrees=degrees hex ln radians",
  "toRadians=radians rint sec signum unhex",
  "ascii base64 bit_length crc32 initcap lower md5 octet_length reverse sha1 soundex",
  "unbase64 upper",
  "dayofmonth dayofweek dayofyear hour last_day minute month quarter second timestamp_seconds",
  "weekofyear year",
  "array_distinct array_max array_min explode explode_outer flatten map_entries map_from_entries",
  "map_keys map_values posexplode posexplode_outer shuffle size array_to_vector",
  "collect_list collect_set grouping_bit=grouping kurtosis product skewness stddev stddev_pop",
  "std=stddev stddev_samp var_pop var_samp variance=var_samp"
)

define(
  quote(function(x, y) invoke_on(SQL, x, y)),
  "array_except array_intersect array_union arrays_overlap map_from_arrays max_by min_by"
)

define(
  quote(function(y, x) invoke(SQL, as_column(y), x)),
  "date_format from_utc_timestamp instr levenshtein nanvl next_day pmod to_utc_timestamp",
  "datediff"
)

define(
  quote(function(y, x) invoke(SQL, as_column(y), whole(x))),
  "add_months date_add date_sub format_number sha2 shiftleft shiftLeft=shiftleft shiftright",
  "shiftRight=shiftright shiftrightunsigned shiftRightUnsigned=shiftrightunsigned"
)

define(
  quote(function(x, value) invoke(SQL, as_column(x), value)),
  "array_contains array_position array_remove"
)

define(
  quote(function(x, ...) invoke_on(SQL, x, ...)),
  "arrays_zip concat create_array=array create_map=map greatest hash least map_concat struct",
  "xxhash64"
)

define(
  quote(function(x, f) invoke(SQL, as_column(x), lambda(f))),
  "array_exists=exists array_filter=filter array_forall=forall array_transform=transform",
  "map_filter transform_keys transform_values"
)

define(
  quote(function(x, y, f) invoke(SQL, as_column(x), as_column(y), lambda(f))),
  "arrays_zip_with=zip_with map_zip_with"
)

define(
  quote(function(x, ...) invoke_on(SQL, x, ..., .distinct = TRUE)),
  "count_distinct=count countDistinct=count n_distinct=count sum_distinct=sum sumDistinct=sum"
)

define(quote(function(col1, col2) invoke_on(SQL, col1, col2)), "covar_pop covar_samp")

define(quote(function(x, charset) invoke(SQL, as_column(x), charset)), "decode encode")

define(quote(function(x, len, pad) invoke(SQL, as_column(x), whole(len), pad)), "lpad rpad")

define(
  quote(function(x, trimString = NULL) invoke_with(SQL, trimString, as_column(x))),
  "ltrim rtrim trim"
)

define(
  quote(function(x, format = NULL) invoke_with(SQL, as_column(x), format)),
  "from_unixtime to_date to_timestamp"
)

define(quote(function(seed = NULL) invoke_with(SQL, whole(seed))), "rand randn")

define(
  quote(function(x, ...) invoke_with(SQL, as_column(x), options_map(...))),
  "to_csv to_json"
)

define(
  quote(function(x, ...) invoke_with(SQL, x, options_map(...))),
  "schema_of_csv schema_of_json"
)

rm(define, sql_names)
