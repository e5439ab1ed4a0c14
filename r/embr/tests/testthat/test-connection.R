test_that("a connection takes sparklyr's arguments, and shows in RStudio's pane", {
  events <- list()
  listen <- function(event) function(...) events[[event]] <<- list(...)
  names <- c("connectionOpened", "connectionUpdated", "connectionClosed")
  earlier <- options(connectionObserver = sapply(names, listen))
  on.exit(options(earlier))
  config <- spark_config()
  config$sparklyr.defaultPackages <- c("org.example:a:1", "org.example:b:1")
  config$`sparklyr.shell.driver-memory` <- "2G"
  config$sparklyr.cores.local <- 1
  config$spark.sql.shuffle.partitions <- 7
  config$spark.sql.warehouse.dir <- tempfile()
  other <- spark_connect(
    "local",
    "/no/spark",
    version = "2.3",
    config = config,
    bigint = "integer64"
  )
  expect_identical(other$master, "local[1]")
  expect_identical(spark_session_config(other)$spark.sql.shuffle.partitions, "7")
  expect_true(spark_version(other) >= "3.5")
  expect_match(spark_web(other), "^http://127.0.0.1:")

  copy_to(other, data.frame(big = bit64::as.integer64("9007199254740993")), "only_here")
  expect_identical(as.character(pull(tbl(other, "only_here"))), "9007199254740993")
  expect_false("only_here" %in% src_tbls(sc))
  pane <- events$connectionOpened
  expect_identical(pane$listObjects()$name, "only_here")
  expect_identical(pane$listColumns(table = "only_here"), data.frame(name = "big", type = "bigint"))
  expect_identical(nrow(pane$previewObject(10, table = "only_here")), 1L)
  pane$disconnect()
  expect_identical(names(events), names)
  expect_error(tbl(other, "only_here"), "closed")
})

test_that("what is unsupported says so", {
  expect_error(spark_connect("k8s"), "k8s")
  expect_error(spark_connect("local", method = "livy"), "livy")
  expect_error(ml_kmeans(sc), "ml_kmeans() is unsupported", fixed = TRUE)
  expect_error(spark_read_csv(sc, "t", "t.csv", heder = TRUE), "heder")
})

test_that("rows are fetched in chunks, and bound values stay values", {
  result <- DBI::dbSendQuery(sc, "SELECT int(id) AS id FROM range(0, 30000, 1, 3)")
  chunks <- list()
  while (!DBI::dbHasCompleted(result)) chunks <- c(chunks, DBI::dbFetch(result, 7000))
  DBI::dbClearResult(result)
  expect_identical(unname(lengths(chunks)), c(rep(7000L, 4), 2000L))
  expect_identical(unname(unlist(chunks)), 0:29999)
  text <- "\\' OR '?' -- ${spark.master}"
  found <- DBI::dbGetQuery(
    sc,
    "SELECT ? AS a, '?' AS b, 1-? AS c /* ? */",
    params = list(text, -0.1)
  )
  expect_identical(found, data.frame(a = text, b = "?", c = 1.1))
})
