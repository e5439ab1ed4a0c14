"""Queries derived from TPC-H, at scale 1 from Parquet. The figures are no TPC-H results.

The queries are those that the pysail package carries. As a program, this is a peer's side:
tpch.py ENGINE TABLES QUERIES RESULTS. TPCH_PEERS chooses among the peers.
"""

import csv
import importlib.resources
import math
import os
import pathlib
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any

from harness import Bench, median_seconds, report, run

Rows = Sequence[Sequence[Any]]


def same(found: str, expected: str) -> bool:
    """Spark rounds the mean or quotient of decimals to a few places, and DuckDB does not."""
    try:
        return math.isclose(float(found), float(expected), rel_tol=1e-9, abs_tol=1e-6)
    except ValueError:
        return found == expected


def is_right(found: pathlib.Path, expected: pathlib.Path) -> bool:
    tables = [list(csv.reader(path.read_text().splitlines()))[1:] for path in (found, expected)]
    shapes = [[len(row) for row in table] for table in tables]
    return shapes[0] == shapes[1] and all(all(map(same, *rows)) for rows in zip(*tables))


def tpch(bench: Bench) -> None:
    tables, queries = bench.data / "tpch", bench.data / "tpch-queries"
    if not tables.exists():
        run(
            pathlib.Path(sys.executable).with_name("tpchgen-cli"),
            "parquet",
            "-s",
            1,
            "--output-dir",
            tables,
        )
    queries.mkdir(exist_ok=True)
    for number in range(1, 23):
        text = (
            importlib.resources.files("pysail") / f"data/tpch/queries/q{number}.sql"
        ).read_text()
        text = re.sub(r"(?i)create view", "create or replace temp view", re.sub(r"--.*", "", text))
        (queries / f"q{number:02}").write_text(text.strip().rstrip(";"))
    totals = {}
    for engine in ["duckdb", "embr", *os.environ.get("TPCH_PEERS", "sail spark").split()]:
        results = bench.data / f"tpch-{engine}"
        results.mkdir(exist_ok=True)
        if engine == "embr":
            outcome = bench.submit("local[2]", "tpch.R", tables, queries, results)
        else:
            outcome = run(sys.executable, __file__, engine, tables, queries, results)
        times = {name: seconds for name, (seconds,) in outcome.figures().items()}
        wrong = [
            name
            for name in times
            if not is_right(results / name, bench.data / "tpch-duckdb" / name)
        ]
        totals[engine] = sum(times.values())
        report(f"{engine}, all queries", totals[engine], "s", note=f"peak {outcome.peak_mb:.0f} MB")
        print("  " + " ".join(f"{seconds:.2f}" for seconds in times.values()))
        if engine != "duckdb":
            report(
                f"{engine}, as DuckDB's results",
                len(times) - len(wrong),
                "queries",
                ">= 22" if engine == "embr" else "",
                " ".join(wrong),
            )
    if "spark" in totals:
        report("over Spark", totals["spark"] / totals["embr"], "x faster", ">= 4")
    if "sail" in totals:
        report("over Sail", totals["embr"] / totals["sail"], "x time", "<= 1.5")


def connect(engine: str, tables: list[pathlib.Path]) -> Callable[[str], Rows]:
    """A function that runs a statement on two cores."""
    if engine == "duckdb":
        import duckdb

        database = duckdb.connect(config={"threads": 2})
        for path in tables:
            database.read_parquet(str(path)).create_view(path.stem)
        return lambda text: list(database.execute(text).fetchall())
    from pyspark.sql import SparkSession

    if engine == "sail":
        from pysail.spark import SparkConnectServer

        os.environ["RUST_LOG"] = "error"
        server = SERVERS[engine] = SparkConnectServer(ip="127.0.0.1", port=0)
        server.start(background=True)
        builder = SparkSession.builder.remote(f"sc://127.0.0.1:{server.listening_address[1]}")
    else:
        settings = {"ui.enabled": False, "ui.showConsoleProgress": False, "log.level": "OFF"}
        settings |= {"driver.memory": "8g", "sql.shuffle.partitions": 4}
        builder = SparkSession.builder.master("local[2]").config(
            map={f"spark.{key}": value for key, value in settings.items()}
        )
    spark = builder.getOrCreate()
    for path in tables:
        spark.read.parquet(str(path)).createOrReplaceTempView(path.stem)
    return lambda text: list(spark.sql(text).collect())


# A server stops when nothing refers to it.
SERVERS: dict[str, object] = {}

if __name__ == "__main__":
    folders = [pathlib.Path(path) for path in sys.argv[2:]]
    execute = connect(sys.argv[1], list(folders[0].iterdir()))
    for query in sorted(folders[1].iterdir()):
        answers: list[Rows] = []
        statements = query.read_text().split(";")
        print(
            query.name,
            median_seconds(lambda: answers.append(max(map(execute, statements), key=len))),
        )
        with (folders[2] / query.name).open("w", newline="") as file:
            csv.writer(file).writerows([["header"], *answers[0]])
