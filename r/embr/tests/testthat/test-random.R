test_that("each generator draws from its distribution", {
  cases <- list(
    beta = list(2, 5), binom = list(20, 0.3), cauchy = list(1, 2), chisq = list(4), exp = list(3),
    gamma = list(2, 4), geom = list(0.2), hyper = list(30, 20, 10), lnorm = list(1, 0.5),
    norm = list(5, 2), pois = list(6), t = list(7), unif = list(2, 3), weibull = list(2, 3)
  )
  for (name in names(cases)) {
    drawn <- pull(do.call(paste0("sdf_r", name), c(list(sc, 4000), cases[[name]], seed = 1)), x)
    at <- do.call(paste0("q", name), c(list(c(0.2, 0.5, 0.8)), cases[[name]]))
    expect_length(drawn, 4000)
    expected <- do.call(paste0("p", name), c(list(at), cases[[name]]))
    expect_lt(max(abs(ecdf(drawn)(at) - expected)), 0.03, label = name)
  }
})

test_that("a seed gives the same values in any number of partitions", {
  draw <- function(...) sdf_rnorm(sc, 25000, output_col = "a b", ...)
  in_seven <- draw(num_partitions = 7, seed = 3)
  expect_identical(sdf_num_partitions(in_seven), 7L)
  expect_identical(collect(in_seven), collect(draw(num_partitions = 1, seed = 3)))
  expect_identical(anyDuplicated(pull(in_seven, "a b")), 0L)
  unseeded <- draw()
  expect_identical(pull(unseeded), pull(unseeded))
  expect_false(identical(pull(unseeded), pull(draw())))
})

test_that("few values, none, and bad parameters are handled", {
  expect_identical(sdf_nrow(sdf_runif(sc, 2, num_partitions = 5)), 2)
  expect_identical(sdf_nrow(sdf_runif(sc, 0)), 0)
  expect_error(sdf_rexp(sc, 5, rate = 1:2), "rate must be one number")
  expect_error(collect(sdf_rnorm(sc, 5, sd = -1)), "not defined for these parameters")
})
