# Columns in the shapes that users of DBI and sparklyr expect. These run inside using().

vector_type <- "struct<type:tinyint,size:int,indices:array<int>,values:array<double>>"

# The frame with its columns in types that can travel to R without loss.
for_transfer <- function(handle) {
  types <- column_types(handle)
  as_text <- types == "bigint" & state$driver$bigint != "numeric"
  if (!any(as_text | types == vector_type)) {
    return(handle)
  }
  template <- ifelse(
    as_text,
    "string(c%d)",
    ifelse(types == vector_type, "vector_to_array(c%d)", "c%d")
  )
  numbered <- derive(handle, "to_names", names = as.list(paste0("c", seq_along(types))))
  converted <- derive(numbered, "project", exprs = sql_trees(sprintf(template, seq_along(types))))
  derive(converted, "to_names", names = as.list(column_names(handle)))
}

after_transfer <- function(rows, types) {
  convert <- function(column, type) {
    if (type == "bigint") {
      switch(state$driver$bigint,
        integer64 = bit64::as.integer64(column),
        integer = suppressWarnings(as.integer(column)),
        column
      )
    } else if (type == "binary") {
      lapply(column, function(cell) if (is.raw(cell)) cell)
    } else if (is.list(column)) {
      lapply(column, plain_cell)
    } else {
      column
    }
  }
  list2DF(Map(convert, rows, types), nrow(rows))
}

# An array of scalars becomes a vector, and a struct or map a named list.
plain_cell <- function(cell) {
  if (is.environment(cell)) cell <- mget(sort(names(cell)), cell)
  if (!is.list(cell)) {
    return(cell)
  }
  is_scalar <- function(x) is.atomic(x) && !is.raw(x) && length(x) == 1L
  if (!is.null(names(cell)) || length(cell) == 0L || !all(vapply(cell, is_scalar, NA))) {
    return(lapply(unclass(cell), plain_cell))
  }
  `attributes<-`(unlist(cell), attributes(Find(is.object, cell)))
}

collect_values <- function(handle) {
  after_transfer(frame_collect(for_transfer(handle)), column_types(handle))
}

# R's names for types, as `columns` takes them. Any other name is SQL's.
sql_type <- function(types) {
  known <- c(
    integer = "INT", character = "STRING", factor = "STRING", logical = "BOOLEAN",
    numeric = "DOUBLE", POSIXct = "TIMESTAMP", POSIXlt = "TIMESTAMP", integer64 = "BIGINT",
    raw = "BINARY", blob = "BINARY"
  )
  types <- vapply(types, `[[`, "", 1L, USE.NAMES = FALSE)
  ifelse(types %in% names(known), known[types], types)
}

fields_of <- function(columns) {
  text <- paste(quote_name(names(columns)), sql_type(columns), collapse = ", ")
  driver_request("parse_schema", text = text)
}

sanitized <- function(names) {
  if (!getOption("sparklyr.sanitize.column.names", TRUE)) {
    return(names)
  }
  names <- gsub("[^[:alnum:]_]", "", gsub("[[:space:].]", "_", trimws(names)))
  make.unique(ifelse(nzchar(names), names, paste0("V", seq_along(names))), sep = "_")
}

option_strings <- function(options) as_settings(Filter(Negate(is.null), as.list(options)))
