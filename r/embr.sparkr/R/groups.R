# Grouping and aggregating.

grouped <- function(x, grouping, ...) {
  groups <- new("GroupedData", frame = x, keys = column_trees(...), grouping = grouping)
  # A wrong key is an error now, and not at the aggregate.
  derive(x, "project", exprs = groups@keys)
  groups
}

groupBy <- function(x, ...) grouped(x, "plain", ...)
group_by <- groupBy
rollup <- function(x, ...) grouped(x, "rollup", ...)
cube <- function(x, ...) grouped(x, "cube", ...)

setMethod("show", "GroupedData", function(object) cat("GroupedData\n"))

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

# The frame comes among the dots, so that an aggregate may be called `x`.
agg <- function(...) {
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

summarize <- agg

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

Summary.GroupedData <- function(x, ..., na.rm = FALSE) aggregate_each(x, .Generic, ...)

mean.GroupedData <- function(x, ...) aggregate_each(x, "avg", ...)

avg <- function(x, ...) if (inherits(x, "GroupedData")) mean(x, ...) else invoke_on("avg", x, ...)
