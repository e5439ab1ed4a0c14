"""Checks the files that embr wrote in ROOT, and writes files and Hive tables for embr to read."""

import os
import pathlib

from early_times import write_early_times
from odd_tables import make_odd_tables
from pyspark.sql import SparkSession

root = os.environ["ROOT"]
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.ui.enabled", "false")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.sql.shuffle.partitions", "1")
    .config("spark.hadoop.hive.metastore.uris", os.environ["METASTORE"])
    .config("spark.hadoop.hive.exec.scratchdir", f"{root}/scratch")
    .config("spark.hadoop.hive.exec.dynamic.partition.mode", "nonstrict")
    .enableHiveSupport()
    .getOrCreate()
)
rows = spark.sql(pathlib.Path(__file__).with_name("every-type.sql").read_text("utf-8"))
flat = rows.drop("bytes", "list", "pairs", "nested")


def check(found, expected):
    found = found.select(expected.columns).orderBy("id")
    assert found.dtypes == expected.dtypes, found.dtypes
    assert found.collect() == expected.collect(), found.collect()


check(spark.read.parquet(f"{root}/embr-parquet"), rows)
check(spark.read.orc(f"{root}/embr-orc"), rows)
check(spark.read.json(f"{root}/embr-json", rows.schema), rows)
check(spark.read.csv(f"{root}/embr-csv", flat.schema, header=True), flat)
check(spark.read.parquet(f"{root}/embr-keys"), rows)
long = spark.read.orc(f"{root}/embr-long").where("id >= 100 AND s = string(id % 7)")
assert long.count() == 299900
points = spark.read.format("libsvm").load(f"{root}/embr-libsvm")
shown = [row[0] for row in points.selectExpr("string(features)").collect()]
assert shown == ["(3,[0,2],[0.5,2.0])", "(3,[1],[-1.0])"], shown

for name in ("parquet", "orc", "json"):
    rows.write.format(name).save(f"{root}/spark-{name}")
flat.write.csv(f"{root}/spark-csv", header=True, compression="gzip")
rows.write.partitionBy("day", "text").parquet(f"{root}/spark-keys")
points.write.format("libsvm").save(f"{root}/spark-libsvm")
spark.conf.set("spark.sql.parquet.writeLegacyFormat", "true")
rows.write.parquet(f"{root}/spark-legacy")
spark.conf.set("spark.sql.parquet.writeLegacyFormat", "false")

spark.sql(f"CREATE DATABASE shop LOCATION 'file:{root}/shop'")
rows.createTempView("rows")
flat.createTempView("flat")
spark.sql("CREATE TABLE shop.in_parquet STORED AS PARQUET AS SELECT * FROM rows")
spark.sql("CREATE TABLE shop.in_orc STORED AS ORC AS SELECT * FROM rows")
spark.sql("CREATE TABLE shop.in_text STORED AS TEXTFILE AS SELECT * FROM flat")
rows.write.saveAsTable("shop.native")
spark.sql("CREATE TABLE shop.by_day (id INT) PARTITIONED BY (day DATE) STORED AS ORC")
spark.sql("INSERT INTO shop.by_day SELECT id, day FROM rows")
spark.sql(f"ALTER TABLE shop.by_day ADD PARTITION (day = '2000-01-01') LOCATION 'file:{root}/away'")
spark.sql("INSERT INTO shop.by_day PARTITION (day = '2000-01-01') VALUES (4)")

write_early_times(spark, root)
make_odd_tables(spark, root)
