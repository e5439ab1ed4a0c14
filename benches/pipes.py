"""Word count through an R script, beside pyspark and beside running the script by hand.

As a program, it is the pyspark side, with the arguments and output of word_count.R.
"""

import operator
import shlex
import statistics
import subprocess
import sys
import time

from harness import HERE, Bench, median_seconds, report, run

WRAPPER, SCRIPT = HERE.parent / "driver/r/wrapper.R", HERE.parent / "examples/sanitize.R"


def word_count(bench: Bench) -> None:
    text = bench.data / "novels.txt"
    run("Rscript", "-e", "writeLines(janeaustenr::austen_books()$text, commandArgs(TRUE))", text)
    sides: dict[str, list[str]] = {
        "embr": [str(bench.embr), "submit", "--master", "local[2]", str(HERE / "word_count.R")],
        "pyspark": [sys.executable, __file__],
    }
    warm, cold, peaks = {}, {}, {}
    sums: set[float] = set()
    for side, command in sides.items():
        outcome = run(*command, text, WRAPPER, SCRIPT, 4)
        times, counts = zip(*outcome.figures().values())
        warm[side], peaks[side] = statistics.median(times[1:]), outcome.peak_mb
        cold[side] = statistics.median(
            run(*command, text, WRAPPER, SCRIPT, 1).seconds for _ in range(3)
        )
        sums.update(counts)
    assert len(sums) == 1, sums
    for name, seconds in ("warm", warm), ("cold", cold):
        note = ", ".join(f"{side} {seconds[side]:.2f} s and {peaks[side]:.0f} MB" for side in sides)
        report(
            f"over pyspark, {name}", seconds["pyspark"] / seconds["embr"], "x faster", ">= 1", note
        )

    run("split", "--number", "l/2", text, bench.data / "half-")
    words = ["Rscript", str(WRAPPER), str(SCRIPT), "sanitize"]
    both = " & ".join(f"{shlex.join(words)} < half-{part} > out-{part}" for part in ("aa", "ab"))
    by_hand = median_seconds(lambda: subprocess.run(f"{both}; wait", shell=True, check=True))
    command = [str(bench.embr), "pipe", "--master", "local[2]", "--input", str(text), "--", *words]
    piped = median_seconds(lambda: run(*command))
    assert run(*command).text == run("cat", "out-aa", "out-ab").text
    report(
        "over the script on two halves",
        piped / by_hand,
        "x time",
        "<= 1.15",
        f"{piped:.2f} s, by hand {by_hand:.2f} s",
    )


if __name__ == "__main__":
    from pyspark import SparkConf, SparkContext

    path, wrapper, script, runs = sys.argv[1:]
    settings = SparkConf().set("spark.ui.enabled", "false").set("spark.log.level", "OFF")
    spark = SparkContext("local[2]", conf=settings.set("spark.ui.showConsoleProgress", "false"))
    for number in range(int(runs)):
        started = time.perf_counter()
        lines = spark.textFile(path, 2).pipe(shlex.join(["Rscript", wrapper, script, "sanitize"]))
        pairs = lines.flatMap(str.split).map(lambda word: (word, 1)).reduceByKey(operator.add)
        top = pairs.takeOrdered(100, key=lambda pair: (-pair[1], pair[0]))
        print(f"run{number}", time.perf_counter() - started, sum(count for _, count in top))
