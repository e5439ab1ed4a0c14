# The functions of MLlib, which embr lacks. Each says so.

#' MLlib's models for prediction, which are unsupported
#'
#' `spark.glm()` would fit a generalised linear model. Like every function on this page, it raises
#' an error, since embr has no MLlib. Fit models with R's own packages in [gapply()] or
#' [spark.lapply()] instead.
#'
#' @param data,formula,... SparkR's arguments, which are not used.
#' @return These functions never return. The error has the class `embr_error`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' try(spark.glm(df, mpg ~ wt))
#'
#' # This fits a model for each group on the workers instead.
#' gapplyCollect(df, "am", function(key, rows) {
#'   data.frame(am = key[[1]], slope = coef(glm(mpg ~ wt, data = rows))[["wt"]])
#' })
#' sparkR.session.stop()
#' @concept Unsupported functions
#' @export
spark.glm <- function(data, formula, ...) refuse("spark.glm")

#' @description `spark.lm()` would fit a linear regression.
#' @rdname spark.glm
#' @export
spark.lm <- function(data, formula, ...) refuse("spark.lm")

#' @description `spark.logit()` would fit a logistic regression.
#' @rdname spark.glm
#' @export
spark.logit <- function(data, formula, ...) refuse("spark.logit")

#' @description `spark.isoreg()` would fit a regression that only rises or only falls.
#' @rdname spark.glm
#' @export
spark.isoreg <- function(data, formula, ...) refuse("spark.isoreg")

#' @description `spark.survreg()` would fit a model of survival times.
#' @rdname spark.glm
#' @export
spark.survreg <- function(data, formula, ...) refuse("spark.survreg")

#' @description `spark.svmLinear()` would fit a linear support vector machine.
#' @rdname spark.glm
#' @export
spark.svmLinear <- function(data, formula, ...) refuse("spark.svmLinear")

#' @description `spark.naiveBayes()` would fit a naive Bayes classifier.
#' @rdname spark.glm
#' @export
spark.naiveBayes <- function(data, formula, ...) refuse("spark.naiveBayes")

#' @description `spark.mlp()` would fit a neural network that classifies.
#' @rdname spark.glm
#' @export
spark.mlp <- function(data, formula, ...) refuse("spark.mlp")

#' @description `spark.fmClassifier()` would fit a factorisation machine that classifies.
#' @rdname spark.glm
#' @export
spark.fmClassifier <- function(data, formula, ...) refuse("spark.fmClassifier")

#' @description `spark.fmRegressor()` would fit one that predicts a number.
#' @rdname spark.glm
#' @export
spark.fmRegressor <- function(data, formula, ...) refuse("spark.fmRegressor")

#' @description `spark.decisionTree()` would grow one decision tree.
#' @rdname spark.glm
#' @export
spark.decisionTree <- function(data, formula, ...) refuse("spark.decisionTree")

#' @description `spark.randomForest()` would grow a random forest.
#' @rdname spark.glm
#' @export
spark.randomForest <- function(data, formula, ...) refuse("spark.randomForest")

#' @description `spark.gbt()` would grow gradient-boosted trees.
#' @rdname spark.glm
#' @export
spark.gbt <- function(data, formula, ...) refuse("spark.gbt")

#' MLlib's clusters, patterns and tests, which are unsupported
#'
#' `spark.kmeans()` would find clusters by k-means. Like every function on this page, it raises an
#' error, since embr has no MLlib. Use R's own packages in [gapply()] or [spark.lapply()] instead.
#'
#' @param data,formula,object,newData,... SparkR's arguments, which are not used.
#' @return These functions never return. The error has the class `embr_error`.
#' @examples
#' sparkR.session()
#' try(spark.kmeans(createDataFrame(cars), ~ speed + dist, k = 2))
#' sparkR.session.stop()
#' @concept Unsupported functions
#' @export
spark.kmeans <- function(data, formula, ...) refuse("spark.kmeans")

#' @description `spark.bisectingKmeans()` would find clusters by splitting them in two, again and
#'   again.
#' @rdname spark.kmeans
#' @export
spark.bisectingKmeans <- function(data, formula, ...) refuse("spark.bisectingKmeans")

#' @description `spark.gaussianMixture()` would fit a mixture of normal distributions.
#' @rdname spark.kmeans
#' @export
spark.gaussianMixture <- function(data, formula, ...) refuse("spark.gaussianMixture")

#' @description `spark.assignClusters()` would find clusters among the nodes of a graph.
#' @rdname spark.kmeans
#' @export
spark.assignClusters <- function(data, ...) refuse("spark.assignClusters")

#' @description `spark.lda()` would find the topics of documents.
#' @rdname spark.kmeans
#' @export
spark.lda <- function(data, ...) refuse("spark.lda")

#' @description `spark.perplexity()` would measure how well those topics fit.
#' @rdname spark.kmeans
#' @export
spark.perplexity <- function(object, data, ...) refuse("spark.perplexity")

#' @description `spark.posterior()` would give each document's shares of the topics.
#' @rdname spark.kmeans
#' @export
spark.posterior <- function(object, newData, ...) refuse("spark.posterior")

#' @description `spark.als()` would fit a recommender to ratings.
#' @rdname spark.kmeans
#' @export
spark.als <- function(data, ...) refuse("spark.als")

#' @description `spark.fpGrowth()` would search for items that often occur together.
#' @rdname spark.kmeans
#' @export
spark.fpGrowth <- function(data, ...) refuse("spark.fpGrowth")

#' @description `spark.freqItemsets()` would list the sets of items that it found.
#' @rdname spark.kmeans
#' @export
spark.freqItemsets <- function(object, ...) refuse("spark.freqItemsets")

#' @description `spark.associationRules()` would list the rules that follow from them.
#' @rdname spark.kmeans
#' @export
spark.associationRules <- function(object, ...) refuse("spark.associationRules")

#' @description `spark.findFrequentSequentialPatterns()` would search for frequent sequences of
#'   items.
#' @rdname spark.kmeans
#' @export
spark.findFrequentSequentialPatterns <- function(data, ...) {
  refuse("spark.findFrequentSequentialPatterns")
}

#' @description `spark.kstest()` would run a Kolmogorov-Smirnov test.
#' @rdname spark.kmeans
#' @export
spark.kstest <- function(data, ...) refuse("spark.kstest")

#' Storing and printing MLlib's models, which is unsupported
#'
#' `read.ml()` would load a model that MLlib has saved. Like every function on this page, it raises
#' an error, since embr has no MLlib. [saveRDS()] stores a model that R has fitted.
#'
#' @param path,object,x,... SparkR's arguments, which are not used.
#' @return These functions never return. The error has the class `embr_error`.
#' @examples
#' try(read.ml("saved-model"))
#' @concept Unsupported functions
#' @export
read.ml <- function(path, ...) refuse("read.ml")

#' @description `write.ml()` would save such a model.
#' @rdname read.ml
#' @export
write.ml <- function(object, path, ...) refuse("write.ml")

#' @description The methods of `print()` would show the summary of a generalised linear model, a
#'   decision tree, a random forest, boosted trees or a Kolmogorov-Smirnov test.
#' @rdname read.ml
#' @export
#' @rawNamespace export(print.summary.GeneralizedLinearRegressionModel)
print.summary.GeneralizedLinearRegressionModel <- function(x, ...) {
  refuse("print.summary.GeneralizedLinearRegressionModel")
}

#' @rdname read.ml
#' @export
#' @rawNamespace export(print.summary.DecisionTreeClassificationModel)
print.summary.DecisionTreeClassificationModel <- function(x, ...) {
  refuse("print.summary.DecisionTreeClassificationModel")
}

#' @rdname read.ml
#' @export
#' @rawNamespace export(print.summary.DecisionTreeRegressionModel)
print.summary.DecisionTreeRegressionModel <- function(x, ...) {
  refuse("print.summary.DecisionTreeRegressionModel")
}

#' @rdname read.ml
#' @export
#' @rawNamespace export(print.summary.RandomForestClassificationModel)
print.summary.RandomForestClassificationModel <- function(x, ...) {
  refuse("print.summary.RandomForestClassificationModel")
}

#' @rdname read.ml
#' @export
#' @rawNamespace export(print.summary.RandomForestRegressionModel)
print.summary.RandomForestRegressionModel <- function(x, ...) {
  refuse("print.summary.RandomForestRegressionModel")
}

#' @rdname read.ml
#' @export
#' @rawNamespace export(print.summary.GBTClassificationModel)
print.summary.GBTClassificationModel <- function(x, ...) {
  refuse("print.summary.GBTClassificationModel")
}

#' @rdname read.ml
#' @export
#' @rawNamespace export(print.summary.GBTRegressionModel)
print.summary.GBTRegressionModel <- function(x, ...) refuse("print.summary.GBTRegressionModel")

#' @rdname read.ml
#' @export
#' @rawNamespace export(print.summary.KSTest)
print.summary.KSTest <- function(x, ...) refuse("print.summary.KSTest")
