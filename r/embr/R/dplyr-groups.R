# Groups, and the verbs that make one row of each.

#' @exportS3Method dplyr::group_by tbl_spark
group_by.tbl_spark <- function(.data, ..., .add = FALSE, .drop = TRUE, add = .add) {
  rows <- rows_of_tbl(regrouped(.data, NULL))
  result <- mutate_rows(rows, Filter(Negate(rlang::quo_is_null), verb_arguments(...)))
  groups <- union(if (add) dplyr::group_vars(.data), result$made)
  regrouped(if (identical(result$rows, rows)) .data else tbl_of_rows(result$rows), groups)
}

#' @exportS3Method dplyr::ungroup tbl_spark
ungroup.tbl_spark <- function(x, ...) {
  if (...length() == 0L) {
    return(regrouped(x, NULL))
  }
  regrouped(x, setdiff(dplyr::group_vars(x), chosen_columns(rows_of_tbl(x), rlang::quo(c(...)))))
}

#' @exportS3Method dplyr::summarise tbl_spark
summarise.tbl_spark <- function(.data, ..., .by = NULL, .groups = NULL) {
  by <- rlang::enquo(.by)
  rows <- grouped_by(rows_of_tbl(.data), by)
  result <- summarise_rows(rows, verb_arguments(...), by_appearance = !rlang::quo_is_null(by))
  groups <- dplyr::group_vars(.data)
  result$groups <- switch(.groups %||% "drop_last",
    drop_last = groups[-length(groups)],
    drop = character(),
    keep = groups,
    abort(".groups must be \"drop_last\", \"drop\" or \"keep\"")
  )
  tbl_of_rows(result)
}

summarise_rows <- function(rows, quosures, by_appearance = FALSE) {
  summaries <- list()
  for (index in seq_along(quosures)) {
    scope <- list(rows = rows, source = rows)
    scope$rows$columns <- union(rows$columns, names(summaries))
    columns <- lapply(argument_columns(quosures[index], scope), with_summaries, summaries)
    summaries[names(columns)] <- columns
  }
  summaries <- Filter(Negate(is.null), summaries)
  # A sort by grouping columns alone outlasts the summary.
  sorted_by <- vapply(rows$sorted_by, sorted_column, "")
  is_sorted <- length(sorted_by) > 0L && all(sorted_by %in% rows$groups)
  lapply(summaries, check_nested_summaries)
  lifted <- lift_windows(summaries)
  input <- set_columns(rows, translated_columns(lifted$windows, rows))
  sql <- translated_columns(lifted$summaries, input, "summary")
  # A summary may take the name, and so the place, of a grouping column.
  names(sql) <- ifelse(names(sql) %in% rows$groups, paste0("#new ", names(sql)), names(sql))
  result <- aggregate_rows(input, rows$groups, sql, by_appearance)
  if (is_sorted && !by_appearance) {
    result <- sort_rows(result, each_sql(lapply(rows$sorted_by, translated, result)))
    result$order <- "arranged"
  }
  columns <- columns_sql(result, rows$groups)
  columns[names(summaries)] <- columns_sql(result, names(sql))
  project_rows(result, columns)
}

# The argument of summarise() or mutate() that counts.
counter <- function(wt, name, taken) {
  if (is.null(name)) {
    name <- "n"
    while (name %in% taken) name <- paste0("n", name)
    if (name != "n") message(sprintf("Storing counts in `%s`, as `n` is taken", name))
  }
  is_plain <- rlang::quo_is_null(wt) || rlang::quo_is_call(wt, "n", n = 0L)
  structure(list(if (is_plain) quote(n()) else call("sum", wt, na.rm = TRUE)), names = name)
}

by_count <- function(x, counter, sort) {
  if (sort) dplyr::arrange(x, !!call("desc", as.name(names(counter)))) else x
}

#' @exportS3Method dplyr::tally tbl_spark
tally.tbl_spark <- function(x, wt = NULL, sort = FALSE, name = NULL) {
  counter <- counter(rlang::enquo(wt), name, dplyr::group_vars(x))
  by_count(dplyr::summarise(x, !!!counter), counter, sort)
}

#' @exportS3Method dplyr::count tbl_spark
count.tbl_spark <- function(x, ..., wt = NULL, sort = FALSE, name = NULL, .drop = TRUE) {
  counts <- dplyr::tally(dplyr::group_by(x, ..., .add = TRUE), {{ wt }}, sort, name)
  regrouped(counts, dplyr::group_vars(x))
}

#' @exportS3Method dplyr::add_count tbl_spark
add_count.tbl_spark <- function(x, ..., wt = NULL, sort = FALSE, name = NULL, .drop = TRUE) {
  grouped <- dplyr::group_by(x, ..., .add = TRUE)
  counter <- counter(rlang::enquo(wt), name, colnames(grouped))
  regrouped(by_count(dplyr::mutate(grouped, !!!counter), counter, sort), dplyr::group_vars(x))
}

#' @exportS3Method dplyr::distinct tbl_spark
distinct.tbl_spark <- function(.data, ..., .keep_all = FALSE) {
  result <- mutate_rows(rows_of_tbl(regrouped(.data, NULL)), verb_arguments(...))
  rows <- result$rows
  chosen <- if (...length() == 0L) rows$columns else result$made
  by <- c(setdiff(dplyr::group_vars(.data), chosen), chosen)
  if (.keep_all && !setequal(by, rows$columns)) {
    place <- over_sql("ROW_NUMBER()", columns_sql(rows, by), key_terms(rows))
    return(with_groups_of(filter_rows(rows, paste(place, "= 1")), .data))
  }
  rows <- aggregate_rows(rows, if (.keep_all) rows$columns else by, by_appearance = TRUE)
  with_groups_of(rows, .data)
}
