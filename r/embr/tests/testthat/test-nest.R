trips <- tibble(
  town = c("b", "a", NA, "b", "a", "b"), day = c(1L, 1L, 2L, 2L, 1L, 1L),
  trip_km = c(5, 3, NA, 8, 1, 2), trip_note = c("x", "it's", NA, "", "y", "z")
)
far_trips <- copy_to(sc, trips, "trips", repartition = 3)

test_that("nest and unnest give what tidyr gives", {
  for (step in list(
    function(x) unnest(nest(x, trip = c(trip_km, trip_note)), trip),
    function(x) unnest(nest(group_by(x, town)), data),
    function(x) unnest(nest(x, .by = c(day, town), .key = "rest"), rest, names_sep = "."),
    function(x) unnest(nest(x, trip = starts_with("trip"), .names_sep = "_"), trip),
    function(x) unnest(nest(x, a = trip_km, b = c(day, trip_note)), c(a, b)),
    function(x) unnest(nest(x, all = everything()), all),
    function(x) select(unnest(nest(x, a = trip_km, b = where(is.character)), b), -a),
    function(x) unnest(nest(arrange(x, desc(day), desc(trip_km)), rest = -town), rest),
    function(x) unnest(nest(count(x, day, trip_note, wt = day / 2), rest = -day), rest),
    function(x) unnest(x, town)
  )) {
    expect_identical(rows_of(step(far_trips)), rows_of(step(trips)), info = deparse(body(step)))
    expect_identical(group_vars(step(far_trips)), group_vars(step(trips)))
  }
  expect_identical(lengths(pull(nest(far_trips, rest = -town), rest)), c(3L, 2L, 1L))
})

lists <- tibble(
  id = 1:4, a = list(1:2, NULL, 3L, 4:5), b = list(c("p", "q"), NULL, c("r", "s"), NULL)
)
far_lists <- sdf_sql(sc, "SELECT * FROM VALUES (1, array(1, 2), array('p', 'q')), (2, NULL, NULL),
  (3, array(3), array('r', 's')), (4, array(4, 5), NULL) AS t(id, a, b)")

test_that("arrays are unnested side by side", {
  for (step in list(
    function(x) unnest(x, c(a, b)),
    function(x) unnest(x, c(a, b), keep_empty = TRUE),
    function(x) unnest(select(x, -b), a, keep_empty = TRUE, ptype = list(a = double()))
  )) {
    expect_identical(rows_of(step(far_lists)), rows_of(step(lists)), info = deparse(body(step)))
  }
  uneven <- sdf_sql(sc, "SELECT array(1, 2) AS a, array(1, 2, 3) AS b")
  expect_error(collect(unnest(uneven, c(a, b))), "differ in length: a, b")
})

points <- sdf_sql(sc, "SELECT named_struct('x', 1, 'id', 2) AS p, 7 AS id")

test_that("sdf_unnest_longer gives a row for each element, field or entry", {
  expect_identical(
    rows_of(sdf_unnest_longer(select(far_lists, a, id), a, values_to = "v", indices_to = "at")),
    data.frame(v = 1:5, at = c(1L, 2L, 1L, 1L, 2L), id = c(1L, 1L, 3L, 4L, 4L))
  )
  expect_identical(
    rows_of(sdf_unnest_longer(points, "p", transform = list(p = as.character))),
    data.frame(p = c("1", "2"), p_id = c("x", "id"), id = 7L)
  )
  entries <- sdf_sql(sc, "SELECT map('k', 0.5D) AS m")
  values <- sdf_unnest_longer(entries, m, include_indices = FALSE)
  expect_identical(rows_of(values), data.frame(m = 0.5))
})

test_that("sdf_unnest_wider gives a column for each field", {
  wide <- sdf_unnest_wider(
    points, p, "_",
    ptype = data.frame(p_x = ""), transform = list(p_id = function(id) id / 4)
  )
  expect_identical(rows_of(wide), data.frame(p_x = "1", p_id = 0.5, id = 7L))
  expect_error(sdf_unnest_wider(points, p), "id")
  renamed <- sdf_unnest_wider(points, p, names_repair = make.unique)
  expect_identical(colnames(renamed), c("x", "id", "id.1"))
  expect_error(sdf_unnest_wider(far_lists, a), "a is no struct")
})

test_that("do gives what dplyr gives", {
  for (step in list(
    function(x) do(group_by(x, town), size = nrow(collect(.)), km = sort(pull(., trip_km))),
    function(x) do(group_by(x, day, town), data.frame(km = sum(pull(., trip_km)))),
    function(x) do(group_by(x, day), head(arrange(., trip_note, trip_km), 0)),
    function(x) do(x, size = nrow(collect(.)))
  )) {
    expect_identical(step(far_trips), step(trips), info = deparse(body(step)))
  }
  slopes <- do(group_by(copy_to(sc, mtcars, overwrite = TRUE), am), fit = lm(mpg ~ wt, .))
  expect_equal(coef(slopes$fit[[2L]]), coef(lm(mpg ~ wt, mtcars[mtcars$am == 1, ])))
  expect_error(do(far_trips, 1), "needs data frames")
})
