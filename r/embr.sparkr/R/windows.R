# Windows, and the functions that need one.

setMethod("show", "WindowSpec", function(object) cat("WindowSpec\n"))

with_spec <- function(window, ...) {
  window@spec[names(list(...))] <- list(...)
  window
}

#' Compute over a window of rows
#'
#' `windowPartitionBy()` makes a window in which each row sees the rows that have the same keys.
#' Unlike [groupBy()], a window keeps every row, and adds a value such as a rank or a running total.
#'
#' Without such limits, a row of an ordered window sees the rows before it and those that tie with
#' it. In a window without an order, it sees all rows that have its keys.
#'
#' @param col A key, as a [Column] or a column's name.
#' @param ... More keys.
#' @param x A WindowSpec. For `over()`, the Column to compute.
#' @param start,end Whole numbers, which are both included. 0 is the row itself, negative numbers
#'   are before it, and `-Inf` and `Inf` mean no limit.
#' @param window A WindowSpec.
#' @return `over()` returns a Column. The others return a WindowSpec.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(shop = c("a", "a", "a", "b"), day = c(1:3, 1L), sold = 4:1))
#' by_day <- orderBy(windowPartitionBy("shop"), "day")
#' showDF(mutate(
#'   df,
#'   so_far = over(sum(df$sold), by_day),
#'   last_two = over(sum(df$sold), rowsBetween(by_day, -1, 0))
#' ))
#' sparkR.session.stop()
#' @concept Windows
#' @aliases WindowSpec WindowSpec-class
#' @export
windowPartitionBy <- function(col, ...) partitionBy(new("WindowSpec"), col, ...)

#' @description `windowOrderBy()` makes a window of all rows, in the order of its keys.
#' @rdname windowPartitionBy
#' @export
windowOrderBy <- function(col, ...) orderBy(new("WindowSpec"), col, ...)

#' @description `partitionBy()` sets the keys that divide a window which you have already.
#'   [orderBy()] sets its order.
#' @rdname windowPartitionBy
#' @export
partitionBy <- function(x, col, ...) with_spec(x, partition_by = column_trees(col, ...))

#' @description `rowsBetween()` limits what a row sees to the rows from `start` to `end`, counted
#'   from that row.
#' @rdname windowPartitionBy
#' @export
rowsBetween <- function(x, start, end) with_frame(x, TRUE, start, end)

#' @description `rangeBetween()` limits it to the rows whose sort key differs from that row's by
#'   `start` to `end`.
#' @rdname windowPartitionBy
#' @export
rangeBetween <- function(x, start, end) with_frame(x, FALSE, start, end)

with_frame <- function(window, rows, start, end) {
  bound <- function(offset) {
    if (!is.numeric(offset) || length(offset) != 1L || is.na(offset)) {
      fail("each end of a window's frame must be one number")
    }
    side <- if (offset < 0) "preceding" else "following"
    if (offset == 0) {
      "current_row"
    } else if (abs(offset) >= .Machine$integer.max) {
      paste0("unbounded_", side)
    } else {
      structure(list(value_tree(as.integer(abs(offset)))), names = side)
    }
  }
  with_spec(window, frame = list(rows = rows, start = bound(start), end = bound(end)))
}

#' @description `over()` computes an aggregate, or a function such as [row_number()] or [lag()],
#'   over a window.
#' @rdname windowPartitionBy
#' @export
over <- function(x, window) {
  if (!inherits(window, "WindowSpec")) fail("over() needs a window, such as windowOrderBy() gives")
  new_column(list(window = list(`function` = column_tree(x), spec = window@spec)))
}

#' Rank the rows of a window
#'
#' `row_number()` numbers the rows from 1, in the window's order.
#'
#' Each must be passed to [over()], with a window that has an order.
#'
#' @param x For `ntile()`, the number of parts. For `rank()`, nothing, or a vector for R's own
#'   function.
#' @param ... The other arguments of [base::rank()].
#' @return A [Column] of numbers.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(score = c(9, 9, 7, 4)))
#' best_first <- windowOrderBy(desc(df$score))
#' showDF(mutate(
#'   df,
#'   row = over(row_number(), best_first),
#'   rank = over(rank(), best_first),
#'   half = over(ntile(2), best_first)
#' ))
#' sparkR.session.stop()
#' @concept Windows
#' @export
row_number <- function() invoke("row_number")

#' @description `rank()` gives rows that tie the same number, and leaves a gap after them: 1, 1, 3.
#'   Given one of R's own vectors, it is [base::rank()].
#' @rdname row_number
#' @export
rank <- function(x, ...) if (missing(x) || is_column(x)) invoke("rank") else base::rank(x, ...)

#' @description `dense_rank()` leaves no gap: 1, 1, 2.
#' @rdname row_number
#' @export
dense_rank <- function() invoke("dense_rank")

#' @description `percent_rank()` scales the rank so that it runs from 0 to 1.
#' @rdname row_number
#' @export
percent_rank <- function() invoke("percent_rank")

#' @description `cume_dist()` gives the share of the rows that come before a row or tie with it,
#'   itself included.
#' @rdname row_number
#' @export
cume_dist <- function() invoke("cume_dist")

#' @description `ntile()` splits the rows into `x` parts of nearly equal size, and gives the number
#'   of each row's part.
#' @rdname row_number
#' @export
ntile <- function(x) invoke("ntile", whole(x))

#' Take a value from another row of a window
#'
#' `lag()` gives the value from `offset` rows earlier. For R's own objects, such as time series, it
#' is [stats::lag()].
#'
#' Each must be passed to [over()], with a window that has an order.
#'
#' @param x A [Column], or the name of one.
#' @param offset A number of rows. `nth_value()` counts from 1.
#' @param defaultValue The value to give where there is no such row. The default is null.
#' @param ... The arguments of [stats::lag()], for R's own objects.
#' @param na.rm Whether rows in which `x` is null are not counted.
#' @return A Column of the type of `x`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(day = 1:4, price = c(10, 12, 11, 15)))
#' by_day <- windowOrderBy("day")
#' showDF(mutate(df, change = df$price - over(lag(df$price), by_day)))
#' sparkR.session.stop()
#' @concept Windows
#' @export
lag <- masking(
  "stats", "lag",
  function(x, offset = 1, defaultValue = NULL) {
    invoke("lag", as_column(x), whole(offset), defaultValue)
  },
  applies = function(x) is_column(x) || (is.character(x) && !is.object(x) && length(x) == 1L)
)

#' @description `lead()` gives the value from `offset` rows later.
#' @rdname lag
#' @export
lead <- function(x, offset = 1, defaultValue = NULL) {
  invoke("lead", as_column(x), whole(offset), defaultValue)
}

#' @description `nth_value()` gives the value from row number `offset` among those that the row
#'   sees, or null if there are fewer.
#' @rdname lag
#' @export
nth_value <- function(x, offset, na.rm = FALSE) {
  value <- invoke("nth_value", as_column(x), whole(offset))
  value@tree$call$ignore_nulls <- na.rm
  value
}
