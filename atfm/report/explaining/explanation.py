"""Why one flight waits as long as it does."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from atfm.domain.day import Day
from atfm.domain.display import html_table, html_text, notebook_html
from atfm.domain.grid import off_axis
from atfm.domain.results.result import Result
from atfm.domain.times import to_times
from atfm.report.analysis.capacity_prices import dearest, interval_prices, limit_prices
from atfm.report.analysis.views import View, position, view_of
from atfm.report.explaining import (
    swapped_slots,
    text,
    text_of_choices,
    text_of_delays,
    text_of_events,
    text_of_limits,
)
from atfm.report.explaining.blocked_delays import blocks_of
from atfm.report.explaining.choices import choices_of, why_no_choice
from atfm.report.explaining.moving import Mover
from atfm.report.formatting import Table

_DEAREST = 5


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """What `explain` returns. Print it, show it in a notebook, or read these tables.

    entries: regulation_id, traffic_volume, eto (filed), entry_time, slot_time, status (`slot`,
        `overload`, `before the start`, `in a gap` or `past the end`); the slot-entry-list
    legs: flight_id, adep, ades, eobt, margin_s (before the leg), knock_on_s (of this flight's
        primary delay and extra time), reactionary_delay_s (in the result); the later legs
    blocks: from_s, to_s (both included), cause, regulation_id, start, end, capacity, taken (by
        others), needed (by this flight); the cause is `interval` or `window`, under CASA `slots`
        or `closed`, and `free` where nothing is in the way. Ranges may overlap. Where CRO
        planned for crowding it can be `crowding`, and there are three more columns: best_s (the
        range's best delay), saved (of the flight's own cost) and crowding (the cost that it adds).
        Where the plan keeps the network's limits it can be `limit`, a full window, with the columns
        traffic_volume, count, allowed (the capacity, or under `protect` perhaps more), flights (the
        ids of the others in it) and, if the result has prices, price_min (or price_eur)
    prices: regulation_id, start, end, capacity, load, price_min (or price_eur); the intervals
        that the flight meets at its delay or a smaller one. None if the result has no prices.
    dearest: the same columns, for the day's dearest intervals
    choices: route_id, cancelled, chosen, extra_s, delay_s, over_limit, own_cost, crowding, cost
        (their sum); the filed route, the others and the cancellation. None without a choice
    events: time, event, off_block; the flight's rows of `Result.events`, if it has that
    swaps: regulation_id, slot_time, casa_holder, holder; after slot swaps, each slot that the
        flight has or that CASA gave it, with the flights that held it and hold it
    limit_prices: the day's table `capacities`, with windows (how many have a price), dearest_start,
        dearest_price and price_min (or price_eur; the sum over all windows). None without prices

    Costs are in the summary's `cost_unit`.
    """

    flight_id: str
    primary_delay_s: int
    mpr: str | None
    knock_on_s: int
    entries: pd.DataFrame
    legs: pd.DataFrame
    blocks: pd.DataFrame
    prices: pd.DataFrame | None
    dearest: pd.DataFrame | None
    route_id: str | None = None
    cancelled: bool = False
    choices: pd.DataFrame | None = None
    events: pd.DataFrame | None = None
    swaps: pd.DataFrame | None = None
    limit_prices: pd.DataFrame | None = field(default=None, kw_only=True)
    _sections: list[text.Section] = field(kw_only=True)

    def __repr__(self) -> str:
        return text.as_text(self._sections)

    def _repr_html_(self) -> str:
        parts = []
        for title, body in self._sections:
            parts.append(html_text(title, "h4"))
            parts += [html_table(*x) if isinstance(x, Table) else html_text(x) for x in body]
        return notebook_html(parts)


def explain(
    day: Day, result: Result, flight_id: str, *, timezone: str | None = None
) -> Explanation:
    """Why a flight waits: its slots, what blocks a shorter wait, and what it passes on.

    The text gives its times in `timezone`, such as "Europe/Zurich". The tables stay in UTC.
    """
    return explain_in(view_of(day, result, timezone=timezone), flight_id)


def explain_in(view: View, flight_id: str) -> Explanation:
    """`explain`, for a result that has been verified."""
    flight = position(flight_id, view.day.flights["flight_id"].tolist(), "flight")
    mover = Mover(view, flight)
    entries, legs, blocks = _entries(view, flight), _legs(view, flight), blocks_of(mover)
    sections = [
        text.overview(view, flight, entries, [*text_of_limits.holding(view, flight, blocks)])
    ]
    choices = events = swaps = None
    if (every := view.result.events) is not None:
        events = every.loc[every["flight_id"] == flight_id, ["time", "event", "off_block"]]
        events = events.reset_index(drop=True)
        sections.append(text_of_events.story(view, flight, events))
    sections += text.slot_entry_list(view, flight, entries)
    if view.traits.swaps:
        swaps = swapped_slots.swapped_slots(view, flight_id)
        sections.append(swapped_slots.story(view, flight, swaps))
    if view.result.settings.has_choices:
        if rule := why_no_choice(mover):
            sections.append(("Why the filed route?", [rule]))
        else:
            choices = choices_of(mover)
            sections.append(text_of_choices.alternatives(view, choices))
    sections += [
        *text_of_delays.smaller_delays(view, blocks),
        *text_of_limits.fillers(view, blocks),
    ]
    sections += text.knock_on(view, flight, legs)
    met = top = None
    if (prices := interval_prices(view)) is not None:
        met, top = _met(view, flight, prices), dearest(prices, _DEAREST)
        sections += text.capacity_prices(view, met, top) if len(prices) else []
    if (limits := limit_prices(view)) is not None:
        sections.append(text_of_limits.limits_prices(view, dearest(limits, _DEAREST)))
    mpr = view.allocation["mpr"].iloc[flight]
    route = view.route[flight]
    return Explanation(
        flight_id=flight_id,
        primary_delay_s=int(view.delay_s()[flight]),
        mpr=None if pd.isna(mpr) else mpr,
        knock_on_s=int(legs["knock_on_s"].sum()),
        entries=entries,
        legs=legs,
        blocks=blocks,
        prices=met,
        dearest=top,
        route_id=view.network.routes.route_id[route] if route >= 0 else None,
        cancelled=bool(view.cancelled[flight]),
        choices=choices,
        events=events,
        swaps=swaps,
        limit_prices=limits,
        _sections=sections,
    )


def _entries(view: View, flight: int) -> pd.DataFrame:
    network, grid = view.network, view.network.grid
    own = view.entries_of(flight)
    own = own[network.own_eto[own] < grid.regulation_end[network.entry_regulation[own]]]
    point = view.points[own]
    regulation, time_s = off_axis(point)
    table = pd.DataFrame(
        {
            "regulation_id": grid.regulation_id.take(regulation),
            "traffic_volume": grid.traffic_volume.take(regulation),
            "eto": to_times(off_axis(network.own_eto[own])[1]),
            "entry_time": to_times(time_s),
        }
    )
    slots = view.result.slots
    slots = slots[slots["flight_id"] == view.allocation["flight_id"].iloc[flight]]
    # A flight may be filed twice with one time, so equal rows are numbered before they are paired.
    key = ["regulation_id", "entry_time"]
    sides = [side.assign(repeat=side.groupby(key).cumcount()) for side in (table, slots)]
    table["slot_time"] = sides[0].merge(sides[1], on=[*key, "repeat"], how="left")["slot_time"]
    first_period = np.searchsorted(off_axis(grid.period_start)[0], regulation)
    cases = {
        "slot": table["slot_time"].notna().to_numpy(),
        "overload": grid.period_at(point) >= 0,
        "before the start": point < grid.period_start[first_period],
        "past the end": point >= grid.regulation_end[regulation],
    }
    table["status"] = np.select(list(cases.values()), list(cases), "in a gap")
    return table.sort_values(["eto", "regulation_id"], ignore_index=True)


def _legs(view: View, flight: int) -> pd.DataFrame:
    network, chain = view.network, [flight]
    while (leg := int(network.rotations.next_leg[chain[-1]])) >= 0:
        chain.append(leg)
    margin_s = network.margin_s[chain[:-1]]
    legs = view.day.flights[["flight_id", "adep", "ades", "eobt"]].iloc[chain[1:]]
    return legs.reset_index(drop=True).assign(
        margin_s=margin_s,
        knock_on_s=np.maximum(
            0, view.delay_s()[flight] + view.extra_s[flight] - np.cumsum(margin_s)
        ),
        reactionary_delay_s=view.delay_s("reactionary")[chain[1:]],
    )


def _met(view: View, flight: int, prices: pd.DataFrame) -> pd.DataFrame:
    grid, delay_s = view.network.grid, view.delay_s()[flight]
    passed = [np.zeros(0, dtype=np.int64)]
    for point in view.points[view.entries_of(flight)]:
        edges = grid.edges[(grid.edges > point - delay_s) & (grid.edges <= point)]
        passed.append(grid.interval_at(np.append(edges, point - delay_s)))
    interval = np.unique(np.concatenate(passed))
    return prices.iloc[interval[interval >= 0]].reset_index(drop=True)
