# Grouping and aggregating.

grouped <- function(x, grouping, ...) {
  groups <- new("GroupedData", frame = x, keys = column_trees(...), grouping = grouping)
  # A wrong key is an error now, and not at the aggregate.
  derive(x, "project", exprs = groups@keys)
  groups
}

setMethod("show", "GroupedData", function(object) cat("GroupedData\n"))

#' Group rows
#'
#' `groupBy()` puts the rows that have equal keys into groups, for [agg()], [count()], [pivot()] or
#' [gapply()] to work on.
#'
#' @param x A SparkDataFrame. For `grouping_bit()` and `grouping_id()`, a key as a [Column] or a
#'   name, which `grouping_id()` does not need.
#' @param ... The keys, as Columns or the names of columns. For `grouping_id()`, the keys after the
#'   first.
#' @return A GroupedData. `grouping_bit()` and `grouping_id()` return a Column.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' showDF(agg(groupBy(df, "cyl"), mpg = avg(df$mpg)))
#' showDF(agg(rollup(df, "am", "vs"), cars = n(df$mpg), level = grouping_id()))
#' sparkR.session.stop()
#' @concept Grouping and statistics
#' @aliases GroupedData GroupedData-class
#' @export
groupBy <- function(x, ...) grouped(x, "plain", ...)

#' @description `group_by()` is another name for `groupBy()`.
#' @rdname groupBy
#' @export
group_by <- groupBy

#' @description `rollup()` also makes groups for subtotals: by all keys but the last, by all but the
#'   last two, and so on up to one group of all rows.
#' @rdname groupBy
#' @export
rollup <- function(x, ...) grouped(x, "rollup", ...)

#' @description `cube()` makes groups for every subset of the keys.
#' @rdname groupBy
#' @export
cube <- function(x, ...) grouped(x, "cube", ...)

#' @description `grouping_bit()` is an aggregate that is 1 in the rows of a rollup or cube that are
#'   totals over the key `x`, and 0 in the others. In such a row, that key is null.
#' @rdname groupBy
#' @export
grouping_bit <- function(x) invoke_on("grouping", x)

#' @description `grouping_id()` joins those bits for all keys into one number, in which the first
#'   key has the highest bit.
#' @rdname groupBy
#' @export
grouping_id <- function(x, ...) invoke_on("grouping_id", if (!missing(x)) x, ...)

#' Turn a column's values into columns
#'
#' `pivot()` makes a long frame wide. It comes between [groupBy()] and an aggregate, and the result
#' has a row for each group and a column for each value of `colname`.
#'
#' @param x The result of `groupBy()`.
#' @param colname The name of the column whose values become columns.
#' @param values The values to make columns of, in order. By default a job is run to find all of
#'   them.
#' @return A GroupedData, to pass to [agg()] or [count()].
#' @seealso [unpivot()] does the reverse.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' showDF(agg(pivot(groupBy(df, "cyl"), "gear", list(3, 4, 5)), max(df$hp)))
#' sparkR.session.stop()
#' @concept Grouping and statistics
#' @export
pivot <- function(x, colname, values = list()) {
  if (!inherits(x, "GroupedData") || x@grouping != "plain" || length(x@pivot) > 0L) {
    fail("pivot must follow groupBy, once")
  }
  if (length(values) == 0L) {
    most_pivot_values <- as.integer(sparkR.conf("spark.sql.pivotMaxValues", 10000L)[[1L]])
    found <- distinct(select(x@frame, alias(as_column(colname), "value")))
    found <- take(
      select(arrange(found, "value"), cast(found$value, "string")),
      most_pivot_values + 1
    )
    values <- found[[1L]]
    if (length(values) > most_pivot_values) {
      fail("the pivot column has over ", most_pivot_values, " values; name the ones to use")
    }
  }
  if (anyDuplicated(values)) {
    fail("the values of a pivot must all differ")
  }
  x@pivot <- list(
    column = column_tree(colname),
    values = unname(lapply(as.list(values), value_tree))
  )
  x
}

aggregate_groups <- function(groups, trees) {
  if (length(groups@pivot) == 0L) {
    return(derive(
      groups@frame, "aggregate",
      grouping = groups@grouping, keys = groups@keys, aggregates = trees
    ))
  }
  derive(
    groups@frame, "pivot",
    keys = groups@keys, column = groups@pivot$column, values = groups@pivot$values,
    aggregates = trees
  )
}

#' Compute aggregates
#'
#' `agg()` reduces each group, or a whole frame, to one row. An aggregate is a [Column] that makes
#' one value of many, such as `sum(df$price)` or [avg()].
#'
#' @param x The result of [groupBy()], or a SparkDataFrame.
#' @param ... The aggregates, as Columns. Write `name = aggregate` to name a result. `column =
#'   "function"`, such as `price = "max"`, applies a SQL function to the column of that name.
#' @return A SparkDataFrame with the keys, and then a column for each aggregate.
#' @seealso [avg()], [sd()], [count_distinct()], [collect_list()], [corr()] and
#'   [percentile_approx()] for the aggregates.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' showDF(agg(groupBy(df, "cyl"), lightest = min(df$wt), mpg = avg(df$mpg)))
#' showDF(summarize(df, hp = "max"))
#' sparkR.session.stop()
#' @concept Grouping and statistics
#' @export
agg <- function(x, ...) forward(aggregate_given)

#' @description `summarize()` is another name for `agg()`.
#' @rdname agg
#' @export
summarize <- agg

# The frame comes among the dots, so that an aggregate may be called `x`.
aggregate_given <- function(...) {
  given <- list(...)
  is_input <- vapply(given, inherits, NA, c("SparkDataFrame", "GroupedData"))
  input <- match(TRUE, is_input, nomatch = 1L)
  groups <- given[input][[1L]]
  if (is_frame(groups)) groups <- new("GroupedData", frame = groups, grouping = "plain")
  if (!inherits(groups, "GroupedData") || length(given) < 2L) {
    fail("agg needs a SparkDataFrame or GroupedData, and then aggregates")
  }
  tree <- function(value, name) {
    if (is.character(value) && nzchar(name)) {
      renamed <- c(mean = "avg", average = "avg", std = "stddev", size = "count")[tolower(value)]
      invoke_on(if (is.na(renamed)) value else renamed, name)@tree
    } else if (!is_column(value)) {
      fail("an aggregate must be a Column, or be written as column = \"function\"")
    } else if (nzchar(name)) {
      aliased(value@tree, name)
    } else {
      value@tree
    }
  }
  names <- names(given) %||% character(length(given))
  aggregate_groups(groups, unname(Map(tree, given[-input], names[-input])))
}

# One function on the named columns, or on all that are numeric.
aggregate_each <- function(groups, name, ...) {
  frame <- groups@frame
  indices <- which(column_kinds(frame) %in% numeric_kinds)
  if (...length() > 0L) {
    chosen <- positions(frame, c(...))
    if (!all(chosen %in% indices)) fail(name, " of groups works only on numeric columns")
    indices <- chosen
  }
  aggregate_groups(groups, lapply(all_columns(frame, indices), function(x) invoke(name, x)@tree))
}
