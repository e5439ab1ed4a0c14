# What sparklyr exports of other packages. They are optional, so each is fetched on its first use.

from_dplyr <- c(
  "%>%", "collect", "copy_to", "db_drop_table", "distinct", "filter", "full_join", "inner_join",
  "left_join", "mutate", "right_join", "select"
)

.onLoad <- function(libname, pkgname) {
  fetch_later <- function(name) {
    delayedAssign(name, assign.env = topenv(), value = {
      has_dplyr <- requireNamespace("dplyr", quietly = TRUE)
      if (has_dplyr) getExportedValue("dplyr", name) else function(...) needs("dplyr")
    })
  }
  lapply(from_dplyr, fetch_later)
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
pivot_longer <- from_tidyr("pivot_longer")
pivot_wider <- from_tidyr("pivot_wider")
separate <- from_tidyr("separate")
unite <- from_tidyr("unite")
