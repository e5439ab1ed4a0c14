\name{embr-reexports}
\alias{\%>\%}
\alias{collect}
\alias{copy_to}
\alias{db_drop_table}
\alias{distinct}
\alias{filter}
\alias{full_join}
\alias{inner_join}
\alias{left_join}
\alias{mutate}
\alias{right_join}
\alias{select}
\alias{fill}
\alias{pivot_longer}
\alias{pivot_wider}
\alias{separate}
\alias{unite}
\title{Functions of dplyr and tidyr}
\description{
  These are the functions of \pkg{dplyr} and \pkg{tidyr} with the same names.
}
\keyword{internal}
