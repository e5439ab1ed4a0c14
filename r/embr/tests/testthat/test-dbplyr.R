scores <- tibble(id = 1:6, team = c("b", "a", "b", "a", "b", "a"), n = c(4L, 9L, 1L, 9L, 7L, 2L))
remote_scores <- copy_to(sc, scores, repartition = 2)

test_that("the query that dbplyr shows gives the same rows", {
  top <- remote_scores %>% arrange(desc(n)) %>% head(3) %>% mutate(place = row_number())
  expect_identical(DBI::dbGetQuery(sc, dbplyr::sql_render(top)), rows_of(top))
  expect_identical(rows_of(filter(tbl(sc, dbplyr::remote_query(top)), place > 1))$id, 4:5)
  expect_output(explain(top), "<PLAN>")
  expect_output(explain(top), "\n *\\+- Scan cache \\d+ of scores: \\[id, team, n\\]")
  expect_identical(as.character(dbplyr::remote_name(group_by(remote_scores, team))), "scores")
  expect_output(print(arrange(group_by(top, team), desc(n))), "Groups: +team\n.*by: desc\\(n\\)")
})

test_that("sql() stands for a value, a condition or a sort", {
  found <- remote_scores %>%
    mutate(m = n + 1L, k = sql("m * 2"), r = sql("rank() OVER (ORDER BY n)")) %>%
    filter(sql("k > 4 OR id = 1"), id != 6) %>%
    arrange(sql("concat(team, ',') DESC, n"))
  expect_like_local(select(found, id, r), tibble(id = c(1, 5, 2, 4), r = c(3, 4, 5, 5)))
  pairs <- inner_join(remote_scores, remote_scores, sql_on = "LHS.id = RHS.n + 1")
  expect_identical(pull(pairs, id_y), c(3L, 6L, 1L))
})

test_that("window_order() and window_frame() last through later verbs", {
  moving <- remote_scores %>%
    dbplyr::window_order(desc(id)) %>%
    dbplyr::window_frame(-1, 0) %>%
    rename(key = id) %>%
    inner_join(tibble(key = 2:6), by = "key", copy = TRUE) %>%
    compute() %>%
    mutate(a = sum(n, na.rm = TRUE), b = row_number())
  expected <- tibble(a = c(10, 10, 16, 9, 2), b = 5:1)
  expect_like_local(select(arrange(moving, key), a, b), expected)
  expect_identical(pull(mutate(arrange(remote_scores, desc(n)), r = rank()), r), c(1L, 1L, 3:6))
})

test_that("dbplyr's own verbs build on embr's", {
  inline <- dbplyr::copy_inline(sc, tibble(team = "a", motto = "it's \\"))
  expect_identical(pull(inner_join(remote_scores, inline, by = "team")), rep("it's \\", 3))
  expect_identical(group_size(group_by(remote_scores, team)), c(3, 3))
  update <- tibble(id = 2L, n = 0L)
  updated <- rows_update(remote_scores, update, by = "id", unmatched = "ignore", copy = TRUE)
  expect_like_local(arrange(updated, id), rows_update(scores, update, by = "id"))
  patched <- rows_patch(remote_scores, update, by = "id", unmatched = "ignore", copy = TRUE)
  expect_like_local(arrange(patched, id), scores)
})

test_that("a query reads its table as it is when it runs", {
  large <- filter(copy_to(sc, tibble(n = 1:3), "growing"), n > 2)
  DBI::dbAppendTable(sc, "growing", data.frame(n = 7L))
  expect_identical(pull(large), c(3L, 7L))
})

test_that("the order costs nothing where it does not show", {
  joined <- left_join(arrange(remote_scores, n), remote_scores, by = "id")
  expect_false(grepl("ORDER BY|MONOTONIC", dbplyr::remote_query(tally(joined))))
})

test_that("a filter reaches the files, whatever order is kept on the way", {
  path <- tempfile()
  spark_write_parquet(remote_scores, path, partition_by = "team")
  stored <- spark_read_parquet(sc, "by_team", path, memory = FALSE)
  for (file in dir(file.path(path, "team=b"), full.names = TRUE)) writeLines("damaged", file)
  expect_identical(pull(filter(arrange(stored, n), team == "a"), id), c(6L, 2L, 4L))
  numbered <- mutate(sdf_len(sc, 4, repartition = 1), k = monotonically_increasing_id())
  expect_identical(pull(filter(numbered, id > 2)), c(2, 3))
})

test_that("a dbplyr that quotes or orders in another way is refused", {
  expect_null(embr:::check_dbplyr(sc))
  with_method <- function(generic, class, method, message) {
    methods <- asNamespace("dbplyr")[[".__S3MethodsTable__."]]
    name <- paste(generic, class, sep = ".")
    earlier <- methods[[name]]
    on.exit(if (is.null(earlier)) rm(list = name, envir = methods) else methods[[name]] <- earlier)
    methods[[name]] <- method
    expect_error(embr:::check_dbplyr(sc), message)
  }
  with_method("escape", "character", function(x, ...) sql(sprintf("'%s'", x)), "quotes text")
  with_method("op_sort", "tbl_spark", function(op) NULL, "order of rows")
})

test_that("a sample has the size that is asked for, and repeats after set.seed()", {
  draw <- function(...) {
    set.seed(1)
    pull(slice_sample(group_by(remote_scores, team), ...), id)
  }
  expect_identical(draw(n = 2), draw(n = 2))
  expect_identical(scores$team[draw(n = 2)], c("a", "a", "b", "b"))
  expect_setequal(draw(n = 3, weight_by = as.integer(id < 3)), 1:2)
  expect_length(draw(n = 5, replace = TRUE), 10)
})
