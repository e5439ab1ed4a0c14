# The parts of SparkR that embr lacks. Each is a function that says so.

unsupported <- list(
  "embr has no MLlib; fit models with R's own packages in gapply() or spark.lapply()" = c(
    "read.ml", "spark.als", "spark.assignClusters", "spark.associationRules",
    "spark.bisectingKmeans", "spark.decisionTree", "spark.findFrequentSequentialPatterns",
    "spark.fmClassifier", "spark.fmRegressor", "spark.fpGrowth", "spark.freqItemsets",
    "spark.gaussianMixture", "spark.gbt", "spark.glm", "spark.isoreg", "spark.kmeans",
    "spark.kstest", "spark.lda", "spark.lm", "spark.logit", "spark.mlp", "spark.naiveBayes",
    "spark.perplexity", "spark.posterior", "spark.randomForest", "spark.survreg",
    "spark.svmLinear", "write.ml", "print.summary.DecisionTreeClassificationModel",
    "print.summary.DecisionTreeRegressionModel", "print.summary.GBTClassificationModel",
    "print.summary.GBTRegressionModel", "print.summary.GeneralizedLinearRegressionModel",
    "print.summary.KSTest", "print.summary.RandomForestClassificationModel",
    "print.summary.RandomForestRegressionModel"
  ),
  "embr has no structured streaming" = c(
    "awaitTermination", "isActive", "lastProgress", "queryName", "read.stream", "status",
    "stopQuery", "withWatermark", "write.stream"
  ),
  "embr has no JVM" = c(
    "print.jobj", "sparkR.callJMethod", "sparkR.callJStatic", "sparkR.newJObject",
    "structField.jobj", "structType.jobj"
  ),
  "embr has no Avro" = c("from_avro", "to_avro")
)

refuse <- function(name) {
  is_reason <- vapply(unsupported, is.element, NA, el = name)
  fail(name, "() is unsupported: ", names(unsupported)[is_reason])
}

#' Structured streaming, which is unsupported
#'
#' `read.stream()` would make a frame of a source that keeps growing. Like every function on this
#' page, it raises an error, since embr has no structured streaming.
#'
#' @param source,schema,outputMode,eventTime,delayThreshold,timeout,df,x,... SparkR's arguments,
#'   which are not used.
#' @return These functions never return. The error has the class `embr_error`.
#' @examples
#' try(read.stream("json", path = "incoming"))
#' @concept Unsupported functions
#' @export
read.stream <- function(source, schema, ...) refuse("read.stream")

#' @description `write.stream()` would start a query that writes such a frame.
#' @rdname read.stream
#' @export
write.stream <- function(df, source, outputMode, ...) refuse("write.stream")

#' @description `withWatermark()` would say how late a row may arrive.
#' @rdname read.stream
#' @export
withWatermark <- function(x, eventTime, delayThreshold, ...) refuse("withWatermark")

#' @description `awaitTermination()` would wait until such a query ends.
#' @rdname read.stream
#' @export
awaitTermination <- function(x, timeout, ...) refuse("awaitTermination")

#' @description `isActive()` would tell whether it still runs.
#' @rdname read.stream
#' @export
isActive <- function(x, ...) refuse("isActive")

#' @description `lastProgress()` would report on its latest batch.
#' @rdname read.stream
#' @export
lastProgress <- function(x, ...) refuse("lastProgress")

#' @description `queryName()` would give its name.
#' @rdname read.stream
#' @export
queryName <- function(x, ...) refuse("queryName")

#' @description `status()` would tell what it is doing.
#' @rdname read.stream
#' @export
status <- function(x, ...) refuse("status")

#' @description `stopQuery()` would stop it.
#' @rdname read.stream
#' @export
stopQuery <- function(x, ...) refuse("stopQuery")

#' Calls into Java, and Avro, which are unsupported
#'
#' `sparkR.callJMethod()` would call a method of a Java object. Like every function on this page, it
#' raises an error, since embr has neither a JVM nor Avro.
#'
#' @param x,methodName,jsonFormatSchema,... SparkR's arguments, which are not used.
#' @return These functions never return. The error has the class `embr_error`.
#' @examples
#' try(sparkR.callJStatic("java.lang.Math", "sqrt", 2))
#' @concept Unsupported functions
#' @export
sparkR.callJMethod <- function(x, methodName, ...) refuse("sparkR.callJMethod")

#' @description `sparkR.callJStatic()` would call a static method of a Java class.
#' @rdname sparkR.callJMethod
#' @export
sparkR.callJStatic <- function(x, methodName, ...) refuse("sparkR.callJStatic")

#' @description `sparkR.newJObject()` would make a Java object.
#' @rdname sparkR.callJMethod
#' @export
sparkR.newJObject <- function(x, ...) refuse("sparkR.newJObject")

#' @description `print.jobj()` would print one.
#' @rdname sparkR.callJMethod
#' @export
#' @rawNamespace export(print.jobj)
print.jobj <- function(x, ...) refuse("print.jobj")

#' @description `structField.jobj()` would make a field of a schema from a Java object.
#' @rdname sparkR.callJMethod
#' @export
structField.jobj <- function(x, ...) refuse("structField.jobj")

#' @description `structType.jobj()` would make a whole schema from one.
#' @rdname sparkR.callJMethod
#' @export
structType.jobj <- function(x, ...) refuse("structType.jobj")

#' @description `from_avro()` would read a column of bytes as Avro records.
#' @rdname sparkR.callJMethod
#' @export
from_avro <- function(x, jsonFormatSchema, ...) refuse("from_avro")

#' @description `to_avro()` would write a column as Avro records.
#' @rdname sparkR.callJMethod
#' @export
to_avro <- function(x, jsonFormatSchema, ...) refuse("to_avro")
