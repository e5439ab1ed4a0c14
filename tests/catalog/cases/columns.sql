CREATE DATABASE columns
-- => [[]]
USE spark_catalog.columns
-- => [[]]
CREATE TABLE orders (k INT COMMENT 'it\'s the key', state STRING DEFAULT 'new' COMMENT 'so far', n INT DEFAULT 1 + 2, day DATE DEFAULT '2020-01-02') USING parquet
-- => [[]]
INSERT INTO orders (k) VALUES (1)
-- => [[]]
INSERT INTO orders VALUES (2, DEFAULT, 7, DEFAULT), (DEFAULT, 'old', DEFAULT, NULL)
-- => [[]]
INSERT INTO orders (n, k) SELECT DEFAULT, 4
-- => [[]]
INSERT INTO orders BY NAME SELECT 'named' state, 5 k
-- => [[]]
INSERT INTO orders (k, n) SELECT 6, default FROM VALUES (60) v(default)
-- => [[]]
WITH one AS (SELECT 7 k) INSERT INTO orders (k) SELECT k FROM one
-- => [[]]
INSERT INTO orders (k, n) VALUES (8, DEFAULT + 1)
-- => error
INSERT INTO orders (k, K) VALUES (8, 9)
-- => error
INSERT INTO orders VALUES (8)
-- => error
INSERT INTO orders (k) VALUES ('8')
-- => error
INSERT INTO orders (k) VALUES (DATE '2020-01-01')
-- => error
INSERT INTO orders (k) VALUES (3000000000)
-- => error
SELECT * FROM orders
-- => [["k: int", "state: string", "n: int", "day: date"], ["2", "new", "7", "2020-01-02"], [null, "old", "3", null], ["5", "named", "3", "2020-01-02"], ["6", "new", "60", "2020-01-02"], ["4", "new", "3", "2020-01-02"], ["1", "new", "3", "2020-01-02"], ["7", "new", "3", "2020-01-02"]]
DESCRIBE orders
-- => [["col_name: string", "data_type: string", "comment: string"], ["k", "int", "it's the key"], ["state", "string", "so far"], ["n", "int", null], ["day", "date", null], ["", "", ""], ["# Column Default Values", "", ""], ["state", "string", "'new'"], ["n", "int", "1 + 2"], ["day", "date", "'2020-01-02'"]]
DESCRIBE EXTENDED orders n
-- => [["info_name: string", "info_value: string"], ["col_name", "n"], ["data_type", "int"], ["comment", "NULL"], ["min", "NULL"], ["max", "NULL"], ["num_nulls", "NULL"], ["distinct_count", "NULL"], ["avg_col_len", "NULL"], ["max_col_len", "NULL"], ["histogram", "NULL"], ["default", "1 + 2"]]
DESCRIBE orders absent
-- => error
SHOW CREATE TABLE orders
-- => [["createtab_stmt: string"], ["CREATE TABLE spark_catalog.columns.orders (\n  k INT COMMENT 'it\\'s the key',\n  state STRING DEFAULT 'new' COMMENT 'so far',\n  n INT DEFAULT 1 + 2,\n  day DATE DEFAULT '2020-01-02')\nUSING parquet\n"]]
CREATE TABLE wrong (a INT, b INT DEFAULT 'x') USING parquet
-- => error
CREATE TABLE wrong (a INT, b DOUBLE DEFAULT rand()) USING parquet
-- => error
CREATE TABLE wrong (a INT, b INT DEFAULT a) USING parquet
-- => error
CREATE TABLE wrong (a INT, b INTERVAL) USING parquet
-- => error
CREATE TABLE grown USING parquet PARTITIONED BY (p) AS SELECT 1 a, 'x' p
-- => [[]]
CREATE VIEW whole AS SELECT * FROM grown
-- => [[]]
CREATE TEMP VIEW passing AS SELECT * FROM grown
-- => [[]]
ALTER TABLE grown ADD COLUMNS (b STRING DEFAULT 'old' COMMENT 'added', c INT)
-- => [[]]
INSERT INTO grown VALUES (2, NULL, 2, 'x')
-- => [[]]
ALTER TABLE grown ALTER COLUMN b SET DEFAULT 'later'
-- => [[]]
ALTER TABLE grown ADD COLUMN d DECIMAL(4, 2) DEFAULT 1.5
-- => [[]]
INSERT INTO grown (a, p) VALUES (3, 'y')
-- => [[]]
ALTER TABLE grown ALTER COLUMN b DROP DEFAULT
-- => [[]]
INSERT INTO grown (a, d, p) VALUES (4, 0, 'y')
-- => [[]]
SELECT * FROM grown
-- => [["a: int", "b: string", "c: int", "d: decimal(4,2)", "p: string"], ["4", null, null, "0.00", "y"], ["3", "later", null, "1.50", "y"], ["2", null, "2", "1.50", "x"], ["1", "old", null, "1.50", "x"]]
SELECT a FROM grown WHERE b = 'old'
-- => [["a: int"], ["1"]]
SELECT * FROM whole
-- => [["a: int", "p: string"], ["4", "y"], ["3", "y"], ["2", "x"], ["1", "x"]]
SELECT * FROM passing
-- => [["a: int", "p: string"], ["4", "y"], ["3", "y"], ["2", "x"], ["1", "x"]]
ALTER TABLE grown ADD COLUMNS (A INT)
-- => error
ALTER TABLE grown ADD COLUMNS (p INT)
-- => error
ALTER TABLE grown ADD COLUMNS (e INT NOT NULL)
-- => error
ALTER TABLE grown ALTER COLUMN c COMMENT 'third'
-- => [[]]
ALTER TABLE grown CHANGE A a INT COMMENT 'first'
-- => [[]]
ALTER TABLE grown CHANGE a a BIGINT
-- => error
ALTER TABLE grown CHANGE a z INT
-- => error
ALTER TABLE grown ALTER COLUMN c SET DEFAULT 'x'
-- => error
ALTER TABLE grown DROP COLUMN c
-- => error
DESCRIBE grown
-- => [["col_name: string", "data_type: string", "comment: string"], ["a", "int", "first"], ["b", "string", "added"], ["c", "int", "third"], ["d", "decimal(4,2)", null], ["p", "string", null], ["# Partition Information", "", ""], ["# col_name", "data_type", "comment"], ["p", "string", null], ["", "", ""], ["# Column Default Values", "", ""], ["d", "decimal(4,2)", "1.5"]]
CREATE TABLE plain USING csv AS SELECT 1 a
-- => [[]]
ALTER TABLE plain ADD COLUMNS (b STRING)
-- => [[]]
INSERT INTO plain VALUES (2, 'two')
-- => [[]]
SELECT * FROM plain
-- => [["a: int", "b: string"], ["2", "two"], ["1", null]]
SET spark.sql.storeAssignmentPolicy = LEGACY
-- => [["key: string", "value: string"], ["spark.sql.storeAssignmentPolicy", "LEGACY"]]
INSERT INTO plain VALUES ('3', 3), ('x', 4)
-- => [[]]
RESET spark.sql.storeAssignmentPolicy
-- => [[]]
SELECT * FROM plain
-- => [["a: int", "b: string"], ["3", "3"], [null, "4"], ["2", "two"], ["1", null]]
SET spark.sql.defaultColumn.useNullsForMissingDefaultValues = false
-- => [["key: string", "value: string"], ["spark.sql.defaultColumn.useNullsForMissingDefaultValues", "false"]]
INSERT INTO plain (a) VALUES (5)
-- => error
RESET spark.sql.defaultColumn.useNullsForMissingDefaultValues
-- => [[]]
ANALYZE TABLE orders COMPUTE STATISTICS NOSCAN
-- => [[]]
ANALYZE TABLE orders COMPUTE STATISTICS FOR COLUMNS k, state, day
-- => [[]]
DESCRIBE EXTENDED orders k
-- => [["info_name: string", "info_value: string"], ["col_name", "k"], ["data_type", "int"], ["comment", "it's the key"], ["min", "1"], ["max", "7"], ["num_nulls", "1"], ["distinct_count", "6"], ["avg_col_len", "4"], ["max_col_len", "4"], ["histogram", "NULL"]]
DESCRIBE EXTENDED orders state
-- => [["info_name: string", "info_value: string"], ["col_name", "state"], ["data_type", "string"], ["comment", "so far"], ["min", "NULL"], ["max", "NULL"], ["num_nulls", "0"], ["distinct_count", "3"], ["avg_col_len", "4"], ["max_col_len", "5"], ["histogram", "NULL"], ["default", "'new'"]]
DESCRIBE FORMATTED orders day
-- => [["info_name: string", "info_value: string"], ["col_name", "day"], ["data_type", "date"], ["comment", "NULL"], ["min", "2020-01-02"], ["max", "2020-01-02"], ["num_nulls", "1"], ["distinct_count", "1"], ["avg_col_len", "4"], ["max_col_len", "4"], ["histogram", "NULL"], ["default", "'2020-01-02'"]]
ANALYZE TABLE orders COMPUTE STATISTICS FOR COLUMNS absent
-- => error
ANALYZE TABLE whole COMPUTE STATISTICS
-- => error
ANALYZE TABLES COMPUTE STATISTICS
-- => [[]]
DROP VIEW passing
-- => [[]]
USE default
-- => [[]]
DROP DATABASE columns CASCADE
-- => [[]]
