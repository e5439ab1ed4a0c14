test_that("lines go through a program or a function", {
  lines <- createDataFrame(data.frame(text = c("b \u00e9", "a", "")), numPartitions = 2)
  expect_identical(collect(pipe(lines, c("tr", "ab", "xy")))$value, c("y \u00e9", "x", ""))
  greet <- pipe(limit(lines, 1), c("printenv", "WORD"), env = list(WORD = "hi"))
  expect_identical(collect(greet)$value, "hi")
  split_words <- function(line) strsplit(line, " ")[[1]]
  expect_identical(collect(pipe(lines, split_words))$value, c("b", "\u00e9", "a"))
  expect_error(pipe(createDataFrame(cars), "cat"), "one column")
})
