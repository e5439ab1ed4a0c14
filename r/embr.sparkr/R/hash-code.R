# The hash that Java gives a value.

#' Java's hash of a value
#'
#' `hashCode()` computes in R the hash that Java gives an integer, a double or a string. [hash()] is
#' the function for the columns of a frame.
#'
#' @param key One number or string.
#' @return An integer.
#' @examples
#' hashCode("ember")
#' hashCode(1.5)
#' @concept Columns
#' @export
hashCode <- function(key) {
  if (length(key) != 1L || !(is.numeric(key) || is.character(key)) || is.na(key)) {
    fail("hashCode takes one number or string")
  }
  if (is.integer(key)) {
    return(key)
  }
  if (is.double(key)) {
    halves <- matrix(writeBin(key, raw(), endian = "little"), ncol = 2L)
    return(readBin(xor(halves[, 1L], halves[, 2L]), "integer", endian = "little"))
  }
  bytes <- iconv(enc2utf8(key), "UTF-8", "UTF-16LE", toRaw = TRUE)[[1L]]
  units <- readBin(bytes, "integer", length(bytes), size = 2L, signed = FALSE, endian = "little")
  hash <- Reduce(function(hash, unit) (31 * hash + unit) %% 2^32, units, 0)
  as.integer(if (hash >= 2^31) hash - 2^32 else hash)
}
