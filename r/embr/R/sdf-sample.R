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

sdf_sample <- function(x, fraction = 1, replacement = TRUE, seed = NULL) {
  sample_between(x, 0, fraction, seed %||% sample.int(1e9, 1L), replacement)
}

sdf_random_split <- function(x, ..., weights = NULL, seed = sample.int(1e9, 1L)) {
  weights <- unlist(weights %||% list(...))
  if (!is.numeric(weights) || any(weights < 0)) abort("the weights must be numbers of at least 0")
  upper <- cumsum(weights) / sum(weights)
  lower <- structure(c(0, upper[-length(upper)]), names = names(weights))
  Map(function(lower, upper) sample_between(x, lower, upper, seed), lower, upper)
}

sdf_partition <- sdf_random_split

sdf_weighted_sample <- function(x, weight_col, k, replacement = TRUE, seed = NULL) {
  weight <- rlang::new_quosure(as.name(weight_col))
  drawn(dplyr::ungroup(x), sprintf("%.0f", k), replacement, weight, seed)
}

sample_n.tbl_spark <- function(tbl, size, replace = FALSE, weight = NULL, .env = NULL, ...) {
  drawn(tbl, sprintf("%.0f", size), replace, rlang::enquo(weight))
}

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
