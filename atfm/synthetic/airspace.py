"""A graph of sectors, and each flight's shortest path through it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import networkx as nx
import numpy as np

from atfm.arrays import Floats, Ints, offsets, ranges
from atfm.synthetic.airports import Airports
from atfm.synthetic.draws import Draws
from atfm.synthetic.preset import Preset
from atfm.synthetic.schedule import Schedule

_SIDES = ((1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1))


@dataclass(frozen=True, eq=False)
class Airspace:
    """Sectors 0, 1, 2, ... Each edge joins two neighbours and has a length `km`."""

    graph: nx.Graph[int]
    centre_km: Ints
    #: The outermost sectors, through which overseas flights come and go.
    rim: Ints


@dataclass(frozen=True, eq=False)
class Crossings:
    """One item each time that a flight enters a sector, in the order flown."""

    flight: Ints
    sector: Ints
    eto_s: Ints
    #: The part of the flight that lies behind it when it passes the sector's centre.
    progress: Floats
    #: One item a flight.
    route_km: Ints


def build_airspace(preset: Preset, detail: float, draws: Draws) -> Airspace:
    """Cover the preset's circle with an irregular honeycomb of `detail` times its sectors."""
    # Sectors widen for little traffic, as real ones are merged at night. They never narrow.
    width_km = min(round(preset.sector_km / math.sqrt(min(detail, 1))), preset.radius_km)
    rings = preset.radius_km / width_km + 0.5
    span = range(-math.ceil(2 * rings), math.ceil(2 * rings) + 1)
    cells = [(q, r) for r in span for q in span if q * q + q * r + r * r <= rings * rings]
    number = {cell: sector for sector, cell in enumerate(cells)}
    lattice = np.array([(q + r / 2, -r * math.sqrt(3) / 2) for q, r in cells])
    shift = draws.uniform(lattice.size, -0.2, 0.2).reshape(lattice.shape)
    centre_km = np.rint((lattice + shift) * width_km).astype(np.int64)

    sides = [
        (number[q, r], number[q + dq, r + dr])
        for q, r in cells
        for dq, dr in _SIDES[:3]
        if (q + dq, r + dr) in number
    ]
    first, second = np.array(sides).T
    length_km = _apart_km(centre_km[first], centre_km[second]).tolist()
    graph: nx.Graph[int] = nx.Graph()
    graph.add_edges_from((a, b, {"km": km}) for (a, b), km in zip(sides, length_km, strict=True))
    rim = [sector for sector in range(len(cells)) if len(graph[sector]) < len(_SIDES)]
    return Airspace(graph, centre_km, np.array(rim))


def fly_routes(airspace: Airspace, airports: Airports, schedule: Schedule) -> Crossings:
    """Send each flight along the route of its airport pair, at an even speed."""
    count = len(airports.codes)
    pairs, pair = np.unique(schedule.adep * count + schedule.ades, return_inverse=True)
    adep, ades = np.divmod(pairs, count)
    routes = find_routes(airspace, airports, adep, ades)
    start = offsets(np.array([len(route) for route in routes]))
    sector = np.array([sector for route in routes for sector in route])
    first, last = start[:-1], start[1:] - 1

    here = airspace.centre_km[sector]
    before = np.roll(here, 1, axis=0)
    before[first] = airports.position_km[adep]
    hop_km = _apart_km(before, here)
    route = np.repeat(np.arange(len(routes)), np.diff(start))
    flown_km = np.cumsum(hop_km)
    flown_km -= (flown_km - hop_km)[first][route]
    route_km = flown_km[last] + _apart_km(here[last], airports.position_km[ades])
    # A sector begins half way from the last centre, or where the flight joins the airspace.
    entry_km = flown_km - hop_km / 2
    entry_km[first] = np.where(airports.inside[adep], 0, flown_km[first])

    flight, item = ranges(first[pair], last[pair] + 1)
    elapsed_s = (entry_km / route_km[route])[item] * schedule.airborne_s[flight]
    eto_s = schedule.take_off_s[flight] + elapsed_s.astype(np.int64)
    progress = (flown_km / route_km[route])[item]
    return Crossings(flight, sector[item], eto_s, progress, route_km[pair])


def last_exits(airports: Airports, schedule: Schedule, crossings: Crossings) -> Ints:
    """When each flight leaves its last volume: on block, or at a rim sector's centre."""
    last = np.cumsum(np.bincount(crossings.flight)) - 1
    flown_s = (crossings.progress[last] * schedule.airborne_s).astype(np.int64)
    return np.where(
        airports.inside[schedule.ades], schedule.arrival_s, schedule.take_off_s + flown_s
    )


def find_routes(airspace: Airspace, airports: Airports, adep: Ints, ades: Ints) -> list[list[int]]:
    """The sectors on the shortest path for each pair, of which at least one lies inside."""
    straight_km = _apart_km(airports.position_km[:, None], airspace.centre_km)
    home = straight_km.argmin(axis=1)
    # A route is found towards an airport inside, so one that leaves is found backwards.
    leaves = ~airports.inside[ades]
    origin, target = np.where(leaves, ades, adep), home[np.where(leaves, adep, ades)]
    goals, goal = np.unique(target, return_inverse=True)
    left_km, onward = _shortest_paths(airspace.graph, goals.tolist())
    by_gate_km = straight_km[:, airspace.rim][origin] + left_km[:, airspace.rim][goal]
    first = np.where(airports.inside[origin], home[origin], airspace.rim[by_gate_km.argmin(axis=1)])

    routes = []
    for sector, row, end, backwards in np.column_stack([first, goal, target, leaves]).tolist():
        route = [sector]
        while route[-1] != end:
            route.append(onward[row][route[-1]])
        routes.append(route[::-1] if backwards else route)
    return routes


def _shortest_paths(graph: nx.Graph[int], goals: list[int]) -> tuple[Ints, list[list[int]]]:
    """For each goal and sector, the distance left and the next sector.

    Only the lengths come from networkx. They are whole numbers with one right answer, whereas
    its choice among equal paths may change. Here the lowest neighbour wins a tie.
    """
    sectors = range(len(graph))
    lengths = (nx.single_source_dijkstra_path_length(graph, goal, weight="km") for goal in goals)
    left_km = np.array([[length[sector] for sector in sectors] for length in lengths])
    onward = np.empty_like(left_km)
    for sector in sectors:
        near = np.array(sorted(graph[sector]))
        hop_km = [graph[sector][other]["km"] for other in near.tolist()]
        onward[:, sector] = near[(left_km[:, near] + hop_km).argmin(axis=1)]
    return left_km, onward.tolist()


def _apart_km(a: Ints, b: Ints) -> Ints:
    return np.asarray(np.rint(np.sqrt(((a - b) ** 2).sum(axis=-1))), dtype=np.int64)
