"""The rules on other routes and on cancellation."""

import numpy as np

from atfm.evaluation.checker.case import Case, Found, Violation, where


def check_choices(case: Case) -> Found:
    """Only a flight that may does anything but wait, and only what the settings allow."""
    facts, settings, routes = case.facts, case.facts.settings, case.facts.day.routes
    chosen = case.allocation.reindex(columns=["flight_id", "route_id"]).astype("str")
    rerouted, known = chosen["route_id"].notna().to_numpy(), np.zeros(len(chosen), dtype=np.bool_)
    if routes is not None and rerouted.any():
        known = chosen.merge(routes, how="left")["extra_s"].notna().to_numpy()
    unregulated = ~np.isin(np.arange(len(chosen)), case.filed["flight"])
    unregulated &= settings.network != "balance"
    faults = {
        "takes another route, but rerouting is off": rerouted & (not settings.reroute),
        "takes a route that the day does not have": rerouted & ~known,
        "is cancelled, but cancellation is off": ~facts.flies & (settings.cancel_after_s is None),
        "is cancelled, yet has a delay or a route": ~facts.flies & (rerouted | (case.total_s != 0)),
        "has a lateness when cancelled that it cannot have had": (case.cancelled_late_s < 0)
        | ((case.cancelled_late_s > 0) & (facts.flies | (not case.dynamic))),
        "is exempt, yet does not fly as filed": case.chose & case.exempt,
        "does not fly as filed, which this method never decides": case.chose
        & (not case.traits.chooses),
        # In the simulated day its ready time counts, as it was then.
        "needs no slot, yet does not fly as filed": case.chose & unregulated & (not case.dynamic),
    }
    for text, flights in faults.items():
        for i in where(flights):
            yield Violation("route", f"{case.flight(i)} {text}")
    if case.chose.any() and case.result.summary.get("format") == 1:
        yield Violation("summary", "format is 1, but a flight takes another route or is cancelled")
    later = case.cancelled_late_s.any() or case.result.summary.get("slots_postponed")
    if later and case.result.summary.get("format") in (1, 2):
        yield Violation("summary", "a postponement or a late flight's cancellation needs format 3")
