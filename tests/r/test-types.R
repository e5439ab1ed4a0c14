all_types <- function() {
  rows <- data.frame(
    l = c(TRUE, FALSE, NA), i = c(.Machine$integer.max, 0L, NA), d = c(5e-324, -Inf, NA),
    s = c("NA", "", NA), day = as.Date(c("1970-01-01", "1500-03-01", NA)),
    time = .POSIXct(c(0, -1.25, NA))
  )
  rows$bytes <- list(as.raw(0:2), raw(), NULL)
  rows
}

expect_same_rows <- function(found, expected) {
  plain <- function(rows) lapply(rows, function(x) `attr<-`(x, "tzone", NULL))
  expect_true(identical(plain(found), plain(expected)))
}

test_that("every type and its NA is the same on every path", {
  rows <- all_types()[1:6]
  frame <- createDataFrame(rows, numPartitions = 2)
  expect_same_rows(collect(frame), rows)
  expect_same_rows(dapplyCollect(frame, identity), rows)
  expect_same_rows(collect(dapply(frame, identity, schema(frame))), rows)
  expect_same_rows(gapplyCollect(frame, lit(1L), function(key, x) x), rows)
})

test_that("raw vectors and lists survive", {
  rows <- data.frame(id = 1:2)
  rows$bytes <- list(as.raw(0:2), raw())
  rows$items <- list(list(1.5, 2.5), list())
  frame <- createDataFrame(rows)
  expect_identical(vapply(dtypes(frame), `[[`, "", 2L), c("int", "binary", "array<double>"))
  expect_identical(collect(dapply(frame, identity, schema(frame))), rows)
})

test_that("a column of only NA keeps its type inside the function", {
  frame <- createDataFrame(all_types()[3L, 1:6])
  classes <- function(x) data.frame(class = vapply(unname(x), function(v) class(v)[[1]], ""))
  expect_identical(
    dapplyCollect(frame, classes)$class,
    c("logical", "integer", "numeric", "character", "Date", "POSIXct")
  )
})

test_that("keys have their class, and NA is a group", {
  frame <- createDataFrame(all_types()[1:6])
  found <- gapplyCollect(frame, "day", function(key, x) data.frame(day = key[[1]]))
  expect_identical(sort(found$day, na.last = TRUE), all_types()$day[c(2, 1, 3)])
})

test_that("text in any encoding comes out as UTF-8, and factors as text", {
  latin <- iconv("caf\u00e9", "UTF-8", "latin1")
  frame <- createDataFrame(data.frame(s = c(latin, "\U0001F600"), f = factor(c(latin, NA))))
  found <- dapplyCollect(frame, function(x) cbind(x, n = nchar(x$s)))
  expect_identical(lapply(found$s, charToRaw), lapply(c("caf\u00e9", "\U0001F600"), charToRaw))
  expect_identical(found$f, c("caf\u00e9", NA))
  expect_identical(found$n, c(4L, 1L))
})

test_that("dates and instants do not shift with the time zone", {
  old <- Sys.getenv("TZ", NA)
  on.exit(if (is.na(old)) Sys.unsetenv("TZ") else Sys.setenv(TZ = old))
  for (zone in c("Pacific/Kiritimati", "America/Los_Angeles")) {
    Sys.setenv(TZ = zone)
    rows <- data.frame(day = as.Date("2021-03-14"), time = as.POSIXct("2021-03-14 12:00:00"))
    shown <- function(x) data.frame(day = format(x$day), time = format(x$time))
    expect_identical(dapplyCollect(createDataFrame(rows), shown), shown(rows))
    expect_same_rows(collect(createDataFrame(rows)), rows)
  }
})

test_that("a bigint beyond 2^53 warns by column", {
  frame <- sql("SELECT 9007199254740992L AS safe, 9007199254740993L AS huge")
  expect_identical(collect(select(frame, "safe"))$safe, 2^53)
  expect_warning(collect(frame), "huge")
  expect_warning(dapplyCollect(frame, identity), "huge")
})

test_that("data larger than a message goes up, through a function and down", {
  rows <- data.frame(id = 1:40, text = strrep(c("a", "b"), 1e6 + 1:40))
  frame <- createDataFrame(rows)
  expect_true(identical(collect(frame), rows))
  expect_true(identical(collect(gapply(frame, lit(1L), function(key, x) x, schema(frame))), rows))
})

test_that("row names are automatic, also where repeated strings travel packed", {
  frame <- createDataFrame(data.frame(text = rep("a", 5000)))
  expect_identical(.row_names_info(collect(frame)), -5000L)
  expect_identical(
    dapplyCollect(frame, function(rows) data.frame(n = .row_names_info(rows)))$n,
    -5000L
  )
})

test_that("repeated strings reach each of many groups as they were", {
  rows <- data.frame(k = rep(1:400, each = 63L), few = c("é", NA, "", "NA", "b", "c", "d"))
  rows$many <- as.character(seq_len(nrow(rows)))
  rows$other <- c("x", "y")
  is_whole <- function(key, group) {
    own <- rows[(key[[1L]] - 1L) * 63L + 1:63, ]
    data.frame(same = identical(group, `row.names<-`(own, NULL)))
  }
  same <- collect(gapply(createDataFrame(rows), "k", is_whole, "same BOOLEAN"))$same
  expect_identical(same, rep(TRUE, 400L))
})

test_that("a function may return a matrix", {
  frame <- createDataFrame(data.frame(k = c(1L, 1L, 2L), v = c(2, 4, 8)))
  ends <- function(key, rows) cbind(k = key[[1]], v = range(rows$v))
  expected <- cbind(k = c(1, 1, 2, 2), v = c(2, 4, 8, 8))
  sorted <- function(rows) rows[order(rows[, "k"]), ]
  found <- collect(gapply(frame, "k", ends, "k DOUBLE, v DOUBLE"))
  expect_identical(unname(as.matrix(sorted(found))), unname(expected))
  expect_identical(sorted(gapplyCollect(frame, "k", ends)), expected)
  expect_identical(count(dapply(frame, function(rows) matrix(0, 0, 2), "a INT, b INT")), 0)
  expect_error(collect(dapply(frame, as.matrix, "k INT")), "1 columns.*gave 2")
})
