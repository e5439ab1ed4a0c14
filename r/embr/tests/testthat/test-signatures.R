test_that("tidyr's verbs show their arguments, and pass on a call as it was written", {
  wide <- data.frame(shop = c("a-1", "b-2"), tea = c(1, NA), jam = 3:4)
  long <- tidyr::pivot_longer(wide, c(tea, jam))
  expect_identical(embr::pivot_longer(wide, c(tea, jam)), long)
  expect_identical(embr::pivot_wider(long), tidyr::pivot_wider(long))
  # The signature leaves this argument to the dots.
  expect_named(embr::pivot_wider(long, names_glue = "{name}s"), c("shop", "teas", "jams"))
  expect_identical(embr::fill(wide, tea)$tea, c(1, 1))
  expect_identical(embr::separate(wide, shop, c("a", "b"), "-", convert = TRUE)$b, 1:2)
  expect_true("names_to" %in% names(formals(embr::pivot_longer)))
})

test_that("tidyr's verbs evaluate an argument once, where it was written", {
  wide <- data.frame(tea = c(1, NA), jam = 3:4)
  reads <- 0L
  read <- function() {
    reads <<- reads + 1L
    wide
  }
  embr::fill(read(), tea)
  expect_identical(reads, 1L)
  joined <- function(data, column, ...) embr::unite(data, "both", {{ column }}, jam, ...)$both
  expect_identical(joined(wide, tea, sep = "+"), c("1+3", "NA+4"))
  expect_identical(lapply(list(c(1, NA)), embr::replace_na, 0), list(c(1, 0)))
  expect_identical(Map(embr::replace_na, list(NA_real_), 2), list(2))
  expect_identical(do.call(embr::fill, list(wide, "tea"))$tea, c(1, 1))
  expect_identical(wide %>% embr::fill(tea) %>% pull(tea), c(1, 1))
})

test_that("spark_install() takes sparklyr's arguments, and any others", {
  expect_message(spark_install("3.5", hadoop_version = "3", mirror = "none"), "needs no Spark")
})
