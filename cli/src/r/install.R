# Installs embr's packages: Rscript install.R SOURCES BINARY ALIASES [LIBRARY]
arguments <- commandArgs(trailingOnly = TRUE)
sources <- arguments[[1L]]
binary <- arguments[[2L]]
with_aliases <- arguments[[3L]] == "true"

default_library <- function() {
  writable <- .libPaths()[file.access(.libPaths(), 2L) == 0L]
  personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep, fixed = TRUE)[[1L]]
  path.expand(c(writable, personal)[[1L]])
}

# One call takes several packages, since each start of R costs as much as a package's help pages.
install <- function(packages, flags = character()) {
  command <- c("CMD", "INSTALL", "--no-test-load", flags, "-l", lib, file.path(sources, packages))
  log <- suppressWarnings(
    system2(file.path(R.home("bin"), "R"), shQuote(command), stdout = TRUE, stderr = TRUE)
  )
  if (!is.null(attr(log, "status"))) stop(paste(log, collapse = "\n"), call. = FALSE)
}

# A package that re-exports all of `target` under another name. It needs no help pages of its own,
# since R looks for help in every loaded namespace, and would ask which of two copies to show.
write_alias <- function(name, version, target) {
  folder <- file.path(sources, name)
  dir.create(file.path(folder, "R"), recursive = TRUE)
  write.dcf(file = file.path(folder, "DESCRIPTION"), list(
    Package = name, Version = version, Title = sprintf("This Is embr, Under the Name %s", name),
    Description = sprintf("An alias for %s. It is not the package of that name.", target),
    Author = "The embr authors", Maintainer = utils::maintainer(target),
    License = "Apache License (== 2.0)", Imports = target, AliasOf = target
  ))
  shared <- asNamespace(target)$shared_with_r
  exports <- c(getNamespaceExports(target), unlist(shared))
  exports <- exports[!startsWith(exports, ".__")]
  writeLines(con = file.path(folder, "NAMESPACE"), c(
    sprintf("import(%s)", target),
    # A copy of an S4 generic would have method tables of its own, which R does not consult.
    sprintf("importFrom(methods, %s)", shared$methods),
    sprintf("export(%s)", encodeString(exports, quote = "\""))
  ))
  shared$methods <- NULL
  on_attach <- bquote(
    .onAttach <- function(...) {
      # What gets masked still works on ordinary R objects, so R need not list it.
      assign(".conflicts.OK", TRUE, as.environment(.(paste0("package:", name))))
      if (interactive()) {
        packageStartupMessage(.(sprintf("This %s is an alias for %s.", name, target)))
      }
    }
  )
  writeLines(
    con = file.path(folder, "R", "alias.R"),
    c(
      sprintf("`%1$s` <- %2$s::`%1$s`", unlist(shared), rep(names(shared), lengths(shared))),
      deparse(on_attach)
    )
  )
}

lib <- if (length(arguments) > 3L) arguments[[4L]] else default_library()
dir.create(lib, recursive = TRUE, showWarnings = FALSE)
.libPaths(c(lib, .libPaths()))
if (file.access(lib, 2L) != 0L) stop("cannot write in the library ", lib, call. = FALSE)
aliases <- list(SparkR = c("3.5.0", "embr.sparkr"), sparklyr = c("1.9.0", "embr"))
if (!with_aliases) aliases <- list()
for (name in names(aliases)) {
  existing <- file.path(lib, name, "DESCRIPTION")
  if (file.exists(existing) && is.na(read.dcf(existing, "AliasOf")[[1L]])) {
    stop(lib, " holds the real ", name, "; remove it, or choose another --lib", call. = FALSE)
  }
}

dir.create(file.path(sources, "embr", "inst"), showWarnings = FALSE)
writeLines(binary, file.path(sources, "embr", "inst", "binary"))
packages <- c("embr", "embr.sparkr")
install(packages)
for (name in names(aliases)) write_alias(name, aliases[[name]][[1L]], aliases[[name]][[2L]])
if (with_aliases) install(names(aliases), c("--no-docs", "--no-byte-compile"))
cat("Installed", toString(c(packages, names(aliases))), "in", lib, "\n")
