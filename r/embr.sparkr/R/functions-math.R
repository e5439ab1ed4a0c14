# Column functions on numbers.

# Here a string names a column, and a number is a constant.
name_or_value <- function(x) if (is.character(x)) as_column(x) else x

#' R's mathematical functions on Columns
#'
#' R's `abs()`, `sign()`, `sqrt()`, `exp()`, `expm1()`, `log()`, `log2()`, `log10()`, `log1p()`,
#' `floor()`, `ceiling()` and `round()` work on a [Column], as do `sin()`, `cos()` and `tan()` with
#' their inverse and hyperbolic forms.
#'
#' They follow SQL: `round()` rounds a half away from zero, and the logarithm of a number that is
#' not positive is null. `trunc()` is for dates; see [date_trunc()].
#'
#' @param x A Column of numbers.
#' @param ... The number of decimals for `round()`, or the base for `log()`.
#' @return A Column of numbers.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(n = c(2.5, 100)))
#' showDF(mutate(df, root = sqrt(df$n), rounded = round(df$n), digits = log(df$n, 10)))
#' sparkR.session.stop()
#' @concept Mathematical functions
#' @export
Math.Column <- function(x, ...) {
  switch(.Generic,
    ceiling = invoke("ceil", x),
    log = if (...length() == 0L) invoke("ln", x) else invoke("log", ..1, x),
    sign = invoke("signum", x),
    round = invoke("round", x, whole(c(...) %||% 0L)),
    invoke(.Generic, x, ...)
  )
}

#' Round numbers and change their sign
#'
#' `bround()` rounds to `scale` decimals, and takes a half to the even neighbour, so 2.5 becomes 2.
#' `round()` takes a half away from zero.
#'
#' @param x A [Column] of numbers, or the name of one.
#' @param scale The number of decimals to keep. With -1 it rounds to tens, and so on.
#' @return A Column of numbers.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(n = c(2.5, -1.25)))
#' showDF(mutate(df, even = bround(df$n), up = ceil(df$n), sign = signum(df$n)))
#' sparkR.session.stop()
#' @concept Mathematical functions
#' @export
bround <- function(x, scale = 0) invoke("bround", as_column(x), whole(scale))

#' @description `rint()` rounds to a whole number in the same way, and gives a double.
#' @rdname bround
#' @export
rint <- function(x) invoke_on("rint", x)

#' @description `ceil()` rounds up to a whole number.
#' @rdname bround
#' @export
ceil <- function(x) invoke_on("ceil", x)

#' @description `signum()` gives -1, 0 or 1 for a number that is negative, zero or positive.
#' @rdname bround
#' @export
signum <- function(x) invoke_on("signum", x)

#' @description `negate()` changes the sign of a number.
#' @rdname bround
#' @export
negate <- function(x) invoke_on("negative", x)

#' @description `negative()` is another name for `negate()`.
#' @rdname bround
#' @export
negative <- function(x) invoke_on("negative", x)

#' @description `positive()` gives a number as it is.
#' @rdname bround
#' @export
positive <- function(x) invoke_on("positive", x)

#' Roots, logarithms and remainders
#'
#' `cbrt()` gives the cube root.
#'
#' @param x A [Column] of numbers. After `y`, it may also be one number.
#' @param y A Column of numbers, or the name of one.
#' @return A Column of numbers.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(n = c(8, -3)))
#' showDF(mutate(df, root = cbrt(df$n), length = hypot(df$n, 4), remainder = pmod(df$n, 5)))
#' sparkR.session.stop()
#' @concept Mathematical functions
#' @export
cbrt <- function(x) invoke_on("cbrt", x)

#' @description `ln()` gives the natural logarithm, or null for a number that is not positive.
#' @rdname cbrt
#' @export
ln <- function(x) invoke_on("ln", x)

#' @description `factorial()` gives the factorial of a whole number from 0 to 20, and null for any
#'   other. For R's own numbers it is [base::factorial()].
#' @rdname cbrt
#' @export
factorial <- function(x) if (is_ours(x)) invoke("factorial", x) else base::factorial(x)

#' @description `hypot()` gives the square root of `y^2 + x^2`.
#' @rdname cbrt
#' @export
hypot <- function(y, x) invoke("hypot", as_column(y), name_or_value(x))

#' @description `pmod()` gives the remainder of `y` divided by `x`. Unlike that of `%%` on Columns,
#'   it is never negative when `x` is positive.
#' @rdname cbrt
#' @export
pmod <- function(y, x) invoke("pmod", as_column(y), x)

#' Sort numbers into buckets of equal width
#'
#' `width_bucket()` divides the range from `min` to `max` into buckets of equal width, and gives the
#' number of the bucket that a value falls in, counted from 1. A value below the range gets 0, and
#' one at or above its end gets `numBucket + 1`.
#'
#' @param v A [Column] of numbers.
#' @param min,max The ends of the range, as numbers or Columns.
#' @param numBucket The number of buckets, as an integer or a Column.
#' @return A Column of whole numbers.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(score = c(5, 42, 100)))
#' showDF(mutate(df, quarter = width_bucket(df$score, 0, 100, 4L)))
#' sparkR.session.stop()
#' @concept Mathematical functions
#' @export
width_bucket <- function(v, min, max, numBucket) invoke("width_bucket", v, min, max, numBucket)

#' Angles
#'
#' `degrees()` converts an angle from radians to degrees.
#'
#' @param x A [Column] of numbers, or the name of one. For `atan2()`, it may also be one number.
#' @param y A Column of numbers.
#' @return A Column of doubles.
#' @seealso [Math.Column] for `sin()`, `cos()` and `tan()`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(x = c(1, 0), y = c(1, 2)))
#' showDF(mutate(df, angle = degrees(atan2(df$y, df$x))))
#' sparkR.session.stop()
#' @concept Mathematical functions
#' @export
degrees <- function(x) invoke_on("degrees", x)

#' @description `radians()` converts an angle from degrees to radians.
#' @rdname degrees
#' @export
radians <- function(x) invoke_on("radians", x)

#' @description `toDegrees()` is an older name for `degrees()`.
#' @rdname degrees
#' @export
toDegrees <- function(x) invoke_on("degrees", x)

#' @description `toRadians()` is an older name for `radians()`.
#' @rdname degrees
#' @export
toRadians <- function(x) invoke_on("radians", x)

#' @description `cot()` gives the cotangent of an angle in radians, which is 1 over its tangent.
#' @rdname degrees
#' @export
cot <- function(x) invoke_on("cot", x)

#' @description `csc()` gives the cosecant, which is 1 over the sine.
#' @rdname degrees
#' @export
csc <- function(x) invoke_on("csc", x)

#' @description `sec()` gives the secant, which is 1 over the cosine.
#' @rdname degrees
#' @export
sec <- function(x) invoke_on("sec", x)

#' @description `atan2()` gives the angle in radians between the x-axis and the point (`x`, `y`). If
#'   `y` is not a Column, this is [base::atan2()].
#' @rdname degrees
#' @export
atan2 <- function(y, x) {
  if (is_ours(y)) invoke("atan2", y, name_or_value(x)) else base::atan2(y, x)
}

#' Write numbers in other bases
#'
#' `hex()` writes a whole number, or the bytes of a string, in hexadecimal digits.
#'
#' @param x A [Column], or the name of one.
#' @param fromBase,toBase The bases, from 2 to 36.
#' @return A Column of strings, or of bytes from `unhex()`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(n = c(5L, 255L)))
#' showDF(mutate(df, hex = hex(df$n), binary = bin(df$n), octal = conv(df$n, 10, 8)))
#' sparkR.session.stop()
#' @concept Mathematical functions
#' @export
hex <- function(x) invoke_on("hex", x)

#' @description `unhex()` reads pairs of hexadecimal digits as bytes.
#' @rdname hex
#' @export
unhex <- function(x) invoke_on("unhex", x)

#' @description `bin()` writes a whole number in binary digits.
#' @rdname hex
#' @export
bin <- function(x) invoke_on("bin", x)

#' @description `conv()` rewrites the digits of a number from one base in another.
#' @rdname hex
#' @export
conv <- function(x, fromBase, toBase) invoke("conv", as_column(x), whole(fromBase), whole(toBase))

#' Shift and flip bits
#'
#' `shiftleft()` moves the bits of `y` to the left by `x` places, which doubles it each time.
#'
#' @param y A [Column] of whole numbers, or the name of one.
#' @param x The number of places to shift by. For `bitwise_not()`, a Column of whole numbers or the
#'   name of one.
#' @return A Column of whole numbers.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(n = c(5L, -8L)))
#' showDF(mutate(df, left = shiftleft(df$n, 2), flipped = bitwise_not(df$n)))
#' sparkR.session.stop()
#' @concept Mathematical functions
#' @export
shiftleft <- function(y, x) invoke("shiftleft", as_column(y), whole(x))

#' @description `shiftright()` moves them to the right, and keeps the sign.
#' @rdname shiftleft
#' @export
shiftright <- function(y, x) invoke("shiftright", as_column(y), whole(x))

#' @description `shiftrightunsigned()` moves them to the right and fills in zeros, so that a
#'   negative number becomes positive.
#' @rdname shiftleft
#' @export
shiftrightunsigned <- function(y, x) invoke("shiftrightunsigned", as_column(y), whole(x))

#' @description `bitwise_not()` flips every bit of `x`.
#' @rdname shiftleft
#' @export
bitwise_not <- function(x) invoke_on("~", x)

#' @description `shiftLeft()` is an older name for `shiftleft()`.
#' @rdname shiftleft
#' @export
shiftLeft <- function(y, x) invoke("shiftleft", as_column(y), whole(x))

#' @description `shiftRight()` is an older name for `shiftright()`.
#' @rdname shiftleft
#' @export
shiftRight <- function(y, x) invoke("shiftright", as_column(y), whole(x))

#' @description `shiftRightUnsigned()` is an older name for `shiftrightunsigned()`.
#' @rdname shiftleft
#' @export
shiftRightUnsigned <- function(y, x) invoke("shiftrightunsigned", as_column(y), whole(x))

#' @description `bitwiseNOT()` is an older name for `bitwise_not()`.
#' @rdname shiftleft
#' @export
bitwiseNOT <- function(x) invoke_on("~", x)
