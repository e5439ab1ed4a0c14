\name{sparkr-apply}
\alias{dapply}
\alias{gapply}
\alias{dapplyCollect}
\alias{gapplyCollect}
\alias{spark.lapply}
\alias{pipe}
\title{R Functions on the Workers}
\description{
  The function takes along the globals, helpers and packages that it uses, as they are at this
  call. Results are matched to the schema by position; \code{NULL} and a frame without rows add
  nothing. See \code{\link[embr]{embr_error}} for errors.
}
\section{Functions}{
  \describe{
    \item{\code{dapply(x, func, schema)}}{
      Calls \code{func(rows)} on each whole partition that has rows.
    }
    \item{\code{gapply(x, ...)}}{
      \code{gapply(x, cols, func, schema)} or \code{gapply(groups, func, schema)} calls
      \code{func(key, rows)} on each whole group. The key is an unnamed list, and the rows keep
      their order.
    }
    \item{\code{dapplyCollect(x, func)},
          \code{gapplyCollect(x, ...)}}{
      The same without a schema. They bind the results into a local data.frame, with their own
      names and classes. Matrices are bound into a matrix.
    }
    \item{\code{spark.lapply(list, func)}}{
      \code{lapply} on the workers.
    }
    \item{\code{pipe(x, command, files = character(), env = list())}}{
      Streams each partition of a frame with one column, as lines, through a program, and gives
      the lines that it prints in the column \code{value}. \code{command} is the program and then
      its arguments, and no shell is involved. \code{files} are put in its working folder. An R
      function as \code{command} is called on each line in the workers' warm R processes. For
      anything but a frame, this is R's own \code{pipe}.
    }
  }
}
