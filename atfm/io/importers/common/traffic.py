"""Imported flights and their crossings, made into a day."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain
from operator import attrgetter, itemgetter

import numpy as np
import pandas as pd

from atfm.arrays import Ints
from atfm.domain.day import Day
from atfm.domain.places.airports import Airports, Position
from atfm.domain.rotations import id_ranks
from atfm.domain.times import to_seconds, to_times
from atfm.domain.validation import limits
from atfm.domain.validation.deferred_faults import set_aside, warning
from atfm.domain.validation.faults import Fault, show
from atfm.domain.validation.schemas import FEATURE_COLUMNS, feature_faults
from atfm.errors import InputError
from atfm.io.days.columns import COLUMNS
from atfm.io.importers.common.detours import Leg, Planner
from atfm.io.importers.common.grid import MAX_SIZE_DEG, distance_km, squares
from atfm.io.importers.common.log import LeaveOut, Log
from atfm.io.tables.cells import parse_text
from atfm.io.tables.convert import convert
from atfm.io.tables.sheets import sheet_from_frame

#: Longer than any flight. A time further off than this is a mistake.
_LONGEST_FLIGHT_S = 2 * limits.DAY_S
_FASTEST_KM_S = 0.45
#: NumPy's "not a time".
_NO_EXIT = np.iinfo(np.int64).min

#: A volume, and when a flight enters and leaves it.
Visit = tuple[str, int, int]


@dataclass(slots=True)
class Flight:
    """A flight as the importers know it. Times are Unix seconds."""

    flight_id: str
    adep: str
    ades: str
    eobt: int
    arrival: int
    registration: str | None = None
    operator: str | None = None
    exempt: bool = False
    taxi_s: int = 0
    taxi_in_s: int = 0
    weight: float = 1.0
    max_delay_s: int | None = None
    aircraft_type: str | None = None
    #: Text is a cell that could not be read. The day keeps it as a flaw.
    cost_factor: float | str | None = None
    filed_at: int | str | None = None
    crossings: list[Visit] = field(default_factory=list)
    #: What had to be assumed, told only if the flight is kept: "flights with no ...".
    assumed: list[str] = field(default_factory=list)

    @property
    def take_off(self) -> int:
        return self.eobt + self.taxi_s

    @property
    def landing(self) -> int:
        return self.arrival - self.taxi_in_s

    def cross(self, volume: str, eto: int, exit_s: int | None, log: Log) -> None:
        """Add an entry, unless its time cannot belong to this flight. A bad exit is left empty."""
        if abs(eto - self.eobt) > _LONGEST_FLIGHT_S:
            log.leave_out("crossings more than two days from their flight's EOBT", self.flight_id)
        elif exit_s is None or not 0 <= exit_s - eto <= _LONGEST_FLIGHT_S:
            log.assumed["crossings with no usable exit time, whose exit is left empty"] += 1
            self.crossings.append((volume, eto, _NO_EXIT))
        else:
            self.crossings.append((volume, eto, max(exit_s, eto + 1)))


def add_flight(flights: dict[str, Flight], flight: Flight) -> None:
    """Keep the first flight of each id."""
    if flights.setdefault(flight.flight_id, flight) is not flight:
        raise LeaveOut("flights that repeat an earlier one", flight.flight_id)


def with_own_ids(flights: Iterable[Flight]) -> dict[str, Flight]:
    """A callsign can fly several legs a day; the later flight gets -2, then -3."""
    flights = list(flights)
    if len(result := {flight.flight_id: flight for flight in flights}) == len(flights):
        return result
    seen: Counter[str] = Counter()
    taken: set[str] = set()
    for flight in sorted(flights, key=attrgetter("eobt", "ades")):
        name = flight.flight_id
        while flight.flight_id in taken:
            seen[name] += 1
            flight.flight_id = f"{name}-{seen[name] + 1}"
        taken.add(flight.flight_id)
    return {flight.flight_id: flight for flight in flights}


def check_grid(grid_deg: int | None, routes: int = 0) -> None:
    """Refuse a bad size or number of routes before a long file is read."""
    if routes not in range(limits.MAX_MODELLED_ROUTES + 1):
        raise InputError(
            f"routes must be a whole number from 0 to {limits.MAX_MODELLED_ROUTES}, not {routes!r}"
        )
    if routes and grid_deg is None:
        raise InputError("other routes go round the grid's squares, so --routes needs --grid")
    if grid_deg is not None and grid_deg not in range(1, MAX_SIZE_DEG + 1):
        raise InputError(
            f"the grid's size must be from 1 to {MAX_SIZE_DEG} whole degrees, not {grid_deg!r}"
        )


def to_day(
    flights: Mapping[str, Flight],
    known: Airports,
    grid_deg: int | None,
    log: Log,
    routes: int = 0,
    timezone: str | None = None,
) -> Day:
    """A day without regulations. Each flight also enters its two airports' volumes."""
    kept = list(_possible(flights.values(), known, log))
    if not kept:
        raise log.refusal("no flight to import")
    table, landings, kept = _in_order(kept)
    legs = dict(_legs(kept, known, grid_deg, log)) if grid_deg else {}
    frames = {"flights": table, "regulations": pd.DataFrame()}
    if routes and grid_deg:
        frames |= _other_routes(kept, legs, Planner(list(legs.values()), grid_deg), routes)
        log.notes.append("other routes are modelled: round the busiest squares, at the filed speed")
    typed = {
        name: convert(name, sheet_from_frame(name, frame, COLUMNS[name]), COLUMNS[name], None)
        for name, frame in frames.items()
    }
    frames = {name: own.frame for name, own in typed.items()}
    frames["entries"] = _entries(frames["flights"], landings, kept, legs, log)

    def locate(fault: Fault, row: int | None) -> str:
        if row is None:
            return fault.table
        value = show(table[fault.column].iloc[row])
        return f"flight {show(kept[row].flight_id)}, column {fault.column}: {value}"

    faults = [*typed["flights"].faults, *feature_faults(frames)]
    frames, flaws = set_aside(frames, faults, locate, lambda _, column: table[column])
    log.notes += [warning(column, flaw) for column, flaw in flaws.items()]
    return Day(**frames, flaws=flaws, timezone=timezone)


def _possible(flights: Iterable[Flight], known: Airports, log: Log) -> Iterator[Flight]:
    least_s = cache(partial(_least_flying_s, known))
    for flight in flights:
        if not 0 <= (block_s := flight.arrival - flight.eobt) <= _LONGEST_FLIGHT_S:
            log.leave_out("flights that arrive before they leave, or days later", flight.flight_id)
            continue
        if not 0 <= flight.taxi_s <= min(block_s, limits.DAY_S):
            flight.assumed.append("flights whose take-off is impossible, given no taxi time")
            flight.taxi_s = 0
        if block_s - flight.taxi_s < least_s(flight.adep, flight.ades):
            flight.assumed.append("flights too fast for their distance (is the trajectory cut?)")
        for text in flight.assumed:
            log.assumed[text] += 1
        yield flight


def _in_order(flights: list[Flight]) -> tuple[pd.DataFrame, Ints, list[Flight]]:
    """The table of flights, their landings and themselves, by departure and id."""
    # Flights are read as they lie in memory, which is far quicker, and only the columns sorted.
    columns = {
        column.name: pd.Series(
            list(map(attrgetter(column.name), flights)),
            dtype=object if column.kind == "text" else np.int64 if column.required else None,
        )
        for column in COLUMNS["flights"]
    }
    table = pd.DataFrame(columns, copy=False)
    table = table.drop(
        columns=[n for n in columns if n in FEATURE_COLUMNS and table[n].isna().all()]
    )
    landings = table["arrival"].to_numpy() - [flight.taxi_in_s for flight in flights]
    order = np.lexsort((id_ranks(table[["flight_id"]].astype("str")), table["eobt"]))
    table = table.take(order).reset_index(drop=True)
    for name in ("eobt", "arrival"):
        table[name] = to_times(table[name].to_numpy())
    return table, landings[order], [flights[n] for n in order.tolist()]


def _entries(
    table: pd.DataFrame, landings: Ints, flights: list[Flight], legs: Mapping[str, Leg], log: Log
) -> pd.DataFrame:
    """Each flight's entries in order of time. A tie keeps the order of the route."""
    rows, volumes, etos, exits = [], [], [], []
    clean = cache(parse_text)
    for row, flight in enumerate(flights):
        if flight.crossings or legs:
            leg = legs.get(flight.flight_id)
            on_grid = _visits(leg.squares, leg.landing) if leg else ()
            for volume, eto, exit_s in chain(flight.crossings, on_grid):
                rows.append(row)
                volumes.append(clean(volume))
                etos.append(eto)
                exits.append(exit_s)
    every = np.arange(len(flights))
    names = (table["adep"] + "-DEP", pd.Series(volumes, dtype="str"), table["ades"] + "-ARR")
    times = (to_seconds(table["eobt"]) + table["taxi_s"], np.array(etos, dtype=np.int64), landings)
    found = pd.DataFrame(
        {
            "row": np.concatenate([every, np.array(rows, dtype=np.int64), every]),
            "traffic_volume": pd.concat(names, ignore_index=True),
            "eto": np.concatenate(times),
            "exit": np.pad(np.array(exits, dtype=np.int64), len(every), constant_values=_NO_EXIT),
        }
    )
    once = found.drop_duplicates(["row", "traffic_volume", "eto"]) if volumes else found
    if repeats := len(found) - len(once):
        log.left_out["crossings that repeat an earlier one"] += repeats
    once = once.take(np.lexsort((once["eto"], once["row"])))
    entries = pd.DataFrame(
        {
            "flight_id": table["flight_id"].array.take(once["row"].to_numpy()),
            "traffic_volume": once["traffic_volume"].array,
            "eto": to_times(once["eto"].to_numpy()),
            "exit": to_times(once["exit"].to_numpy()),
        }
    )
    return entries if entries["exit"].notna().any() else entries.drop(columns="exit")


def _visits(on_grid: list[tuple[str, int]], landing: int) -> list[Visit]:
    """A flight is in a square until it enters the next or lands, and for at least a second."""
    ends = [*(eto for _, eto in on_grid[1:]), landing]
    return [(name, eto, max(end, eto + 1)) for (name, eto), end in zip(on_grid, ends, strict=True)]


def end_positions(adep: str, ades: str, known: Airports) -> tuple[Position, Position] | None:
    """Where a flight starts and ends, if both are known."""
    start, end = (known[code].position if code in known else None for code in (adep, ades))
    return (start, end) if start and end else None


def _least_flying_s(known: Airports, adep: str, ades: str) -> float:
    ends = end_positions(adep, ades, known)
    return (distance_km(*ends) - 50) / _FASTEST_KM_S if ends else 0


def _legs(
    flights: list[Flight], known: Airports, grid_deg: int, log: Log
) -> Iterator[tuple[str, Leg]]:
    route = cache(squares)
    for flight in flights:
        if ends := end_positions(flight.adep, flight.ades, known):
            take_off, landing = flight.take_off, flight.landing
            entries = [
                (square, take_off + round(share * (landing - take_off)))
                for square, share in route(*ends, grid_deg)
            ]
            yield flight.flight_id, Leg(*ends, take_off, landing, entries)
        else:
            log.assumed["flights off the grid, since an airport's position is unknown"] += 1


def _crossings(flight: Flight, on_grid: list[tuple[str, int]], extra_s: int) -> list[Visit]:
    """Another route's entries. Where real airspaces lie is not known, so it escapes none."""
    start, landing = flight.take_off, flight.landing + extra_s
    flying_s = flight.landing - start

    def later(time: int) -> int:
        if not extra_s or time == _NO_EXIT:
            return time
        return time + extra_s * min(max(0, time - start), flying_s) // flying_s

    return [
        (f"{flight.adep}-DEP", start, _NO_EXIT),
        *((name, later(eto), later(exit_s)) for name, eto, exit_s in flight.crossings),
        *_visits(on_grid, landing),
        (f"{flight.ades}-ARR", landing, _NO_EXIT),
    ]


def _other_routes(
    flights: list[Flight], legs: Mapping[str, Leg], planner: Planner, most: int
) -> dict[str, pd.DataFrame]:
    routes, entries = [], []
    for flight in flights:
        leg = None if flight.exempt else legs.get(flight.flight_id)
        for name, extra_s, on_grid in planner.detours(leg, most) if leg else ():
            routes.append((flight.flight_id, name, extra_s))
            visits = sorted(_crossings(flight, on_grid, extra_s), key=itemgetter(1))
            entries += [(flight.flight_id, name, *visit) for visit in visits]
    key = ["flight_id", "route_id", "traffic_volume", "eto"]
    table = pd.DataFrame(entries, columns=[*key, "exit"]).drop_duplicates(key, ignore_index=True)
    times = {name: to_times(table[name].to_numpy(np.int64)) for name in ("eto", "exit")}
    return {
        "routes": pd.DataFrame(routes, columns=["flight_id", "route_id", "extra_s"]),
        "route_entries": table.assign(**times),
    }
