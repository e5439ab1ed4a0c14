test_that("every format keeps every type that it has", {
  for (format in c("parquet", "orc", "json", "csv")) {
    rows <- if (format == "csv") flat_types() else every_type()
    write.df(repartition(rows, 2), at(format), format)
    schema <- if (format %in% c("json", "csv")) schema(rows)
    expect_same_rows(read.df(at(format), format, schema), rows)
  }
})

test_that("text is packed and unpacked", {
  for (codec in c("gzip", "bzip2", "zstd", "deflate")) {
    write.df(numbers(1, 1000), at(codec), "csv", header = TRUE, compression = codec)
    expect_identical(
      sorted(read.df(at(codec), "csv", header = TRUE, inferSchema = TRUE))$id,
      1:1000
    )
  }
})

test_that("the modes are error, ignore, append and overwrite", {
  stored <- function() sorted(read.parquet(at("modes")))$id
  write.parquet(numbers(1, 4), at("modes"))
  expect_error(write.parquet(numbers(5, 8), at("modes")), "already exists")
  write.parquet(numbers(5, 8), at("modes"), "ignore")
  write.parquet(numbers(9, 12), at("modes"), "append")
  expect_identical(stored(), c(1:4, 9:12))
  write.parquet(selectExpr(read.parquet(at("modes")), "id * 2 AS id"), at("modes"), "overwrite")
  expect_identical(stored(), 2L * c(1:4, 9:12))
})

test_that("a failed write changes nothing, and a repeated task adds nothing", {
  write.json(numbers(1, 4), at("atomic"))
  for (mode in c("append", "overwrite")) {
    expect_error(write.json(failing(numbers(1, 40)), at("atomic"), mode), "kaput")
    expect_identical(sorted(read.json(at("atomic")))$id, c(1, 2, 3, 4))
  }
  expect_error(write.json(failing(numbers(1, 40)), at("never")), "kaput")
  expect_warning(write.json(crashing_once(numbers(1, 40)), at("never")), "done again")
  expect_identical(sorted(read.json(at("never")))$id, as.double(1:40))
})

test_that("what a failed write has left is no table", {
  for (mode in c("error", "ignore")) {
    target <- at(paste0("left-", mode))
    write.json(numbers(5, 8), paste0(target, "/_temporary-of-a-dead-task"))
    write.json(numbers(1, 4), target, mode)
    expect_identical(sorted(read.json(target))$id, c(1, 2, 3, 4))
  }
})

test_that("partitions are written, found and pruned", {
  rows <- data.frame(id = 1:4, shop = c("a/b", "c=d %", "\u00e9", NA), year = 2020:2021)
  write.df(createDataFrame(rows), at("keys"), "orc", partitionBy = c("shop", "year"))
  stored <- read.orc(at("keys"))
  expect_identical(sorted(stored), rows)
  expect_identical(getNumPartitions(where(stored, "shop = 'a/b' AND year = 2020")), 1L)
  expect_identical(sorted(read.orc(at("keys/shop=*/year=2021")))$id, c(2L, 4L))
})

test_that("a large file is read in pieces", {
  write.text(selectExpr(coalesce(numbers(1, 20000), 1), "string(id)"), at("large"))
  sparkR.session(sparkConfig = list(spark.sql.files.maxPartitionBytes = 20000))
  on.exit(sparkR.session(sparkConfig = list(spark.sql.files.maxPartitionBytes = "128m")))
  lines <- read.text(at("large"))
  expect_gt(getNumPartitions(lines), 4L)
  expect_identical(collect(lines)$value, as.character(1:20000))
})

test_that("a missing path is named", {
  expect_error(read.parquet(at("absent")), "absent")
})

test_that("a file is overwritten by a folder", {
  write.text(sql("SELECT 'old'"), at("single"))
  file <- collect(select(read.text(at("single")), input_file_name()))[[1L]]
  write.text(selectExpr(read.text(file), "upper(value)"), file, "overwrite")
  expect_identical(collect(read.text(file))$value, "OLD")
  write.text(sql("SELECT 'more'"), file, "append")
  expect_setequal(collect(read.text(file))$value, c("OLD", "more"))
})

test_that("an overwrite replaces a partition however its folder spells the value", {
  for (mode in c("static", "dynamic")) {
    folder <- at(paste0("spelt-", mode))
    for (month in c("01", "02")) write.parquet(numbers(1, 1), paste0(folder, "/month=", month))
    sql(sprintf(
      "CREATE TABLE spelt (id INT, month INT) USING parquet
       OPTIONS (partitionOverwriteMode '%s') PARTITIONED BY (month) LOCATION '%s'",
      mode,
      folder
    ))
    rows <- if (mode == "static") "PARTITION (month = '01') VALUES (%d)" else "VALUES (%d, 1)"
    for (id in 2:3) sql(paste("INSERT OVERWRITE spelt", sprintf(rows, id)))
    expect_identical(sorted(tableToDF("spelt")), data.frame(id = c(1L, 3L), month = 2:1))
    sql("DROP TABLE spelt")
  }
})
