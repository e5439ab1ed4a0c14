\name{embr-reexports}
\alias{\%>\%}
\alias{collect}
\alias{copy_to}
\alias{distinct}
\alias{filter}
\alias{full_join}
\alias{inner_join}
\alias{left_join}
\alias{mutate}
\alias{right_join}
\alias{select}
\title{Functions of dplyr}
\description{
  These are the functions of \pkg{dplyr} with the same names.
}
\keyword{internal}
