# The embr side of tpch.py.
#
#   embr submit tpch.R TABLES QUERIES RESULTS
library(SparkR)
sparkR.session()
arguments <- commandArgs(trailingOnly = TRUE)

for (path in dir(arguments[[1L]], full.names = TRUE)) {
  createOrReplaceTempView(read.parquet(path), sub("\\..*", "", basename(path)))
}
for (name in dir(arguments[[2L]])) {
  statements <- strsplit(readChar(file.path(arguments[[2L]], name), 1e5), ";", fixed = TRUE)[[1L]]
  run <- function() {
    Find(function(rows) length(rows) > 0L, lapply(statements, function(text) collect(sql(text))))
  }
  rows <- run()
  utils::write.csv(rows, file.path(arguments[[3L]], name), row.names = FALSE)
  cat(name, stats::median(replicate(3L, system.time(run(), gcFirst = FALSE)[["elapsed"]])), "\n")
}
