sales <- copy_to(sc, name = "sales", repartition = 2, data.frame(
  shop = c("a", "a", "b", "b", NA), item = c("x", "it's", "x", "x", NA),
  n = c(1L, 2L, NA, 4L, 5L), price = c(0.5, NA, 2, 3, 4)
))

test_that("a pivot has a column for each value, in order", {
  expect_identical(
    as.list(collect(arrange(sdf_pivot(sales, shop ~ item), shop))),
    list(
      shop = c(NA, "a", "b"), null = c(1, NA, NA), `it's` = c(NA, 1, NA), x = c(NA, 1, 2)
    )
  )
  means <- sdf_pivot(filter(sales, item == "x"), item ~ shop, list(price = "mean"))
  expect_identical(rows_of(means), data.frame(item = "x", a = 0.5, b = 2.5))
  sums <- sdf_pivot(filter(sales, shop == "b"), item ~ shop, "sum")
  expect_identical(as.list(collect(sums)), list(item = "x", `b_sum(n)` = 4, `b_sum(price)` = 5))
  expect_error(sdf_pivot(sales, shop ~ item + n), "one column on its right")
})

test_that("crosstab and describe summarise", {
  expect_identical(
    as.list(collect(arrange(sdf_crosstab(sales, "shop", "item"), shop_item))),
    list(shop_item = c("a", "b", "null"), `it's` = c(1, 0, 0), null = c(0, 0, 1), x = c(1, 2, 0))
  )
  expect_identical(
    rows_of(sdf_describe(filter(sales, shop == "b"), c("shop", "price"))),
    data.frame(
      summary = c("count", "mean", "stddev", "min", "max"), shop = c("2", NA, NA, "b", "b"),
      price = c("2", "2.5", "0.7071067811865476", "2.0", "3.0")
    )
  )
})

test_that("missing values are replaced by name or by kind", {
  filled <- rows_of(arrange(na.replace(sales, shop = "?", 0), price))
  expect_identical(filled$shop, c("a", "a", "b", "b", "?"))
  expect_identical(filled$n, c(2L, 1L, 0L, 4L, 5L))
  expect_identical(sum(is.na(filled$item)), 1L)
  expect_identical(pull(na.replace(sdf_sql(sc, "SELECT double('NaN') AS x"), 1)), 1)
  expect_error(na.replace(sales, shoop = "?"), "shoop")
})

test_that("tables are bound side by side, combined and made distinct", {
  expect_identical(
    rows_of(cbind(sdf_len(sc, 50, repartition = 3), sdf_seq(sc, 50, 1, -1))),
    data.frame(id = 1:50, id1 = 50:1)
  )
  counts <- count(sdf_len(sc, 50, repartition = 3), id)
  expect_identical(pull(cbind(counts, sdf_len(sc, 50)), id), 1:50)
  expect_identical(pull(sdf_with_sequential_id(counts, "place"), id), 1:50)
  expect_error(sdf_bind_cols(sales, sdf_len(sc, 2)), "different numbers of rows: 5, 2")
  grid <- sdf_expand_grid(sc, size = 1:2, c("p", "q"), sdf_len(sc, 1))
  expect_identical(
    rows_of(grid),
    data.frame(size = c(1L, 2L, 1L, 2L), Var2 = c("p", "p", "q", "q"), id = 1L)
  )
  expect_identical(sdf_dim(sdf_drop_duplicates(sales, "shop")), c(3, 4))
  expect_identical(sdf_dim(sdf_distinct(sales, shop, item)), c(4, 2))
  wanted <- c("shop", "item")
  expect_identical(sdf_dim(sdf_distinct(sales, wanted)), c(4, 2))
  expect_setequal(pull(sdf_distinct(sales, "shop")), c("a", "b", NA))
  expect_error(sdf_bind_rows(sales, tibble(shop = "c")), "copy others with copy_to")
})

test_that("facts about a table are found on the workers", {
  sizes <- sdf_partition_sizes(filter(sdf_len(sc, 6, repartition = 3), id > 3))
  expect_identical(sizes, data.frame(partition_index = 0:2, partition_size = c(0L, 1L, 2L)))
  expect_identical(sdf_last_index(sdf_len(sc, 7)), 7L)
  expect_identical(sdf_read_column(sdf_len(sc, 2), "id"), 1:2)
})

test_that("an array's elements become columns", {
  pairs <- sdf_sql(sc, "SELECT * FROM VALUES (array(1)), (array(2, 3)) AS t(v)")
  expect_identical(
    rows_of(select(sdf_separate_column(pairs, "v"), -v)),
    data.frame(v_1 = 1:2, v_2 = c(NA, 3L))
  )
  expect_identical(pull(sdf_separate_column(pairs, "v", list(second = 2)), second), c(NA, 3L))
})

test_that("separate and unite give what tidyr gives", {
  local <- tibble(id = 1:5, s = c("a-b", "c", NA, "d_e f", "-g"), t = c("1", NA, "3", "", NA))
  remote <- copy_to(sc, local, "texts")
  for (step in list(
    function(x) separate(x, s, c("p", "q"), extra = "drop", fill = "right"),
    function(x) separate(x, s, c("p", "q"), extra = "merge", fill = "left", remove = FALSE),
    function(x) separate(x, "s", c(NA, "s"), sep = "-", fill = "right"),
    function(x) separate(x, s, c("p", "q", "r"), sep = c(1, 2)),
    function(x) separate(x, s, c("p", "q"), sep = -2),
    function(x) unite(x, both, t, s),
    function(x) unite(x, "both", s:t, sep = "'", remove = FALSE, na.rm = TRUE)
  )) {
    expect_identical(rows_of(step(remote)), rows_of(step(local)), info = deparse(body(step)))
  }
  mixed <- tibble(s = c("1;T;2.5;x;3000000000", "NA;FALSE;1e3;NA;1", " 7;;-Inf;2;"))
  convert <- function(x) rows_of(separate(x, s, letters[1:5], ";", convert = TRUE))
  expect_identical(convert(copy_to(sc, mixed)), convert(mixed))
  expect_warning(separate(remote, s, c("p", "q"), fill = "right"), "1 row.* more than 2")
  expect_warning(separate(remote, s, c("p", "q"), extra = "drop"), "1 row.* fewer than 2")
})

test_that("a dropped table is gone", {
  copy_to(sc, data.frame(a = 1), "short_lived")
  db_drop_table(sc, "short_lived")
  expect_error(db_drop_table(sc, "short_lived"), "no such table")
  expect_true(db_drop_table(sc, "short_lived", force = TRUE))
})

test_that("rows with NA or NaN are dropped or refused", {
  gaps <- sdf_sql(sc, "SELECT * FROM VALUES (1D, 'a'), (double('NaN'), 'b'), (3D, NULL) AS t(x, s)")
  expect_identical(pull(na.omit(gaps), x), 1)
  expect_identical(pull(na.omit(gaps, "x"), x), c(1, 3))
  expect_error(na.fail(gaps), "missing values")
  expect_identical(sdf_nrow(na.fail(na.omit(gaps))), 1)
})

test_that("quantiles are of several columns, or weighted", {
  expect_identical(
    sdf_quantile(sales, c("n", "price"), c(0, 1), relative.error = 0),
    list(n = c("0%" = 1, "100%" = 5), price = c("0%" = 0.5, "100%" = 4))
  )
  rows <- data.frame(x = c(4, 1, NA, 9, 2, 4, 0), w = c(1, 3, 5, 2, 1, 1, 0))
  shares <- c(0, 0.25, 0.5, 0.6, 1)
  expect_identical(
    sdf_quantile(copy_to(sc, rows, "weighted"), "x", shares, weight.column = "w"),
    quantile(rep(rows$x, rows$w), shares, na.rm = TRUE, type = 1)
  )
})

test_that("a schema opens its structs on request, and a plan is text", {
  deep <- sdf_sql(sc, "SELECT named_struct('a', 1) AS s, array(named_struct('a', 1)) AS rows")
  fields <- list(a = list(name = "a", type = "IntegerType"))
  expect_identical(sdf_schema(deep, expand_struct_cols = TRUE)$s$type, fields)
  expect_identical(sdf_schema(deep, expand_nested_cols = TRUE)$rows$type, fields)
  expect_match(sdf_schema(deep)$s$type, "^StructType")
  expect_output(sdf_debug_string(deep), "Physical Plan")
  expect_identical(sdf_collect(sdf_along(sc, 1:2), impl = "column-wise"), tibble(id = 1:2))
})
