# Choosing columns and rows.

select <- function(x, col, ...) derive(x, "project", exprs = column_trees(col, ...))

selectExpr <- function(x, expr, ...) {
  derive(x, "project", exprs = lapply(unname(c(expr, ...)), function(text) list(sql = text)))
}

where <- function(x, condition) {
  if (is.character(condition)) condition <- expr(condition)
  if (!is_column(condition)) fail("a condition must be a Column or SQL text")
  derive(x, "filter", condition = condition@tree)
}

filter <- masking("stats", "filter", where)

with_columns <- function(x, names, values) {
  pairs <- Map(function(name, value) list(name, value_tree(value)), names, values)
  derive(x, "with_columns", columns = unname(pairs))
}

withColumn <- function(x, colName, col) with_columns(x, colName, list(col))

mutate <- function(.data, ...) {
  values <- list(...)
  names <- names(values) %||% character(length(values))
  written <- vapply(as.list(substitute(list(...)))[-1L], deparse1, "")
  for (index in which(!nzchar(names))) {
    names[[index]] <- lit(values[[index]])@tree$alias$names %||% written[[index]]
  }
  last <- !duplicated(names, fromLast = TRUE)
  with_columns(.data, names[last], values[last])
}

transform.SparkDataFrame <- function(`_data`, ...) mutate(`_data`, ...)

withColumnRenamed <- function(x, existingCol, newCol) {
  derive(x, "rename", from = existingCol, to = newCol)
}

rename <- function(x, ...) {
  renamed <- list(...)
  if (is.null(names(renamed)) || !all(nzchar(names(renamed)))) fail("write rename(x, new = x$old)")
  old <- vapply(renamed, function(column) columns(select(x, column)), "")
  derive(x, "to_names", names = replace(columns(x), positions(x, old), names(renamed)))
}

drop <- masking("base", "drop", function(x, col, ...) {
  given <- c(col, ...)
  is_reference <- vapply(given, is_column, NA)
  derive(
    x,
    "drop",
    names = unname(given[!is_reference]),
    columns = column_trees(given[is_reference])
  )
})

alias.SparkDataFrame <- function(object, data, ...) derive(object, "alias", name = c(data, ...))

limit <- function(x, num) {
  if (!is.numeric(num) || !isTRUE(num >= 0)) fail("the number of rows must be 0 or more")
  derive(x, "limit", limit = floor(min(num, 2^53)))
}

arrange <- function(x, col, ..., decreasing = FALSE, withinPartitions = FALSE) {
  keys <- column_trees(col, ...)
  if (!length(decreasing) %in% c(1L, length(keys))) {
    fail("decreasing must be one value, or one for each key")
  }
  reversed <- function(key, is_down) if (is_down) desc(new_column(key))@tree else key
  derive(x, "sort", keys = Map(reversed, keys, decreasing), within_partitions = withinPartitions)
}

distinct <- function(x) derive(x, "distinct")

unique.SparkDataFrame <- function(x, incomparables = FALSE, ...) {
  refuse_more(...)
  distinct(x)
}

dropDuplicates <- function(x, ...) derive(x, "distinct", on = unname(unlist(list(...))))

toJSON <- function(x) select(x, alias(to_json(struct(all_columns(x))), "value"))

unpivot <- function(x, ids, values, variableColumnName, valueColumnName) {
  derive(
    x, "unpivot",
    ids = column_trees(ids), values = if (!is.null(values)) column_trees(values),
    variable_name = variableColumnName, value_name = valueColumnName
  )
}

melt <- unpivot

# ---- Brackets

column_by_index <- function(x, i) {
  if (length(i) != 1L) fail("[[ takes one column")
  if (is.character(i)) column_named(x, i) else column_at(x, i)
}

setMethod("$", "SparkDataFrame", function(x, name) column_named(x, name))
setMethod("$<-", "SparkDataFrame", function(x, name, value) `[[<-`(x, name, value = value))
setMethod("[[", "SparkDataFrame", function(x, i) column_by_index(x, i))

setMethod("[[<-", "SparkDataFrame", function(x, i, value) {
  name <- if (is.character(i)) i else columns(x)[[i]]
  if (is.null(value)) drop(x, name) else withColumn(x, name, value)
})

setMethod("[", "SparkDataFrame", function(x, i, j, ..., drop = FALSE) {
  if (!missing(i)) {
    if (!is_column(i)) fail("rows can be chosen only by a Column that is a condition")
    x <- where(x, i)
  }
  if (missing(j)) {
    return(x)
  }
  if (is.numeric(j) || is.logical(j)) j <- all_columns(x, seq_along(columns(x))[j])
  chosen <- select(x, j)
  if (!missing(drop) && drop && ncol(chosen) == 1L) chosen[[1L]] else chosen
})

subset.SparkDataFrame <- function(x, subset, select, drop = FALSE, ...) {
  refuse_more(...)
  if (!missing(subset)) x <- x[subset, ]
  if (missing(select)) x else x[, select, drop = drop]
}

named_columns <- function(x) structure(all_columns(x), names = columns(x))

with.SparkDataFrame <- function(data, expr, ...) {
  eval(substitute(expr), named_columns(data), parent.frame())
}

attach <- masking("base", "attach", function(what, pos = 2L, name = deparse1(substitute(what)),
                                             warn.conflicts = TRUE) {
  get("attach", baseenv())(named_columns(what), pos, name, warn.conflicts)
})
