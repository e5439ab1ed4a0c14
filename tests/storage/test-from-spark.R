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

# Spark has written down what it reads itself, as JSON.
expect_as_in_spark <- function(frame, name) {
  found <- collect(selectExpr(frame, "to_json(struct(*), map('ignoreNullFields', 'false'))"))[[1L]]
  expected <- readLines(at(paste0("expected/", name)), encoding = "UTF-8")
  expect_identical(sort(found, method = "radix"), sort(expected, method = "radix"), label = name)
}

test_that("Hive tables of every layout give Spark's rows", {
  sql("USE odd")
  names <- tableNames("odd")
  expect_gt(length(names), 20L)
  for (name in names) expect_as_in_spark(tableToDF(name), name)
})

test_that("metastores before Hive 2.3 and after 4.0.0 are asked in their own way", {
  for (relay in Sys.getenv(c("OLDER_METASTORE", "NEWER_METASTORE"))) {
    sparkR.session(sparkConfig = list(hive.metastore.uris = relay))
    sql("REFRESH TABLE shop.in_orc")
    expect_same_rows(tableToDF("shop.in_orc"), every_type())
  }
})

test_that("early and late times are Spark's, in each calendar and from each zone", {
  on.exit(sql("SET spark.sql.session.timeZone = UTC"))
  sql("SET spark.sql.session.timeZone = America/Los_Angeles")
  names <- list.files(at("times"))
  expect_gt(length(names), 10L)
  for (name in names) {
    stored <- read.df(at(paste0("times/", name)), tools::file_ext(name))
    expect_as_in_spark(selectExpr(stored, "string(struct(*)) AS row"), name)
  }
})
