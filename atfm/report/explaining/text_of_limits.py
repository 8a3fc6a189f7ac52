"""The network's limits in an explanation: the windows that hold a flight, and their prices."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from atfm.domain.display import counted
from atfm.report.analysis.capacity_prices import limit_price_table, price_caveat
from atfm.report.analysis.views import View
from atfm.report.explaining.text import Section, rows_of
from atfm.report.formatting import Clock, Table

_NAMED = 5


def holding(view: View, flight: int, blocks: pd.DataFrame) -> Iterator[str]:
    """The window that forbids the next smaller delay, if one does."""
    less_s = view.primary_s[flight] - view.settings.delay_step_s
    windows = blocks[(blocks["cause"] == "limit") & (blocks["from_s"] <= less_s)]
    for block in rows_of(fewest(windows[windows["to_s"] >= less_s], less_s))[:1]:
        yield f"It is held by {block.traffic_volume}, whose {obstacle(block, view.clock)}."


def fewest(windows: pd.DataFrame, from_s: int = 0) -> pd.DataFrame:
    """As few as block the same delays from `from_s` on. Of equals, the dearest is taken."""
    price = list(windows.filter(like="price_").columns)
    rest = windows.sort_values(["to_s", *price], ascending=False, kind="stable")
    kept = []
    while len(rest := rest[rest["to_s"] >= from_s]):
        kept.append(rest.index[rest["from_s"] <= max(from_s, rest["from_s"].min())][0])
        from_s = windows["to_s"][kept[-1]] + 1
    return windows.loc[kept]


def obstacle(block: Any, clock: Clock) -> str:
    """A full window, with its limit and the other flights' load."""
    kind, limit = "entry" if block.count == "entries" else block.count, f"{block.capacity:,}"
    limit += f" ({block.allowed:,} without delay)" * bool(block.allowed > block.capacity)
    twice = f", and this flight needs {block.needed}" * (block.needed > 1)
    span = clock.span(block.start, block.end)
    return f"{kind} window {span} is full: capacity {limit}, {block.taken:,} taken{twice}"


def notes(view: View, left_out: int) -> Iterator[str]:
    """By which rule a window is full."""
    if view.settings.network == "protect":
        yield "A window may hold its capacity, or its load without primary delay if that is more."
        if view.dynamic:
            yield "That load moved during the day; here it is taken from the final ready times."
    if left_out:
        yield f"Left out: {counted(left_out, 'more full window')} at the same delays."


def fillers(view: View, blocks: pd.DataFrame) -> Iterator[Section]:
    """The flights in each window that is shown, and its price."""
    windows = fewest(blocks[blocks["cause"] == "limit"])
    if not len(windows):
        return
    windows = windows.drop_duplicates(["traffic_volume", "count", "start", "end", "capacity"])
    flights = view.day.flights["flight_id"]
    exempt, delayed = set(flights[view.network.exempt]), set(flights[view.primary_s > 0])
    price, rows = windows.filter(like="price_"), []
    for block, own_price in zip(rows_of(windows), price.to_numpy(), strict=True):
        names = list(dict.fromkeys(block.flights))
        more = f" and {len(names) - _NAMED:,} more" * (len(names) > _NAMED)
        rows.append(
            [
                block.traffic_volume,
                view.clock.span(block.start, block.end),
                (", ".join(names[:_NAMED]) or "none") + more,
                *(f"{len(some.intersection(names)):,}" for some in (exempt, delayed)),
                *(f"{value:,.1f}" for value in own_price),
            ]
        )
    header = ["Volume", "Window", "Flights, in order of entry", "Exempt", "Delayed"]
    header += [f"Price ({'EUR' if name == 'price_eur' else 'min'})" for name in price]
    yield "Who fills those windows?", [Table(header, rows, 3)]


def limits_prices(view: View, top: pd.DataFrame) -> Section:
    """The day's dearest limits."""
    body: list[str | Table] = ["No limit has a price above 0."]
    if len(top):
        body = ["The day's dearest limits:", limit_price_table(top, view.clock)]
    return "Prices of the limits (an estimate)", [price_caveat(view, of_limits=True), *body]
