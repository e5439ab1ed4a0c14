# The help for the functions in unsupported.R. roxygen.R says which of them go on which page.

#' Unsupported functions
#'
#' @description
#' Every function of sparklyr exists in embr, so that a script or package which names one can be
#' loaded. Those that embr lacks raise an error that says why. Most need
#' [a JVM][unsupported-jvm], [streams][unsupported-streams] or MLlib, with its
#' [models][unsupported-models], [features][unsupported-features],
#' [predictions][unsupported-predictions], [evaluation][unsupported-evaluation] and
#' [pipelines][unsupported-pipelines]. This page has the rest.
#'
#' - The functions with `avro` or `delta` in their names read and write those formats. Use
#'   [Parquet][spark_read_parquet()] instead.
#' - `spark_read_image()` decodes images. Read their bytes with [spark_read_binary()], and decode
#'   them in [spark_apply()].
#' - The `livy_` functions, `spark_config_kubernetes()`, `spark_connect_method()`,
#'   `spark_integ_test_skip()` and `connection_spark_shinyapp()` serve other ways to reach a Spark.
#'   [spark_connect()] reaches embr's own master.
#' - `spark_install_dir()`, `spark_install_tar()` and `spark_uninstall()` manage copies of Spark,
#'   of which embr needs none.
#' - `spark_apply_bundle()` and `worker_spark_apply_unbundle()` carry R packages to the workers.
#'   embr sends the packages that a worker needs by itself.
#' - `arrow_enabled_object()` tells whether the package arrow moves an object. embr moves all data
#'   without that package.
#'
#' @name unsupported
#' @eval unsupported_tags("other")
#' @keywords misc
#' @examples
#' try(spark_read_delta(sc, "sales"))
NULL

#' Unsupported: calls into the JVM
#'
#' In sparklyr, `invoke()` and its relatives call methods of Java objects, functions such as
#' `spark_session()` and `spark_dataframe()` give those objects, and the rest compile Scala or
#' manage JARs. embr has no JVM. Much of what scripts do this way is in [sdf_sql()],
#' [spark_session_config()] or one of the `sdf_` functions.
#'
#' @name unsupported-jvm
#' @eval unsupported_tags("jvm")
#' @keywords misc
#' @examples
#' try(invoke(cars, "count"))
NULL

#' Unsupported: streams
#'
#' In sparklyr, the `stream_read_` functions make a table that keeps growing, the `stream_write_`
#' functions keep writing its results, and the rest watch or steer such a query. This package has no
#' structured streaming. Read what has arrived so far with [spark_read_csv()] or its relatives, and
#' write with `mode = "append"`.
#'
#' @name unsupported-streams
#' @eval unsupported_tags("streams")
#' @keywords misc
#' @examples
#' try(stream_read_csv(sc, "arrivals"))
NULL

#' Unsupported: MLlib's models
#'
#' In sparklyr, these fit a model or a statistic of Spark's library MLlib, or give a part of such a
#' model. embr has no MLlib. Fit R's own models to each group with [spark_apply()], or to a sample
#' from [sdf_sample()].
#'
#' @name unsupported-models
#' @eval unsupported_tags("models")
#' @keywords misc
#' @examples
#' try(ml_linear_regression(cars, mpg ~ wt))
NULL

#' Unsupported: MLlib's features
#'
#' In sparklyr, each of these prepares columns for a model, for example by scaling numbers, coding
#' categories or splitting text into words. embr has no MLlib. Many such steps are one `mutate()`,
#' as in `mutate(cars, is_heavy = wt > 3)`, and [spark_apply()] can run any other in R.
#'
#' @name unsupported-features
#' @eval unsupported_tags("features")
#' @keywords misc
#' @examples
#' try(ft_binarizer(cars, "wt", "is_heavy", threshold = 3))
NULL

#' Unsupported: applying MLlib's models
#'
#' In sparklyr, these run a model or a pipeline of MLlib on a table, to fit it, to predict or to
#' find similar rows. embr has no MLlib. To apply a model of R's to a large table, call [predict()]
#' inside [spark_apply()], which takes the model along.
#'
#' @name unsupported-predictions
#' @eval unsupported_tags("predictions")
#' @keywords misc
#' @examples
#' try(ml_predict(model, cars))
NULL

#' Unsupported: evaluating and tuning MLlib's models
#'
#' In sparklyr, these measure how well a model of MLlib fits, or search for its best parameters.
#' embr has no MLlib. Compute a measure from predictions with dplyr's `summarise()`, and try
#' parameters in parallel with [registerDoSpark()] or [spark_future()].
#'
#' @name unsupported-evaluation
#' @eval unsupported_tags("evaluation")
#' @keywords misc
#' @examples
#' try(ml_evaluate(model, cars))
NULL

#' Unsupported: MLlib's pipelines
#'
#' In sparklyr, these chain steps of MLlib into a pipeline, inspect, save or load one, or let a
#' package define a new kind of step. embr has no MLlib. An R function that takes a table and gives
#' a table does the work of a pipeline, and [saveRDS()] keeps a model of R's.
#'
#' @name unsupported-pipelines
#' @eval unsupported_tags("pipelines")
#' @keywords misc
#' @examples
#' try(ml_pipeline(sc))
NULL
