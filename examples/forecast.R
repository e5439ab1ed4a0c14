# Forecasts a year of home sales for each of 46 Texas cities, one R call for each city.
#
#   embr submit examples/forecast.R [PLOT.png [TABLE]]
#
# The data is ggplot2::txhousing, from the TAMU real estate center. Needs forecast and ggplot2.
# TABLE names a table of the catalog with the same columns, which is then read instead.
library(SparkR)

arguments <- commandArgs(trailingOnly = TRUE)
plot_file <- c(arguments, "forecast.png")[[1]]
horizon <- 12
sparkR.session(appName = "forecast")

if (length(arguments) > 1) {
  housing <- tableToDF(arguments[[2]])
} else {
  # Workers read this file, so on several machines TMPDIR must be a folder that they share.
  csv_file <- tempfile(fileext = ".csv")
  write.csv(ggplot2::txhousing, csv_file, row.names = FALSE)
  housing <- read.df(paste0("file:", csv_file), "csv", header = TRUE, inferSchema = TRUE)
}
createOrReplaceTempView(housing, "housing")

# A gap takes the last known value, and the months before a city's first report are left out.
history <- sql("
  SELECT * FROM (
    SELECT city,
           CAST(concat(year, '-', month, '-01') AS DATE) AS month,
           last(sales, true) OVER (PARTITION BY city ORDER BY year, month) AS sales
    FROM housing
  )
  WHERE sales IS NOT NULL
")

forecast_city <- function(key, rows) {
  series <- ts(rows$sales[order(rows$month)], frequency = 12)
  data.frame(
    city = key[[1]],
    month = seq(max(rows$month), by = "month", length.out = horizon + 1)[-1],
    stl = as.numeric(forecast::stlf(series, h = horizon)$mean),
    holt = as.numeric(forecast::holt(series, h = horizon)$mean)
  )
}

schema <- "city STRING, month DATE, stl DOUBLE, holt DOUBLE"
forecasts <- collect(arrange(gapply(history, "city", forecast_city, schema), "city", "month"))
cities <- c("Austin", "Dallas", "Houston", "Tyler")
recent <- collect(filter(history, history$city %in% cities & history$month >= "2010-01-01"))
sparkR.session.stop()

cat(sprintf("%d forecasts for %d cities\n", nrow(forecasts), length(unique(forecasts$city))))
print(head(forecasts[forecasts$city %in% cities, ], 2 * horizon), row.names = FALSE)

png(plot_file, width = 1000, height = 700)
par(mfrow = c(2, 2))
for (city in cities) {
  past <- recent[recent$city == city, ]
  past <- past[order(past$month), ]
  future <- forecasts[forecasts$city == city, ]
  plot(
    past$month, past$sales,
    type = "l", main = city, xlab = "", ylab = "Homes sold",
    xlim = range(past$month, future$month), ylim = range(past$sales, future$stl, future$holt)
  )
  lines(future$month, future$stl, col = "firebrick", lwd = 2)
  lines(future$month, future$holt, col = "steelblue", lwd = 2, lty = 2)
  legend("topleft", c("STL", "Holt"), col = c("firebrick", "steelblue"), lty = 1:2, bty = "n")
}
invisible(dev.off())
cat("The plot is in", plot_file, "\n")
