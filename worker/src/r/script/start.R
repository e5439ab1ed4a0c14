# The R side of a worker's pool. The files of this folder are joined into one script, with this one
# first. It needs only base R.
#
# The rest is evaluated below base, so users' globals cannot mask what it calls. It is parsed here
# since Rscript would parse one long expression anew with each of its lines.
local({
  argument <- grep("^--file=", commandArgs(), value = TRUE)[[1L]]
  path <- gsub("~+~", " ", sub("^--file=", "", argument), fixed = TRUE)
  eval(parse(path, keep.source = FALSE)[-1L], new.env(parent = baseenv()))
})
