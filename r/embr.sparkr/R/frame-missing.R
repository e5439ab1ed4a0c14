# Nulls. A NaN counts as one here.

nan_as_null <- function(x, column) {
  if (kind_of(x, column) %in% c("float", "double")) when(!isnan(column), column) else column
}

#' Drop or fill missing values
#'
#' `dropna()` leaves out the rows that have missing values, which are nulls and NaNs.
#'
#' @param x,object A SparkDataFrame.
#' @param how With `"any"`, a row goes if any of its values is missing. With `"all"`, it goes only
#'   if all are.
#' @param minNonNulls Keep the rows that have at least this many values. It takes the place of
#'   `how`.
#' @param cols The names of the columns to look at. The default is all of them.
#' @param ... The arguments of `dropna()`.
#' @param value One number, string or logical value, or a list that names a value for each column to
#'   fill.
#' @return A SparkDataFrame with the same columns.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(name = c("Ann", NA, "Cy"), age = c(31, 45, NA)))
#' collect(dropna(df))
#' collect(fillna(df, list(name = "unknown", age = 0)))
#' sparkR.session.stop()
#' @concept Choosing columns and rows
#' @export
dropna <- function(x, how = c("any", "all"), minNonNulls = NULL, cols = NULL) {
  how <- match.arg(how)
  chosen <- if (is.null(cols)) all_columns(x) else lapply(unname(cols), column_named, x = x)
  needed <- minNonNulls %||% if (how == "any") length(chosen) else 1L
  counts <- lapply(chosen, function(column) cast(isNotNull(nan_as_null(x, column)), "int"))
  where(x, balanced_sum(counts) >= as.integer(needed))
}

# A chain of sums over a wide frame would nest too deep.
balanced_sum <- function(terms) {
  if (length(terms) <= 1L) {
    return(c(terms, lit(0L))[[1L]])
  }
  half <- seq_len(length(terms) %/% 2L)
  balanced_sum(terms[half]) + balanced_sum(terms[-half])
}

#' @description `na.omit()` is another name for `dropna()`.
#' @rdname dropna
#' @export
na.omit.SparkDataFrame <- function(object, ...) dropna(object, ...)

#' @description `fillna()` replaces missing values. One `value` fills only the columns of its own
#'   kind, so a number leaves columns of strings as they are.
#' @rdname dropna
#' @export
fillna <- function(x, value, cols = NULL) {
  if (is.list(value)) {
    if (is.null(names(value)) || !all(nzchar(names(value)))) {
      fail("each value needs a column's name")
    }
    if (!is.null(cols)) {
      warning("cols has no effect when value is a list", call. = FALSE)
    }
    if (!all(vapply(value, is_constant, NA))) fail("each value must be one number or string")
    indices <- positions(x, names(value))
  } else {
    if (length(value) != 1L) fail("value must be one value, or a named list")
    kinds <- switch(class(value)[[1L]],
      integer = ,
      numeric = numeric_kinds,
      character = "string",
      logical = "boolean",
      fail("value must be a number, a string, a logical or a named list")
    )
    indices <- which(column_kinds(x) %in% kinds)
    if (length(cols) > 0L) {
      indices <- base::intersect(indices, positions(x, cols, has_fields = TRUE))
    }
    value <- rep(list(value), length(indices))
  }
  fill <- function(index, filler) {
    old <- x@handle$columns[[index]]
    filler <- new_column(list(cast = list(expr = value_tree(filler), to = old$data_type)))
    alias(coalesce(nan_as_null(x, column_at(x, index)), filler), old$name)
  }
  select(x, replace(all_columns(x), indices, Map(fill, indices, value)))
}
