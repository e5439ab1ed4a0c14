\name{embr-parallel}
\alias{registerDoSpark}
\alias{spark_future}
\alias{spark_cluster}
\title{Back Ends for foreach, future and parallel}
\description{
  These run code that was not written for Spark on the cluster. Without a connection they use the
  session of SparkR or the newest connection, or else start an application.
}
\section{Functions}{
  \describe{
    \item{\code{registerDoSpark(spark_conn = NULL, parallelism = NULL, nocompile = FALSE)}}{
      Makes \code{\%dopar\%} run on the cluster, in at most \code{parallelism} processes at a time.
      \code{nocompile} changes nothing.
    }
    \item{\code{spark_future(sc = NULL, workers = NULL)}}{
      The strategy for \code{future::plan(spark_future, sc = sc)}. At most \code{workers} futures
      run at a time; the default is the number of slots.
    }
    \item{\code{spark_cluster(sc = NULL, nodes = NULL)}}{
      A cluster for \code{parLapply} and the other functions of \pkg{parallel}, with a node for each
      slot unless \code{nodes} says otherwise.
    }
  }
}
\examples{
\dontrun{
cl <- spark_cluster()
parallel::parSapply(cl, 1:4, sqrt)

future::plan(spark_future)
future::value(future::future(Sys.getpid()))
}
}
