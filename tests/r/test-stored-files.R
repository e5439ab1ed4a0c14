# Files from other writers, which a reader could change on the way in.

data_file <- function(name) normalizePath(test_path("data", name))
as_text <- function(frame) collect(selectExpr(frame, "string(at)"))[[1L]]

csv_folder <- function(...) {
  folder <- tempfile()
  dir.create(folder)
  files <- list(...)
  for (name in names(files)) writeLines(files[[name]], file.path(folder, name))
  folder
}

test_that("Parquet rows are read when only the row groups count them", {
  rows <- read.parquet(data_file("footer-counts-no-rows.parquet"))
  expect_equal(collect(rows)$n, 7:9)
  expect_identical(count(rows), 3)
})

test_that("columns whose names differ only in case are not taken for one", {
  path <- data_file("names-differ-by-case.parquet")
  expect_error(read.parquet(path), "columns id and ID|columns ID and id")
  column <- function(name) collect(read.df(path, "parquet", paste(name, "BIGINT")))[[1L]]
  expect_false(identical(column("id"), column("ID")))
  expect_error(column("iD"), "could be the column")
})

test_that("ORC times keep the clock of their writer", {
  expect_identical(
    as_text(read.orc(data_file("written-in-offset-zone.orc"))),
    c("2021-06-01 08:00:00", "2022-01-15 19:30:00")
  )
  expect_identical(
    as_text(read.orc(data_file("summer-2150.orc"))),
    c("2030-07-01 12:00:00", "2150-07-01 12:00:00")
  )
})

test_that("timestamps without a zone are that in ORC, both ways", {
  stored <- read.orc(data_file("timestamp-without-zone.orc"))
  path <- tempfile()
  write.orc(selectExpr(stored, "at", "array(map('k', at)) AS deep"), path)
  expect_identical(as_text(stored), "2021-06-01 08:00:00")
  expect_identical(as_text(selectExpr(read.orc(path), "deep[0].k AS at")), "2021-06-01 08:00:00")
  expect_identical(dtypes(read.orc(path))[[1L]], c("at", "timestamp_ntz"))
})

test_that("ORC columns that are only numbered go by position", {
  path <- tempfile()
  write.orc(sql("SELECT 1 AS _col0, 'a' AS _col1"), path)
  wider <- read.df(path, "orc", "id INT, name STRING, later INT")
  expect_identical(collect(wider), data.frame(id = 1L, name = "a", later = NA_integer_))
  expect_identical(collect(read.df(path, "orc", "id INT")), data.frame(id = 1L))
  expect_identical(collect(read.df(path, "orc", "_col1 STRING"))[[1L]], "a")
})

test_that("CSV files whose headers disagree are named, or with enforceSchema off refused", {
  folder <- csv_folder(a.csv = c("units,price", "1,100"), b.csv = c("price,units", "200,2"))
  rows <- function(...) collect(read.df(folder, "csv", ..., header = TRUE))
  expect_warning(stacked <- rows(), "header of .*b[.]csv is .price, units., but that of .*a[.]csv")
  expect_identical(stacked$units, c("1", "200"))
  expect_warning(rows("x INT, y INT"), "b[.]csv.*a[.]csv")
  expect_error(rows(enforceSchema = FALSE), "header of .*b[.]csv")

  folder <- csv_folder(a.csv = c("units,price", "1,100"), b.csv = c("UNITS,Price", "2,200"))
  expect_silent(rows("x INT, y INT"))
  expect_identical(rows("units INT, price INT", enforceSchema = FALSE)$units, 1:2)
  expect_error(rows("x INT, y INT", enforceSchema = FALSE), "the schema has .x, y.")
})

test_that("a NUL byte and an empty file are named as such", {
  path <- file_of(c(charToRaw("id,note\n1,la"), as.raw(0L), charToRaw("te\n")))
  expect_error(collect(read.df(path, "csv", header = TRUE)), "line 2: there is a NUL byte")
  empty <- file_of(raw())
  said <- paste(basename(empty), "is empty")
  for (format in c("csv", "json")) expect_warning(read.df(empty, format), said)
  for (format in c("orc", "parquet")) expect_error(read.df(empty, format), said)
  expect_identical(count(read.df(empty, "csv", "id INT")), 0)
})

test_that("lineSep ends the records of CSV, both ways", {
  rows <- data.frame(id = c("1", "2"), note = c("a;b", "c\nd"))
  path <- tempfile()
  write.df(coalesce(createDataFrame(rows), 1L), path, "csv", header = TRUE, lineSep = ";")
  file <- list.files(path, "csv$", full.names = TRUE)
  expect_identical(readChar(file, 99L), 'id,note;1,"a;b";2,"c\nd";')
  expect_identical(collect(read.df(path, "csv", header = TRUE, lineSep = ";")), rows)
  write.df(coalesce(sql("SELECT 1, 2"), 1L), path, "csv", "overwrite", lineSep = "\r\n")
  expect_identical(readChar(list.files(path, "csv$", full.names = TRUE), 99L), "1,2\r\n")
})
