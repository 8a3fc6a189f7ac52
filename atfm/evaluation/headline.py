"""The table that sets results side by side, for the terminal and the report."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


class Line(NamedTuple):
    """One figure, as text for each result."""

    label: str
    cells: list[str]


def _minutes(seconds: float) -> str:
    return f"{seconds / 60:,.0f}" if seconds >= 60_000 else f"{seconds / 60:,.1f}"


def _count(count: int) -> str:
    return f"{count:,}"


_Figure = tuple[str, str, Callable[[Any], str]]
_DELAYS: list[_Figure] = [
    ("Primary delay (min)", "primary_delay_s", _minutes),
    ("Knock-on forecast (min)", "knock_on_s", _minutes),
    ("Reactionary delay (min)", "reactionary_delay_s", _minutes),
    ("Non-ATM delay (min)", "non_atm_delay_s", _minutes),
    ("Overloads", "overloads", _count),
    ("  by exempt flights alone", "exempt_overloads", _count),
    ("Flights delayed", "flights_delayed", _count),
    ("Longest delay (min)", "longest_delay_s", _minutes),
    ("Flights pushed past an end", "flights_pushed_past_end", _count),
    ("Delay over limits (min)", "limit_excess_s", _minutes),
    ("Gap", "gap", "{:.3%}".format),
    ("Largest gap of a revision", "max_gap", "{:.3%}".format),
    ("Solve time (s)", "solve_time_s", "{:.2f}".format),
]
_FAIRNESS: list[_Figure] = [
    ("Median delay (min)", "median_delay_s", _minutes),
    ("95th percentile (min)", "p95_delay_s", _minutes),
    ("Pairs that swap order", "swapped_pairs", _count),
    ("Gini over operators", "operator_gini", "{:.3f}".format),
    ("Flights that gain on CASA", "flights_gaining", _count),
    ("Flights that lose", "flights_losing", _count),
    ("Largest loss (min)", "largest_loss_s", _minutes),
    ("Operators that gain", "operators_gaining", _count),
    ("Operators that lose", "operators_losing", _count),
]
#: These lines are left out where they are 0 for every result.
_IF_ANY = {"reactionary_delay_s", "non_atm_delay_s", "exempt_overloads", "limit_excess_s"}


def delay_lines(summaries: list[Mapping[str, Any]]) -> list[Line]:
    """Delays, overloads, gap and time."""
    return _lines(_DELAYS, summaries)


def fairness_lines(summaries: list[Mapping[str, Any]]) -> list[Line]:
    """The fairness figures."""
    figures = [summary.get("fairness", {}) for summary in summaries]
    return _lines(_FAIRNESS, [own | (own.get("against_casa") or {}) for own in figures])


def _lines(figures: list[_Figure], sources: list[Mapping[str, Any]]) -> list[Line]:
    lines = []
    for label, key, show in figures:
        values = [source.get(key) for source in sources]
        if any(values) if key in _IF_ANY else any(value is not None for value in values):
            lines.append(Line(label, ["-" if value is None else show(value) for value in values]))
    return lines
