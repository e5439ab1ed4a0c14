library(foreach)
registerDoSpark(sc)

test_that("the back end says what it is", {
  expect_identical(getDoParName(), "doSpark")
  expect_identical(getDoParWorkers(), 2L)
  expect_false(Sys.getpid() %in% (foreach(1:2, .combine = c) %dopar% Sys.getpid()))
})

test_that("%dopar% gives what %do% gives", {
  offset <- 10
  shifted <- function(x) x + offset
  with_dots <- function(op, ...) op(foreach(i = 1:2), paste(i, ...))
  for (loop in list(
    function(op) op(foreach(side = 1:3, .combine = c), side^2),
    function(op) op(foreach(a = 1:3, b = c("x", "y", "z", "left over")), paste(shifted(a), b)),
    function(op) op(foreach(i = 1:3), if (i != 2) i),
    function(op) op(foreach(i = integer()), i),
    function(op) op(foreach(code = list(quote(a + b), quote(a))), code),
    function(op) op(foreach(i = 1:250, .combine = "+", .init = 0.5, .final = sqrt), i),
    function(op) op(foreach(i = 1:3, .combine = rbind), c(i = i, j = -i)),
    function(op) op(foreach(i = 1:3, .combine = c) %:% foreach(j = 1:i, .combine = c), i * j),
    function(op) op(foreach(i = 1:6) %:% when(i %% 2 == 0), i),
    function(op) op(foreach(row = iterators::iter(cars[1:3, ], by = "row")), row$dist),
    function(op) op(foreach(day = as.Date("2024-02-28") + 0:1, n = c(a = 1, b = 2)), list(day, n)),
    function(op) op(foreach(n = c(a = 1, b = 2), part = list(u = NULL, v = 1:2)), list(n, part)),
    function(op) op(foreach(column = matrix(1:4, 2)), column),
    function(op) op(times(3), 1),
    function(op) op(foreach(i = 1:3, .errorhandling = "remove"), if (i == 2) stop("no") else i),
    function(op) with_dots(op, "of", "two")
  )) {
    expect_identical(loop(`%dopar%`), loop(`%do%`), info = deparse(body(loop)))
  }
})

test_that("an error names its iteration, or is a value", {
  expect_error(foreach(i = 1:3) %dopar% stopifnot(i < 2), "task 2 failed - \"i < 2 is not TRUE\"")
  odd <- errorCondition("no", class = "odd")
  passed <- foreach(i = 1, .errorhandling = "pass") %dopar% stop(odd)
  expect_s3_class(passed[[1L]], "odd")
  expect_error(foreach(i = 1:2, .combine = function(a, b) stop("apart")) %dopar% i, "apart")
})

test_that(".packages, .export and .noexport count", {
  hidden <- 7
  expect_identical(foreach(1, .packages = "tools") %dopar% file_ext("a.csv"), list("csv"))
  expect_identical(foreach(name = "hidden", .export = "hidden") %dopar% get(name), list(7))
  expect_error(foreach(1, .noexport = "hidden") %dopar% hidden, "hidden")
  expect_error(foreach(1, .export = "absent") %dopar% 1, "'absent' is in .export")
})

test_that("a seed gives each iteration the same stream again", {
  draw <- function() {
    set.seed(1)
    foreach(1:4, .combine = c) %dopar% runif(1)
  }
  expect_identical(draw(), draw())
  expect_identical(anyDuplicated(draw()), 0L)
})

test_that("parallelism limits the number of processes", {
  on.exit(registerDoSpark(sc))
  registerDoSpark(sc, parallelism = 1, nocompile = TRUE)
  expect_identical(getDoParWorkers(), 1L)
  expect_length(unique(foreach(1:20) %dopar% Sys.getpid()), 1L)
  expect_error(registerDoSpark(sc, parallelism = 1.5), "parallelism must be a whole number")
})
