# Times grouped R work, checks its results, and prints a name with figures.
#
#   embr submit groups.R CASE [ARGUMENTS]
library(SparkR)
sparkR.session()

# Of three runs after one warm-up.
median_seconds <- function(work) {
  stats::median(replicate(4L, system.time(work())[["elapsed"]])[-1L])
}

slots <- as.integer(sparkR.conf("spark.default.parallelism"))

keyed <- function(rows, groups) {
  query <- "SELECT int(id %% %.0f) AS k, double(id) AS x FROM range(0, %.0f, 1, %.0f)"
  sql(sprintf(query, groups, rows, max(2, rows / 2e6)))
}

# A function that does next to nothing, so that the time is embr's.
total <- function(key, rows) list2DF(list(k = key[[1L]], total = sum(.subset2(rows, "x"))))

time_totals <- function(rows, groups) {
  median_seconds(function() {
    found <- collect(gapply(keyed(rows, groups), "k", total, "k INT, total DOUBLE"))
    stopifnot(nrow(found) == groups, sum(found$total) == rows * (rows - 1) / 2)
  })
}

cases <- list(
  small = function() {
    rows <- data.frame(k = rep(1L, 5L), x = as.double(1:5))
    share <- function(part) for (i in seq_len(1e6 / slots)) total(list(1L), rows)
    alone <- median_seconds(function() parallel::mclapply(seq_len(slots), share, mc.cores = slots))
    c(time_totals(5e6, 1e6), alone)
  },
  sized = function(rows, groups) time_totals(as.double(rows), as.double(groups)),
  # Each call takes a set time by the clock, so the ideal is known.
  skew = function() {
    set.seed(1L)
    work <- data.frame(k = 1:1000, seconds = base::sample(rep(c(0.4, 0.004), c(20L, 980L))))
    spin <- function(key, rows) {
      end <- unclass(Sys.time()) + rows$seconds
      while (unclass(Sys.time()) < end) next
      rows
    }
    frame <- createDataFrame(work, numPartitions = 2L)
    run <- function() stopifnot(count(gapply(frame, "k", spin, schema(frame))) == 1000)
    c(median_seconds(run), sum(work$seconds) / slots)
  },
  forecasts = function() {
    set.seed(1L)
    sales <- data.frame(store = rep(1:200, each = 156L), week = 1:156)
    sales$units <- 200 + sales$week + 40 * sinpi(sales$week / 26) + stats::rnorm(31200L, sd = 9)
    fit <- function(key, rows) {
      series <- stats::ts(rows$units, frequency = 52)
      both <- forecast::stlf(series, h = 8)$mean + forecast::holt(series, h = 8)$mean
      data.frame(store = key[[1L]], units = sum(both))
    }
    stores <- split(sales, sales$store)
    fit_store <- function(rows) fit(list(rows$store[[1L]]), rows)$units
    expected <- unname(suppressMessages(vapply(stores, fit_store, 0)))
    frame <- createDataFrame(sales, numPartitions = 2L)
    run <- function() {
      found <- collect(gapply(frame, "store", fit, "store INT, units DOUBLE"))
      stopifnot(identical(found$units[order(found$store)], expected))
    }
    plain <- function() parallel::mclapply(stores, fit_store, mc.cores = slots)
    c(median_seconds(run), median_seconds(plain))
  },
  transfer = function() {
    rows <- list2DF(sapply(letters[1:5], function(name) stats::runif(25e6), simplify = FALSE))
    seconds <- system.time(back <- collect(createDataFrame(rows, numPartitions = 4L)))
    stopifnot(identical(back, rows))
    seconds[["elapsed"]]
  }
)

arguments <- commandArgs(trailingOnly = TRUE)
cat(arguments[[1L]], do.call(cases[[arguments[[1L]]]], as.list(arguments[-1L])), "\n")
