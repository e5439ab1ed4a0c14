#!/usr/bin/env Rscript
# Applies an R function to each line of the standard input, and prints what it returns.
#
#   wrapper.R FILE FUNCTION
#
# FILE defines FUNCTION. Each element of a result is a line, so NULL drops one. Whatever else the
# code prints goes to the error stream.
local({
  arguments <- commandArgs(trailingOnly = TRUE)
  if (length(arguments) != 2L) stop("usage: wrapper.R FILE FUNCTION", call. = FALSE)
  if (!l10n_info()[["UTF-8"]]) Sys.setlocale("LC_CTYPE", "C.UTF-8")
  input <- file("stdin", "r")
  sink(stderr())
  source(arguments[[1L]], encoding = "UTF-8")
  func <- get(arguments[[2L]], globalenv(), mode = "function")
  while (length(lines <- readLines(input, 1000L, warn = FALSE, encoding = "UTF-8")) > 0L) {
    results <- lapply(lines, function(line) as.character(func(line)))
    sink()
    writeLines(enc2utf8(as.character(unlist(results))), useBytes = TRUE)
    sink(stderr())
  }
})
