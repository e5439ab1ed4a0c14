test_that("Spark's files give the same rows, with INT96 timestamps, decimals and nested types", {
  rows <- every_type()
  expect_same_rows(read.parquet(at("spark-parquet")), rows)
  expect_same_rows(read.parquet(at("spark-legacy")), rows)
  expect_same_rows(read.orc(at("spark-orc")), rows)
  expect_same_rows(read.df(at("spark-json"), "json", schema(rows)), rows)
  expect_same_rows(
    read.df(at("spark-csv"), "csv", schema(flat_types()), header = TRUE),
    flat_types()
  )
  expect_same_rows(select(read.parquet(at("spark-keys")), columns(rows)), rows)
  points <- read.df(at("spark-libsvm"), "libsvm")
  features <- collect(select(points, vector_to_array(points$features)))
  expect_identical(unname(unlist(features)), c(0.5, 0, 2, 0, -1, 0))
})

test_that("the tables of a Hive metastore are listed and queried", {
  sparkR.session(sparkConfig = list(hive.metastore.uris = Sys.getenv("METASTORE")))
  expect_identical(tableNames("shop"), c("by_day", "in_orc", "in_parquet", "in_text", "native"))
  for (name in c("in_orc", "in_parquet", "native")) {
    expect_same_rows(tableToDF(paste0("shop.", name)), every_type())
  }
  sql("USE shop")
  expect_same_rows(tableToDF("in_text"), flat_types())
  days <- as.Date(c("2020-02-29", "1901-01-01", NA, "2000-01-01"))
  expect_identical(sorted(tableToDF("by_day")), data.frame(id = 1:4, day = days))
  expect_identical(collect(sql("SELECT id FROM by_day WHERE day = '2000-01-01'"))$id, 4L)
  expect_error(sql("DROP TABLE by_day"), "Hive")
})
