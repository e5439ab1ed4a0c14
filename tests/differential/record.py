"""Generates queries, and records what Spark gives for them. Needs pyspark 3.5 and Java.

    python3 tests/differential/record.py FILE QUERIES [SEED]

FILE gets one JSON object a line: tables, and after them the queries over those with their rows.
`tests/cluster/differential.rs` runs such a file on embr.
"""

import json
import os
import sys
from collections.abc import Iterator
from itertools import count, islice
from random import Random

from py4j.protocol import Py4JError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

from queries import Queries
from tables import SCHEMA, Value, make_tables

QUERIES_A_ROUND = 50
MOST_ROWS = 400

SETTINGS = {
    # With this rule, a subquery's count of rows that are plainly none is null, and not 0.
    "spark.sql.optimizer.excludedRules": (
        "org.apache.spark.sql.catalyst.optimizer.PropagateEmptyRelation"
    ),
    # The tables are tiny, so compiling code and starting tasks would take most of the time.
    "spark.driver.extraJavaOptions": "-XX:+UseSerialGC",
    "spark.driver.memory": "2g",
    "spark.shuffle.compress": "false",
    "spark.broadcast.compress": "false",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.autoBroadcastJoinThreshold": "-1",
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.maxSinglePartitionBytes": "1000000t",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.ui.explainMode": "simple",
    "spark.sql.ui.retainedExecutions": "1",
    "spark.buffer.pageSize": "64k",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
}


def text(value: Value) -> str:
    return "NULL" if value is None else str(value)


def create_view(spark: SparkSession, name: str, rows: list[list[Value]]) -> None:
    """From literals, since a frame of Python's rows would start Python for every task."""
    columns = [column.split() for column in SCHEMA.split(", ")]
    literals = [", ".join("NULL" if value is None else repr(value) for value in row) for row in rows]
    values = ", ".join(f"({row})" for row in literals or [", ".join(["NULL"] * len(columns))])
    casts = [f"CAST(col{i + 1} AS {kind}) AS {column}" for i, (column, kind) in enumerate(columns)]
    frame = spark.sql(f"SELECT {', '.join(casts)} FROM VALUES {values}")
    # Spark needs no shuffle for a frame that it knows to have one partition.
    (frame if rows else frame.limit(0)).coalesce(1).createOrReplaceTempView(name)


def answers(spark: SparkSession, round_name: str) -> Iterator[dict[str, object]]:
    """Leaves out the queries that Spark refuses, and those with very many rows."""
    for number in count():
        # A seed for each, so that a change to the generator leaves most queries as they are.
        query = Queries(Random(f"{round_name}/{number}")).query()
        try:
            rows = spark.sql(query.sql).collect()
        except (PySparkException, Py4JError):
            continue
        if len(rows) <= MOST_ROWS:
            lines = [" ".join(text(value) for value in row) for row in rows]
            yield {"sql": query.sql, "ordered": query.ordered, "rows": lines}


def main(path: str, total: int, seed: int) -> None:
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    spark = SparkSession.builder.master("local[1]").config(map=dict(SETTINGS)).getOrCreate()
    spark.sparkContext.setLogLevel("OFF")
    with open(path, "w", encoding="utf-8", buffering=1) as file:
        for number, done in enumerate(range(0, total, QUERIES_A_ROUND)):
            round_name = f"{seed}/{number}"
            random = Random(round_name)
            tables = make_tables(random)
            for name, rows in tables.items():
                create_view(spark, name, rows)
            print(json.dumps({"seed": random.getrandbits(32), "tables": tables}), file=file)
            for answer in islice(answers(spark, round_name), min(QUERIES_A_ROUND, total - done)):
                print(json.dumps(answer), file=file)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]) if len(sys.argv) > 3 else 1)
