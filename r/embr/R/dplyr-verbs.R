# Verbs in which dbplyr alone would differ from dplyr.

regrouped <- function(x, groups) dplyr::group_by(dplyr::ungroup(x), !!!lapply(groups, as.name))

sort_columns <- function(x) unlist(lapply(dbplyr::op_sort(x), all.vars))

has_sort_columns <- function(x) all(sort_columns(x) %in% colnames(x))

# dbplyr would move the sort past the next step, which drops its columns and may need its order.
sorted_now <- function(x) {
  query <- dbplyr::remote_query(if (has_sort_columns(x)) dplyr::collapse(x) else x)
  regrouped(new_tbl(spark_connection(x), query), dplyr::group_vars(x))
}

# dbplyr 2.3 merges a step into the query before it even where that changes the rows, such as a
# filter into one with a window or a limit. So a table notes the verbs that need a new query.
closed_to <- function(x, verbs) {
  if (utils::packageVersion("dbplyr") < "2.4.0") x$closed_to <- union(x[["closed_to"]], verbs)
  x
}

reopened <- function(x) {
  frame <- dbplyr::op_frame(x)$range
  x <- if (has_sort_columns(x)) dplyr::collapse(x) else sorted_now(x)
  if (is.null(frame)) x else dbplyr::window_frame(x, frame[[1L]], frame[[2L]])
}

row_verb <- function(verb, closes = NULL) {
  force(verb)
  force(closes)
  function(.data, ...) {
    if (verb %in% .data[["closed_to"]]) {
      getExportedValue("dplyr", verb)(reopened(.data), ...)
    } else if (has_lambdas(...)) {
      call_with_lambdas(verb, .data, ...)
    } else {
      closed_to(NextMethod(), closes)
    }
  }
}

filter.tbl_spark <- row_verb("filter")
mutate.tbl_spark <- row_verb("mutate", closes = "filter")
transmute.tbl_spark <- row_verb("transmute", closes = "filter")
select.tbl_spark <- row_verb("select")

head.tbl_spark <- function(x, ...) closed_to(NextMethod(), c("filter", "mutate", "transmute"))

summarise.tbl_spark <- function(.data, ...) {
  if (all(sort_columns(.data) %in% dplyr::group_vars(.data))) {
    return(NextMethod())
  }
  dplyr::summarise(sorted_now(.data), ...)
}

distinct.tbl_spark <- function(.data, ...) {
  result <- NextMethod()
  if (all(sort_columns(.data) %in% colnames(result))) {
    return(closed_to(result, c("mutate", "transmute", "select")))
  }
  dplyr::distinct(sorted_now(.data), ...)
}

# dbplyr 2.3 leaves the result grouped by all but the last of the counted columns.
count.tbl_spark <- function(x, ...) regrouped(NextMethod(), dplyr::group_vars(x))

# With the real types, `where(is.numeric)` can choose columns.
tidyselect_data_proxy.tbl_spark <- function(x) {
  types <- using(spark_connection(x), column_types(suppressWarnings(frame_of(x))))
  empty <- function(type) {
    switch(sub("[(<].*", "", type),
      boolean = ,
      void = logical(),
      tinyint = ,
      smallint = ,
      int = integer(),
      string = character(),
      date = .Date(double()),
      timestamp = ,
      timestamp_ntz = .POSIXct(double()),
      if (is_number_type(type)) double() else list()
    )
  }
  columns <- structure(lapply(types, empty), names = colnames(x))
  regrouped(dplyr::as_tibble(columns, .name_repair = "minimal"), dplyr::group_vars(x))
}

tidyselect_data_has_predicates.tbl_spark <- function(x) TRUE
