test_that("a frame is lazy, and prints only its columns", {
  frame <- dapply(people(), function(x) stop("ran"), "id INT, tags ARRAY<STRING>")
  expect_identical(printed(frame), "SparkDataFrame[id:int, tags:array<string>]")
  expect_identical(ncol(frame), 2L)
  expect_match(printed(explain(frame, TRUE)), "Physical Plan", all = FALSE)
})

test_that("showDF and str", {
  frame <- limit(select(people(), "id", "name"), 2)
  expect_identical(
    printed(showDF(frame, 1)),
    c(
      "+---+----+",
      "| id|name|",
      "+---+----+",
      "|  1| Ann|",
      "+---+----+",
      "only showing top 1 row"
    )
  )
  expect_identical(
    printed(str(frame)),
    c("'SparkDataFrame': 2 variables:", " $ id  : int 1 2", " $ name: chr \"Ann\" \"bo b\"")
  )
})

test_that("errors name the column and its near miss", {
  expect_error(people()$scor, "`scor`.*Did you mean `score`")
  expect_error(groupBy(people(), "tem"), "`tem`.*`team`")
  expect_error(select(people(), people()$id), "another SparkDataFrame")
})

test_that("samples follow their seed, and splits lose no row", {
  ids <- createDataFrame(data.frame(id = 1:2000, half = 0:1), numPartitions = 3)
  drawn <- function(...) collect(sample(ids, ...))$id
  expect_identical(drawn(FALSE, 0.1, 5), drawn(FALSE, 0.1, 5))
  expect_equal(length(drawn(FALSE, 0.1, 5)), 200, tolerance = 0.3)
  expect_equal(length(drawn(TRUE, 2, 5)), 4000, tolerance = 0.1)
  parts <- lapply(randomSplit(ids, c(1, 3), 5), function(part) collect(part)$id)
  expect_identical(sort(unlist(parts)), 1:2000)
  expect_equal(length(parts[[1]]), 500, tolerance = 0.2)
  expect_identical(unique(collect(sampleBy(ids, "half", list("1" = 0.5), 5))$half), 1L)
})

test_that("partitions by range are ordered, and by key keep a key together", {
  ids <- createDataFrame(data.frame(id = 12:1, key = 1:3))
  ranges <- dapplyCollect(repartitionByRange(ids, 3L, ids$id), function(x) data.frame(max(x$id)))
  expect_identical(ranges[[1]], c(4L, 8L, 12L))
  placed <- select(repartition(ids, 4L, ids$key), ids$key, spark_partition_id())
  expect_identical(count(distinct(placed)), 3)
  numbered <- select(repartition(ids, 4L), monotonically_increasing_id())
  expect_identical(count(distinct(numbered)), 12)
})

test_that("statistics of whole columns", {
  frame <- createDataFrame(cars, numPartitions = 3)
  expect_equal(corr(frame, "speed", "dist"), cor(cars$speed, cars$dist))
  expect_equal(cov(frame, "speed", "dist"), cov(cars$speed, cars$dist))
  expect_identical(approxQuantile(frame, "dist", c(0, 0.5, 1), 0), list(2, 36, 120))
  expect_identical(sum(histogram(frame, "dist", 4)$counts), 50)
  expect_identical(freqItems(frame, "speed", 0.1)[[1]], list(list(20)))
  expect_identical(names(crosstab(people(), "id", "team")), c("id_team", "x", "y"))
})

test_that("unpivot, toJSON, with and attach", {
  frame <- select(limit(people(), 1), "team", "id", "score")
  expect_identical(
    collect(unpivot(frame, "team", c("id", "score"), "what", "value")),
    data.frame(team = "x", what = c("id", "score"), value = c(1, 0.25))
  )
  expect_identical(collect(toJSON(frame))$value, "{\"team\":\"x\",\"id\":1,\"score\":0.25}")
  expect_identical(collect(select(frame, with(frame, id + score)))[[1]], 1.25)
  expect_identical(collect(select(frame, with(frame, max(sqrt(score)) - mean(-id))))[[1]], 1.5)
  expect_identical(with(people(), count(distinct(team))), 2)
  attach(frame, warn.conflicts = FALSE)
  expect_identical(collect(select(frame, score))$score, 0.25)
  detach(frame)
})

test_that("a checkpoint keeps the rows", {
  setCheckpointDir(tempdir())
  drawn <- checkpoint(dapply(people(), function(x) data.frame(runif(1)), "draw DOUBLE"))
  expect_identical(collect(drawn), collect(drawn))
})

test_that("names and values stay text", {
  odd <- c("a`b", "x y; DROP", "it's")
  frame <- createDataFrame(setNames(data.frame("'; --", 2, 3), odd))
  expect_identical(names(collect(embr.sparkr::describe(frame))), c("summary", odd))
  expect_identical(count(where(frame, frame[[odd[[1]]]] == "'; --")), 1)
  expect_identical(names(dropna(fillna(frame, 0))), odd)
  expect_false(tableExists("t; DROP VIEW u"))
})
