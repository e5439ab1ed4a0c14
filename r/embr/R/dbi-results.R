# Statements and their results. A connection has one open result, whose rows stay with the driver
# until they are fetched.

send_statement <- function(conn, statement, ..., params = NULL, immediate = NULL) {
  if (!is.character(statement) || length(statement) != 1L || is.na(statement)) {
    abort("a statement must be one string")
  }
  if (!is.null(conn@driver$result) && spark_connection_is_open(conn)) {
    warning("the connection's earlier result is cleared", call. = FALSE)
    DBI::dbClearResult(conn@driver$result)
  }
  statement <- enc2utf8(as.character(statement))
  fields <- list(statement = statement, places = find_placeholders(statement), fetched = 0)
  params <- given_values(list(...), params, fields$places)
  res <- methods::new(dbi$result, sc = conn, state = list2env(fields))
  using(conn, if (!is.null(params)) {
    bind(res, params)
  } else if (length(fields$places$start) == 0L) {
    run_statements(res@state, statement)
  })
  assign("result", res, conn@driver)
  res
}

# As in sparklyr, further arguments are values for the placeholders.
given_values <- function(values, params, places) {
  if (length(values) == 0L) {
    return(params)
  }
  if (!is.null(params) || length(places$start) == 0L) do.call(refuse_more, values)
  is_one_list <- length(values) == 1L && identical(class(values[[1L]]), "list")
  if (is_one_list && is.null(names(values))) values[[1L]] else values
}

bind <- function(res, params) {
  result <- res@state
  if (length(result$places$start) == 0L) abort("the statement has no placeholders")
  statements <- with_values(result$statement, result$places, params)
  if (length(statements) > 0L || !is_query(result$statement)) {
    return(run_statements(result, statements))
  }
  # Without values there are no rows, but there are columns.
  nulls <- lapply(params, function(value) NA)
  empty <- frame_sql(with_values(result$statement, result$places, nulls))
  open_result(result, derive(empty, "limit", limit = 0))
}

is_query <- function(statement) grepl("^[[:space:](]*(select|with|values|from)", statement, TRUE)

run_statements <- function(result, statements) {
  handles <- Filter(function(handle) length(handle$columns) > 0L, lapply(statements, frame_sql))
  open_result(result, if (length(handles) > 0L) union_all(handles))
}

# In halves, so that the plan stays shallow.
union_all <- function(
  handles,
  relation = "set_operation",
  arguments = list(kind = "union", all = TRUE)
) {
  if (length(handles) == 1L) {
    return(handles[[1L]])
  }
  halves <- split(handles, seq_along(handles) > length(handles) / 2)
  sides <- c(list(left = list(input = 0), right = list(input = 1)), arguments)
  inputs <- lapply(unname(halves), union_all, relation, arguments)
  frame_resolve(structure(list(sides), names = relation), inputs)
}

open_result <- function(result, handle) {
  if (!is.null(handle)) driver_request("open_cursor", frame = for_transfer(handle)$id)
  list2env(list(handle = handle, has_run = TRUE, fetched = 0, is_over = is.null(handle)), result)
}

is_valid_result <- function(res) {
  open <- res@sc@driver$result
  !is.null(open) && identical(open@state, res@state) && spark_connection_is_open(res@sc)
}

state_of <- function(res) if (is_valid_result(res)) res@state else abort("the result is cleared")

check_row_count <- function(n) {
  if (!is.numeric(n) || length(n) != 1L || !isTRUE(n >= -1 && n == round(n))) {
    abort("n must be a whole number, or -1 for all rows")
  }
}

fetch <- function(res, n = -1, ...) {
  result <- state_of(res)
  check_row_count(n)
  if (is.null(result$has_run)) abort("the statement's values must be bound first, with dbBind()")
  if (is.null(result$handle)) {
    if (n != 0) warning("the statement has no rows to fetch", call. = FALSE)
    return(data.frame())
  }
  using(res@sc, {
    parts <- gather_rows("fetch", list(rows = if (is.finite(n) && n >= 0) n))
    rows <- after_transfer(bind_parts(parts), column_types(result$handle))
  })
  result$is_over <- attr(parts, "value")
  result$fetched <- result$fetched + nrow(rows)
  rows
}

dbi_method("dbSendQuery", c("spark_connection", "character"), send_statement)
dbi_method("dbSendStatement", c("spark_connection", "character"), send_statement)
# Scripts for sparklyr send any statement this way, so one without rows is no cause for a warning.
dbi_method(
  "dbGetQuery",
  c("spark_connection", "character"),
  function(conn, statement, ..., n = -1) {
    res <- send_statement(conn, statement, ...)
    on.exit(DBI::dbClearResult(res))
    if (isTRUE(res@state$has_run) && is.null(res@state$handle)) data.frame() else fetch(res, n)
  }
)
dbi_method("dbFetch", "embr_result", fetch)
dbi_method("dbIsValid", "embr_result", function(dbObj, ...) is_valid_result(dbObj))
dbi_method("dbGetStatement", "embr_result", function(res, ...) state_of(res)$statement)
dbi_method("dbGetRowCount", "embr_result", function(res, ...) state_of(res)$fetched)
dbi_method("dbHasCompleted", "embr_result", function(res, ...) isTRUE(state_of(res)$is_over))

dbi_method("dbBind", "embr_result", function(res, params, ...) {
  state_of(res)
  using(res@sc, bind(res, params))
  invisible(res)
})

# Spark does not tell how many rows an INSERT has added.
dbi_method("dbGetRowsAffected", "embr_result", function(res, ...) {
  result <- state_of(res)
  if (is.null(result$has_run) || grepl("^\\s*insert", result$statement, TRUE)) NA_integer_ else 0L
})

dbi_method("dbColumnInfo", "embr_result", function(res, ...) {
  handle <- state_of(res)$handle
  classes <- vapply(fetch(res, 0), function(column) class(column)[[1L]], "", USE.NAMES = FALSE)
  data.frame(name = column_names(handle), type = classes, .sql_type = column_types(handle))
})

dbi_method("dbClearResult", "embr_result", function(res, ...) {
  if (is_valid_result(res)) {
    assign("result", NULL, res@sc@driver)
    using(res@sc, driver_request("close_cursor"))
  } else {
    warning("the result is cleared already", call. = FALSE)
  }
  invisible(TRUE)
})
