"""Runs commands, watches their memory, and prints the rows of the report."""

import contextlib
import dataclasses
import os
import pathlib
import re
import statistics
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Sequence

HERE = pathlib.Path(__file__).resolve().parent
Word = str | int | pathlib.Path


def status_mb(pid: int, field: str) -> float:
    """A line of a process's status, or 0 once it has gone."""
    try:
        found = re.search(rf"{field}:\s*(\d+)", pathlib.Path(f"/proc/{pid}/status").read_text())
    except OSError:
        return 0.0
    return int(found[1]) / 1000 if found else 0.0


def cpu_seconds(pid: int) -> float:
    fields = pathlib.Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def family(pid: int) -> list[int]:
    children: list[str] = []
    with contextlib.suppress(OSError):
        for path in pathlib.Path(f"/proc/{pid}/task").glob("*/children"):
            children += path.read_text().split()
    return [pid, *(member for child in children for member in family(int(child)))]


@dataclasses.dataclass
class Outcome:
    text: str
    seconds: float
    peak_mb: float

    def figures(self) -> dict[str, list[float]]:
        """The lines that are a name and then numbers."""
        rows = (line.replace("NA", "nan").split() for line in self.text.splitlines())
        return {row[0]: [float(word) for word in row[1:]] for row in rows if row}


def run(*words: Word) -> Outcome:
    """The peak is that of the command with all its children, sampled twice a second."""
    started, peak, done = time.perf_counter(), [0.0], threading.Event()
    with subprocess.Popen(
        [str(word) for word in words], stdout=subprocess.PIPE, text=True
    ) as child:

        def watch() -> None:
            while not done.wait(0.5):
                peak[0] = max(peak[0], sum(status_mb(pid, "VmRSS") for pid in family(child.pid)))

        threading.Thread(target=watch, daemon=True).start()
        text = child.communicate()[0]
        done.set()
    if child.returncode != 0:
        raise SystemExit(f"{words} failed: {text}")
    return Outcome(text, time.perf_counter() - started, peak[0])


def median_seconds(work: Callable[[], object]) -> float:
    """Of three runs after one warm-up."""
    times = []
    for _ in range(4):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:])


def report(name: str, value: float, unit: str, target: str = "", note: str = "") -> None:
    """`target` is such as `<= 1.3`."""
    verdict = ""
    if target:
        relation, bound = target.split()
        is_met = value <= float(bound) if relation == "<=" else value >= float(bound)
        verdict = f"{'met' if is_met else 'MISSED'} ({target})"
    shown = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    print(f"{name:<34} {shown:>8} {unit:<9} {verdict:<18} {note}", flush=True)


@dataclasses.dataclass
class Cluster:
    url: str
    master: int
    workers: list[int]


@dataclasses.dataclass
class Bench:
    build: pathlib.Path
    data: pathlib.Path

    @property
    def embr(self) -> pathlib.Path:
        return self.build / "embr"

    def submit(self, master: str, script: str, *arguments: Word) -> Outcome:
        return run(self.embr, "submit", "--master", master, HERE / script, *arguments)

    @contextlib.contextmanager
    def cluster(self, cores: Sequence[int], *flags: str) -> Iterator[Cluster]:
        """A master, and a worker for each of `cores`."""
        with contextlib.ExitStack() as stack:

            def start(*words: str) -> tuple[int, str]:
                command = [str(self.embr), *words, "--work-dir", str(self.data / "work")]
                daemon = subprocess.Popen(
                    command, text=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
                )
                stack.enter_context(daemon)
                stack.callback(daemon.terminate)
                assert daemon.stdout is not None
                return daemon.pid, daemon.stdout.readline()

            master, line = start("master", "--port", "0", "--webui-port", "0")
            url = re.findall(r"spark://[^, ]+", line)[0]
            yield Cluster(
                url, master, [start("worker", url, "--cores", str(n), *flags)[0] for n in cores]
            )
