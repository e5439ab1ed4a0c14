# A one-line progress bar for jobs that take a while. `options(embr.progress = )` overrides
# whether it shows.

progress_bar <- function(delay = 1) {
  started <- proc.time()[["elapsed"]]
  drawn <- 0L
  list(
    show = function(done, total) {
      seconds <- proc.time()[["elapsed"]] - started
      if (seconds < delay || !isTRUE(getOption("embr.progress", interactive()))) {
        return()
      }
      filled <- floor(30 * done / max(total, 1))
      line <- sprintf(
        "[%s>%s] %d/%d tasks, %.0f s",
        strrep("=", filled), strrep(" ", 30 - filled), done, total, seconds
      )
      cat("\r", formatC(line, width = -drawn), sep = "", file = stderr())
      drawn <<- max(drawn, nchar(line))
    },
    clear = function() {
      if (drawn > 0L) cat("\r", strrep(" ", drawn), "\r", sep = "", file = stderr())
      drawn <<- 0L
    }
  )
}
