# The rows of a table between two verbs, and the few operations that all verbs are made of.
#
# Keeping dplyr's order through a shuffle costs a sort, so rows have two queries:
# - `plain` gives the columns, for whatever does not depend on the order;
# - `ordered` also gives the hidden columns that `keys` names, with their directions. Sorting by
#   those gives dplyr's order, without ties. It is NULL while `plain` has that order by itself.
#
# `order` says who wants the order: "open" after a join or summary, where only results that reach R
# are sorted; "kept", where other frames are too; and "arranged", where even written files are.

new_rows <- function(sc, columns, query) {
  list(sc = sc, columns = columns, groups = character(), plain = query, order = "kept")
}

# New rows that keep what window_order() and window_frame() have set for `source`.
rows_from <- function(source, columns, query) {
  rows <- new_rows(source$sc, columns, query)
  rows$window_order <- source$window_order
  rows$frame <- source$frame
  rows
}

# SQL does not tell `x` from `X`, so the later of the two has another name between steps.
stored_names <- function(columns) {
  twins <- which(duplicated(tolower(columns)))
  columns[twins] <- paste0(columns[twins], "#", twins)
  quote_name(columns)
}

# The SQL of columns, under their names.
columns_sql <- function(rows, names = rows$columns) {
  places <- match(names, rows$columns)
  if (anyNA(places)) abort(paste("there is no column", toString(names[is.na(places)])))
  structure(stored_names(rows$columns)[places], names = names)
}

# The resolver lets filters pass a row number whose name begins like this.
key_names <- function(numbers) sprintf("`#order%d`", numbers)

reads_keys <- function(sql) any(grepl("`#order", sql, fixed = TRUE))

keys_of <- function(rows) rows$keys %||% structure("", names = key_names(1L))

key_terms <- function(rows) paste0(names(keys_of(rows)), keys_of(rows))

row_id <- function() paste("MONOTONICALLY_INCREASING_ID() AS", key_names(1L))

with_keys <- function(rows) {
  if (is.null(rows$ordered)) {
    rows$keys <- keys_of(rows)
    rows$ordered <- select_step(c("*", row_id()), rows$plain)
  }
  rows
}

# The query of the columns in their order.
sorted_query <- function(rows) {
  if (is.null(rows$ordered)) {
    return(rows$plain)
  }
  select_step(columns_sql(rows), rows$ordered, "\nORDER BY ", toString(key_terms(rows)))
}

# With one ascending key, which an aggregate can compare.
with_one_key <- function(rows) {
  if (length(rows$keys) > 1L || any(nzchar(rows$keys))) {
    rows$ordered <- select_step(c("*", row_id()), sorted_query(rows))
    rows$keys <- structure("", names = key_names(1L))
    rows$peers <- NULL
  }
  with_keys(rows)
}

# `columns` is the SQL of each column of the result, under its name.
project_rows <- function(rows, columns) {
  if (identical(columns, columns_sql(rows))) {
    return(rows)
  }
  if (reads_keys(columns) || moves_rows(columns)) rows <- with_keys(rows)
  items <- aliased(columns, stored_names(names(columns)))
  rows$plain <- select_step(items, if (reads_keys(columns)) rows$ordered else rows$plain)
  if (!is.null(rows$ordered)) rows$ordered <- select_step(c(items, names(rows$keys)), rows$ordered)
  is_same <- function(name) identical(columns[name], columns_sql(rows, name))
  sorted_columns <- intersect(unlist(lapply(rows$sorted_by, all.vars)), rows$columns)
  if (!all(vapply(sorted_columns, is_same, NA))) rows$sorted_by <- NULL
  rows$columns <- as.character(names(columns))
  rows
}

# Replaces the columns of these names, and appends the rest.
set_columns <- function(rows, columns) {
  all <- columns_sql(rows)
  all[names(columns)] <- columns
  project_rows(rows, all)
}

keep_columns <- function(rows, names) project_rows(rows, columns_sql(rows, names))

filter_rows <- function(rows, condition) {
  if (moves_rows(condition)) {
    tested <- set_columns(rows, c(`#test` = condition))
    return(keep_columns(filter_rows(tested, "`#test`"), rows$columns))
  }
  rows$plain <- select_step("*", rows$plain, "\nWHERE ", condition)
  if (!is.null(rows$ordered)) rows$ordered <- select_step("*", rows$ordered, "\nWHERE ", condition)
  rows
}

# Sorts by these terms of an ORDER BY. The earlier order breaks ties, or with `last` they break its.
sort_rows <- function(rows, terms, last = FALSE) {
  if (length(terms) == 0L) {
    return(rows)
  }
  rows <- with_keys(rows)
  terms <- sort_terms(terms)
  added <- structure(terms$direction, names = key_names(length(rows$keys) + seq_along(terms$sql)))
  rows$ordered <- select_step(c("*", aliased(terms$sql, names(added))), rows$ordered)
  rows$keys <- if (last) c(rows$keys, added) else c(added, rows$keys)
  if (!last) rows[c("peers", "sorted_by")] <- NULL
  rows
}

limit_rows <- function(rows, count) {
  limit <- sprintf("\nLIMIT %.0f", min(count, 2^62))
  if (is.null(rows$ordered)) {
    rows$plain <- select_step("*", rows$plain, limit)
    return(rows)
  }
  rows$ordered <- select_step("*", rows$ordered, "\nORDER BY ", toString(key_terms(rows)), limit)
  rows$plain <- select_step(columns_sql(rows), rows$ordered)
  rows
}

# One row for each value of the columns `by`, with the `summaries`. The rows come in the order of
# those values, or else in that of their first appearance.
aggregate_rows <- function(rows, by, summaries = character(), by_appearance = FALSE) {
  keys <- columns_sql(rows, by)
  # Even a constant needs an aggregate beside it, to come just once.
  columns <- c(keys, summaries, `#count` = "COUNT(*)")
  items <- aliased(columns, stored_names(names(columns)))
  grouping <- if (length(by) > 0L) paste("\nGROUP BY", toString(keys))
  numbered <- with_one_key(rows)$ordered
  plain <- select_step(items, if (reads_keys(summaries)) numbered else rows$plain, grouping)
  result <- rows_from(rows, names(columns), plain)
  if (!all(unlist(lapply(rows$window_order, all.vars)) %in% by)) result$window_order <- NULL
  if (length(by) > 0L && by_appearance) {
    first <- sprintf("MIN(%1$s) AS %1$s", key_names(1L))
    result$ordered <- select_step(c(items, first), numbered, grouping)
    result$keys <- keys_of(result)
  } else if (length(by) > 0L) {
    result$keys <- structure(rep(" NULLS LAST", length(by)), names = key_names(seq_along(by)))
    copies <- aliased(columns_sql(result, by), names(result$keys))
    result$ordered <- select_step(c("*", copies), plain)
  }
  result$order <- if (by_appearance) loosened(rows$order) else "open"
  keep_columns(result, c(by, names(summaries)))
}

loosened <- function(order) if (order == "arranged") order else "open"

# The SQL of the result, under the columns' own names.
rows_text <- function(rows, ordered = TRUE) {
  query <- if (ordered) sorted_query(rows) else rows$plain
  if (anyDuplicated(tolower(rows$columns))) {
    query <- select_step(aliased(columns_sql(rows), quote_name(rows$columns)), query)
  }
  query_text(query)
}

query_types <- function(sc, query) using(sc, column_types(translated_frame(query_text(query))))
