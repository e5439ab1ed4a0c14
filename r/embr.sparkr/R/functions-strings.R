# Column functions on strings.

#' Change the case of strings
#'
#' `upper()` turns all letters into capitals.
#'
#' @param x A [Column] of strings, or the name of one.
#' @return A Column of strings.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(name = c("ann LEE", "Bo")))
#' showDF(mutate(df, upper = upper(df$name), title = initcap(df$name)))
#' sparkR.session.stop()
#' @concept String functions
#' @export
upper <- function(x) invoke_on("upper", x)

#' @description `lower()` turns all letters into small ones.
#' @rdname upper
#' @export
lower <- function(x) invoke_on("lower", x)

#' @description `initcap()` starts each word with a capital, and makes its other letters small.
#'   Words are separated by spaces.
#' @rdname upper
#' @export
initcap <- function(x) invoke_on("initcap", x)

#' Trim and pad strings
#'
#' `trim()` removes spaces, or the characters in `trimString`, from both ends of a string.
#'
#' @param x A [Column] of strings, or the name of one.
#' @param trimString One string that holds each character to remove. The default is a space.
#' @param len The length of the result, in characters.
#' @param pad The string to fill with.
#' @return A Column of strings.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(code = c(" 7 ", "42")))
#' showDF(mutate(df, padded = lpad(trim(df$code), 4, "0")))
#' sparkR.session.stop()
#' @concept String functions
#' @export
trim <- function(x, trimString = NULL) invoke_with("trim", trimString, as_column(x))

#' @description `ltrim()` removes them only from the start.
#' @rdname trim
#' @export
ltrim <- function(x, trimString = NULL) invoke_with("ltrim", trimString, as_column(x))

#' @description `rtrim()` removes them only from the end.
#' @rdname trim
#' @export
rtrim <- function(x, trimString = NULL) invoke_with("rtrim", trimString, as_column(x))

#' @description `lpad()` puts `pad` before a string until it has `len` characters. A longer string
#'   is cut to that length.
#' @rdname trim
#' @export
lpad <- function(x, len, pad) invoke("lpad", as_column(x), whole(len), pad)

#' @description `rpad()` puts `pad` after the string instead.
#' @rdname trim
#' @export
rpad <- function(x, len, pad) invoke("rpad", as_column(x), whole(len), pad)

#' Take or replace a part of a string
#'
#' `substr()` takes the characters from position `start` to position `stop`. For R's own strings it
#' is [base::substr()].
#'
#' @param x A [Column] of strings.
#' @param start,stop,pos Positions of characters, counted from 1.
#' @param delim The delimiter, as one string.
#' @param count A whole number.
#' @param replace The text to put in, as a Column or one string.
#' @param len The number of characters to take out. The default is as many as `replace` has.
#' @param matchingString,replaceString One string each.
#' @return A Column of strings.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(path = "shop/2024/sales"))
#' showDF(mutate(
#'   df,
#'   start = substr(df$path, 1, 4),
#'   file = substring_index(df$path, "/", -1),
#'   dashed = translate(df$path, "/", "-")
#' ))
#' sparkR.session.stop()
#' @concept String functions
#' @export
substr <- function(x, start, stop) {
  if (!is_ours(x)) {
    return(base::substr(x, start, stop))
  }
  invoke("substring", x, whole(start), whole(stop - start + 1L))
}

#' @description `substring_index()` takes what comes before a delimiter's occurrence number `count`.
#'   With a negative `count`, it counts from the end and takes what comes after.
#' @rdname substr
#' @export
substring_index <- function(x, delim, count) invoke("substring_index", x, delim, whole(count))

#' @description `overlay()` writes `replace` over the characters from position `pos` on.
#' @rdname substr
#' @export
overlay <- function(x, replace, pos, len = -1) invoke("overlay", x, replace, whole(pos), whole(len))

#' @description `translate()` replaces each character that is in `matchingString` with the one at
#'   the same position in `replaceString`, or removes it if there is none.
#' @rdname substr
#' @export
translate <- function(x, matchingString, replaceString) {
  invoke("translate", as_column(x), matchingString, replaceString)
}

#' Join, repeat and reverse strings
#'
#' `concat()` joins strings, or arrays, end to end. The result is null if any of them is null.
#'
#' @param x A [Column], or the name of one. Use [lit()] for a constant string.
#' @param ... More Columns, or their names.
#' @param sep The separator, as one string.
#' @param n A whole number.
#' @return A Column of strings, or of arrays if `x` holds arrays.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(given = c("Ann", "Bo"), family = c("Lee", NA)))
#' showDF(mutate(df, both = concat(df$given, df$family), name = concat_ws(" ", "given", "family")))
#' sparkR.session.stop()
#' @concept String functions
#' @export
concat <- function(x, ...) invoke_on("concat", x, ...)

#' @description `concat_ws()` joins strings with a separator between them, and passes over nulls.
#' @rdname concat
#' @export
concat_ws <- function(sep, x, ...) {
  do.call(invoke, c("concat_ws", sep, lapply(list(x, ...), as_column)))
}

#' @description `repeat_string()` repeats a string `n` times.
#' @rdname concat
#' @export
repeat_string <- function(x, n) invoke("repeat", as_column(x), whole(n))

#' @description `reverse()` reverses the characters of a string, or the elements of an array.
#' @rdname concat
#' @export
reverse <- function(x) invoke_on("reverse", x)

#' Test strings against a text or a pattern
#'
#' `contains()` is true where a string has `data` anywhere in it.
#'
#' @param x A [Column] of strings.
#' @param data,prefix,suffix The text or pattern, as one string or a Column.
#' @return A logical Column.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(file = c("sales.csv", "notes.txt", "2024.csv")))
#' collect(filter(df, endsWith(df$file, ".csv")))
#' collect(filter(df, like(df$file, "%es.%")))
#' collect(filter(df, rlike(df$file, "^[0-9]+")))
#' sparkR.session.stop()
#' @concept String functions
#' @export
contains <- function(x, data) invoke("contains", x, data)

#' @description `startsWith()` is true where a string begins with `prefix`. For R's own strings it
#'   is [base::startsWith()].
#' @rdname contains
#' @export
startsWith <- function(x, prefix) {
  if (is_ours(x)) invoke("startswith", x, prefix) else base::startsWith(x, prefix)
}

#' @description `endsWith()` is true where a string ends with `suffix`. For R's own strings it is
#'   [base::endsWith()].
#' @rdname contains
#' @export
endsWith <- function(x, suffix) {
  if (is_ours(x)) invoke("endswith", x, suffix) else base::endsWith(x, suffix)
}

#' @description `like()` matches the whole string against a SQL pattern, in which `_` stands for one
#'   character and the percent sign for any number of them.
#' @rdname contains
#' @export
like <- function(x, data) invoke("like", x, data)

#' @description `ilike()` does the same, and ignores case.
#' @rdname contains
#' @export
ilike <- function(x, data) invoke("ilike", x, data)

#' @description `rlike()` is true where a regular expression, in Java's syntax, matches any part of
#'   the string.
#' @rdname contains
#' @export
rlike <- function(x, data) invoke("rlike", x, data)

#' Find a text in a string
#'
#' `instr()` gives the position at which the text `x` first occurs in the string `y`.
#'
#' @param y,str The [Column] of strings to search, or its name.
#' @param x,substr The text to find, as one string or a Column.
#' @param pos The position at which the search starts.
#' @return A Column of positions, counted from 1. It is 0 where the text is not found.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(word = c("banana", "plum")))
#' showDF(mutate(df, first = instr(df$word, "an"), second = locate("an", df$word, 3)))
#' sparkR.session.stop()
#' @concept String functions
#' @export
instr <- function(y, x) invoke("instr", as_column(y), x)

#' @description `locate()` gives the position at which `substr` first occurs in `str`, at or after
#'   position `pos`.
#' @rdname instr
#' @export
locate <- function(substr, str, pos = 1) invoke("locate", substr, as_column(str), whole(pos))

#' Extract, replace and split with regular expressions
#'
#' `regexp_extract()` gives a group of the pattern's first match, or an empty string if there is no
#' match.
#'
#' @param x A [Column] of strings.
#' @param pattern A regular expression in Java's syntax, as one string.
#' @param idx The number of a group in brackets, counted from 1. With 0 you get the whole match.
#' @param replacement The new text, in which `$1` stands for the first group, and so on.
#' @param limit The largest number of parts, of which the last holds the rest. With -1 there is no
#'   limit.
#' @return A Column of strings, or of arrays of strings from `split_string()`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(item = "12 red apples"))
#' showDF(mutate(
#'   df,
#'   number = regexp_extract(df$item, "^([0-9]+)", 1),
#'   green = regexp_replace(df$item, "red", "green"),
#'   words = split_string(df$item, " +")
#' ))
#' sparkR.session.stop()
#' @concept String functions
#' @export
regexp_extract <- function(x, pattern, idx) invoke("regexp_extract", x, pattern, whole(idx))

#' @description `regexp_replace()` replaces every match of the pattern.
#' @rdname regexp_extract
#' @export
regexp_replace <- function(x, pattern, replacement) {
  invoke("regexp_replace", as_column(x), pattern, replacement)
}

#' @description `split_string()` splits a string at each match of the pattern, into an array.
#' @rdname regexp_extract
#' @export
split_string <- function(x, pattern, limit = -1) invoke("split", x, pattern, whole(limit))

#' Format values as text
#'
#' `format_number()` writes the number `y` with `x` decimals, and with commas between the thousands.
#'
#' @param y A [Column] of numbers, or the name of one.
#' @param x For `format_number()`, the number of decimals. For `format_string()`, the first Column
#'   to fill in.
#' @param format The template, in the syntax of Java's `Formatter`.
#' @param ... More Columns to fill in.
#' @return A Column of strings.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(city = "Oslo", people = 709037L))
#' showDF(select(df, format_number(df$people, 0), format_string("%s: %d", df$city, df$people)))
#' sparkR.session.stop()
#' @concept String functions
#' @export
format_number <- function(y, x) invoke("format_number", as_column(y), whole(x))

#' @description `format_string()` fills a template with the values of columns, much as [sprintf()]
#'   does.
#' @rdname format_number
#' @export
format_string <- function(format, x, ...) invoke("format_string", format, x, ...)

#' Measure and compare strings
#'
#' `length()` of a [Column] gives the number of characters in each string. [size()] is the function
#' for arrays.
#'
#' @param x A Column of strings. For `levenshtein()`, it may also be one string.
#' @param y A Column of strings, or the name of one.
#' @return A Column of integers, or of strings from `soundex()`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(name = c("Smith", "Smythe")))
#' showDF(select(df, length(df$name), levenshtein(df$name, "Smith"), soundex(df$name)))
#' sparkR.session.stop()
#' @concept String functions
#' @export
length.Column <- function(x) invoke("length", x)

#' @description `octet_length()` gives the number of bytes that a string has in UTF-8.
#' @rdname length.Column
#' @export
octet_length <- function(x) invoke_on("octet_length", x)

#' @description `bit_length()` gives that size in bits.
#' @rdname length.Column
#' @export
bit_length <- function(x) invoke_on("bit_length", x)

#' @description `ascii()` gives the numeric code of a string's first character.
#' @rdname length.Column
#' @export
ascii <- function(x) invoke_on("ascii", x)

#' @description `levenshtein()` counts the characters that must be inserted, removed or changed to
#'   turn the string `y` into `x`.
#' @rdname length.Column
#' @export
levenshtein <- function(y, x) invoke("levenshtein", as_column(y), x)

#' @description `soundex()` gives a code of four characters, which is the same for English names
#'   that sound alike.
#' @rdname length.Column
#' @export
soundex <- function(x) invoke_on("soundex", x)

#' Convert between text and bytes
#'
#' `encode()` turns a string into its bytes in a character set.
#'
#' @param x A [Column] of strings or bytes, or the name of one.
#' @param charset The name of a character set, such as `"UTF-8"`, `"UTF-16"` or `"ISO-8859-1"`.
#' @return A Column of bytes from `encode()` and `unbase64()`, and of strings from the others.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(word = "ember"))
#' df$packed <- base64(encode(df$word, "UTF-8"))
#' showDF(mutate(df, again = decode(unbase64(df$packed), "UTF-8")))
#' sparkR.session.stop()
#' @concept String functions
#' @export
encode <- function(x, charset) invoke("encode", as_column(x), charset)

#' @description `decode()` reads bytes as a string in a character set.
#' @rdname encode
#' @export
decode <- function(x, charset) invoke("decode", as_column(x), charset)

#' @description `base64()` writes bytes, or those of a string, as Base64 text.
#' @rdname encode
#' @export
base64 <- function(x) invoke_on("base64", x)

#' @description `unbase64()` reads Base64 text as bytes.
#' @rdname encode
#' @export
unbase64 <- function(x) invoke_on("unbase64", x)
