# Partitions and samples.

getNumPartitions <- function(x) as.integer(embr::driver_request("partitions", frame = frame_id(x)))

check_partitions <- function(count) {
  if (!is.numeric(count) || !isTRUE(count >= 1)) fail("the number of partitions must be at least 1")
  whole(count)
}

repartition <- function(x, numPartitions = NULL, col = NULL, ...) {
  keys <- column_trees(col, ...)
  if (is_column(numPartitions)) {
    return(derive(x, "repartition", keys = c(list(numPartitions@tree), keys)))
  }
  if (is.null(numPartitions) && length(keys) == 0L) fail("give a number of partitions, or columns")
  count <- if (!is.null(numPartitions)) check_partitions(numPartitions)
  derive(x, "repartition", partitions = count, keys = keys)
}

repartitionByRange <- function(x, numPartitions = NULL, col = NULL, ...) {
  if (is.null(col)) fail("repartitionByRange needs a column")
  new_frame(embr::frame_request(
    "repartition_by_range",
    frame = frame_id(x), keys = column_trees(col, ...),
    partitions = if (!is.null(numPartitions)) check_partitions(numPartitions)
  ))
}

coalesce <- function(x, ...) {
  if (!is_frame(x)) {
    return(invoke("coalesce", x, ...))
  }
  count <- (function(numPartitions) check_partitions(numPartitions))(...)
  new_frame(embr::frame_request("coalesce", frame = frame_id(x), partitions = count))
}

# The planner picks join strategies by itself, so only hints about partitions do anything.
hint <- function(x, name, ...) {
  place <- function(func) {
    if (...length() > 0L && is.numeric(..1)) func(x, ...) else func(x, col = c(...))
  }
  switch(tolower(name),
    coalesce = coalesce(x, ...),
    repartition = place(repartition),
    repartition_by_range = place(repartitionByRange),
    x
  )
}

broadcast <- function(x) hint(x, "broadcast")

seed_or_random <- function(seed) {
  if (missing(seed)) {
    return(as.double(Sys.time()) %/% 1e-6 %% 2^31)
  }
  if (!is.numeric(seed) || length(seed) != 1L || is.na(seed)) fail("the seed must be one number")
  trunc(seed)
}

sample_range <- function(x, lower, upper, seed, with_replacement = FALSE) {
  derive(
    x,
    "sample",
    lower = lower,
    upper = upper,
    with_replacement = with_replacement,
    seed = seed
  )
}

sample_frac <- function(x, withReplacement = FALSE, fraction, seed) {
  if (!isTRUE(withReplacement) && !isFALSE(withReplacement)) {
    fail("withReplacement must be TRUE or FALSE; the fraction comes after it")
  }
  if (!is.numeric(fraction) || length(fraction) != 1L) fail("fraction must be one number")
  sample_range(x, 0, fraction, seed_or_random(seed), withReplacement)
}

sample <- masking("base", "sample", sample_frac)

randomSplit <- function(x, weights, seed) {
  weights <- unlist(weights)
  if (!isTRUE(all(weights >= 0) && sum(weights) > 0)) fail("the weights must be 0 or more")
  # Each part draws anew, so the rows must come in the same order each time.
  keys <- all_columns(x, which(!grepl("map<", describe_columns(x, "type"), fixed = TRUE)))
  sorted <- arrange(x, keys, withinPartitions = TRUE)
  bounds <- c(0, cumsum(weights) / sum(weights))
  Map(sample_range, list(sorted), bounds[-length(bounds)], bounds[-1L], seed_or_random(seed))
}

sampleBy <- function(x, col, fractions, seed) {
  if (!isTRUE(all(unlist(fractions) >= 0 & unlist(fractions) <= 1))) {
    fail("each fraction must be from 0 to 1")
  }
  branch <- function(key, fraction) list(x[[col]] == key, fraction)
  branches <- do.call(c, unname(Map(branch, names(fractions), fractions)))
  where(x, rand(seed_or_random(seed)) < do.call(invoke, c("when", branches, 0)))
}
