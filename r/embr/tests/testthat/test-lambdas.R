arrays <- sdf_sql(sc, "SELECT array(10, 20, 30) AS a, 2 AS k, array(3, 1, 2) AS b")
maps <- sdf_sql(sc, "SELECT map('p', 1, 'q', 2) AS m, map('q', 5) AS o")
cell <- function(table, name) unlist(pull(table, !!name))

test_that("a formula in mutate is a lambda that sees columns and variables", {
  step <- 100L
  found <- mutate(arrays, c = transform(b, ~ .x * k + step), d = filter(b, ~ .y > 0))
  expect_identical(cell(found, "c"), c(106L, 102L, 104L))
  expect_identical(cell(found, "d"), 1:2)
  expect_identical(cell(mutate(arrays, c = transform(b, v %->% (v + k))), "c"), c(5L, 3L, 4L))
})

test_that("the functions on arrays replace the last column unless told otherwise", {
  x <- 1000L
  expect_identical(cell(hof_transform(arrays, x %->% (x * x)), "b"), c(9L, 1L, 4L))
  expect_identical(cell(hof_filter(arrays, ~ .x > 10, expr = a, dest_col = z), "z"), c(20L, 30L))
  expect_true(cell(hof_exists(arrays, ~ .x == 1), "b"))
  expect_false(cell(hof_forall(arrays, ~ .x == 1), "b"))
  expect_identical(cell(hof_array_sort(arrays, .(l, r) %->% (r - l)), "b"), 3:1)
  expect_identical(cell(hof_aggregate(arrays, 0L, ~ .x + .y, ~ -.x), "b"), -6L)
  expect_identical(cell(hof_zip_with(arrays, ~ .x + .y, right = b), "b"), c(13L, 21L, 32L))
  expect_error(hof_transform(arrays, abs), "must be a formula")
})

test_that("the functions on maps get keys and values", {
  text <- function(table, name = "o") pull(transmute(table, as.character(!!as.name(name))))
  expect_identical(text(hof_map_filter(maps, ~ .y > 1, m), "m"), "{q -> 2}")
  expect_identical(text(hof_transform_keys(maps, ~ toupper(.x))), "{Q -> 5}")
  expect_identical(text(hof_transform_values(maps, ~ .y + 1L)), "{q -> 6}")
  expect_identical(text(hof_map_zip_with(maps, ~ .y + .z)), "{p -> null, q -> 7}")
})

test_that("a lambda in a variable keeps the variables of its own place", {
  times <- function(factor) ~ .x * factor
  tripled <- times(3L)
  shifted <- local({
    step <- 2L
    v %->% (v + !!step)
  })
  found <- mutate(arrays, c = transform(b, tripled), d = transform(b, shifted))
  expect_identical(cell(found, "c"), c(9L, 3L, 6L))
  expect_identical(cell(found, "d"), c(5L, 3L, 4L))
  expect_identical(cell(hof_transform(arrays, times(2L)), "b"), c(6L, 2L, 4L))
  expect_true(cell(hof_exists(arrays, pred = ~ .x > 25, expr = a, dest_col = z), "z"))
  expect_true(cell(hof_exists(arrays, func = ~ .x > 2), "b"))
})
