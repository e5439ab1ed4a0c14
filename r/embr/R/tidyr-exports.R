# The verbs that sparklyr exports of tidyr. They forward, unlike those in reexports.R, since R's
# check would take tidyr's default arguments for undefined names of ours.

# Makes the caller's own call again, but of tidyr's function. So the arguments arrive as the user
# wrote them, whichever of them the installed tidyr takes by position.
pass_to_tidyr <- function(name) {
  needs("tidyr")
  call <- sys.call(sys.parent())
  call[[1L]] <- call("::", quote(tidyr), as.name(name))
  eval(call, parent.frame(2L))
}

#' Functions of tidyr
#'
#' sparklyr exports these verbs, so a script may use them without attaching tidyr. Each passes its
#' call on to the function of the same name in tidyr, which must be installed, and whose help has
#' the details. They work on data frames and on tables of embr.
#'
#' @param data,.data A table of embr, or a data frame.
#' @param ... For `fill()` and `unite()`, the columns to work on. For `nest()`, the columns of each
#'   nest by its name, as in `sales = c(day, units)`. Elsewhere, further arguments of tidyr's
#'   function.
#' @param .direction Where the values are carried: `"down"`, `"up"`, or one and then the other.
#' @param .by The columns that make the groups of `nest()`.
#' @param .key The name of the nest, if `...` names none.
#' @param .names_sep,names_sep The text between the parts of a column's name, where names are joined
#'   or split.
#' @param cols The columns to stack or unnest.
#' @param names_to,values_to The names of the new columns that get the old columns' names and
#'   values.
#' @param names_prefix Text to remove from the start of each name in `pivot_longer()`, or to add
#'   there in `pivot_wider()`.
#' @param names_pattern A regular expression whose groups split each name.
#' @param values_drop_na Whether to drop the rows whose value is missing.
#' @param id_cols The columns that tell the result's rows apart. `NULL` means all the others.
#' @param names_from,values_from The columns that give the new columns their names and values.
#' @param names_sort Whether to sort the new columns by name.
#' @param values_fill The value for a cell that no row falls into.
#' @param values_fn The function that sums up several rows in one cell. Without one, a table of embr
#'   takes the largest value.
#' @param replace A list of the replacements, by column.
#' @param col The column to split, or the name of the column to make.
#' @param into The names of the new columns. `NA` drops a piece.
#' @param sep For `separate()`, a regular expression or the positions to split at. For `unite()`,
#'   the text between the values.
#' @param remove Whether to drop the original columns.
#' @param convert Whether pieces that look like numbers or logicals become those.
#' @param extra What to do with too many pieces: `"warn"`, `"drop"` or `"merge"`.
#' @param fill What to do with too few pieces: `"warn"`, or fill in `NA` on the `"right"` or
#'   `"left"`.
#' @param na.rm Whether to leave missing values out.
#' @param keep_empty Whether an empty array gives a row of `NA`, instead of no row.
#' @param ptype A list of empty vectors that give the new columns their types, by name.
#' @param names_repair What to do about repeated names, such as `"check_unique"` to raise an error.
#' @return A table of the same kind as the input.
#' @keywords manip
#' @name pivot_longer
#' @examplesIf requireNamespace("dbplyr") && requireNamespace("tidyr")
#' sc <- spark_connect(master = "local[2]")
#' sales <- copy_to(sc, data.frame(shop = c("no-1", "se-2"), tea = c(3, NA), jam = c(1, 4)))
#' sales %>%
#'   replace_na(list(tea = 0)) %>%
#'   separate(shop, c("country", "number"), sep = "-") %>%
#'   pivot_longer(c(tea, jam), names_to = "item", values_to = "units")
#' spark_disconnect(sc)
NULL

#' @description `fill()` replaces a missing value by the nearest value above or below it.
#' @rdname pivot_longer
#' @export
fill <- function(data, ..., .direction = c("down", "up", "downup", "updown")) pass_to_tidyr("fill")

#' @description `nest()` packs the rows of each group into one cell, which in embr is an array of
#'   structs.
#' @rdname pivot_longer
#' @export
nest <- function(.data, ..., .by = NULL, .key = NULL, .names_sep = NULL) pass_to_tidyr("nest")

#' @description `pivot_longer()` stacks several columns into one column of names and one of values.
#' @rdname pivot_longer
#' @export
pivot_longer <- function(data, cols, ..., names_to = "name", names_prefix = NULL, names_sep = NULL,
                         names_pattern = NULL, names_repair = "check_unique", values_to = "value",
                         values_drop_na = FALSE) {
  pass_to_tidyr("pivot_longer")
}

#' @description `pivot_wider()` does the reverse, and makes a column for each name.
#' @rdname pivot_longer
#' @export
pivot_wider <- function(data, ..., id_cols = NULL, names_from = "name", names_prefix = "",
                        names_sep = "_", names_sort = FALSE, names_repair = "check_unique",
                        values_from = "value", values_fill = NULL, values_fn = NULL) {
  pass_to_tidyr("pivot_wider")
}

#' @description `replace_na()` replaces missing values by a fixed value for each column.
#' @rdname pivot_longer
#' @export
replace_na <- function(data, replace, ...) pass_to_tidyr("replace_na")

#' @description `separate()` splits a column of text into several columns.
#' @rdname pivot_longer
#' @export
separate <- function(data, col, into, sep = "[^[:alnum:]]+", remove = TRUE, convert = FALSE,
                     extra = "warn", fill = "warn", ...) {
  pass_to_tidyr("separate")
}

#' @description `unite()` pastes several columns into one.
#' @rdname pivot_longer
#' @export
unite <- function(data, col, ..., sep = "_", remove = TRUE, na.rm = FALSE) pass_to_tidyr("unite")

#' @description `unnest()` unpacks arrays into rows, and structs into columns.
#' @rdname pivot_longer
#' @export
unnest <- function(data, cols, ..., keep_empty = FALSE, ptype = NULL, names_sep = NULL,
                   names_repair = "check_unique") {
  pass_to_tidyr("unnest")
}
