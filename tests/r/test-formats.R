as_saved <- function(text) {
  list(
    paste0("\ufeff", text), gsub("\n", "\r\n", text), gsub("\n", "\r", text),
    iconv(paste0("\ufeff", text), "UTF-8", "UTF-16LE", toRaw = TRUE)[[1]],
    iconv(paste0("\ufeff", text), "UTF-8", "UTF-16BE", toRaw = TRUE)[[1]]
  )
}

test_that("JSON and text are read however they were saved", {
  clean <- data.frame(k = c("\u00e9", "b"), v = c(1, 2.5))
  for (saved in as_saved('{"k": "\u00e9", "v": 1}\n\n{"v": 2.5, "k": "b"}')) {
    expect_identical(collect(read.json(file_of(saved))), clean)
  }
  for (saved in as_saved('[\n{"k": "\u00e9",\n "v": 1},\n{"v": 2.5, "k": "b"}\n]\n')) {
    expect_identical(collect(read.json(file_of(saved), multiLine = TRUE)), clean)
  }
  for (saved in as_saved("\u00e9\n\nb\n")) {
    expect_identical(collect(read.text(file_of(saved)))$value, c("\u00e9", "", "b"))
  }
})

test_that("an encoding that is not marked has to be named", {
  for (encoding in c("windows-1252", "UTF-16LE")) {
    path <- file_of(iconv('{"k": "\u20ac"}', "UTF-8", encoding, toRaw = TRUE)[[1]])
    for (read in c(read.json, read.text)) expect_error(collect(read(path)), "option encoding")
    expect_identical(collect(read.json(path, encoding = encoding))$k, "\u20ac")
  }
})

test_that("JSON that is indented, broken or too deep says so", {
  expect_error(collect(read.json(file_of('{\n  "a": 1\n}\n'))), "multiLine")
  broken <- file_of('{"a": 1}\n{"a": \n')
  expect_error(collect(read.json(broken, mode = "FAILFAST")), "line 2")
  expect_error(collect(read.json(file_of(strrep('{"a":', 1e5)), mode = "FAILFAST")), "nest")
})

test_that("a given schema renames and retypes stored columns", {
  path <- tempfile()
  write.parquet(createDataFrame(data.frame(a = 1:2, b = c("3", "4"))), path)
  expect_identical(
    collect(read.df(path, schema = "b INT, a DOUBLE")),
    data.frame(b = 3:4, a = c(1, 2))
  )
  expect_identical(
    collect(read.df(path, schema = "x INT, y STRING")),
    data.frame(x = 1:2, y = c("3", "4"))
  )
})

test_that("what cannot be read is named", {
  expect_error(read.parquet(file_of("not parquet")), "file.*\\.csv")
  expect_error(read.orc(file_of("not orc")), "file.*\\.csv")
  expect_error(read.df(source = "org.apache.hadoop.hbase.spark"), "hbase.*parquet")
})

test_that("a table over files is listed with its kind and its partition columns", {
  path <- tempfile()
  write.df(createDataFrame(data.frame(a = 1:2, k = 3:4)), path, "json", partitionBy = "k")
  expect_identical(count(createTable("outside", path, "json")), 2)
  expect_identical(getTable("outside")$tableType, "EXTERNAL")
  expect_identical(collect(listColumns("outside"))$isPartition, c(FALSE, TRUE))
  expect_match(head(select(tableToDF("outside"), input_file_name()))[[1]], "^file:.*/k=[34]/part")
  sql("DROP TABLE outside")
  expect_identical(count(read.json(path)), 2)
})
