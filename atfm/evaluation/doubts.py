"""Where an allocation keeps the rules, yet its figures would mislead."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from atfm.domain.changes.applying import in_force
from atfm.domain.doubts.changes import doubts_of_changes, without_recovery
from atfm.domain.doubts.periods import SLIVER_S
from atfm.domain.durations import spelt_duration
from atfm.domain.grid import off_axis, on_axis
from atfm.domain.places.zones import typed_zone
from atfm.domain.results.outcome import Outcome, Seated
from atfm.domain.routes import FILED
from atfm.domain.settings import Settings
from atfm.domain.settings.traits import traits_of
from atfm.domain.state import State
from atfm.domain.times import to_seconds
from atfm.domain.validation.faults import show

#: A bunch has at least so many flights, and more than its regulation lets in over so long.
_BUNCH, _BUNCH_S = 5, 2700
_PERIOD = ["regulation_id", "traffic_volume", "start", "end"]


def doubts(outcome: Seated, settings: Settings, method: str) -> dict[str, str]:
    """A warning's text for each kind of doubt, by its topic."""
    found: dict[str, str] = {}
    if settings.network == "balance":
        # All these doubts are of the user's regulations, which are then set aside.
        return found
    # CASA's bands run from slot to slot, whatever the rate.
    if not traits_of(method).in_bands and (text := _intervals_without_slots(outcome, settings)):
        found["low_rate"] = text
    if text := _bunch_at_an_end(outcome):
        found["bunch"] = f"under {method}, {text}"
    if traits_of(method).swaps and (text := _without_operators(outcome)):
        found["no_operator"] = f"under {method}, {text}"
    found |= doubts_of_changes(outcome.network.day, settings, outcome.network.regulations)
    # Hours in the wrong zone miss the traffic, and one warning is enough for that.
    counts_days = any(re.search(r":\d\d[+-]\d ", text) for text in settings.regulate)
    if ("timezone" not in found or counts_days) and (text := _met_by_no_flight(outcome)):
        hint = ". One digit after a time counts days; an offset has two, as in 08:00+02"
        found["unmet"] = f"under {method}, {text}{hint * counts_days}"
    return found


def _without_operators(outcome: Outcome) -> str | None:
    """One airline's own list often names no operator, and swaps would then seem to gain nothing."""
    network = outcome.network
    flights = State.as_filed(network).planned_order(~network.exempt)
    unnamed = int(network.day.flights["operator"].take(flights).isna().sum())
    if 2 * unnamed <= len(flights):
        return None
    return (
        f"{unnamed:,} of the {len(flights):,} flights that need a slot have no operator, and so "
        "nobody to swap with; fill in the column operator, or import the list with --operator NAME"
    )


def _met_by_no_flight(outcome: Outcome) -> str | None:
    """An added regulation with the wrong hours or date. Its recovery does not count."""
    network, day = outcome.network, outcome.network.day
    rows = network.regulations.drop_duplicates("regulation_id")
    rows = rows[~rows["regulation_id"].isin(day.regulations["regulation_id"])]
    unmet = []
    for name, volume, start, end in rows[_PERIOD].itertuples(index=False):
        eto = day.entries["eto"][day.entries["traffic_volume"] == volume]
        own = network.grid.regulation_id[network.entry_regulation] == name
        number = np.full(2, network.grid.regulation_id.get_loc(name))
        first, stop = on_axis(number, to_seconds(pd.Series([start, end])))
        # A flight that is delayed right across the period may have been held back by it.
        on_time = outcome.points[own] - outcome.total_s[network.entry_flight[own]]
        reached = (outcome.points[own] >= first) & (on_time < stop)
        if not (reached.any() or eto.between(start, end, inclusive="left").any()):
            zone = typed_zone(day, outcome.settings.timezone, volume)
            unmet.append((name, *(time.tz_convert(zone) for time in (start, eto.min(), eto.max()))))
    if not unmet:
        return None
    name, start, earliest, latest = unmet[0]
    more = f" (and likewise for {len(unmet) - 1:,} more)" * (len(unmet) > 1)
    return (
        f"no entry is filed in the period of regulation {show(name)}, from {start:%Y-%m-%d %H:%M} "
        f"{start.tz}, and none is delayed into it{more}; those into its volume run from "
        f"{earliest:%Y-%m-%d %H:%M} to {latest:%Y-%m-%d %H:%M}"
    )


def _intervals_without_slots(outcome: Seated, settings: Settings) -> str | None:
    """A flight waits although the slot whose band it was due in stays empty."""
    network, grid = outcome.network, outcome.network.grid
    waits = np.flatnonzero(outcome.primary_s[network.entry_flight] > 0)
    due = outcome.ready_points[waits]
    waits, due = (values[grid.period_at(due) >= 0] for values in (waits, due))
    period = grid.period_at(due)
    first, stop = (
        np.searchsorted(grid.slot, s[period]) for s in (grid.period_start, grid.period_end)
    )
    band = np.searchsorted(grid.slot, due, "right") - 1
    closed = grid.interval_capacity[grid.interval_at(due)] == 0
    hit = np.flatnonzero(closed & (stop > first) & ~np.isin(band, outcome.slot))
    rows = network.regulations
    length_s = settings.window_length_s if settings.capacity == "window" else settings.interval_s
    low = rows[(rows["rate"] > 0) & (rows["rate"] * length_s < 3600)]
    names = grid.regulation_id[network.entry_regulation[waits[hit]]]
    low = low[low["regulation_id"].isin(names)]
    if not len(low):
        return None
    name, rate = low.sort_values("rate")[["regulation_id", "rate"]].iloc[0]
    return (
        f"regulation {show(name)} has a rate of {rate} an hour, below one an interval, so flights "
        "wait for an interval with a slot while slots stay empty; use a longer interval, such as "
        f"--interval {-(-60 // rate)}min"
    )


def _bunch_at_an_end(outcome: Outcome) -> str | None:
    """Flights that wait out a period all enter as it ends, where no overload is counted."""
    network, grid, point = outcome.network, outcome.network.grid, outcome.points
    ended = np.searchsorted(grid.period_end, point, "right") - 1
    pushed = np.flatnonzero((ended >= 0) & (grid.period_at(point) < 0))
    end = grid.period_end[ended[pushed]]
    pushed = pushed[(outcome.ready_points[pushed] < end) & (point[pushed] < end + SLIVER_S)]
    counts = np.bincount(ended[pushed], minlength=len(grid.period_end))
    rows, told = network.regulations, []
    start_s, end_s = to_seconds(rows["start"]), to_seconds(rows["end"])
    for period in sorted(np.flatnonzero(counts >= _BUNCH), key=lambda period: -counts[period]):
        regulation, time_s = (int(part[0]) for part in off_axis(grid.period_end[[period]]))
        name, volume = grid.regulation_id[regulation], grid.traffic_volume[regulation]
        rate = rows["rate"][rows["regulation_id"] == name].max()
        goes_on = (start_s <= time_s + SLIVER_S) & (time_s < end_s)
        goes_on &= (rows["traffic_volume"] == volume).to_numpy()
        if counts[period] * 3600 > rate * _BUNCH_S and not goes_on.any():
            told.append((name, volume, time_s, rate))
    if not told:
        return None
    name, volume, time_s, rate = told[0]
    more = f" (and likewise at {len(told) - 1:,} more ends)" * (len(told) > 1)
    added = name not in set(network.day.regulations["regulation_id"])
    zone = typed_zone(network.day, outcome.settings.timezone if added else None, volume)
    return (
        f"{_entering(outcome, volume, time_s):,} flights enter {show(volume)} within a minute of "
        f"{dt.datetime.fromtimestamp(time_s, zone):%H:%M:%S} {zone}, when regulation {show(name)} "
        f"({rate} an hour) ends{more}. That bunch counts as no overload, so the delay is too low; "
        + _mend(outcome, name, time_s)
    )


def _mend(outcome: Outcome, name: str, end_s: int) -> str:
    """What to do about a bunch at the end of one of a regulation's periods."""
    settings, rows = outcome.settings, outcome.network.regulations
    if (changes := settings.changes) is None or not settings.recovery:
        return "add a recovery period at the normal rate (--recovery)"
    planned = in_force(outcome.network.day, settings.reasons, without_recovery(changes))
    planned_s, last_s = (
        to_seconds(t["end"][t["regulation_id"] == name]).max() for t in (planned, rows)
    )
    if end_s < planned_s:
        return (
            "a recovery follows only its last period, so fill this gap with one at the normal rate"
        )
    if last_s == planned_s:
        return f"it has no recovery period, so add one at the normal rate (--recovery {name}=RATE)"
    return (
        f"its recovery of {spelt_duration(settings.recovery_length_s)} ends before the queue has "
        "cleared, so make that longer (--recovery-length) or raise its rate"
    )


def _entering(outcome: Outcome, volume: str, time_s: int) -> int:
    """From the day's table, since the network lacks the entries that are filed after the end."""
    day, route = outcome.network.day, outcome.route
    entries = day.entries[day.entries["traffic_volume"] == volume]
    if (route != FILED).any():
        # Flights that come in by another route are not counted.
        entries = entries[entries["flight_id"].isin(day.flights["flight_id"][route == FILED])]
    flight = pd.Index(day.flights["flight_id"]).get_indexer(pd.Index(entries["flight_id"]))
    after_s = to_seconds(entries["eto"]) + outcome.total_s[flight] - time_s
    return int(((after_s >= 0) & (after_s < SLIVER_S)).sum())
