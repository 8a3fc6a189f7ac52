"""The figures of `summary.json`."""

import math
from typing import Any

import numpy as np
import pandas as pd

from atfm.domain.times import to_seconds
from atfm.evaluation.checker.case import Case, Found, Violation, is_number
from atfm.evaluation.checker.figures import (
    FIGURES,
    Parts,
    Within,
    cost_figures,
    event_figures,
    revision_figures,
)
from atfm.evaluation.checker.network import network_figures

REQUIRED = (
    *("method", "backend", "settings", "primary_delay_s", "reactionary_delay_s"),
    *("non_atm_delay_s", "knock_on_s", "overloads", "cost_s", "lower_bound_s", "gap", "status"),
    "solve_time_s",
)


def check_summary(case: Case, windows: pd.DataFrame) -> Found:
    """The totals are those of the tables, and bound, gap and status agree with the cost."""
    summary = case.result.summary
    due = Parts({key: recount(case, windows) for key, recount in FIGURES.items() if key in summary})
    due.update(cost_figures(case) | network_figures(case))
    if case.result.events is not None:
        due.update(event_figures(case))
    yield from _compare("", summary, due)
    yield from _check_status(case)
    yield from _check_proof(case)
    if case.scenario:
        yield from _check_revisions(case)


def _compare(key: str, given: Any, due: Any) -> Found:
    if isinstance(due, dict) and isinstance(given, dict):
        for name in dict.fromkeys([*due, *given]):
            if (name in due and name in given) or not isinstance(due, Parts):
                path = f"{key}.{name}".removeprefix(".")
                yield from _compare(path, given.get(name), due.get(name))
    elif isinstance(due, list) and isinstance(given, list) and len(due) == len(given):
        for number, pair in enumerate(zip(given, due, strict=True)):
            yield from _compare(f"{key}[{number}]", *pair)
    elif isinstance(due, dict | list) and is_number(given):
        yield Violation("summary", f"{key} is {given}, but it is a group of figures and no number")
    elif not _agree(given, due):
        yield Violation("summary", f"{key} is {_shown(given)}, but the tables give {_shown(due)}")


def _agree(given: Any, due: Any) -> bool:
    if isinstance(due, Within):
        return is_number(given) and due.least <= given <= due.most
    if isinstance(due, float):
        return is_number(given) and math.isclose(given, due, rel_tol=1e-11, abs_tol=1e-6)
    return bool(given == due) and not isinstance(given, bool)


def _shown(value: Any) -> str:
    if isinstance(value, Within):
        return f"from {value.least:.15g} to {value.most:.15g}"
    if isinstance(value, dict | list):
        return f"{len(value):,} item(s)"
    return "null" if value is None else f"{value:.15g}" if is_number(value) else repr(value)


def _check_status(case: Case) -> Found:
    """The status claims no more than this kind of run can prove."""
    summary = case.result.summary
    status, worst = summary["status"], summary.get("max_gap", "")
    if case.traits.heuristic:
        if status != "heuristic" or summary["backend"] is not None:
            text = f"{summary['method']} has the status heuristic and no backend"
            yield Violation("status", f"{text}, not {status} and {summary['backend']}")
    elif status == "optimal" and _cost_and_bound(case)[1] is None:
        yield Violation("status", "the status is optimal, but this run proves no bound")
    elif status == "within_gap" and is_number(worst) and worst > case.facts.settings.gap + 1e-9:
        yield Violation("status", f"the status is within_gap, but max_gap is {worst:.6g}")


def _cost_and_bound(case: Case) -> tuple[Any, Any]:
    summary, suffix = case.result.summary, "" if case.facts.settings.cost == "euros" else "_s"
    return summary.get(f"cost{suffix}"), summary.get(f"lower_bound{suffix}")


def _check_proof(case: Case) -> Found:
    summary = case.result.summary
    (cost, bound), gap, status = _cost_and_bound(case), summary["gap"], summary["status"]
    in_seconds = None if case.facts.settings.cost == "euros" else summary.get("lower_bound", bound)
    if summary["lower_bound_s"] != in_seconds:
        yield Violation("bound", "lower_bound_s must be lower_bound, or null under euros")
    if case.traits.heuristic or case.dynamic or (not case.traits.optimises and bound is None):
        if bound is not None or gap is not None:
            yield Violation("bound", "lower_bound_s and gap must be null: this run proves no bound")
        return
    if not all(map(is_number, (cost, bound, gap))):
        yield Violation("bound", "cost_s, lower_bound_s and gap must be numbers")
        return
    if bound > cost + 1e-6 + 1e-11 * cost:
        yield Violation("bound", f"lower_bound_s {bound:.15g} is above cost_s {cost:.15g}")
    due = (cost - bound) / cost if cost > 0 else 0.0
    if abs(gap - due) > 1e-9:
        yield Violation("gap", f"gap is {gap:.6g}, but cost and bound give {due:.6g}")
    promised = {"optimal": 0.0, "within_gap": case.facts.settings.gap}.get(str(status), math.inf)
    if due > promised + 1e-9:
        yield Violation("status", f"the status is {status}, but the gap is {due:.6g}")


def _check_revisions(case: Case) -> Found:
    revisions, scenario = case.result.revisions, case.scenario
    if revisions is None or scenario is None:
        yield Violation("revisions", "a simulated result needs revisions.csv")
        return
    eobt_s, time_s = to_seconds(case.facts.day.flights["eobt"]), to_seconds(revisions["time"])
    due_s = np.zeros(0, dtype=np.int64)
    if len(eobt_s):
        step_s, first_s = scenario.revision_s, eobt_s.min() - scenario.slot_issue_s
        steps = -((first_s - (eobt_s + case.total_s).max()) // step_s) + 1
        if not case.facts.flies.all():
            # A flight that was late may be cancelled after the last one has left.
            steps = max(steps, len(time_s))
        due_s = first_s + step_s * np.arange(np.clip(steps, 0, len(time_s) + 1))
    if not np.array_equal(time_s, due_s):
        text = "the times do not run from the first slot issue until the last flight has left"
        yield Violation("revisions", text)
    if (revisions["flights_open"] + revisions["flights_issued"] != len(eobt_s)).any():
        yield Violation("revisions", "open and issued flights do not add up to the day's flights")
    yield from _compare("", case.result.summary, revision_figures(case, revisions))
