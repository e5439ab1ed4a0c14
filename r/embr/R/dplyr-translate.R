# The second half of a translation: resolved code as SQL.
#
# A translation is a function whose arguments are SQL or R's values. Only `as_sql()` turns a value
# into SQL, so that no rule of dbplyr's decides how text is quoted.

# The tables of functions, and the rows and window that the expression in hand is for.
translation <- new.env(parent = emptyenv())

# Each %s is an argument as SQL.
fill_sql <- function(template, ...) {
  dbplyr::sql(do.call(sprintf, c(template, lapply(unname(list(...)), as_sql))))
}

# `values` as a list in SQL.
listed_sql <- function(values, separator = ", ") {
  dbplyr::sql(paste(each_sql(values), collapse = separator))
}

each_sql <- function(values) {
  if (is_sql(values)) {
    as_sql(values)
  } else if (is.null(values)) {
    character()
  } else if (rlang::is_bare_list(values) || inherits(values, "embr_columns")) {
    each <- function(value) if (is.null(value)) "NULL" else each_sql(value)
    as.character(unlist(lapply(values, each), use.names = FALSE))
  } else {
    literals(values)
  }
}

as_sql <- function(x) {
  if (is_sql(x)) {
    return(toString(if (inherits(x, "ident")) quote_name(unclass(x)) else as.character(x)))
  }
  if (inherits(x, "embr_columns")) {
    return(sprintf("STRUCT(%s)", toString(aliased(each_sql(x), quote_name(names(x))))))
  }
  sql <- if (is.null(x)) "NULL" else each_sql(x)
  if (length(sql) != 1L) {
    abort(sprintf("%d values cannot stand where one is needed; join a table of them", length(sql)))
  }
  sql
}

literals <- function(x) {
  if (is.raw(x)) {
    return(quote_bytes(x))
  }
  if (!is.atomic(x) && !inherits(x, c("blob", "POSIXlt"))) {
    abort(sprintf("a %s cannot be translated to SQL; use !! to give a value", class(x)[[1L]]))
  }
  if (is.complex(x)) abort("SQL has no complex numbers")
  if (inherits(x, "AsIs")) class(x) <- setdiff(class(x), "AsIs")
  sql <- if (is.double(x) && !is.object(x)) double_literals(x) else quote_value(x)
  # A plain NA fits any type.
  if (!is.logical(x) && !inherits(x, "difftime")) {
    sql[sql == "NULL"] <- sprintf("CAST(NULL AS %s)", data_type(NULL, x))
  }
  unname(sql)
}

# The fewest digits that give the same double.
double_literals <- function(x) {
  sql <- sprintf("%.15g", x)
  is_rounded <- is.finite(x) & suppressWarnings(as.double(sql)) != x
  sql[is_rounded] <- sprintf("%.17g", x[is_rounded])
  sql <- sub("^(-?[0-9]+)$", "\\1.0", sql)
  sql[!is.finite(x)] <- quote_double(x[!is.finite(x)])
  replace(sql, is.na(x) & !is.nan(x), "NULL")
}

translations <- function(kind) {
  if (is.null(translation$tables)) {
    scalars <- list2env(c(scalar_translations(), string_translations()), parent = emptyenv())
    scalars$`~` <- `~`
    translation$tables <- list(
      summary = list2env(summary_translations(), parent = scalars),
      window = list2env(window_translations(), parent = scalars)
    )
  }
  translation$tables[[kind]]
}

translated_names <- function() {
  windows <- translations("window")
  c(names(windows), names(parent.env(windows)), names(dbplyr::base_scalar))
}

is_translated <- function(name) name %in% translated_names()

# The SQL of resolved code, or for several columns a list of it. `kind` is "window" or "summary".
translated <- function(code, rows, kind = "window", known = lazy_types(rows)) {
  window <- if (kind == "window") window_of(rows) else list(place = key_names(1L))
  earlier <- translation$current
  on.exit(translation$current <- earlier)
  translation$current <- list(rows = rows, window = window, known = known)
  functions <- new.env(parent = translations(kind))
  with_sql <- function(code) {
    if (is.name(code)) {
      return(dbplyr::sql(unname(columns_sql(rows, as.character(code)))))
    }
    if (!is.call(code)) {
      return(code)
    }
    name <- as.character(code[[1L]])
    if (!exists(name, functions)) functions[[name]] <- other_translation(name, rows$sc)
    as.call(c(code[[1L]], lapply(as.list(code)[-1L], with_sql)))
  }
  eval(with_sql(code), functions)
}

translated_columns <- function(columns, rows, kind = "window") {
  known <- lazy_types(rows)
  vapply(columns, function(code) as_sql(translated(code, rows, kind, known)), "")
}

# dbplyr's translation if it has one. Any other name passes through, so Spark's own all work.
other_translation <- function(name, sc) {
  force(sc)
  if (name %in% names(dbplyr::base_scalar)) {
    return(function(...) {
      code <- as.call(c(as.name(name), lapply(list(...), unname)))
      fill_sql("(%s)", dbplyr::translate_sql(!!code, con = sc))
    })
  }
  if (exists(name, translations("window"))) {
    abort(sprintf("%s() gives a value for each row, so a summary needs to sum it up", name))
  }
  if (isTRUE(getOption("dplyr.strict_sql"))) abort(sprintf("%s() has no translation", name))
  if (grepl("^%.+%$", name)) {
    return(sql_operator(gsub("^%|%$", "", name)))
  }
  sql_function(if (grepl("^\\w+$", name)) name else quote_name(name))
}

sql_operator <- function(operator) {
  force(operator)
  function(...) {
    joined <- paste(vapply(list(...), as_sql, ""), collapse = sprintf(" %s ", operator))
    dbplyr::sql(if (toupper(operator) == "AS") joined else sprintf("(%s)", joined))
  }
}

# A vector among its arguments is an array.
sql_function <- function(name) {
  force(name)
  function(..., na.rm = NULL) {
    if (any(nzchar(names(list(...))))) {
      warning(sprintf("the arguments of %s() go by position, not by name", name), call. = FALSE)
    }
    argument <- function(x) {
      is_vector <- !is_sql(x) && !is.raw(x) && !inherits(x, "embr_columns") && length(x) > 1L
      if (is_vector) sprintf("ARRAY(%s)", listed_sql(x)) else as_sql(x)
    }
    dbplyr::sql(sprintf("%s(%s)", name, toString(vapply(list(...), argument, ""))))
  }
}

# The type of an argument, or NA where it cannot be known, as inside a lambda.
type_of <- function(x) {
  current <- translation$current
  if (is.null(current$rows)) {
    return(NA_character_)
  }
  place <- match(as_sql(x), columns_sql(current$rows))
  if (is.na(place)) types_of(as_sql(x), current$rows)[1L] else current$known$types[place]
}

types_of <- function(items, rows) {
  query <- select_step(items, with_keys(rows)$ordered)
  tryCatch(query_types(rows$sc, query), embr_error = function(error) NA_character_)
}

# The types of the columns, which are asked for once, and only if a translation needs them.
lazy_types <- function(rows) {
  known <- new.env(parent = emptyenv())
  delayedAssign("types", types_of(columns_sql(rows), rows), assign.env = known)
  known
}
