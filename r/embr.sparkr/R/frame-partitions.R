# Partitions and samples.

check_partitions <- function(count) {
  if (!is.numeric(count) || !isTRUE(count >= 1)) fail("the number of partitions must be at least 1")
  whole(count)
}

#' Change how a frame is partitioned
#'
#' `repartition()` moves a frame's rows into a new set of partitions, which are the parts that
#' workers compute in parallel. Without columns the rows are spread evenly. With columns, rows that
#' are equal in them end up together.
#'
#' @param x A SparkDataFrame. `coalesce()` also takes a Column.
#' @param numPartitions The number of partitions. With columns it may be left out, and is then the
#'   setting `spark.sql.shuffle.partitions`.
#' @param col A Column, or the name of one, by which rows are placed.
#' @param ... More such columns. For `coalesce()`, the number of partitions, `numPartitions`, after
#'   a frame, or the other Columns after a Column.
#' @return A SparkDataFrame with the same rows. `coalesce()` of Columns returns a Column, and
#'   `getNumPartitions()` an integer.
#' @examples
#' sparkR.session()
#' df <- repartition(createDataFrame(cars), 4)
#' getNumPartitions(df)
#' getNumPartitions(coalesce(df, 2))
#'
#' people <- createDataFrame(data.frame(nickname = c("Bo", NA), name = c("Robert", "Ann")))
#' collect(select(people, coalesce(people$nickname, people$name)))
#' sparkR.session.stop()
#' @concept Partitions and samples
#' @export
repartition <- function(x, numPartitions = NULL, col = NULL, ...) {
  keys <- column_trees(col, ...)
  if (is_column(numPartitions)) {
    return(derive(x, "repartition", keys = c(list(numPartitions@tree), keys)))
  }
  if (is.null(numPartitions) && length(keys) == 0L) fail("give a number of partitions, or columns")
  count <- if (!is.null(numPartitions)) check_partitions(numPartitions)
  derive(x, "repartition", partitions = count, keys = keys)
}

#' @description `repartitionByRange()` gives each partition a range of the columns' values, in
#'   order.
#' @rdname repartition
#' @export
repartitionByRange <- function(x, numPartitions = NULL, col = NULL, ...) {
  if (is.null(col)) fail("repartitionByRange needs a column")
  new_frame(embr::frame_request(
    "repartition_by_range",
    frame = frame_id(x), keys = column_trees(col, ...),
    partitions = if (!is.null(numPartitions)) check_partitions(numPartitions)
  ))
}

#' @description `coalesce()` merges a frame's partitions until there are at most as many as you ask
#'   for. Given [Column]s, it takes for each row the first of them that is not null.
#' @rdname repartition
#' @export
coalesce <- function(x, ...) {
  if (!is_frame(x)) {
    return(invoke("coalesce", x, ...))
  }
  count <- (function(numPartitions) check_partitions(numPartitions))(...)
  new_frame(embr::frame_request("coalesce", frame = frame_id(x), partitions = count))
}

#' @description `getNumPartitions()` tells how many partitions a frame has.
#' @rdname repartition
#' @export
getNumPartitions <- function(x) as.integer(embr::driver_request("partitions", frame = frame_id(x)))

#' Give the planner a hint
#'
#' `hint()` asks for a way of computing a frame. The hints `"coalesce"`, `"repartition"` and
#' `"repartition_by_range"` act as the functions of those names do. Any other hint changes nothing.
#'
#' @param x A SparkDataFrame.
#' @param name The name of the hint.
#' @param ... Its parameters: a number of partitions, the names of columns, or both.
#' @return A SparkDataFrame with the same rows.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' getNumPartitions(hint(df, "repartition", 3))
#' count(broadcast(df))
#' sparkR.session.stop()
#' @concept Partitions and samples
#' @export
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

#' @description `broadcast()` marks a frame as small enough to send to every worker in a join. It
#'   changes nothing, since the planner decides that by itself.
#' @rdname hint
#' @export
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

#' Draw random rows
#'
#' `sample_frac()` draws each row with the probability `fraction`, so the size of the sample varies
#' a little.
#'
#' @param x A SparkDataFrame.
#' @param withReplacement Whether a row can be drawn more than once.
#' @param fraction The share of the rows to draw. It may be above 1 only with replacement.
#' @param seed A number. The same seed and the same partitions give the same rows. By default it is
#'   taken from the clock.
#' @param ... The arguments of [base::sample()], if `x` is not a frame.
#' @param col The name of the column whose values choose the probability.
#' @param fractions A list of probabilities, named by those values. A row with any other value is
#'   never drawn.
#' @param weights The relative sizes of the parts.
#' @return A SparkDataFrame, or from `randomSplit()` a list with one for each weight.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' count(sample(df, withReplacement = FALSE, fraction = 0.5, seed = 1))
#' count(sampleBy(df, "cyl", list("4" = 1, "8" = 0.25), seed = 1))
#' sapply(randomSplit(df, c(3, 1), seed = 1), count)
#' sparkR.session.stop()
#' @concept Partitions and samples
#' @name sample
#' @export
sample_frac <- function(x, withReplacement = FALSE, fraction, seed) {
  if (!isTRUE(withReplacement) && !isFALSE(withReplacement)) {
    fail("withReplacement must be TRUE or FALSE; the fraction comes after it")
  }
  if (!is.numeric(fraction) || length(fraction) != 1L) fail("fraction must be one number")
  sample_range(x, 0, fraction, seed_or_random(seed), withReplacement)
}

#' @description `sample()` is another name for `sample_frac()`. For anything but a frame, it is
#'   [base::sample()].
#' @rdname sample
#' @export
sample <- masking("base", "sample", sample_frac)

#' @description `sampleBy()` draws rows with a probability that depends on the value in one column.
#' @rdname sample
#' @export
sampleBy <- function(x, col, fractions, seed) {
  if (!isTRUE(all(unlist(fractions) >= 0 & unlist(fractions) <= 1))) {
    fail("each fraction must be from 0 to 1")
  }
  branch <- function(key, fraction) list(x[[col]] == key, fraction)
  branches <- do.call(c, unname(Map(branch, names(fractions), fractions)))
  where(x, rand(seed_or_random(seed)) < do.call(invoke, c("when", branches, 0)))
}

#' @description `randomSplit()` deals all rows into frames that do not overlap, such as one for
#'   training and one for testing.
#' @rdname sample
#' @export
randomSplit <- function(x, weights, seed) {
  weights <- unlist(weights)
  if (!isTRUE(all(weights >= 0) && sum(weights) > 0)) fail("the weights must be 0 or more")
  # Each part draws anew, so the rows must come in the same order each time.
  keys <- all_columns(x, which(!grepl("map<", describe_columns(x, "type"), fixed = TRUE)))
  sorted <- arrange(x, keys, withinPartitions = TRUE)
  bounds <- c(0, cumsum(weights) / sum(weights))
  Map(sample_range, list(sorted), bounds[-length(bounds)], bounds[-1L], seed_or_random(seed))
}
