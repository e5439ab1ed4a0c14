# tidyr's verbs for missing values and missing rows.

#' @exportS3Method tidyr::fill tbl_spark
fill.tbl_spark <- function(data, ..., .by = NULL,
                           .direction = c("down", "up", "downup", "updown")) {
  rows <- grouped_by(rows_of_tbl(data), rlang::enquo(.by))
  names <- unname(chosen_columns(rows, rlang::quo(c(...))))
  direction <- match.arg(.direction)
  for (way in regmatches(direction, gregexpr("down|up", direction))[[1L]]) {
    window <- window_of(rows)
    order <- if (way == "up") reversed_terms(window$order) else window$order
    latest <- sprintf("LAST_VALUE(%s) IGNORE NULLS", columns_sql(rows, names))
    filled <- over_sql(latest, window$groups, order, c(-Inf, 0))
    rows <- set_columns(rows, structure(filled, names = names))
  }
  with_groups_of(rows, data)
}

#' @exportS3Method tidyr::replace_na tbl_spark
replace_na.tbl_spark <- function(data, replace = list(), ...) {
  refuse_more(...)
  if (!is.list(replace)) abort("replace must be a list of values, named after their columns")
  rows <- rows_of_tbl(data)
  replace <- replace[intersect(names(replace), rows$columns)]
  types <- query_types(rows$sc, rows$plain)[match(names(replace), rows$columns)]
  replaced <- function(name, value, type) {
    # As in tidyr, a 0 does not make a column of integers one of doubles.
    is_whole <- is.numeric(value) && isTRUE(value == round(value)) && abs(value) < 2^31
    if (is_whole && endsWith(type, "int")) value <- as.integer(value)
    call("if_else", call("is.na", as.name(name)), value, as.name(name))
  }
  columns <- Map(replaced, names(replace), replace, types)
  tbl_of_rows(set_columns(rows, translated_columns(columns, rows)))
}

#' @exportS3Method tidyr::drop_na tbl_spark
drop_na.tbl_spark <- function(data, ...) {
  names <- if (...length() > 0L) chosen_columns(rows_of_tbl(data), rlang::quo(c(...)))
  tests <- lapply(names %||% colnames(data), function(name) call("!", call("is.na", as.name(name))))
  dplyr::filter(data, !!!unname(tests))
}

#' @exportS3Method tidyr::expand tbl_spark
expand.tbl_spark <- function(data, ..., .name_repair = "check_unique") {
  refuse_options(.name_repair = !identical(.name_repair, "check_unique"))
  groups <- dplyr::group_vars(data)
  values_of <- function(quosure, name) {
    arguments <- structure(list(quosure), names = name)
    if (rlang::quo_is_call(quosure, "nesting")) {
      arguments <- lapply(rlang::call_args(quosure), rlang::as_quosure, rlang::quo_get_env(quosure))
    }
    code <- resolved(arguments[[1L]], emptyenv(), list(rows = rows_of_tbl(data)))
    if (!is_value(code)) {
      return(dplyr::distinct(data, !!!arguments))
    }
    values <- list2DF(rlang::set_names(list(unique(code)), names(rlang::quos_auto_name(arguments))))
    keys <- dplyr::summarise(data, .groups = "keep")
    dplyr::inner_join(keys, values, by = character(), copy = TRUE)
  }
  quosures <- Filter(Negate(rlang::quo_is_null), verb_arguments(...))
  if (length(quosures) == 0L) abort("expand() needs columns")
  cross <- function(x, y) {
    if (!all(intersect(colnames(x), colnames(y)) %in% groups)) abort("names must be unique")
    dplyr::inner_join(x, y, by = groups, na_matches = "na")
  }
  rows <- rows_of_tbl(Reduce(cross, Map(values_of, quosures, rlang::names2(quosures))))
  tbl_of_rows(sort_rows(rows, paste(columns_sql(rows), "NULLS LAST")))
}

#' @exportS3Method tidyr::complete tbl_spark
complete.tbl_spark <- function(data, ..., fill = list(), explicit = TRUE) {
  refuse_options(`explicit = FALSE` = !explicit)
  all <- tidyr::expand(data, ...)
  tidyr::replace_na(dplyr::full_join(all, data, by = colnames(all), na_matches = "na"), fill)
}

#' @exportS3Method tidyr::uncount tbl_spark
uncount.tbl_spark <- function(data, weights, ..., .remove = TRUE, .id = NULL) {
  refuse_more(...)
  rows <- rows_of_tbl(data)
  code <- resolved(rlang::enquo(weights), emptyenv(), list(rows = rows))
  rows <- set_columns(rows, translated_columns(list(`#times` = call("as.integer", code)), rows))
  check <- "ASSERT_TRUE(`#times` >= 0, 'a weight is negative or NA')"
  rows <- filter_rows(rows, sprintf("COALESCE(%s, `#times` > 0)", check))
  rows <- set_columns(rows, c(`#copy` = "EXPLODE(SEQUENCE(1, `#times`))"))
  if (!is.null(rows$ordered)) rows <- sort_rows(rows, "`#copy`", last = TRUE)
  removed <- if (.remove && is.name(code)) as.character(code)
  columns <- columns_sql(rows, setdiff(colnames(data), removed))
  columns[.id] <- "`#copy`"
  with_groups_of(project_rows(rows, columns), data)
}
