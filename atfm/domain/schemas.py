"""The pandera schemas of a day's three tables, and the rules that span them."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pandera.engines.pandas_engine import DataType
from pandera.errors import SchemaErrorReason, SchemaErrors
from pandera.pandas import Check, Column, DataFrameSchema

from atfm.arrays import Bools, Ints
from atfm.domain import limits
from atfm.domain.day import to_seconds
from atfm.domain.faults import Fault


class _Text(DataType):
    """Exactly pandas' `str`. pandera's own takes any column of strings, and is slow to check."""

    def __init__(self) -> None:
        object.__setattr__(self, "type", pd.api.types.pandas_dtype("str"))

    def check(self, pandera_dtype: object, data_container: Any = None) -> bool:
        return str(data_container.dtype) == "str"


TEXT = _Text()
TIME = pd.DatetimeTZDtype("s", "UTC")
_NO_TIME = np.iinfo(np.int64).min


def _in_range(seconds: Ints) -> Bools:
    return (seconds >= limits.FIRST_TIME_S) & (seconds < limits.LAST_TIME_S)


def _rule(column: str, problem: str, broken: Callable[[pd.DataFrame], object]) -> Check:
    """A check that blames `column` in the rows where `broken` is true."""

    def holds(table: pd.DataFrame) -> "bool | pd.Series[bool]":
        bad = np.asarray(broken(table), dtype=np.bool_)
        # pandera is much quicker with a plain truth value than with one for each row.
        return pd.Series(~bad) if bad.any() else True

    return Check(holds, name=column, error=problem, ignore_na=False)


def _between(column: str, most: int) -> Check:
    def broken(table: pd.DataFrame) -> Bools:
        values = table[column].to_numpy(dtype=np.float64, na_value=0)
        return (values < 0) | (values > most)

    return _rule(column, f"must be from 0 to {most:,}", broken)


def _trimmed(*columns: str) -> list[Check]:
    """An empty registration would make one aircraft of many, and a file cannot keep spaces."""

    def broken(table: pd.DataFrame, column: str) -> Bools:
        values = table[column].to_numpy(na_value="-")
        bad = [value for value in set(values) if not value or value != value.strip()]
        return table[column].isin(bad).to_numpy() if bad else np.zeros(0, dtype=np.bool_)

    problem = "is blank or has spaces around it"
    return [_rule(column, problem, partial(broken, column=column)) for column in columns]


def _length_s(table: pd.DataFrame, first: str, second: str) -> tuple[Ints, Bools]:
    """The time from one column to another, and where both are usable."""
    start, end = to_seconds(table[first]), to_seconds(table[second])
    known = _in_range(start) & _in_range(end)
    return np.where(known, end - start, 0), known


def _ends_too_soon(regulations: pd.DataFrame) -> Bools:
    length_s, known = _length_s(regulations, "start", "end")
    return known & (length_s <= 0)


def _changes_volume(regulations: pd.DataFrame) -> Bools:
    first: dict[str, str] = {}
    pairs = zip(
        *(regulations[c].tolist() for c in ("regulation_id", "traffic_volume")), strict=True
    )
    return np.array(
        [
            isinstance(name, str)
            and isinstance(volume, str)
            and first.setdefault(name, volume) != volume
            for name, volume in pairs
        ],
        dtype=np.bool_,
    )


def _overlaps(regulations: pd.DataFrame) -> Bools:
    regulation = pd.factorize(regulations["regulation_id"])[0]
    start, end = to_seconds(regulations["start"]), to_seconds(regulations["end"])
    rows = np.flatnonzero((regulation >= 0) & _in_range(start) & _in_range(end) & (start < end))
    rows = rows[np.lexsort((start[rows], regulation[rows]))]
    # Each regulation gets a stretch of the time axis of its own, so one running maximum serves.
    shift = regulation[rows] * limits.LAST_TIME_S
    reached = np.maximum.accumulate(end[rows] + shift)
    result = np.zeros(len(regulations), dtype=np.bool_)
    result[rows[1:]] = (start[rows] + shift)[1:] < reached[:-1]
    return result


def _past_total(regulations: pd.DataFrame, per_hour: Ints | int, most: int) -> Bools:
    """The row with which a running total over the periods passes its limit."""
    length_s = _length_s(regulations, "start", "end")[0]
    usable = (length_s > 0) & (length_s <= limits.MAX_PERIOD_S) & (per_hour <= limits.MAX_RATE)
    over = np.cumsum(np.where(usable & (per_hour > 0), per_hour * length_s // 3600, 0)) > most
    return np.diff(over, prepend=False)


FLIGHTS = DataFrameSchema(
    {
        "flight_id": Column(TEXT),
        "adep": Column(TEXT),
        "ades": Column(TEXT),
        "eobt": Column(TIME),
        "arrival": Column(TIME),
        "registration": Column(TEXT, nullable=True),
        "operator": Column(TEXT, nullable=True),
        "exempt": Column("bool"),
        "taxi_s": Column("int64"),
        "weight": Column("float64"),
        "max_delay_s": Column("Int64", nullable=True),
    },
    checks=[
        _rule(
            "flight_id",
            "is a duplicate: each flight needs an id of its own",
            lambda t: (
                t["flight_id"].duplicated(keep=False).to_numpy() & ~t["flight_id"].array.isna()
            ),
        ),
        *_trimmed("flight_id", "adep", "ades", "registration", "operator"),
        _rule("arrival", "is before eobt", lambda t: _length_s(t, "eobt", "arrival")[0] < 0),
        _between("taxi_s", limits.DAY_S),
        _between("weight", limits.MAX_WEIGHT),
        _between("max_delay_s", limits.MAX_DELAY_S),
    ],
    name="flights",
)

ENTRIES = DataFrameSchema(
    {"flight_id": Column(TEXT), "traffic_volume": Column(TEXT), "eto": Column(TIME)},
    checks=_trimmed("traffic_volume"),
    name="entries",
)

REGULATIONS = DataFrameSchema(
    {
        "regulation_id": Column(TEXT),
        "traffic_volume": Column(TEXT),
        "start": Column(TIME),
        "end": Column(TIME),
        "rate": Column("int64"),
        "window_width_s": Column("int64"),
        "reason": Column(TEXT, nullable=True),
    },
    checks=[
        *_trimmed("regulation_id", "traffic_volume", "reason"),
        _rule("end", "is not after start", _ends_too_soon),
        _rule(
            "end",
            f"is more than {limits.MAX_PERIOD_S // limits.DAY_S} days after start, "
            "the limit for a period",
            lambda t: _length_s(t, "start", "end")[0] > limits.MAX_PERIOD_S,
        ),
        _rule("start", "overlaps another sub-period of the same regulation", _overlaps),
        _rule(
            "traffic_volume", "is not the volume of this regulation's first row", _changes_volume
        ),
        _between("rate", limits.MAX_RATE),
        _between("window_width_s", limits.DAY_S),
        _rule(
            "rate",
            f"takes the day past the limit of {limits.MAX_SLOTS:,} slots",
            lambda t: _past_total(t, t["rate"].to_numpy(), limits.MAX_SLOTS),
        ),
        _rule(
            "end",
            f"takes the day past the limit of {limits.MAX_INTERVALS:,} ten-minute intervals",
            lambda t: _past_total(t, 6, limits.MAX_INTERVALS),
        ),
    ],
    name="regulations",
)

SCHEMAS = {"flights": FLIGHTS, "entries": ENTRIES, "regulations": REGULATIONS}
_TIMES = {"flights": ("eobt", "arrival"), "entries": ("eto",), "regulations": ("start", "end")}
_MISSHAPEN = {
    SchemaErrorReason.COLUMN_NOT_IN_DATAFRAME,
    SchemaErrorReason.WRONG_DATATYPE,
}


def find_faults(tables: Mapping[str, pd.DataFrame]) -> list[Fault]:
    """Every fault of a day's tables, which have a default index and are keyed as `SCHEMAS` is."""
    faults = [fault for name in SCHEMAS for fault in _schema_faults(name, tables[name])]
    if all(len(fault.rows) for fault in faults):
        faults += _time_faults(tables)
        faults += _unknown_flights(tables["flights"], tables["entries"])
    return sorted(faults, key=lambda fault: list(SCHEMAS).index(fault.table))


def _schema_faults(name: str, table: pd.DataFrame) -> list[Fault]:
    schema = SCHEMAS[name]
    if len(table) > limits.MAX_ROWS:
        return [Fault(name, "", f"has more than {limits.MAX_ROWS:,} rows, the limit")]
    if not table.columns.is_unique:
        return [Fault(name, "", "has two columns of one name")]
    try:
        schema.validate(table, lazy=True, inplace=True)
    except SchemaErrors as failure:
        errors = failure.schema_errors
    else:
        return []
    faults = []
    # The other checks mean nothing on a table of the wrong shape.
    for error in [e for e in errors if e.reason_code in _MISSHAPEN] or errors:
        if error.reason_code is SchemaErrorReason.COLUMN_NOT_IN_DATAFRAME:
            column = str(error.failure_cases)
            faults.append(Fault(name, column, f"column {column} is missing"))
        elif error.reason_code is SchemaErrorReason.SERIES_CONTAINS_NULLS:
            column = error.schema.name
            faults.append(
                Fault(name, column, "needs a value", np.flatnonzero(table[column].isna()))
            )
        elif error.reason_code is SchemaErrorReason.DATAFRAME_CHECK:
            rows = np.flatnonzero(~error.check_output.to_numpy())
            faults.append(Fault(name, error.check.name, error.check.error, rows))
        else:
            faults.append(Fault(name, error.schema.name, str(error)))
    return faults


def _time_faults(tables: Mapping[str, pd.DataFrame]) -> Iterator[Fault]:
    columns = {(n, c): to_seconds(tables[n][c]) for n, names in _TIMES.items() for c in names}
    times = np.concatenate(list(columns.values()))
    times = times[_in_range(times)]
    middle = (len(times) - 1) // 2
    median = int(np.partition(times, middle)[middle]) if len(times) else 0
    far = (
        f"is more than {limits.MAX_SPREAD_S // limits.DAY_S} days from the rest of the day "
        f"({np.datetime64(median, 's').astype('datetime64[D]')}): check the year and the month"
    )
    for (name, column), seconds in columns.items():
        usable = _in_range(seconds)
        for problem, bad in (
            ("is not between the years 1970 and 2200", ~usable & (seconds != _NO_TIME)),
            (far, usable & (np.abs(seconds - median) > limits.MAX_SPREAD_S)),
        ):
            if bad.any():
                yield Fault(name, column, problem, np.flatnonzero(bad))


def _unknown_flights(flights: pd.DataFrame, entries: pd.DataFrame) -> Iterator[Fault]:
    known = set(flights["flight_id"].to_numpy())
    names = entries["flight_id"].to_numpy()
    rows = [row for row, name in enumerate(names) if name not in known and isinstance(name, str)]
    if rows:
        yield Fault("entries", "flight_id", "is not one of the flights", np.array(rows))
