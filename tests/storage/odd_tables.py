"""Hive tables and views whose layout, history or text a reader could get wrong."""

import pathlib

from recording import record

LAZY = "ROW FORMAT SERDE 'org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe'"
COMMAS = "ROW FORMAT DELIMITED FIELDS TERMINATED BY ','"

STATEMENTS = f"""
CREATE TABLE base (x INT, y INT) USING parquet
INSERT INTO base VALUES (1, 2)
CREATE VIEW swapped (y, x) AS SELECT x, y FROM base
CREATE VIEW starred AS SELECT * FROM base
CREATE VIEW summed (total) AS SELECT x + y AS s FROM base
ALTER TABLE base ADD COLUMNS (later INT)
CREATE TABLE mixed (id INT, name STRING) PARTITIONED BY (p INT) {COMMAS}
INSERT INTO mixed PARTITION (p = 1) VALUES (1, 'a|b')
ALTER TABLE mixed SET SERDEPROPERTIES ('field.delim' = '|')
INSERT INTO mixed PARTITION (p = 2) VALUES (2, 'c,d')
CREATE TABLE nested (b BINARY, a ARRAY<ARRAY<INT>>, m MAP<STRING, ARRAY<DATE>>, \
s STRUCT<x: DOUBLE, y: ARRAY<STRING>>) STORED AS TEXTFILE
INSERT INTO nested VALUES \
(binary('hello'), array(array(1, NULL), array(3)), map('k', array(date'2024-01-31'), 'l', NULL), \
struct(0.5, array('u', ''))), (NULL, array(), map(), NULL), (binary(''), NULL, NULL, struct(NULL, NULL))
CREATE TABLE escaped (s STRING, n INT) {COMMAS} ESCAPED BY '~'
INSERT INTO escaped VALUES ('a,b~c', 1)
CREATE TABLE packed (id INT) STORED AS TEXTFILE
SET hive.exec.compress.output = true
INSERT INTO packed VALUES (1)
SET mapreduce.output.fileoutputformat.compress.codec = org.apache.hadoop.io.compress.SnappyCodec
INSERT INTO packed VALUES (2)
SET hive.exec.compress.output = false
CREATE TABLE own_csv USING csv OPTIONS (header true, sep ';') PARTITIONED BY (P) \
AS SELECT 1 AS Id, 'a b/c' AS P
"""

FILES = {
    "blanks": (b"a\n\n\\N\nb,c\n", "(s STRING) STORED AS TEXTFILE"),
    "ragged": (b"1,a,extra\n2\n3.7,c\n 4,d\n+5,\nx,\"e\"\n", f"(id INT, s STRING) {COMMAS}"),
    "kinds": (
        b"TRUE,1.50,1e3,2024-01-31,2024-01-31 12:00:00.5,not base64!\nyes,x,y,z,w,aGk=\n",
        f"(f BOOLEAN, c DECIMAL(3,1), r DOUBLE, d DATE, t TIMESTAMP, b BINARY) {COMMAS}",
    ),
    "delimited": (
        b"a|b,k:1|k:2|l\n",
        f"(a ARRAY<STRING>, m MAP<STRING, INT>) {COMMAS} "
        "COLLECTION ITEMS TERMINATED BY '|' MAP KEYS TERMINATED BY ':'",
    ),
    "latin": (
        b"\xe9\n",
        f"(s STRING) {LAZY} WITH SERDEPROPERTIES ('serialization.encoding' = 'ISO-8859-1')",
    ),
    "rest": (
        b"a,b,c\n",
        f"(s STRING, t STRING) {LAZY} WITH SERDEPROPERTIES "
        "('field.delim' = ',', 'serialization.last.column.takes.rest' = 'true')",
    ),
    "quoted": (
        b'"a ""q"" b",x\n',
        "(s STRING, t STRING) ROW FORMAT SERDE 'org.apache.hadoop.hive.serde2.OpenCSVSerde'",
    ),
}


def make_odd_tables(spark, root):
    spark.sql(f"CREATE DATABASE odd LOCATION 'file:{root}/odd'")
    spark.sql("USE odd")
    for statement in STATEMENTS.strip().splitlines():
        spark.sql(statement)
    for name, (content, definition) in FILES.items():
        folder = pathlib.Path(root, "files", name)
        folder.mkdir(parents=True)
        (folder / "000000_0").write_bytes(content)
        spark.sql(f"CREATE EXTERNAL TABLE {name} {definition} LOCATION 'file:{folder}'")

    spark.sql("SELECT 1 AS _col0, 'a' AS _col1").write.orc(f"{root}/numbered")
    place = f"LOCATION 'file:{root}/numbered'"
    spark.sql(f"CREATE EXTERNAL TABLE numbered (id INT, name STRING) STORED AS ORC {place}")
    spark.sql("ALTER TABLE numbered ADD COLUMNS (extra INT)")
    for source in ("parquet", "orc", "csv", "json"):
        name = f"default_in_{source}"
        spark.sql(f"CREATE TABLE {name} (id INT) USING {source}")
        spark.sql(f"INSERT INTO {name} VALUES (1)")
        spark.sql(f"ALTER TABLE {name} ADD COLUMNS (n INT DEFAULT 42, s STRING DEFAULT 'it\\'s')")
        spark.sql(f"INSERT INTO {name} VALUES (2, NULL, 'b')")
    settings = spark._jsparkSession.sessionState().conf()
    settings.setConfString("spark.sql.hive.manageFilesourcePartitions", "false")
    spark.sql("CREATE TABLE unlisted USING parquet PARTITIONED BY (p) AS SELECT 1 AS id, 2 AS p")
    settings.setConfString("spark.sql.hive.manageFilesourcePartitions", "true")

    for table in spark.sql("SHOW TABLES").where("NOT isTemporary").collect():
        record(spark.table(table.tableName), root, table.tableName)
