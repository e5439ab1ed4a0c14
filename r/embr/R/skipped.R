# The groups that actions have left out, where embr.r.onError is "skip".

# Keeps the failures, and gives the warning about them.
note_skipped <- function(driver, failures) {
  if (length(failures) == 0L) {
    return(NULL)
  }
  rows <- failure_table(failures, paste(call_site(), collapse = ""))
  driver$skipped <- rbind(driver$skipped, rows[order(rows$group), ], make.row.names = FALSE)
  sprintf(
    "R failed on %d group(s), which are left out; embr::failed_groups() lists them. In %s: %s",
    nrow(rows), rows$group[[1L]], rows$message[[1L]]
  )
}

failure_table <- function(failures, action) {
  text <- function(name) vapply(failures, function(one) paste(one[[name]], collapse = "\n"), "")
  data.frame(
    group = sub("^group ", "", text("key")), message = text("cause"), worker = text("worker"),
    stack = text("stack"), action = rep(action, length(failures))
  )
}

#' List the groups that were left out
#'
#' With the setting `embr.r.onError = "skip"`, a group on which your R function fails is left out
#' with a warning, and the other groups go on. `failed_groups()` tells which groups those were, and
#' why they failed.
#'
#' @param sc A connection from [spark_connect()], or `NULL` for the session of SparkR.
#' @return A data frame with a row for each failure so far. Its columns are the `group`, the error's
#'   `message`, the `worker`, the call `stack`, and the `action`, which is your call that ran the
#'   job.
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]", config = list(embr.r.onError = "skip"))
#' fit <- function(rows) {
#'   if (nrow(rows) < 10) stop("too few cars")
#'   data.frame(mpg = mean(rows$mpg))
#' }
#' spark_apply(copy_to(sc, mtcars), fit, columns = c(mpg = "double"), group_by = "cyl")
#' failed_groups(sc)[c("group", "message")]
#' spark_disconnect(sc)
#' @export
failed_groups <- function(sc = NULL) {
  driver <- if (is.null(sc)) current_driver() else sc@driver
  driver$skipped %||% failure_table(list(), "")
}
