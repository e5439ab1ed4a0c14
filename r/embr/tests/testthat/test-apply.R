cars <- copy_to(sc, mtcars, "cars", repartition = 3)

test_that("the function runs once for each partition or group, whatever is done afterwards", {
  for (arguments in list(
    list(),
    list(memory = FALSE),
    list(group_by = "cyl"),
    list(columns = c(n = "integer"))
  )) {
    tally <- tempfile()
    count_rows <- function(rows) {
      cat("call\n", file = tally, append = TRUE)
      data.frame(n = nrow(rows))
    }
    counts <- do.call(spark_apply, c(list(cars, count_rows), arguments))
    expect_identical(
      c(sum(pull(counts, n)), sdf_nrow(counts), length(readLines(tally))),
      c(32, 3, 3)
    )
  }
})

test_that("formulas, contexts, keys and names work as in sparklyr", {
  expect_identical(pull(spark_apply(sdf_len(sc, 3), ~ .x * 10)), c(10, 20, 30))
  expect_identical(pull(spark_apply(sdf_len(sc, 2), ~ .x + .y, context = 5L)), 6:7)
  sizes <- data.frame(cyl = c(4, 6, 8), result = c(11L, 7L, 14L))
  expect_identical(rows_of(arrange(spark_apply(cars, nrow, group_by = "cyl"), cyl)), sizes)
  slope <- function(rows, context, cyl) c(coef(lm(mpg ~ wt, rows))[[2]] * context + cyl)
  expected <- sapply(split(mtcars, mtcars$cyl), function(rows) slope(rows, 2, rows$cyl[[1]]))
  for (columns in list("slope", c(slope = "numeric"), c(cyl = "double", slope = "double"))) {
    found <- spark_apply(cars, slope, columns, group_by = "cyl", context = 2)
    expect_identical(pull(arrange(found, cyl), slope), unname(expected))
  }
  indices <- spark_apply(cars, function(rows, part) part, partition_index_param = "part")
  expect_identical(pull(indices), 0:2)
})

test_that("types come from all results, not from the first", {
  varied <- function(rows) {
    data.frame(
      number = if (rows$id == 1) 1L else 2.5, day = if (rows$id == 3) as.Date("2020-01-01") else NA,
      kind = factor(rows$id), list = I(list(seq_len(rows$id + 1)))
    )
  }
  found <- collect(arrange(spark_apply(sdf_len(sc, 3), varied, group_by = "id"), id))
  expect_identical(as.list(found), list(
    id = 1:3, number = c(1, 2.5, 2.5), day = as.Date(c(NA, NA, "2020-01-01")),
    kind = c("1", "2", "3"), list = list(1:2, 1:3, 1:4)
  ))
  mixed <- function(rows) data.frame(x = if (rows$id == 1) 1 else "a")
  expect_error(spark_apply(sdf_len(sc, 2), mixed, group_by = "id"), "'x' is both")
  expect_identical(pull(spark_apply(sdf_len(sc, 50000, 1), identity)), 1:50000)
})

test_that("R's error arrives with its group, and is in the log", {
  fail <- function(rows) if (rows$cyl[[1]] == 6) stop("no sixes") else 1
  expect_error(
    spark_apply(cars, fail, group_by = "cyl"),
    "no sixes.*cyl = 6",
    class = "embr_r_error"
  )
  expect_match(spark_log(sc, filter = "sixes")[[1]], "ERROR no sixes")
})

test_that("a key keeps its values wherever `columns` puts it", {
  bins <- copy_to(sc, data.frame(load = c(10, 20), bin = c(1, 2)), "bins")
  for (columns in list(c(load = "numeric", bin = "numeric"), c("load", "bin"))) {
    found <- spark_apply(bins, identity, columns, group_by = "bin")
    expect_identical(rows_of(arrange(found, bin)), rows_of(bins))
  }
})

test_that("the function gets a tibble, with arrays and structs as collect() gives them", {
  nested <- sdf_sql(sc, "SELECT array(1.5D, 2.5D) AS x, named_struct('a', array(1, 2)) AS y")
  expected <- collect(nested)
  found <- spark_apply(nested, function(rows) identical(rows, expected))
  expect_true(pull(found))
})

test_that("durations share a unit", {
  waits <- function(f) pull(arrange(spark_apply(sdf_len(sc, 2), f, group_by = "id"), id))
  seconds <- c(120, 7200)
  expect_identical(waits(~ data.frame(t = .POSIXct(seconds[.x$id]) - .POSIXct(0))), seconds)
  expect_identical(waits(~ data.frame(t = as.difftime(.x$id / 2, units = "days"))), c(0.5, 1))
})

test_that("a table or matrix within a result keeps its rows", {
  wide <- function(rows) {
    result <- data.frame(item = c("cup", "jug"))
    result$size <- data.frame(width = c(1, 2), height = c(10, 20))
    result$ends <- matrix(1:4, 2L)
    result$scaled <- matrix(c(0.5, 1))
    result
  }
  types <- c(item = "string", size = "struct<width:double,height:double>", ends = "array<int>")
  for (columns in list(NULL, c(types, scaled = "double"))) {
    expect_identical(as.list(collect(spark_apply(sdf_len(sc, 1), wide, columns))), list(
      item = c("cup", "jug"),
      size = list(list(width = 1, height = 10), list(width = 2, height = 20)),
      ends = list(c(1L, 3L), c(2L, 4L)),
      scaled = c(0.5, 1)
    ))
  }
})

test_that("settings under sparklyr.apply.env are variables, and a seed repeats the numbers", {
  spark_session_config(sc, "sparklyr.apply.env.VALLEY", "upper")
  expect_identical(pull(spark_apply(sdf_len(sc, 1), ~ Sys.getenv("VALLEY"))), "upper")
  draw <- function() {
    set.seed(1)
    sort(pull(spark_apply(cars, ~ runif(1), group_by = "cyl")))
  }
  expect_identical(draw(), unique(draw()))
})

test_that("a stack starts with the user's function, without embr's wrappers", {
  numbers <- sdf_len(sc, 2)
  fit <- function(rows, key) stop("no fit")
  error <- tryCatch(spark_apply(numbers, fit, group_by = "id"), error = identity)
  expect_identical(error$stack, c("fit(rows, key)", "stop(\"no fit\")"))
  expect_identical(conditionCall(error), quote(fit(rows, key)))
  error <- tryCatch(spark_apply(numbers, ~ stop("no"), c(id = "integer")), error = identity)
  expect_identical(error$stack, c("anonymous(...)", "stop(\"no\")"))
})
