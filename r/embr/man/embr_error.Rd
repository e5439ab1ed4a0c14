\name{embr_error}
\alias{embr_error}
\alias{embr_r_error}
\title{Errors From embr}
\description{
  Every error that embr raises has the class \code{embr_error}.

  An error in your function on a worker also has the class \code{embr_r_error},
  and keeps its own classes and its atomic fields, so \code{tryCatch} handlers
  for them work as they do without a cluster. Its message is the original one,
  followed by where it happened.
}
\section{Fields of a failed job's error}{
  \describe{
    \item{\code{cause}}{The original message alone.}
    \item{\code{key}}{The group or element, such as \code{"group city = Austin"}.}
    \item{\code{worker}}{The worker's host and port.}
    \item{\code{stack}}{The calls from your function down to the error, as text.}
  }
}
