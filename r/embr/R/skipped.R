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

failed_groups <- function(sc = NULL) {
  driver <- if (is.null(sc)) current_driver() else sc@driver
  driver$skipped %||% failure_table(list(), "")
}
