# The suite runs under `embr submit`, with SparkR attached and a session open.

people_rows <- data.frame(
  id = 1:4, name = c("Ann", "bo b", " Cy ", NA), team = c("x", "x", "y", "y"),
  score = c(0.25, -2.5, NA, 9), born = as.Date(c("2000-01-31", "1999-12-01", NA, "2020-02-29"))
)

people <- function() createDataFrame(people_rows)

printed <- function(code) capture.output(code)

# Everything that `library(SparkR)` makes available.
all_exports <- function() {
  grep("^\\.__", getNamespaceExports("embr.sparkr"), invert = TRUE, value = TRUE)
}
