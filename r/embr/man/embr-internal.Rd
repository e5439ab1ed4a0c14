\name{embr-internal}
\alias{driver_request}
\alias{frame_apply}
\alias{frame_apply_collect}
\alias{frame_collect}
\alias{frame_read}
\alias{frame_request}
\alias{frame_resolve}
\alias{frame_sql}
\alias{frame_upload}
\alias{frame_write}
\alias{list_apply}
\alias{session_active}
\alias{session_settings}
\alias{session_start}
\alias{session_stop}
\title{The Layer Below embr's Interfaces}
\description{
  These functions are exported for \pkg{embr.sparkr}, and change along with it.
  Scripts should use that package.
}
\keyword{internal}
