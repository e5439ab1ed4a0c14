"""What the master and the workers cost by themselves."""

import shutil
import time

from harness import Bench, cpu_seconds, report, run, status_mb

IDLE_SECONDS = 10
ROWS = 45_000_000
TABLE = f"""SELECT id, rand(1) AS x, date_add(DATE '2000-01-01', int(id % 9000)) AS day, id % 97 AS shop,
    concat('a line of text about item ', id, ', with a comma and some more words') AS note FROM range(0, {ROWS}, 1, 8)"""


def idle(bench: Bench) -> None:
    with bench.cluster([2]) as cluster:
        daemons = {"master": cluster.master, "worker": cluster.workers[0]}
        time.sleep(1)
        before = {name: cpu_seconds(pid) for name, pid in daemons.items()}
        time.sleep(IDLE_SECONDS)
        for name, pid in daemons.items():
            busy = (cpu_seconds(pid) - before[name]) / IDLE_SECONDS
            report(f"idle {name}", status_mb(pid, "VmRSS"), "MB", "<= 60", f"{busy:.1%} of a core")


def convert(bench: Bench) -> None:
    text, packed = bench.data / "large-csv", bench.data / "large-parquet"

    def sql(master: str, statements: str) -> str:
        return run(bench.embr, "sql", "--master", master, "-e", statements).text

    for folder in text, packed, bench.data / "spark-warehouse":
        shutil.rmtree(folder, ignore_errors=True)
    sql(
        "local[2]", f"CREATE TABLE csv USING csv OPTIONS (header true) LOCATION '{text}' AS {TABLE}"
    )
    size = sum(path.stat().st_size for path in text.iterdir())
    with bench.cluster([1, 1]) as cluster:
        started = time.perf_counter()
        read = f"CREATE TEMP VIEW found USING csv OPTIONS (path '{text}', header true, inferSchema true)"
        sql(
            cluster.url,
            f"{read}; CREATE TABLE packed USING parquet LOCATION '{packed}' AS SELECT * FROM found",
        )
        note = f"{size / 1e9:.1f} GB in {time.perf_counter() - started:.0f} s, with inference"
        report(
            "CSV to Parquet, a worker's peak",
            max(status_mb(pid, "VmHWM") for pid in cluster.workers),
            "MB",
            "<= 1000",
            note,
        )
        assert str(ROWS * (ROWS - 1) // 2) in sql(
            cluster.url, f"SELECT sum(id) FROM parquet.`{packed}`"
        )
    for folder in text, packed:
        shutil.rmtree(folder)


def master(bench: Bench) -> None:
    for tasks in 1000, 10_000:
        with bench.cluster([]) as cluster:
            seconds = float(
                run(bench.build / "examples/bench_master", cluster.url, 100, tasks).text
            )
            each, peak = (
                cpu_seconds(cluster.master) / tasks * 1000,
                status_mb(cluster.master, "VmHWM"),
            )
        report(
            f"100 workers, {tasks:,} tasks",
            tasks / seconds,
            "per s",
            note=f"{each:.2f} ms of the master's CPU each, peak {peak:.0f} MB",
        )
