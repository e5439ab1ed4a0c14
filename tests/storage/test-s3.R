test_that("the three schemes are one store, and no plan shows a key", {
  write.parquet(numbers(1, 3), "s3://bucket/schemes")
  stored <- read.parquet("s3n://bucket/schemes")
  expect_identical(sorted(stored)$id, 1:3)
  expect_false(any(grepl("dummy", capture.output(explain(stored, TRUE)))))
})

test_that("the driver's variables count as they are now, and settings win over them", {
  endpoint <- Sys.getenv("AWS_ENDPOINT_URL")
  on.exit(Sys.setenv(AWS_ENDPOINT_URL = endpoint))
  Sys.setenv(AWS_ENDPOINT_URL = paste0(endpoint, "/elsewhere"))
  expect_error(read.parquet(at("schemes")), "schemes")
  sparkR.session(sparkConfig = list(spark.hadoop.fs.s3a.endpoint = endpoint))
  expect_identical(count(read.parquet(at("schemes"))), 3)
})

test_that("without keys, requests are anonymous", {
  upload <- c("-sf", "--noproxy", "127.0.0.1", "-X", "PUT", "-H", "x-amz-acl:public-read")
  target <- paste0(Sys.getenv("AWS_ENDPOINT_URL"), "/bucket/public.txt")
  system2("curl", c(upload, "-H", "content-type:text/plain", "--data-binary", "open", target))
  keys <- Sys.getenv(c("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"))
  on.exit(do.call(Sys.setenv, as.list(keys)))
  Sys.unsetenv(names(keys))
  expect_identical(collect(read.text(at("public.txt")))$value, "open")
  expect_error(collect(read.parquet(at("schemes"))), "403|Forbidden")
})
