\name{sparkr-dates}
\alias{current_date}
\alias{current_timestamp}
\alias{to_date}
\alias{to_timestamp}
\alias{date_format}
\alias{make_date}
\alias{unix_timestamp}
\alias{from_unixtime}
\alias{timestamp_seconds}
\alias{year}
\alias{quarter}
\alias{month}
\alias{weekofyear}
\alias{dayofyear}
\alias{dayofmonth}
\alias{dayofweek}
\alias{hour}
\alias{minute}
\alias{second}
\alias{date_add}
\alias{date_sub}
\alias{add_months}
\alias{last_day}
\alias{next_day}
\alias{date_trunc}
\alias{datediff}
\alias{months_between}
\alias{from_utc_timestamp}
\alias{to_utc_timestamp}
\title{Date and Time Functions}
\description{
  Formats are Java patterns such as \code{yyyy-MM-dd HH:mm}, and times are read in
  \code{spark.sql.session.timeZone}. \code{trunc} and \code{window} also work on Columns.
}
\section{Functions}{
  \describe{
    \item{\code{current_date()},
          \code{current_timestamp()}}{
      The time at which the frame was made.
    }
    \item{\code{to_date(x, format = NULL)},
          \code{to_timestamp(x, format = NULL)},
          \code{date_format(y, x)},
          \code{make_date(x, y, z)}}{
      Parse, format and build.
    }
    \item{\code{unix_timestamp(x = NULL, format = NULL)},
          \code{from_unixtime(x, format = NULL)},
          \code{timestamp_seconds(x)}}{
      To and from seconds since 1970.
    }
    \item{\code{year(x)},
          \code{quarter(x)},
          \code{month(x)},
          \code{weekofyear(x)},
          \code{dayofyear(x)},
          \code{dayofmonth(x)},
          \code{dayofweek(x)},
          \code{hour(x)},
          \code{minute(x)},
          \code{second(x)}}{
      Parts. Sunday is day 1 of the week.
    }
    \item{\code{date_add(y, x)},
          \code{date_sub(y, x)},
          \code{add_months(y, x)},
          \code{last_day(x)},
          \code{next_day(y, x)},
          \code{date_trunc(format, x)}}{
      Move a date.
    }
    \item{\code{datediff(y, x)},
          \code{months_between(y, x, roundOff = NULL)}}{
      \code{y} minus \code{x}, in days or months. Months have 8 decimals, unless \code{roundOff} is
      \code{FALSE}.
    }
    \item{\code{from_utc_timestamp(y, x)},
          \code{to_utc_timestamp(y, x)}}{
      Shift between UTC and a zone.
    }
  }
}
