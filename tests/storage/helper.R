# The variable ROOT is a folder or the URL of one, and URL is that of a database.

at <- function(name) paste(Sys.getenv("ROOT"), name, sep = "/")

sorted <- function(frame) collect(arrange(frame, "id"))

numbers <- function(from, to) {
  sql(sprintf("SELECT int(id) id FROM range(%d, %d, 1, 4)", from, to + 1))
}

# A frame whose last partition fails, after the others have been written.
failing <- function(frame) {
  dapply(frame, function(rows) if (max(rows$id) == 40L) stop("kaput") else rows, schema(frame))
}

# A frame in which R dies once, in one partition.
crashing_once <- function(frame) {
  marker <- tempfile()
  crash <- function(rows) {
    if (max(rows$id) == 40L && dir.create(marker, showWarnings = FALSE)) quit("no", 9L)
    rows
  }
  dapply(frame, crash, schema(frame))
}

every_type <- function() sql(paste(readLines(test_path("every-type.sql")), collapse = "\n"))

flat_types <- function() drop(every_type(), c("bytes", "list", "pairs", "nested"))

# Compares as text, which shows all digits.
expect_same_rows <- function(found, expected) {
  as_text <- function(frame) sorted(selectExpr(frame, "id", "to_json(struct(*)) AS json"))
  expect_identical(dtypes(found), dtypes(expected))
  expect_identical(as_text(found), as_text(expected))
}

url <- Sys.getenv("URL")

# `parameters` follow the URL.
get_table <- function(..., parameters = NULL) {
  read.jdbc(paste(c(url, parameters), collapse = "?"), ..., user = "tester", password = "s3cret")
}

put_table <- function(frame, ..., parameters = NULL) {
  whole <- paste(c(url, parameters), collapse = "?")
  write.jdbc(frame, whole, ..., user = "tester", password = "s3cret")
}

# Each row of a table as text.
texts <- function(...) {
  sort(collect(selectExpr(get_table(...), "string(struct(*))"))[[1L]], method = "radix")
}

with_sqlite <- function(work, ...) {
  connection <- DBI::dbConnect(RSQLite::SQLite(), sub("jdbc:sqlite:", "", url), ...)
  on.exit(DBI::dbDisconnect(connection))
  work(connection)
}

# Has the database itself run statements.
run_sql <- function(...) {
  for (statement in c(...)) {
    if (startsWith(url, "jdbc:sqlite")) {
      with_sqlite(function(connection) DBI::dbExecute(connection, statement))
    } else {
      get_table("(SELECT 1 AS one) t", sessionInitStatement = statement)
    }
  }
}
