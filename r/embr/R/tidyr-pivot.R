# pivot_longer() and pivot_wider(). tidyr itself works out the names, on a small local table.

refuse_options <- function(...) {
  given <- names(Filter(isTRUE, list(...)))
  if (length(given) > 0L) abort(paste("unsupported argument:", toString(given)))
}

# An argument that is one setting for all columns, or a list of them by name.
for_column <- function(setting, name) if (rlang::is_bare_list(setting)) setting[[name]] else setting

repaired <- function(columns, repair) {
  structure(columns, names = vctrs::vec_as_names(names(columns), repair = repair))
}

#' @exportS3Method tidyr::pivot_longer tbl_spark
pivot_longer.tbl_spark <- function(data, cols, ..., cols_vary = "fastest", names_to = "name",
                                   names_prefix = NULL, names_sep = NULL, names_pattern = NULL,
                                   names_ptypes = NULL, names_transform = NULL,
                                   names_repair = "check_unique", values_to = "value",
                                   values_drop_na = FALSE, values_ptypes = NULL,
                                   values_transform = NULL) {
  refuse_more(...)
  refuse_options(values_ptypes = length(values_ptypes) > 0L)
  rows <- rows_of_tbl(data)
  spec <- tidyr::build_longer_spec(
    column_proxy(rows), {{ cols }},
    names_to = names_to, values_to = values_to, names_prefix = names_prefix, names_sep = names_sep,
    names_pattern = names_pattern, names_ptypes = names_ptypes, names_transform = names_transform
  )
  cells <- longer_cells(rows, spec, values_transform)
  fields <- sprintf("field%d", seq_along(cells))
  members <- Map(function(field, sql) sprintf("'%s', %s", field, sql), fields, cells)
  members <- do.call(paste, c(unname(members), sep = ", "))
  structs <- sprintf("NAMED_STRUCT('place', %d, %s)", seq_along(members), members)
  rows <- set_columns(rows, c(`#cell` = sprintf("EXPLODE(ARRAY(%s))", toString(structs))))
  is_fastest <- match.arg(cols_vary, c("fastest", "slowest")) == "fastest"
  if (!is_fastest || !is.null(rows$ordered)) rows <- sort_rows(rows, "`#cell`.place", is_fastest)
  new <- structure(sprintf("`#cell`.%s", fields), names = names(cells))
  if (values_drop_na) {
    values <- utils::tail(new, length(unique(spec$.value)))
    rows <- filter_rows(rows, paste(values, "IS NOT NULL", collapse = " OR "))
  }
  kept <- columns_sql(rows, setdiff(colnames(data), spec$.name))
  with_groups_of(project_rows(rows, repaired(c(kept, new), names_repair)), data)
}

# For each new column, its SQL in each of the rows that one row becomes.
longer_cells <- function(rows, spec, transform) {
  keys <- spec[setdiff(names(spec), c(".name", ".value"))]
  # Without keys, the columns of one value are its rows.
  place <- if (length(keys) > 0L) {
    vctrs::vec_group_id(keys)
  } else {
    stats::ave(seq_along(spec$.value), spec$.value, FUN = seq_along)
  }
  values_of <- function(value) {
    is_own <- spec$.value == value
    columns <- lapply(spec$.name[is_own], as.name)
    f <- for_column(transform, value)
    if (!is.null(f)) {
      columns <- lapply(columns, function(x) applied(f, list(x), baseenv(), list(rows = rows)))
    }
    replace(rep("NULL", max(place)), place[is_own], translated_columns(columns, rows))
  }
  values <- lapply(rlang::set_names(unique(spec$.value)), values_of)
  c(lapply(keys[!duplicated(place), ], literals), values)
}

#' @exportS3Method tidyr::pivot_wider tbl_spark
pivot_wider.tbl_spark <- function(data, ..., id_cols = NULL, id_expand = FALSE, names_from = "name",
                                  names_prefix = "", names_sep = "_", names_glue = NULL,
                                  names_sort = FALSE, names_vary = "fastest", names_expand = FALSE,
                                  names_repair = "check_unique", values_from = "value",
                                  values_fill = NULL, values_fn = NULL, unused_fn = NULL) {
  ids <- rlang::enquo(id_cols)
  more <- rlang::enquos(...)
  if (identical(rlang::names2(more), "")) ids <- more[[1L]] else refuse_more(...)
  refuse_options(id_expand = id_expand)
  rows <- rows_of_tbl(data)
  keys <- unname(chosen_columns(rows, rlang::enquo(names_from)))
  values <- unname(chosen_columns(rows, rlang::enquo(values_from)))
  others <- setdiff(rows$columns, c(keys, values))
  ids <- if (rlang::quo_is_null(ids)) others else unname(chosen_columns(rows, ids, others))
  found <- dplyr::collect(tbl_of_rows(aggregate_rows(rows, keys, by_appearance = TRUE)))
  found[setdiff(values, keys)] <- NA
  spec <- tidyr::build_wider_spec(
    found,
    names_from = !!keys, values_from = !!values, names_prefix = names_prefix, names_sep = names_sep,
    names_glue = names_glue, names_sort = names_sort, names_vary = names_vary,
    names_expand = names_expand
  )
  cell <- function(index) wider_cell(rows, spec[index, ], keys, values_fn, values_fill)
  cells <- structure(lapply(seq_len(nrow(spec)), cell), names = spec$.name)
  for (name in setdiff(others, ids)) {
    f <- for_column(unused_fn, name)
    if (!is.null(f)) cells[[name]] <- applied(f, list(as.name(name)), baseenv(), list(rows = rows))
  }
  # The names may clash until they are repaired.
  sql <- translated_columns(cells, rows, "summary")
  wide <- aggregate_rows(rows, ids, rlang::set_names(sql, sprintf("#cell%d", seq_along(sql))), TRUE)
  columns <- structure(columns_sql(wide), names = c(ids, names(cells)))
  with_groups_of(project_rows(wide, repaired(columns, names_repair)), data)
}

# The code of the summary for one row of a spec.
wider_cell <- function(rows, spec, keys, values_fn, values_fill) {
  tests <- sprintf("%s <=> %s", columns_sql(rows, keys), vapply(spec[keys], as_sql, ""))
  test <- dbplyr::sql(paste(tests, collapse = " AND "))
  value <- call("[", as.name(spec$.value), test)
  f <- for_column(values_fn, spec$.value) %||% ~ max(.x, na.rm = TRUE)
  summary <- applied(f, list(value), baseenv(), list(rows = rows))
  if (rlang::is_call(summary, "length")) summary <- call("count_if", test)
  if (rlang::is_call(summary, "list")) summary <- call("collect_list", value)
  call("if", call(">", call("count_if", test), 0L), summary, for_column(values_fill, spec$.value))
}
