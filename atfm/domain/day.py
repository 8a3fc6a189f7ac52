"""A day: three tables, and perhaps more, that are known to be clean."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from atfm.domain.display import day_facts, html_table, html_text, notebook_html
from atfm.domain.times import checked_zone, to_seconds
from atfm.domain.validation.capacities import capacity_faults
from atfm.domain.validation.deferred_faults import (
    Flaw,
    as_texts,
    set_aside,
    still_open,
    warning,
    with_feature_types,
)
from atfm.domain.validation.faults import Fault, FaultError, show, tell
from atfm.domain.validation.limits import DAY_S
from atfm.domain.validation.schemas import (
    FEATURE_COLUMNS,
    OPTIONAL,
    REQUIRED,
    SCHEMAS,
    feature_faults,
    find_faults,
)
from atfm.domain.validation.table_rules import TIME
from atfm.errors import DataWarning, InputError


@dataclass(frozen=True, eq=False, repr=False)
class Day:
    """Flights, their entries into traffic volumes, and the regulations on those volumes.

    Each table has all its columns, optional ones included, in the user's row order under a
    default index. Text is `str` (missing is NaN) and times are `datetime64[s, UTC]`.

    flights: flight_id, adep, ades, eobt, arrival, registration, operator, exempt (bool),
        taxi_s (int64), weight (float64), max_delay_s (Int64, missing for no limit)
    entries: flight_id, traffic_volume, eto; only those of the filed routes
    regulations: regulation_id, traffic_volume, start, end, rate (int64),
        window_width_s (int64), reason
    volumes (or None): traffic_volume, latitude, longitude (degrees); only the map reads it
    routes (or None): flight_id, route_id, extra_s (int64)
    route_entries (None without routes): flight_id, route_id, traffic_volume, eto
    capacities (or None): traffic_volume, capacity (int64), count ("entries" or "occupancy"),
        duration_s (int64), step_s (int64), start and end (missing where the period is open)

    Some columns are there only if they were given, and their cells may be missing. These are
    aircraft_type, cost_factor (float64) and filed_at in flights; exit in entries and route_entries;
    and published_at in regulations, where all rows of a regulation get its earliest. Call
    `require` before relying on one. Every entry into a volume with an occupancy limit has an exit.

    timezone (or None): the zone in which the day's list gave its times, or `local` if that was
        each airport's own. The tables are in UTC all the same
    """

    flights: pd.DataFrame
    entries: pd.DataFrame
    regulations: pd.DataFrame
    volumes: pd.DataFrame | None = None
    routes: pd.DataFrame | None = None
    route_entries: pd.DataFrame | None = None
    capacities: pd.DataFrame | None = field(default=None, kw_only=True)
    #: What was wrong with an optional table or a feature's column, by its name.
    flaws: Mapping[str, Flaw] = field(default_factory=dict, kw_only=True)
    timezone: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.timezone is not None:
            object.__setattr__(self, "timezone", checked_zone("timezone", self.timezone))
        tables = {}
        for name, table in self._fields().items():
            if not isinstance(table, pd.DataFrame):
                raise InputError(f"{name} must be a DataFrame, not {type(table).__name__}")
            # A new frame, so that the caller's later edits do not reach a validated day.
            tables[name] = table.reset_index(drop=True)
        tables = _with_route_entries(tables)

        def locate(fault: Fault, row: int | None) -> str:
            if row is None:
                return fault.table
            value = show(tables[fault.table][fault.column].iloc[row])
            return f"{fault.table}, row {row}, column {fault.column}: {value}"

        if faults := find_faults(tables):
            message = tell(faults, locate)
            if not all(len(fault.rows) for fault in faults):
                message += "\nday_from_frames converts types and fills in optional columns"
            raise FaultError(message, faults)

        tables = with_feature_types(tables)
        flaws = still_open(self.flaws, tables)
        faults = [*feature_faults(tables)]
        clean, new = set_aside(tables, faults, locate, lambda n, c: tables[n][c])
        # A program that changes the flights or the entries may know nothing of the capacities.
        if "capacities" in clean and (faults := capacity_faults(clean, faults)):
            cells = {str(c): as_texts(values) for c, values in clean.pop("capacities").items()}
            new["capacities"] = Flaw(tell(faults, locate), {"capacities": cells})
        for name, flaw in new.items():
            warnings.warn(warning(name, flaw), DataWarning, stacklevel=3)
        flaws |= new
        if "routes" in clean and any("exit" in clean[name] for name in FEATURE_COLUMNS["exit"]):
            for name in FEATURE_COLUMNS["exit"]:
                if "exit" not in clean[name]:
                    clean[name] = clean[name].assign(exit=pd.Series(dtype=TIME))
        if "published_at" in (rows := clean["regulations"]) and "published_at" not in flaws:
            rows["published_at"] = rows.groupby("regulation_id")["published_at"].transform("min")
        for name in SCHEMAS:
            object.__setattr__(self, name, clean.get(name))
        object.__setattr__(self, "flaws", flaws)

    def _fields(self) -> dict[str, pd.DataFrame]:
        every = {name: getattr(self, name) for name in SCHEMAS}
        return {n: table for n, table in every.items() if table is not None or n in REQUIRED}

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that this day has, by name, as its files and `day_from_frames` have them.

        So with routes, `entries` holds those of all routes, and has a column `route_id`.
        """
        tables = self._fields()
        if (others := tables.pop("route_entries", None)) is not None:
            both = pd.concat([self.entries, others], ignore_index=True)
            tables["entries"] = both.astype({"route_id": "str"})
        return tables

    def require(self, name: str) -> None:
        """Raise an `InputError` if these optional tables or columns have faults.

        Reading a day only warns of those. A table or column that is absent has no faults.
        `cost_factor` stands for all the columns that give an aircraft its size.
        """
        if name not in OPTIONAL and name not in FEATURE_COLUMNS:
            known = ", ".join([*OPTIONAL, *FEATURE_COLUMNS])
            raise InputError(f"a day can require {known}, not {name!r}")
        names = (name, "aircraft_type") if name == "cost_factor" else (name,)
        if messages := [self.flaws[own].message for own in names if own in self.flaws]:
            raise InputError("\n".join(messages))

    @property
    def midnight_s(self) -> int:
        """The start of the day's main date, which is that of the middle EOBT, in Unix seconds."""
        return middle_s(self) // DAY_S * DAY_S

    def __repr__(self) -> str:
        sizes = f"{len(self.flights):,} flights, {len(self.entries):,} entries"
        sizes += f", {self.regulations['regulation_id'].nunique():,} regulations"
        if self.capacities is not None:
            sizes += f", {len(self.capacities):,} capacities"
        return f"Day({sizes})"

    def _repr_html_(self) -> str:
        facts = html_table((), day_facts(self.flights, self.regulations))
        tables = html_text(f"Tables: {', '.join(f'.{name}' for name in self._fields())}")
        return notebook_html([html_text("Day", "strong"), facts, tables])


def checked_day(day: object) -> Day:
    """For functions that cannot read a day themselves."""
    if not isinstance(day, Day):
        raise InputError(f"day must be a Day, as from atfm.read_day, not {type(day).__name__}")
    return day


def middle_s(day: Day) -> int:
    """The middle EOBT, in Unix seconds."""
    times = day.flights["eobt"] if len(day.flights) else day.regulations["start"]
    return int(np.median(to_seconds(times))) if len(times) else 0


def _with_route_entries(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A day has the entries of other routes exactly if it has routes, and never as filed ones."""
    if "routes" not in tables:
        return {name: table for name, table in tables.items() if name != "route_entries"}
    entries, dtypes = tables["entries"], SCHEMAS["route_entries"].dtypes
    if "route_id" not in entries or not entries.columns.is_unique:
        none = pd.DataFrame({column: pd.Series(dtype=dtype) for column, dtype in dtypes.items()})
        return {"route_entries": none} | tables
    other = entries["route_id"].notna() & (entries["route_id"] != "")
    if "route_entries" in tables and other.any():
        raise InputError("give other routes' entries either in entries or in route_entries")
    others = entries[other].filter([*dtypes, "exit"]).astype({"route_id": "str"})
    filed = entries[~other].drop(columns="route_id").reset_index(drop=True)
    return {"route_entries": others.reset_index(drop=True)} | tables | {"entries": filed}
