# Random rows.

sample_between <- function(x, lower, upper, seed, replacement = FALSE) {
  changed(x, function(handle) {
    derive(
      handle,
      "sample",
      lower = lower,
      upper = upper,
      with_replacement = replacement,
      seed = seed
    )
  })
}

#' Draw random rows
#'
#' These draw on the workers. To draw within groups, use dplyr's `slice_sample()`, `sample_n()` or
#' `sample_frac()`.
#'
#' @param x A table of embr.
#' @param fraction The share of the rows to draw. Each row is drawn by itself, so the size of the
#'   result varies.
#' @param replacement Whether a row may be drawn more than once. The default is `TRUE`, unlike that
#'   of [sample()].
#' @param seed A whole number that makes the draw repeatable. By default it comes from R's random
#'   numbers, so [set.seed()] works too.
#' @param weight_col The name of a column of weights, which must be neither negative nor `NA`.
#' @param k The number of rows to draw.
#' @param ... The relative sizes of the parts, by name, such as `training = 0.8, test = 0.2`.
#' @param weights The same as a named vector, in place of `...`.
#' @return A table, of class `tbl_spark`. The two that split give a list of tables, with the names
#'   of the weights.
#' @name sdf_sample
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' numbers <- sdf_len(sc, 100)
#' sdf_nrow(sdf_sample(numbers, fraction = 0.1, replacement = FALSE, seed = 1))
#' sdf_weighted_sample(numbers, "id", k = 3, replacement = FALSE, seed = 1)
#' parts <- sdf_random_split(numbers, training = 0.8, test = 0.2, seed = 1)
#' sapply(parts, sdf_nrow)
#' spark_disconnect(sc)
NULL

#' @description `sdf_sample()` draws about a given share of the rows.
#' @rdname sdf_sample
#' @export
sdf_sample <- function(x, fraction = 1, replacement = TRUE, seed = NULL) {
  sample_between(x, 0, fraction, seed %||% sample.int(1e9, 1L), replacement)
}

#' @description `sdf_random_split()` deals all rows into tables that do not overlap.
#' @rdname sdf_sample
#' @export
sdf_random_split <- function(x, ..., weights = NULL, seed = sample.int(1e9, 1L)) {
  weights <- unlist(weights %||% list(...))
  if (!is.numeric(weights) || any(weights < 0)) abort("the weights must be numbers of at least 0")
  upper <- cumsum(weights) / sum(weights)
  lower <- structure(c(0, upper[-length(upper)]), names = names(weights))
  Map(function(lower, upper) sample_between(x, lower, upper, seed), lower, upper)
}

#' @description `sdf_partition()` is an older name for `sdf_random_split()`.
#' @rdname sdf_sample
#' @export
sdf_partition <- sdf_random_split

#' @description `sdf_weighted_sample()` draws a given number of rows, with chances in proportion to
#'   their weights.
#' @rdname sdf_sample
#' @export
sdf_weighted_sample <- function(x, weight_col, k, replacement = TRUE, seed = NULL) {
  weight <- rlang::new_quosure(as.name(weight_col))
  drawn(dplyr::ungroup(x), sprintf("%.0f", k), replacement, weight, seed)
}

#' @exportS3Method dplyr::sample_n tbl_spark
sample_n.tbl_spark <- function(tbl, size, replace = FALSE, weight = NULL, .env = NULL, ...) {
  drawn(tbl, sprintf("%.0f", size), replace, rlang::enquo(weight))
}

#' @exportS3Method dplyr::sample_frac tbl_spark
sample_frac.tbl_spark <- function(tbl, size = 1, replace = FALSE, weight = NULL, .env = NULL, ...) {
  drawn(tbl, sprintf("bround(%.17e * `.rows`)", size), replace, rlang::enquo(weight))
}

# Draws from each group as many rows as the SQL `size` says, which may use the group's `.rows`.
drawn <- function(x, size, replace, weight, seed = NULL) {
  groups <- dplyr::group_vars(x)
  columns <- quote_name(colnames(x))
  group <- if (length(groups) > 0L) paste("PARTITION BY", toString(quote_name(groups))) else ""
  random <- sprintf("rand(%.0f)", seed %||% sample.int(1e9, 1L))
  if (rlang::quo_is_null(weight)) weight <- 1
  weighted <- dplyr::mutate(x, .weight = as.double(!!weight))
  result <- changed(weighted, memory = TRUE, function(handle) {
    handle <- with_column(handle, ".rows", sprintf("count(1) OVER (%s)", group))
    handle <- filtered(handle, paste(
      "coalesce(assert_true(`.weight` >= 0, 'a weight is negative or NA'), `.weight` > 0)"
    ))
    draw <- if (replace) draw_with_replacement else draw_without_replacement
    projected(draw(handle, size, quote_name(groups), group, random), columns)
  })
  regrouped(result, groups)
}

# The rows that ring first, on exponential clocks that run at the speed of their weights.
draw_without_replacement <- function(handle, size, keys, group, random) {
  handle <- with_column(handle, ".time", sprintf("-ln(1 - %s) / `.weight`", random))
  handle <- with_column(handle, ".place", sprintf("row_number() OVER (%s ORDER BY `.time`)", group))
  filtered(handle, paste("`.place` <=", size))
}

# The rows divide the range from 0 to 1 by weight, and each repeats for the darts that hit its part.
draw_with_replacement <- function(handle, size, keys, group, random) {
  so_far <- function(call, order) {
    sprintf("%s OVER (%s ORDER BY %s ROWS UNBOUNDED PRECEDING)", call, group, order)
  }
  repeated <- function(handle, times) {
    projected(handle, c("*", sprintf("explode(array_repeat(0, int(%s))) AS `.copy`", times)))
  }
  darts <- repeated(aggregated(handle, keys, "max(`.rows`) AS `.rows`"), size)
  darts <- with_column(darts, ".at", random)
  rows <- with_column(handle, ".at", so_far("sum(`.weight`)", "monotonically_increasing_id()"))
  rows <- with_column(rows, ".at", sprintf("`.at` / max(`.at`) OVER (%s)", group))
  both <- union_all(list(rows, darts), "union_by_name", list(allow_missing = TRUE))
  both <- with_column(both, ".darts", so_far("count(`.copy`)", "`.at`"))
  before <- sprintf("lag(`.darts`, 1, 0) OVER (%s ORDER BY `.darts`)", group)
  hit <- with_column(filtered(both, "`.copy` IS NULL"), ".hits", paste("`.darts` -", before))
  repeated(hit, "`.hits`")
}
