# What sparklyr exports of other packages. They are optional, so each is fetched on its first use.

# R's check holds a usage to the installed dplyr, and passes over one in \special{}. That is for the
# functions whose further arguments differ between its versions.

#' Functions of dplyr
#'
#' @description
#' sparklyr exports these functions of dplyr, so a script may use them without attaching dplyr. They
#' are dplyr's own, and its help has the details. dplyr's other verbs, such as `group_by()`,
#' `summarise()` and `arrange()`, work on tables of embr too.
#'
#' - `%>%` passes what is on its left to the call on its right, as the first argument.
#' - `copy_to()` uploads a data frame as a table, as [sdf_copy_to()] does.
#' - `collect()` runs a table's query, and brings the rows into this session.
#' - `select()` keeps, drops or renames columns.
#' - `filter()` keeps the rows for which all conditions are `TRUE`.
#' - `mutate()` adds or replaces columns.
#' - `distinct()` drops repeated rows.
#' - `inner_join()` pairs the rows of two tables that agree in some columns.
#' - `left_join()` also keeps the rows of `x` that have no partner.
#' - `right_join()` also keeps the rows of `y` that have no partner.
#' - `full_join()` keeps the rows without a partner from both.
#' - `db_drop_table()` removes a table by its name.
#'
#' @section How the verbs run:
#' A verb computes nothing, but adds a step to a query in SQL. A function that has no translation is
#' taken to be one of Spark SQL, so use [spark_apply()] for your own.
#'
#' A pipeline gives the rows that dplyr gives on a data frame, in the same order, apart from the
#' rules of SQL. Summaries skip missing values, `arrange()` puts them first, and they match nothing
#' in a join. A division by 0 is `NA`, and joins add the suffixes `_x` and `_y`.
#'
#' @usage
#' lhs \%>\% rhs
#'
#' copy_to(dest, df, name = deparse(substitute(df)), overwrite = FALSE, ...)
#'
#' collect(x, ...)
#'
#' select(.data, ...)
#'
#' \special{filter(.data, ...)}
#'
#' mutate(.data, ...)
#'
#' distinct(.data, ..., .keep_all = FALSE)
#'
#' \special{inner_join(x, y, by = NULL, ...)}
#'
#' \special{left_join(x, y, by = NULL, ...)}
#'
#' \special{right_join(x, y, by = NULL, ...)}
#'
#' \special{full_join(x, y, by = NULL, ...)}
#'
#' db_drop_table(con, table, force = FALSE, ...)
#' @param lhs,rhs A value, and the call that gets it.
#' @param dest,con A connection from [spark_connect()].
#' @param df A data frame.
#' @param name,table The name of a table.
#' @param overwrite Whether to replace a table of that name.
#' @param x,y,.data Tables of embr, or data frames.
#' @param ... The columns, conditions or expressions of a verb, or its further arguments.
#' @param .keep_all Whether to keep the columns that are not compared.
#' @param by The names of the columns to match. `NULL` means all that both tables have.
#' @param force Whether a table that does not exist is passed over, instead of being an error.
#' @return `collect()` gives a tibble, and `%>%` the value of its call. `db_drop_table()` is called
#'   for its effect. The others give a table.
#' @name embr-dplyr
#' @eval export_tags(from_dplyr)
#' @keywords manip
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' engines <- copy_to(sc, data.frame(cyl = c(4, 6), size = c("small", "medium")), "engines")
#' copy_to(sc, mtcars) %>%
#'   filter(mpg > 30) %>%
#'   mutate(km_per_litre = mpg * 0.425) %>%
#'   left_join(engines, by = "cyl") %>%
#'   select(size, km_per_litre) %>%
#'   collect()
#' db_drop_table(sc, "engines")
#' spark_disconnect(sc)
NULL

from_dplyr <- c(
  "%>%", "collect", "copy_to", "db_drop_table", "distinct", "filter", "full_join", "inner_join",
  "left_join", "mutate", "right_join", "select"
)

#' Functions of generics
#'
#' @description
#' sparklyr exports these functions of the package generics, which turn a fitted model into a data
#' frame. Their methods for R's models are in the package broom. embr adds none, since it has no
#' models of its own.
#'
#' - `tidy()` gives a row for each part of a model, such as a coefficient.
#' - `glance()` gives one row that describes the whole model.
#' - `augment()` adds a model's fitted values and residuals to its data.
#'
#' @usage
#' tidy(x, ...)
#'
#' glance(x, ...)
#'
#' augment(x, ...)
#' @param x A fitted model, or another object that has a method.
#' @param ... Further arguments of the method.
#' @return What the method gives, which as a rule is a tibble.
#' @name embr-generics
#' @eval export_tags(from_generics)
#' @keywords models
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' .S3method("tidy", "trend", function(x, ...) data.frame(term = "slope", estimate = x$slope))
#' tidy(structure(list(slope = 0.4), class = "trend"))
NULL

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
