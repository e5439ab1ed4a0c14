# Set operations. They match columns by name, and keep the first of equal rows.

# The rows of `x` and then those of `y`, with a column `#side` that is 1 or 2.
stacked_rows <- function(x, y, copy) {
  sides <- list(rows_of_tbl(x), other_rows(x, y, copy))
  columns <- union(sides[[1L]]$columns, sides[[2L]]$columns)
  aligned <- function(rows, side) {
    sql <- structure(rep("NULL", length(columns)), names = columns)
    sql[rows$columns] <- columns_sql(rows)
    project_rows(rows, c(sql, `#side` = as.character(side)))
  }
  sides <- Map(aligned, sides, 1:2)
  stacked <- function(sides, variant) {
    select_step("*", sides[[1L]][[variant]], "\nUNION ALL\nSELECT *\nFROM ", sides[[2L]][[variant]])
  }
  rows <- rows_from(sides[[1L]], sides[[1L]]$columns, stacked(sides, "plain"))
  if (is.null(sides[[1L]]$ordered) && is.null(sides[[2L]]$ordered)) {
    return(rows)
  }
  rows$ordered <- stacked(lapply(sides, with_one_key), "ordered")
  rows$keys <- keys_of(rows)
  orders <- c(sides[[1L]]$order, sides[[2L]]$order)
  rows$order <- intersect(c("arranged", "open", "kept"), orders)[[1L]]
  sort_rows(rows, "`#side`")
}

#' @exportS3Method dplyr::union_all tbl_spark
union_all.tbl_spark <- function(x, y, ..., copy = FALSE) {
  refuse_more(...)
  rows <- stacked_rows(x, y, copy)
  with_groups_of(keep_columns(rows, setdiff(rows$columns, "#side")), x)
}

# `distinct` tests how often a row is in x (`#x`) and in y (`#y`). With `all = TRUE`, `repeated`
# takes its place, and also has the number of each row among those equal to it (`#place`).
set_operation <- function(distinct, repeated) {
  force(distinct)
  force(repeated)
  function(x, y, ..., copy = FALSE, all = FALSE) {
    refuse_more(...)
    rows <- stacked_rows(x, y, copy)
    columns <- setdiff(rows$columns, "#side")
    counts <- c(`#x` = "COUNT_IF(`#side` = 1)", `#y` = "COUNT_IF(`#side` = 2)")
    if (!all) {
      rows <- filter_rows(aggregate_rows(rows, columns, counts, by_appearance = TRUE), distinct)
    } else if (!is.null(repeated)) {
      keys <- columns_sql(rows, columns)
      place <- over_sql("ROW_NUMBER()", keys, key_terms(rows))
      rows <- set_columns(rows, c(`#y` = over_sql(counts[["#y"]], keys), `#place` = place))
      rows <- filter_rows(rows, paste("`#side` = 1 AND", repeated))
    }
    with_groups_of(keep_columns(rows, columns), x)
  }
}

#' @exportS3Method dplyr::union tbl_spark
union.tbl_spark <- set_operation("TRUE", NULL)

#' @exportS3Method dplyr::intersect tbl_spark
intersect.tbl_spark <- set_operation("`#x` > 0 AND `#y` > 0", "`#place` <= `#y`")

#' @exportS3Method dplyr::setdiff tbl_spark
setdiff.tbl_spark <- set_operation("`#y` = 0", "`#place` > `#y`")

symdiff_tbl <- function(x, y, ...) {
  set_operation("`#x` = 0 OR `#y` = 0", NULL)(x, y, ..., all = FALSE)
}
