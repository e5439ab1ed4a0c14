# How names and arguments are matched.

test_that("merge gives suffixes to the columns in `by`, and sorts by those on the right", {
  left <- createDataFrame(data.frame(k = 1:3, v = c("a", "b", "c")))
  right <- createDataFrame(data.frame(j = 2:1, v = c("p", "q")))
  merged <- collect(merge(left, right, by.x = "k", by.y = "j", all.x = TRUE))
  expect_identical(names(merged), c("k", "v_x", "j", "v_y"))
  expect_identical(merged$k, 3:1)
  expect_identical(columns(merge(left, left, by = "k")), c("k_x", "v", "k_y", "v"))
  expect_error(merge(mutate(left, v_x = 1), right), "v_x, which is taken")
  expect_warning(merge(left, right, incomparables = "a"), "incomparables")
})

test_that("mutate and withColumnRenamed mind the case, and withColumn does not", {
  frame <- select(people(), "id", "team")
  expect_identical(columns(mutate(frame, ID = 1, team = 2)), c("id", "team", "ID"))
  expect_identical(columns(withColumn(frame, "ID", 1)), c("ID", "team"))
  expect_identical(columns(withColumnRenamed(frame, "Team", "x")), c("id", "team"))
  expect_identical(first(mutate(frame, a = 1, b = 2, a = 3))[3:4], data.frame(a = 3, b = 2))
  expect_identical(columns(mutate(frame, frame$id + 1))[[3]], "frame$id + 1")
  expect_identical(columns(mutate(frame, alias(frame$id + 1, "later")))[[3]], "later")
  expect_error(fillna(mutate(frame, ID = 1), 0, "id"), "ambiguous")
})

test_that("drop reads a name as a reference", {
  both <- crossJoin(alias(select(people(), "id"), "p"), alias(select(people(), "id", "team"), "q"))
  expect_identical(columns(drop(both, "p.id", "absent")), c("id", "team"))
  expect_identical(columns(drop(both, "`team`")), c("id", "id"))
  expect_identical(columns(drop(both, "id")), "team")
  expect_error(drop(both, column("id")), "ambiguous")
})

test_that("functions on nulls take quoted names and fields", {
  frame <- select(people(), alias(struct("score"), "s"), alias(column("score"), "a.b"))
  expect_identical(count(dropna(frame, cols = "s.score")), 3)
  expect_identical(collect(fillna(frame, 7, "`a.b`"))$a.b, c(0.25, -2.5, 7, 9))
  expect_error(fillna(frame, list(s.score = 1)), "whole column")
})

test_that("a masking function finds its subject wherever it stands", {
  frame <- people()
  expect_identical(count(filter(condition = "id < 3", frame)), 2)
  expect_identical(columns(drop(col = "born", x = frame)), columns(frame)[1:4])
  expect_identical(first(select(frame, substr(stop = 2, start = 1, x = frame$name)))[[1]], "An")
  expect_identical(collect(agg(top = max(frame$id), x = frame))$top, 4L)
})

test_that("a vector is an array in lit, and an error as a column", {
  frame <- select(people(), lit(c(1L, NA)), lit(character()), lit(as.Date("2001-02-03") + 0:1))
  expect_identical(coltypes(frame), c("array<int>", "array<string>", "array<date>"))
  expect_error(frame$new <- 1:4, "lit")
  expect_error(mutate(frame, new = 1:4), "lit")
  expect_error(where(people(), column("id") == 1:2), "array")
})

test_that("numeric is a decimal in a cast, and a double in a schema", {
  frame <- select(people(), cast(column("score"), "numeric"))
  expect_identical(dtypes(frame)[[1]][[2]], "decimal(10,0)")
  coltypes(frame) <- "numeric"
  expect_identical(dtypes(frame)[[1]][[2]], "double")
  field <- structField("m", "map<character,struct<numeric:numeric>>")
  expect_identical(field$dataType.simpleString(), "map<string,struct<numeric:double>>")
})

test_that("two words are a name, unless they are plainly a schema", {
  described <- function(schema) dtypes(createDataFrame(data.frame(v = 1), schema))[[1]]
  expect_identical(described("long string"), c("long string", "double"))
  expect_identical(described("n INT"), c("n", "int"))
  expect_identical(described("v int"), c("v", "int"))
})

test_that("a string names a column in hypot and atan2", {
  frame <- createDataFrame(data.frame(a = 3, b = 4))
  found <- collect(select(frame, hypot(frame$a, "b"), atan2(frame$a, "b")))
  expect_equal(unlist(found, use.names = FALSE), c(5, atan2(3, 4)))
})

test_that("a position that no column has is an error", {
  frame <- people()
  expect_error(frame[, 6], "from 1 to 5")
  expect_error(frame[[0]], "from 1 to 5")
  expect_error(frame[[6]] <- 1, "from 1 to 5")
})

test_that("statistics refuse what is not a number", {
  expect_error(cov(people(), "id", "name"), "`name` is of type string")
  expect_error(approxQuantile(people(), "born", 0.5, 0), "`born` is of type date")
})

test_that("storageLevel describes the level that was asked for", {
  frame <- people()
  expect_identical(storageLevel(frame), "NONE - StorageLevel(1 replicas)")
  persist(frame, "MEMORY_ONLY_SER_2")
  on.exit(unpersist(frame))
  expect_identical(storageLevel(frame), "MEMORY_ONLY_SER_2 - StorageLevel(memory, 2 replicas)")
})

test_that("a new name with a dot is refused by name", {
  frame <- select(people(), "id", "team")
  expect_error(names(frame) <- c("id", "home.team"), "cannot contain a dot, as `home.team` does")
})
