sizes <- function(frame) dapplyCollect(frame, function(x) data.frame(rows = nrow(x)))$rows

test_that("dapply sees each partition whole", {
  rows <- data.frame(id = 1:30000)
  expect_identical(sizes(createDataFrame(rows)), 30000L)
  expect_identical(sizes(createDataFrame(rows, numPartitions = 3)), rep(10000L, 3))
  expect_identical(sizes(where(createDataFrame(rows), "id % 2 = 0")), 15000L)
  expect_identical(sizes(coalesce(createDataFrame(rows, numPartitions = 4), 2L)), rep(15000L, 2))
})

test_that("repartition makes exactly n partitions", {
  frame <- createDataFrame(data.frame(id = 1:35))
  for (count in c(1L, 5L, 7L)) {
    spread <- repartition(frame, count)
    expect_identical(getNumPartitions(spread), count)
    expect_identical(sizes(spread), rep(35L %/% count, count))
    expect_setequal(collect(spread)$id, 1:35)
  }
})

test_that("a group is whole and in the order of the input", {
  set.seed(1)
  rows <- data.frame(key = c(rep(0L, 40000), sample(300L, 5000, TRUE)), value = rnorm(45000))
  digest <- function(key, x) data.frame(key = key[[1]], walk = sum(cumsum(x$value)))
  found <- gapplyCollect(createDataFrame(rows, numPartitions = 5), "key", digest)
  expected <- tapply(rows$value, rows$key, function(value) sum(cumsum(value)))
  expect_identical(found$walk[order(found$key)], as.vector(expected))
})

test_that("even two groups run on two slots at once", {
  for (keys in list(1:2, c(2L, 4L), c(7L, 31L), c("a", "c"))) {
    tally <- new_tally()
    meet <- function(key, x) {
      tally$add()
      deadline <- Sys.time() + 60
      while (length(tally$lines()) < 2L && Sys.time() < deadline) Sys.sleep(0.02)
      data.frame(pid = Sys.getpid())
    }
    expect_length(unique(gapplyCollect(createDataFrame(data.frame(keys)), "keys", meet)$pid), 2L)
  }
})

test_that("no rows make no groups", {
  none <- where(createDataFrame(cars), "speed < 0")
  expect_identical(count(gapply(none, "speed", function(key, x) stop("called"), "n INT")), 0)
})

test_that("R steps can follow each other, and feed a join", {
  frame <- createDataFrame(cars, numPartitions = 3)
  doubled <- dapply(frame, function(x) 2 * x, schema(frame))
  halved <- dapply(doubled, function(x) x / 2, schema(frame))
  top <- gapply(halved, "speed", function(key, x) x[which.max(x$dist), ], schema(frame))
  joined <- join(frame, top, frame$speed == top$speed & frame$dist == top$dist, "semi")
  expected <- sum(cars$dist == ave(cars$dist, cars$speed, FUN = max))
  expect_identical(count(joined), as.double(expected))
})

test_that("a long chain of steps runs", {
  frame <- createDataFrame(data.frame(n = 0))
  for (step in 1:200) frame <- withColumn(frame, "n", frame$n + 1)
  expect_identical(collect(frame)$n, 200)
})

test_that("a sort is stable, also where keys differ only after a long common start", {
  set.seed(1L)
  rows <- data.frame(
    id = 1:30000, text = paste0(strrep("x", 40L), base::sample(c(letters, ""), 30000L, TRUE)),
    number = base::sample(c(-2, 0.5, 7), 30000L, TRUE)
  )
  frame <- createDataFrame(rows, numPartitions = 1L)
  sorted <- collect(arrange(frame, desc(frame$number), frame$text))
  expect_identical(sorted$id, order(-rows$number, rows$text, method = "radix"))
})
