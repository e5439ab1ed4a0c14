# R's ways of indexing a data.frame, on a SparkDataFrame.

first_index <- function(i) {
  if (length(i) == 0L || !(is.character(i) || is.numeric(i))) {
    fail("[[ takes the name or the position of a column")
  }
  if (length(i) > 1L) warning("[[ takes one column, and uses only the first", call. = FALSE)
  i[[1L]]
}

column_by_index <- function(x, i) {
  i <- first_index(i)
  if (is.character(i)) column_named(x, i) else column_at(x, i)
}

#' Index a frame as a data.frame
#'
#' `subset()` keeps the rows that meet a condition, and the columns that are named.
#'
#' @param x A SparkDataFrame.
#' @param subset A logical Column, such as `df$age > 30`.
#' @param select,j The columns to keep, as names, positions, logical values or a list of Columns.
#' @param drop Whether a result with one column is returned as a Column.
#' @param ... Not used.
#' @param i In `[`, a logical Column that chooses rows. In `[[`, the name or position of a column.
#' @param name The name of a column.
#' @param value A Column, one value for all rows, or `NULL`.
#' @return `$` and `[[` return a Column. The others return a SparkDataFrame, unless `drop` applies.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' df$ratio <- df$dist / df$speed
#' collect(df[df$speed > 23, c("speed", "ratio")])
#' count(subset(df, df[["dist"]] < 10))
#' sparkR.session.stop()
#' @concept Choosing columns and rows
#' @aliases subset
#' @export
subset.SparkDataFrame <- function(x, subset, select, drop = FALSE, ...) {
  refuse_more(...)
  if (!missing(subset)) x <- x[subset, ]
  if (missing(select)) x else x[, select, drop = drop]
}

#' @description `x[i, j]` does the same with brackets. Either index may be left out.
#' @rdname subset.SparkDataFrame
setMethod("[", "SparkDataFrame", function(x, i, j, ..., drop = FALSE) {
  if (!missing(i)) {
    if (!is_column(i)) fail("rows can be chosen only by a Column that is a condition")
    x <- where(x, i)
  }
  if (missing(j)) {
    return(x)
  }
  if (is.numeric(j) || is.logical(j)) j <- all_columns(x, seq_along(columns(x))[j])
  chosen <- select(x, j)
  if (!missing(drop) && drop && ncol(chosen) == 1L) chosen[[1L]] else chosen
})

#' @description `x$name` gives one column as a [Column], for use in an expression. It holds no
#'   values; [collect()] a frame to get those.
#' @rdname subset.SparkDataFrame
setMethod("$", "SparkDataFrame", function(x, name) column_named(x, name))

#' @description `x[[i]]` gives a Column by its name or position.
#' @rdname subset.SparkDataFrame
setMethod("[[", "SparkDataFrame", function(x, i) column_by_index(x, i))

#' @description Assigning to `x$name` or `x[[i]]` adds or replaces a column, and assigning `NULL`
#'   removes it.
#' @rdname subset.SparkDataFrame
setMethod("$<-", "SparkDataFrame", function(x, name, value) `[[<-`(x, name, value = value))

#' @rdname subset.SparkDataFrame
setMethod("[[<-", "SparkDataFrame", function(x, i, value) {
  i <- first_index(i)
  name <- if (is.character(i)) i else column_at(x, i)@tree$attribute$name
  if (is.null(value)) {
    derive(x, "drop", names = name, columns = list())
  } else {
    withColumn(x, name, value)
  }
})
