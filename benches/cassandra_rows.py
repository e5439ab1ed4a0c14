"""Writes rows to a Cassandra on this machine and reads them back, at two sizes."""

import os
import shutil

from cassandra.cluster import Cluster
from harness import HERE, Bench, report, run

SERVICE = HERE.parent / "tests/services/cassandra"
ROWS = int(os.environ.get("CASSANDRA_ROWS", "1000000"))
REPLICATION = "{'class': 'SimpleStrategy', 'replication_factor': 1}"


def cassandra(bench: Bench) -> None:
    folder = bench.data / "cassandra"
    shutil.rmtree(folder, ignore_errors=True)
    port = int(run(SERVICE, "start", folder).text.rpartition(":")[2])
    try:
        with Cluster(["127.0.0.1"], port, protocol_version=4) as server:
            client = server.connect()
            client.execute(f"CREATE KEYSPACE bench WITH replication = {REPLICATION}")
            client.execute(
                "CREATE TABLE bench.readings (sensor bigint, step bigint, level double, note text,"
                " PRIMARY KEY (sensor, step))"
            )
        small = both_ways(bench, port, ROWS // 4)
        large = both_ways(bench, port, ROWS)
    finally:
        run(SERVICE, "stop", folder)
    for way, (seconds, peak) in large.items():
        report(f"{way} {ROWS:,} rows", ROWS / seconds, "rows/s", note=f"{seconds:.1f} s")
        note = f"{peak:.0f} MB, and {small[way][1]:.0f} MB for a quarter of the rows"
        report(f"memory to {way} them", peak / small[way][1], "x", "<= 1.25", note)


def both_ways(bench: Bench, port: int, rows: int) -> dict[str, tuple[float, float]]:
    """The seconds and the peak memory of a write, and then of a read."""
    view = (
        "CREATE TEMPORARY VIEW readings USING cassandra OPTIONS (keyspace 'bench',"
        f" table 'readings', spark.cassandra.connection.host '127.0.0.1:{port}')"
    )
    statements = {
        "write": "INSERT INTO readings SELECT id div 100, id % 100, id / 7, md5(string(id))"
        f" FROM range({rows})",
        "read": "SELECT count(*), sum(sensor * 100 + step), max(level), max(note) FROM readings",
    }
    outcomes = {
        way: run(bench.embr, "sql", "--master", "local[2]", "-e", f"{view}; {statement}")
        for way, statement in statements.items()
    }
    totals = outcomes["read"].text.replace(" ", "")
    assert f"|{rows}|{rows * (rows - 1) // 2}|" in totals, totals
    return {way: (outcome.seconds, outcome.peak_mb) for way, outcome in outcomes.items()}
