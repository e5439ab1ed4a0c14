crates <- data.frame(code = 1:4, kilos = c(5, 30, 8, 22))

test_that("a table can be replaced by a query of itself", {
  replacements <- list(
    function(x) compute(x, "crates"),
    function(x) compute(x, name = "crates", overwrite = TRUE),
    function(x) sdf_register(x, "crates"),
    function(x) sdf_persist(x, name = "crates"),
    function(x) copy_to(sc, x, "crates", overwrite = TRUE),
    function(x) sdf_copy_to(sc, x, "crates", overwrite = TRUE),
    function(x) DBI::dbWriteTable(sc, "crates", rows_of(x), overwrite = TRUE)
  )
  for (replace in replacements) {
    replace(filter(copy_to(sc, crates, overwrite = TRUE), kilos > 20))
    expect_identical(pull(tbl(sc, "crates"), code), c(2L, 4L), info = deparse(body(replace)))
  }
})

test_that("a table stays when its replacement fails", {
  table <- copy_to(sc, crates, overwrite = TRUE)
  expect_error(compute(mutate(table, code = no_such(code)), "crates"), "no_such")
  expect_error(compute(mutate(table, code = string(raise_error("stop"))), "crates"), "stop")
  expect_error(sdf_register(mutate(table, code = no_such(code)), "crates"), "no_such")
  expect_error(spark_read_csv(sc, "crates", tempfile()))
  types <- c(absent = "INT")
  expect_error(DBI::dbWriteTable(sc, "crates", crates, overwrite = TRUE, field.types = types))
  expect_identical(rows_of(tbl(sc, "crates")), crates)
})

test_that("cached rows outlive their file when their table is computed from itself", {
  path <- file_with("a", 1, 2, 3)
  table <- spark_read_csv(sc, "gone", path)
  unlink(path)
  expect_identical(pull(compute(table, "gone")), 1:3)
  expect_identical(pull(compute(filter(table, a > 1), "gone")), 2:3)
})

test_that("a stored table is not lost to a query of itself", {
  DBI::dbWriteTable(sc, "stored_crates", crates)
  heavy <- filter(tbl(sc, "stored_crates"), kilos > 20)
  try(compute(heavy, "stored_crates", temporary = FALSE, overwrite = TRUE), silent = TRUE)
  expect_identical(pull(heavy, code), c(2L, 4L))
})
