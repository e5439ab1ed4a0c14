counted <- function(tally) {
  note <- function(x) {
    tally$add()
    x
  }
  dapply(createDataFrame(cars, numPartitions = 3), note, "speed DOUBLE, dist DOUBLE")
}

test_that("a function upstream of a cache runs once, until the cache is freed", {
  for (level in c("MEMORY_ONLY", "MEMORY_AND_DISK", "DISK_ONLY")) {
    tally <- new_tally()
    frame <- persist(counted(tally), level)
    expect_length(tally$lines(), 0L)
    expect_identical(collect(frame), cars)
    expect_identical(count(where(frame, frame$speed > 20)), 7)
    expect_identical(count(crossJoin(frame, frame)), 2500)
    expect_identical(getNumPartitions(frame), 3L)
    expect_length(tally$lines(), 3L)
    expect_identical(count(unpersist(frame)), 50)
    expect_length(tally$lines(), 6L)
  }
})

test_that("a cache serves views, and frames that were made before it", {
  tally <- new_tally()
  frame <- counted(tally)
  earlier <- select(frame, "dist")
  createOrReplaceTempView(frame, "counted")
  cacheTable("counted")
  expect_identical(collect(earlier)$dist, cars$dist)
  both <- "SELECT count(*) FROM counted a JOIN counted b USING (dist) WHERE a.speed = 25"
  expect_identical(collect(sql(both))[[1]], 1)
  expect_identical(collect(sql("SELECT (SELECT max(speed) FROM counted)"))[[1]], 25)
  expect_length(tally$lines(), 3L)
  clearCache()
  expect_identical(count(frame), 50)
  expect_length(tally$lines(), 6L)
})

test_that("a cached frame keeps its order and its random values", {
  frame <- cache(arrange(withColumn(repartition(createDataFrame(cars), 4L), "r", rand()), "r"))
  expect_identical(collect(frame), collect(frame))
  expect_false(is.unsorted(collect(frame)$r))
})

test_that("a cache that failed to fill is tried again", {
  marker <- tempfile()
  when_ready <- function(x) if (file.exists(marker)) x else stop("not yet")
  frame <- cache(dapply(createDataFrame(cars), when_ready, "speed DOUBLE, dist DOUBLE"))
  expect_error(count(frame), "not yet")
  file.create(marker)
  expect_identical(collect(frame), cars)
})
