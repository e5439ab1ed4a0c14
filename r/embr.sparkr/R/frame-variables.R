# A frame's columns as variables, for with() and attach().
#
# As in SparkR, each is a frame of one column. It also stands for that Column in an expression.

column_variables <- function(x) {
  variable <- function(column) {
    frame <- select(x, column)
    frame@handle$lone_column <- column
    frame
  }
  structure(lapply(all_columns(x), variable), names = columns(x))
}

# The Column that such a variable stands for. Any other value stays as it is.
lone_column <- function(x) if (is_frame(x)) x@handle$lone_column %||% x else x

#' Use a frame's columns as variables
#'
#' `with()` evaluates an expression in which the name of each column is a variable.
#'
#' Each variable is a frame of one column. In an expression it also stands for that [Column].
#'
#' @param data,what A SparkDataFrame.
#' @param expr The expression to evaluate.
#' @param ... Not used.
#' @param pos The position on the search path.
#' @param name The name of the new entry on the search path.
#' @param warn.conflicts Whether to say which other objects the columns mask.
#' @return `with()` returns the expression's value. `attach()` invisibly returns the attached
#'   environment.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' head(with(df, select(df, dist / speed)), 3)
#'
#' attach(df)
#' head(speed, 3)
#' detach(df)
#' sparkR.session.stop()
#' @concept Choosing columns and rows
#' @export
with.SparkDataFrame <- function(data, expr, ...) {
  eval(substitute(expr), column_variables(data), parent.frame())
}

#' @description `attach()` puts those variables on R's search path, until you call [detach()]. For
#'   anything but a frame, it is [base::attach()].
#' @rdname with.SparkDataFrame
#' @export
attach <- function(what, pos = 2L, name = deparse1(substitute(what), backtick = FALSE),
                   warn.conflicts = TRUE) {
  # R's own names a saved file in this way.
  if (missing(name) && is.character(what)) name <- paste0("file:", what)
  variables <- if (is_frame(what)) column_variables(what) else what
  get("attach", baseenv())(variables, pos, name, warn.conflicts)
}

#' @export
Ops.SparkDataFrame <- function(e1, e2) {
  operands <- lapply(if (missing(e2)) list(e1) else list(e1, e2), lit)
  do.call(.Generic, operands)
}

#' @export
Math.SparkDataFrame <- function(x, ...) get(.Generic)(as_column(x), ...)

#' @export
Summary.SparkDataFrame <- function(..., na.rm = FALSE) invoke_on(.Generic, ...)

#' @export
mean.SparkDataFrame <- function(x, ...) mean(as_column(x), ...)
