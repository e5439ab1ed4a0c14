# R's summaries as Spark SQL. In each, `over` makes an aggregate a window function if need be.

summary_translations <- function(over = identity) {
  aggregate <- function(template, ...) over(fill_sql(template, ...))
  # `empty` is R's result when no value is left.
  plain <- function(name, empty = NULL) {
    force(name)
    force(empty)
    function(x, na.rm = FALSE) {
      if (!rlang::is_bool(na.rm)) abort("a summary takes one column, and na.rm as TRUE or FALSE")
      if (!na.rm) warn_of_missing_values()
      found <- aggregate(paste0(name, "(%s)"), x)
      has_empty <- na.rm && !is.null(empty) && !grepl("^interval", type_of(x))
      if (has_empty) fill_sql("COALESCE(%s, %s)", found, empty) else found
    }
  }
  skipping <- c(
    mean = "AVG", min = "MIN", max = "MAX", sd = "STDDEV_SAMP", var = "VAR_SAMP", median = "MEDIAN"
  )
  c(lapply(skipping, plain), ordered_summaries(), list(
    sum = plain("SUM", 0L),
    prod = plain("PRODUCT", 1),
    all = plain("BOOL_AND", TRUE),
    any = plain("BOOL_OR", FALSE),
    anyNA = function(x) fill_sql("(%s > 0)", aggregate("COUNT_IF(%s)", is_missing_sql(x))),
    n = function() aggregate("COUNT(*)"),
    count = function(...) aggregate("COUNT(%s)", listed_sql(if (...length()) list(...) else 1L)),
    collect_set = function(x, na.rm = TRUE) aggregate("COLLECT_SET(%s)", x),
    cor = function(x, y) aggregate("CORR(%s, %s)", x, y),
    cov = function(x, y) aggregate("COVAR_SAMP(%s, %s)", x, y),
    quantile = function(x, probs, na.rm = FALSE, names = FALSE) {
      template <- if (length(probs) == 1L) "PERCENTILE(%s, %s)" else "PERCENTILE(%s, ARRAY(%s))"
      aggregate(template, x, listed_sql(probs))
    },
    weighted.mean = function(x, w, na.rm = FALSE) {
      weights <- aggregate("SUM(IF((%s) IS NULL, NULL, %s))", x, w)
      fill_sql("(%s / %s)", aggregate("SUM((%s) * (%s))", x, w), weights)
    },
    # NA is one of the values, as in dplyr.
    n_distinct = function(..., na.rm = FALSE) {
      template <- if (na.rm) "COUNT(DISTINCT %s)" else "COUNT(DISTINCT STRUCT(%s))"
      aggregate(template, listed_sql(list(...)))
    }
  ))
}

warn_of_missing_values <- function() {
  rlang::warn(
    "summaries skip missing values even without na.rm = TRUE, which silences this warning",
    .frequency = "regularly", .frequency_id = "embr_missing_values"
  )
}

# SQL's own FIRST, LAST and COLLECT_LIST would go by the order in which partitions arrive.
ordered_summaries <- function() {
  # A row whose place is NULL is left out.
  place_of <- function(x, order_by, na_rm) {
    terms <- sort_terms(each_sql(order_by))
    if (any(nzchar(terms$direction))) {
      abort("desc() in order_by is unsupported in a summary; arrange() the rows first")
    }
    place <- sprintf("STRUCT(%s)", toString(c(terms$sql, current_window()$place)))
    dbplyr::sql(if (na_rm) sprintf("IF((%s) IS NULL, NULL, %s)", as_sql(x), place) else place)
  }
  in_order <- function(x, place) {
    pair <- fill_sql("IF(%1$s IS NULL, NULL, NAMED_STRUCT('place', %1$s, 'value', %2$s))", place, x)
    fill_sql("SORT_ARRAY(COLLECT_LIST(%s)).value", pair)
  }
  nth <- function(x, n, order_by = NULL, default = NULL, na_rm = FALSE) {
    place <- place_of(x, order_by, na_rm)
    n <- whole_number(n, "n")
    found <- if (abs(n) == 1) {
      fill_sql(if (n == 1) "MIN_BY(%s, %s)" else "MAX_BY(%s, %s)", x, place)
    } else {
      fill_sql("TRY_ELEMENT_AT(%s, %s)", in_order(x, place), if (n != 0) n)
    }
    if (is.null(default)) {
      return(found)
    }
    fill_sql("IF(COUNT(%s) >= %s, %s, %s)", place, abs(n), found, default)
  }
  collect_list <- function(x, na.rm = TRUE) in_order(x, place_of(x, NULL, TRUE))
  c(ends_of(nth), list(
    collect_list = collect_list,
    str_flatten = function(string, collapse = "", na.rm = TRUE) {
      fill_sql("ARRAY_JOIN(%s, %s)", collect_list(string), collapse)
    }
  ))
}

ends_of <- function(nth) {
  list(
    nth = nth,
    first = function(x, ...) nth(x, 1L, ...),
    last = function(x, ...) nth(x, -1L, ...)
  )
}

whole_number <- function(x, name) {
  if (!is.numeric(x) || length(x) != 1L || !isTRUE(x == round(x))) {
    abort(paste(name, "must be one whole number"))
  }
  as.integer(x)
}
