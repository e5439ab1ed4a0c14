# Names and values as Spark SQL.

quote_text <- function(x) {
  # `${` would be replaced by a setting.
  escaped <- gsub("${", "$\\u007b", gsub("(['\\\\])", "\\\\\\1", enc2utf8(x)), fixed = TRUE)
  replace(sprintf("'%s'", escaped), is.na(x), "NULL")
}

quote_bytes <- function(bytes) {
  if (is.null(bytes)) "NULL" else sprintf("X'%s'", paste(bytes, collapse = ""))
}

quote_double <- function(x) {
  text <- ifelse(x == round(x) & abs(x) < 2^31, sprintf("%.0f", x), sprintf("%.17e", x))
  special <- sprintf("double('%s')", sub("Inf", "Infinity", as.character(x)))
  ifelse(is.finite(x), text, special)
}

quote_value <- function(x) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (is.list(x)) {
    if (!all(vapply(x, function(cell) is.null(cell) || is.raw(cell), NA))) {
      abort("a list of values must hold raw vectors or NULL")
    }
    return(vapply(x, quote_bytes, "", USE.NAMES = FALSE))
  }
  text <- if (is.character(x) || is.factor(x)) {
    quote_text(as.character(x))
  } else if (inherits(x, "Date")) {
    sprintf("DATE '%s'", format(x, "%04Y-%m-%d"))
  } else if (inherits(x, "POSIXct")) {
    sprintf("timestamp_micros(%.0fL)", as.double(x) * 1e6)
  } else if (inherits(x, "difftime")) {
    sprintf("INTERVAL '%.6f' SECOND", as.double(x, units = "secs"))
  } else if (is.double(x) && !inherits(x, "integer64")) {
    quote_double(x)
  } else {
    as.character(x)
  }
  replace(as.character(text), is.na(x), "NULL")
}

# DBI has methods of its own for these classes, which would tie with one for the connection alone.
quoting_method <- function(generic, quote) {
  definition <- function(conn, x, ...) {
    if (inherits(x, "SQL")) x else DBI::SQL(quote(x), names = names(x))
  }
  for (class in c("ANY", "character", "SQL")) {
    dbi_method(generic, c("spark_connection", class), definition)
  }
}

quoting_method("dbQuoteString", function(x) {
  if (!is.character(x)) abort("only strings can be quoted as strings")
  quote_text(x)
})

quoting_method("dbQuoteIdentifier", function(x) {
  if (!is.character(x) || anyNA(x)) abort("names must be strings, and not NA")
  quote_name(x)
})

dbi_method("dbQuoteIdentifier", c("spark_connection", "Id"), function(conn, x, ...) {
  DBI::SQL(paste(quote_name(x@name), collapse = "."))
})

dbi_method("dbQuoteLiteral", "spark_connection", function(conn, x, ...) {
  if (inherits(x, "SQL")) x else DBI::SQL(quote_value(x), names = if (!is.list(x)) names(x))
})

dbi_method("dbUnquoteIdentifier", "spark_connection", function(conn, x, ...) {
  if (inherits(x, "Id")) {
    return(list(x))
  }
  # Until 1.2, DBI's specification wanted an error for no names.
  lacks_names <- identical(x, character()) && utils::packageVersion("DBI") < "1.2.0"
  if (!is.character(x) || anyNA(x) || lacks_names) {
    abort("names must be strings, and not NA")
  }
  as_id <- function(parts) {
    names(parts) <- utils::tail(c("catalog", "schema", "table"), length(parts))
    do.call(DBI::Id, as.list(parts))
  }
  structure(lapply(lapply(as.character(x), name_parts), as_id), names = names(x))
})

# Matches strings, names and comments too, so that what is inside them is passed over.
placeholder_pattern <- paste(
  "\\b[rR]'[^']*'", "\\b[rR]\"[^\"]*\"", "'(?:[^'\\\\]++|\\\\.)*+'", "\"(?:[^\"\\\\]++|\\\\.)*+\"",
  "`[^`]*`", "--[^\n]*", "/\\*.*?\\*/", "\\?(?:[A-Za-z_]\\w*)?", "(?<![\\w:`]):[A-Za-z_]\\w*",
  sep = "|"
)

# Where `?`, `?name` and `:name` stand, in the form that regmatches() takes.
find_placeholders <- function(statement) {
  found <- gregexpr(paste0("(?s)", placeholder_pattern), statement, perl = TRUE)[[1L]]
  is_placeholder <- found > 0L & substring(statement, found, found) %in% c("?", ":")
  list(start = found[is_placeholder], length = attr(found, "match.length")[is_placeholder])
}

# One statement for each row of the values.
with_values <- function(statement, places, values) {
  ends <- places$start + places$length - 1L
  marks <- substring(statement, places$start, ends)
  values <- as.list(values)
  wanted <- if (all(marks == "?")) NULL else unique(substring(marks, 2L))
  fits <- if (is.null(wanted)) {
    length(values) == length(marks) && !any(nzchar(names(values)))
  } else {
    length(values) == length(wanted) && setequal(names(values), wanted)
  }
  if (!fits) {
    abort(paste("the values do not match the placeholders", toString(marks)))
  }
  if (length(unique(lengths(lapply(values, quote_value)))) > 1L) {
    abort("the values differ in length")
  }
  if (any(vapply(values, is.factor, NA))) {
    warning("a factor is bound as strings", call. = FALSE)
  }
  values <- if (is.null(wanted)) values else values[substring(marks, 2L)]
  between <- substring(statement, c(1L, ends + 1L), c(places$start - 1L, nchar(statement)))
  # The spaces keep `1-?` from becoming a comment.
  pieces <- Map(
    function(value, after) sprintf(" %s %s", quote_value(value), after),
    values,
    between[-1L]
  )
  do.call(paste0, c(between[1L], unname(pieces), recycle0 = TRUE))
}

dbi_method("sqlParseVariables", "spark_connection", function(conn, sql, ...) {
  quotes <- lapply(c("'", "\""), function(mark) DBI::sqlQuoteSpec(mark, mark, "\\", FALSE))
  comments <- list(DBI::sqlCommentSpec("/*", "*/", TRUE), DBI::sqlCommentSpec("--", "\n", FALSE))
  DBI::sqlParseVariablesImpl(sql, c(quotes, list(DBI::sqlQuoteSpec("`", "`"))), comments)
})
