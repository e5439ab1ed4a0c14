# The start-up file of `embr shell`. It stands in for the user's own, and so runs that first.
local({
  own <- Sys.getenv("EMBR_USER_PROFILE")
  # The workers' R processes must not start a session each.
  if (nzchar(own)) Sys.setenv(R_PROFILE_USER = own) else Sys.unsetenv("R_PROFILE_USER")
  candidates <- if (nzchar(own)) own else c(".Rprofile", "~/.Rprofile")
  found <- candidates[file.exists(candidates)]
  if (length(found) > 0L) source(found[[1L]])
})

# Last among the default packages, so that stats does not mask it.
options(defaultPackages = c(getOption("defaultPackages"), "SparkR"))
spark <- tryCatch(SparkR::sparkR.session(), error = function(error) {
  message("embr: ", conditionMessage(error))
  quit("no", status = 1L)
})
message("embr: a session on ", SparkR::sparkR.conf("spark.master")[[1L]], " is open as `spark`.")
