# A table's columns and plan, as sparklyr shows them.

#' @description `sdf_schema()` describes the columns, with Spark's names for their types, such as
#'   `"DoubleType"`.
#' @rdname sdf_dim
#' @order 5
#' @export
sdf_schema <- function(x, expand_nested_cols = FALSE, expand_struct_cols = FALSE) {
  describe_type <- function(type) {
    if (expand_struct_cols && type_kind(type) == "struct") {
      describe_fields(type$struct)
    } else if (expand_nested_cols && type_kind(type) == "array") {
      element <- type$array$element
      if (type_kind(element) == "struct") describe_fields(element$struct) else spark_type(type)
    } else {
      spark_type(type)
    }
  }
  describe_fields <- function(fields) {
    described <- lapply(fields, function(field) {
      list(name = field$name, type = describe_type(field$data_type))
    })
    structure(described, names = vapply(fields, `[[`, "", "name"))
  }
  describe_fields(using(spark_connection(x), frame_of(x)$columns))
}

# A type as Spark's classes print it.
spark_type <- function(type) {
  if (is.character(type)) {
    special <- c(timestamp_ntz = "TimestampNTZType")
    return(
      if (type %in% names(special)) {
        special[[type]]
      } else {
        sub("(.)(.*)", "\\U\\1\\E\\2Type", type, perl = TRUE)
      }
    )
  }
  inner <- type[[1L]]
  member <- function(field) {
    sprintf(
      "StructField(%s,%s,%s)",
      field$name,
      spark_type(field$data_type),
      tolower(field$nullable)
    )
  }
  switch(names(type),
    decimal = sprintf("DecimalType(%d,%d)", inner$precision, inner$scale),
    array = sprintf("ArrayType(%s,%s)", spark_type(inner$element), tolower(inner$contains_null)),
    map = sprintf(
      "MapType(%s,%s,%s)",
      spark_type(inner$key), spark_type(inner$value), tolower(inner$value_contains_null)
    ),
    struct = sprintf("StructType(%s)", paste(vapply(inner, member, ""), collapse = ",")),
    if (inner[[1L]] %in% c("year", "month")) "YearMonthIntervalType" else "DayTimeIntervalType"
  )
}

#' Show how a table will be computed
#'
#' `sdf_debug_string()` shows the physical plan of a table: the steps that the workers will run,
#' with the last step at the top. It computes no rows.
#'
#' @param x A table of embr.
#' @param print Whether to print the plan as well.
#' @return The lines of the plan as a character vector, invisibly.
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' sdf_len(sc, 100) %>% filter(id > 90) %>% sdf_debug_string()
#' spark_disconnect(sc)
#' @export
sdf_debug_string <- function(x, print = TRUE) {
  plan <- using(spark_connection(x), {
    driver_request("explain", frame = frame_of(x)$id, extended = FALSE)
  })
  lines <- strsplit(plan, "\n", fixed = TRUE)[[1L]]
  if (print) writeLines(lines)
  invisible(lines)
}
