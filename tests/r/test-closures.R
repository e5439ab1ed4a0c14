test_that("a function takes its globals and helpers along", {
  found <- as_script({
    rate <- 3
    is_even <- function(n) if (n == 0) TRUE else is_odd(n - 1)
    is_odd <- function(n) if (n == 0) FALSE else is_even(n - 1)
    fact <- function(n) if (n <= 1) 1 else n * fact(n - 1)
    scaled <- function(n, by = rate) fact(n) * by
    spark.lapply(3:4, function(n) list(scaled(n), is_even(n)))
  })
  expect_identical(found, list(list(18, FALSE), list(72, TRUE)))
})

test_that("each closure keeps its own enclosing values", {
  found <- as_script({
    adder <- function(n) function(x) x + n
    steps <- list(adder(1), adder(10))
    paste_all <- function(...) function(x) paste(x, ...)
    spark.lapply(1, function(x) paste_all("a", sep = "-")(steps[[2]](steps[[1]](x))))
  })
  expect_identical(found, list("12-a"))
  with_dots <- function(...) spark.lapply(list(c(1, NA)), function(x) mean(x, ...))
  expect_identical(with_dots(na.rm = TRUE), list(1))
})

test_that("a global that is read before a local one hides it comes along", {
  found <- as_script({
    total <- 5
    values <- c(1, 2)
    on_worker(function(i) {
      total <- total + i
      values[2] <- total
      values
    })
  })
  expect_identical(found, c(1, 6))
})

test_that("globals that the function does not use stay behind", {
  found <- as_script({
    reads <- 0
    makeActiveBinding("watched", function() reads <<- reads + 1, globalenv())
    on_worker(function(i) i)
    collect(dapply(createDataFrame(cars), identity, "speed DOUBLE, dist DOUBLE"))
    c(reads, unlist(spark.lapply(rep("ed", 8), function(end) get(paste0("w", "atch", end)))))
  })
  expect_identical(found, c(0, rep(1, 8)))
})

test_that("a lazy frame gets the values that variables had at the call, or an error", {
  found <- as_script({
    names <- createDataFrame(data.frame(name = c("small", "large", "inner")), numPartitions = 3L)
    add_up <- function(inner) {
      dapply(names, function(x) data.frame(sum(get(x$name))), "total DOUBLE")
    }
    small <- 1
    large <- rep(1, 1e5)
    totals <- add_up(2 + 2)
    small <- large <- 0
    first <- collect(totals)$total
    for (later in 1:8) add_up(0)
    list(first, error_of(collect(totals)))
  })
  expect_identical(found[[1]], c(1, 1e5, 4))
  expect_match(conditionMessage(found[[2]]), "'(large|inner)' was not kept.*force")
})

test_that("what a worker cannot ask for is an error, and no hang", {
  found <- as_script({
    rows <- createDataFrame(cars)
    delayedAssign("counted", count(rows))
    plain <- 1
    in_fork <- function(name) parallel::mccollect(parallel::mcparallel(get(name)))[[1]]
    list(
      error_of(spark.lapply("rows", function(name) get(name))),
      error_of(spark.lapply("COUNTED", function(name) get(tolower(name)))),
      spark.lapply("plain", in_fork)[[1]]
    )
  })
  expect_match(conditionMessage(found[[1]]), "'rows' is a SparkDataFrame")
  expect_match(conditionMessage(found[[2]]), "cannot run a query")
  expect_match(found[[3]], "forked process cannot ask the driver for 'plain'")
})

test_that("an external pointer is named, with the remedy", {
  log <- file(tempfile(), "w")
  on.exit(close(log))
  page <- xml2::read_xml("<p>text</p>")
  remedy <- "external pointer.*inside the function"
  expect_error(on_worker(function(i) writeLines("a", log)), paste0("^'log'.*", remedy))
  expect_error(on_worker(function(i) xml2::xml_text(page)), paste0("^'page'.*", remedy))
  site <- list(page = page, title = "home")
  expect_identical(on_worker(function(i) site$title), "home")
  expect_error(on_worker(function(i) xml2::xml_text(site$page)), paste0("'site'.*", remedy))
  expect_error(spark.lapply(list(page), xml2::xml_text), paste0("an element.*", remedy))
  expect_warning(on_worker(function(i) xml2::read_xml("<p/>")), "xml_node.*external pointer")
})

test_that("secrets stay on the driver unless the function names them", {
  variables <- c(SHOP_API_KEY = "k", SHOP_STORE = "db://ann:k@host/", SHOP_OTHER = "o")
  do.call(Sys.setenv, as.list(variables))
  old <- options(shop.token = "k", shop.login = list(user = "ann", password = "k"))
  on.exit({
    Sys.unsetenv(names(variables))
    options(old)
  })
  listed <- on_worker(function(i) c(names(Sys.getenv()), names(options())))
  expect_identical(grep("^shop", listed, ignore.case = TRUE), integer())
  for (part in c("API_KEY", "STORE")) {
    read <- function(i) Sys.getenv(paste0("SHOP_", part))
    expect_warning(expect_identical(on_worker(read), ""), "looks like a secret")
  }
  named <- on_worker(function(i) c(Sys.getenv("SHOP_API_KEY"), getOption("shop.token")))
  expect_identical(named, c("k", "k"))
})

test_that("durations in different units do not become numbers of one column", {
  waits <- createDataFrame(data.frame(seconds = c(30, 7200)))
  wait <- function(units) {
    each <- function(key, x) {
      data.frame(wait = difftime(.POSIXct(x$seconds), .POSIXct(0), units = units))
    }
    sort(collect(gapply(waits, "seconds", each, "wait DOUBLE"))$wait)
  }
  expect_identical(wait("mins"), c(0.5, 120))
  expect_error(wait("auto"), "'wait' is in both")
})

test_that("names in formulas and strings are found", {
  found <- as_script({
    degree <- 2
    twice <- function(x) 2 * x
    model_a <- "first"
    on_worker(function(i) {
      fit <- lm(dist ~ poly(speed, degree), cars)
      list(length(coef(fit)), do.call("twice", list(4)), get(paste0("model_", "a")))
    })
  })
  expect_identical(found, list(3L, 8, "first"))
})

test_that("the user's S3 methods and operators come along", {
  found <- as_script({
    area <- function(shape) UseMethod("area")
    area.square <- function(shape) shape$side^2
    format.square <- function(x, ...) "a square"
    `%+%` <- function(a, b) paste(a, b)
    `side<-` <- function(shape, value) structure(list(side = value), class = class(shape))
    on_worker(function(i) {
      shape <- structure(list(), class = "square")
      side(shape) <- 3
      format(shape) %+% area(shape)
    })
  })
  expect_identical(found, "a square 9")
})

test_that("the user's S4 and reference classes come along", {
  found <- as_script({
    setClass("Coin", representation(cents = "numeric"), where = globalenv())
    setGeneric("worth", function(x) standardGeneric("worth"), where = globalenv())
    setMethod("worth", "Coin", function(x) x@cents / 100, where = globalenv())
    Counter <- setRefClass(
      "Counter",
      fields = list(n = "numeric"), methods = list(bump = function() n <<- n + 1),
      where = globalenv()
    )
    on_worker(function(i) c(worth(new("Coin", cents = 50)), Counter$new(n = 1)$bump()))
  })
  expect_identical(found, c(0.5, 2))
})

test_that("a model is scored with the methods of its package", {
  model <- MASS::rlm(dist ~ speed, cars)
  speeds <- data.frame(speed = c(4, 30))
  expect_identical(
    on_worker(function(i) predict(model, speeds, se.fit = TRUE)),
    predict(model, speeds, se.fit = TRUE)
  )
})

test_that("functions of attached packages are found, and unused packages are not loaded", {
  attachNamespace("splines")
  attachNamespace("stats4")
  on.exit(lapply(c("package:splines", "package:stats4"), detach, character.only = TRUE))
  found <- on_worker(function(i) list(dim(bs(1:9, df = 4)), isNamespaceLoaded("stats4")))
  expect_identical(found, list(c(9L, 4L), FALSE))
})

test_that("the functions that SparkR masks are R's own on a worker", {
  found <- on_worker(function(i) list(sd(1:3), as.numeric(filter(1:3, 2)), rank(2:1)))
  expect_identical(found, list(1, c(2, 4, 6), c(2, 1)))
})

test_that("a package that a worker lacks is named with the host, only if it is used", {
  attach(list(absent_helper = function() 1), name = "package:absentpkg")
  on.exit(detach("package:absentpkg"))
  expect_identical(on_worker(function(i) i), 1L)
  host <- Sys.info()[["nodename"]]
  expect_error(on_worker(function(i) absent_helper()), paste0("'absentpkg'.*", host))
  expect_error(on_worker(function(i) absentpkg::f()), "absentpkg.*worker")
})

test_that("a SparkDataFrame inside a function is explained", {
  frame <- createDataFrame(cars)
  expect_error(on_worker(function(i) nrow(frame)), "'frame' is a SparkDataFrame")
})

test_that("loading a package is no use of a SparkDataFrame with the name of its generic", {
  found <- as_script({
    profile <- createDataFrame(cars)
    spark.lapply("profile", function(name) {
      unloadNamespace("stats4")
      loadNamespace("stats4")
      tryCatch(get(name), error = conditionMessage)
    })
  })
  expect_match(found[[1]], "'profile' is a SparkDataFrame")
})

test_that("options that change results follow the driver, and do not linger", {
  old <- options(digits = 3)
  shown <- on_worker(function(i) format(pi))
  options(old)
  expect_identical(shown, "3.14")
  spark.lapply(1:8, function(i) options(OutDec = ","))
  expect_identical(on_worker(function(i) format(pi)), "3.141593")
})

test_that("spark.lapply is lapply", {
  inputs <- list(list(), c(a = 1, b = 2), list(NULL, iris, sum), Sys.Date() + 0:1, factor("u"))
  for (input in inputs) expect_identical(spark.lapply(input, identity), lapply(input, identity))
  expect_identical(spark.lapply(1:1000, function(i) i), as.list(1:1000))
  expect_false(anyDuplicated(unlist(spark.lapply(1:20, function(i) runif(1)))) > 0)
})

test_that("added files are found by the function's full name, and SparkR is not loaded for that", {
  path <- file_of("inside\n")
  spark.addFile(path)
  found <- on_worker(function(i) {
    root <- SparkR::spark.getSparkFilesRootDirectory()
    paths <- vapply(basename(path), SparkR::spark.getSparkFiles, "")
    list(readLines(paths), dirname(paths) == root, tools::file_ext(paths), loadedNamespaces())
  })
  expect_identical(found[1:3], list("inside", TRUE, "csv"))
  expect_false("SparkR" %in% found[[4]])
})
