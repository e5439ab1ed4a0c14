test_that("dates and times are read as RSQLite and JDBC store them", {
  sparkR.session(sparkConfig = list(spark.sql.session.timeZone = "UTC"))
  rows <- data.frame(
    d = as.Date(c("1960-01-01", "2024-01-31")),
    t = as.POSIXct(c("1960-01-01 00:00:00", "2024-01-31 12:00:00.25"), "UTC")
  )
  store <- function(connection) DBI::dbWriteTable(connection, "days", rows)
  with_sqlite(store, extended_types = TRUE)
  run_sql("INSERT INTO days VALUES (1706745600000, 1706788800000)")
  expected <- c(
    "{1960-01-01, 1960-01-01 00:00:00}",
    "{2024-01-31, 2024-01-31 12:00:00.25}",
    "{2024-02-01, 2024-02-01 12:00:00}"
  )
  expect_identical(texts("days"), expected)
  run_sql("INSERT INTO days VALUES (20240131, NULL)")
  expect_error(texts("days"), "20240131.*customSchema")
})

test_that("truncating fires no trigger, and keeps it", {
  run_sql(
    "CREATE TABLE watched AS SELECT 9 AS id",
    "CREATE TABLE notes AS SELECT 9 AS id",
    "CREATE TRIGGER forget AFTER DELETE ON watched BEGIN DELETE FROM notes; END"
  )
  put_table(numbers(1, 2), "watched", "overwrite", truncate = "true")
  expect_identical(c(texts("watched"), texts("notes")), c("{1}", "{2}", "{9}"))
  run_sql("DELETE FROM watched")
  expect_identical(texts("notes"), character())
})
