# do(): R code that runs here, once for each group, with `.` as a table of the group's rows.

#' @exportS3Method dplyr::do tbl_spark
do.tbl_spark <- function(.data, ...) {
  code <- rlang::enquos(...)
  is_named <- nzchar(rlang::names2(code))
  if (length(code) == 0L || (length(code) > 1L && !all(is_named))) {
    abort("do() needs one expression without a name, or a name for each")
  }
  groups <- groups_of(.data)
  results <- lapply(groups$conditions, function(condition) {
    rows <- dplyr::ungroup(tbl_of_rows(filter_rows(rows_of_tbl(.data), condition)))
    lapply(code, rlang::eval_tidy, list(. = rows))
  })
  if (!all(is_named)) {
    return(bound_results(groups$keys, lapply(results, `[[`, 1L)))
  }
  columns <- lapply(structure(names(code), names = names(code)), function(name) {
    lapply(results, `[[`, name)
  })
  result <- dplyr::as_tibble(c(groups$keys, columns))
  if (length(groups$keys) > 0L) dplyr::rowwise(result) else result
}

# The keys in dplyr's order, and for each group the SQL that finds its rows. That compares text,
# since R does not hold each value of each type exactly.
groups_of <- function(data) {
  names <- dplyr::group_vars(data)
  if (length(names) == 0L) {
    return(list(keys = dplyr::tibble(.rows = 1L), conditions = "true"))
  }
  using(spark_connection(data), {
    keys <- derive(projected(frame_of(data), quote_name(names)), "distinct")
    template <- ifelse(column_types(keys) == "timestamp", "string(unix_micros(%s))", "string(%s)")
    texts <- sprintf(template, quote_name(names))
    named_texts <- sprintf("%s AS `.text%d`", texts, seq_along(texts))
    rows <- collect_values(projected(keys, c("*", named_texts)))
  })
  rows <- dplyr::arrange(dplyr::as_tibble(rows), !!!lapply(names, as.name))
  is_key <- seq_along(rows) <= length(names)
  tests <- Map(sprintf, "%s <=> %s", texts, lapply(rows[!is_key], quote_value))
  list(keys = rows[is_key], conditions = do.call(paste, c(unname(tests), sep = " AND ")))
}

bound_results <- function(keys, results) {
  results <- lapply(results, function(result) {
    if (inherits(result, "tbl_spark")) result <- dplyr::collect(result)
    if (!is.data.frame(result)) {
      abort(paste("do() without a name needs data frames, not", class(result)[[1L]]))
    }
    result
  })
  rows <- dplyr::bind_rows(results)
  repeated <- keys[rep(seq_along(results), vapply(results, nrow, 0L)), ]
  rows <- dplyr::bind_cols(repeated[setdiff(names(keys), names(rows))], rows)
  dplyr::grouped_df(rows, names(keys))
}
