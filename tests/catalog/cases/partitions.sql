CREATE DATABASE partitions
-- => [[]]
USE partitions
-- => [[]]
CREATE TABLE trips (n INT, year INT, port STRING) USING parquet PARTITIONED BY (year, port)
-- => [[]]
INSERT INTO trips VALUES (1, 2020, 'a/b'), (2, 2020, NULL), (3, 2021, 'c')
-- => [[]]
INSERT OVERWRITE trips PARTITION (year = '02021', port = 'c') VALUES (4)
-- => [[]]
INSERT OVERWRITE trips PARTITION (year = 2021, port = 'c') IF NOT EXISTS VALUES (5)
-- => [[]]
INSERT INTO trips PARTITION (year = 2022, port = 'none') SELECT 1 WHERE false
-- => [[]]
INSERT INTO trips PARTITION (year = 2023, port = NULL) VALUES (6)
-- => [[]]
INSERT INTO trips PARTITION (year = 'x', port = 'c') VALUES (7)
-- => error
INSERT INTO trips PARTITION (year, port = 'c') VALUES (7, 2020)
-- => error
INSERT INTO trips PARTITION (n = 1) VALUES (2020, 'c')
-- => error
SELECT * FROM trips
-- => [["n: int", "year: int", "port: string"], ["2", "2020", null], ["6", "2023", null], ["4", "2021", "c"], ["1", "2020", "a/b"]]
SHOW PARTITIONS trips
-- => [["partition: string"], ["year=2020/port=__HIVE_DEFAULT_PARTITION__"], ["year=2020/port=a%2Fb"], ["year=2021/port=c"], ["year=2022/port=none"], ["year=2023/port=__HIVE_DEFAULT_PARTITION__"]]
SHOW PARTITIONS trips PARTITION (year = 2020)
-- => [["partition: string"], ["year=2020/port=__HIVE_DEFAULT_PARTITION__"], ["year=2020/port=a%2Fb"]]
SHOW PARTITIONS trips PARTITION (port = 'c')
-- => [["partition: string"], ["year=2021/port=c"]]
SHOW PARTITIONS trips PARTITION (n = 1)
-- => error
ALTER TABLE trips ADD PARTITION (year = 2024, port = 'd') PARTITION (port = 'e', year = 2024)
-- => [[]]
ALTER TABLE trips ADD PARTITION (year = 2025, port = 'd') PARTITION (year = 2024, port = 'd')
-- => error
ALTER TABLE trips ADD IF NOT EXISTS PARTITION (year = 2021, port = 'c')
-- => [[]]
ALTER TABLE trips ADD PARTITION (year = 2026)
-- => error
ALTER TABLE trips PARTITION (year = 2021, port = 'c') RENAME TO PARTITION (year = 2019, port = 'z')
-- => [[]]
ALTER TABLE trips PARTITION (year = 2019, port = 'z') RENAME TO PARTITION (year = 2020, port = 'a/b')
-- => error
ALTER TABLE trips PARTITION (year = 1999, port = 'z') RENAME TO PARTITION (year = 1998, port = 'z')
-- => error
ALTER TABLE trips DROP PARTITION (year = 2020, port = 'a/b'), PARTITION (year = 1999, port = 'z')
-- => error
SELECT * FROM trips
-- => [["n: int", "year: int", "port: string"], ["4", "2019", "z"], ["2", "2020", null], ["6", "2023", null], ["1", "2020", "a/b"]]
ALTER TABLE trips DROP IF EXISTS PARTITION (year = 2020, port = 'a/b'), PARTITION (year = 1999, port = 'z')
-- => [[]]
SELECT * FROM trips
-- => [["n: int", "year: int", "port: string"], ["4", "2019", "z"], ["2", "2020", null], ["6", "2023", null]]
SHOW PARTITIONS trips
-- => [["partition: string"], ["year=2019/port=z"], ["year=2020/port=__HIVE_DEFAULT_PARTITION__"], ["year=2022/port=none"], ["year=2023/port=__HIVE_DEFAULT_PARTITION__"], ["year=2024/port=d"], ["year=2024/port=e"]]
DESCRIBE trips PARTITION (year = 2019, port = 'z')
-- => [["col_name: string", "data_type: string", "comment: string"], ["n", "int", null], ["year", "int", null], ["port", "string", null], ["# Partition Information", "", ""], ["# col_name", "data_type", "comment"], ["year", "int", null], ["port", "string", null]]
DESCRIBE trips PARTITION (year = 1999, port = 'z')
-- => error
TRUNCATE TABLE trips PARTITION (year = 2020)
-- => [[]]
TRUNCATE TABLE trips PARTITION (year = 1999, port = 'z')
-- => error
SELECT * FROM trips
-- => [["n: int", "year: int", "port: string"], ["4", "2019", "z"], ["6", "2023", null]]
MSCK REPAIR TABLE trips
-- => [[]]
ALTER TABLE trips RECOVER PARTITIONS
-- => [[]]
ALTER TABLE trips RENAME TO voyages
-- => [[]]
SELECT * FROM trips
-- => error
TRUNCATE TABLE voyages
-- => [[]]
SELECT * FROM voyages
-- => [["n: int", "year: int", "port: string"]]
SHOW PARTITIONS voyages
-- => [["partition: string"], ["year=2019/port=z"], ["year=2020/port=__HIVE_DEFAULT_PARTITION__"], ["year=2022/port=none"], ["year=2023/port=__HIVE_DEFAULT_PARTITION__"], ["year=2024/port=d"], ["year=2024/port=e"]]
CREATE TABLE flat (n INT) USING parquet
-- => [[]]
SHOW PARTITIONS flat
-- => error
MSCK REPAIR TABLE flat
-- => error
ALTER TABLE flat ADD PARTITION (n = 1)
-- => error
TRUNCATE TABLE flat PARTITION (n = 1)
-- => error
INSERT INTO flat VALUES (1)
-- => [[]]
TRUNCATE TABLE flat
-- => [[]]
SELECT * FROM flat
-- => [["n: int"]]
USE default
-- => [[]]
DROP DATABASE partitions CASCADE
-- => [[]]
