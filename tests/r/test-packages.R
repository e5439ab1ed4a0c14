# Workers use the version of a package that the driver has, or say that they cannot.

tariff <- function(rate, version = "1.0") {
  package_source("tariffs", version = version, bquote({
    rate <- function() .(rate)
  }))
}
old_library <- library_with(tariff(5))

test_that("a package from another library is the one that runs, also after a change", {
  on.exit(unloadNamespace("tariffs"))
  library(tariffs, lib.loc = old_library)
  expect_identical(in_each_process(function() rate()), list(5, 5))
  unloadNamespace("tariffs")
  library(tariffs, lib.loc = library_with(tariff(8, "2.0")))
  expect_identical(in_each_process(function() c(rate(), tariffs::rate())), list(c(8, 8), c(8, 8)))
})

test_that("a package that was loaded from source runs only if the installed one is the same", {
  # Workers of a cluster do not get the driver's libraries.
  rate_here <- function(i) {
    .libPaths(c(old_library, .libPaths()))
    rate()
  }
  on.exit({
    pkgload::unload("tariffs")
    detach("devtools_shims")
  })
  pkgload::load_all(tariff(5), quiet = TRUE)
  expect_identical(on_worker(rate_here), 5)
  pkgload::load_all(tariff(8), quiet = TRUE)
  expect_error(on_worker(rate_here), "another version of the package 'tariffs'.*the source in")
  expect_identical(on_worker(function(i) i), 1L)
})

test_that("the package of a result's class is loaded on the driver", {
  expect_false(isNamespaceLoaded("nnet"))
  fit <- on_worker(function(i) list(nnet::multinom(Species ~ ., iris, trace = FALSE)))[[1L]]
  expect_identical(as.character(predict(fit, iris[1L, ])), "setosa")
})

test_that("a script's own show method prints its objects", {
  shown <- as_script({
    setClass("Stub", representation(row = "numeric"), where = globalenv())
    setMethod("show", "Stub", function(object) cat("row", object@row), where = globalenv())
    capture.output(print(new("Stub", row = 3)))
  })
  expect_identical(shown, "row 3")
})

test_that("the methods for cli's errors come from cli, and do not travel as the user's", {
  loadNamespace("cli")
  names <- vapply(embr:::package_catalogue(TRUE)$methods, `[[`, "", "name")
  expect_false("format.rlib_error_3_0" %in% names)
  has_method <- function(i) {
    loadNamespace("cli")
    is.function(utils::getS3method("format", "rlib_error_3_0", optional = TRUE))
  }
  expect_identical(spark.lapply(1, has_method), list(has_method(1)))
})
