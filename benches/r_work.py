"""R functions, beside plain R."""

from statistics import median

from harness import Bench, report, run, status_mb

SECONDS = {
    "first_result": 0.7,
    "tiny_job": 0.02,
    "csv_aggregate": 0.35,
    "upload_100k": 0.09,
    "collect_1m": 0.35,
    "dapply_1m": 0.45,
}
TIMES_FLOOR = {"gapply_10k": 1.3, "gapply_forecast": 1.05}
# A machine's speed can drift by more than these targets allow, so the sides take turns.
ROUNDS = 3


def medians(rounds: list[list[float]]) -> list[float]:
    return [median(figures[i] for figures in rounds) for i in range(len(rounds[0]))]


def workloads(bench: Bench) -> None:
    folder = bench.data / "workloads"
    outcomes = [bench.submit("local[2]", "workloads.R", folder) for _ in range(ROUNDS)]
    for name in outcomes[0].figures():
        seconds, floor = medians([outcome.figures()[name] for outcome in outcomes])
        if name in SECONDS:
            report(name, seconds, "s", f"<= {SECONDS[name]}")
        else:
            note = f"{seconds:.2f} s, forked plain R {floor:.2f} s"
            report(name, seconds / floor, "x floor", f"<= {TIMES_FLOOR[name]}", note)
    peak = max(outcome.peak_mb for outcome in outcomes)
    report("peak memory", peak, "MB", note="with the script's own data and forks")


def groups(bench: Bench) -> None:
    outcome = bench.submit("local[2]", "groups.R", "small")
    seconds, alone = outcome.figures()["small"]
    note = f"{seconds:.2f} s, the function alone {alone:.2f} s, peak {outcome.peak_mb:.0f} MB"
    report("1,000,000 groups of 5, each on top", seconds - alone, "us", "<= 10", note)


def skew(bench: Bench) -> None:
    for name, cores in ("one worker", [2]), ("two workers", [1, 1]):
        with bench.cluster(cores) as cluster:
            seconds, ideal = bench.submit(cluster.url, "groups.R", "skew").figures()["skew"]
        report(f"skew, {name}", seconds / ideal, "x ideal", "<= 1.15", f"{seconds:.2f} s")


def growth(bench: Bench) -> None:
    def measure(rows: int, count: int) -> tuple[float, float]:
        with bench.cluster([2], "--memory", "256m") as cluster:
            outcome = bench.submit(cluster.url, "groups.R", "sized", rows, count)
            return outcome.figures()["sized"][0], status_mb(cluster.workers[0], "VmHWM")

    base, base_mb = measure(4_000_000, 20_000)
    for name, rows, count in ("rows", 40_000_000, 20_000), ("groups", 4_000_000, 200_000):
        seconds, peak = measure(rows, count)
        note = f"{base:.2f} s to {seconds:.2f} s; worker's peak {base_mb:.0f} MB to {peak:.0f} MB"
        report(f"ten times the {name}", seconds / base, "x time", "<= 11", note)


def scaling(bench: Bench) -> None:
    def measure(cores: list[int]) -> list[float]:
        with bench.cluster(cores) as cluster:
            return bench.submit(cluster.url, "groups.R", "forecasts").figures()["forecasts"]

    rounds = [measure([1]) + measure([1, 1]) for _ in range(ROUNDS)]
    one, plain_one, two, plain_two = medians(rounds)
    note = f"{one:.2f} s to {two:.2f} s; forked plain R gains {plain_one / plain_two:.2f}"
    report("forecasts, two workers over one", one / two, "x faster", ">= 1.9", note)


def transfer(bench: Bench) -> None:
    with bench.cluster([1, 1]) as cluster:
        outcome = bench.submit(cluster.url, "groups.R", "transfer")
        peak = max(status_mb(pid, "VmHWM") for pid in [cluster.master, *cluster.workers])
    report(
        "upload and collect 1 GB",
        outcome.figures()["transfer"][0],
        "s",
        note=f"daemons' peak {peak:.0f} MB",
    )


def analyze(bench: Bench) -> None:
    outcome = run(bench.build / "examples/bench_analyze")
    report(
        "trivial analyze tasks",
        float(outcome.text),
        "per s",
        ">= 20000",
        f"peak {outcome.peak_mb:.0f} MB",
    )


def front_doors(bench: Bench) -> None:
    figures = bench.submit("local[2]", "front_doors.R").figures()
    balanced = figures["clusterApplyLB"][1]
    for name, (seconds, on_sockets) in figures.items():
        note = f"{seconds:.2f} s; on sockets {on_sockets:.2f} s, clusterApplyLB {balanced:.2f} s"
        report(f"10,000 elements, {name}", seconds / balanced, "x sockets", "<= 1", note)
