# What sparklyr exports of other packages. They are optional, so each is fetched on its first use.

reexports <- list(
  dplyr = c(
    "%>%", "collect", "copy_to", "db_drop_table", "distinct", "filter", "full_join", "inner_join",
    "left_join", "mutate", "right_join", "select"
  ),
  tidyr = c("fill", "pivot_longer", "pivot_wider", "separate", "unite")
)

.onLoad <- function(libname, pkgname) {
  fetch_later <- function(package, name) {
    delayedAssign(name, assign.env = topenv(), value = {
      is_there <- requireNamespace(package, quietly = TRUE)
      if (is_there) getExportedValue(package, name) else function(...) needs(package)
    })
  }
  Map(fetch_later, rep(names(reexports), lengths(reexports)), unlist(reexports))
}
