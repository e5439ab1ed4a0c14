"""Records what Spark gives for the statements in cases/*.sql. Needs pyspark 3.5 and Java.

    python3 sql/tests/record.py [FILE.sql ...]

Each statement is one line. The line after it starts with `-- =>` and holds the column names and
types and the rows as JSON, or the word `error`. `cases/_setup.sql` runs first.
"""

import json
import os
import sys
from pathlib import Path

from pyspark.sql import SparkSession

CASES = Path(__file__).parent / "cases"
MARK = "-- => "


def outcome(spark: SparkSession, statement: str) -> str:
    try:
        frame = spark.sql(statement)
        columns = [f"{name}: {kind}" for name, kind in frame.dtypes]
        numbered = frame.toDF(*(f"c{index}" for index in range(len(columns))))
        texts = numbered.selectExpr(*(f"CAST({name} AS STRING)" for name in numbered.columns))
        rows = [list(row) for row in texts.collect()]
    except Exception:  # Any failure counts: the tests compare only that there is one.
        return "error"
    return json.dumps([columns, *rows], ensure_ascii=False)


def record(spark: SparkSession, path: Path) -> None:
    lines: list[str] = []
    for line in path.read_text(encoding="utf-8").splitlines():
        if not line.startswith(MARK):
            lines.append(line)
        if line and not line.startswith("--"):
            lines.append(MARK + outcome(spark, line))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    builder = builder.config("spark.sql.shuffle.partitions", "1")
    spark = builder.config("spark.sql.session.timeZone", "UTC").getOrCreate()
    spark.sparkContext.setLogLevel("OFF")
    for path in [Path(name) for name in sys.argv[1:]] or sorted(CASES.glob("[!_]*.sql")):
        for statement in (CASES / "_setup.sql").read_text(encoding="utf-8").splitlines():
            spark.sql(statement)
        record(spark, path)


if __name__ == "__main__":
    main()
