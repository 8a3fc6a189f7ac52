"""A case: a tiny day as plain values, with the settings under which it is tried."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from atfm.domain.day import Day
from atfm.domain.settings import Scenario, Settings
from atfm.domain.times import to_seconds, to_times


class Flight(NamedTuple):
    """A row of `flights.csv`. Here and below, times are Unix seconds."""

    flight_id: str
    adep: str
    ades: str
    eobt: int
    arrival: int
    registration: str | None = None
    operator: str | None = None
    exempt: bool = False
    taxi_s: int = 0
    weight: float = 1.0
    max_delay_s: int | None = None
    aircraft_type: str | None = None
    cost_factor: float | None = None
    filed_at: int | None = None


class Entry(NamedTuple):
    """A row of `entries.csv`."""

    flight_id: str
    traffic_volume: str
    eto: int
    exit: int | None = None


class Period(NamedTuple):
    """A row of `regulations.csv`."""

    regulation_id: str
    traffic_volume: str
    start: int
    end: int
    rate: int
    window_width_s: int = 300
    reason: str | None = None
    published_at: int | None = None


class Route(NamedTuple):
    """A row of `routes.csv`, with the entries of that route."""

    flight_id: str
    route_id: str
    extra_s: int
    entries: tuple[Entry, ...] = ()


class Capacity(NamedTuple):
    """A row of `capacities.csv`. Its `count` is called `kind` here, since tuples have that name."""

    traffic_volume: str
    capacity: int
    kind: str
    duration_s: int
    step_s: int
    start: int | None
    end: int | None


TIMES = ("eobt", "arrival", "eto", "exit", "start", "end", "filed_at", "published_at")
_Row = TypeVar("_Row", Flight, Entry, Period, Capacity)
#: A day has these columns only if they are given.
_FEATURES = ("aircraft_type", "cost_factor", "filed_at", "published_at", "exit")
_CAPACITY = tuple("count" if name == "kind" else name for name in Capacity._fields)
_ROUTE, _ROUTE_ENTRY = Route._fields[:-1], ("route_id", *Entry._fields)
_NOT_TEXT: dict[str, Any] = {
    "exempt": "bool",
    "taxi_s": "int64",
    "weight": "float64",
    "max_delay_s": "Int64",
    "cost_factor": "float64",
    "extra_s": "int64",
    "rate": "int64",
    "window_width_s": "int64",
    "capacity": "int64",
    "duration_s": "int64",
    "step_s": "int64",
}


@dataclass(frozen=True)
class Case:
    """A tiny day to try: its rows, the settings of `solve`, and the further ones of `simulate`."""

    flights: tuple[Flight, ...]
    entries: tuple[Entry, ...]
    periods: tuple[Period, ...]
    settings: Settings = field(default_factory=Settings)
    #: Its seed also decides the choices that a property makes, such as which flight to remove.
    scenario: Scenario = field(default_factory=Scenario)
    #: The other routes. `entries` has those of the filed ones.
    routes: tuple[Route, ...] = ()
    capacities: tuple[Capacity, ...] = ()

    def day(self) -> Day:
        """The rows as a validated day."""
        entries = [(route.route_id, *entry) for route in self.routes for entry in route.entries]
        return Day(
            _frame(Flight._fields, self.flights),
            _frame(Entry._fields, self.entries),
            _frame(Period._fields, self.periods),
            routes=_frame(_ROUTE, self.routes) if self.routes else None,
            route_entries=_frame(_ROUTE_ENTRY, entries) if self.routes else None,
            capacities=_frame(_CAPACITY, self.capacities) if self.capacities else None,
        )


def case_of(day: Day, settings: Settings, scenario: Scenario) -> Case:
    """The opposite of `Case.day`."""
    routes, limits = [], [] if day.capacities is None else plain_rows(day.capacities, _CAPACITY)
    if day.routes is not None and day.route_entries is not None:
        rows = plain_rows(day.route_entries, _ROUTE_ENTRY)
        for flight, name, extra_s in plain_rows(day.routes, _ROUTE):
            entries = tuple(Entry(*row[1:]) for row in rows if row[:2] == (name, flight))
            routes.append(Route(flight, name, extra_s, entries))
    return Case(
        tuple(Flight(*row) for row in plain_rows(day.flights, Flight._fields)),
        tuple(Entry(*row) for row in plain_rows(day.entries, Entry._fields)),
        tuple(Period(*row) for row in plain_rows(day.regulations, Period._fields)),
        settings,
        scenario,
        tuple(routes),
        tuple(Capacity(*row) for row in limits),
    )


def with_entries(case: Case, change: Callable[[Entry], Entry]) -> Case:
    """The case with a change to each entry of each route."""
    routes = (route._replace(entries=tuple(map(change, route.entries))) for route in case.routes)
    return replace(case, entries=tuple(map(change, case.entries)), routes=tuple(routes))


def later(row: _Row, by_s: int) -> _Row:
    """A row with all its times moved."""
    times = {name: getattr(row, name, None) for name in TIMES}
    moved: dict[str, Any] = {name: s + by_s for name, s in times.items() if s is not None}
    return row._replace(**moved)


def only(case: Case, flights: Collection[str]) -> Case:
    """The case without its other flights."""
    return replace(
        case,
        flights=tuple(row for row in case.flights if row.flight_id in flights),
        entries=tuple(row for row in case.entries if row.flight_id in flights),
        routes=tuple(row for row in case.routes if row.flight_id in flights),
    )


def plain_rows(table: pd.DataFrame, names: Sequence[str]) -> list[tuple[Any, ...]]:
    """Some columns as rows of Python values: times in Unix seconds, None for what is missing."""
    columns: list[list[Any]] = []
    for name in names:
        if name in _FEATURES and name not in table:
            columns.append([None] * len(table))
            continue
        column = table[name]
        values = (to_seconds(column) if column.dtype.kind == "M" else column).tolist()
        columns.append([None if gone else v for v, gone in zip(values, column.isna(), strict=True)])
    return list(zip(*columns, strict=True))


def _frame(names: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> pd.DataFrame:
    def column(name: str, values: list[Any]) -> Any:
        if name in TIMES:
            times = to_times(np.array([value or 0 for value in values], dtype=np.int64))
            return times.where(np.array([value is not None for value in values], bool)).array
        return pd.array(values, dtype=_NOT_TEXT.get(name, "str"))

    cells = {name: [row[i] for row in rows] for i, name in enumerate(names)}
    given = (n for n in names if n not in _FEATURES or any(v is not None for v in cells[n]))
    return pd.DataFrame({name: column(name, cells[name]) for name in given})
