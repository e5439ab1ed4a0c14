test_that("a bare path is in the default file system of HADOOP_CONF_DIR", {
  Sys.setenv(HADOOP_CONF_DIR = Sys.getenv("HDFS_SETTINGS"))
  on.exit(Sys.unsetenv("HADOOP_CONF_DIR"))
  write.parquet(numbers(1, 3), "/by-default")
  expect_identical(sorted(read.parquet(at("by-default")))$id, 1:3)
  expect_identical(sorted(read.parquet("hdfs:///by-default"))$id, 1:3)
})
