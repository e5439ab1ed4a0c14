# `bs` is not imported, so it is found only on the search path.
basis <- function() dim(bs(1:10, df = 4L))

fit <- function() stats::lm(dist ~ speed, datasets::cars)

awkward <- function() {
  c(0.1 + 0.2, 1 / 3, -200 / 3, 1.23456789e-3, 1e-7 / 3, 123456789.123456, 3e9 + 0.123456, 1e21)
}

gaps <- function() {
  rows <- data.frame(number = c(1, NA, Inf), text = c("a", NA, "b"), flag = NA)
  c(rows, list(rows = rows, level = factor(NA), day = as.Date(NA), grid = matrix(c(1L, NA), 1L)))
}
