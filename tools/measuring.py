"""How the benchmark takes a time or a peak of memory, and prints a table."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

Summary = Mapping[str, Any]

_MOST_RUNS, _ENOUGH_S = 7, 4.0
# A child starts with its parent's peak of memory, so a small process stands between the two.
_LAUNCHER = """
import json, resource, subprocess, sys, time
started = time.perf_counter()
out = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, check=True).stdout
wall_s = time.perf_counter() - started
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
peak_mb = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
print(json.dumps({"wall_s": wall_s, "peak_mb": peak_mb, "out": out.decode()}))
"""


def median_run(run: Callable[[], Summary], key: str = "solve_time_s") -> Summary:
    """The run with the median time, of up to seven. Slow ones are repeated less."""
    runs = [run()]
    while len(runs) < _MOST_RUNS and sum(done[key] for done in runs) < _ENOUGH_S:
        runs.append(run())
    middle = statistics.median_low(done[key] for done in runs)
    return next(done for done in runs if done[key] == middle)


def wall_s(work: Callable[[], object]) -> float:
    """The median time of a call."""

    def run() -> Summary:
        started = time.perf_counter()
        work()
        return {"wall_s": time.perf_counter() - started}

    return float(median_run(run, "wall_s")["wall_s"])


def whole_command(*arguments: object) -> Summary:
    """`wall_s` and `peak_mb` of an `atfm` command in a process of its own."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-W", "ignore", "-m", "atfm"]

    def run() -> Summary:
        done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        return dict(json.loads(done.stdout))

    return median_run(run, "wall_s")


def print_rows(rows: Iterable[Mapping[str, str]]) -> None:
    """A Markdown table, a row as soon as it is measured."""
    for number, row in enumerate(rows):
        if not number:
            print(f"| {' | '.join(row)} |\n|{'---|' * len(row)}")
        print(f"| {' | '.join(row.values())} |", flush=True)
