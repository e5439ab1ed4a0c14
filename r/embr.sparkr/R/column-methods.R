# Operators and methods of Columns.

#' Make a Column
#'
#' `column()` refers to a column by its name, in whichever frame the result is used. `df$name`
#' refers to a column of one frame.
#'
#' A Column holds no values. It describes how to compute one value for each row, and functions such
#' as [select()], [filter()] and [withColumn()] apply it to a frame. R's operators and functions
#' such as [upper()] make new Columns from others.
#'
#' @param x A column's name for `column()`, an R value for `lit()`, and SQL text for `expr()`.
#' @return A Column.
#' @seealso [Column-operators] for arithmetic and comparisons.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' head(select(df, column("speed"), lit("mph"), expr("dist / speed AS ratio")), 3)
#' sparkR.session.stop()
#' @concept Columns
#' @aliases Column Column-class
#' @export
column <- function(x) as_column(x)

#' @description `lit()` makes a Column that has the same value in every row. A vector of several
#'   values becomes an array.
#' @rdname column
#' @export
lit <- function(x) new_column(value_tree(x))

#' @description `expr()` makes a Column from an expression that is written in SQL.
#' @rdname column
#' @export
expr <- function(x) new_column(list(sql = x))

operate <- function(operator, e1, e2) {
  names <- c("==" = "=", "%%" = "%", "^" = "power", "&" = "and", "|" = "or")
  if (operator == "%/%") fail("%/% is not supported on Columns; use floor(x / y)")
  invoke(if (operator %in% names(names)) names[[operator]] else operator, e1, e2)
}

setMethod("show", "Column", function(object) {
  cat("Column", embr::driver_request("describe_expr", expr = object@tree), "\n")
})

#' Operators on Columns
#'
#' The operators `+`, `-`, `*`, `/`, `%%` and `^` compute with Columns, `==`, `!=`, `<`, `<=`, `>`
#' and `>=` compare them, and `&` and `|` join conditions. Any other R value in them is a constant.
#'
#' The operators follow SQL. A result is null if an operand is null, unless the other side of `&` or
#' `|` decides it. Division by zero gives null, and the result of `%%` has the sign of its left
#' side.
#'
#' @param e1,e2 Columns, or one Column and one R value.
#' @param x A [Column].
#' @param value A Column or one R value.
#' @param table A vector or list of values.
#' @param bounds The lower and the upper bound, as a vector or a list.
#' @return A Column.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(n = c(1, 5, NA)))
#' showDF(mutate(df, twice = df$n * 2, small = df$n < 3, five = df$n %<=>% 5))
#' collect(filter(df, df$n %in% c(1, 2) | between(df$n, c(4, 6))))
#' sparkR.session.stop()
#' @concept Columns
#' @aliases Ops,Column,ANY-method
#' @name Column-operators
setMethod("Ops", c("Column", "ANY"), function(e1, e2) {
  if (!missing(e2)) operate(.Generic, e1, e2) else if (.Generic == "-") negate(e1) else e1
})

#' @rdname Column-operators
setMethod("Ops", c("ANY", "Column"), function(e1, e2) operate(.Generic, e1, e2))

#' @rdname Column-operators
setMethod("Ops", c("Column", "Column"), function(e1, e2) operate(.Generic, e1, e2))

#' @description `!` turns true into false, and false into true.
#' @rdname Column-operators
setMethod("!", "Column", function(x) not(x))

#' @description `not()` does the same as `!`.
#' @rdname Column-operators
#' @export
not <- function(x) invoke_on("not", x)

#' @description `%<=>%` tests for equality, and takes two nulls for equal. It is never null itself.
#' @rdname Column-operators
#' @export
`%<=>%` <- function(x, value) invoke("<=>", x, value)

#' @description `%in%` tests whether a value is one of those in `table`. For R's own vectors it
#'   works as usual.
#' @rdname Column-operators
#' @export
`%in%` <- function(x, table) {
  if (!isS4(x) || !is_column(lone_column(x))) {
    match(x, table, 0L) > 0L
  } else if (length(table) == 0L) {
    when(isNotNull(x), FALSE)
  } else {
    do.call(invoke, c("in", x, unname(as.list(table))))
  }
}

#' @description `between()` tests whether a value lies between two bounds, which are both included.
#' @rdname Column-operators
#' @export
between <- function(x, bounds) {
  if (length(bounds) != 2L) fail("bounds must hold a lower and an upper bound")
  x >= bounds[[1L]] & x <= bounds[[2L]]
}

#' Name a Column or a frame
#'
#' `alias()` of a [Column] sets the name that it gets in a result.
#'
#' @param object A Column or a SparkDataFrame.
#' @param data The new name.
#' @param ... More names, for a Column that makes several columns, as [posexplode()] does.
#' @return An object of the same class as `object`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' head(select(df, alias(df$speed * 1.609, "kmh")), 3)
#'
#' pairs <- join(alias(df, "a"), alias(df, "b"), column("a.dist") == column("b.speed"))
#' count(pairs)
#' sparkR.session.stop()
#' @concept Columns
#' @aliases alias
#' @export
alias.Column <- function(object, data, ...) new_column(aliased(object@tree, c(data, ...)))

#' @description `alias()` of a frame gives the frame a name, with which its columns can be written
#'   as `"name.column"`. This tells the two sides apart when a frame is joined with itself.
#' @rdname alias.Column
#' @export
alias.SparkDataFrame <- function(object, data, ...) derive(object, "alias", name = c(data, ...))

#' Convert a Column to another type
#'
#' `cast()` converts each value to another SQL type. Text that cannot be read as that type becomes
#' null, and a fraction is cut off on the way to an integer.
#'
#' @param x A [Column], or the name of one.
#' @param dataType The type as a string, such as `"int"`, `"double"`, `"string"`, `"date"` or
#'   `"decimal(9,2)"`. As in SQL, `"numeric"` is a decimal without a fraction.
#' @return A Column of that type.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(text = c("12", "3.7", "many")))
#' showDF(mutate(df, whole = cast(df$text, "int"), number = cast(df$text, "double")))
#' sparkR.session.stop()
#' @concept Columns
#' @export
cast <- function(x, dataType) {
  new_column(list(cast = list(expr = column_tree(x), to = parse_type(dataType))))
}

#' Test for missing values
#'
#' `isNull()` is true where a value is null, which is how a frame holds R's `NA`.
#'
#' @param x A [Column], or the name of one. For `nanvl()`, the Column or number to use in place of
#'   NaN.
#' @param y A Column of numbers, or the name of one.
#' @return A logical Column. `nanvl()` returns a Column of numbers.
#' @seealso [dropna()], [fillna()] and [coalesce()] remove or replace missing values.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(n = c(4, -1, NA)))
#' root <- sqrt(df$n)
#' showDF(mutate(df, null = isNull(df$n), nan = isnan(root), root = nanvl(root, 0)))
#' sparkR.session.stop()
#' @concept Columns
#' @export
isNull <- function(x) invoke_on("isnull", x)

#' @description `isNotNull()` is true where a value is not null.
#' @rdname isNull
#' @export
isNotNull <- function(x) invoke_on("isnotnull", x)

#' @description `isnan()` is true where a number is NaN, as the square root of -1 is. It is false
#'   for null.
#' @rdname isNull
#' @export
isnan <- function(x) invoke_on("isnan", x)

#' @description `isNaN()` is another name for `isnan()`.
#' @rdname isNull
#' @export
isNaN <- function(x) invoke_on("isnan", x)

#' @description `is.nan()` of a Column does the same.
#' @rdname isNull
#' @export
is.nan.Column <- function(x) invoke("isnan", x)

#' @description `nanvl()` gives `y`, but `x` in the rows where `y` is NaN.
#' @rdname isNull
#' @export
nanvl <- function(y, x) invoke("nanvl", as_column(y), x)

#' Choose a value by a condition
#'
#' `when()` gives `value` in the rows where a condition is true, and null in the others.
#'
#' @param condition,test A logical Column.
#' @param value,yes,no A Column, or one R value.
#' @param x For `otherwise()`, the result of `when()`. For `greatest()` and `least()`, a Column or
#'   the name of one.
#' @param ... The other Columns to compare, or their names.
#' @return A Column.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(a = c(1, 7), b = c(4, 2)))
#' showDF(mutate(
#'   df,
#'   size = otherwise(when(df$a > 5, "large"), "small"),
#'   winner = ifelse(df$a > df$b, "a", "b"),
#'   best = greatest(df$a, df$b)
#' ))
#' sparkR.session.stop()
#' @concept Columns
#' @export
when <- function(condition, value) {
  condition <- lone_column(condition)
  if (!is_column(condition)) fail("the condition of when() must be a Column")
  new_column(list(case = list(branches = list(list(condition@tree, value_tree(value))))))
}

#' @description `otherwise()` follows `when()`, and gives those other rows a value.
#' @rdname when
#' @export
otherwise <- function(x, value) {
  case <- if (is_column(x)) x@tree$case
  if (is.null(case) || !is.null(case$otherwise)) fail("otherwise() must follow when(), once")
  new_column(list(case = c(case, list(otherwise = value_tree(value)))))
}

#' @description `ifelse()` does both in one call. A row in which `test` is null gets `no`. If `test`
#'   is not a [Column], this is [base::ifelse()].
#' @rdname when
#' @export
ifelse <- function(test, yes, no) {
  if (is_column(test)) otherwise(when(test, yes), no) else base::ifelse(test, yes, no)
}

#' @description `greatest()` gives the largest of several columns in each row, and passes over
#'   nulls.
#' @rdname when
#' @export
greatest <- function(x, ...) invoke_on("greatest", x, ...)

#' @description `least()` gives the smallest in the same way.
#' @rdname when
#' @export
least <- function(x, ...) invoke_on("least", x, ...)

sort_key <- function(x, ascending, nulls_first = NULL) {
  key <- list(expr = column_tree(x), ascending = ascending, nulls_first = nulls_first)
  new_column(list(sort_key = key))
}

#' Choose the direction of a sort
#'
#' `asc()` sorts from the lowest value up, with nulls first.
#'
#' @param x A [Column], or the name of one.
#' @return A Column to use as a key in [arrange()] or [windowOrderBy()].
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(n = c(2, NA, 5)))
#' collect(arrange(df, desc(df$n)))
#' collect(arrange(df, asc_nulls_last(df$n)))
#' sparkR.session.stop()
#' @concept Columns
#' @export
asc <- function(x) sort_key(x, TRUE)

#' @description `desc()` sorts from the highest value down, with nulls last.
#' @rdname asc
#' @export
desc <- function(x) sort_key(x, FALSE)

#' @description `asc_nulls_first()` is the same as `asc()`.
#' @rdname asc
#' @export
asc_nulls_first <- function(x) sort_key(x, TRUE, TRUE)

#' @description `asc_nulls_last()` sorts upwards, with nulls last.
#' @rdname asc
#' @export
asc_nulls_last <- function(x) sort_key(x, TRUE, FALSE)

#' @description `desc_nulls_first()` sorts downwards, with nulls first.
#' @rdname asc
#' @export
desc_nulls_first <- function(x) sort_key(x, FALSE, TRUE)

#' @description `desc_nulls_last()` is the same as `desc()`.
#' @rdname asc
#' @export
desc_nulls_last <- function(x) sort_key(x, FALSE, FALSE)
