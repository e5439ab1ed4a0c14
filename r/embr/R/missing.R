# Missing values.

#' @export
na.omit.tbl_spark <- function(object, columns = NULL, ...) {
  tbl_of_rows(filter_rows(rows_of_tbl(object), is_complete(object, columns)))
}

#' @export
na.fail.tbl_spark <- function(object, columns = NULL, ...) {
  incomplete <- summary_of(object, sprintf("count_if(NOT (%s))", is_complete(object, columns)))
  if (incomplete[[1L]] > 0) abort("the table has missing values")
  object
}

# The SQL for a row that has a value in each of these columns, or in all. NaN is missing too.
is_complete <- function(x, columns) {
  values <- quote_name(columns %||% colnames(x))
  types <- using(spark_connection(x), column_types(projected(frame_of(x), values)))
  is_float <- types %in% c("float", "double")
  values[is_float] <- sprintf("nanvl(%s, NULL)", values[is_float])
  paste(values, "IS NOT NULL", collapse = " AND ")
}

#' Fill in missing values
#'
#' `na.replace()` replaces `NA` and `NaN` in a table by values of your choice. To drop such rows use
#' `na.omit()`, and to refuse them `na.fail()`; both take the names of the `columns` to look at.
#'
#' @param object A table of embr.
#' @param ... Single values. One with a name is for the column of that name. One without is for all
#'   columns of its kind, so 0 is for all numeric columns.
#' @return A table, of class `tbl_spark`.
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' sales <- copy_to(sc, data.frame(shop = c("north", NA), units = c(NA, 5)))
#' na.replace(sales, 0, shop = "unknown")
#' na.omit(sales, columns = "units")
#' spark_disconnect(sc)
#' @export
na.replace <- function(object, ...) UseMethod("na.replace")

# A named value is for that column, and another for all columns of its kind. NaN is missing too.
#' @export
na.replace.tbl_spark <- function(object, ...) {
  values <- list(...)
  replace_in <- function(handle, index) {
    value <- values[[index]]
    name <- names(values)[index] %||% ""
    if (!is.atomic(value) || length(value) != 1L) abort("a replacement must be one value")
    types <- structure(column_types(handle), names = column_names(handle))
    if (nzchar(name) && !name %in% names(types)) abort(sprintf("there is no column %s", name))
    kind <- c(character = "string", logical = "boolean", Date = "date", POSIXct = "timestamp")
    is_of_kind <- if (is.numeric(value)) is_number_type(types) else types %in% kind[class(value)]
    types <- if (nzchar(name)) types[name] else types[is_of_kind]
    new <- quote_value(value)
    old <- quote_name(names(types))
    old <- ifelse(types %in% c("float", "double"), sprintf("nanvl(%s, NULL)", old), old)
    filled <- sprintf("CAST(coalesce(%1$s, CAST(%2$s AS %3$s)) AS %3$s)", old, new, types)
    with_column(handle, names(types), filled)
  }
  changed(object, function(handle) Reduce(replace_in, seq_along(values), handle))
}
