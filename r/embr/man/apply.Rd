\name{embr-apply}
\alias{spark_apply}
\alias{failed_groups}
\title{R Functions on the Workers}
\description{
  Calls a function once for each partition or whole group, with the globals and packages that it
  uses.
}
\section{Functions}{
  \describe{
    \item{\code{spark_apply(x, f, columns = NULL, memory = TRUE, group_by = NULL, packages = NULL, context = NULL, name = NULL, ...)}}{
      \code{f} is a function or a formula such as \code{~ .x * 2}. It gets the rows as a tibble, then
      \code{context} if there is one, then the group's keys, as far as it has arguments. The keys
      are put before its result, unless \code{columns} places them. \code{columns} has the result's names, or its types by name;
      without types they are found from all results. Workers use their own packages, so
      \code{packages} is not needed.
    }
    \item{\code{failed_groups(sc = NULL)}}{
      With the setting \code{embr.r.onError = "skip"}, the groups that actions have left out: a
      data.frame with the columns \code{group}, \code{message}, \code{worker}, \code{stack} and
      \code{action}. Without \code{sc} it is for the session of SparkR.
    }
  }
}
