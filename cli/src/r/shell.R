# The start-up file of `embr shell`, which runs after `profile.R`.

# Last among the default packages, so that stats does not mask it.
options(defaultPackages = c(getOption("defaultPackages"), "SparkR"))
spark <- tryCatch(SparkR::sparkR.session(), error = function(error) {
  message("embr: ", conditionMessage(error))
  quit("no", status = 1L)
})
message("embr: a session on ", SparkR::sparkR.conf("spark.master")[[1L]], " is open as `spark`.")
local({
  pages <- SparkR::sparkR.uiWebUrl()
  if (!is.na(pages)) message("embr: its jobs are shown at ", pages)
})
