# dbplyr's own method prints the plan as a cell of a data.frame, where its lines run together.
#' @exportS3Method dplyr::explain tbl_spark
explain.tbl_spark <- function(x, ..., extended = FALSE) {
  plan <- using(spark_connection(x), {
    driver_request("explain", frame = frame_of(x, ordered = TRUE)$id, extended = extended)
  })
  dplyr::show_query(x)
  cat("\n<PLAN>\n", plan, sep = "")
  invisible(x)
}
