# Queries whose plans change once their rows are spread over partitions.

rows <- data.frame(
  id = 1:12, k = c("a", "b", "c"), flag = c(TRUE, FALSE), x = c(0.5, 1.5, 2.5, 0.5),
  day = as.Date("2020-10-01") + 0:11 * 30
)
createOrReplaceTempView(createDataFrame(rows, numPartitions = 3), "spread")
values <- function(query) collect(arrange(sql(query), "id"))$v
totals_by <- function(rows, ...) ave(as.double(rows$id), ..., FUN = sum)

test_that("a window is partitioned by doubles, expressions and constants", {
  over <- function(keys) values(sprintf("SELECT id, sum(id) OVER (%s) v FROM spread", keys))
  expect_identical(over("PARTITION BY x"), totals_by(rows, rows$x))
  expect_identical(over("PARTITION BY year(day)"), totals_by(rows, format(rows$day, "%Y")))
  expect_identical(over("PARTITION BY id % 3 > 0"), totals_by(rows, rows$id %% 3 > 0))
  expect_identical(over("PARTITION BY 'all', k"), totals_by(rows, rows$k))
})

test_that("a window is partitioned by keys that a filter or a join has fixed", {
  expect_identical(
    values("SELECT id, rank() OVER (PARTITION BY k, flag ORDER BY id) v FROM spread WHERE k = 'a'"),
    c(1L, 1L, 2L, 2L)
  )
  expect_identical(
    values("SELECT id, lag(id) OVER w + sum(id) OVER (PARTITION BY k) v FROM spread WHERE k = 'b'
      WINDOW w AS (PARTITION BY k ORDER BY id DESC)"),
    c(31, 34, 37, NA)
  )
  expect_identical(
    values("SELECT a.id, sum(a.id) OVER (PARTITION BY a.k, b.k) v
      FROM spread a JOIN spread b ON a.id = b.id AND a.k = b.k"),
    totals_by(rows, rows$k)
  )
})

test_that("a filter on a label removes a row of totals", {
  totals <- sql("SELECT 'all' AS label, count(*) AS n FROM spread
    UNION ALL SELECT 'flagged', count(*) FROM spread WHERE flag")
  expect_identical(collect(where(totals, "label = 'all'")), data.frame(label = "all", n = 12))
})

test_that("comparisons of a column hold with the constant on either side", {
  ids <- function(condition) {
    values(paste("SELECT id, id v FROM (SELECT id, 11 AS last FROM spread) WHERE", condition))
  }
  expect_identical(ids("(5 + 6) = id AND id = 11"), 11L)
  expect_identical(ids("id >= 11 AND (5 + 6) < id"), 12L)
  expect_identical(ids("last = id AND id = 11"), 11L)
  expect_identical(ids("id >= 11 AND last < id"), 12L)
})

test_that("a subquery compares each row with the others", {
  expect_identical(
    values("SELECT id, (SELECT count(*) FROM spread b WHERE b.x < a.x) v FROM spread a"),
    vapply(rows$x, function(x) sum(rows$x < x), 0)
  )
})

test_that("nulls match in just the comparisons that say so", {
  pairs <- data.frame(id = 1:3, p = c(NA, 1, NA), q = c(2, NA, NA))
  createOrReplaceTempView(createDataFrame(pairs, numPartitions = 2), "gaps")
  joined <- function(from) values(paste("SELECT a.id, a.id v FROM gaps a", from))
  expect_identical(joined("JOIN gaps b ON a.p <=> b.p JOIN gaps c ON a.q = c.q"), c(1L, 1L))
  expect_identical(joined("JOIN gaps b ON a.q = b.q JOIN gaps c ON a.p <=> c.p"), c(1L, 1L))
  expect_identical(joined("LEFT JOIN gaps b ON a.p <=> b.p WHERE a.q = b.q"), 1L)
})

test_that("a limit holds when a filter has fixed its first sort key", {
  top <- "SELECT * FROM spread WHERE k = 'a' ORDER BY k, id DESC LIMIT 2"
  expect_identical(values(sprintf("SELECT id, count(*) v FROM (%s) GROUP BY id", top)), c(1, 1))
  top <- "SELECT * FROM spread ORDER BY 1 = 0, id LIMIT 2"
  expect_identical(values(sprintf("SELECT k id, max(id) v FROM (%s) GROUP BY k", top)), 1:2)
})

test_that("large tables are joined on keys that an earlier join made equal", {
  query <- "SELECT a.id, count(*) v FROM spread a JOIN spread b ON a.k = b.k AND a.flag = b.flag
    JOIN spread c ON a.k = c.k JOIN spread d ON b.k = d.k GROUP BY a.id"
  usual <- list(spark.sql.autoBroadcastJoinThreshold = "10m", embr.sql.sortMergeJoin = "false")
  for (sorts in c("false", "true")) {
    large <- list(spark.sql.autoBroadcastJoinThreshold = "-1", embr.sql.sortMergeJoin = sorts)
    expect_identical(with_settings(large, usual, values(query)), rep(2 * 4 * 4, 12))
  }
})

test_that("a merge join's condition keeps the columns that only it reads", {
  query <- "SELECT b.id, b.id v FROM (SELECT a.id AS found, b.id FROM spread a
    RIGHT JOIN spread b ON a.id = b.id AND b.x > 1) b WHERE found IS NOT NULL OR id = 1"
  merging <- list(embr.sql.sortMergeJoin = "true")
  found <- with_settings(merging, list(embr.sql.sortMergeJoin = "false"), values(query))
  expect_identical(found, c(1L, rows$id[rows$x > 1]))
})

test_that("a window above a limit sees the rows that the limit kept", {
  kept <- "SELECT id FROM spread ORDER BY id DESC LIMIT 3 OFFSET 2"
  ranked <- collect(sql(sprintf("SELECT id, rank() OVER (ORDER BY id) v FROM (%s)", kept)))
  expect_identical(ranked$v[match(8:10, ranked$id)], 1:3)
  first <- "SELECT id, rank() OVER (ORDER BY -id) v FROM (SELECT id FROM spread LIMIT 2)"
  expect_identical(values(first), 2:1)
})

test_that("a second window is ordered by an expression that a filter has fixed", {
  query <- "SELECT a.id, count(*) OVER (ORDER BY a.k) + rank() OVER (ORDER BY b.c DESC, a.id) v
    FROM spread a JOIN (SELECT id, id + 4 AS c FROM spread WHERE x > 0) b ON a.id < b.id
    WHERE b.c = 7"
  expect_identical(values(query), c(2, 4))
})
