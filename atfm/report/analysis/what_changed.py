"""How the regulations of results differ from the day's, and what that did to the delay."""

import pandas as pd

from atfm.report.analysis.views import View
from atfm.report.formatting import Clock, Table


def changed_rates(views: list[View]) -> Table:
    """Each regulation that some result has otherwise than the day."""
    clock, day, views = views[0].clock, views[0].day, _regulated(views)
    tables = [day.regulations, *(view.network.regulations for view in views)]
    told = [_periods(table, clock) for table in tables]
    rows = [
        [name, *(own.get(name, "not in force") for own in told)]
        for name in sorted({name for own in told for name in own})
        if len({own.get(name) for own in told}) > 1
    ]
    header = ["Regulation", f"In the day ({clock.zone})", *(view.label for view in views)]
    return Table(header, rows, len(header))


def _regulated(views: list[View]) -> list[View]:
    """To balance the network sets the regulations aside, which is no change of their rates."""
    return [view for view in views if not view.balances]


def _periods(table: pd.DataFrame, clock: Clock) -> dict[str, str]:
    found: dict[str, list[str]] = {}
    rows = table.sort_values("start")[["regulation_id", "start", "end", "rate"]]
    for name, start, end, rate in rows.itertuples(index=False):
        found.setdefault(name, []).append(f"{clock.span(start, end)} at {rate}")
    return {name: "; ".join(texts) for name, texts in found.items()}


def effects(views: list[View]) -> Table:
    """Each result against the first of its method, where their regulations differ."""
    clock, views, rows = views[0].clock, _regulated(views), []
    for view in views:
        first = next(other for other in views if other.kind == view.kind)
        if _periods(view.network.regulations, clock) != _periods(first.network.regulations, clock):
            more_s = view.delay_s() - first.delay_s()
            knock_on_s, overloads = (
                view.result.summary[key] - first.result.summary[key]
                for key in ("knock_on_s", "overloads")
            )
            changes = [f"{more_s.sum() / 60:+,.1f}", f"{knock_on_s / 60:+,.1f}", f"{overloads:+,}"]
            flights = [f"{(more_s < 0).sum():,}", f"{(more_s > 0).sum():,}"]
            rows.append([view.label, first.label, *changes, *flights])
    figures = ["Primary delay (min)", "Knock-on forecast (min)", "Overloads"]
    return Table(["Result", "Against", *figures, "Flights that wait less", "More"], rows, 2)
