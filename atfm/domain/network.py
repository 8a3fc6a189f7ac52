"""A day as arrays: all that a method needs, and that does not change while the day runs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Floats, Ints, offsets, ranges
from atfm.domain.aircraft import sizes
from atfm.domain.capacities import Capacities, build_capacities, on_volumes
from atfm.domain.changes.applying import under
from atfm.domain.day import Day
from atfm.domain.grid import Grid, build_grid, on_axis
from atfm.domain.rotations import Rotations, id_ranks, link_rotations
from atfm.domain.routes import CANCELLED, FILED, NOT_FLOWN_S, Routes
from atfm.domain.settings import Settings
from atfm.domain.times import to_seconds
from atfm.errors import InputError


@dataclass(frozen=True, eq=False)
class Network:
    """A day as arrays. Flights are numbered by their row in `day.flights`.

    An entry here is one crossing of one regulation, so a volume with two regulations gives two.
    Those of the filed routes come first, by flight, regulation and ETO. The other routes' follow.
    Entries that cannot meet their regulation, even by taking off early, are left out.

    By flight: `eobt_s` in Unix seconds, `exempt`, `weight`, `max_delay_s` (inf for none), `id_rank`
    (its place in the order of the ids), and `margin_s`, the lateness that its next leg is spared.
    By entry: `entry_flight`, `entry_regulation` and `entry_eto`. `entries_of` finds a flight's.
    """

    day: Day
    #: Those in force under the settings. The day keeps its own as they were.
    regulations: pd.DataFrame
    grid: Grid
    id_rank: Ints
    eobt_s: Ints
    exempt: Bools
    weight: Floats
    max_delay_s: Floats
    rotations: Rotations
    margin_s: Ints
    entry_flight: Ints
    entry_regulation: Ints
    #: Each entry's point on the grid's axis, if all flights fly as filed.
    entry_eto: Ints
    first_entry: Ints
    routes: Routes
    #: Each flight's cost in euros against an A320's, worked out when it is first asked for.
    sizes: Callable[[], Floats]
    #: The day's table of them, if it has one; likewise worked out when it is first asked for.
    capacities: Callable[[], Capacities | None] = lambda: None
    #: What holds of that table: `watch`, `protect` or `balance`.
    mode: str = "watch"

    @property
    def limits(self) -> Capacities | None:
        """The capacities if plans must keep them."""
        return None if self.mode == "watch" else self.capacities()

    def entries_of(self, flights: Ints, route: Ints | None = None) -> tuple[Ints, Ints]:
        """Those of some flights, as filed or each on a route: (position in `flights`, entry)."""
        start, stop = self.first_entry[flights], self.first_entry[flights + 1]
        if route is not None:
            other, first = route >= 0, self.routes.first_entry
            start[other], stop[other] = first[route[other]], first[route[other] + 1]
            stop = np.where(route == CANCELLED, start, stop)
        return ranges(start, stop)

    @cached_property
    def own_eto(self) -> Ints:
        """Each entry's point if its own route is flown."""
        eto = self.entry_eto.copy()
        eto[self.first_entry[-1] :] -= NOT_FLOWN_S
        return eto

    def etos(self, route: Ints | None) -> Ints:
        """Each entry's point if the flights fly these routes."""
        if route is None or (route == FILED).all():
            return self.entry_eto
        flown = self.entries_of(np.arange(len(route)), route)[1]
        eto = self.own_eto + NOT_FLOWN_S
        eto[flown] = self.own_eto[flown]
        return eto


def build_network(day: Day, settings: Settings, made: pd.DataFrame | None = None) -> Network:
    """Number the flights, link their rotations and pair their entries with regulations.

    `made` has the regulations that CASA made to balance the network.
    """
    flights = day.flights
    if settings.network != "watch":
        day.require("capacities")
        if day.capacities is None:
            raise InputError(
                f"network must be watch, not {settings.network}, since the day has no table "
                "capacities; add one, or model one with 'atfm hotspots'"
            )
    regulations = under(day, settings, made)
    grid = build_grid(regulations, settings.interval_s, settings.window_length_s)
    if settings.cost == "euros":
        day.require("cost_factor")

    row, regulation, eto = _meetings(day.entries, grid, settings)
    # Factorising both columns at once is quicker than a lookup in an index of the flights.
    ids = pd.concat([flights["flight_id"], day.entries["flight_id"].take(row)], ignore_index=True)
    flight = pd.factorize(ids)[0][len(flights) :].astype(np.int64)
    order = np.lexsort((eto, flight))
    first_entry = offsets(np.bincount(flight, minlength=len(flights)))
    routes, other_regulation, other_eto = _routes(day, grid, settings, len(flight))

    id_rank = id_ranks(flights)
    rotations = link_rotations(flights, id_rank)
    return Network(
        day=day,
        regulations=regulations,
        grid=grid,
        id_rank=id_rank,
        eobt_s=to_seconds(flights["eobt"]),
        exempt=flights["exempt"].to_numpy(np.bool_),
        weight=flights["weight"].to_numpy(np.float64),
        max_delay_s=flights["max_delay_s"].to_numpy(np.float64, na_value=np.inf),
        rotations=rotations,
        margin_s=rotations.margin_s(settings.turnaround_s),
        entry_flight=np.append(
            flight[order], np.repeat(routes.flight, np.diff(routes.first_entry))
        ),
        entry_regulation=np.append(regulation[order], other_regulation),
        entry_eto=np.append(eto[order], other_eto + NOT_FLOWN_S),
        first_entry=first_entry,
        routes=routes,
        sizes=cache(partial(sizes, flights)),
        capacities=cache(partial(build_capacities, day, routes)),
        mode=settings.network,
    )


def with_made(network: Network, settings: Settings, made: pd.DataFrame) -> Network:
    """The same day under other regulations of CASA's making."""
    return replace(build_network(network.day, settings, made), capacities=network.capacities)


def _meetings(entries: pd.DataFrame, grid: Grid, settings: Settings) -> tuple[Ints, Ints, Ints]:
    """For each entry and regulation on its volume: the row, the regulation and the point."""
    row, regulation = on_volumes(entries, grid.traffic_volume)
    eto = on_axis(regulation, to_seconds(entries["eto"])[row])
    in_time = eto - settings.tolerance_s[0] < grid.regulation_end[regulation]
    return row[in_time], regulation[in_time], eto[in_time]


def _routes(day: Day, grid: Grid, settings: Settings, filed: int) -> tuple[Routes, Ints, Ints]:
    """The routes, and their entries' regulations and points. They follow the `filed` entries."""
    none = np.zeros(0, dtype=np.int64)
    if settings.reroute:
        day.require("routes")
    if not settings.reroute or day.routes is None or day.route_entries is None:
        return Routes(none, pd.Index([], dtype="str"), none, np.array([filed])), none, none
    flight_id = pd.Index(day.flights["flight_id"])
    flight = flight_id.get_indexer(pd.Index(day.routes["flight_id"]))
    table = day.routes.assign(flight=flight).sort_values(["flight", "route_id"])
    flight, extra_s = (table[name].to_numpy(np.int64) for name in ("flight", "extra_s"))
    routes = Routes(flight, pd.Index(table["route_id"]), extra_s, none)
    row, regulation, eto = _meetings(day.route_entries, grid, settings)
    route = routes.of_entries(day.route_entries.take(row), flight_id)
    order = np.lexsort((eto, route))
    first_entry = filed + offsets(np.bincount(route, minlength=len(table)))
    return replace(routes, first_entry=first_entry), regulation[order], eto[order]
