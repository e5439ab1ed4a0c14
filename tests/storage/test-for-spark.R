# spark.py reads these, and compares them with its own result of the same query.
test_that("files are written for Spark", {
  for (format in c("parquet", "orc", "json")) {
    write.df(every_type(), at(paste0("embr-", format)), format)
  }
  write.df(flat_types(), at("embr-csv"), "csv", header = TRUE, compression = "bzip2")
  write.df(every_type(), at("embr-keys"), "parquet", partitionBy = c("day", "text"))
  write.df(sql("SELECT id, string(id % 7) AS s FROM range(300000)"), at("embr-long"), "orc")
  writeLines(c("1 1:0.5 3:2", "0 2:-1"), at("points.txt"))
  write.df(read.df(at("points.txt"), "libsvm"), at("embr-libsvm"), "libsvm")
  expect_length(Sys.glob(at("embr-*/_SUCCESS")), 7L)
})
