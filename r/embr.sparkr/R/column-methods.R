# Operators and methods of Columns.

operate <- function(operator, e1, e2) {
  names <- c("==" = "=", "%%" = "%", "^" = "power", "&" = "and", "|" = "or")
  if (operator == "%/%") fail("%/% is not supported on Columns; use floor(x / y)")
  invoke(if (operator %in% names(names)) names[[operator]] else operator, e1, e2)
}

setMethod("Ops", c("Column", "ANY"), function(e1, e2) {
  if (!missing(e2)) operate(.Generic, e1, e2) else if (.Generic == "-") negate(e1) else e1
})
setMethod("Ops", c("ANY", "Column"), function(e1, e2) operate(.Generic, e1, e2))
setMethod("Ops", c("Column", "Column"), function(e1, e2) operate(.Generic, e1, e2))
setMethod("!", "Column", function(x) not(x))

setMethod("show", "Column", function(object) {
  cat("Column", embr::driver_request("describe_expr", expr = object@tree), "\n")
})

Math.Column <- function(x, ...) {
  switch(.Generic,
    ceiling = invoke("ceil", x),
    log = if (...length() == 0L) invoke("ln", x) else invoke("log", ..1, x),
    sign = invoke("signum", x),
    round = invoke("round", x, whole(c(...) %||% 0L)),
    invoke(.Generic, x, ...)
  )
}

# SQL's aggregates always leave nulls out, whatever `na.rm` says.
Summary.Column <- function(..., na.rm = FALSE) invoke(.Generic, ...)

mean.Column <- function(x, na.rm = FALSE, ...) invoke("avg", x, ...)

length.Column <- function(x) invoke("length", x)

is.nan.Column <- function(x) invoke("isnan", x)

alias.Column <- function(object, data, ...) new_column(aliased(object@tree, c(data, ...)))

cast <- function(x, dataType) {
  new_column(list(cast = list(expr = column_tree(x), to = parse_type(dataType))))
}

between <- function(x, bounds) {
  if (length(bounds) != 2L) fail("bounds must hold a lower and an upper bound")
  x >= bounds[[1L]] & x <= bounds[[2L]]
}

`%in%` <- function(x, table) {
  if (!isS4(x) || !is_column(lone_column(x))) {
    match(x, table, 0L) > 0L
  } else if (length(table) == 0L) {
    when(isNotNull(x), FALSE)
  } else {
    do.call(invoke, c("in", x, unname(as.list(table))))
  }
}

`%<=>%` <- function(x, value) invoke("<=>", x, value)

like <- function(x, data) invoke("like", x, data)
ilike <- function(x, data) invoke("ilike", x, data)
rlike <- function(x, data) invoke("rlike", x, data)
contains <- function(x, data) invoke("contains", x, data)
startsWith <- masking("base", "startsWith", function(x, prefix) invoke("startswith", x, prefix))
endsWith <- masking("base", "endsWith", function(x, suffix) invoke("endswith", x, suffix))

substr <- masking("base", "substr", function(x, start, stop) {
  invoke("substring", x, whole(start), whole(stop - start + 1L))
})

getItem <- function(x, data) {
  new_column(list(extract = list(expr = column_tree(x), key = value_tree(data))))
}

getField <- getItem

withField <- function(x, fieldName, col) {
  new_column(list(update_field = list(expr = x@tree, path = fieldName, value = value_tree(col))))
}

dropFields <- function(x, ...) {
  without <- function(tree, path) list(update_field = list(expr = tree, path = path))
  new_column(Reduce(without, c(...), x@tree))
}

sort_key <- function(x, ascending, nulls_first = NULL) {
  key <- list(expr = column_tree(x), ascending = ascending, nulls_first = nulls_first)
  new_column(list(sort_key = key))
}

asc <- function(x) sort_key(x, TRUE)
desc <- function(x) sort_key(x, FALSE)
asc_nulls_first <- function(x) sort_key(x, TRUE, TRUE)
asc_nulls_last <- function(x) sort_key(x, TRUE, FALSE)
desc_nulls_first <- function(x) sort_key(x, FALSE, TRUE)
desc_nulls_last <- function(x) sort_key(x, FALSE, FALSE)

when <- function(condition, value) {
  condition <- lone_column(condition)
  if (!is_column(condition)) fail("the condition of when() must be a Column")
  new_column(list(case = list(branches = list(list(condition@tree, value_tree(value))))))
}

otherwise <- function(x, value) {
  case <- if (is_column(x)) x@tree$case
  if (is.null(case) || !is.null(case$otherwise)) fail("otherwise() must follow when(), once")
  new_column(list(case = c(case, list(otherwise = value_tree(value)))))
}

ifelse <- function(test, yes, no) {
  if (is_column(test)) otherwise(when(test, yes), no) else base::ifelse(test, yes, no)
}

lit <- function(x) new_column(value_tree(x))
column <- function(x) as_column(x)
expr <- function(x) new_column(list(sql = x))
