# A query as a chain of steps, each of which the resolver turns into a frame of its own.
#
# It stays SQL text until it runs, so it reads its tables as they are then, and show_query() shows
# exactly what runs.

table_query <- function(quoted) list(steps = list(), name = quoted)

# A further step. Each argument is SQL, or a query that the step reads.
query_step <- function(...) {
  parts <- Filter(Negate(is.null), list(...))
  steps <- as.list(do.call(c, lapply(Filter(is.list, parts), `[[`, "steps")))
  steps <- steps[!duplicated(names(steps))]
  state$last_step <- (state$last_step %||% 0) + 1
  id <- sprintf("%.0f", state$last_step)
  steps[[id]] <- lapply(parts, function(part) if (is.list(part)) part$name else part)
  list(steps = steps, name = as.name(id))
}

select_step <- function(items, from, ...) {
  # SQL has no rows without columns.
  if (length(items) == 0L) items <- "NULL AS `#none`"
  query_step("SELECT ", toString(items), "\nFROM ", from, ...)
}

query_text <- function(query) {
  if (!is.name(query$name)) query <- select_step("*", query)
  labels <- sprintf("_step%d", seq_along(query$steps))
  as_text <- function(part) {
    if (is.name(part)) labels[[match(as.character(part), names(query$steps))]] else part
  }
  texts <- vapply(query$steps, function(step) paste(vapply(step, as_text, ""), collapse = ""), "")
  last <- length(texts)
  if (last == 1L) {
    return(texts[[1L]])
  }
  definitions <- sprintf("%s AS (\n%s\n)", labels[-last], texts[-last])
  paste0("WITH ", paste(definitions, collapse = ",\n"), "\n", texts[[last]])
}

aliased <- function(sql, quoted) unname(ifelse(sql == quoted, sql, paste(sql, "AS", quoted)))

# Matches a string or a quoted name.
quoted_pattern <- "'(?:[^'\\\\]++|\\\\.)*+'|`[^`]*+`"

# Windows and subqueries shuffle the rows.
moves_rows <- function(sql) {
  bare <- gsub(quoted_pattern, "", sql, perl = TRUE)
  any(grepl("\\b(over|select)\\b", bare, ignore.case = TRUE, perl = TRUE))
}

# The expression and the direction of each term of an ORDER BY.
sort_terms <- function(terms) {
  suffix <- "(?i)(\\s+(asc|desc))?(\\s+nulls\\s+(first|last))?\\s*$"
  sql <- sub(suffix, "", terms, perl = TRUE)
  written <- toupper(substring(terms, nchar(sql) + 1L))
  is_descending <- grepl("DESC", written)
  nulls_first <- grepl("FIRST", written) | !(is_descending | grepl("LAST", written))
  list(sql = sql, direction = sort_directions[1L + 2L * is_descending + !nulls_first])
}

# Read backwards, these are their own opposites.
sort_directions <- c("", " NULLS LAST", " DESC NULLS FIRST", " DESC")

reversed_terms <- function(terms) {
  terms <- sort_terms(terms)
  paste0(terms$sql, rev(sort_directions)[match(terms$direction, sort_directions)])
}
