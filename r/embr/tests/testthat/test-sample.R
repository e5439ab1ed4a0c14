numbers <- mutate(sdf_len(sc, 30, repartition = 3), g = id > 10, w = ifelse(id > 28, id - 28, 0))

test_that("samples have the size that was asked for, in each group", {
  sizes <- function(table) pull(arrange(count(table), g), n)
  by_g <- group_by(numbers, g)
  expect_identical(sizes(sample_n(by_g, 4)), c(4, 4))
  expect_identical(sizes(sample_frac(by_g, 0.5)), c(5, 10))
  expect_identical(sizes(sample_n(by_g, 25, replace = TRUE)), c(25, 25))
  expect_identical(sort(pull(sample_frac(numbers), id)), 1:30)
  expect_identical(colnames(sample_n(numbers, 1, replace = TRUE)), colnames(numbers))
})

test_that("a sample stays the same between actions", {
  drawn <- sample_n(numbers, 5)
  expect_identical(pull(drawn, id), pull(drawn, id))
})

test_that("weights set the chances", {
  expect_setequal(pull(sample_n(numbers, 2, weight = w), id), 29:30)
  ids <- pull(sdf_weighted_sample(numbers, "w", 3000, seed = 1), id)
  expect_setequal(ids, 29:30)
  expect_equal(mean(ids == 30), 2 / 3, tolerance = 0.06)
  expect_error(sample_n(numbers, 2, weight = id - 5), "a weight is negative")
})
