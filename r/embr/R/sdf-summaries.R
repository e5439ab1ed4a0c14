# Summaries of whole tables.

#' Summarise the columns of a table
#'
#' These give a first look at a table that is too large to collect. Missing values are left out.
#'
#' @param x A table of embr.
#' @param cols The names of the columns to describe. Those that hold neither numbers nor text are
#'   left out.
#' @param column The names of one or more numeric columns.
#' @param probabilities Numbers from 0 to 1, such as 0.5 for the median.
#' @param relative.error By how much the rank of a result may be off, as a share of all rows.
#'   Weighted quantiles are exact.
#' @param weight.column The name of a column that tells how much each row counts, or `NULL`.
#' @return `sdf_describe()` gives a table of text, of class `tbl_spark`, with a row for each
#'   statistic. `sdf_quantile()` gives a named numeric vector, or for several columns a list of
#'   those.
#' @name sdf_describe
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' cars <- copy_to(sc, mtcars)
#' sdf_describe(cars, c("mpg", "wt"))
#' sdf_quantile(cars, "mpg", probabilities = c(0.1, 0.5, 0.9))
#' spark_disconnect(sc)
NULL

#' @description `sdf_quantile()` finds approximate quantiles. Each is a value of the column, since
#'   it does not interpolate.
#' @rdname sdf_describe
#' @export
sdf_quantile <- function(x, column, probabilities = c(0, 0.25, 0.5, 0.75, 1),
                         relative.error = 1e-5, weight.column = NULL) {
  if (!is.numeric(probabilities) || !isTRUE(all(probabilities >= 0 & probabilities <= 1))) {
    abort("the probabilities must be from 0 to 1")
  }
  accuracy <- min(ceiling(1 / relative.error), .Machine$integer.max)
  quantiles <- function(name) {
    values <- sprintf("nanvl(double(%s), NULL)", quote_name(name))
    found <- if (is.null(weight.column)) {
      summary_of(x, sprintf("percentile_approx(%s, %.17e, %.0f)", values, probabilities, accuracy))
    } else {
      weighted_quantiles(x, values, quote_name(weight.column), probabilities)
    }
    structure(as.double(unlist(found)), names = paste0(100 * probabilities, "%"))
  }
  if (length(column) == 1L) quantiles(column) else sapply(column, quantiles, simplify = FALSE)
}

# The least values up to which the weights make these shares of their total. `values` and `weights`
# are SQL.
weighted_quantiles <- function(x, values, weights, probabilities) {
  using(spark_connection(x), {
    rows <- projected(frame_of(x), paste(c(values, weights), "AS", c("value", "weight")))
    rows <- filtered(rows, paste(
      "value IS NOT NULL AND",
      "coalesce(assert_true(weight >= 0, 'a weight is negative or NA'), weight > 0)"
    ))
    rows <- aggregated(rows, "value", "sum(double(weight)) AS weight")
    rows <- with_column(rows, "so_far", "sum(weight) OVER (ORDER BY value)")
    rows <- with_column(rows, "share", "so_far / max(so_far) OVER ()")
    frame_collect(projected(rows, sprintf("min(if(share >= %.17e, value, NULL))", probabilities)))
  })
}

is_number_type <- function(types) grepl("^((tiny|small|big)?int|float|double)$|^decimal", types)

#' @description `sdf_describe()` gives the count, mean, standard deviation, minimum and maximum of
#'   each column.
#' @rdname sdf_describe
#' @export
sdf_describe <- function(x, cols = colnames(x)) {
  changed(x, function(handle) {
    handle <- projected(handle, quote_name(cols))
    types <- column_types(handle)
    names <- quote_name(column_names(handle)[is_number_type(types) | types == "string"])
    row <- function(statistic) {
      cells <- sprintf("string(%1$s(%2$s)) AS %2$s", statistic, names)
      sprintf("struct(%s)", toString(c(sprintf("'%s' AS summary", statistic), cells)))
    }
    rows <- vapply(c("count", "mean", "stddev", "min", "max"), row, "")
    projected(handle, sprintf("inline(array(%s))", toString(rows)))
  })
}

most_pivot_values <- 10000L

# A column for each value of the expression `column`. All arguments but the first are SQL.
pivoted <- function(handle, keys, column, aggregates) {
  values <- derive(projected(handle, paste(column, "AS value")), "distinct")
  values <- derive(values, "sort", keys = sql_trees("value"), within_partitions = FALSE)
  values <- derive(projected(values, "string(value)"), "limit", limit = most_pivot_values + 1L)
  values <- frame_collect(values)[[1L]]
  if (length(values) > most_pivot_values) {
    abort(sprintf("%s has over %d values to make columns of", column, most_pivot_values))
  }
  derive(
    handle, "pivot",
    keys = sql_trees(keys), column = list(sql = column), values = sql_trees(quote_text(values)),
    aggregates = sql_trees(aggregates)
  )
}

#' Spread the values of a column over new columns
#'
#' Both functions make a column for each value of another column, of which there may be up to
#' 10,000. tidyr's `pivot_wider()` works on tables of embr too.
#'
#' @param x A table of embr.
#' @param formula A formula such as `shop + year ~ product`. The columns on its left make the rows,
#'   and the values of the one on its right become columns.
#' @param fun.aggregate `"count"` to count rows, or the name of an SQL function such as `"sum"` to
#'   apply to all numeric columns, or a list of such names by column, as in `list(units = "sum")`.
#' @param col1,col2 The names of the columns whose values make the rows and the columns.
#' @return A table, of class `tbl_spark`.
#' @name sdf_pivot
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' cars <- copy_to(sc, mtcars)
#' sdf_pivot(cars, cyl ~ am, fun.aggregate = list(mpg = "mean"))
#' sdf_crosstab(cars, "cyl", "gear")
#' spark_disconnect(sc)
NULL

#' @description `sdf_pivot()` fills each cell with a summary of the rows that fall into it.
#' @rdname sdf_pivot
#' @export
sdf_pivot <- function(x, formula, fun.aggregate = "count") {
  formula <- stats::as.formula(formula)
  if (length(formula) != 3L || !is.name(formula[[3L]])) {
    abort("the formula needs grouping columns on its left, and one column on its right")
  }
  if (is.function(fun.aggregate)) abort("a function as fun.aggregate is unsupported; give a name")
  changed(x, function(handle) {
    functions <- sub("^mean$", "avg", unlist(fun.aggregate))
    columns <- names(functions) %||% column_names(handle)[is_number_type(column_types(handle))]
    aggregates <- sprintf("%s(%s)", quote_name(functions), quote_name(columns))
    if (identical(functions, "count")) aggregates <- "count(1)"
    keys <- quote_name(all.vars(formula[[2L]]))
    pivoted(handle, keys, quote_name(as.character(formula[[3L]])), aggregates)
  })
}

#' @description `sdf_crosstab()` counts how often each pair of values occurs, as [table()] does.
#' @rdname sdf_pivot
#' @export
sdf_crosstab <- function(x, col1, col2) {
  labels <- sprintf("coalesce(string(%s), 'null')", quote_name(c(col1, col2)))
  key <- paste(labels[[1L]], "AS", quote_name(paste0(col1, "_", col2)))
  changed(x, function(handle) {
    counts <- pivoted(handle, key, labels[[2L]], "count(1)")
    names <- column_names(counts)[-1L]
    with_column(counts, names, sprintf("coalesce(%s, 0)", quote_name(names)))
  })
}
