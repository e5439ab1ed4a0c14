# The Column functions whose arguments differ from SQL's.

# Like invoke(), but NULL stands for an argument that was left out.
invoke_with <- function(.name, ...) do.call(invoke, c(.name, Filter(Negate(is.null), list(...))))

options_map <- function(...) {
  options <- option_texts(list(...))
  if (length(options) > 0L) do.call(invoke, c("map", rbind(as.list(names(options)), options)))
}

# ---- Numbers

# Here a string names a column, and a number is a constant.
name_or_value <- function(x) if (is.character(x)) as_column(x) else x

atan2 <- masking("base", "atan2", function(y, x) invoke("atan2", y, name_or_value(x)))
hypot <- function(y, x) invoke("hypot", as_column(y), name_or_value(x))
factorial <- masking("base", "factorial", function(x) invoke("factorial", x))
bround <- function(x, scale = 0) invoke("bround", as_column(x), whole(scale))
conv <- function(x, fromBase, toBase) invoke("conv", as_column(x), whole(fromBase), whole(toBase))
width_bucket <- function(v, min, max, numBucket) invoke("width_bucket", v, min, max, numBucket)
vector_to_array <- function(x, dtype = "float64") invoke("vector_to_array", as_column(x), dtype)

# ---- Strings

concat_ws <- function(sep, x, ...) {
  do.call(invoke, c("concat_ws", sep, lapply(list(x, ...), as_column)))
}

format_string <- function(format, x, ...) invoke("format_string", format, x, ...)
locate <- function(substr, str, pos = 1) invoke("locate", substr, as_column(str), whole(pos))
repeat_string <- function(x, n) invoke("repeat", as_column(x), whole(n))
split_string <- function(x, pattern, limit = -1) invoke("split", x, pattern, whole(limit))
substring_index <- function(x, delim, count) invoke("substring_index", x, delim, whole(count))
regexp_extract <- function(x, pattern, idx) invoke("regexp_extract", x, pattern, whole(idx))
overlay <- function(x, replace, pos, len = -1) invoke("overlay", x, replace, whole(pos), whole(len))

regexp_replace <- function(x, pattern, replacement) {
  invoke("regexp_replace", as_column(x), pattern, replacement)
}

translate <- function(x, matchingString, replaceString) {
  invoke("translate", as_column(x), matchingString, replaceString)
}

# ---- Dates

date_trunc <- function(format, x) invoke("date_trunc", format, as_column(x))
make_date <- function(x, y, z) invoke("make_date", whole(x), whole(y), whole(z))

months_between <- function(y, x, roundOff = NULL) {
  invoke_with("months_between", as_column(y), lit(x), roundOff)
}

unix_timestamp <- function(x = NULL, format = NULL) {
  invoke_with("unix_timestamp", if (!is.null(x)) as_column(x), format)
}

window.Column <- function(x, windowDuration, slideDuration = NULL, startTime = NULL, ...) {
  refuse_more(...)
  invoke_with("window", x, windowDuration, slideDuration %||% windowDuration, startTime)
}

# ---- Arrays, maps and JSON

array_repeat <- function(x, count) invoke("array_repeat", x, whole(count))
element_at <- function(x, extraction) invoke("element_at", as_column(x), extraction)
slice <- function(x, start, length) invoke("slice", as_column(x), whole(start), whole(length))
sort_array <- function(x, asc = TRUE) invoke("sort_array", as_column(x), asc)

array_join <- function(x, delimiter, nullReplacement = NULL) {
  invoke_with("array_join", as_column(x), delimiter, nullReplacement)
}

array_sort <- function(x, comparator = NULL) {
  invoke_with("array_sort", as_column(x), if (!is.null(comparator)) lambda(comparator))
}

array_aggregate <- function(x, initialValue, merge, finish = NULL) {
  last <- if (!is.null(finish)) lambda(finish)
  invoke_with("aggregate", as_column(x), lit(initialValue), lambda(merge), last)
}

from_json <- function(x, schema, as.json.array = FALSE, ...) {
  if (as.json.array) schema <- concat(lit("array<"), lit(schema_text(schema)), lit(">"))
  invoke_with("from_json", as_column(x), schema_text(schema), options_map(...))
}

from_csv <- function(x, schema, ...) {
  invoke_with("from_csv", as_column(x), schema_text(schema), options_map(...))
}

schema_text <- function(schema) {
  if (is_column(schema)) {
    return(schema)
  }
  type <- if (is.character(schema)) tryCatch(parse_type(schema), embr_error = function(e) NULL)
  type_text(type %||% list(struct = as_fields(schema)), quote_name)
}

# ---- Checks

assert_true <- function(x, errMsg = NULL) invoke_with("assert_true", x, errMsg)
raise_error <- function(x) invoke("raise_error", x)

# ---- Aggregates

n <- function(x) count(x)
grouping_id <- function(...) invoke_on("grouping_id", ...)
sd <- masking("stats", "sd", function(x, na.rm = FALSE) invoke("stddev_samp", x))
var <- masking("stats", "var", function(x, na.rm = FALSE) invoke("var_samp", x))
last <- function(x, na.rm = FALSE) invoke("last", as_column(x), na.rm)

approx_count_distinct <- function(x, rsd = NULL) {
  invoke_with("approx_count_distinct", as_column(x), rsd)
}

approxCountDistinct <- approx_count_distinct

percentile_approx <- function(x, percentage, accuracy = 10000) {
  if (is.list(percentage)) percentage <- do.call(invoke, c("array", unname(percentage)))
  invoke("percentile_approx", as_column(x), percentage, whole(accuracy))
}
