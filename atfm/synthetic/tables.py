"""The generator's arrays as the tables of a day."""

import calendar
from collections.abc import Sequence

import numpy as np
import pandas as pd

from atfm.arrays import Floats, Ints, place_in_run, ranges, run_starts
from atfm.domain.day import Day
from atfm.domain.times import to_times
from atfm.synthetic.airports import Airports
from atfm.synthetic.fleet_types import TYPES
from atfm.synthetic.other_routes import Route
from atfm.synthetic.preset import Preset
from atfm.synthetic.rates import Period
from atfm.synthetic.schedule import Schedule
from atfm.synthetic.volumes import Volumes


def to_day(
    preset: Preset,
    airports: Airports,
    schedule: Schedule,
    volumes: Volumes,
    periods: list[Period],
    unregulated: int,
    positions: Floats,
    types: Ints,
    routes: Sequence[Route] | None,
    leaves_s: Ints | None,
) -> Day:
    """Name everything, and keep the entries of the volumes that matter.

    With `leaves_s`, when each flight leaves its last volume, entries get exits.
    All volumes must then be kept.
    """
    midnight_s = calendar.timegm(preset.date.timetuple())
    flights = _flights(preset, airports, schedule, midnight_s)
    flights["aircraft_type"] = _texts(TYPES).take(types)
    kept = _kept_volumes(volumes, periods, unregulated)
    group, entry = ranges(volumes.start[kept], volumes.start[kept + 1])
    order = np.lexsort((volumes.eto_s[entry], volumes.flight[entry]))
    entries = pd.DataFrame(
        {
            "flight_id": flights["flight_id"].array.take(volumes.flight[entry[order]]),
            "traffic_volume": _texts(volumes.names).take(kept[group[order]]),
            "eto": to_times(midnight_s + volumes.eto_s[entry[order]]),
        }
    )
    if leaves_s is not None:
        flown = entry[order]
        exit_s = _exits(volumes.flight[flown], volumes.eto_s[flown], leaves_s)
        entries["exit"] = to_times(midnight_s + exit_s)
    place = {volumes.names[volume]: int(volumes.place[volume]) for volume in kept.tolist()}
    place |= {entry.volume: entry.place for route in routes or () for entry in route.entries}
    places = pd.DataFrame(positions[list(place.values())], columns=["latitude", "longitude"])
    places.insert(0, "traffic_volume", pd.Series(_texts(list(place))))
    others = () if routes is None else _routes(flights, routes, midnight_s, leaves_s)
    return Day(flights, entries, _regulations(volumes, periods, midnight_s), places, *others)


def _exits(route: Ints, eto_s: Ints, leaves_s: Ints) -> Ints:
    """A visit lasts until its route's next entry, or the route's end, and at least a second."""
    is_last = np.roll(run_starts(route), -1)
    return np.maximum(eto_s + 1, np.where(is_last, leaves_s[route], np.roll(eto_s, -1)))


def _routes(
    flights: pd.DataFrame, routes: Sequence[Route], midnight_s: int, leaves_s: Ints | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The routes, and their entries."""
    flight = np.array([route.flight for route in routes], dtype=np.int64)
    keys = pd.DataFrame(
        {
            "flight_id": flights["flight_id"].array.take(flight),
            "route_id": _texts([route.name for route in routes]),
        }
    )
    entries = [entry for route in routes for entry in route.entries]
    owner = [number for number, route in enumerate(routes) for _ in route.entries]
    eto_s = np.array([entry.eto_s for entry in entries], dtype=np.int64)
    extra_s = np.array([route.extra_s for route in routes], dtype=np.int64)
    table = keys.take(owner).reset_index(drop=True)
    table["traffic_volume"] = _texts([entry.volume for entry in entries])
    table["eto"] = to_times(midnight_s + eto_s)
    if leaves_s is not None:
        exit_s = _exits(np.array(owner, dtype=np.int64), eto_s, leaves_s[flight] + extra_s)
        table["exit"] = to_times(midnight_s + exit_s)
    return keys.assign(extra_s=extra_s), table


def _kept_volumes(volumes: Volumes, periods: list[Period], unregulated: int) -> Ints:
    """The regulated volumes, and the busiest others."""
    kept = np.zeros(len(volumes.names), dtype=np.bool_)
    kept[[period.volume for period in periods]] = True
    busiest = np.argsort(-np.diff(volumes.start), kind="stable")
    kept[busiest[~kept[busiest]][:unregulated]] = True
    return np.flatnonzero(kept)


def _flights(
    preset: Preset, airports: Airports, schedule: Schedule, midnight_s: int
) -> pd.DataFrame:
    names = [operator.name for operator in preset.operators]
    operator = schedule.operator
    fleet_operator = np.empty(schedule.aircraft.max() + 1, dtype=np.int64)
    fleet_operator[schedule.aircraft] = operator
    registrations = _texts(_serials([f"{name}-A" for name in names], fleet_operator))
    return pd.DataFrame(
        {
            "flight_id": _texts(_serials([f"{name}-" for name in names], operator)),
            "adep": _texts(airports.codes).take(schedule.adep),
            "ades": _texts(airports.codes).take(schedule.ades),
            "eobt": to_times(midnight_s + schedule.eobt_s),
            "arrival": to_times(midnight_s + schedule.arrival_s),
            "registration": pd.Series(registrations.take(schedule.aircraft)).where(
                schedule.registered
            ),
            "operator": _texts(names).take(operator),
            "exempt": schedule.exempt,
            "taxi_s": schedule.taxi_s,
            "weight": 1.0,
            "max_delay_s": pd.Series(index=range(len(operator)), dtype="Int64"),
        }
    )


def _regulations(volumes: Volumes, periods: list[Period], midnight_s: int) -> pd.DataFrame:
    start_s, end_s, rate, width_s = (
        np.array([getattr(period, name) for period in periods], dtype=np.int64)
        for name in ("start_s", "end_s", "rate", "window_width_s")
    )
    digits = len(str(periods[-1].regulation + 1)) if periods else 0
    return pd.DataFrame(
        {
            "regulation_id": _texts([f"R{period.regulation + 1:0{digits}}" for period in periods]),
            "traffic_volume": _texts([volumes.names[period.volume] for period in periods]),
            "start": to_times(midnight_s + start_s),
            "end": to_times(midnight_s + end_s),
            "rate": rate,
            "window_width_s": width_s,
            "reason": _texts([period.reason for period in periods]),
        }
    )


def _serials(prefixes: list[str], owner: Ints) -> list[str]:
    """Number each owner's items from 1, behind its prefix."""
    order = np.argsort(owner, kind="stable")
    serial = np.empty_like(owner)
    serial[order] = place_in_run(owner[order]) + 1
    digits = len(str(serial.max()))
    pairs = zip(owner.tolist(), serial.tolist(), strict=True)
    return [prefixes[index] + str(number).zfill(digits) for index, number in pairs]


def _texts(values: Sequence[str]) -> pd.api.extensions.ExtensionArray:
    return pd.Series(values, dtype="str").array
