"""The figures of `summary.json`."""

import math
from typing import Any

import numpy as np
import pandas as pd

from atfm.arrays import Ints, dot
from atfm.domain.times import to_seconds
from atfm.evaluation.checker.case import Case, Found, Violation
from atfm.evaluation.checker.fairness import fairness_figures

REQUIRED = (
    *("method", "backend", "settings", "primary_delay_s", "reactionary_delay_s"),
    *("non_atm_delay_s", "knock_on_s", "overloads", "cost_s", "lower_bound_s", "gap", "status"),
    "solve_time_s",
)


def check_summary(case: Case, windows: pd.DataFrame) -> Found:
    """The totals are those of the tables, and bound, gap and status agree with the cost."""
    primary_s = case.delay_s("primary")
    knock_on_s = case.facts.knock_on(primary_s)
    due: dict[str, float | None] = {
        **{
            f"{k}_delay_s": int(case.delay_s(k).sum())
            for k in ("primary", "reactionary", "non_atm")
        },
        "knock_on_s": int(knock_on_s.sum()),
        "overloads": int((windows["load"] - windows["capacity"]).clip(lower=0).sum()),
        "flights": len(primary_s),
        "flights_delayed": int((primary_s > 0).sum()),
        "longest_delay_s": int(primary_s.max(initial=0)),
        "flights_pushed_past_end": _pushed_past_end(case),
    }
    if not case.declares("cost"):
        due["cost_s"] = _cost(
            case, case.delay_s("reactionary") if case.carries_legs else knock_on_s
        )
    yield from _compare(case.result.summary, due)
    if isinstance(fairness := case.result.summary.get("fairness"), dict):
        yield from _compare(fairness, fairness_figures(case))
    yield from _check_proof(case)
    if case.scenario:
        yield from _check_revisions(case)


def _pushed_past_end(case: Case) -> int:
    meetings = case.facts.meetings
    flight = meetings["flight"].to_numpy()
    end_s = case.facts.periods.groupby("regulation")["end"].max().to_numpy()
    beyond_s = meetings["eto"].to_numpy() + case.total_s[flight] - end_s[meetings["regulation"]]
    return len(set(flight[(beyond_s >= 0) & (beyond_s < case.delay_s("primary")[flight])]))


def _cost(case: Case, later_s: Ints) -> float:
    settings, weight = case.facts.settings, case.facts.day.flights["weight"].to_numpy()
    if math.isinf(settings.reactionary_cost):
        return dot(weight, later_s)
    own_s = 900 * (case.delay_s("primary").clip(0) / 900) ** settings.delay_exponent
    return dot(weight, own_s + settings.reactionary_cost * later_s)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _compare(figures: dict[str, Any], due: dict[str, float | None]) -> Found:
    for key, value in due.items():
        given: Any = figures.get(key, value)
        if value is None or isinstance(value, int) or not _is_number(given):
            agrees = given == value
        else:
            agrees = math.isclose(given, value, rel_tol=1e-11, abs_tol=1e-6)
        if not agrees:
            shown = "null" if value is None else f"{value:.15g}"
            yield Violation("summary", f"{key} is {given!r}, but the tables give {shown}")


def _check_proof(case: Case) -> Found:
    summary = case.result.summary
    cost, bound, gap, status = (summary[k] for k in ("cost_s", "lower_bound_s", "gap", "status"))
    if (
        case.method in ("casa", "greedy")
        or case.dynamic
        or (case.method != "cro" and bound is None)
    ):
        if bound is not None or gap is not None:
            yield Violation("bound", "lower_bound_s and gap must be null: this run proves no bound")
        return
    if not all(map(_is_number, (cost, bound, gap))):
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
        due_s = first_s + step_s * np.arange(np.clip(steps, 0, len(time_s) + 1))
    if not np.array_equal(time_s, due_s):
        text = "the times do not run from the first slot issue until the last flight has left"
        yield Violation("revisions", text)
    if (revisions["flights_open"] + revisions["flights_issued"] != len(eobt_s)).any():
        yield Violation("revisions", "open and issued flights do not add up to the day's flights")
    gaps = revisions["gap"].dropna()
    yield from _compare(
        case.result.summary,
        {
            "mean_gap": float(gaps.mean()) if len(gaps) else None,
            "max_gap": float(gaps.max()) if len(gaps) else None,
        },
    )
