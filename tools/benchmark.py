"""Time atfm. Each target is a ratio of times from the same run, so run nothing else meanwhile.

python tools/benchmark.py [DAY ...] [--only PART ...]
"""

import argparse
import json
import os
import platform
import re
import statistics
import tempfile
import time
import warnings
from collections.abc import Iterator
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hard_days import NAMES, hard_day
from measuring import Summary, median_run, print_rows, wall_s, whole_command
from rival import one_mip

import atfm
from atfm.lp.discovery import list_backends

Rows = Iterator[dict[str, str]]
_MOMENTS_S = (1, 2, 5, 10)


@cache
def _read(day: str) -> atfm.Day:
    return hard_day(day) if re.fullmatch(r"nyc-\d\d-\d\d(-long)?", day) else atfm.read_day(day)


@cache
def solved(day: str, method: str = "cro", **settings: Any) -> Summary:
    """The summary of the median run."""
    return median_run(
        lambda: atfm.solve(_read(day), method, against_casa=False, **settings).summary
    )


def _time(summary: Summary) -> str:
    seconds = summary["solve_time_s"]
    return f"{seconds:.3f}" if seconds < 1 else f"{seconds:.2f}"


def _ratio(summary: Summary, to: Summary) -> str:
    return f"{summary['solve_time_s'] / to['solve_time_s']:.1f}"


def _gap(gap: float | None) -> str:
    return "-" if gap is None else f"{gap:.3%}"


def rival(days: list[str]) -> Rows:
    """CRO beside one MIP. Target: 6 times as fast in each case, 10 in the geometric mean."""
    ratios = []
    for day in days:
        for c in (0, 1):
            ours = solved(day, reactionary_cost=c)
            theirs = median_run(partial(one_mip, _read(day), reactionary_cost=c))
            if any(
                a["lower_bound_s"] > b["cost_s"] + 0.01 for a, b in [(ours, theirs), (theirs, ours)]
            ):
                raise SystemExit(f"on {day}, one method's bound is above the other's cost")
            ratios.append(theirs["solve_time_s"] / ours["solve_time_s"])
            yield (
                row := {
                    "Day": Path(day).name,
                    "c": str(c),
                    "CRO (s)": _time(ours),
                    "One MIP (s)": _time(theirs),
                    "Ratio": _ratio(theirs, ours),
                    "CRO's cost (s)": f"{ours['cost_s']:,.0f}",
                    "MIP's cost (s)": f"{theirs['cost_s']:,.0f}",
                }
            )
    mean = f"{statistics.geometric_mean(ratios):.1f}"
    yield dict.fromkeys(row, "") | {"Day": "Geometric mean", "Ratio": mean}


def hard(days: list[str]) -> Rows:
    """The gap over time. Targets: 2.5% after 10 s; --quick 3.5%, in 20 times a plain europe."""
    # Numba's half second, once a process, is measured by the part `command`.
    atfm.solve(_read(NAMES[0]), quick=True)
    for day in [*NAMES, *(day for day in days if day not in (*NAMES, "europe"))]:
        quick = solved(day, quick=True)
        row = {"Day": Path(day).name, "--quick": _gap(quick["gap"]), "Time (s)": _time(quick)}
        row["Ratio"] = _ratio(quick, solved("europe"))
        mip = one_mip(_read(day), time_limit_s=_MOMENTS_S[-1])
        for name, gaps in (("CRO", _gaps(day)), ("MIP", mip["gaps"])):
            for moment_s in _MOMENTS_S:
                gap = min((gap for time_s, gap in gaps if time_s <= 1.02 * moment_s), default=1.0)
                row[f"{name} {moment_s} s"] = f"{gap:.2%}"
        yield row


def _gaps(day: str) -> list[tuple[float, float]]:
    tables, gaps, started = _read(day), [], time.perf_counter()
    atfm.solve(
        tables,
        time_limit_s=_MOMENTS_S[-1],
        against_casa=False,
        progress=lambda now: gaps.append((time.perf_counter() - started, now.gap)),
    )
    return gaps


def variants(days: list[str]) -> Rows:
    """Against the default. Targets: heuristics 1 at most, cbc and scip 5, whole rotations 15."""
    backends = [info.name for info in list_backends() if info.installed and info.name != "highs"]
    cases: dict[str, dict[str, Any]] = {
        "default": {},
        "--method casa": {"method": "casa"},
        "--method greedy": {"method": "greedy"},
        **{f"--backend {name}": {"backend": name} for name in backends},
        "--gap 0": {"gap": 0},
        "--capacity window": {"capacity": "window"},
        "--whole-rotations": {"whole_rotations": True},
    }
    for day in days:
        for name, settings in cases.items():
            yield _variant(day, name, solved(day, **settings))


def paper(days: list[str]) -> Rows:
    """The paper's settings. Target: 30 times the default's time at least, and more cost."""
    for day in days:
        yield _variant(day, "default", solved(day))
        yield _variant(day, "--paper", solved(day, **atfm.PAPER))


def _variant(day: str, name: str, summary: Summary) -> dict[str, str]:
    return {
        "Day": Path(day).name,
        "Run": name,
        "Time (s)": _time(summary),
        "Ratio": _ratio(summary, solved(day)),
        "Cost (min)": "-" if summary["cost_s"] is None else f"{summary['cost_s'] / 60:,.0f}",
        "Gap": _gap(summary["gap"]),
    }


def models(days: list[str]) -> Rows:
    """Against the default. Targets: --robust --quick 15, --robust 60, routes in euros 5."""
    for day in days:
        yield _variant(day, "default", solved(day))
        yield _variant(day, "--robust --quick", solved(day, robust=True, quick=True))
        yield _variant(day, "--robust", solved(day, robust=True))
    run = partial(atfm.solve, atfm.generate(routes=3), reroute=True, cost="euros")
    yield _variant("europe", "3 routes, in euros", median_run(lambda: run().summary))


def simulation(days: list[str]) -> Rows:
    """Against CRO in dynamic-2. Targets: CASA 2, operational 2, --robust --quick 10."""
    cases: dict[str, dict[str, Any]] = {
        "dynamic-2": {},
        "dynamic-2, CASA": {"method": "casa"},
        "operational": {"scenario": "operational"},
        "operational, CASA": {"scenario": "operational", "method": "casa"},
        "dynamic-2, --robust --quick": {"robust": True, "quick": True},
    }
    for day in days:
        runs = {
            name: atfm.simulate(_read(day), against_casa=False, **settings).summary
            for name, settings in cases.items()
        }
        for name, summary in runs.items():
            yield {
                "Day": Path(day).name,
                "Run": name,
                "Time (s)": _time(summary),
                "Ratio": _ratio(summary, runs["dynamic-2"]),
                "Largest gap": _gap(summary["max_gap"]),
            }


def command(days: list[str]) -> Rows:
    """Whole commands. Target for solve, on a day of the paper's size: 2.5 s and 400 MB."""
    with tempfile.TemporaryDirectory() as folder:
        commands = {"--help": ["--help"], "generate": ["generate", folder, "--overwrite"]}
        for day in days:
            name = Path(day).name
            commands[f"solve {name} --out"] = ["solve", day, "--out", f"{folder}/result"]
            commands[f"compare {name} --report"] = ["compare", day, "--report", f"{folder}/r.html"]
        atfm.write_day(_read(NAMES[0]), f"{folder}/hard")
        commands[f"solve {NAMES[0]} --quick"] = ["solve", f"{folder}/hard", "--quick"]
        for name, arguments in commands.items():
            used = whole_command(*arguments)
            yield {
                "Command": f"atfm {name}",
                "Time (s)": f"{used['wall_s']:.2f}",
                "Memory (MB)": f"{used['peak_mb']:,.0f}",
            }


def scale(days: list[str]) -> Rows:
    """europe at gap 0.5%. Targets for scale 10: CRO 40 times scale 1, reading 12 times, 3 GB."""
    with tempfile.TemporaryDirectory() as folder:
        for size in (1, 3, 10):
            atfm.write_day(atfm.generate(scale=size), day := f"{folder}/{size}")
            row = {"Scale": str(size), "Flights": f"{len(_read(day).flights):,}"}
            row["Reading (s)"] = f"{wall_s(partial(atfm.read_day, day)):.2f}"
            for method in ("casa", "greedy", "cro"):
                row[f"{method} (s)"] = _time(summary := solved(day, method, gap=0.005))
            yield row | {
                "cro's ratio": _ratio(summary, solved(f"{folder}/1", "cro", gap=0.005)),
                "Gap": _gap(summary["gap"]),
                "Memory (MB)": f"{whole_command('solve', day, '--gap', 0.005)['peak_mb']:,.0f}",
            }


def network(days: list[str]) -> Rows:
    """Against a plain europe. Targets: 50 at 90%; scale 10 at most 15 times scale 1; 2 GB."""
    cases: dict[str, tuple[float | None, int, str]] = {
        "90% of the peaks": (0.9, 1, ""),
        "90%, scale 10": (0.9, 10, ""),
        "87%": (0.87, 1, "--time-limit 60"),
        "80%, --quick": (0.8, 1, "--quick"),
        "80%, 60 s": (0.8, 1, "--time-limit 60"),
        "europe-network": (None, 1, ""),
        "europe-network, greedy": (None, 1, "--method greedy"),
        "europe-network, CASA": (None, 1, "--method casa"),
        "europe-network, protect": (None, 1, "--network protect"),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, (share, size, flags) in cases.items():
            day = f"{folder}/{share}-{size}" if share else "europe-network"
            if share and not Path(day).exists():
                traffic = atfm.generate(scale=size, all_volumes=True)
                atfm.write_day(atfm.limit_to_peaks(traffic, share=share), day)
            used = whole_command("solve", day, "--json", "--network", "balance", *flags.split())
            summary = json.loads(used["out"])
            yield {
                "Run": name,
                "Filed excess": f"{summary['network_excess_filed']:,}",
                "Time (s)": _time(summary),
                "Ratio": _ratio(summary, solved("europe")),
                "Cost (min)": f"{summary['cost_s'] / 60:,.0f}",
                "Gap": _gap(summary["gap"]),
                "Memory (MB)": f"{used['peak_mb']:,.0f}",
            }


PARTS = {
    part.__name__: part
    for part in (rival, hard, variants, models, command, simulation, scale, network, paper)
}


def main() -> None:
    """Print a table for each part."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "days", nargs="*", default=["europe"], help="folders, built-in names or nyc-MM-DD"
    )
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="some of the parts")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", atfm.DataWarning)
    libraries = ", ".join(f"{name} {version(name)}" for name in ("highspy", "numpy", "pandas"))
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(f"{machine}, {libraries}")
    try:
        for day in arguments.days:
            _read(day)
    except atfm.InputError as error:
        parser.error(str(error))
    for name in arguments.only:
        print(f"\n## {name}\n\n{PARTS[name].__doc__}\n")
        print_rows(PARTS[name](arguments.days))


if __name__ == "__main__":
    main()
