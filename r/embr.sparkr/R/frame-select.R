# Choosing columns and rows.

select <- function(x, col, ...) derive(x, "project", exprs = column_trees(col, ...))

selectExpr <- function(x, expr, ...) {
  derive(x, "project", exprs = lapply(unname(c(expr, ...)), function(text) list(sql = text)))
}

where <- function(x, condition) {
  condition <- if (is.character(condition)) expr(condition) else lone_column(condition)
  if (!is_column(condition)) fail("a condition must be a Column or SQL text")
  derive(x, "filter", condition = condition@tree)
}

filter <- masking("stats", "filter", where)

# A local vector would become the same array in every row, and not a value for each.
check_one_value <- function(value) {
  if (is_array_constant(value)) {
    fail("a new column must be a Column or one value; for an array, use lit()")
  }
}

withColumn <- function(x, colName, col) {
  check_one_value(col)
  derive(x, "with_columns", columns = list(list(colName, value_tree(col))))
}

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

transform.SparkDataFrame <- function(`_data`, ...) mutate(`_data`, ...)

withColumnRenamed <- function(x, existingCol, newCol) {
  if (!is.character(c(existingCol, newCol)) || length(existingCol) != 1L || length(newCol) != 1L) {
    fail("existingCol and newCol must be one string each")
  }
  derive(x, "to_names", names = replace(columns(x), columns(x) == existingCol, newCol))
}

rename <- function(x, ...) {
  renamed <- list(...)
  if (is.null(names(renamed)) || !all(nzchar(names(renamed)))) fail("write rename(x, new = x$old)")
  old <- vapply(renamed, function(column) columns(select(x, column)), "")
  derive(x, "to_names", names = replace(columns(x), positions(x, old), names(renamed)))
}

drop <- masking("base", "drop", function(x, col, ...) {
  given <- c(col, ...)
  # A plain name drops all columns that have it. Other text may be qualified or quoted.
  is_name <- function(one) is.character(one) && tolower(one) %in% tolower(columns(x))
  plain <- vapply(given, is_name, NA)
  derive(x, "drop", names = unname(given[plain]), columns = column_trees(as.list(given[!plain])))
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

dropDuplicates <- function(x, ...) {
  names <- unname(unlist(list(...)))
  if (!is.null(names) && !is.character(names)) fail("dropDuplicates takes the names of columns")
  derive(x, "distinct", on = names)
}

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

first_index <- function(i) {
  if (length(i) == 0L || !(is.character(i) || is.numeric(i))) {
    fail("[[ takes the name or the position of a column")
  }
  if (length(i) > 1L) warning("[[ takes one column, and uses only the first", call. = FALSE)
  i[[1L]]
}

column_by_index <- function(x, i) {
  i <- first_index(i)
  if (is.character(i)) column_named(x, i) else column_at(x, i)
}

setMethod("$", "SparkDataFrame", function(x, name) column_named(x, name))
setMethod("$<-", "SparkDataFrame", function(x, name, value) `[[<-`(x, name, value = value))
setMethod("[[", "SparkDataFrame", function(x, i) column_by_index(x, i))

setMethod("[[<-", "SparkDataFrame", function(x, i, value) {
  i <- first_index(i)
  name <- if (is.character(i)) i else column_at(x, i)@tree$attribute$name
  if (is.null(value)) {
    derive(x, "drop", names = name, columns = list())
  } else {
    withColumn(x, name, value)
  }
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
