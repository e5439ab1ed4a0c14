# The application whose event log is kept: a cache, a shuffle, an R stage that prints, a failure.
library(SparkR)
sparkR.session(appName = "jobs")
speeds <- cache(createDataFrame(cars))
setJobDescription("count the cars")
count(speeds)

setJobDescription("apply to groups")
rows <- gapplyCollect(speeds, list(speeds$speed > 15), function(key, group) {
  cat("a group of", nrow(group), "cars\n")
  data.frame(n = nrow(group))
})

setJobDescription("fail")
try(spark.lapply(1L, function(i) stop("no such car")), silent = TRUE)
