# Column functions about a row as a whole: random numbers, origins, hashes and checks.

#' Random numbers
#'
#' `rand()` draws a number for each row, evenly from 0 up to 1.
#'
#' @param seed A whole number. The same seed and the same partitions give the same numbers.
#' @return A [Column] of doubles.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(id = 1:3))
#' showDF(mutate(df, uniform = rand(1), normal = randn(1)))
#' sparkR.session.stop()
#' @concept Columns
#' @export
rand <- function(seed = NULL) invoke_with("rand", whole(seed))

#' @description `randn()` draws from the normal distribution with mean 0 and standard deviation 1.
#' @rdname rand
#' @export
randn <- function(seed = NULL) invoke_with("randn", whole(seed))

#' Tell where a row comes from
#'
#' `monotonically_increasing_id()` gives each row a number of its own. The numbers rise with the
#' order of the rows, and jump between partitions.
#'
#' @return A [Column].
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(letter = letters[1:4]), numPartitions = 2)
#' showDF(mutate(df, id = monotonically_increasing_id(), partition = spark_partition_id()))
#' sparkR.session.stop()
#' @concept Columns
#' @export
monotonically_increasing_id <- function() invoke("monotonically_increasing_id")

#' @description `spark_partition_id()` gives the number of the row's partition, counted from 0.
#' @rdname monotonically_increasing_id
#' @export
spark_partition_id <- function() invoke("spark_partition_id")

#' @description `input_file_name()` gives the URL of the file that the row was read from, or an
#'   empty string if there is none.
#' @rdname monotonically_increasing_id
#' @export
input_file_name <- function() invoke("input_file_name")

#' Hashes and checksums
#'
#' `hash()` computes the 32-bit Murmur3 hash of one or more columns of any type.
#'
#' @param x A [Column], or the name of one. For `sha2()`, the number of bits: 224, 256, 384 or 512.
#' @param ... More Columns, or their names.
#' @param y A Column of strings or bytes, or the name of one.
#' @return A Column.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(word = c("ember", "spark")))
#' showDF(mutate(df, hash = hash(df$word), md5 = md5(df$word), sha = sha2(df$word, 256)))
#' sparkR.session.stop()
#' @concept Columns
#' @export
hash <- function(x, ...) invoke_on("hash", x, ...)

#' @description `xxhash64()` computes their 64-bit xxHash.
#' @rdname hash
#' @export
xxhash64 <- function(x, ...) invoke_on("xxhash64", x, ...)

#' @description `crc32()` computes the CRC-32 checksum of a string or of bytes, as a number.
#' @rdname hash
#' @export
crc32 <- function(x) invoke_on("crc32", x)

#' @description `md5()` computes the MD5 digest of a string or of bytes, as hexadecimal text.
#' @rdname hash
#' @export
md5 <- function(x) invoke_on("md5", x)

#' @description `sha1()` computes the SHA-1 digest in the same form.
#' @rdname hash
#' @export
sha1 <- function(x) invoke_on("sha1", x)

#' @description `sha2()` computes the SHA-2 digest of `y` that has `x` bits, in the same form.
#' @rdname hash
#' @export
sha2 <- function(y, x) invoke("sha2", as_column(y), whole(x))

#' Fail a job on bad data
#'
#' `assert_true()` fails the job if a condition is false or null in any row.
#'
#' @param x For `assert_true()`, a logical [Column]. For `raise_error()`, the message, as a string
#'   or a Column.
#' @param errMsg The message, as a string or a Column. The default quotes the condition.
#' @return A Column of nulls.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(age = c(31, -4)))
#' try(collect(select(df, assert_true(df$age >= 0, "an age is negative"))))
#' sparkR.session.stop()
#' @concept Columns
#' @export
assert_true <- function(x, errMsg = NULL) invoke_with("assert_true", x, errMsg)

#' @description `raise_error()` fails the job as soon as it is computed for a row, so it usually
#'   stands inside [when()].
#' @rdname assert_true
#' @export
raise_error <- function(x) invoke("raise_error", x)
