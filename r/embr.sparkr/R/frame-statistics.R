# Summaries of whole columns.

summary.SparkDataFrame <- function(object, ...) {
  wanted <- c(...) %||% c("count", "mean", "stddev", "min", "25%", "50%", "75%", "max")
  statistics(object, wanted, which(column_kinds(object) %in% c(numeric_kinds, "string")))
}

describe <- function(x, col = NULL, ...) {
  if (!is.null(col)) x <- select(x, col, ...)
  summary(x, "count", "mean", "stddev", "min", "max")
}

statistic <- function(name, column) {
  percent <- suppressWarnings(as.double(sub("%$", "", name)))
  if (endsWith(name, "%") && !is.na(percent)) {
    return(percentile_approx(column, percent / 100))
  }
  switch(tolower(name),
    count = ,
    mean = ,
    stddev = ,
    min = ,
    max = ,
    approx_count_distinct = invoke(tolower(name), column),
    count_distinct = count_distinct(column),
    fail("'", name, "' is not a statistic; use count, mean, stddev, min, max or a percentage")
  )
}

# One pass computes them all, and then each statistic becomes a row of strings.
statistics <- function(x, wanted, indices) {
  row <- function(name) {
    cell <- function(index) {
      alias(cast(statistic(name, column_at(x, index)), "string"), columns(x)[[index]])
    }
    struct(c(alias(lit(name), "summary"), lapply(indices, cell)))
  }
  select(x, invoke("inline", create_array(lapply(wanted, row))))
}

numeric_column <- function(x, name, caller) {
  column <- column_named(x, name)
  kind <- kind_of(x, column)
  if (!kind %in% numeric_kinds) fail(caller, " needs numbers, but `", name, "` is of type ", kind)
  column
}

# As in Spark, the two that take a frame read a null as 0, and give `otherwise` in place of null.
of_two_columns <- function(name, x, first, second, otherwise) {
  values <- lapply(c(first, second), function(column) coalesce(numeric_column(x, column, name), 0))
  found <- collect(agg(x, invoke_on(name, values)))[[1L]]
  if (is.na(found) && !is.nan(found)) otherwise else found
}

corr <- function(x, ...) {
  of_frame <- function(colName1, colName2, method = "pearson") {
    if (method != "pearson") fail("the only method of corr is pearson")
    of_two_columns("corr", x, colName1, colName2, NaN)
  }
  if (is_frame(x)) of_frame(...) else invoke_on("corr", x, ...)
}

cov <- masking(
  "stats", "cov",
  function(x, ...) {
    of_frame <- function(colName1, colName2) of_two_columns("covar_samp", x, colName1, colName2, 0)
    if (is_frame(x)) of_frame(...) else covar_samp(x, ...)
  },
  applies = function(x) is_frame(x) || is_column(x) || (is.character(x) && length(x) == 1L)
)

approxQuantile <- function(x, cols, probabilities, relativeError) {
  if (!isTRUE(relativeError >= 0)) fail("relativeError must be 0 or more")
  wanted <- create_array(lapply(as.double(probabilities), lit))
  quantiles <- function(name) {
    column <- nan_as_null(x, numeric_column(x, name, "approxQuantile"))
    percentile_approx(cast(column, "double"), wanted)
  }
  found <- collect(select(x, lapply(cols, quantiles)))
  found <- lapply(unname(found), function(cell) if (is.list(cell[[1L]])) cell[[1L]] else list())
  if (length(cols) == 1L) found[[1L]] else found
}

crosstab <- function(x, col1, col2) {
  label <- function(name) coalesce(cast(x[[name]], "string"), "null")
  rows <- groupBy(x, alias(label(col1), paste0(col1, "_", col2)))
  collect(fillna(count(pivot(rows, regexp_replace(label(col2), "`", ""))), 0))
}

freqItems <- function(x, cols, support = 0.01) {
  if (!isTRUE(support >= 1e-4 && support <= 1)) fail("support must be from 0.0001 to 1")
  least <- support * count(x)
  frequent <- function(name) {
    counts <- count(groupBy(x, alias(x[[name]], "item")))
    list(as.list(collect(arrange(where(counts, counts$count >= least), "item"))$item))
  }
  items <- lapply(unlist(cols), frequent)
  structure(items, names = paste0(cols, "_freqItems"), row.names = 1L, class = "data.frame")
}

histogram <- function(df, col, nbins = 10) {
  if (!isTRUE(nbins >= 2)) fail("a histogram needs at least 2 bins")
  nbins <- floor(nbins)
  # As in SparkR, with a Column a null anywhere in a row leaves the row out.
  if (is_column(col)) df <- dropna(df) else col <- df[[col]]
  values <- dropna(select(df, alias(cast(col, "double"), "x")))
  limits <- collect(agg(values, min(values$x), max(values$x)))
  lowest <- limits[[1L]]
  span <- limits[[2L]] - lowest
  counted <- collect(count(groupBy(values, alias(bin_of(values$x, lowest, span, nbins), "bins"))))
  bins <- sort(base::union(seq_len(nbins) - 1L, counted$bins), na.last = TRUE)
  width <- span / nbins
  data.frame(
    bins = bins,
    counts = replace(numeric(length(bins)), match(counted$bins, bins), counted$count),
    centroids = lowest + (bins + 0.5) * width
  )
}

# SparkR cuts a value's share of the span off after four decimals. One that then lies on a border
# belongs to the bin below, unless it is the lowest value itself.
bin_of <- function(value, lowest, span, nbins) {
  share <- cast((value - lowest) / span * 10000, "int") / 10000
  place <- share / (1 / nbins)
  cast(ifelse(value == lowest, place, ceiling(place) - 1), "int")
}
