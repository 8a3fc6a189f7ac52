"""Why a flight has its route or is cancelled, in words."""

import math
from typing import Any

import pandas as pd

from atfm.report.analysis.capacity_prices import cost_in_words
from atfm.report.analysis.views import View
from atfm.report.explaining.text import OWN_COST, Section, amount, rows_of
from atfm.report.formatting import Table, duration

_RULES = {
    "watch": "the capacity rule",
    "protect": "the capacity rule and the network's limits",
    "balance": "the network's limits",
}


def alternatives(view: View, choices: pd.DataFrame) -> Section:
    """Each way with its cost, and whether the chosen one is the cheapest."""
    ways, crowded = rows_of(choices), bool(choices["crowding"].any())
    chosen = next(way for way in ways if way.chosen)
    rows = []
    for way in ways:
        times = ["-", "-"] if way.cancelled else [duration(way.extra_s), duration(way.delay_s)]
        times[1] += " (over its limit)" * way.over_limit
        costs = [amount(view, cost) for cost in [*[way.crowding] * crowded, way.cost]]
        more = way.cost - chosen.cost
        against = "chosen" if way.chosen else "+-"[more < 0] + amount(view, abs(more))
        rows.append([_name(way), *times, *costs, against])
    header = ["Choice", "Extra flying", "Delay", *["Crowding"] * crowded, "Cost", "Difference"]

    notes = [
        _verdict(view, chosen, ways),
        f"Each other route has its cheapest delay that fits {_RULES[view.settings.network]}.",
        f"The cost is in {cost_in_words(view)}.",
    ]
    if after_s := view.result.settings.cancel_after_s:
        notes.append(f"A cancellation costs what a delay of {duration(after_s)} would.")
    if math.isinf(view.result.settings.reactionary_cost):
        notes.append("The flight's own delay only breaks ties.")
    if view.declares("cost"):
        notes.append(OWN_COST)
    if view.dynamic:
        notes.append(
            "This is how the day ended. The choice was made on what was known when the flight was "
            "first issued, and was final from then on."
        )
    title = "Why is it cancelled?" if chosen.cancelled else "Why this route?"
    return title, [" ".join(notes), Table(header, rows)]


def _name(way: Any) -> str:
    if way.cancelled:
        return "cancellation"
    return "filed route" if pd.isna(way.route_id) else f"route {way.route_id}"


def _verdict(view: View, chosen: Any, ways: list[Any]) -> str:
    start = "With the other flights as this result has them,"
    cheaper = [way for way in ways if way.cost < chosen.cost - 1e-6]
    if not cheaper:
        return f"{start} no other choice is cheaper than the {_name(chosen)}."
    if not (allowed := [way for way in cheaper if not way.over_limit]):
        return f"{start} every cheaper choice would break its limit of delay."
    best, summary = min(allowed, key=lambda way: way.cost), view.result.summary
    text = f"{start} the {_name(best)} would be cheaper."
    if view.result.settings.max_over_casa_s is not None or view.declares("limits"):
        text += " The run had further limits on delay, which may forbid that."
    if view.traits.optimises and not view.dynamic and summary["status"] != "optimal":
        text += f" The search stopped before the optimum ({summary['status']})."
    return text
