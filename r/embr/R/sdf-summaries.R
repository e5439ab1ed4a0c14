# Summaries of whole tables.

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

sdf_crosstab <- function(x, col1, col2) {
  labels <- sprintf("coalesce(string(%s), 'null')", quote_name(c(col1, col2)))
  key <- paste(labels[[1L]], "AS", quote_name(paste0(col1, "_", col2)))
  changed(x, function(handle) {
    counts <- pivoted(handle, key, labels[[2L]], "count(1)")
    names <- column_names(counts)[-1L]
    with_column(counts, names, sprintf("coalesce(%s, 0)", quote_name(names)))
  })
}
