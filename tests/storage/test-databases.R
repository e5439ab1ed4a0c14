is_sqlite <- startsWith(url, "jdbc:sqlite")

test_that("values come back as they went in", {
  names <- c(
    "id",
    "flag",
    "big",
    "wide",
    "price",
    "text",
    "day",
    "time",
    "bytes",
    if (!is_sqlite) "vast"
  )
  rows <- select(every_type(), names)
  put_table(repartition(rows, 2), "kinds")
  expect_same_rows(get_table("kinds"), rows)
})

test_that("names and text stay text", {
  rows <- data.frame(id = 1:4, odd = c("'); DROP TABLE kinds; --", "a\tb\nc\\N", "", "\U1F600"))
  names(rows)[[2L]] <- "se\"l`ect; 1"
  put_table(createDataFrame(rows), "order")
  stored <- get_table("order")
  expect_identical(sorted(stored), rows)
  expect_identical(collect(where(stored, stored[[2L]] == rows[[1L, 2L]]))$id, 1L)
})

test_that("partitions by column or by condition have each row once", {
  put_table(union(numbers(1, 100), sql("SELECT int(NULL)")), "hundred")
  ranges <- get_table(
    "hundred",
    partitionColumn = "id",
    lowerBound = 20,
    upperBound = 80,
    numPartitions = 3
  )
  expect_identical(getNumPartitions(ranges), 3L)
  expect_identical(sorted(ranges)$id, c(NA, 1:100))
  expect_identical(
    sorted(get_table("hundred", predicates = list("id < 3", "id > 98")))$id,
    c(1:2, 99:100)
  )
  query <- "SELECT id FROM hundred WHERE id > 97"
  found <- read.df(source = "jdbc", url = url, query = query, user = "tester", password = "s3cret")
  expect_identical(sorted(found)$id, 98:100)
})

test_that("columns and filters are pushed down, and the password stays out of the plan", {
  plan <- paste(
    capture.output(explain(select(where(get_table("kinds"), "id >= 2"), "wide"))),
    collapse = " "
  )
  expect_match(plan, "SELECT [^*]*wide.*WHERE.*id. >= 2")
  expect_false(grepl("price|s3cret", plan))
})

test_that("a write happens wholly, once, or not at all", {
  stored <- function() sorted(get_table("modes"))$id
  put_table(numbers(1, 4), "modes")
  expect_error(put_table(numbers(5, 8), "modes"), "already exists")
  put_table(numbers(5, 8), "modes", "ignore")
  for (mode in c("append", "overwrite")) {
    expect_error(put_table(failing(numbers(1, 40)), "modes", mode), "kaput")
  }
  expect_warning(put_table(crashing_once(numbers(5, 40)), "modes", "append"), "done again")
  expect_identical(stored(), 1:40)
  put_table(where(get_table("modes"), "id > 38"), "modes", "overwrite")
  expect_identical(stored(), 39:40)
})

test_that("the database's own complaint is shown", {
  expect_error(get_table("absent"), "absent")
  if (!is_sqlite) {
    expect_error(read.jdbc(url, "kinds", user = "tester", password = "wrong"), "tester")
  }
  expect_error(read.jdbc("jdbc:oracle:thin:@127.0.0.1", "t"), "jdbc:postgresql:")
})

test_that("R's whole doubles go into integer columns", {
  run_sql("CREATE TABLE whole (id INT, n BIGINT)")
  put_table(createDataFrame(data.frame(id = c(1, 2), n = c(-1e15, NA))), "whole", "append")
  expect_identical(texts("whole"), c("{1, -1000000000000000}", "{2, null}"))
})

test_that("replacing a table's rows changes no other table", {
  run_sql(
    "CREATE TABLE parent (id INT PRIMARY KEY)",
    "CREATE TABLE child (id INT, FOREIGN KEY (id) REFERENCES parent (id) ON DELETE CASCADE)",
    "INSERT INTO parent VALUES (1), (2)",
    "INSERT INTO child VALUES (1), (2)"
  )
  for (truncates in c("true", "false")) {
    replace <- function() put_table(numbers(1, 3), "parent", "overwrite", truncate = truncates)
    if (is_sqlite) replace() else expect_error(replace(), "child|depend on it")
    expect_identical(sorted(get_table("parent"))$id, if (is_sqlite) 1:3 else 1:2)
    expect_identical(sorted(get_table("child"))$id, 1:2)
  }
})

test_that("a table that is referred to is truncated where that harms no other", {
  run_sql(
    "CREATE TABLE shops (id INT PRIMARY KEY)",
    "CREATE TABLE staff (id INT, FOREIGN KEY (id) REFERENCES shops (id))",
    "INSERT INTO shops VALUES (9)"
  )
  put_table(numbers(1, 3), "shops", "overwrite", truncate = "true")
  expect_identical(sorted(get_table("shops"))$id, 1:3)
})

test_that("a row that the table refuses leaves it as it was", {
  run_sql("CREATE TABLE unique_ids (id INT PRIMARY KEY)", "INSERT INTO unique_ids VALUES (7)")
  twice <- union(numbers(1, 3), numbers(3, 3))
  expect_error(put_table(twice, "unique_ids", "append"), "(?i)duplicate|unique", perl = TRUE)
  expect_error(
    put_table(twice, "unique_ids", "overwrite", truncate = "true"),
    "(?i)duplicate|unique",
    perl = TRUE
  )
  expect_identical(collect(get_table("unique_ids"))$id, 7L)
})
