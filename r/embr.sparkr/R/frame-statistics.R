# Summaries of whole columns.

#' Summarise each column
#'
#' `describe()` gives the count, mean, standard deviation, minimum and maximum of each column of
#' numbers or strings.
#'
#' @param x,object A SparkDataFrame.
#' @param col The name of a column to describe. The default is all of them.
#' @param ... For `describe()`, the names of more columns. For `summary()`, the statistics:
#'   `"count"`, `"mean"`, `"stddev"`, `"min"`, `"max"`, `"count_distinct"`,
#'   `"approx_count_distinct"` or a percentile such as `"90%"`.
#' @return A SparkDataFrame of strings, with a row for each statistic, whose name is in the column
#'   `summary`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' showDF(describe(df, "speed"))
#' showDF(summary(df, "min", "90%", "max"))
#' sparkR.session.stop()
#' @concept Grouping and statistics
#' @aliases summary
#' @export
describe <- function(x, col = NULL, ...) {
  if (!is.null(col)) x <- select(x, col, ...)
  summary(x, "count", "mean", "stddev", "min", "max")
}

#' @description `summary()` adds the three quartiles, or gives only the statistics that you name.
#' @rdname describe
#' @export
summary.SparkDataFrame <- function(object, ...) {
  wanted <- c(...) %||% c("count", "mean", "stddev", "min", "25%", "50%", "75%", "max")
  statistics(object, wanted, which(column_kinds(object) %in% c(numeric_kinds, "string")))
}

statistic <- function(name, column) {
  percent <- suppressWarnings(as.double(sub("%$", "", name)))
  if (endsWith(name, "%") && !is.na(percent)) {
    return(percentile_approx(column, percent / 100))
  }
  switch(tolower(name),
    count = ,
    mean = ,
    stddev = ,
    min = ,
    max = ,
    approx_count_distinct = invoke(tolower(name), column),
    count_distinct = count_distinct(column),
    fail("'", name, "' is not a statistic; use count, mean, stddev, min, max or a percentage")
  )
}

# One pass computes them all, and then each statistic becomes a row of strings.
statistics <- function(x, wanted, indices) {
  row <- function(name) {
    cell <- function(index) {
      alias(cast(statistic(name, column_at(x, index)), "string"), columns(x)[[index]])
    }
    struct(c(alias(lit(name), "summary"), lapply(indices, cell)))
  }
  select(x, invoke("inline", create_array(lapply(wanted, row))))
}

numeric_column <- function(x, name, caller) {
  column <- column_named(x, name)
  kind <- kind_of(x, column)
  if (!kind %in% numeric_kinds) fail(caller, " needs numbers, but `", name, "` is of type ", kind)
  column
}

# As in Spark, the two that take a frame read a null as 0, and give `otherwise` in place of null.
of_two_columns <- function(name, x, first, second, otherwise) {
  values <- lapply(c(first, second), function(column) coalesce(numeric_column(x, column, name), 0))
  found <- collect(agg(x, invoke_on(name, values)))[[1L]]
  if (is.na(found) && !is.nan(found)) otherwise else found
}

#' Correlation and covariance
#'
#' `corr()` gives Pearson's correlation of two columns.
#'
#' `corr(df, "a", "b")` computes a number at once, and reads a null as 0. `corr(df$a, df$b)` is an
#' aggregate for [agg()], and leaves out the rows in which either value is null. `cov()` has the
#' same two forms.
#'
#' @param x A SparkDataFrame, or the first of two [Column]s.
#' @param colName1,colName2 After a frame, the names of two of its numeric columns.
#' @param method The kind of correlation, which must be `"pearson"`.
#' @param ... After a Column, the second Column, which may be named `col2`. For R's own objects, the
#'   arguments of [stats::cov()].
#' @param col1,col2 Numeric Columns, or their names.
#' @return A number if `x` is a frame, and otherwise a Column.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' corr(df, "speed", "dist")
#' collect(agg(df, r = corr(df$speed, df$dist), covariance = covar_pop(df$speed, df$dist)))
#' sparkR.session.stop()
#' @concept Grouping and statistics
#' @export
corr <- function(x, colName1, colName2, method = "pearson", ...) {
  of_frame <- function(colName1, colName2, method = "pearson") {
    if (method != "pearson") fail("the only method of corr is pearson")
    of_two_columns("corr", x, colName1, colName2, NaN)
  }
  forward(function(x, ...) if (is_frame(x)) of_frame(...) else invoke_on("corr", x, ...))
}

#' @description `cov()` gives their sample covariance. For R's own vectors and tables, it is
#'   [stats::cov()].
#' @rdname corr
#' @export
cov <- function(x, colName1, colName2, ...) {
  of_frame <- function(x, colName1, colName2) of_two_columns("covar_samp", x, colName1, colName2, 0)
  if (is_frame(x)) {
    forward(of_frame)
  } else if (is_column(x) || (is.character(x) && length(x) == 1L)) {
    forward(function(x, ...) covar_samp(x, ...))
  } else {
    forward(stats::cov)
  }
}

#' @description `covar_samp()` is the aggregate for the sample covariance, which divides by one less
#'   than the number of rows.
#' @rdname corr
#' @export
covar_samp <- function(col1, col2) invoke_on("covar_samp", col1, col2)

#' @description `covar_pop()` is the aggregate for the population covariance, which divides by the
#'   number of rows.
#' @rdname corr
#' @export
covar_pop <- function(col1, col2) invoke_on("covar_pop", col1, col2)

#' Quantiles of columns
#'
#' `approxQuantile()` finds the values below which given shares of a column's values lie. Missing
#' values are left out.
#'
#' Despite the names, embr's results are exact. Each is one of the column's own values, and is never
#' interpolated.
#'
#' @param x For `approxQuantile()`, a SparkDataFrame. For `percentile_approx()`, a [Column] or the
#'   name of one.
#' @param cols The names of numeric columns.
#' @param probabilities,percentage One or more numbers from 0 to 1. The median is at 0.5.
#' @param relativeError,accuracy How exact the result must be. Neither changes the result.
#' @return `approxQuantile()` returns a list of numbers, or for several columns a list of such
#'   lists. `percentile_approx()` returns a Column, of arrays if there are several percentages.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' unlist(approxQuantile(df, "dist", c(0.25, 0.5, 0.75), relativeError = 0))
#' collect(agg(df, median = percentile_approx(df$dist, 0.5)))
#' sparkR.session.stop()
#' @concept Grouping and statistics
#' @export
approxQuantile <- function(x, cols, probabilities, relativeError) {
  if (!isTRUE(relativeError >= 0)) fail("relativeError must be 0 or more")
  wanted <- create_array(lapply(as.double(probabilities), lit))
  quantiles <- function(name) {
    column <- nan_as_null(x, numeric_column(x, name, "approxQuantile"))
    percentile_approx(cast(column, "double"), wanted)
  }
  found <- collect(select(x, lapply(cols, quantiles)))
  found <- lapply(unname(found), function(cell) if (is.list(cell[[1L]])) cell[[1L]] else list())
  if (length(cols) == 1L) found[[1L]] else found
}

#' @description `percentile_approx()` does the same as an aggregate, for use in [agg()].
#' @rdname approxQuantile
#' @export
percentile_approx <- function(x, percentage, accuracy = 10000) {
  if (is.list(percentage)) percentage <- do.call(invoke, c("array", unname(percentage)))
  invoke("percentile_approx", as_column(x), percentage, whole(accuracy))
}

#' Count how often values occur
#'
#' `crosstab()` counts the rows for each pair of values in two columns.
#'
#' @param x,df A SparkDataFrame.
#' @param col1,col2 The names of the two columns. The values of the first become the table's rows,
#'   and those of the second its columns.
#' @param cols The names of the columns to search.
#' @param support The smallest share of the rows that a value must have, from 0.0001 to 1.
#' @param col The name of a numeric column, or a [Column]. With a Column, each row that has a null
#'   in any column is left out.
#' @param nbins The number of bins, which is at least 2.
#' @return A data.frame. That of `freqItems()` has one row, with a list of values for each column.
#'   That of `histogram()` has the columns `bins`, `counts` and `centroids`, the middle of each bin.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' crosstab(df, "cyl", "gear")
#' unlist(freqItems(df, "carb", support = 0.3))
#' histogram(df, "mpg", nbins = 4)
#' sparkR.session.stop()
#' @concept Grouping and statistics
#' @export
crosstab <- function(x, col1, col2) {
  label <- function(name) coalesce(cast(x[[name]], "string"), "null")
  rows <- groupBy(x, alias(label(col1), paste0(col1, "_", col2)))
  collect(fillna(count(pivot(rows, regexp_replace(label(col2), "`", ""))), 0))
}

#' @description `freqItems()` finds the values that make up at least a given share of a column.
#' @rdname crosstab
#' @export
freqItems <- function(x, cols, support = 0.01) {
  if (!isTRUE(support >= 1e-4 && support <= 1)) fail("support must be from 0.0001 to 1")
  least <- support * count(x)
  frequent <- function(name) {
    counts <- count(groupBy(x, alias(x[[name]], "item")))
    list(as.list(collect(arrange(where(counts, counts$count >= least), "item"))$item))
  }
  items <- lapply(unlist(cols), frequent)
  structure(items, names = paste0(cols, "_freqItems"), row.names = 1L, class = "data.frame")
}

#' @description `histogram()` counts a numeric column's values in bins of equal width.
#' @rdname crosstab
#' @export
histogram <- function(df, col, nbins = 10) {
  if (!isTRUE(nbins >= 2)) fail("a histogram needs at least 2 bins")
  nbins <- floor(nbins)
  # As in SparkR, with a Column a null anywhere in a row leaves the row out.
  if (is_column(col)) df <- dropna(df) else col <- df[[col]]
  values <- dropna(select(df, alias(cast(col, "double"), "x")))
  limits <- collect(agg(values, min(values$x), max(values$x)))
  lowest <- limits[[1L]]
  span <- limits[[2L]] - lowest
  counted <- collect(count(groupBy(values, alias(bin_of(values$x, lowest, span, nbins), "bins"))))
  bins <- sort(base::union(seq_len(nbins) - 1L, counted$bins), na.last = TRUE)
  width <- span / nbins
  data.frame(
    bins = bins,
    counts = replace(numeric(length(bins)), match(counted$bins, bins), counted$count),
    centroids = lowest + (bins + 0.5) * width
  )
}

# SparkR cuts a value's share of the span off after four decimals. One that then lies on a border
# belongs to the bin below, unless it is the lowest value itself.
bin_of <- function(value, lowest, span, nbins) {
  share <- cast((value - lowest) / span * 10000, "int") / 10000
  place <- share / (1 / nbins)
  cast(ifelse(value == lowest, place, ceiling(place) - 1), "int")
}
