suppressPackageStartupMessages(library(dplyr))
suppressPackageStartupMessages(library(stringr))

config <- list(spark.sql.warehouse.dir = tempfile(), spark.ui.port = 0)
sc <- spark_connect(Sys.getenv("TEST_MASTER", "local[2]"), config = config)

file_with <- function(...) {
  path <- tempfile(fileext = ".txt")
  writeLines(c(...), path)
  path
}

rows_of <- function(table) as.data.frame(collect(table))
