local_tables <- list(
  d = tibble(
    id = 1:12, g = rep(c("a", "b", "c"), 4), n = c(5L, 3L, 8L, 1L, 9L, 2L, 5L, 7L, 4L, 10L, 3L, 6L),
    x = c(1.5, NA, 3.25, -2.5, 4, 1.5, NA, 0, 7.75, 2.5, -1, 3), flag = 1:12 %% 4 != 0,
    s = rep(c("banana", "Apple", " pear ", NA, "it's \\ ${x}", "a.b"), 2),
    day = as.Date("2020-02-25") + 0:11, time = as.POSIXct("2020-01-01", "UTC") + 3600 * 1:12
  ),
  e = tibble(g = c("a", "b", "b", "z"), size = c(5L, 3L, 4L, 0L))
)
remote_tables <- list(
  d = copy_to(sc, local_tables$d, "d", repartition = 3), e = copy_to(sc, local_tables$e, "e")
)

# A line that starts with a version needs that dplyr.
pipelines <- readLines(test_path("pipelines.txt"))
versions <- ifelse(grepl("^[0-9]", pipelines), sub(" .*", "", pipelines), "1.0")
for (pipeline in sub("^[0-9.]+ ", "", pipelines[packageVersion("dplyr") >= versions])) {
  test_that(pipeline, {
    on <- function(tables) eval(str2lang(pipeline), c(tables, list(by_g = group_by(tables$d, g))))
    # Local dplyr warns of joins of many to many.
    local <- suppressWarnings(suppressMessages(on(local_tables)))
    expect_like_local(suppressMessages(on(remote_tables)), local)
  })
}

test_that("order, head and pull are dplyr's", {
  top <- function(d) pull(head(arrange(d, desc(n), id), 5), id)
  expect_identical(top(remote_tables$d), top(local_tables$d))
  expect_identical(sdf_nrow(sample_n(remote_tables$d, 5)), 5)
})

test_that("a sort survives the steps that keep its columns", {
  sorted <- arrange(remote_tables$d, desc(g))
  expect_identical(pull(distinct(sorted, g)), c("c", "b", "a"))
  expect_identical(pull(count(sorted, g), g), c("c", "b", "a"))
})

test_that("SQL's rules hold where the manual says so", {
  d <- head(remote_tables$d, 2)
  expect_identical(pull(arrange(d, x), id), 2:1)
  expect_identical(pull(arrange(d, desc(x)), id), 1:2)
  expect_identical(pull(inner_join(d, d, by = "x"), id_y), 1L)
  found <- transmute(d, a = paste(g, x), b = n / 0, c = log(0 * n), e = as.character(n + 0))
  expect_like_local(
    found,
    tibble(a = c("a 1.5", "b"), b = NA_real_, c = NA_real_, e = c("5.0", "3.0"))
  )
  wide <- tidyr::pivot_wider(select(d, flag, n), names_from = flag, values_from = n)
  expect_identical(pull(wide), 5L)
})

test_that("dots in the suffixes of a join become underscores", {
  e <- remote_tables$e
  expect_message(joined <- inner_join(e, e, by = "g", suffix = c(".a", ".b")), "underscores")
  expect_identical(names(joined), c("g", "size_a", "size_b"))
})

test_that("what cannot be translated faithfully is refused", {
  d <- remote_tables$d
  expect_error(collect(mutate(d, s = gsub("(a)", "\\U\\1", s, perl = TRUE))), "changing case")
  expect_error(collect(summarise(d, a = first(id, order_by = desc(n)))), "desc")
  expect_error(summarise(d, a = sum(n() > 1)), "summary of a summary")
  expect_error(summarise(d, n = max(n, na.rm = TRUE), b = sum(n)), "summary of a summary")
  expect_error(left_join(d, d, by = "id", multiple = "first"), "multiple")
  expect_error(mutate(d, a = absent), "absent")
})

test_that("a table prints its first rows under its source", {
  lines <- capture.output(print(remote_tables$e))
  expect_identical(lines[[1]], "# Source: spark<e> [?? x 2]")
  expect_match(lines[[4]], "1 a +5")
  expect_output(print(count(remote_tables$e, g)), "spark<?> [?? x 2]", fixed = TRUE)
  expect_output(show_query(filter(remote_tables$e, size > 1)), "WHERE (`size` > 1.0)", fixed = TRUE)
})

test_that("unknown functions pass through as Spark SQL", {
  spark_session_config(sc, "spark.sql.session.timeZone", "UTC")
  found <- sdf_len(sc, 1) %>%
    mutate(
      day = timestamp(1419126103) %>% from_utc_timestamp("UTC") %>% to_date() %>% as.character(),
      parts = split("a b", " ")
    )
  expect_identical(
    as.list(collect(found)),
    list(id = 1L, day = "2014-12-21", parts = list(c("a", "b")))
  )
  expect_error(collect(mutate(found, y = no_such(id))), "no_such")
})

test_that("databases are chosen and their tables named", {
  DBI::dbExecute(sc, "CREATE DATABASE shop")
  spark_write_table(remote_tables$e, "shop.sizes")
  expect_identical(sdf_nrow(tbl(sc, dbplyr::in_schema("shop", "sizes"))), 4)
  expect_identical(sdf_nrow(tbl(sc, "shop.sizes")), 4)
  tbl_change_db(sc, "shop")
  on.exit(tbl_change_db(sc, "default"))
  expect_true(all(c("sizes", "e") %in% src_tbls(sc)))
  spark_insert_table(remote_tables$e, "sizes")
  expect_identical(sdf_nrow(spark_read_table(sc, "sizes")), 8)
})

test_that("the sdf functions make, describe and combine tables", {
  expect_identical(pull(sdf_seq(sc, 10, 4, -3)), c(10L, 7L, 4L))
  expect_identical(sdf_num_partitions(sdf_repartition(sdf_len(sc, 9), 5)), 5L)
  typed <- sdf_sql(sc, "SELECT 1 AS a, array(1.5) AS b")
  expect_identical(
    unname(sapply(sdf_schema(typed), `[[`, "type")),
    c("IntegerType", "ArrayType(DecimalType(2,1),false)")
  )
  bound <- sdf_bind_rows(p = sdf_len(sc, 1), q = head(remote_tables$e, 1), id = "from")
  expect_identical(
    rows_of(bound),
    data.frame(from = c("p", "q"), id = c(1L, NA), g = c(NA, "a"), size = c(NA, 5L))
  )
  sdf_register(filter(remote_tables$e, size > 3), "large")
  expect_identical(DBI::dbGetQuery(sc, "SELECT g FROM large")$g, c("a", "b"))
  parts <- sdf_random_split(sdf_len(sc, 200), train = 3, test = 1, seed = 1)
  expect_identical(sort(c(pull(parts$train), pull(parts$test))), 1:200)
  expect_identical(pull(sdf_with_sequential_id(remote_tables$d, "k"), k), as.double(1:12))
})
