one <- function(value) texts(sprintf("(SELECT %s AS v) t", value))

test_that("truncating a table leaves those that inherit from it, and empties its partitions", {
  run_sql(
    "CREATE TABLE base (id INT); CREATE TABLE heir () INHERITS (base); INSERT INTO heir VALUES (9)",
    "CREATE TABLE split (id INT) PARTITION BY RANGE (id)",
    "CREATE TABLE piece PARTITION OF split DEFAULT; INSERT INTO split VALUES (9)"
  )
  for (name in c("base", "split")) put_table(numbers(1, 2), name, "overwrite", truncate = "true")
  expect_identical(sorted(get_table("base"))$id, c(1L, 2L, 9L))
  expect_identical(sorted(get_table("piece"))$id, 1:2)
})

test_that("truncating fires no trigger on DELETE, and cascades only if it is asked to", {
  run_sql(
    "CREATE TABLE watched (id INT PRIMARY KEY); INSERT INTO watched VALUES (9)",
    "CREATE TABLE notes AS SELECT 9 AS id",
    "CREATE FUNCTION forget() RETURNS trigger LANGUAGE plpgsql
       AS 'BEGIN DELETE FROM notes; RETURN NULL; END'",
    "CREATE TRIGGER forget AFTER DELETE ON watched EXECUTE FUNCTION forget()"
  )
  put_table(numbers(1, 2), "watched", "overwrite", truncate = "true")
  expect_identical(texts("notes"), "{9}")
  run_sql("CREATE TABLE follows (id INT REFERENCES watched); INSERT INTO follows VALUES (1)")
  put_table(numbers(3, 3), "watched", "overwrite", truncate = "true", cascadeTruncate = "true")
  expect_identical(c(texts("watched"), texts("follows")), "{3}")
})

test_that("rows that a trigger takes away are reported", {
  run_sql(
    "CREATE TABLE picky (id INT)",
    "CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'",
    "CREATE TRIGGER odd BEFORE INSERT ON picky FOR EACH ROW
       WHEN (NEW.id = 1) EXECUTE FUNCTION skip()"
  )
  expect_warning(put_table(numbers(1, 3), "picky", "append"), "2 of the 3 rows")
})

test_that("a fraction does not go into an integer column", {
  run_sql("CREATE TABLE counts (id INT)")
  expect_error(put_table(sql("SELECT 2.5D AS id"), "counts", "append"), "2.5")
})

test_that("dates before the year 1, after 9999 and at infinity are read and written", {
  sparkR.session(sparkConfig = list(spark.sql.session.timeZone = "UTC"))
  expect_identical(one("date '0044-03-15 BC'"), "{-0043-03-15}")
  expect_identical(one("timestamptz '0001-03-15 12:00+00 BC'"), "{0000-03-15 12:00:00}")
  expect_identical(one("timestamp 'infinity'"), "{9999-12-31 23:59:59.999}")
  expect_identical(one("timestamptz '-infinity'"), "{0001-01-01 00:00:00}")
  ends <- get_table("(SELECT date 'infinity' AS v) t")
  expect_identical(count(where(ends, "v = date'9999-12-31'")), 1)

  rows <- sql("SELECT id, date(s) AS d, timestamp(s) AS t
    FROM VALUES (1, '-0043-03-15 12:00:00'), (2, '0000-01-01'), (3, '+12000-01-01') v(id, s)")
  put_table(rows, "eras")
  expect_same_rows(get_table("eras"), rows)
  expect_identical(one("(SELECT d::text FROM eras WHERE id = 1)"), "{0044-03-15 BC}")
})

test_that("the parameters of a URL tune nothing, are honoured, or are refused", {
  run_sql("CREATE SCHEMA aside; CREATE TABLE aside.only_here AS SELECT 1 AS id")
  given <- "reWriteBatchedInserts=true&socketTimeout=60&options=-c%20search_path%3Daside"
  expect_identical(texts("only_here", parameters = given), "{1}")
  expect_error(texts("only_here", parameters = "invented=1"), "invented")
})
