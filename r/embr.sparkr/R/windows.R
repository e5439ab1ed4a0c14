# Windows, and the functions that need one.

setMethod("show", "WindowSpec", function(object) cat("WindowSpec\n"))

with_spec <- function(window, ...) {
  window@spec[names(list(...))] <- list(...)
  window
}

partitionBy <- function(x, col, ...) with_spec(x, partition_by = column_trees(col, ...))
windowPartitionBy <- function(col, ...) partitionBy(new("WindowSpec"), col, ...)
windowOrderBy <- function(col, ...) orderBy(new("WindowSpec"), col, ...)

orderBy <- function(x, col, ...) {
  if (is_frame(x)) arrange(x, col, ...) else with_spec(x, order_by = column_trees(col, ...))
}

rowsBetween <- function(x, start, end) with_frame(x, TRUE, start, end)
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

over <- function(x, window) {
  if (!inherits(window, "WindowSpec")) fail("over() needs a window, such as windowOrderBy() gives")
  new_column(list(window = list(`function` = column_tree(x), spec = window@spec)))
}

rank <- function(...) if (...length() == 0L || is_column(..1)) invoke("rank") else base::rank(...)

ntile <- function(x) invoke("ntile", whole(x))

lead <- function(x, offset = 1, defaultValue = NULL) {
  invoke("lead", as_column(x), whole(offset), defaultValue)
}

lag <- masking(
  "stats", "lag",
  function(x, offset = 1, defaultValue = NULL) {
    invoke("lag", as_column(x), whole(offset), defaultValue)
  },
  applies = function(x) is_column(x) || (is.character(x) && !is.object(x) && length(x) == 1L)
)

nth_value <- function(x, offset, na.rm = FALSE) {
  value <- invoke("nth_value", as_column(x), whole(offset))
  value@tree$call$ignore_nulls <- na.rm
  value
}
