# The state of this R session that changes what R code gives, for a worker to adopt.

result_options <- c(
  "digits", "digits.secs", "scipen", "OutDec", "contrasts", "na.action", "ts.eps", "warn",
  "useFancyQuotes", "matprod", "width"
)

# An option that the function names among its `strings` comes along too.
driver_setting <- function(strings) {
  settings <- current_driver()$settings
  is_local_mode <- startsWith(settings$spark.master, "local")
  prefix <- "spark.executorEnv."
  variables <- settings[startsWith(names(settings), prefix)]
  names(variables) <- substring(names(variables), nchar(prefix) + 1L)
  zone <- Sys.getenv("TZ", if (is_local_mode) NA else settings$embr.driver.timeZone)
  if (!is.na(zone) && is.null(variables$TZ)) variables$TZ <- zone
  chosen <- .Options[intersect(c(result_options, strings), names(.Options))]
  list(
    options = Filter(is.atomic, as.list(chosen)),
    variables = variables,
    locale = vapply(c("LC_COLLATE", "LC_TIME"), Sys.getlocale, ""),
    random = RNGkind(),
    # Another machine has its own libraries and folders.
    libraries = if (is_local_mode) .libPaths(),
    folder = if (is_local_mode) getwd()
  )
}
