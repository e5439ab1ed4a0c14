texts <- copy_to(sc, tibble(id = seq_along(awkward_text), s = awkward_text), "awkward")
first_row <- head(select(texts, id), 1)

test_that("text is a value wherever it stands", {
  uses <- list(
    function(text) text,
    function(text) call("concat", text),
    function(text) call("ifelse", quote(id > 0), text, "no"),
    function(text) call("lag", quote(NA_character_), default = text),
    function(text) call("switch", "k", k = text),
    function(text) call("cut", quote(id), c(0, 5), labels = text),
    function(text) call("element_at", call("transform", quote(array(1)), call("~", text)), 1L),
    function(text) dbplyr::translate_sql(coalesce(NULL, !!text), con = sc),
    function(text) dbplyr::escape(text, con = sc)
  )
  for (use in uses) {
    columns <- setNames(lapply(awkward_text, use), paste0("c", seq_along(awkward_text)))
    found <- unname(unlist(collect(transmute(first_row, !!!columns))))
    expect_identical(found, awkward_text, info = deparse(body(use)))
  }
})

test_that("text matches only itself", {
  tests <- lapply(awkward_text, function(text) bquote(sum(id[s == .(text)], na.rm = TRUE)))
  found <- collect(summarise(texts, !!!setNames(tests, paste0("c", seq_along(tests)))))
  expect_equal(unname(unlist(found)), seq_along(awkward_text))
  expect_identical(pull(filter(texts, s %in% awkward_text[5:7]), id), 5:7)
})

test_that("text can name a column", {
  named <- filter(texts, s != "")
  wide <- tidyr::pivot_wider(named, names_from = s, values_from = id)
  expect_like_local(tidyr::pivot_longer(wide, everything(), names_to = "s"), {
    select(collect(named), s, value = id)
  })
})

test_that("numbers keep every digit, and their kind", {
  values <- list(
    a = 0.1 + 0.2, b = pi, c = 1e-320, d = .Machine$double.xmax, e = 2^53, f = -Inf, g = NaN,
    h = 5L, i = 5, j = NA_integer_, k = as.Date("1999-12-31"), l = as.Date(NA), m = 1e15
  )
  expect_identical(as.list(collect(transmute(first_row, !!!values))), values)
  expect_true(pull(transmute(first_row, a = NaN, b = is.na(a))))
  expect_error(mutate(first_row, a = 1:2), "2 values")
})

test_that("a random condition chooses one of its two values", {
  expect_setequal(pull(mutate(sdf_len(sc, 200), a = ifelse(runif(n()) > 0.5, 1, 2))), 1:2)
})

test_that("Spark's own pattern functions read a doubled backslash as one", {
  found <- transmute(
    mutate(first_row, s = "a.b  12\\"),
    a = regexp_replace(s, "\\\\s+", ""), b = regexp_replace(s, "\\s+", ""),
    c = regexp_extract(s, "(\\\\d+)", 1L), d = split(s, "\\\\.")[[0]],
    e = s %rlike% "\\\\d\\\\\\\\$", f = regexp_replace("\\\\", "x", ""), g = grepl("\\\\d", s)
  )
  expect_identical(
    as.list(collect(found)),
    list(a = "a.b12\\", b = "a.b12\\", c = "12", d = "a", e = TRUE, f = "\\\\", g = FALSE)
  )
})

test_that("further arguments of dbGetQuery() are values for the placeholders", {
  query <- function(test, ...) DBI::dbGetQuery(sc, paste("SELECT id FROM awkward WHERE", test), ...)
  expect_identical(query("s = ? OR id = ?", "O'Neil", 3)$id, c(1L, 3L))
  expect_identical(query("s = ?text", text = "' OR '1'='1")$id, 6L)
  expect_error(query("id = 1", "O'Neil"), "unsupported argument")
})

test_that("copy_to() makes structs of named lists and of JSON", {
  local <- tibble(a = list(list(n = 1L, s = "x"), list(n = 2L, s = "y")), b = c('{"k":1.5}', NA))
  remote <- copy_to(sc, local, "structs", struct_columns = c("a", "b"), serializer = "rds")
  expect_like_local(transmute(remote, s = a$s, k = b$k), tibble(s = c("x", "y"), k = c(1.5, NA)))
})

test_that("trunc() gives whole numbers, also of random and very large values", {
  drawn <- pull(mutate(sdf_len(sc, 200), digit = trunc(runif(n()) * 10)), digit)
  expect_true(all(drawn %in% 0:9))
  values <- c(-2.7, 2.7, 2^52 - 0.5, 1e300, Inf, -Inf, NA)
  expect_identical(pull(mutate(copy_to(sc, data.frame(x = values)), x = trunc(x))), trunc(values))
})
