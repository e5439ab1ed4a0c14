# The keyspace dev has the empty tables emp and totals.

cassandra <- "org.apache.spark.sql.cassandra"
login <- list(
  spark.cassandra.connection.host = "127.0.0.1",
  spark.cassandra.connection.port = as.numeric(Sys.getenv("CASSANDRA_PORT")),
  spark.cassandra.auth.username = "tester",
  spark.cassandra.auth.password = Sys.getenv("CASSANDRA_PASSWORD")
)
staff <- data.frame(
  dept = c(1L, 1L, 2L),
  id = c(1, 2, 3),
  hired = as.Date(c("2020-02-29", NA, "1969-07-20")),
  name = c("Ann", "Bo", NA),
  pay = c(0.1, 2.5, 4),
  seen = as.POSIXct(c(1700000000.123, NA, 0), origin = "1970-01-01")
)

test_that("SparkR writes and reads a table, with the login among the options", {
  on_emp <- function(action, ...) {
    do.call(action, c(list(..., source = cassandra, keyspace = "dev", table = "emp"), login))
  }
  frame <- createDataFrame(staff)
  on_emp(write.df, withColumn(frame, "skills", expr("array('r', string(dept))")), path = "")
  found <- sorted(on_emp(read.df))
  expect_identical(found$skills[[3L]], list("r", "2"))
  expect_equal(found[names(staff)], staff, tolerance = 1e-15, ignore_attr = "tzone")
  expect_error(on_emp(write.df, frame, mode = "overwrite"), "confirm.truncate")
  on_emp(write.df, frame, mode = "overwrite", confirm.truncate = TRUE)
  expect_identical(count(where(on_emp(read.df), "skills IS NULL")), 3)
})

test_that("sparklyr reads and writes with the connector's settings", {
  config <- c(embr::spark_config(), login)
  config$sparklyr.defaultPackages <- "com.datastax.spark:spark-cassandra-connector_2.12:3.5.1"
  config$spark.sql.extensions <- "com.datastax.spark.connector.CassandraSparkExtensions"
  sc <- embr::spark_connect(sparkR.conf("spark.master")[[1L]], config = config)
  on.exit(embr::spark_disconnect(sc))
  named <- function(table) list(keyspace = "dev", table = table)

  emp <- embr::spark_read_source(sc, "emp", source = cassandra, options = named("emp"))
  expect_identical(sort(dplyr::pull(dplyr::tbl(sc, "emp"), "id")), staff$id)
  totals <- dplyr::summarise(dplyr::group_by(emp, dept), pay = sum(pay, na.rm = TRUE))
  embr::spark_write_source(totals, cassandra, options = named("totals"))
  stored <- embr::spark_read_source(
    sc, "totals",
    source = cassandra, options = named("totals"), memory = FALSE
  )
  expect_identical(dplyr::pull(dplyr::arrange(stored, dept), "pay"), c(0.1 + 2.5, 4))

  embr::spark_insert_table(embr::sdf_copy_to(sc, data.frame(dept = 3, pay = 1), "more"), "totals")
  some <- dplyr::filter(stored, dept %in% c(2, 3))
  expect_identical(sort(dplyr::pull(some, "pay")), c(1, 4))
  expect_output(dplyr::explain(some), "WHERE \"dept\" = ?", fixed = TRUE)
  expect_error(
    embr::spark_read_source(sc, "none", source = cassandra, options = named("none")),
    "keyspace dev has no table none"
  )
})
