"""Runs the benchmarks whose names match: run.py BUILD_FOLDER DATA_FOLDER [PATTERN]."""

import os
import pathlib
import re
import sys

import cassandra_rows
import daemons
import pipes
import r_work
import tpch
from harness import Bench

BENCHMARKS = [
    r_work.workloads,
    r_work.groups,
    r_work.skew,
    r_work.growth,
    r_work.scaling,
    r_work.transfer,
    r_work.analyze,
    r_work.front_doors,
    pipes.word_count,
    tpch.tpch,
    cassandra_rows.cassandra,
    daemons.idle,
    daemons.convert,
    daemons.master,
]

if __name__ == "__main__":
    bench = Bench(*(pathlib.Path(path).resolve() for path in sys.argv[1:3]))
    bench.data.mkdir(parents=True, exist_ok=True)
    os.chdir(bench.data)
    os.environ.update(
        EMBR_HOME=str(bench.data), SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable
    )
    for benchmark in BENCHMARKS:
        if re.search("".join(sys.argv[3:]), benchmark.__name__):
            print(f"\n{benchmark.__name__}", flush=True)
            benchmark(bench)
