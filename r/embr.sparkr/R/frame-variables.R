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

with.SparkDataFrame <- function(data, expr, ...) {
  eval(substitute(expr), column_variables(data), parent.frame())
}

attach <- masking("base", "attach", function(what, pos = 2L, name = deparse1(substitute(what)),
                                             warn.conflicts = TRUE) {
  get("attach", baseenv())(column_variables(what), pos, name, warn.conflicts)
})

Ops.SparkDataFrame <- function(e1, e2) {
  operands <- lapply(if (missing(e2)) list(e1) else list(e1, e2), lit)
  do.call(.Generic, operands)
}

Math.SparkDataFrame <- function(x, ...) get(.Generic)(as_column(x), ...)

Summary.SparkDataFrame <- function(..., na.rm = FALSE) invoke_on(.Generic, ...)

mean.SparkDataFrame <- function(x, ...) mean(as_column(x), ...)
