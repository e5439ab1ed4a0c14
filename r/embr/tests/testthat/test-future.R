future <- future::future
value <- future::value

test_that("futures run on the cluster", {
  earlier <- future::plan(spark_future, sc = sc)
  on.exit(future::plan(earlier))
  expect_identical(future::nbrOfWorkers(), 2L)
  expect_false(value(future(Sys.getpid())) == Sys.getpid())
})

# Without `sc`, futures go to the newest connection.
with_futures <- function(code, ...) {
  earlier <- future::plan(spark_future, ...)
  on.exit(future::plan(earlier))
  code
}

test_that("a future goes on while R does other things", with_futures({
  go <- tempfile()
  waiting <- future(while (!file.exists(go)) Sys.sleep(0.01))
  expect_false(future::resolved(waiting))
  expect_identical(future::nbrOfFreeWorkers(), 1L)
  expect_identical(value(future(1 + 1)), 2)
  expect_identical(sdf_nrow(sdf_len(sc, 3)), 3)
  file.create(go)
  expect_null(value(waiting))
  expect_true(future::resolved(waiting))
}))

test_that("a future has its globals as they were, lazy or not", with_futures({
  for (lazy in c(FALSE, TRUE)) {
    rate <- 2
    scaled <- function(x, by) x * by
    result <- future(str_c(scaled(21, rate)), lazy = lazy)
    rate <- 3
    expect_identical(value(result), "42")
  }
}))

test_that("output and conditions come with the value", with_futures({
  expect_output(value(future(cat("printed"))), "printed")
  expect_identical(capture_messages(value(future(message("said")))), "said\n")
  expect_identical(capture_warnings(value(future(warning("warned")))), "warned")
  early <- simpleMessage("early")
  class(early) <- c("immediateCondition", class(early))
  expect_identical(capture_messages(value(future(message(early)))), "early")
  expect_error(value(future(stop(errorCondition("no", class = "odd")))), class = "odd")
  expect_error(value(future(quit("no"))), class = "FutureError")
}))

test_that("no more futures run at once than the plan has workers", with_futures(workers = 1, {
  first <- future(Sys.sleep(0.2))
  second <- future(2)
  expect_true(future::resolved(first))
  expect_identical(value(second), 2)
  expect_error(future::plan(spark_future, workers = 0), "workers must be a whole number")
}))

test_that("future.apply and furrr give what they give in sequence", {
  results <- function() {
    list(
      future.apply::future_lapply(1:5, function(i) i + runif(1), future.seed = 1),
      furrr::future_map_dbl(c(a = 1, b = 2), ~ rnorm(1, .x), .options = options),
      value(future(value(future(future::nbrOfWorkers()))))
    )
  }
  options <- furrr::furrr_options(seed = 2L)
  expect_identical(with_futures(results()), results())
})

test_that("futures leave the driver's random numbers alone", with_futures({
  set.seed(1)
  before <- .Random.seed
  draws <- lapply(1:2, function(i) future(runif(1), seed = NULL))
  expect_length(unique(value(draws)), 2L)
  expect_identical(.Random.seed, before)
}))
