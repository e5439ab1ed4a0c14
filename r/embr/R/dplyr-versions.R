# What depends on the versions of dplyr and dbplyr.

newest_tested_dbplyr <- "2.6.0"

prepare_dplyr <- function(sc) {
  needs(c("dplyr", "dbplyr"))
  check_untested_dbplyr(sc)
}

# NAMESPACE can only name generics that every version has.
register_newer_methods <- function() {
  if (isTRUE(state$has_newer_methods)) {
    return()
  }
  state$has_newer_methods <- TRUE
  register_on_load("dbplyr", "spark_connection", list(sql_escape_string = escape_string))
  register_on_load("dplyr", "tbl_spark", list(
    cross_join = cross_join_tbl, filter_out = filter_out_tbl, symdiff = symdiff_tbl
  ))
}

register_on_load <- function(package, class, methods) {
  register <- function(...) {
    for (generic in intersect(names(methods), getNamespaceExports(package))) {
      registerS3method(generic, class, methods[[generic]], asNamespace(package))
    }
  }
  if (isNamespaceLoaded(package)) register()
  setHook(packageEvent(package, "onLoad"), register)
}

check_untested_dbplyr <- function(sc) {
  if (isTRUE(state$trusts_dbplyr) || !nzchar(system.file(package = "dbplyr"))) {
    return()
  }
  if (utils::packageVersion("dbplyr") > newest_tested_dbplyr) check_dbplyr(sc)
  state$trusts_dbplyr <- TRUE
}

# It only compares SQL, so it needs no job.
check_dbplyr <- function(sc) {
  checks <- list(`quotes text wrongly` = quotes_rightly, `changes the order of rows` = keeps_order)
  for (fault in names(checks)) {
    outcome <- tryCatch(checks[[fault]](sc), error = conditionMessage)
    if (!isTRUE(outcome)) {
      abort(sprintf(
        "dbplyr %s %s for embr%s; install dbplyr %s, or a newer embr",
        utils::packageVersion("dbplyr"), fault,
        if (is.character(outcome)) sprintf(" (%s)", outcome) else "", newest_tested_dbplyr
      ))
    }
  }
}

quotes_rightly <- function(sc) {
  text <- "it's `\\' -- ${x}"
  escaped <- function(x) as.character(dbplyr::escape(x, con = sc))
  escaped(text) == quote_text(text) && escaped(dbplyr::ident(text)) == quote_name(text)
}

keeps_order <- function(sc) {
  rows <- new_rows(sc, c("a", "b"), table_query("`t`"))
  rows <- limit_rows(sort_rows(rows, "`a` DESC"), 1)
  rows$groups <- "b"
  x <- dbplyr::window_frame(dbplyr::window_order(tbl_of_rows(rows), !!as.name("a")), -1, 0)
  found <- rows_of_tbl(x)
  expected <- c(rows, list(window_order = list(as.name("a")), frame = c(-1, 0)))
  as.character(dbplyr::remote_query(x)) == rows_text(rows) &&
    identical(found[names(expected)], expected)
}
