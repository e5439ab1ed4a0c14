CREATE DATABASE spark_catalog.names COMMENT 'all sorts' WITH DBPROPERTIES (kind = 'test')
-- => [[]]
USE names
-- => [[]]
SHOW CURRENT NAMESPACE
-- => [["catalog: string", "namespace: string"], ["spark_catalog", "names"]]
SHOW DATABASES IN spark_catalog LIKE 'name*'
-- => [["namespace: string"], ["names"]]
CREATE TABLE spark_catalog.names.boats (n INT, side STRING) USING parquet OPTIONS (compression 'gzip') PARTITIONED BY (side) CLUSTERED BY (n) INTO 2 BUCKETS COMMENT 'afloat' TBLPROPERTIES (team = 'ops', a.b 1.5, 'password' = 'p')
-- => [[]]
SHOW CREATE TABLE boats
-- => [["createtab_stmt: string"], ["CREATE TABLE spark_catalog.names.boats (\n  n INT,\n  side STRING)\nUSING parquet\nOPTIONS (\n  'compression' = 'gzip')\nPARTITIONED BY (side)\nCLUSTERED BY (n)\nINTO 2 BUCKETS\nCOMMENT 'afloat'\nTBLPROPERTIES (\n  'a.b' = '1.5',\n  'password' = '*********(redacted)',\n  'team' = 'ops')\n"]]
SHOW TBLPROPERTIES boats
-- => [["key: string", "value: string"], ["a.b", "1.5"], ["option.compression", "gzip"], ["password", "*********(redacted)"], ["team", "ops"]]
SHOW TBLPROPERTIES boats ('team')
-- => [["key: string", "value: string"], ["team", "ops"]]
SHOW TBLPROPERTIES boats (absent)
-- => [["key: string", "value: string"], ["absent", "Table spark_catalog.names.boats does not have property: absent"]]
ALTER TABLE boats SET TBLPROPERTIES (team = 'crew', open = true, comment = 'moored')
-- => [[]]
ALTER TABLE boats UNSET TBLPROPERTIES ('a.b', 'absent')
-- => error
ALTER TABLE boats UNSET TBLPROPERTIES IF EXISTS ('password', 'absent')
-- => [[]]
ALTER TABLE boats SET TBLPROPERTIES (owner = 'me')
-- => error
ALTER TABLE boats SET TBLPROPERTIES (a = 1, a = 2)
-- => error
SHOW CREATE TABLE boats
-- => [["createtab_stmt: string"], ["CREATE TABLE spark_catalog.names.boats (\n  n INT,\n  side STRING)\nUSING parquet\nOPTIONS (\n  'compression' = 'gzip')\nPARTITIONED BY (side)\nCLUSTERED BY (n)\nINTO 2 BUCKETS\nCOMMENT 'moored'\nTBLPROPERTIES (\n  'a.b' = '1.5',\n  'open' = 'true',\n  'team' = 'crew')\n"]]
COMMENT ON TABLE boats IS 'sunk'
-- => [[]]
CREATE TABLE ships LIKE boats TBLPROPERTIES (size = 'large')
-- => [[]]
CREATE TABLE ships LIKE boats
-- => error
CREATE TABLE IF NOT EXISTS ships LIKE boats
-- => [[]]
SHOW CREATE TABLE ships
-- => [["createtab_stmt: string"], ["CREATE TABLE spark_catalog.names.ships (\n  n INT,\n  side STRING)\nUSING parquet\nOPTIONS (\n  'compression' = 'gzip')\nPARTITIONED BY (side)\nCLUSTERED BY (n)\nINTO 2 BUCKETS\nTBLPROPERTIES (\n  'size' = 'large')\n"]]
INSERT INTO boats VALUES (1, 'port')
-- => [[]]
ALTER TABLE boats RENAME TO ships
-- => error
ALTER TABLE boats RENAME TO default.boats
-- => error
ALTER VIEW boats RENAME TO craft
-- => error
ALTER TABLE absent RENAME TO craft
-- => error
CREATE VIEW fleet (number COMMENT 'painted', side) COMMENT 'seen' TBLPROPERTIES (t = 1) AS SELECT n, side FROM boats
-- => [[]]
SHOW CREATE TABLE fleet
-- => [["createtab_stmt: string"], ["CREATE VIEW names.fleet (\n  number COMMENT 'painted',\n  side)\nCOMMENT 'seen'\nTBLPROPERTIES (\n  't' = '1')\nAS SELECT n, side FROM boats\n"]]
DESCRIBE fleet
-- => [["col_name: string", "data_type: string", "comment: string"], ["number", "int", "painted"], ["side", "string", null]]
SELECT * FROM fleet
-- => [["number: int", "side: string"], ["1", "port"]]
CREATE VIEW wrong (a) AS SELECT 1, 2
-- => error
CREATE VIEW wrong AS SELECT 1 a, 2 A
-- => error
CREATE OR REPLACE VIEW IF NOT EXISTS wrong AS SELECT 1 a
-- => error
ALTER TABLE fleet RENAME TO flotilla
-- => error
ALTER VIEW fleet RENAME TO flotilla
-- => [[]]
ALTER VIEW flotilla AS SELECT n + 1 next FROM boats
-- => [[]]
ALTER VIEW flotilla AS SELECT * FROM flotilla
-- => error
ALTER VIEW flotilla SET TBLPROPERTIES (u = 2)
-- => [[]]
SHOW CREATE TABLE flotilla
-- => [["createtab_stmt: string"], ["CREATE VIEW names.flotilla (\n  next)\nCOMMENT 'seen'\nTBLPROPERTIES (\n  't' = '1',\n  'u' = '2')\nAS SELECT n + 1 next FROM boats\n"]]
SELECT * FROM flotilla
-- => [["next: int"], ["2"]]
INSERT INTO flotilla VALUES (1)
-- => error
TRUNCATE TABLE flotilla
-- => error
ALTER TABLE boats RENAME TO craft
-- => [[]]
SELECT * FROM flotilla
-- => error
SELECT * FROM spark_catalog.names.craft
-- => [["n: int", "side: string"], ["1", "port"]]
SELECT spark_catalog.names.craft.* FROM craft
-- => [["n: int", "side: string"], ["1", "port"]]
CREATE GLOBAL TEMP VIEW bare (n INT COMMENT 'none') USING json
-- => [[]]
SELECT * FROM global_temp.bare
-- => [["n: int"]]
DESCRIBE global_temp.bare
-- => [["col_name: string", "data_type: string", "comment: string"], ["n", "int", "none"]]
DROP VIEW global_temp.bare
-- => [[]]
CACHE TABLE craft OPTIONS ('storageLevel' 'disk_only')
-- => [[]]
CACHE TABLE ships OPTIONS ('storageLevel' 'nowhere')
-- => error
UNCACHE TABLE craft
-- => [[]]
SHOW TABLES IN spark_catalog.names LIKE 'craft|fl*|ships|boats'
-- => [["namespace: string", "tableName: string", "isTemporary: boolean"], ["names", "craft", "false"], ["names", "flotilla", "false"], ["names", "ships", "false"]]
SHOW VIEWS LIKE 'fl*'
-- => [["namespace: string", "viewName: string", "isTemporary: boolean"], ["names", "flotilla", "false"]]
SHOW COLUMNS IN names.craft FROM names
-- => [["col_name: string"], ["n"], ["side"]]
SHOW COLUMNS IN names.craft FROM default
-- => error
SET TIME ZONE INTERVAL '-01:30' HOUR TO MINUTE
-- => [["key: string", "value: string"], ["spark.sql.session.timeZone", "-01:30"]]
CREATE VIEW zoned AS SELECT hour(timestamp_seconds(0)) h
-- => [[]]
SET TIME ZONE 'UTC'
-- => [["key: string", "value: string"], ["spark.sql.session.timeZone", "UTC"]]
SELECT h, hour(timestamp_seconds(0)) here FROM zoned
-- => [["h: int", "here: int"], ["22", "0"]]
CREATE TEMP VIEW passing AS SELECT 1 one
-- => [[]]
ALTER VIEW passing RENAME TO passed
-- => [[]]
ALTER VIEW passed AS SELECT 2 two
-- => [[]]
ALTER VIEW passed SET TBLPROPERTIES (a = 1)
-- => error
SELECT * FROM passed
-- => [["two: int"], ["2"]]
SELECT * FROM passing
-- => error
SHOW TBLPROPERTIES passed
-- => [["key: string", "value: string"]]
SHOW CREATE TABLE passed
-- => error
INSERT INTO passed VALUES (1)
-- => error
DROP VIEW passed
-- => [[]]
DESCRIBE FUNCTION absent
-- => error
SHOW FUNCTIONS abs
-- => [["function: string"], ["abs"]]
SHOW USER FUNCTIONS
-- => [["function: string"]]
USE default
-- => [[]]
DROP DATABASE spark_catalog.names CASCADE
-- => [[]]
