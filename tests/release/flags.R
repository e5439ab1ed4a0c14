# Prints each subcommand and each of its flags, as the help of the running embr has them.

help_lines <- function(command) system2(Sys.getenv("EMBR_BINARY"), c(command, "-h"), stdout = TRUE)

flags <- function(command) {
  pattern <- "^  (?:(-\\w), |    )(--[\\w-]+)( <)?"
  lines <- grep(pattern, help_lines(command), perl = TRUE, value = TRUE)
  parts <- regmatches(lines, regexec(pattern, lines, perl = TRUE))
  spellings <- lapply(parts, function(part) {
    paste0(Filter(nzchar, part[2:3]), if (nzchar(part[[4L]])) " VALUE")
  })
  paste(paste(c("embr", command), collapse = " "), unlist(spellings))
}

listed <- grep("^  [a-z]", help_lines(NULL), value = TRUE)
commands <- setdiff(sub("^  (\\S+).*", "\\1", listed), "help")
writeLines(c(flags(NULL), unlist(lapply(commands, flags))))
