test_that("every export has a help page", {
  aliases <- names(readRDS(system.file("help", "aliases.rds", package = "embr.sparkr")))
  expect_identical(setdiff(all_exports(), aliases), character())
})

test_that("every export of SparkR 3.5 exists", {
  wanted <- scan("sparkr-exports.txt", "", comment.char = "#", quiet = TRUE)
  expect_identical(setdiff(wanted, getNamespaceExports("SparkR")), character())
})

test_that("hashCode gives what Java gives", {
  keys <- list(7L, 1.5, -0.1, "", "spark on two cores", "\u00e9\U0001F600")
  hashes <- c(7L, 1073217536L, 639631363L, 0L, -903477950L, 1996812L)
  expect_identical(vapply(keys, hashCode, 0L), hashes)
})

test_that("the packages use no name that does not exist", {
  for (package in c("embr", "embr.sparkr")) {
    declared <- c(".Generic", utils::globalVariables(package = package))
    problems <- capture.output(
      codetools::checkUsageEnv(asNamespace(package), suppressUndefined = declared)
    )
    expect_identical(grep("no visible|possible error", problems, value = TRUE), character())
  }
})

test_that("masked functions still work on R's own objects", {
  calls <- alist(
    atan2(1, 2), factorial(x = 4), cov(cars), cov(x = 1:3, y = c(2, 4, 9)), drop(matrix(1:3)),
    endsWith("ab", "b"), startsWith("ab", "b"), filter(1:5, rep(1, 2), sides = 1), lag(ts(1:3), -1),
    ifelse(c(a = TRUE, b = NA), 1, 2), intersect(1:3, 2:4), union(y = 1:3, x = 2:4), ncol(cars),
    rank(c(2, 2, 1), ties.method = "min"), sample(5), sample(size = 2, x = 1:9), var(cars),
    sd(c(1, NA, 3), na.rm = TRUE), substr("abc", 2, 3), factor("a") %in% "a", NULL %in% 1,
    `colnames<-`(matrix(1), "a"), summary(cars), subset(cars, speed > 24), head(1:9, -2),
    transform(head(cars), fast = speed > 5), window(ts(1:5), 2), merge(head(cars), head(cars)),
    read.table(pipe("echo a")), sapply(cars, sd),
    do.call(var, list(1:4)), tapply(cars$dist, cars$speed > 9, sd)
  )
  without_sparkr <- parent.env(as.environment("package:SparkR"))
  seeded <- function(call, env) {
    set.seed(1)
    eval(call, env)
  }
  for (call in calls) expect_identical(seeded(call, globalenv()), seeded(call, without_sparkr))
  masked <- Filter(function(name) exists(name, without_sparkr), all_exports())
  tested <- vapply(calls, function(call) as.character(call[[1L]]), "")
  expect_identical(
    setdiff(masked, c(tested, "attach", "pipe", ls("package:testthat"))),
    character()
  )

  settings <- list(attached_value = 1)
  attach(settings)
  expect_identical(attached_value, 1)
  detach(settings)
})

test_that("what is unsupported says so, by name", {
  for (name in unlist(asNamespace("embr.sparkr")$unsupported)) {
    expect_error(get(name)(people()), paste0(name, "() is unsupported"), fixed = TRUE)
  }
  expect_error(glm(score ~ id, data = people()), "unsupported")
})

test_that("an argument that nothing takes is an error", {
  expect_error(head(people(), m = 2), "unused argument: m")
  expect_error(merge(people(), people(), on = "id"), "unused argument: on")
})
