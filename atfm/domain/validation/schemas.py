"""Every fault of a day: in each table, and in the rules that span them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from atfm.domain.times import to_seconds
from atfm.domain.validation import limits, table_rules
from atfm.domain.validation.faults import Fault
from atfm.domain.validation.table_rules import OUT_OF_RANGE, TIME, in_range

SCHEMAS = {
    "flights": table_rules.FLIGHTS,
    "entries": table_rules.ENTRIES,
    "regulations": table_rules.REGULATIONS,
    "volumes": table_rules.VOLUMES,
    "routes": table_rules.ROUTES,
    "route_entries": table_rules.ROUTE_ENTRIES,
    "capacities": table_rules.CAPACITIES,
}
REQUIRED = ("flights", "entries", "regulations")
#: A day may lack these, each with the tables that stand or fall with it. All are fields of `Day`.
OPTIONAL = {
    "volumes": ("volumes",),
    "routes": ("routes", "route_entries"),
    "capacities": ("capacities",),
}
#: The tables of each column that only some features read.
FEATURE_COLUMNS = {
    column: tuple(name for name in SCHEMAS if column in SCHEMAS[name].features)
    for schema in SCHEMAS.values()
    for column in schema.features
}
_NO_TIME = np.iinfo(np.int64).min
_TIMES = (
    *(("flights", "eobt"), ("flights", "arrival"), ("entries", "eto")),
    *(("regulations", "start"), ("regulations", "end")),
)


def find_faults(tables: Mapping[str, pd.DataFrame]) -> list[Fault]:
    """Every fault of a day's tables, which have a default index and are keyed as `SCHEMAS` is.

    Features' columns are left to `feature_faults`.
    """
    faults = [fault for name, table in tables.items() for fault in table_faults(name, table)]
    shaped = set(tables) - {fault.table for fault in faults if not len(fault.rows)}
    if shaped >= set(REQUIRED):
        others = [("route_entries", "eto")] if "route_entries" in shaped else []
        faults += _time_faults(tables, [*_TIMES, *others])
        for name in shaped & {"entries", "routes"}:
            faults += _unknown_flights(tables["flights"], name, tables[name])
        if shaped >= {"routes", "route_entries"}:
            faults += _unknown_routes(tables["routes"], tables["route_entries"])
    return sorted(faults, key=lambda fault: list(SCHEMAS).index(fault.table))


def features_in(tables: Mapping[str, pd.DataFrame]) -> list[tuple[str, str]]:
    """Each feature's column that these tables have, after its table's name."""
    every = ((name, column) for column, names in FEATURE_COLUMNS.items() for name in names)
    return [(name, column) for name, column in every if column in tables.get(name, ())]


def feature_faults(tables: Mapping[str, pd.DataFrame]) -> Iterator[Fault]:
    """The faults in features' columns, of tables whose other columns have their types."""
    for name, column in features_in(tables):
        table, schema = tables[name], SCHEMAS[name]
        if str(table[column].dtype) != (dtype := schema.features[column]):
            problem = f"column {column} must have the type {dtype}; day_from_frames converts it"
            yield Fault(name, column, problem)
            continue
        for rule in schema.feature_rules:
            if rule.column == column and (broken := rule.broken(table)).any():
                yield Fault(name, column, rule.problem, np.flatnonzero(broken))
        if dtype == TIME:
            yield from _time_faults(tables, [(name, column)])


def table_faults(name: str, table: pd.DataFrame) -> list[Fault]:
    """Those that one table has on its own."""
    if len(table) > limits.MAX_ROWS:
        return [Fault(name, "", f"has more than {limits.MAX_ROWS:,} rows, the limit")]
    if not table.columns.is_unique:
        return [Fault(name, "", "has two columns of one name")]
    if SCHEMAS[name].holds(table):
        return []
    # Late, since loading pandera takes longer than reading a day.
    from atfm.domain.validation.pandera_schemas import schema_faults

    return schema_faults(name, SCHEMAS[name], table)


def _time_faults(
    tables: Mapping[str, pd.DataFrame], columns: Sequence[tuple[str, str]]
) -> Iterator[Fault]:
    times = np.concatenate([to_seconds(tables[name][column]) for name, column in _TIMES])
    times = times[in_range(times)]
    middle = (len(times) - 1) // 2
    median = int(np.partition(times, middle)[middle]) if len(times) else 0
    far = (
        f"is more than {limits.MAX_SPREAD_S // limits.DAY_S} days from the rest of the day "
        f"({np.datetime64(median, 's').astype('datetime64[D]')}): check the year and the month"
    )
    for name, column in columns:
        seconds = to_seconds(tables[name][column])
        usable = in_range(seconds)
        for problem, bad in (
            (OUT_OF_RANGE, ~usable & (seconds != _NO_TIME)),
            (far, usable & (np.abs(seconds - median) > limits.MAX_SPREAD_S)),
        ):
            if bad.any():
                yield Fault(name, column, problem, np.flatnonzero(bad))


def _unknown_flights(flights: pd.DataFrame, name: str, table: pd.DataFrame) -> Iterator[Fault]:
    codes, names = pd.factorize(table["flight_id"])
    unknown = pd.Index(flights["flight_id"].unique()).get_indexer(names) < 0
    if unknown.any():
        rows = np.flatnonzero(unknown[codes] & (codes >= 0))
        yield Fault(name, "flight_id", "is not one of the flights", rows)


def _unknown_routes(routes: pd.DataFrame, entries: pd.DataFrame) -> Iterator[Fault]:
    key = ["flight_id", "route_id"]
    found = entries[key].merge(routes[key].drop_duplicates(), how="left", indicator=True)
    if len(rows := np.flatnonzero(found["_merge"] == "left_only")):
        yield Fault("route_entries", "route_id", "is not one of this flight's routes", rows)
