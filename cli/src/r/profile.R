# A start-up file that stands in for the user's own, and so runs that too.

# Scripts commonly load SparkR from $SPARK_HOME/R/lib. Where that is the user's own Spark, or holds
# nothing, they must get ours all the same.
local(envir = new.env(parent = baseenv()), {
  ours <- file.path(dirname(Sys.getenv("R_PROFILE_USER")), "R", "lib")

  redirected <- function(name) {
    loader <- call("::", quote(base), as.name(name))
    function(...) {
      caller <- parent.frame()
      call <- match.call(eval(loader), sys.call(), envir = caller)
      is_text <- isTRUE(eval(call$character.only, caller))
      package <- if (is_text) eval(call$package, caller) else as.character(call$package)
      if (!identical(unname(package), "SparkR")) {
        call <- sys.call()
      } else {
        call$lib.loc <- ours
      }
      call[[1L]] <- loader
      eval(call, caller)
    }
  }

  if (file.path(Sys.getenv("SPARK_HOME"), "R", "lib") != ours) {
    assign("library", redirected("library"), .AutoloadEnv)
    assign("require", redirected("require"), .AutoloadEnv)
  }
})

local({
  own <- Sys.getenv("EMBR_USER_PROFILE")
  # The workers' R processes must not run this file.
  if (nzchar(own)) Sys.setenv(R_PROFILE_USER = own) else Sys.unsetenv("R_PROFILE_USER")
  candidates <- if (nzchar(own)) own else c(".Rprofile", "~/.Rprofile")
  found <- candidates[file.exists(candidates)]
  if (length(found) > 0L) source(found[[1L]])
})
