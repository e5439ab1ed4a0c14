# Choosing and sorting rows.

#' Keep the rows that meet a condition
#'
#' `where()` keeps the rows for which a condition is true. A row for which it is null is left out.
#'
#' @param x A SparkDataFrame.
#' @param condition A logical [Column] such as `df$age > 30`, or SQL text such as `"age > 30"`.
#' @param ... The arguments of [stats::filter()], if `x` is not a frame.
#' @return A SparkDataFrame with the same columns.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' collect(filter(df, df$speed > 23 & df$dist < 100))
#' count(where(df, "dist BETWEEN 10 AND 20"))
#' sparkR.session.stop()
#' @concept Choosing columns and rows
#' @name filter
#' @export
where <- function(x, condition) {
  condition <- if (is.character(condition)) expr(condition) else lone_column(condition)
  if (!is_column(condition)) fail("a condition must be a Column or SQL text")
  derive(x, "filter", condition = condition@tree)
}

#' @description `filter()` is another name for `where()`. For anything but a frame, it is
#'   [stats::filter()].
#' @rdname filter
#' @export
filter <- masking("stats", "filter", where)

#' Sort rows, and take the first
#'
#' `arrange()` sorts a frame by one or more keys. Rows that tie keep their order, and nulls count as
#' the lowest values.
#'
#' @param x A SparkDataFrame, or for `orderBy()` also a WindowSpec.
#' @param col The first key: a [Column] or a column's name. Wrap it in [desc()] to sort downwards.
#' @param ... More keys, which order the rows that tie.
#' @param decreasing Whether to sort downwards: one value for all keys, or one for each.
#' @param withinPartitions Whether to sort each partition by itself, which moves no rows between
#'   workers.
#' @param num The number of rows to keep.
#' @return A SparkDataFrame, or a WindowSpec if `x` is one.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' collect(limit(arrange(df, desc(df$speed), df$dist), 3))
#' head(arrange(df, "dist", decreasing = TRUE), 3)
#' sparkR.session.stop()
#' @concept Choosing columns and rows
#' @export
arrange <- function(x, col, ..., decreasing = FALSE, withinPartitions = FALSE) {
  keys <- column_trees(col, ...)
  if (!length(decreasing) %in% c(1L, length(keys))) {
    fail("decreasing must be one value, or one for each key")
  }
  reversed <- function(key, is_down) if (is_down) desc(new_column(key))@tree else key
  derive(x, "sort", keys = Map(reversed, keys, decreasing), within_partitions = withinPartitions)
}

#' @description `orderBy()` sorts a frame in the same way. Given a window, it sets the order of the
#'   rows in that window; see [windowPartitionBy()].
#' @rdname arrange
#' @export
orderBy <- function(x, col, ...) {
  if (is_frame(x)) arrange(x, col, ...) else with_spec(x, order_by = column_trees(col, ...))
}

#' @description `limit()` keeps only the first rows, as a frame that stays on the workers.
#' @rdname arrange
#' @export
limit <- function(x, num) {
  if (!is.numeric(num) || !isTRUE(num >= 0)) fail("the number of rows must be 0 or more")
  derive(x, "limit", limit = floor(min(num, 2^53)))
}

#' Remove repeated rows
#'
#' `distinct()` keeps one of each set of rows that are equal in all columns.
#'
#' @param x A SparkDataFrame.
#' @param incomparables This has no effect on a SparkDataFrame.
#' @param ... For `dropDuplicates()`, the names of the columns to compare. The default is all of
#'   them.
#' @return A SparkDataFrame with the same columns.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' count(distinct(df))
#' count(dropDuplicates(df, "speed"))
#' sparkR.session.stop()
#' @concept Choosing columns and rows
#' @export
distinct <- function(x) derive(x, "distinct")

#' @description `unique()` is another name for `distinct()`.
#' @rdname distinct
#' @export
unique.SparkDataFrame <- function(x, incomparables = FALSE, ...) {
  refuse_more(...)
  distinct(x)
}

#' @description `dropDuplicates()` keeps one whole row for each combination of values in the named
#'   columns.
#' @rdname distinct
#' @export
dropDuplicates <- function(x, ...) {
  names <- unname(unlist(list(...)))
  if (!is.null(names) && !is.character(names)) fail("dropDuplicates takes the names of columns")
  derive(x, "distinct", on = names)
}
