"""Routes, sizes, news, exits and capacities for a drawn day. Only a setting wakes them."""

from dataclasses import replace
from random import Random

from atfm.verify.case import Capacity, Case, Entry, Flight, Route, with_entries

#: Durations and steps: equal, with the step shorter or longer, and off the clock's grid.
_WINDOWS_S = {
    "entries": ((600, 600), (600, 300), (900, 300), (1200, 600), (300, 420), (731, 247), (1, 300)),
    "occupancy": ((60, 60), (120, 120), (60, 180), (300, 120), (1, 150), (421, 300)),
}
#: Without an end, a limit holds for two days. Exhaustive search then needs long steps.
_ENDLESS_S = ((3600, 3600), (1800, 3600), (3600, 1800))


def with_extras(case: Case) -> Case:
    """They follow from the rest of the case, so hypothesis has no more to draw or to shrink."""
    dice = Random(repr((case.entries, case.scenario.seed)))
    factors = dice.choice(((None,), (None, None, 0.4, 2.5), (None, 0.01, 100.0)))
    flights = tuple(
        flight._replace(
            aircraft_type=dice.choice((None, None, "A320", "AT43", "B744")),
            cost_factor=dice.choice(factors),
            filed_at=_sometimes_before(dice, flight.eobt),
        )
        for flight in case.flights
    )
    published = {p.regulation_id: _sometimes_before(dice, p.start) for p in case.periods}
    periods = tuple(p._replace(published_at=published[p.regulation_id]) for p in case.periods)
    routes = tuple(
        _route(dice, case, flight, name)
        for flight in flights
        for name in dice.sample(("low", "01", "NA"), dice.choice((0, 1, 1, 2)))
    )
    case = replace(case, flights=flights, periods=periods, routes=routes)
    return _with_capacities(dice, case) if case.entries else case


def _with_capacities(dice: Random, case: Case) -> Case:
    """Each row lies around an entry of some route, so that busy volumes get several."""
    entries = [*case.entries * 3, *(entry for route in case.routes for entry in route.entries)]
    rows = tuple(_capacity(dice, dice.choice(entries)) for _ in range(dice.choice((1, 2, 3, 3, 4))))
    occupied = {row.traffic_volume for row in rows if row.kind == "occupancy"}

    def leaving(entry: Entry) -> Entry:
        if entry.traffic_volume not in occupied and dice.random() < 0.5:
            return entry
        return entry._replace(exit=entry.eto + dice.choice((1, 60, 60, 180, 300, 433, 900)))

    return replace(with_entries(case, leaving), capacities=rows)


def _capacity(dice: Random, entry: Entry) -> Capacity:
    volume, near_s = entry.traffic_volume, entry.eto // 300 * 300
    kind, capacity = dice.choice(list(_WINDOWS_S)), dice.choice((1, 1, 1, 1, 1, 2, 2, 0))
    start_s = dice.choice((None, None, near_s - 600, near_s, near_s + 137, near_s + 600))
    if dice.random() < 0.08:
        return Capacity(volume, capacity, kind, *dice.choice(_ENDLESS_S), start_s, None)
    duration_s, step_s = dice.choice(_WINDOWS_S[kind])
    # This holds a window wherever the day is moved to.
    length_s = duration_s + step_s * dice.choice((1, 3, 5, 7)) + dice.choice((0, 59))
    end_s = (near_s if start_s is None else max(near_s, start_s)) + length_s
    return Capacity(volume, capacity, kind, duration_s, step_s, start_s, end_s)


def _sometimes_before(dice: Random, time_s: int) -> int | None:
    ahead_s = dice.choice((-300, 0, 299, 600, 900, 1500, 9000))
    return time_s - ahead_s if dice.random() < 0.25 else None


def _route(dice: Random, case: Case, flight: Flight, name: str) -> Route:
    """Each filed entry is flown as it is, later, in another volume, or not at all."""
    extra_s = dice.choice((0, 60, 60, 137, 300, 900))
    volumes = ["X", *(period.traffic_volume for period in case.periods)]
    entries = tuple(
        Entry(
            flight.flight_id,
            dice.choice((entry.traffic_volume, dice.choice(volumes))),
            entry.eto + dice.choice((0, extra_s)),
        )
        for entry in case.entries
        if entry.flight_id == flight.flight_id and dice.random() < 0.75
    )
    return Route(flight.flight_id, name, extra_s, entries)
