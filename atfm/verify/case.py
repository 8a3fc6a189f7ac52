"""A case: a tiny day as plain values, with the settings under which it is tried."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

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


class Entry(NamedTuple):
    """A row of `entries.csv`."""

    flight_id: str
    traffic_volume: str
    eto: int


class Period(NamedTuple):
    """A row of `regulations.csv`."""

    regulation_id: str
    traffic_volume: str
    start: int
    end: int
    rate: int
    window_width_s: int = 300
    reason: str | None = None


_TIMES = ("eobt", "arrival", "eto", "start", "end")
_NOT_TEXT: dict[str, Any] = {
    "exempt": "bool",
    "taxi_s": "int64",
    "weight": "float64",
    "max_delay_s": "Int64",
    "rate": "int64",
    "window_width_s": "int64",
}


@dataclass(frozen=True)
class Case:
    """A day's rows, the settings of `solve`, and the further settings of `simulate`."""

    flights: tuple[Flight, ...]
    entries: tuple[Entry, ...]
    periods: tuple[Period, ...]
    settings: Settings = field(default_factory=Settings)
    #: Its seed also decides the choices that a property makes, such as which flight to remove.
    scenario: Scenario = field(default_factory=Scenario)

    def day(self) -> Day:
        """The rows as a validated day."""
        return Day(
            _frame(Flight._fields, self.flights),
            _frame(Entry._fields, self.entries),
            _frame(Period._fields, self.periods),
        )


def case_of(day: Day, settings: Settings, scenario: Scenario) -> Case:
    """The opposite of `Case.day`."""
    return Case(
        tuple(Flight(*row) for row in plain_rows(day.flights, Flight._fields)),
        tuple(Entry(*row) for row in plain_rows(day.entries, Entry._fields)),
        tuple(Period(*row) for row in plain_rows(day.regulations, Period._fields)),
        settings,
        scenario,
    )


def plain_rows(table: pd.DataFrame, names: Sequence[str]) -> list[tuple[Any, ...]]:
    """Some columns as rows of Python values: times in Unix seconds, None for what is missing."""
    columns = []
    for name in names:
        column = table[name]
        values = (to_seconds(column) if column.dtype.kind == "M" else column).tolist()
        columns.append([None if gone else v for v, gone in zip(values, column.isna(), strict=True)])
    return list(zip(*columns, strict=True))


def _frame(names: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> pd.DataFrame:
    def column(name: str, values: list[Any]) -> Any:
        if name in _TIMES:
            return to_times(np.array(values, dtype=np.int64)).array
        return pd.array(values, dtype=_NOT_TEXT.get(name, "str"))

    return pd.DataFrame({n: column(n, [row[i] for row in rows]) for i, n in enumerate(names)})
