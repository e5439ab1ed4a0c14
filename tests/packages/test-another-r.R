# The first worker's R has another minor version than the driver's, and the second's has another
# platform.

install(c(constant("rates", 8, "2.0"), constant("common", 1)))
install_on_worker(c(constant("rates", 5, "1.0"), constant("common", 1)))

test_that("nothing is sent, and the error names the package, the host and the remedy", {
  found <- on_each_worker(function() rates::value())
  start <- paste0("'rates' 2.0, and the host ", host)
  expect_match(found[[1L]], paste0(start, " lacks it.*R 4.99.0.*install that version"))
  expect_match(found[[2L]], paste0(start, " has version 1.0.*other-linux.*embr.r.sendPackages"))
})

test_that("a worker's own copy runs if it has the right version, or the setting is off", {
  expect_identical(on_each_worker(function() common::value())[[2L]], 1)
  expect_identical(without_sending(on_each_worker(function() rates::value()))[[2L]], 5)
  expect_match(on_each_worker(function() rates::value())[[2L]], "has version 1.0")
})

test_that("the refusal is not lost where R would go on without the package", {
  expect_warning(on_worker(function(i) require(rates, quietly = TRUE)), "'rates'.*cannot be sent")
  bytes <- serialize(rates::value, NULL)
  expect_error(on_worker(function(i) unserialize(bytes)), "'rates'.*cannot be sent")
})
