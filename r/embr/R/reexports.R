# What sparklyr exports of other packages. They are optional, so each is fetched on its first use.

from_dplyr <- c(
  "%>%", "collect", "copy_to", "db_drop_table", "distinct", "filter", "full_join", "inner_join",
  "left_join", "mutate", "right_join", "select"
)

from_generics <- c("augment", "glance", "tidy")

.onLoad <- function(libname, pkgname) {
  fetch_later <- function(name, package) {
    force(package)
    delayedAssign(name, assign.env = topenv(), value = {
      is_there <- requireNamespace(package, quietly = TRUE)
      if (is_there) getExportedValue(package, name) else function(...) needs(package)
    })
  }
  lapply(from_dplyr, fetch_later, "dplyr")
  lapply(from_generics, fetch_later, "generics")
}

# These forward, since R's check would take tidyr's default arguments for undefined names of ours.
from_tidyr <- function(name) {
  force(name)
  function(...) {
    needs("tidyr")
    getExportedValue("tidyr", name)(...)
  }
}

fill <- from_tidyr("fill")
nest <- from_tidyr("nest")
pivot_longer <- from_tidyr("pivot_longer")
pivot_wider <- from_tidyr("pivot_wider")
replace_na <- from_tidyr("replace_na")
separate <- from_tidyr("separate")
unite <- from_tidyr("unite")
unnest <- from_tidyr("unnest")
