with_database <- function(code) {
  sql("CREATE DATABASE quay COMMENT 'by the water'")
  on.exit(sql("DROP DATABASE quay CASCADE"))
  code
}

test_that("listings show comments, kinds and buckets", with_database({
  sql(paste(
    "CREATE TABLE quay.boats (n INT COMMENT 'painted', side CHAR(2)) USING parquet",
    "PARTITIONED BY (side) CLUSTERED BY (n) INTO 2 BUCKETS COMMENT 'afloat'"
  ))
  sql("CREATE VIEW quay.seen COMMENT 'from the pier' AS SELECT n number FROM quay.boats")
  stored <- collect(where(tables("spark_catalog.quay"), "NOT isTemporary"))
  expect_identical(stored$tableName, c("boats", "seen"))
  expect_identical(stored$description, c("afloat", "from the pier"))
  expect_identical(stored$tableType, c("MANAGED", "VIEW"))
  expect_identical(getTable("spark_catalog.quay.boats")$namespace, list("quay"))
  expect_identical(getDatabase("QUAY")$description, "by the water")
  expect_identical(collect(listColumns("boats", "quay")), data.frame(
    name = c("n", "side"), description = c("painted", NA), dataType = c("int", "string"),
    nullable = TRUE, isPartition = c(FALSE, TRUE), isBucket = c(TRUE, FALSE)
  ))
  expect_identical(collect(listColumns("quay.seen"))$description, "painted")
  expect_false(databaseExists("no_such_quay"))
  expect_error(getTable("quay.absent"), "cannot be found")
  expect_error(recoverPartitions("quay.seen"), "is a view")
}))

test_that("every way of writing from R keeps to a column's length", with_database({
  sql("CREATE TABLE quay.codes (code CHAR(3), n INT) USING parquet")
  rows <- function(code) createDataFrame(data.frame(code = code, n = NA))
  insertInto(rows("a"), "quay.codes")
  saveAsTable(rows("b    "), "quay.codes", mode = "append")
  expect_error(insertInto(rows("long"), "quay.codes", TRUE), "code of type char\\(3\\)")
  expect_error(saveAsTable(rows("long"), "quay.codes", mode = "append"), "does not fit")
  codes <- tableToDF("quay.codes")
  expect_identical(sort(collect(codes)$code), c("a  ", "b  "))
  expect_identical(count(where(codes, codes$code == "a" | codes$code %in% c("b", "c"))), 2)
}))

test_that("a view of a folder takes rows, and is refreshed by its path", {
  path <- file.path(tempfile(), "it's ${here}")
  rows <- function(n) createDataFrame(data.frame(n = n, side = letters[n]))
  write.df(rows(1L), path, "json", partitionBy = "side")
  createOrReplaceTempView(read.df(path, "json"), "folder")
  createOrReplaceTempView(limit(tableToDF("folder"), 1L), "derived")
  on.exit(lapply(c("folder", "derived"), dropTempView))
  numbers <- function() sort(collect(tableToDF("folder"))$n)
  insertInto(rows(2L), "folder")
  expect_identical(numbers(), c(1, 2))
  insertInto(rows(3L), "folder", overwrite = TRUE)
  write.df(rows(4L), path, "json", mode = "append", partitionBy = "side")
  expect_identical(numbers(), 3)
  refreshByPath(dirname(path))
  expect_identical(numbers(), c(3, 4))
  expect_error(insertInto(rows(5L), "derived"), "one folder of files")
})
