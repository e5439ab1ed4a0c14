# Column functions that make one value of many.

#' Sums, means and extremes
#'
#' `avg()` gives the mean of a column's values.
#'
#' These are aggregates, for use in [agg()] or [over()]. They leave nulls out, and give null if no
#' value is left.
#'
#' @param x A Column, or the result of `groupBy()`. All but R's own functions also take the name of
#'   a column.
#' @param ... After groups, the names of the columns. For `sum()`, `min()` and `max()` of a Column,
#'   that Column.
#' @param na.rm This has no effect, since nulls are always left out.
#' @return A Column, or a SparkDataFrame if `x` holds groups.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' collect(agg(df, mpg = avg(df$mpg), power = sum(df$hp), heaviest = max(df$wt)))
#' collect(avg(groupBy(df, "cyl"), "mpg", "hp"))
#' sparkR.session.stop()
#' @concept Aggregate functions
#' @export
avg <- function(x, ...) if (inherits(x, "GroupedData")) mean(x, ...) else invoke_on("avg", x, ...)

#' @description `mean()` of a [Column] is the same as `avg()`.
#' @rdname avg
#' @export
mean.Column <- function(x, na.rm = FALSE, ...) invoke("avg", x, ...)

#' @description `sum()`, `min()` and `max()` of a Column give the total, the smallest and the
#'   largest of its values.
#' @rdname avg
#' @export
# SQL's aggregates always leave nulls out, whatever `na.rm` says.
Summary.Column <- function(..., na.rm = FALSE) invoke(.Generic, ...)

#' @description `product()` multiplies the values.
#' @rdname avg
#' @export
product <- function(x) invoke_on("product", x)

#' @description `sum_distinct()` adds the values up, and takes each different value only once.
#' @rdname avg
#' @export
sum_distinct <- function(x, ...) invoke_on("sum", x, ..., .distinct = TRUE)

#' @description `sumDistinct()` is an older name for `sum_distinct()`.
#' @rdname avg
#' @export
sumDistinct <- function(x, ...) invoke_on("sum", x, ..., .distinct = TRUE)

#' @description After [groupBy()], `avg()`, `mean()`, `sum()`, `min()` and `max()` also take the
#'   groups themselves. They then aggregate the numeric columns that you name, or all of them.
#' @rdname avg
#' @export
mean.GroupedData <- function(x, ...) aggregate_each(x, "avg", ...)

#' @rdname avg
#' @export
Summary.GroupedData <- function(x, ..., na.rm = FALSE) aggregate_each(x, .Generic, ...)

#' Count different values
#'
#' `count_distinct()` counts the different values of a column, or the different combinations of
#' values in several. Rows with a null in any of them are left out.
#'
#' @param x A [Column], or the name of one.
#' @param ... More Columns, or their names.
#' @param rsd The relative error that would be acceptable. It does not change the result.
#' @return A Column, for use in [agg()].
#' @seealso [count()] counts all values.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' collect(agg(df, engines = count_distinct(df$cyl), layouts = count_distinct(df$cyl, df$gear)))
#' sparkR.session.stop()
#' @concept Aggregate functions
#' @export
count_distinct <- function(x, ...) invoke_on("count", x, ..., .distinct = TRUE)

#' @description `n_distinct()` is another name for `count_distinct()`.
#' @rdname count_distinct
#' @export
n_distinct <- function(x, ...) invoke_on("count", x, ..., .distinct = TRUE)

#' @description `countDistinct()` is an older name for `count_distinct()`.
#' @rdname count_distinct
#' @export
countDistinct <- function(x, ...) invoke_on("count", x, ..., .distinct = TRUE)

#' @description `approx_count_distinct()` counts the different values of one column. Despite its
#'   name, embr's result is exact.
#' @rdname count_distinct
#' @export
approx_count_distinct <- function(x, rsd = NULL) {
  invoke_with("approx_count_distinct", as_column(x), rsd)
}

#' @description `approxCountDistinct()` is an older name for `approx_count_distinct()`.
#' @rdname count_distinct
#' @export
approxCountDistinct <- approx_count_distinct

#' Measure spread and shape
#'
#' `sd()` gives the sample standard deviation, as R does. For R's own vectors it is [stats::sd()].
#'
#' @param x A [Column] of numbers. All but `sd()` and `var()` also take the name of one.
#' @param na.rm This has no effect on a Column, whose nulls are always left out.
#' @param ... The other arguments of [stats::var()], for R's own objects.
#' @return A Column of doubles, for use in [agg()] or [over()].
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' collect(agg(df, sd = sd(df$dist), variance = var_pop(df$dist), skew = skewness(df$dist)))
#' sparkR.session.stop()
#' @concept Aggregate functions
#' @export
sd <- function(x, na.rm = FALSE) if (is_ours(x)) invoke("stddev_samp", x) else stats::sd(x, na.rm)

#' @description `stddev()` is another name for `sd()` on Columns.
#' @rdname sd
#' @export
stddev <- function(x) invoke_on("stddev", x)

#' @description `stddev_samp()` is the same, and says in its name that it is for a sample.
#' @rdname sd
#' @export
stddev_samp <- function(x) invoke_on("stddev_samp", x)

#' @description `std()` is a shorter name for `stddev()`.
#' @rdname sd
#' @export
std <- function(x) invoke_on("stddev", x)

#' @description `stddev_pop()` gives the population standard deviation, which divides by the number
#'   of values and not by one less.
#' @rdname sd
#' @export
stddev_pop <- function(x) invoke_on("stddev_pop", x)

#' @description `var()` gives the sample variance. For R's own vectors and tables it is
#'   [stats::var()].
#' @rdname sd
#' @export
var <- masking("stats", "var", function(x, na.rm = FALSE) invoke("var_samp", x))

#' @description `variance()` is another name for `var()` on Columns.
#' @rdname sd
#' @export
variance <- function(x) invoke_on("var_samp", x)

#' @description `var_samp()` is the same, and says in its name that it is for a sample.
#' @rdname sd
#' @export
var_samp <- function(x) invoke_on("var_samp", x)

#' @description `var_pop()` gives the population variance.
#' @rdname sd
#' @export
var_pop <- function(x) invoke_on("var_pop", x)

#' @description `skewness()` measures how lopsided the values are. It is positive if their long tail
#'   is on the high side.
#' @rdname sd
#' @export
skewness <- function(x) invoke_on("skewness", x)

#' @description `kurtosis()` measures how heavy their tails are. It is 0 for the normal
#'   distribution.
#' @rdname sd
#' @export
kurtosis <- function(x) invoke_on("kurtosis", x)

#' Pick or gather the values of a group
#'
#' `collect_list()` gathers a group's values into an array, and leaves nulls out.
#'
#' @param x,y [Column]s, or their names.
#' @param na.rm Whether to pass over nulls.
#' @return A Column, for use in [agg()] or [over()].
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(team = c("a", "a", "b"), name = c("Al", "Bo", "Cy"), age = 3:1))
#' showDF(agg(groupBy(df, "team"), all = collect_list(df$name), oldest = max_by(df$name, df$age)))
#' sparkR.session.stop()
#' @concept Aggregate functions
#' @export
collect_list <- function(x) invoke_on("collect_list", x)

#' @description `collect_set()` gathers each different value once, in no fixed order.
#' @rdname collect_list
#' @export
collect_set <- function(x) invoke_on("collect_set", x)

#' @description `last()` gives the value in a group's last row. [first()] gives that in its first
#'   row.
#' @rdname collect_list
#' @export
last <- function(x, na.rm = FALSE) invoke("last", as_column(x), na.rm)

#' @description `max_by()` gives the value of `x` in the row where `y` is largest.
#' @rdname collect_list
#' @export
max_by <- function(x, y) invoke_on("max_by", x, y)

#' @description `min_by()` gives the value of `x` in the row where `y` is smallest.
#' @rdname collect_list
#' @export
min_by <- function(x, y) invoke_on("min_by", x, y)
