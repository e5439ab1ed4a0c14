test_that("columns give names and types, and modes deal with what does not fit", {
  path <- file_with("bad", 1, 2, 3, "broken")
  read <- function(columns, mode) {
    expect_warning(
      table <- spark_read_csv(
        sc,
        "bad",
        path,
        columns = columns,
        infer_schema = FALSE,
        options = list(mode = mode)
      ),
      "1 malformed"
    )
    rows_of(table)
  }
  expect_identical(read(list(foo = "integer"), "DROPMALFORMED"), data.frame(foo = 1:3))
  kept <- read(list(foo = "integer", `_corrupt_record` = "character"), "PERMISSIVE")
  expect_identical(
    as.list(kept),
    list(foo = c(1:3, NA), `_corrupt_record` = c(NA, NA, NA, "broken"))
  )

  path <- file_with("1,a,true,1.5,2,f,2020-01-02,2020-01-02T03:04:05Z")
  types <- c("integer", "character", "logical", "double", "numeric", "factor", "Date", "POSIXct")
  rows <- rows_of(spark_read_csv(
    sc,
    path = path,
    header = FALSE,
    columns = setNames(types, letters[1:8])
  ))
  expect_identical(
    unname(sapply(rows, function(x) class(x)[[1]])),
    replace(types, c(4, 6), c("numeric", "character"))
  )
  expect_identical(colnames(spark_read_csv(sc, path, header = FALSE)), paste0("V", 1:8))
})

test_that("memory = TRUE caches, and FALSE only maps", {
  path <- file_with("a.b", 1)
  cached <- spark_read_csv(sc, "cached", path)
  mapped <- spark_read_csv(sc, "mapped", path, memory = FALSE)
  unlink(path)
  expect_identical(rows_of(cached), data.frame(a_b = 1L))
  expect_error(collect(mapped), basename(path))
  tbl_uncache(sc, "cached")
  expect_error(collect(cached), basename(path))
})

test_that("every format is written and read", {
  rows <- data.frame(id = 1:3, text = c("a", "b,c", NA))
  table <- copy_to(sc, rows, "formats")
  for (format in c("csv", "json", "parquet", "orc")) {
    path <- tempfile()
    get(paste0("spark_write_", format))(table, path)
    expect_equal(rows_of(get(paste0("spark_read_", format))(sc, format, path)), rows)
    expect_error(get(paste0("spark_write_", format))(table, path), "already exists")
  }
  spark_write_text(select(head(table, 2), text), path, mode = "overwrite")
  expect_identical(rows_of(spark_read_text(sc, path = path)), data.frame(line = c("a", "b,c")))
  expect_identical(pull(spark_read_text(sc, path = path, whole = TRUE), contents), "a\nb,c\n")
  spark_write_source(table, "json", "overwrite", list(path = path), partition_by = "id")
  expect_identical(pull(spark_read_source(sc, "source", path, "json"), id), 1:3)
  spark_write_libsvm(spark_read_libsvm(sc, path = file_with("1 1:2 3:4")), path, "overwrite")
  expect_identical(pull(spark_read_libsvm(sc, path = path), features), list(c(2, 0, 4)))
  options <- list(url = paste0("jdbc:sqlite:", tempfile()))
  spark_write_jdbc(table, "stored", options = options)
  expect_identical(rows_of(spark_read_jdbc(sc, "jdbc", c(options, dbtable = "stored"))), rows)
})

test_that("copy_to names the table, cleans its columns, and does not overwrite unasked", {
  expect_identical(colnames(copy_to(sc, iris))[1:2], c("Sepal_Length", "Sepal_Width"))
  expect_error(copy_to(sc, iris), "overwrite = TRUE")
  earlier <- options(sparklyr.sanitize.column.names = FALSE)
  on.exit(options(earlier))
  dotted <- copy_to(sc, iris, overwrite = TRUE)
  expect_identical(pull(filter(dotted, Sepal.Length > 7.8), Sepal.Length), 7.9)
})
