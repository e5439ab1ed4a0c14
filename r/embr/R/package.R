#' Work with large data from R, on an embr cluster
#'
#' @description
#' embr is a small Spark that needs no JVM. This package connects R to it with the functions of
#' sparklyr, so that you can query large tables with dplyr or SQL, and run your own R functions on
#' many cores or machines. The package embr.sparkr offers the functions of SparkR instead.
#'
#' @section Words that these pages use:
#' - A *connection* belongs to one *application*, which is your share of the cluster.
#' - A *worker* is a process that does the work. In local mode it runs on this machine.
#' - A *table*, of class `tbl_spark`, stands for a query. Its rows stay on the workers, and are
#'   computed when you print, collect, cache or write it. Each such run is a *job*.
#' - A *partition* is a piece of a table, and a *task* is the work on one partition.
#'
#' @section Where to start:
#' | To | See |
#' |---|---|
#' | Connect | [spark_connect()], [spark_config()] |
#' | Get data in | [sdf_copy_to()], [spark_read_csv()], [spark_read_jdbc()] |
#' | Query it | [dplyr's verbs][embr-dplyr], [tidyr's][pivot_longer], [sdf_sql()], [DBI][embr()] |
#' | Run R on each group | [spark_apply()], [embr_error] |
#' | Get results out | [sdf_collect()], [spark_write_csv()], [spark_write_table()] |
#' | Spread other R code | [registerDoSpark()], [spark_future()], [spark_cluster()] |
#' | Learn what is missing | [unsupported] |
#'
#' @aliases embr-package sparklyr NULL
#' @keywords package
#' @importFrom stats na.fail na.omit
#' @importFrom utils head tail
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' cars <- copy_to(sc, mtcars)
#' cars %>% dplyr::group_by(cyl) %>% dplyr::summarise(mpg = mean(mpg, na.rm = TRUE))
#' spark_disconnect(sc)
"_PACKAGE"
