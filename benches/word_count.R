# Counts the words that a script leaves, and prints the seconds of each run and the top count.
#
#   embr submit word_count.R TEXT WRAPPER SCRIPT RUNS
library(SparkR)
arguments <- commandArgs(trailingOnly = TRUE)
half <- ceiling(file.size(arguments[[1L]]) / 2)
sparkR.session(spark.sql.files.maxPartitionBytes = half)

for (run in seq_len(as.integer(arguments[[4L]]))) {
  seconds <- system.time({
    lines <- pipe(read.text(arguments[[1L]]), c("Rscript", arguments[2:3], "sanitize"))
    words <- where(selectExpr(lines, "explode(split(value, ' ')) AS word"), "word != ''")
    counts <- count(groupBy(words, "word"))
    top <- head(arrange(counts, desc(counts$count), counts$word), 100L)
  })
  cat(paste0("run", run), seconds[["elapsed"]], sum(top$count), "\n")
}
