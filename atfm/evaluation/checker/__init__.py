"""Verifies a result against its day, with no solver and none of the methods' logic."""

import pandas as pd

from atfm.domain.day import Day
from atfm.domain.results.result import Result
from atfm.evaluation.checker.capacity import check_capacity, check_loads, window_loads
from atfm.evaluation.checker.case import Case, Found, Violation, where
from atfm.evaluation.checker.choices import check_choices
from atfm.evaluation.checker.delays import check_delays
from atfm.evaluation.checker.events import check_events
from atfm.evaluation.checker.facts import work_out
from atfm.evaluation.checker.limits import check_limits
from atfm.evaluation.checker.network import check_ground, check_network
from atfm.evaluation.checker.slots import check_slots
from atfm.evaluation.checker.summary import REQUIRED, check_summary
from atfm.evaluation.checker.swaps import check_swaps

__all__ = ["Violation", "check", "tell"]

_SHOWN_A_RULE = 20


def check(day: Day, result: Result) -> list[Violation]:
    """Recount a result without any solver, and list each rule that it breaks.

    The list is empty if the result is right. That its bound is true and its cost the least cannot
    be seen from a result; `atfm.verify` tests those.
    """
    if missing := [key for key in REQUIRED if key not in result.summary]:
        return [Violation("summary", f"summary.json has no {key}") for key in missing]
    flight_id, ids = pd.Index(day.flights["flight_id"]), result.allocation["flight_id"]
    # Nothing else can be judged without exactly one row for each flight, and the rules in force.
    if found := [*_check_flights(flight_id, ids), *check_ground(day, result)]:
        return found
    allocation = result.allocation.take(pd.Index(ids).get_indexer(flight_id))
    facts = work_out(day, result.settings, allocation, result.casa_regulations)
    case = Case(facts, result, allocation, result.scenario)
    windows = window_loads(case)
    return [
        *check_delays(case),
        *check_choices(case),
        *check_events(case),
        *check_capacity(case),
        *check_network(case),
        *check_slots(case),
        *check_swaps(case),
        *check_limits(case),
        *check_loads(case, windows),
        *check_summary(case, windows),
    ]


def tell(violations: list[Violation]) -> str:
    """A line for each violation, up to a limit for each rule."""
    lines = []
    for rule in dict.fromkeys(violation.rule for violation in violations):
        own = [str(violation) for violation in violations if violation.rule == rule]
        lines += own[:_SHOWN_A_RULE]
        if len(own) > _SHOWN_A_RULE:
            lines.append(f"{rule}: and {len(own) - _SHOWN_A_RULE:,} more")
    return "\n".join(lines)


def _check_flights(flight_id: pd.Index, ids: pd.Series) -> Found:
    if flight_id.equals(pd.Index(ids)):
        return
    for i in where(~flight_id.isin(ids)):
        yield Violation("allocation", f"flight {flight_id[i]} has no row")
    for i in where(~ids.isin(flight_id)):
        yield Violation("allocation", f"flight {ids.iloc[i]} is not in the day")
    for i in where(ids.duplicated()):
        yield Violation("allocation", f"flight {ids.iloc[i]} has more than one row")
