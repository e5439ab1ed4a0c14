#' The SparkR interface on embr
#'
#' This package has the functions of SparkR 3.5, and runs them on an embr cluster or on this
#' machine's cores, without a JVM. Under `embr submit` and `embr shell`, and after
#' `embr install-r --aliases`, `library(SparkR)` loads it.
#'
#' @section Where to start:
#' * [sparkR.session()] starts a session.
#' * [createDataFrame()], [read.df()] and [sql()] make a SparkDataFrame, which is a table that the
#'   workers compute in parallel.
#' * [select()], [filter()], [withColumn()], [arrange()], [join()], [groupBy()] and [agg()] make new
#'   frames from others. They take [Column]s, which describe what to compute for each row.
#' * [dapply()], [gapply()] and [spark.lapply()] run your own R functions on the workers.
#' * [collect()], [showDF()] and [write.df()] compute a frame, and deliver its rows.
#'
#' A frame holds R's `NA` as null, which is SQL's missing value. Functions that mask one of R's own,
#' such as `filter()` and `sd()`, pass ordinary R objects on to that one.
#'
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' heavy <- filter(df, df$wt > 3)
#' collect(agg(groupBy(heavy, "cyl"), mpg = avg(heavy$mpg)))
#' sparkR.session.stop()
#' @aliases embr.sparkr embr.sparkr-package SparkR
#' @importFrom methods Ops new setClass setMethod show
#' @importFrom stats alias na.omit window
#' @importFrom utils .DollarNames head str
#' @exportClass Column GroupedData SparkDataFrame WindowSpec
"_PACKAGE"
