read_rows <- function(path, ...) collect(read.df(path, "csv", header = TRUE, ...))

in_pieces <- function(bytes, code) {
  key <- "spark.sql.files.maxPartitionBytes"
  with_settings(setNames(list(bytes), key), setNames(list("128m"), key), code)
}

test_that("what write.csv writes is read back, wherever the file is cut", {
  rows <- data.frame(
    id = 1:40, text = c("a,b", "say \"hi\"", "NA ", "\u00e9"), value = c(0.5, NA),
    day = as.Date("2020-02-27") + 0:39
  )
  path <- tempfile()
  write.csv(rows, path, row.names = FALSE, fileEncoding = "UTF-8")
  for (bytes in c(37, 100, 1e6)) {
    expect_identical(in_pieces(bytes, read_rows(path, inferSchema = TRUE, escape = "\"")), rows)
  }
})

test_that("a quoted line break is never misread at a cut", {
  rows <- data.frame(id = 1:30, note = "one\n2,two\nthree")
  path <- tempfile()
  write.csv(rows, path, row.names = FALSE)
  expect_identical(read_rows(path, inferSchema = TRUE), rows)
  expect_identical(in_pieces(50, read_rows(path, inferSchema = TRUE, multiLine = TRUE)), rows)
  expect_identical(in_pieces(50, read_rows(path, inferSchema = TRUE)), rows)
  expect_identical(in_pieces(50, read_rows(path, schema = "id INT, note STRING")), rows)
})

test_that("byte-order marks and all line ends give the clean result", {
  clean <- data.frame(k = c("\u00e9", "b"), v = 1:2)
  text <- "k,v\n\u00e9,1\n\nb,2"
  variants <- list(
    text, paste0("\ufeff", text), gsub("\n", "\r\n", text), gsub("\n", "\r", text),
    iconv(paste0("\ufeff", text), "UTF-8", "UTF-16LE", toRaw = TRUE)[[1]]
  )
  for (variant in variants) expect_identical(read_rows(file_of(variant), inferSchema = TRUE), clean)
})

test_that("a legacy encoding is an error that names the option", {
  path <- file_of(c(charToRaw("k\ncaf"), as.raw(0xe9)))
  expect_error(read_rows(path), "encoding")
  expect_identical(read_rows(path, encoding = "latin1")$k, "caf\u00e9")
})

test_that("inference sees a value that changes type late", {
  path <- file_of(paste0("a,b\n", strrep("1,1\n", 20000), "1.5,x\n"))
  found <- in_pieces(30000, read_rows(path, inferSchema = TRUE))
  expect_identical(as.list(found[20001, ]), list(a = 1.5, b = "x"))
})

test_that("malformed records are counted or refused, with their place", {
  path <- file_of("a,b\n1,2\nx,3\n")
  schema <- "a INT, b INT"
  expect_warning(found <- read_rows(path, schema = schema), "1 malformed.*line 3")
  expect_identical(found$a, c(1L, NA))
  expect_warning(found <- read_rows(path, schema = schema, mode = "DROPMALFORMED"), "dropped")
  expect_identical(found$a, 1L)
  expect_error(read_rows(path, schema = schema, mode = "FAILFAST"), "line 3.*'x' in column a")
})

test_that("what cannot be read is named", {
  expect_error(read.df("absent.csv", "csv"), "absent.csv")
  expect_error(read_rows(file_of("a\n1"), sepp = ";"), "'sepp'")
  expect_error(read_rows(file_of("a\n1"), schema = "a ARRAY<INT>"), "column a")
})

test_that("a spreadsheet's habits give a message that names the option, and then the values", {
  path <- file_of("shop;sold\na;1.234,5\nb;2,25\n")
  expect_error(read_rows(path), "option sep")
  expect_warning(read_rows(path, sep = ";", inferSchema = TRUE), "option dec")
  found <- read_rows(path, sep = ";", inferSchema = TRUE, dec = ",", groupingMark = ".")
  expect_identical(found$sold, c(1234.5, 2.25))

  for (title in c("Sales in May", "Sales in May,", "sep=,")) {
    path <- file_of(paste0(title, "\nshop,sold\na,1\nb,2\n"))
    expect_error(read_rows(path), "skipRows")
    expect_identical(
      read_rows(path, skipRows = 1),
      data.frame(shop = c("a", "b"), sold = c("1", "2"))
    )
  }

  path <- file_of("id,day\n1,01/02/2024\n")
  expect_warning(found <- read_rows(path, inferSchema = TRUE), "dateFormat")
  expect_identical(found$day, "01/02/2024")
  found <- read_rows(path, inferSchema = TRUE, dateFormat = "dd/MM/yyyy")
  expect_identical(found$day, as.Date("2024-02-01"))
})

test_that("an unknown mode warns, and the text of a malformed record can be kept", {
  path <- file_of("a\n1\nbroken\n")
  read <- function() read_rows(path, schema = "a INT, _corrupt_record STRING", mode = "lenient")
  expect_match(toString(capture_warnings(found <- read())), "LENIENT.*1 malformed")
  expect_identical(found[["_corrupt_record"]], c(NA, "broken"))
})

test_that("formulas are neutralised on request, and numbers are not", {
  path <- tempfile()
  rows <- createDataFrame(data.frame(text = c("=1+1", "@x", "fine"), number = -1))
  write.df(rows, path, "csv", escapeFormulas = TRUE)
  expect_identical(
    readLines(dir(path, "csv$", full.names = TRUE)),
    c("'=1+1,-1.0", "'@x,-1.0", "fine,-1.0")
  )
})
