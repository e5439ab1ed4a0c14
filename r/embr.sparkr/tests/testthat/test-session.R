test_that("a script in the style of Spark 1.4 runs", {
  sparkR.stop()
  Sys.setenv(
    SPARKR_SUBMIT_ARGS = '"--packages" "com.databricks:spark-csv_2.10:1.0.3" "sparkr-shell"'
  )
  on.exit(Sys.unsetenv("SPARKR_SUBMIT_ARGS"))
  sc <- sparkR.init(master = "local[2]", appName = "old")
  sqlContext <- sparkRSQL.init(sc)
  expect_identical(sparkR.conf("spark.app.name")[[1]], "old")

  path <- tempfile()
  writeLines(c("a,b", "1,2"), path)
  source <- "com.databricks.spark.csv"
  expect_identical(columns(read.df(sqlContext, path, source = source)), c("C0", "C1"))
  expect_identical(columns(read.df(sqlContext, path, source, header = "true")), c("a", "b"))
  expect_identical(columns(read.df(path, "csv")), c("_c0", "_c1"))
  registerTempTable(createDataFrame(sqlContext, cars), "cars")
  cacheTable(sqlContext, "cars")
  expect_identical(collect(sql(sqlContext, "SELECT max(speed) AS top FROM cars"))$top, 25)
  expect_identical(tableNames(sqlContext), "cars")
})

test_that("a frame of an ended session is refused", {
  old <- people()
  sparkR.session.stop()
  expect_error(count(old), "no session")
  sparkR.session()
  fresh <- replicate(5, createDataFrame(cars))
  expect_error(count(old), "session")
})

test_that("settings are kept, checked and acted on", {
  sparkR.session(sparkConfig = list(spark.driver.memory = "2g", spark.sql.shuffle.partitions = 3))
  expect_identical(sparkR.conf("spark.driver.memory"), list(spark.driver.memory = "2g"))
  expect_identical(sparkR.conf("absent", "none")[[1]], "none")
  expect_identical(getNumPartitions(repartition(people(), col = column("id"))), 3L)
  expect_error(sparkR.session(spark.sql.shuffle.partitions = "many"), "partitions.*'many'")
  expect_error(sparkR.session(spark.sql.ansi.enabled = TRUE), "not supported")
  expect_error(setLogLevel("loud"), "WARN")
  setJobDescription("a job")
  expect_identical(getLocalProperty("spark.job.description"), "a job")
})

test_that("job tags are a set, which ends with the session", {
  for (tag in c("daily", "slow", "daily")) addJobTag(tag)
  expect_identical(getJobTags(), list("daily", "slow"))
  removeJobTag("daily")
  expect_identical(getJobTags(), list("slow"))
  for (tag in list("", "a,b", NA_character_, 1)) expect_error(addJobTag(tag), "job tag")
  setInterruptOnCancel(TRUE)
  expect_identical(getLocalProperty("spark.job.interruptOnCancel"), "true")
  sparkR.session.stop()
  sparkR.session()
  expect_identical(getJobTags(), list())
})

test_that("eager evaluation prints rows within its limits", {
  sparkR.session(
    spark.sql.repl.eagerEval.enabled = TRUE,
    spark.sql.repl.eagerEval.maxNumRows = 1,
    spark.sql.repl.eagerEval.truncate = 2
  )
  on.exit(sparkR.session(spark.sql.repl.eagerEval.enabled = FALSE))
  expect_identical(printed(select(people(), "name"))[4:6], c(
    "|  An|", "+----+", "only showing top 1 row"
  ))
})

test_that("added files and folders reach functions", {
  folder <- file.path(tempfile(), "lookup")
  dir.create(folder, recursive = TRUE)
  writeLines("inside", file.path(folder, "a.txt"))
  expect_error(spark.addFile(folder), "recursive")
  spark.addFile(folder, recursive = TRUE)
  read <- function(i) readLines(spark.getSparkFiles("lookup/a.txt"))
  expect_identical(spark.lapply(1, read), list(read()))
})

test_that("the catalog lists views, tables and databases", {
  sparkR.session(spark.sql.warehouse.dir = tempfile())
  sql("CREATE DATABASE shop")
  setCurrentDatabase("shop")
  on.exit(setCurrentDatabase("default"))
  saveAsTable(people(), "staff")
  insertInto(limit(people(), 1), "staff")
  expect_identical(count(tableToDF("shop.staff")), 5)
  expect_identical(getTable("shop.staff")$tableType, "MANAGED")
  expect_identical(collect(listColumns("staff"))$name, names(people_rows))
  expect_identical(collect(listDatabases())$name, c("default", "shop"))
  expect_identical(c(databaseExists("shop"), databaseExists("mall")), c(TRUE, FALSE))
  expect_identical(c(functionExists("upper"), functionExists("uper")), c(TRUE, FALSE))
})
