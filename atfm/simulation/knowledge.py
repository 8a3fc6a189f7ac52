"""The part of the network that is known at one moment: filed flights and published regulations."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints
from atfm.domain.day import Day
from atfm.domain.grid import build_grid, off_axis, on_axis
from atfm.domain.network import Network


@dataclass(frozen=True, eq=False)
class Known:
    """Flights keep their numbers, but one that has not filed has no entries and no rotation."""

    network: Network
    flights: Bools
    # The whole network's number of each of these.
    regulation: Ints
    entry: Ints
    slot: Ints
    #: For each table with rows of flights, the flight of each row.
    row_flight: dict[str, Ints]

    def own_slots(self, slot: Ints) -> Ints:
        """From a slot for each entry of the whole network to one for each known entry."""
        slot = slot[self.entry]
        return np.where(slot >= 0, np.searchsorted(self.slot, slot), -1)

    def whole_slots(self, slot: Ints, entries: int) -> Ints:
        """And back."""
        result = np.full(entries, -1)
        result[self.entry] = np.append(self.slot, -1)[slot]
        return result


def numbered(whole: Network, regulations: Bools) -> tuple[Ints, Ints, Ints]:
    """The whole network's numbers of some regulations, of their entries and of their slots."""
    of_slot = off_axis(whole.grid.slot)[0]
    kept = regulations, regulations[whole.entry_regulation], regulations[of_slot]
    regulation, entry, slot = map(np.flatnonzero, kept)
    return regulation, entry, slot


def know(whole: Network, flights: Bools, regulations: Bools, before: Known | None = None) -> Known:
    """The known part. It keeps the grid of the one before, unless a regulation is new."""
    regulation, entry, slot = numbered(whole, regulations)
    entry = entry[flights[whole.entry_flight[entry]]]
    if flights.all() and regulations.all():
        return Known(whole, flights, regulation, entry, slot, {})
    row_flight = before.row_flight if before else _row_flights(whole.day)

    rows, grid = whole.regulations, whole.grid
    if before is not None and len(before.regulation) == len(regulation):
        rows, grid = before.network.regulations, before.network.grid
    elif not regulations.all():
        rows = rows[rows["regulation_id"].isin(grid.regulation_id[regulation])]
        grid = build_grid(rows, grid.interval_s, grid.window_s)
    number = (np.cumsum(regulations) - 1)[whole.entry_regulation[entry]]
    next_leg = whole.rotations.next_leg
    network = replace(
        whole,
        day=_known_day(whole.day, row_flight, flights, grid.regulation_id, before),
        regulations=rows,
        grid=grid,
        rotations=replace(
            whole.rotations, next_leg=np.where(flights & flights[next_leg], next_leg, -1)
        ),
        entry_flight=whole.entry_flight[entry],
        entry_regulation=number,
        entry_eto=on_axis(number, off_axis(whole.entry_eto[entry])[1]),
        first_entry=np.searchsorted(entry, whole.first_entry),
        routes=replace(whole.routes, first_entry=np.searchsorted(entry, whole.routes.first_entry)),
        capacities=cache(lambda: (own := whole.capacities()) and own.among(flights)),
    )
    return Known(network, flights, regulation, entry, slot, row_flight)


def _known_day(
    whole: Day,
    row_flight: dict[str, Ints],
    flights: Bools,
    published: pd.Index,
    before: Known | None,
) -> Day:
    """The tables without what is unknown. They stay valid, and so are not validated again."""
    day = copy(before.network.day if before else whole)
    tables = {}
    if before is None or len(before.regulation) != len(published):
        rows = whole.regulations
        tables["regulations"] = rows[rows["regulation_id"].isin(published)]
    if before is None or (before.flights != flights).any():
        for name, flight in row_flight.items():
            tables[name] = getattr(whole, name)[flights[flight]]
    for name, table in tables.items():
        object.__setattr__(day, name, table.reset_index(drop=True))
    return day


def _row_flights(day: Day) -> dict[str, Ints]:
    ids = pd.Index(day.flights["flight_id"])
    tables = {name: getattr(day, name) for name in ("entries", "routes", "route_entries")}
    return {
        name: ids.get_indexer(own["flight_id"]) for name, own in tables.items() if own is not None
    }
