# Messages to and from the worker. The connections are opened each time, as user code may close all
# that it finds.

own_pid <- Sys.getpid()

receive <- function() {
  connection <- file("/dev/fd/3", "rb", raw = TRUE)
  on.exit(close(connection))
  size <- readBin(connection, "double")
  if (length(size) == 0L) quit("no")
  readBin(connection, "raw", size)
}

send <- function(bytes) {
  connection <- file("/dev/fd/4", "wb", raw = TRUE)
  on.exit(close(connection))
  writeBin(as.double(length(bytes)), connection)
  writeBin(bytes, connection)
}

fetch_blob <- function(hash) {
  send(charToRaw(paste0("#", hash)))
  receive()
}

# Whether an R session is there to answer.
can_ask <- function() !is.null(current$scope)

# Gives the answer of answer_question() on the driver.
ask_driver <- function(kind, ..., name, refhook = NULL) {
  if (Sys.getpid() != own_pid) {
    stop(call. = FALSE, sprintf(
      "a forked process cannot ask the driver for '%s'; read it once before the fork", name
    ))
  }
  send(charToRaw(enc2utf8(paste0("?", paste(kind, ..., name, sep = "\n")))))
  bytes <- receive()
  unserialize(bytes, refhook)
}
