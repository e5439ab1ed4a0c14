# Explores a table of Dutch postcodes, written as a script for Spark 1.4 would be.
#
#   embr submit examples/postcodes.R [ROWS [PAIR_ROWS [FOLDER]]]
#
# It makes up ROWS postcodes (470,000), and counts the pairs among the first PAIR_ROWS (30,000).
# All 470,000 make 110 billion pairs; Ctrl-C cancels that count. With a FOLDER such as
# hdfs://namenode:9000/postcodes, the rows are stored there and read from there.
Sys.setenv(SPARKR_SUBMIT_ARGS = '"--packages" "com.databricks:spark-csv_2.10:1.0.3" "sparkr-shell"')
library(SparkR)

sizes <- c(470000L, 30000L)
arguments <- commandArgs(trailingOnly = TRUE)
given <- as.integer(head(arguments, 2L))
sizes[seq_along(given)] <- given

# No header, and every field in quotes. Workers read the file, so on several machines TMPDIR must
# be a folder that they share.
write_postcodes <- function(rows) {
  index <- seq_len(rows) - 1L
  digits <- 1000L + index %/% 676L
  letters <- paste0(LETTERS[index %/% 26L %% 26L + 1L], LETTERS[index %% 26L + 1L])
  city <- c("Amsterdam", "Utrecht", "Ede", "'s-Hertogenbosch", "Bergen, NH")[digits %% 5L + 1L]
  table <- data.frame(
    index, paste0(digits, letters), digits * 1000L + index %% 676L, digits, letters,
    1L, 1L + index %% 80L, "mixed", paste("Straat", index %% 997L), city
  )
  path <- tempfile(fileext = ".csv")
  write.table(lapply(table, as.character), path, sep = ",", row.names = FALSE, col.names = FALSE)
  path
}

sc <- sparkR.init(appName = "postcodes")
sqlContext <- sparkRSQL.init(sc)
read_postcodes <- function(rows) {
  path <- write_postcodes(rows)
  if (length(arguments) > 2L) {
    lines <- read.df(sqlContext, path, source = "text")
    path <- paste(arguments[[3L]], rows, sep = "/")
    write.df(lines, path, source = "text", mode = "overwrite")
    cat("Reading", path, "\n")
  }
  read.df(sqlContext, path, source = "com.databricks.spark.csv", header = "false")
}

p <- read_postcodes(sizes[[1]])
print(p)
print(head(p))
cat("Rows:", format(count(p), scientific = FALSE), "\n")
print(head(summarize(groupBy(p, p$C3), count = n(p$C3))))

registerTempTable(p, "postcodes")
amsterdam <- sql(sqlContext, "SELECT C1, C8 FROM postcodes WHERE C9 = 'Amsterdam'")
print(head(amsterdam))
cat("In Amsterdam:", count(amsterdam), "\n")

registerTempTable(read_postcodes(sizes[[2]]), "postcodes")
pairs <- sql(sqlContext, "SELECT p1.C1, p2.C1 FROM postcodes p1, postcodes p2 WHERE p1.C1 < p2.C1")
cat("Counting pairs\n")
cat("Pairs:", format(count(pairs), scientific = FALSE), "\n")
sparkR.stop()
