# After set.seed(), each call has its own stream of random numbers.

seeded <- function(seed, code, ...) {
  set.seed(seed, ...)
  on.exit({
    RNGkind("default", "default", "default")
    rm(".Random.seed", envir = globalenv())
  })
  code
}

draws <- function(count) unlist(spark.lapply(seq_len(count), function(i) runif(1)))

test_that("an element's numbers depend on the seed and its position, and nothing else", {
  first <- seeded(1, draws(40))
  expect_identical(seeded(1, draws(40)), first)
  expect_identical(seeded(1, draws(3)), first[1:3])
  expect_length(unique(c(first, seeded(2, draws(40)))), 80L)
})

test_that("a group's numbers do not depend on partitions or on other groups", {
  resample <- function(rows, partitions) {
    frame <- createDataFrame(rows, numPartitions = partitions)
    found <- gapplyCollect(frame, c("cyl", "label"), function(key, x) {
      data.frame(key = toString(key), mean = mean(sample(x$mpg, 99L, TRUE)), z = rnorm(1))
    })
    as.list(found[order(found$key), ])
  }
  rows <- data.frame(mtcars[c("cyl", "mpg")], label = c("\u00e9", NA))
  whole <- seeded(7, resample(rows, 1L))
  expect_identical(seeded(7, resample(rows, 5L)), whole)
  expect_identical(seeded(7, resample(rows[rows$cyl == 4, ], 2L)), lapply(whole, `[`, 1:2))
  expect_length(unique(whole$z), 6L)
})

test_that("equal partitions differ, and a lazy frame keeps its numbers wherever it is used", {
  ones <- createDataFrame(data.frame(x = rep(1, 4)), numPartitions = 4L)
  drawn <- seeded(1, dapply(ones, function(x) data.frame(runif(1)), "x DOUBLE"))
  first <- collect(drawn)$x
  expect_length(unique(first), 4L)
  expect_identical(collect(union(ones, drawn))$x[5:8], first)
  expect_identical(collect(coalesce(drawn, 1L))$x, first)
})

test_that("each call gets new streams, and the driver's own numbers stay as they were", {
  twice <- function() c(draws(2), draws(2), runif(1))
  found <- seeded(5, twice())
  expect_length(unique(found), 5L)
  expect_identical(seeded(5, twice()), found)
  expect_identical(found[[5L]], seeded(5, runif(1)))
})

test_that("streams are of the driver's kind, uniform and unrelated", {
  for (kind in c("Mersenne-Twister", "L'Ecuyer-CMRG", "Knuth-TAOCP-2002")) {
    found <- seeded(1, kind = kind, spark.lapply(1:2000, function(i) list(RNGkind(), runif(2))))
    expect_identical(found[[1L]][[1L]][[1L]], kind)
    pairs <- vapply(found, `[[`, c(0, 0), 2L)
    expect_gt(ks.test(pairs[1L, ], "punif")$p.value, 0.001)
    expect_lt(abs(cor(pairs[1L, -1L], pairs[1L, -2000L])), 0.08)
    expect_lt(abs(cor(pairs[1L, ], pairs[2L, ])), 0.08)
  }
})

test_that("a call that kills R once gives the same numbers", {
  flag <- tempfile()
  fragile <- function(i) {
    value <- runif(1)
    if (i == 7L && dir.create(flag, showWarnings = FALSE)) quit("no")
    value
  }
  expect_warning(found <- seeded(1, spark.lapply(1:20, fragile)), "crashed")
  expect_identical(unlist(found), seeded(1, draws(20)))
})

test_that("without a seed, runs differ", {
  seeded(1, draws(4))
  expect_length(unique(c(draws(4), draws(4))), 8L)
  expect_false(exists(".Random.seed", globalenv()))
})
