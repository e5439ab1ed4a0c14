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

local({
  for (reason in names(unsupported)) {
    for (name in unsupported[[reason]]) {
      message <- sprintf("%s() is unsupported: %s", name, reason)
      assign(name, eval(bquote(function(...) fail(.(message))), topenv()), topenv())
    }
  }
})
