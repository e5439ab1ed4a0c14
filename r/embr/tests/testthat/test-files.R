new_folder <- function() {
  folder <- tempfile()
  dir.create(folder)
  folder
}

test_that("spark_read reads files with an R function", {
  paths <- file.path(new_folder(), 1:3)
  for (index in 1:3) saveRDS(data.frame(count = index * 1:2), paths[[index]])
  counts <- c(1L, 2L, 2L, 4L, 3L, 6L)
  expect_identical(rows_of(spark_read(sc, paths, readRDS)), data.frame(count = counts))
  expect_identical(colnames(spark_read(sc, as.list(paths), readRDS, list("n"))), "n")
  typed <- spark_read(sc, paths, ~ readRDS(.x), list(count = "numeric"))
  expect_identical(pull(typed), as.double(counts))
})

test_that("spark_write calls its writer once for each path", {
  write <- function(rows, path) {
    saveRDS(rows$id, path)
    nrow(rows)
  }
  paths <- file.path(new_folder(), 1:3)
  late <- filter(sdf_len(sc, 6, repartition = 3), id > 3)
  expect_identical(spark_write(late, write, paths), list(0L, 1L, 2L))
  expect_identical(lapply(paths, readRDS), list(integer(), 4L, 5:6))
  expect_identical(spark_write(late, write, paths[[1L]]), list(3L))
  expect_identical(readRDS(paths[[1L]]), 4:6)
  spark_write(late, write, paths[1:2])
  expect_setequal(unlist(lapply(paths[1:2], readRDS)), 4:6)
})

test_that("partitions go to RDS files and come back", {
  template <- paste0("file://", new_folder(), "/part_{partitionId}.rds")
  files <- spark_write_rds(sdf_len(sc, 4, repartition = 2), template)
  expect_identical(files$partition_id, 0:1)
  expect_identical(basename(files$uri), c("part_0.rds", "part_1.rds"))
  expect_identical(lapply(files$uri, collect_from_rds), list(tibble(id = 1:2), tibble(id = 3:4)))
  expect_error(spark_write_rds(sdf_len(sc, 1), "s3a://bucket/part"), "needs a plain path")
})

test_that("spark_read_binary gives the bytes of each file that Spark would read", {
  folder <- new_folder()
  dir.create(file.path(folder, "inner"))
  for (name in c("a b.png", "c.jpg", "d.txt", "_SUCCESS", "inner/e.png")) {
    writeBin(as.raw(c(0, 255, nchar(name))), file.path(folder, name))
  }
  file.create(file.path(folder, "empty.png"))
  found <- function(...) basename(pull(spark_read_binary(sc, dir = folder, ...), path))
  expect_identical(found(), c("a b.png", "c.jpg", "d.txt"))
  expect_identical(found(path_glob_filter = "*.{png,jp?}"), c("a b.png", "c.jpg"))
  expect_identical(found(path_glob_filter = "[!a]*.png", recursive_file_lookup = TRUE), "e.png")
  expect_identical(found(path_glob_filter = "none"), character())
  path <- file.path(folder, "c.jpg")
  file <- collect(spark_read_binary(sc, path))
  expect_identical(file$path, paste0("file:", path))
  expect_identical(file$content, list(as.raw(c(0, 255, 5))))
  expect_identical(file$length, 3)
  expect_lt(abs(as.double(file$modificationTime) - as.double(file.mtime(path))), 0.001)
  expect_error(spark_read_binary(sc, file.path(folder, "absent")), "does not exist")
})

test_that("the older names for saving and loading work", {
  two <- sdf_import(data.frame(id = 1:2), sc)
  path <- tempfile()
  sdf_save_parquet(two, path)
  sdf_save_parquet(two, path, append = TRUE)
  expect_identical(sdf_nrow(sdf_load_parquet(sc, path)), 4)
  expect_identical(colnames(spark_read_parquet(sc, path, schema = c(id = "integer"))), "id")
  on.exit(db_drop_table(sc, "saved"))
  sdf_save_table(two, "saved")
  expect_error(sdf_save_table(two, "saved"), "exists")
  spark_save_table(two, "saved", mode = "append")
  expect_identical(sdf_nrow(sdf_load_table(sc, "saved")), 4)
  spark_load_table(sc, "loaded", "saved")
  expect_identical(sdf_nrow(tbl(sc, "loaded")), 4)
})
