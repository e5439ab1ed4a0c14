# What embr's message must name in each case that SparkR fails: the thing at fault, and the fault.
# Without this, a case would pass on any error, even one that has nothing to do with it.

names_cause("aggregates/error: a column neither grouped nor aggregated", "`qty`", "grouping key")

names_cause("catalog/error: unknown table", "`never_made`", "cannot be found")
names_cause("catalog/error: unset configuration key", "no.such.key", "not set")
names_cause("catalog/error: recoverPartitions of a view", "`depts`", "temporary view")

names_cause("csv/error: FAILFAST", "malformed CSV", "line 2", "'two'", "column id")
names_cause("csv/error: missing file", "does not exist", tempdir())
names_cause("csv/error: write an array", "CSV cannot hold", "array<string>")

names_cause("dapply/error: the function stops", "boom")
names_cause("dapply/error: a string where the schema says int", "column 'a'", "says int", "character")
names_cause("dapply/error: fewer columns than the schema", "2 columns (a, b)", "1 (id)")
names_cause("dapply/error: spark.lapply stops", "boom", "element 2")

names_cause("files/error: json FAILFAST", "malformed JSON", "line 2")
names_cause("files/error: write.text with two columns", "text file", "exactly one column")
names_cause("files/error: the folder exists", "already exists", tempdir())
names_cause("files/error: unknown save mode", "mode", "'sometimes'")
names_cause("files/error: unknown source", "'no_such_format'", "not supported")

names_cause("frames/error: select an unknown column", "`wage`", "cannot be found")
names_cause("frames/error: colnames with a dot", "column name", "a dot")
names_cause("frames/error: union of different widths", "number of columns", "7 and 3")

names_cause("gapply/error: one group stops", "boom", "region = W")
names_cause("gapply/error: a string where the schema says double", "column 'a'", "says double", "character")
names_cause("gapply/error: unknown key", "`nation`", "cannot be found")
names_cause("gapply/error: undefined variable", "'not_defined_anywhere'", "not found")

names_cause("joins/error: unknown join type", "'sideways'", "join type")
names_cause("joins/error: ambiguous name", "`dept`", "ambiguous")

names_cause("session/error: a join without a condition when cross joins are off",
            "without a condition", "spark.sql.crossJoin.enabled")

names_cause("sql_aggregates/SELECT name, count(*) FROM staff GROUP BY dept", "`name`", "grouping key")
names_cause("sql_aggregates/SELECT sum(remote) FROM staff", "sum(remote)", "numeric", "boolean")

names_cause("sql_dates/SELECT date_format(DATE '2021-03-04', 'YYYY-ww')", "pattern", "'YYYY'")

names_cause("sql_nested/SELECT element_at(array(1), 0)", "element_at", "count from 1", "0 is not")
names_cause("sql_nested/SELECT map('a', 1, 'a', 2)", "key a twice")

names_cause("sql_numbers/SELECT true + 1", "true + 1", "numeric", "boolean")

names_cause("sql_queries/SELECT id FROM staff WHERE age", "condition age", "not boolean")
names_cause("sql_queries/SELECT dept FROM staff JOIN depts ON staff.dept = depts.dept",
            "ambiguous", "`staff.dept`", "`depts.dept`")
names_cause("sql_queries/SELECT (SELECT id FROM staff) v", "subquery", "more than one row")

names_cause("sql_strings/SELECT regexp_extract('abc', 'b', 1)", "expression 'b'", "no group 1")

names_cause("sql_syntax/SELECT id FROM (SELECT id, age AS ID FROM staff)", "ambiguous", "`id`", "`ID`")
names_cause("sql_syntax/SELECT nosuch FROM staff", "`nosuch`", "cannot be found")
names_cause("sql_syntax/SELECT id FROM staff WHERE (id = 1", "syntax error", "column 35", "expected )")
names_cause("sql_syntax/SELECT nosuchfunction(1)", "`nosuchfunction`", "does not exist")

names_cause("sql_tables/a VARCHAR column refuses longer text", "column code", "varchar(2)")

names_cause("types/error: strings under an int schema", "column 'a'", "says int", "character")
names_cause("types/error: complex column", "column 'z'", "complex")
names_cause("types/error: unknown field type", "'wibble'", "not a data type")

names_cause("windows/error: ranking without an order", "rank", "needs a window with an order")
