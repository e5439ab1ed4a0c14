with_server_setting <- function(name, value, code) {
  run_sql(sprintf("SET GLOBAL %s = %s", name, value))
  on.exit(run_sql(sprintf("SET GLOBAL %s = DEFAULT", name)))
  code
}

test_that("no default of the server loses rows", {
  settings <- list(autocommit = 0, sql_select_limit = 1, sql_safe_updates = 1, completion_type = 2)
  for (name in names(settings)) {
    with_server_setting(name, settings[[name]], {
      put_table(numbers(1, 2), "defaults", "overwrite")
      put_table(numbers(3, 4), "defaults", "append")
      expect_identical(sorted(get_table("defaults"))$id, 1:4, label = name)
      put_table(numbers(5, 6), "defaults", "overwrite", truncate = "true")
      expect_identical(sorted(get_table("defaults"))$id, 5:6, label = name)
    })
  }
})

test_that("a job may take longer than the server lets a connection idle", {
  slow <- dapply(coalesce(numbers(1, 2), 1L), function(rows) {
    Sys.sleep(2.5)
    rows
  }, "id INT")
  with_server_setting("wait_timeout", 1L, put_table(slow, "idle"))
  expect_identical(sorted(get_table("idle"))$id, 1:2)
})

test_that("a server may demand primary keys", {
  run_sql("CREATE TABLE keyed (id INT PRIMARY KEY)")
  with_server_setting("innodb_force_primary_key", 1L, put_table(numbers(1, 2), "keyed", "append"))
  expect_identical(sorted(get_table("keyed"))$id, 1:2)
})

test_that("AUTO_INCREMENT numbers a null, and starts again after truncating", {
  run_sql("CREATE TABLE counted (id INT AUTO_INCREMENT PRIMARY KEY, x INT)")
  rows <- coalesce(createDataFrame(data.frame(id = c(5L, NA), x = 1:2)), 1L)
  put_table(rows, "counted", "append")
  expect_identical(texts("counted"), c("{5, 1}", "{6, 2}"))
  put_table(sql("SELECT 3 AS x"), "counted", "overwrite", truncate = "true")
  expect_identical(texts("counted"), "{1, 3}")
})

test_that("a table without transactions takes all rows or none", {
  run_sql("CREATE TABLE isam (id INT PRIMARY KEY) ENGINE = MyISAM", "INSERT INTO isam VALUES (7)")
  expect_error(put_table(numbers(5, 8), "isam", "append"), "Duplicate")
  twice <- union(numbers(1, 2), numbers(2, 2))
  expect_error(put_table(twice, "isam", "overwrite", truncate = "true"), "Duplicate")
  expect_identical(texts("isam"), "{7}")
})

test_that("a table with a trigger on DELETE is not truncated, nor a view overwritten", {
  run_sql(
    "CREATE TABLE watched AS SELECT 9 AS id",
    "CREATE TABLE notes AS SELECT 9 AS id",
    "CREATE TRIGGER forget AFTER DELETE ON watched FOR EACH ROW DELETE FROM notes",
    "CREATE VIEW shown AS SELECT * FROM notes"
  )
  expect_error(put_table(numbers(1, 2), "watched", "overwrite", truncate = "true"), "trigger")
  expect_error(put_table(numbers(1, 2), "shown", "overwrite"), "is a view")
  expect_identical(c(texts("watched"), texts("shown")), c("{9}", "{9}"))
})

test_that("zero dates and TINYINT(1) are read as the URL says", {
  run_sql(
    "CREATE TABLE odd (flag TINYINT(1), d DATE, t DATETIME)",
    "INSERT INTO odd VALUES (2, '0000-00-00', '0000-00-00 00:00:00')"
  )
  expect_identical(texts("odd"), "{true, null, null}")
  expect_identical(texts("odd", parameters = "zeroDateTimeBehavior=CONVERT_TO_NULL"), texts("odd"))
  expect_identical(
    texts("odd", parameters = "zeroDateTimeBehavior=round&tinyInt1isBit=false"),
    "{2, 0001-01-01, 0001-01-01 00:00:00}"
  )
  expect_error(texts("odd", parameters = "zeroDateTimeBehavior=exception"), "0000-00-00")
})

test_that("serverTimezone is the zone of the server's clock readings, both ways", {
  sparkR.session(sparkConfig = list(spark.sql.session.timeZone = "UTC"))
  tokyo <- "serverTimezone=Asia/Tokyo&useLegacyDatetimeCode=false"
  put_table(sql("SELECT timestamp'2024-01-31 20:00:00.5' AS t"), "zoned", parameters = tokyo)
  expect_identical(texts("zoned"), "{2024-02-01 05:00:00.5}")
  expect_identical(texts("zoned", parameters = tokyo), "{2024-01-31 20:00:00.5}")
})
