# mutate(), filter() and arrange().

verb_arguments <- function(...) rlang::enquos(..., .ignore_empty = "all")

# The rows, grouped for one verb by its argument `.by`.
grouped_by <- function(rows, by) {
  if (rlang::quo_is_null(by)) {
    return(rows)
  }
  if (length(rows$groups) > 0L) abort("a table that is grouped already cannot take .by")
  rows$groups <- unname(chosen_columns(rows, by))
  rows
}

with_groups_of <- function(rows, x) {
  rows$groups <- intersect(dplyr::group_vars(x), rows$columns)
  tbl_of_rows(rows)
}

has_raw_sql <- function(code) {
  if (is.call(code)) any(vapply(as.list(code), has_raw_sql, NA)) else is_sql(code)
}

# Gives the rows, and the names of the columns that were `made` and `used`.
mutate_rows <- function(rows, quosures) {
  made <- character()
  used <- character()
  # Columns that do not read each other share a step, which builds on `before`.
  before <- rows
  waiting <- character()
  for (index in seq_along(quosures)) {
    columns <- argument_columns(quosures[index], list(rows = rows))
    lapply(columns, check_nested_summaries)
    read <- unlist(lapply(columns, all.vars))
    is_dropped <- vapply(columns, is.null, NA)
    if (any(read %in% names(waiting), is_dropped, vapply(columns, has_raw_sql, NA))) {
      before <- rows
      waiting <- character()
    }
    dropped <- names(columns)[is_dropped]
    if (any(dropped %in% rows$groups)) abort("a column that the table is grouped by must stay")
    before <- keep_columns(before, setdiff(before$columns, dropped))
    waiting[names(columns)[!is_dropped]] <- translated_columns(columns[!is_dropped], before)
    rows <- set_columns(before, waiting)
    made <- union(made, names(columns))
    used <- union(used, read)
  }
  list(rows = rows, made = intersect(made, rows$columns), used = used)
}

#' @exportS3Method dplyr::mutate tbl_spark
mutate.tbl_spark <- function(.data, ..., .by = NULL, .keep = c("all", "used", "unused", "none"),
                             .before = NULL, .after = NULL, .order = NULL, .frame = NULL) {
  input <- rows_of_tbl(.data)
  rows <- grouped_by(input, rlang::enquo(.by))
  order <- resolved(rlang::enquo(.order), emptyenv(), list(rows = rows))
  if (!is.null(order)) rows$window_order <- list(order)
  rows$frame <- .frame %||% rows$frame
  result <- mutate_rows(rows, verb_arguments(...))
  rows <- result$rows
  rows$window_order <- input$window_order
  rows$frame <- input$frame
  before <- rlang::enquo(.before)
  after <- rlang::enquo(.after)
  if (!rlang::quo_is_null(before) || !rlang::quo_is_null(after)) {
    new <- setdiff(result$made, input$columns)
    moved <- dplyr::relocate(column_proxy(rows), !!new, .before = !!before, .after = !!after)
    rows <- keep_columns(rows, names(moved))
  }
  others <- setdiff(rows$columns, c(result$made, rows$groups))
  dropped <- switch(match.arg(.keep),
    all = NULL,
    used = setdiff(others, result$used),
    unused = intersect(others, result$used),
    none = others
  )
  with_groups_of(keep_columns(rows, setdiff(rows$columns, dropped)), .data)
}

#' @exportS3Method dplyr::transmute tbl_spark
transmute.tbl_spark <- function(.data, ...) {
  result <- mutate_rows(rows_of_tbl(.data), verb_arguments(...))
  kept <- c(setdiff(result$rows$groups, result$made), result$made)
  tbl_of_rows(keep_columns(result$rows, kept))
}

# The SQL of all conditions together.
condition_of <- function(rows, quosures) {
  if (any(nzchar(rlang::names2(quosures)))) abort("a condition has a name; compare with ==, not =")
  tests <- translated_columns(argument_columns(quosures, list(rows = rows)), rows)
  if (length(tests) > 1L) tests <- sprintf("(%s)", tests)
  if (length(tests) == 0L) "TRUE" else paste(tests, collapse = " AND ")
}

#' @exportS3Method dplyr::filter tbl_spark
filter.tbl_spark <- function(.data, ..., .by = NULL, .preserve = FALSE) {
  if (!isFALSE(.preserve)) abort(".preserve is unsupported, since a table has no empty groups")
  rows <- grouped_by(rows_of_tbl(.data), rlang::enquo(.by))
  with_groups_of(filter_rows(rows, condition_of(rows, verb_arguments(...))), .data)
}

filter_out_tbl <- function(.data, ..., .by = NULL, .preserve = FALSE) {
  rows <- grouped_by(rows_of_tbl(.data), rlang::enquo(.by))
  condition <- sprintf("NOT (%s) <=> TRUE", condition_of(rows, verb_arguments(...)))
  dplyr::filter(.data, !!dbplyr::sql(condition), .preserve = .preserve)
}

#' @exportS3Method dplyr::arrange tbl_spark
arrange.tbl_spark <- function(.data, ..., .by_group = FALSE, .locale = NULL) {
  if (!is.null(.locale) && !identical(.locale, "C")) abort("text sorts only in the C locale")
  rows <- rows_of_tbl(.data)
  keys <- unname(argument_columns(unname(verb_arguments(...)), list(rows = rows)))
  keys <- c(if (.by_group) lapply(rows$groups, as.name), Filter(Negate(is.null), keys))
  if (length(keys) == 0L) {
    return(.data)
  }
  rows$window_order <- NULL
  ungrouped <- replace(rows, "groups", list(character()))
  terms <- function(key) if (is_sql(key)) split_terms(key) else each_sql(translated(key, ungrouped))
  terms <- unlist(lapply(keys, terms))
  rows <- sort_rows(rows, terms)
  rows$order <- "arranged"
  rows$peers <- length(terms)
  if (!anyNA(vapply(keys, sorted_column, ""))) rows$sorted_by <- keys
  tbl_of_rows(rows)
}

# The column of a key that is `x` or `desc(x)`, or else NA.
sorted_column <- function(key) {
  if (rlang::is_call(key, "desc", n = 1L)) key <- key[[2L]]
  if (is.name(key)) as.character(key) else NA_character_
}

# SQL may list several terms, as in `sql("a, b DESC")`.
split_terms <- function(sql) {
  brackets <- sprintf("(\\((?:%s|[^()'`]++|(?1))*+\\))", quoted_pattern)
  comma <- sprintf("(?:%s|%s)(*SKIP)(*FAIL)|,", quoted_pattern, brackets)
  text <- as_sql(sql)
  regmatches(text, gregexpr(comma, text, perl = TRUE), invert = TRUE)[[1L]]
}
