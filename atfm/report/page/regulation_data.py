"""The page's numbers on regulations: their counts, prices and shared flights."""

import numpy as np
import pandas as pd

from atfm.domain.deviations import within
from atfm.domain.settings import Settings
from atfm.domain.times import to_seconds
from atfm.report.analysis.capacity_prices import (
    dearest,
    in_euros,
    interval_prices,
    price_caveat,
    price_of,
    price_table,
    priced,
)
from atfm.report.analysis.counts.entry_counts import Counts, Regulation, regulations_of
from atfm.report.analysis.shared_flights import circle, links, sharing_graph
from atfm.report.analysis.traffic import filed_traffic
from atfm.report.analysis.views import View
from atfm.report.formatting import Clock
from atfm.report.page.volume_data import DEAREST, Json


def regulation_data(views: list[View]) -> tuple[list[Regulation], Json]:
    """The regulations that any result has, but for those that CASA made to balance the network."""
    clock, filed = views[0].clock, filed_traffic(views[0].day)
    in_force = [{} if v.balances else regulations_of(filed, v.network.regulations) for v in views]
    # Where the page needs one form of a regulation, it is that of the first result which has it.
    first = {name: regulation for own in in_force[::-1] for name, regulation in own.items()}
    regulations = [first[name] for name in sorted(first)]
    # A result's traffic is also shown against the regulations that only others have.
    flown = [
        regulations_of(view.traffic, pd.concat([r.periods for r in (first | own).values()]))
        for view, own in zip(views, in_force, strict=True)
        if first
    ]
    return regulations, {
        "regulations": [_regulation(r, in_force, flown, views, clock) for r in regulations],
        "sharing": _sharing(regulations),
    }


def made_regulations(view: View) -> list[Json]:
    """Those that CASA made to balance the network, each with the delay for which it is the MPR."""
    if not view.balances:
        return []
    caused_s = pd.Series(view.delay_s()).groupby(view.allocation["mpr"]).sum()
    return [
        {
            "id": name,
            "volume": own.volume,
            "periods": _periods(own, view.clock),
            "delay": int(caused_s.get(name, 0)),
        }
        for name, own in regulations_of(view.traffic, view.network.regulations).items()
    ]


def _regulation(
    first: Regulation,
    in_force: list[dict[str, Regulation]],
    flown: list[dict[str, Regulation]],
    views: list[View],
    clock: Clock,
) -> Json:
    forms = [own.get(first.name, first) for own in in_force]
    span_s = (min(form.start_s[0] for form in forms), max(form.end_s[-1] for form in forms))
    # Results with other intervals, windows or rates each need the filed traffic counted their way.
    alike: dict[tuple[object, ...], list[int]] = {}
    for number, (view, form) in enumerate(zip(views, forms, strict=True)):
        grid, tolerance_s = view.network.grid, view.result.settings.tolerance_s
        key = grid.interval_s, grid.window_s, tolerance_s, str(_periods(form, clock))
        alike.setdefault(key, []).append(number)
    panels = []
    for numbers in alike.values():
        settings = views[numbers[0]].result.settings
        step_s, window_s = settings.interval_s, settings.window_length_s
        for shown in (None, *numbers):
            form = forms[numbers[0]] if shown is None else flown[shown][first.name]
            applies = shown is None or first.name in in_force[shown]
            windows, intervals = (
                form.counts(step_s, length_s, applies, span_s) for length_s in (window_s, step_s)
            )
            panel = {
                "result": shown,
                "inForce": applies,
                "periods": _periods(form, clock),
                "window": _counts(windows, clock),
                "interval": _counts(intervals, clock),
                "overloads": int(windows.excess.sum()),
                "afterEnd": form.entries_after_end(window_s),
                "entries": _near_entries(form, settings, clock) if applies else [],
            }
            if shown is None:
                panel["sliding"] = _sliding(form, settings, clock)
            panels.append(panel)
    return {
        "id": first.name,
        "volume": first.volume,
        "reasons": first.periods["reason"].dropna().unique().tolist(),
        "panels": panels,
    }


def _sliding(regulation: Regulation, settings: Settings, clock: Clock) -> Json:
    """What the script needs to count a window at every minute, for all panels of a group."""
    deviations = within(settings.tolerance_s)
    return {
        "slots": (regulation.slot_s - clock.midnight_s).tolist(),
        "late": deviations.late_s.tolist(),
        "chance": deviations.chance.tolist(),
    }


def _near_entries(regulation: Regulation, settings: Settings, clock: Clock) -> list[list[int]]:
    """The entries that may need a slot, by flight, since a flight's entries deviate together.

    They are far fewer than the counts of every minute, so the page's script works those out.
    """
    (early_s, late_s), time_s = settings.tolerance_s, regulation.time_s
    near = (time_s + late_s >= regulation.start_s[0]) & (time_s - early_s < regulation.end_s[-1])
    flights: dict[int, list[int]] = {}
    times_s = (time_s[near] - clock.midnight_s).tolist()
    for flight, own_s in zip(regulation.flight[near].tolist(), times_s, strict=True):
        flights.setdefault(flight, []).append(own_s)
    return list(flights.values())


def _periods(regulation: Regulation, clock: Clock) -> list[list[int]]:
    edges = np.column_stack([regulation.start_s, regulation.end_s]) - clock.midnight_s
    return list(np.column_stack([edges, regulation.rates]).tolist())


def _counts(counts: Counts, clock: Clock) -> Json:
    return {
        "first": int(counts.start_s[0]) - clock.midnight_s,
        "step": counts.step_s,
        "length": counts.length_s,
        "capacity": np.where(counts.regulated, counts.capacity, -1).tolist(),
        "load": counts.load.tolist(),
        "outside": counts.outside.tolist(),
    }


def slot_prices(view: View, names: pd.Index) -> Json | None:
    """None unless some interval has a price."""
    if (prices := interval_prices(view)) is None or not len(priced(prices)):
        return None
    top, some = dearest(prices, DEAREST), priced(prices)
    return {
        "caveat": price_caveat(view),
        "dearest": price_table(top, view.clock)._asdict(),
        "step": view.network.grid.interval_s,
        "regulation": names.get_indexer(pd.Index(some["regulation_id"])).tolist(),
        "start": (to_seconds(some["start"]) - view.clock.midnight_s).tolist(),
        "unit": "EUR" if in_euros(view) else "min",
        "values": price_of(some).round(4).tolist(),
    }


def _sharing(regulations: list[Regulation]) -> Json:
    graph = sharing_graph(regulations)
    number = {name: i for i, name in enumerate(graph)}
    return {
        "flights": [graph.nodes[name]["flights"] for name in graph],
        "edges": [[number[a], number[b], flights] for a, b, flights in links(graph)],
        "circle": [[number[name], round(angle, 4)] for name, angle in circle(graph).items()],
    }
