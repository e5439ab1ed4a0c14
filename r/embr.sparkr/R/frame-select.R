# Choosing, adding and renaming columns.

#' Choose columns
#'
#' `select()` makes a frame of the given columns, which may be computed from those of `x`.
#'
#' @param x A SparkDataFrame.
#' @param col A [Column], a column's name, or a list or vector of these. In `select()`, `"*"` stands
#'   for all columns.
#' @param ... More columns or expressions.
#' @param expr A SQL expression as a string, such as `"price * 2 AS twice"`.
#' @return A SparkDataFrame.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' head(select(df, "mpg", alias(df$wt * 454, "kg")), 3)
#' head(selectExpr(df, "mpg", "round(hp / wt) AS power"), 3)
#' columns(drop(df, c("vs", "am")))
#' sparkR.session.stop()
#' @concept Choosing columns and rows
#' @export
select <- function(x, col, ...) derive(x, "project", exprs = column_trees(col, ...))

#' @description `selectExpr()` does the same with expressions that are written in SQL.
#' @rdname select
#' @export
selectExpr <- function(x, expr, ...) {
  derive(x, "project", exprs = lapply(unname(c(expr, ...)), function(text) list(sql = text)))
}

#' @description `drop()` leaves columns out. A name drops every column that has it, and a name that
#'   no column has is passed over. For anything but a frame, this is [base::drop()].
#' @rdname select
#' @export
drop <- masking("base", "drop", function(x, col, ...) {
  given <- c(col, ...)
  # A plain name drops all columns that have it. Other text may be qualified or quoted.
  is_name <- function(one) is.character(one) && tolower(one) %in% tolower(columns(x))
  plain <- vapply(given, is_name, NA)
  derive(x, "drop", names = unname(given[plain]), columns = column_trees(as.list(given[!plain])))
})

#' @description `toJSON()` turns each row into a JSON object, in one column of strings called
#'   `value`.
#' @rdname select
#' @export
toJSON <- function(x) select(x, alias(to_json(struct(all_columns(x))), "value"))

# A local vector would become the same array in every row, and not a value for each.
check_one_value <- function(value) {
  if (is_array_constant(value)) {
    fail("a new column must be a Column or one value; for an array, use lit()")
  }
}

#' Add or replace columns
#'
#' `withColumn()` adds one column to a frame, or replaces the column of that name, whatever its
#' case.
#'
#' @param x,.data,_data A SparkDataFrame.
#' @param colName The name of the new column.
#' @param col A [Column], or one value for all rows.
#' @param ... The new columns, as `name = value`. Each value is a Column such as `df$a + 1`, or one
#'   value for all rows.
#' @return A SparkDataFrame with the old columns and the new ones.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' head(withColumn(df, "kmh", df$speed * 1.609), 3)
#' head(mutate(df, metres = df$dist * 0.3048, decade = 1920L), 3)
#' sparkR.session.stop()
#' @concept Choosing columns and rows
#' @export
withColumn <- function(x, colName, col) {
  check_one_value(col)
  derive(x, "with_columns", columns = list(list(colName, value_tree(col))))
}

#' @description `mutate()` adds or replaces several columns. It replaces a column only if the case
#'   of the name agrees too.
#' @rdname withColumn
#' @export
# Unlike withColumn(), this replaces only a column whose name has the same case.
mutate <- function(.data, ...) {
  values <- list(...)
  names <- names(values) %||% character(length(values))
  written <- vapply(as.list(substitute(list(...)))[-1L], deparse1, "")
  for (index in which(!nzchar(names))) {
    names[[index]] <- lit(values[[index]])@tree$alias$names %||% written[[index]]
  }
  all_names <- c(columns(.data), setdiff(names, columns(.data)))
  chosen <- all_columns(.data)
  for (index in seq_along(values)) {
    check_one_value(values[[index]])
    column <- new_column(aliased(value_tree(values[[index]]), names[[index]]))
    chosen[which(all_names == names[[index]])] <- list(column)
  }
  select(.data, chosen)
}

#' @description `transform()` is another name for `mutate()`.
#' @rdname withColumn
#' @export
transform.SparkDataFrame <- function(`_data`, ...) mutate(`_data`, ...)

#' Rename columns
#'
#' `withColumnRenamed()` gives one column a new name. Nothing changes if no column has exactly the
#' old name.
#'
#' @param x A SparkDataFrame.
#' @param existingCol The column's present name.
#' @param newCol Its new name.
#' @param ... The changes, as `new = df$old` or `new = "old"`.
#' @return A SparkDataFrame with the same rows.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' withColumnRenamed(df, "dist", "feet")
#' rename(df, mph = df$speed, feet = df$dist)
#' sparkR.session.stop()
#' @concept Choosing columns and rows
#' @export
withColumnRenamed <- function(x, existingCol, newCol) {
  if (!is.character(c(existingCol, newCol)) || length(existingCol) != 1L || length(newCol) != 1L) {
    fail("existingCol and newCol must be one string each")
  }
  derive(x, "to_names", names = replace(columns(x), columns(x) == existingCol, newCol))
}

#' @description `rename()` gives several columns new names.
#' @rdname withColumnRenamed
#' @export
rename <- function(x, ...) {
  renamed <- list(...)
  if (is.null(names(renamed)) || !all(nzchar(names(renamed)))) fail("write rename(x, new = x$old)")
  old <- vapply(renamed, function(column) columns(select(x, column)), "")
  derive(x, "to_names", names = replace(columns(x), positions(x, old), names(renamed)))
}

#' Turn columns into rows
#'
#' `unpivot()` makes a wide frame long. Each row becomes one row for each of the columns in
#' `values`, with that column's name and its value.
#'
#' @param x A SparkDataFrame.
#' @param ids The columns that identify a row and are repeated, as names or Columns.
#' @param values The columns to turn into rows, which must have a common type. `NULL` means all that
#'   are not in `ids`.
#' @param variableColumnName The name of the new column that holds the old columns' names.
#' @param valueColumnName The name of the new column that holds their values.
#' @return A SparkDataFrame with the columns in `ids` and the two new ones.
#' @seealso [pivot()] does the reverse.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(shop = c("north", "south"), jan = c(3, 5), feb = c(4, 1)))
#' showDF(unpivot(df, "shop", c("jan", "feb"), "month", "sold"))
#' sparkR.session.stop()
#' @concept Choosing columns and rows
#' @export
unpivot <- function(x, ids, values, variableColumnName, valueColumnName) {
  derive(
    x, "unpivot",
    ids = column_trees(ids), values = if (!is.null(values)) column_trees(values),
    variable_name = variableColumnName, value_name = valueColumnName
  )
}

#' @description `melt()` is another name for `unpivot()`.
#' @rdname unpivot
#' @export
melt <- unpivot
