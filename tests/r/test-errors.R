keyed <- function() createDataFrame(data.frame(shop = c("a", "b", "c"), n = 1:3))

test_that("an R error has its message, stack, key and worker, and is not retried", {
  tally <- new_tally()
  check_stock <- function(x) stop("no stock: ", x$n, " \"quoted\" \u00e9")
  error <- error_of(gapplyCollect(keyed(), "shop", function(key, x) {
    if (key[[1]] == "b") {
      tally$add()
      check_stock(x)
    }
  }))
  expect_s3_class(error, "embr_r_error")
  expect_match(conditionMessage(error), "no stock: 2 \"quoted\" \u00e9", fixed = TRUE)
  expect_match(conditionMessage(error), "shop = b", fixed = TRUE)
  expect_match(conditionMessage(error), error$worker, fixed = TRUE)
  expect_match(error$worker, "^127.0.0.1:")
  expect_true("check_stock(x)" %in% error$stack)
  expect_length(tally$lines(), 1L)
  expect_identical(count(keyed()), 3)
})

test_that("a stack starts with the name by which the function was passed", {
  fit <- function(key, rows, tries = 1) stop("no fit")
  clean <- function(rows) stop("no rows")
  steps <- list(clean = clean)
  first_call <- function(code) error_of(code)$stack[[1L]]
  error <- error_of(collect(gapply(keyed(), "shop", fit, "n INT")))
  expect_identical(error$stack, c("fit(key, rows)", "stop(\"no fit\")"))
  expect_identical(conditionCall(error), quote(fit(key, rows)))
  expect_match(conditionMessage(error), "1: fit(key, rows)", fixed = TRUE)
  expect_identical(first_call(gapplyCollect(keyed(), "shop", fit)), "fit(key, rows)")
  expect_identical(first_call(gapplyCollect(groupBy(keyed(), "shop"), fit)), "fit(key, rows)")
  expect_identical(first_call(collect(dapply(keyed(), clean, "n INT"))), "clean(rows)")
  expect_identical(first_call(dapplyCollect(keyed(), steps$clean)), "steps$clean(rows)")
  expect_identical(first_call(spark.lapply(1L, clean)), "clean(rows)")
  expect_identical(first_call(spark.lapply(-1L, "rnorm")), "rnorm(n)")
  expect_identical(first_call(spark.lapply(1L, function(i) stop("no"))), "anonymous(i)")
  expect_identical(first_call(do.call(spark.lapply, list(1L, clean))), "anonymous(rows)")
  expect_identical(conditionCall(error_of(spark.lapply("a", sqrt))), quote(sqrt(x)))
})

test_that("a function that has embr's own name for it keeps that in the stack", {
  func <- function(x) stop("no")
  outer_step <- function(x) func(x)
  error <- error_of(spark.lapply(1L, outer_step))
  expect_identical(error$stack, c("outer_step(x)", "func(x)", "stop(\"no\")"))
  expect_identical(conditionCall(error), quote(func(x)))
})

test_that("a condition keeps its class and fields", {
  raise <- function(i) stop(errorCondition("out", code = 7L, class = "stock_error"))
  expect_identical(tryCatch(on_worker(raise), stock_error = function(e) e$code), 7L)
})

test_that("endless recursion is an error", {
  down <- function(n) down(n + 1)
  expect_error(on_worker(down), "infinite recursion|stack")
})

test_that("a crashed process is replaced and its work done again", {
  marker <- tempfile()
  crash_once <- function(i) {
    if (i == 3L && !file.exists(marker) && file.create(marker)) tools::pskill(Sys.getpid(), 9L)
    i
  }
  expect_warning(found <- spark.lapply(1:6, crash_once), "crashed")
  expect_identical(found, as.list(1:6))
})

test_that("a group that always crashes is named", {
  leave <- function(key, x) if (key[[1]] == "c") quit(status = 3) else x
  expect_error(gapplyCollect(keyed(), "shop", leave), "crashed.*status 3.*shop = c")
})

test_that("output and warnings reach the driver", {
  chat <- function(i) {
    print("printed")
    message("said")
    warning("warned")
    closeAllConnections()
    i
  }
  heard <- evaluate_promise(on_worker(chat))
  expect_identical(heard$result, 1L)
  expect_match(paste(heard$messages, collapse = ""), "printed.*said")
  expect_match(heard$warnings, "warned")
})

test_that("output and warnings are capped", {
  flood <- function(i) {
    for (j in 1:2000) warning("number ", i, " ", j)
    writeLines(rep(strrep("x", 99), 1e5))
  }
  heard <- evaluate_promise(spark.lapply(1:2, flood))
  expect_lt(sum(nchar(heard$messages)), 1e6)
  expect_true(any(grepl("is truncated", heard$messages)))
  expect_lt(length(heard$warnings), 200L)
})

test_that("a result that does not fit names the column and both types", {
  giving <- function(result, schema) collect(dapply(keyed(), function(x) result, schema))
  expect_error(giving(data.frame(n = "x"), "n INT"), "n.*character.*int|n.*int.*character")
  expect_error(giving(data.frame(n = 1.5), "total INT"), "total.*1.5")
  expect_error(giving(data.frame(n = 3e9), "total INT"), "total")
  expect_error(giving(data.frame(n = 1), "day DATE"), "day.*date")
  expect_error(giving(data.frame(a = 1, b = 2), "a DOUBLE"), "has 1 column.*gave 2")
  expect_error(dapplyCollect(keyed(), function(x) 1), "data.frame")
})

test_that("lossless conversions, factors, NULL and zero rows fit", {
  result <- function(key, x) {
    if (key[[1]] == "a") {
      data.frame(i = 2, d = 3L, f = factor("u"), l = 4L, na = NA)
    } else if (key[[1]] == "b") {
      data.frame()
    }
  }
  schema <- "i INT, d DOUBLE, f STRING, l BIGINT, na STRING"
  expect_identical(
    collect(gapply(keyed(), "shop", result, schema)),
    data.frame(i = 2L, d = 3, f = "u", l = 4, na = NA_character_)
  )
})

test_that("a long job draws a progress bar only when that is wanted", {
  drawn <- function(wanted) {
    old <- options(embr.progress = wanted)
    on.exit(options(old))
    paste(capture.output(type = "message", x <- on_worker(function(i) Sys.sleep(2))), collapse = "")
  }
  expect_match(drawn(TRUE), "[0-9]+/[0-9]+ tasks")
  expect_identical(drawn(NULL), "")
})
