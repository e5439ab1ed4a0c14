numbers <- function() createDataFrame(data.frame(value = c("1", "2", "3")))

saved <- function(source, ...) {
  path <- tempfile()
  write.df(numbers(), path, source, ...)
  path
}

# A folder with these files, each of which holds its own name.
folder_of <- function(...) {
  folder <- tempfile()
  for (name in c(...)) {
    dir.create(dirname(file.path(folder, name)), recursive = TRUE, showWarnings = FALSE)
    writeLines(name, file.path(folder, name))
  }
  folder
}

with_flag <- function(name, code) {
  key <- paste0("spark.sql.files.", name)
  with_settings(setNames(list(TRUE), key), setNames(list(FALSE), key), code)
}

# The rows of a frame, which must warn of this file.
rows_without <- function(file, frame) {
  warnings <- capture_warnings(rows <- nrow(collect(frame)))
  expect_match(warnings, file, fixed = TRUE)
  rows
}

test_that("a corrupt file of any format is an error, or is skipped with a warning", {
  cut_gzip <- as.raw(c(0x1f, 0x8b, 8, 0, 0, 0))
  for (source in c("parquet", "orc", "json", "csv", "text")) {
    path <- saved(source)
    writeBin(cut_gzip, file.path(path, "a-bad"))
    expect_error(collect(read.df(path, source)), "a-bad")
    expect_identical(rows_without("a-bad", read.df(path, source, ignoreCorruptFiles = TRUE)), 3L)
    with_flag("ignoreCorruptFiles", {
      expect_identical(rows_without("a-bad", read.df(path, source)), 3L)
      expect_error(collect(read.df(path, source, ignoreCorruptFiles = FALSE)), "a-bad")
    })
  }
  path <- folder_of("good.txt", "plain.gz")
  expect_identical(rows_without("plain.gz", read.text(path, ignoreCorruptFiles = TRUE)), 1L)
})

test_that("values that do not fit are no corruption", {
  path <- file_of("x\n")
  frame <- read.df(path, "csv", "n INT", mode = "FAILFAST", ignoreCorruptFiles = TRUE)
  expect_error(collect(frame), "malformed")
})

test_that("a missing file is skipped by the option, or by the setting as it is at the action", {
  for (source in c("parquet", "orc", "json", "csv", "text")) {
    path <- saved(source, maxRecordsPerFile = 2)
    strict <- read.df(path, source, ignoreCorruptFiles = TRUE)
    lenient <- read.df(path, source, ignoreMissingFiles = TRUE)
    gone <- list.files(path, "^part-")[[1]]
    unlink(file.path(path, gone))
    expect_identical(rows_without(gone, lenient), 1L)
    with_flag("ignoreMissingFiles", expect_identical(rows_without(gone, strict), 1L))
    expect_error(collect(strict), gone, fixed = TRUE)
  }
})

test_that("files are chosen by their time, in a zone", {
  path <- folder_of("early", "noon", "late")
  noon <- as.POSIXct("2011-03-04 12:00:00", tz = "UTC")
  Sys.setFileTime(file.path(path, c("early", "noon", "late")), noon + c(-7200, 0, 7200))
  chosen <- function(...) collect(read.text(path, ...))$value
  expect_identical(chosen(modifiedAfter = "2011-03-04T12:00:00", timeZone = "UTC"), "late")
  expect_identical(chosen(modifiedBefore = "2011-03-04T21:00:00", timeZone = "Asia/Tokyo"), "early")
  expect_identical(
    chosen(modifiedAfter = "2011-03-04T11:00:00Z", modifiedBefore = "2011-03-04T13:00:00Z"),
    "noon"
  )
  expect_error(chosen(modifiedAfter = "recently"), "modifiedAfter.*'recently'")
})

test_that("files outside a table's folders are passed over with a warning", {
  values <- function(folder, ...) collect(read.text(folder, ...))$value
  nested <- folder_of("top", "old/below")
  expect_warning(expect_identical(values(nested), "top"), "old/below.*recursiveFileLookup")
  expect_setequal(values(nested, recursiveFileLookup = TRUE), c("top", "old/below"))
  expect_silent(values(c(nested, file.path(nested, "old"))))
  expect_warning(expect_identical(values(folder_of("top", "k=1/a")), "k=1/a"), "top")
  expect_identical(values(folder_of("k=1/more/a", "k=2/b")), c("k=1/more/a", "k=2/b"))
  expect_error(values(folder_of("k=1/a", "old/k=1/a")), "more than one table")
  expect_error(values(folder_of("k=1/a", "old/a")), "more than one table")
})

test_that("options of other formats and for tuning do no harm, and unknown ones are refused", {
  path <- saved("parquet", inferSchema = TRUE, sep = ";", parquet.block.size = 1e6)
  expect_identical(count(read.parquet(path, quoteAll = TRUE, nullValue = "1")), 3)
  expect_warning(read.parquet(path, 7), "without a name")
  expect_error(read.parquet(path, mergeSchemas = TRUE), "mergeSchemas")
  expect_error(saved("orc", orc.encrypt = "key:value"), "orc.encrypt")
  expect_error(saved("csv", dec = ","), "dec")
})

test_that("a file's name tells its compression, which a setting can choose", {
  ending <- function(...) sub("^[^.]*", "", list.files(saved(...), "^part-"))
  expect_identical(ending("orc", orc.compress = "ZSTD"), ".zstd.orc")
  expect_identical(ending("parquet", compression = "zstd"), ".zstd.parquet")
  key <- "spark.sql.parquet.compression.codec"
  with_settings(setNames(list("gzip"), key), setNames(list("snappy"), key), {
    expect_identical(ending("parquet"), ".gz.parquet")
    expect_identical(ending("parquet", compression = "none"), ".parquet")
  })
})

test_that("globs have Hadoop's choices and classes", {
  path <- folder_of("a.csv", "b.txt", "c.log")
  values <- function(...) collect(read.text(...))$value
  expect_identical(values(path, pathGlobFilter = "*.{csv,log}"), c("a.csv", "c.log"))
  expect_identical(values(path, pathGlobFilter = "[^a].*"), c("b.txt", "c.log"))
  expect_identical(values(file.path(path, "[^ab]*")), "c.log")
})

test_that("lineSep alone ends a line of text or JSON", {
  values <- function(text, ...) collect(read.text(file_of(text), ...))$value
  expect_identical(values("a|b||c\n||||d||", lineSep = "||"), c("a|b", "c\n", "", "d"))
  expect_identical(values("a\r\nb", lineSep = "\n"), c("a\r", "b"))
  expect_error(values("a", lineSep = ""), "lineSep")
  key <- "spark.sql.files.maxPartitionBytes"
  with_settings(setNames(list(4), key), setNames(list("128m"), key), {
    expect_identical(values("one;two;;three;x", lineSep = ";"), c("one", "two", "", "three", "x"))
    expect_identical(values("one<>two<>three", lineSep = "<>"), c("one", "two", "three"))
  })
  path <- saved("json", lineSep = ";")
  expect_identical(collect(read.json(path, lineSep = ";")), collect(numbers()))
  expect_identical(count(read.text(path)), 1)
})

test_that("settings give the defaults of options", {
  changed <- list(
    spark.sql.files.maxRecordsPerFile = 1,
    spark.sql.columnNameOfCorruptRecord = "bad",
    spark.sql.jsonGenerator.ignoreNullFields = FALSE,
    spark.sql.sources.partitionColumnTypeInference.enabled = FALSE
  )
  with_settings(changed, setNames(list(0, "_corrupt_record", TRUE, TRUE), names(changed)), {
    expect_length(list.files(saved("text"), "^part-"), 3L)
    expect_identical(columns(read.json(file_of("oops"))), "bad")
    expect_identical(collect(read.text(folder_of("k=01/a")))$k, "01")
    path <- tempfile()
    write.json(createDataFrame(data.frame(v = NA)), path)
    expect_identical(collect(read.text(path))$value, '{"v":null}')
  })
})
