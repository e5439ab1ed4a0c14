test_that("a bare path is in the default file system of HADOOP_CONF_DIR", {
  Sys.setenv(HADOOP_CONF_DIR = Sys.getenv("HDFS_SETTINGS"))
  on.exit(Sys.unsetenv("HADOOP_CONF_DIR"))
  write.parquet(numbers(1, 3), "/by-default")
  expect_identical(sorted(read.parquet(at("by-default")))$id, 1:3)
  expect_identical(sorted(read.parquet("hdfs:///by-default"))$id, 1:3)
})

test_that("variables and includes in Hadoop's files count, and a host may leave out its port", {
  folder <- tempfile()
  dir.create(folder)
  write_site <- function(name, ...) {
    top <- "<configuration xmlns:xi='http://www.w3.org/2001/XInclude'>"
    writeLines(c(top, ..., "</configuration>"), file.path(folder, name))
  }
  property <- function(name, value) {
    sprintf("<property><name>%s</name><value>%s</value></property>", name, value)
  }
  write_site("core-site.xml", "<xi:include href='more.xml'/>", property("head", at("")))
  write_site("more.xml", property("fs.defaultFS", "${head}"))
  Sys.setenv(HADOOP_CONF_DIR = folder)
  on.exit(Sys.unsetenv("HADOOP_CONF_DIR"))
  write.parquet(numbers(1, 3), "/by-variable")
  expect_identical(sorted(read.parquet(at("by-variable")))$id, 1:3)
  expect_identical(sorted(read.parquet("hdfs://127.0.0.1/by-variable"))$id, 1:3)

  write_site("more.xml", property("fs.defaultFS", "${absent}"))
  expect_error(write.parquet(numbers(1, 3), tempfile()), "fs.defaultFS uses the variable absent")
})
