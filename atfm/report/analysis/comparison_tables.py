"""The tables that set results side by side."""

from typing import Any

import pandas as pd

from atfm.domain.display import counted, day_facts
from atfm.domain.results.result import Result
from atfm.domain.settings import SETTINGS, Settings
from atfm.errors import InputError
from atfm.report.analysis.views import View
from atfm.report.formatting import Table
from atfm.solving.comparison import Line, figure_lines, gain_lines, unlike
from atfm.solving.labels import Results, labelled

_ROBUST = (
    "CRO, which optimises all flights together. Here it also avoids crowded windows, so that its "
    "plan holds better when it is flown."
)
_ALWAYS_SHOWN = ("status", "capacity", "reactionary_cost")


def headline(results: Results) -> pd.DataFrame:
    """The results' figures side by side, as a table of text with a column for each result.

    For the answer in a sentence, or as numbers, use `atfm.headline`.
    """
    delays, fairness = figure_tables(labelled(results))
    rows = delays.rows + fairness.rows
    return pd.DataFrame([r[1:] for r in rows], [r[0] for r in rows], columns=delays.header[1:])


def headline_lines(results: dict[str, Result]) -> list[Line]:
    """The delays and overloads, and then what they gain on CASA."""
    listed = list(results.values())
    return [*figure_lines(listed), *gain_lines(listed)]


def figure_tables(results: dict[str, Result]) -> tuple[Table, Table]:
    """The delays, and the fairness figures."""
    for label, result in results.items():
        try:
            figure_lines([result]), figure_lines([result], fairness=True)
        except (TypeError, ValueError, AttributeError, OverflowError):
            raise InputError(f"the summary of {label} has a figure that is no number") from None
    delays, fairness = (
        Table(["", *results], [[line.label, *line.cells] for line in lines])
        for lines in (headline_lines(results), figure_lines([*results.values()], fairness=True))
    )
    return delays, fairness


def settings_table(results: dict[str, Result]) -> Table:
    """How each result was made. What is at its default everywhere is left out."""
    runs, usual = [_run(result) for result in results.values()], Settings().to_json()
    rows = [
        [name, *(_shown(name, run) for run in runs)]
        for name in dict.fromkeys(name for run in runs for name in run)
        if name in _ALWAYS_SHOWN or any(run.get(name) != usual.get(name) for run in runs)
    ]
    return Table(["", *results], rows)


def methods_of(views: list[View]) -> dict[str, str]:
    """What each kind of result is, in a line."""
    return {v.kind: _ROBUST if v.kind == "robust" else v.traits.about for v in views}


def facts_of(views: list[View]) -> list[tuple[str, str]]:
    """How large the day is, with the regulations that the results add."""
    day = views[0].day
    added = (view.network.regulations for view in views if not view.balances)
    facts = day_facts(day.flights, pd.concat([day.regulations, *added]), views[0].clock.zone)
    if day.capacities is not None:
        facts.append(("Volumes with a limit", f"{day.capacities['traffic_volume'].nunique():,}"))
    return facts


def cautions(results: dict[str, Result]) -> list[str]:
    """What a reader must know before quoting the figures."""
    found = []
    # Other regulations are what a what-if sets out to compare, and the headline names them.
    differing = unlike(list(results.values()))
    if names := [x for x in differing if x not in SETTINGS or SETTINGS[x].group != "regulations"]:
        found.append(f"These results differ in {', '.join(names)}, so they are not like for like.")
    labels: dict[str, list[str]] = {}
    for label, result in results.items():
        doubts = result.summary.get("doubts")
        for text in doubts.values() if isinstance(doubts, dict) else ():
            own = str(text).removeprefix(f"under {result.summary['method']}, ")
            labels.setdefault(own, []).append(label)
        if gone := result.summary.get("flights_cancelled"):
            flights = f"{counted(gone, 'flight')} {'is' if gone == 1 else 'are'}"
            text = f"{flights} cancelled, which the minutes of delay leave out"
            labels.setdefault(text, []).append(label)
    return found + [f"Under {', '.join(names)}, {text}." for text, names in labels.items()]


def _run(result: Result) -> dict[str, Any]:
    about = {name: result.summary.get(name) for name in ("status", "backend", "declared")}
    return about | result.settings.to_json() | (s.to_json() if (s := result.scenario) else {})


def _shown(name: str, run: dict[str, Any]) -> str:
    value = run.get(name)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(str, value)) or ("all" if name == "reasons" else "-")
    return "-" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
