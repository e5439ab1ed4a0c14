# Runs roxygen2 for scripts/document: Rscript document.R FOLDER PACKAGE
arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[[1L]]
package <- arguments[[2L]]

# embr.sparkr imports embr, which need not be installed.
if (package != "embr") pkgload::load_all(file.path(folder, "embr"), attach = FALSE, quiet = TRUE)

# roxygen2 only warns of a comment that it cannot read, and leaves that part out.
problems <- character()
withCallingHandlers(
  suppressMessages(roxygen2::roxygenise(file.path(folder, package))),
  warning = function(warning) {
    problems <<- c(problems, conditionMessage(warning))
    invokeRestart("muffleWarning")
  }
)
writeLines(problems, stderr())
quit(status = length(problems) > 0L)
