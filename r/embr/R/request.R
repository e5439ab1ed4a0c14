# Requests to the driver, and the events that come back while it works.

#' @description `driver_request()` sends one request and waits for the answer, while it relays
#'   progress, output and warnings.
#' @rdname session_start
#' @order 6
#' @export
driver_request <- function(method, ...) exchange(method, list(...))

# Sends one request and gives its value. With `convert`, that is an attribute of the list of the
# converted parts that were streamed.
exchange <- function(method, arguments = list(), data = NULL, convert = NULL) {
  force(arguments)
  force(data)
  driver <- current_driver()
  # A new request would cancel the job that waits for the answer.
  if (isTRUE(driver$is_answering)) abort("a variable that a worker asks for cannot run a query")
  id <- send(driver, method, arguments, data)
  progress <- progress_bar()
  warnings <- character()
  parts <- skipped <- list()
  answered <- FALSE
  on.exit({
    progress$clear()
    # Whatever cut the wait short, Ctrl-C above all, the job must not run on.
    if (!answered && identical(state$driver, driver)) send(driver, "cancel")
  })
  while (!answered) {
    event <- receive(driver)
    if (isTRUE(event$id != id)) next
    switch(event$kind,
      # Sleeping is when R looks for an interrupt.
      tick = Sys.sleep(0),
      progress = progress$show(event$value[[1L]], event$value[[2L]]),
      output = {
        progress$clear()
        note(driver, "INFO", event$value)
        message(event$value, appendLF = !endsWith(event$value, "\n"))
      },
      warning = warnings <- union(warnings, event$value),
      part = parts[[length(parts) + 1L]] <- convert(event$value),
      question = send_answer(driver, event$value[[1L]], event$value[[2L]]),
      start_over = parts <- list(),
      skipped = skipped[[length(skipped) + 1L]] <- event$value,
      answered <- TRUE
    )
  }
  progress$clear()
  warnings <- c(warnings, note_skipped(driver, skipped))
  note(driver, "WARN", warnings)
  if (event$kind == "error") note(driver, "ERROR", event$value$message)
  for (text in warnings) warning(text, call. = FALSE)
  if (event$kind == "error") stop(as_condition(event$value))
  if (is.null(convert)) event$value else structure(parts, value = event$value)
}

# Keeps the latest lines for spark_log().
note <- function(driver, level, texts) {
  if (length(texts) > 0L) {
    lines <- paste(format(Sys.time(), "%y/%m/%d %H:%M:%S"), level, unlist(strsplit(texts, "\n")))
    driver$log <- utils::tail(c(driver$log, lines), 1000L)
  }
}

send <- function(driver, method, arguments = list(), data = NULL) {
  released <- driver$released
  driver$released <- list()
  driver$last_id <- driver$last_id + 1
  message <- list(
    id = driver$last_id, request = structure(list(arguments), names = method),
    release = released, data = data,
    call_site = call_site(), environment = changed_environment(driver)
  )
  write_message(driver, serialize(in_known_encoding(message), NULL, xdr = FALSE, version = 2L))
  driver$last_id
}

send_answer <- function(driver, job, question) {
  answer <- list(job = job, text = question, data = answer_question(driver, question))
  write_message(driver, c(charToRaw("!"), serialize(answer, NULL, xdr = FALSE, version = 2L)))
}

write_message <- function(driver, bytes) {
  # An interrupt in the middle of a message would leave the rest to be read as the next one.
  suspendInterrupts(tryCatch(
    {
      writeBin(as.double(length(bytes)), driver$requests)
      writeBin(bytes, driver$requests)
      flush(driver$requests)
    },
    error = driver_died,
    warning = driver_died
  ))
}

receive <- function(driver) {
  bytes <- suspendInterrupts({
    size <- readBin(driver$replies, "double")
    if (length(size) == 1L) readBin(driver$replies, "raw", size)
  })
  if (is.null(bytes) || length(bytes) != size) driver_died()
  unserialize(bytes)
}

driver_died <- function(...) {
  session_stop()
  abort("embr's driver has stopped unexpectedly; start a new session")
}

# The driver reads unmarked strings as UTF-8. In the C locale that is the best guess too.
in_known_encoding <- function(x) {
  if (l10n_info()[["UTF-8"]] || Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")) {
    return(x)
  }
  if (is.character(x)) x[] <- enc2utf8(x)
  if (is.factor(x)) levels(x) <- enc2utf8(levels(x))
  if (is.list(x)) x <- `attributes<-`(lapply(unclass(x), in_known_encoding), attributes(x))
  if (!is.null(names(x)) && !is.environment(x)) names(x) <- enc2utf8(names(x))
  x
}
