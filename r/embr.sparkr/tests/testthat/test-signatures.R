# Functions that show one signature, and can be called in more ways.

test_that("completion offers SparkR's names of arguments", {
  expect_named(formals(read.df), c("path", "source", "schema", "na.strings", "..."))
  expect_named(formals(sql), c("sqlQuery", "..."))
  expect_named(formals(filter), c("x", "condition", "..."))
  expect_named(formals(sample), c("x", "withReplacement", "fraction", "seed", "..."))
  expect_named(formals(gapply), c("x", "cols", "func", "schema", "..."))
})

test_that("a masked function gets its arguments as they were written", {
  # The abbreviations also begin one of our parameters.
  calls <- alist(
    filter(1:5, c(1, 1), c = TRUE), filter(1:5, filter = 0.5, "recursive"),
    sample(1:9, s = 2), sample(1:3, 5, TRUE, 3:1), sample(replace = TRUE, 3, 5),
    lag(ts(1:3), default = 2), lag(k = 2, ts(1:3)), var(1:3, c(2, 4, 9)),
    var(c(1, NA, 3), NULL, TRUE), cov(cars, m = "spearman"), cov(1:3, 3:1, "everything", "kendall"),
    rank(ties.method = "max", c(2, 2)), read.table(pipe("echo a", e = "UTF-8")),
    lapply(list(1:5), filter, c(1, 1), sides = 1), Map(sample, 4:5, size = 2),
    (function(...) sample(...))(size = 2, 1:9), do.call(drop, list(quote(a)), quote = TRUE)
  )
  calls <- c(calls, str2lang("sample(1:3, , TRUE)"))
  seeded <- function(call, env) {
    set.seed(1)
    eval(call, env)
  }
  without_sparkr <- parent.env(as.environment("package:SparkR"))
  for (call in calls) expect_identical(seeded(call, globalenv()), seeded(call, without_sparkr))
})

test_that("an argument is evaluated once", {
  evaluations <- 0L
  counted <- function(value) {
    evaluations <<- evaluations + 1L
    value
  }
  sample(counted(1:3), counted(2))
  filter(counted(people()), counted("id > 1"))
  sql(counted("SELECT 1"))
  expect_identical(evaluations, 5L)
})

test_that("a context may come first, with or without names", {
  context <- sparkRSQL.init()
  expect_identical(count(sql(context, sqlQuery = "SELECT 1")), 1)
  expect_named(createDataFrame(context, data = cars, c("a", "b")), c("a", "b"))
  expect_named(do.call(createDataFrame, list(context, cars)), names(cars))
  paths <- replicate(2L, tempfile())
  for (path in paths) write.parquet(people(), path)
  expect_identical(count(parquetFile(context, paths[[1L]], paths[[2L]])), 8)
  setJobGroup(context, "group", description = "text")
  expect_identical(getLocalProperty("spark.jobGroup.id"), "group")
  clearJobGroup(context)
  expect_null(getLocalProperty("spark.jobGroup.id"))
  expect_invisible(clearCache(context))
  expect_invisible(clearCache())
})

test_that("the dots of a signature take nothing that would be passed over", {
  expect_error(sql("SELECT 1", limit = 2), "unused argument")
  expect_error(clearCache("people"), "unused argument")
  expect_error(filter(people(), "id > 1", "id < 3"), "unused argument")
  expect_error(gapply(people(), "team", identity, "id INT", 1), "unused argument")
})

test_that("aggregates keep their order, also one that is called x", {
  frame <- people()
  found <- agg(frame, low = min(frame$id), x = max(frame$id), n(frame$id))
  expect_named(found, c("low", "x", "count(id)"))
})

test_that("both forms of gapply, corr and cov take positions and names", {
  frame <- createDataFrame(data.frame(key = 1L, a = c(1, 2, 3), b = c(2, 4, 6)))
  groups <- groupBy(frame, "key")
  size <- function(key, rows) data.frame(n = nrow(rows))
  expect_identical(collect(gapply(groups, size, "n INT"))$n, 3L)
  expect_identical(collect(gapply(groups, func = size, "n INT"))$n, 3L)
  expect_identical(collect(gapply(frame, size, "n INT", cols = "key"))$n, 3L)
  expect_equal(cov(frame, colName2 = "b", "a"), 2)
  expect_equal(corr(frame, "a", "b", "pearson"), 1)
  found <- agg(frame, corr(frame$a, col2 = frame$b), cov("a", "b"), cov(frame$a, col2 = frame$b))
  expect_equal(unlist(collect(found), use.names = FALSE), c(1, 2, 2))
})

test_that("attach names its entry as R does", {
  path <- tempfile()
  save(people_rows, file = path)
  expect_identical(attr(attach(path, warn.conflicts = FALSE), "name"), paste0("file:", path))
  detach()
  frame <- people()
  expect_identical(attr(attach(frame, warn.conflicts = FALSE), "name"), "frame")
  detach()
})
