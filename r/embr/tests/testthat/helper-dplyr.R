# Before 1.1, dplyr sorts text as the locale does.
Sys.setlocale("LC_COLLATE", "C")

# Counts are bigints, which arrive as doubles.
comparable <- function(table) {
  plain <- function(x) if (is.numeric(x) || inherits(x, "POSIXct")) as.double(x) else x
  c(lapply(collect(table), plain), list(.groups = group_vars(table)))
}

# The same columns, groups and rows, in the same order.
expect_like_local <- function(remote, local, ...) {
  expect_equal(comparable(remote), comparable(local), tolerance = 1e-12, ...)
}

awkward_text <- c(
  "O'Neil", "ONeil", "a\\b", "\\", "\\'", "' OR '1'='1", "\\' OR 1=1 --", "''", "\"", "`", "",
  " ", "${spark.master}", "{x}", "%s", "50%_", "a.b", "two\nlines", "-- c", "/* c", "?", ":name",
  "NULL", "x DESC", "over", "\\u0041", "\u00e9t\u00e9", "\u4e2d\u6587", "$1"
)
