# Column functions on dates and times.

#' Add days or months to a date
#'
#' `date_add()` gives the date that is `x` days after the date `y`.
#'
#' @param y The dates to start from: a [Column] such as `df$day`, or the name of one. Timestamps,
#'   and strings such as `"2024-01-31"`, are read as dates.
#' @param x The number of days or months: one whole number, or a Column of integers. A negative
#'   number moves the other way.
#' @return A Column of dates, which is null where `y` or `x` is null.
#' @seealso [datediff()] counts the days between two dates.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(ordered = as.Date(c("2024-01-31", "2024-12-25"))))
#' showDF(mutate(
#'   df,
#'   due = date_add(df$ordered, 14),
#'   eve = date_sub(df$ordered, 1),
#'   renewal = add_months(df$ordered, 1)
#' ))
#' sparkR.session.stop()
#' @concept Date and time functions
#' @export
date_add <- function(y, x) invoke("date_add", as_column(y), whole(x))

#' @description `date_sub()` gives the date that is `x` days before `y`.
#' @rdname date_add
#' @export
date_sub <- function(y, x) invoke("date_sub", as_column(y), whole(x))

#' @description `add_months()` gives the date that is `x` months after `y`. If that month is too
#'   short for the day, the result is its last day.
#' @rdname date_add
#' @export
add_months <- function(y, x) invoke("add_months", as_column(y), whole(x))

#' Move a date to the start or end of a period
#'
#' `date_trunc()` gives the time at which the year, month, day or other unit that holds `x` began.
#' `trunc(x, "month")` does the same for units of a week or more, and gives a date.
#'
#' @param format The unit: `"year"`, `"quarter"`, `"month"`, `"week"`, `"day"`, `"hour"`, `"minute"`
#'   or `"second"`. Weeks start on Monday.
#' @param x A [Column] of dates or timestamps, or the name of one. For `next_day()`, a day of the
#'   week in English, such as `"Mon"` or `"Friday"`.
#' @param y A Column of dates, or the name of one.
#' @return A Column of timestamps from `date_trunc()`, and of dates from the others.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(day = as.Date("2024-02-14")))
#' showDF(mutate(
#'   df,
#'   start = date_trunc("month", df$day),
#'   end = last_day(df$day),
#'   monday = next_day(df$day, "Mon")
#' ))
#' sparkR.session.stop()
#' @concept Date and time functions
#' @export
date_trunc <- function(format, x) invoke("date_trunc", format, as_column(x))

#' @description `last_day()` gives the last day of the month that holds `x`.
#' @rdname date_trunc
#' @export
last_day <- function(x) invoke_on("last_day", x)

#' @description `next_day()` gives the first date after `y` that falls on the day of the week `x`.
#' @rdname date_trunc
#' @export
next_day <- function(y, x) invoke("next_day", as_column(y), x)

#' Count the days or months between two dates
#'
#' `datediff()` gives the number of days from `x` to `y`, which is negative if `y` is the earlier
#' one.
#'
#' @param y The end: a [Column] of dates or timestamps, or the name of one.
#' @param x The start: a Column, or one date.
#' @param roundOff Whether to round the months to 8 decimals, which is the default.
#' @return A Column of integers from `datediff()`, and of doubles from `months_between()`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(start = as.Date("2024-01-15"), end = as.Date("2024-03-15")))
#' showDF(mutate(df, days = datediff(df$end, df$start), months = months_between(df$end, df$start)))
#' sparkR.session.stop()
#' @concept Date and time functions
#' @export
datediff <- function(y, x) invoke("datediff", as_column(y), x)

#' @description `months_between()` gives the number of months from `x` to `y`. It is whole if both
#'   are the same day of their months, or both the last day. Otherwise the fraction counts a month
#'   as 31 days.
#' @rdname datediff
#' @export
months_between <- function(y, x, roundOff = NULL) {
  invoke_with("months_between", as_column(y), lit(x), roundOff)
}

#' Take a part of a date or time
#'
#' `year()` gives the year.
#'
#' A timestamp is read in the session's time zone, which is the setting
#' `spark.sql.session.timeZone`.
#'
#' @param x A [Column] of dates or timestamps, or the name of one.
#' @return A Column of integers.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(time = as.POSIXct("2024-02-14 09:30:00")))
#' showDF(select(df, year(df$time), month(df$time), dayofweek(df$time), hour(df$time)))
#' sparkR.session.stop()
#' @concept Date and time functions
#' @export
year <- function(x) invoke_on("year", x)

#' @description `quarter()` gives the quarter of the year, from 1 to 4.
#' @rdname year
#' @export
quarter <- function(x) invoke_on("quarter", x)

#' @description `month()` gives the month, from 1 to 12.
#' @rdname year
#' @export
month <- function(x) invoke_on("month", x)

#' @description `weekofyear()` gives the week of the year by ISO 8601, in which weeks start on
#'   Monday and week 1 holds the first Thursday.
#' @rdname year
#' @export
weekofyear <- function(x) invoke_on("weekofyear", x)

#' @description `dayofyear()` gives the day of the year, from 1 to 366.
#' @rdname year
#' @export
dayofyear <- function(x) invoke_on("dayofyear", x)

#' @description `dayofmonth()` gives the day of the month, from 1 to 31.
#' @rdname year
#' @export
dayofmonth <- function(x) invoke_on("dayofmonth", x)

#' @description `dayofweek()` gives the day of the week, from 1 for Sunday to 7 for Saturday.
#' @rdname year
#' @export
dayofweek <- function(x) invoke_on("dayofweek", x)

#' @description `hour()` gives the hour, from 0 to 23.
#' @rdname year
#' @export
hour <- function(x) invoke_on("hour", x)

#' @description `minute()` gives the minute, from 0 to 59.
#' @rdname year
#' @export
minute <- function(x) invoke_on("minute", x)

#' @description `second()` gives the whole seconds, from 0 to 59.
#' @rdname year
#' @export
second <- function(x) invoke_on("second", x)

#' Parse, format and build dates
#'
#' `to_date()` reads a string as a date, or takes the date of a timestamp. Text that does not fit
#' the format becomes null.
#'
#' A format is a Java pattern, and not one of R's: `yyyy` is the year, `MM` the month, `dd` the day,
#' `HH` the hour, `mm` the minute and `ss` the second. `MMM` and `EEE` are the short names of the
#' month and of the day of the week.
#'
#' @param x A [Column] to read, or the name of one. For `date_format()`, the format. For
#'   `make_date()`, the year, as a Column or one number.
#' @param format The format of the text. By default it must look like `2024-01-31` or `2024-01-31
#'   09:30:00`.
#' @param y A Column of dates or timestamps, or the name of one. For `make_date()`, the month, as a
#'   Column or one number.
#' @param z The day of the month, as a Column or one number.
#' @return A Column of dates from `to_date()` and `make_date()`, of timestamps from
#'   `to_timestamp()`, and of strings from `date_format()`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(text = c("31/01/2024", "soon")))
#' df$day <- to_date(df$text, "dd/MM/yyyy")
#' showDF(mutate(df, label = date_format(df$day, "EEE d MMM"), eve = make_date(2024, 12, 31)))
#' sparkR.session.stop()
#' @concept Date and time functions
#' @export
to_date <- function(x, format = NULL) invoke_with("to_date", as_column(x), format)

#' @description `to_timestamp()` reads a string as a date with a time of day, in the session's time
#'   zone.
#' @rdname to_date
#' @export
to_timestamp <- function(x, format = NULL) invoke_with("to_timestamp", as_column(x), format)

#' @description `date_format()` writes the date or timestamp `y` as text, in the format `x`.
#' @rdname to_date
#' @export
date_format <- function(y, x) invoke("date_format", as_column(y), x)

#' @description `make_date()` builds a date from the year `x`, the month `y` and the day `z`.
#' @rdname to_date
#' @export
make_date <- function(x, y, z) invoke("make_date", whole(x), whole(y), whole(z))

#' Today's date and the present time
#'
#' `current_date()` gives today's date in the session's time zone.
#'
#' Every row gets the same value, which is that of the moment when the frame was made.
#'
#' @return A [Column] of dates or of timestamps.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(id = 1L))
#' collect(mutate(df, today = current_date(), now = current_timestamp()))
#' sparkR.session.stop()
#' @concept Date and time functions
#' @export
current_date <- function() invoke("current_date")

#' @description `current_timestamp()` gives the present time.
#' @rdname current_date
#' @export
current_timestamp <- function() invoke("current_timestamp")

#' Convert to and from seconds since 1970
#'
#' `unix_timestamp()` gives the whole seconds from the start of 1970 in UTC to a time. Without `x`,
#' it takes the present time.
#'
#' @param x A [Column], or the name of one. It holds timestamps, dates or strings for
#'   `unix_timestamp()`, and seconds for the others.
#' @param format The format of the text, as in [to_date()]. The default is `"yyyy-MM-dd HH:mm:ss"`.
#' @return A Column of whole numbers from `unix_timestamp()`, of strings from `from_unixtime()`, and
#'   of timestamps from `timestamp_seconds()`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(text = "2024-02-14 09:30:00"))
#' df$seconds <- unix_timestamp(df$text)
#' showDF(mutate(df, later = from_unixtime(df$seconds + 3600, "HH:mm")))
#' sparkR.session.stop()
#' @concept Date and time functions
#' @export
unix_timestamp <- function(x = NULL, format = NULL) {
  invoke_with("unix_timestamp", if (!is.null(x)) as_column(x), format)
}

#' @description `from_unixtime()` writes such a number of seconds as text, in the session's time
#'   zone.
#' @rdname unix_timestamp
#' @export
from_unixtime <- function(x, format = NULL) invoke_with("from_unixtime", as_column(x), format)

#' @description `timestamp_seconds()` turns such a number into a timestamp.
#' @rdname unix_timestamp
#' @export
timestamp_seconds <- function(x) invoke_on("timestamp_seconds", x)

#' Shift times between UTC and a time zone
#'
#' `from_utc_timestamp()` takes the clock reading `y` as one in UTC, and gives what a clock in the
#' zone `x` shows at that moment.
#'
#' @param y A [Column] of timestamps, or the name of one.
#' @param x A time zone such as `"Asia/Tokyo"` or `"+02:00"`, as one string or a Column.
#' @return A Column of timestamps.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(utc = "2024-02-14 09:30:00"))
#' showDF(mutate(df, tokyo = from_utc_timestamp(df$utc, "Asia/Tokyo")))
#' sparkR.session.stop()
#' @concept Date and time functions
#' @export
from_utc_timestamp <- function(y, x) invoke("from_utc_timestamp", as_column(y), x)

#' @description `to_utc_timestamp()` takes the clock reading `y` as one in the zone `x`, and gives
#'   what a clock in UTC shows at that moment.
#' @rdname from_utc_timestamp
#' @export
to_utc_timestamp <- function(y, x) invoke("to_utc_timestamp", as_column(y), x)

#' Sort times into intervals
#'
#' `window()` gives the interval of a fixed length that a time falls in, as a key for [groupBy()].
#' If intervals overlap, a row counts in each one that holds its time.
#'
#' @param x A [Column] of timestamps.
#' @param windowDuration The length of an interval, such as `"10 minutes"` or `"1 day"`.
#' @param slideDuration The time from the start of one interval to that of the next. The default is
#'   their length.
#' @param startTime How far the intervals are shifted from the start of 1970 in UTC, such as `"15
#'   minutes"`.
#' @param ... Any further argument is an error.
#' @return A Column called `window`, of structs with the fields `start` and `end`. The end is not
#'   part of the interval.
#' @seealso [windowPartitionBy()] for windows of rows.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(time = as.POSIXct("2024-02-14 09:00:00") + 60 * c(1, 4, 12)))
#' showDF(count(groupBy(df, window(df$time, "10 minutes"))), truncate = FALSE)
#' sparkR.session.stop()
#' @concept Date and time functions
#' @aliases window
#' @export
window.Column <- function(x, windowDuration, slideDuration = NULL, startTime = NULL, ...) {
  refuse_more(...)
  invoke_with("window", x, windowDuration, slideDuration %||% windowDuration, startTime)
}
