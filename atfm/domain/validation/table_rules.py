"""The types of a day's tables, and the rules that each must keep on its own."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints
from atfm.domain.times import to_seconds
from atfm.domain.validation import limits

TEXT, TIME = "str", "datetime64[s, UTC]"
OUT_OF_RANGE = "is not between the years 1970 and 2200"
#: Of a regulation that gives none.
WINDOW_WIDTH_S = 300
#: What a capacity can count, with the duration and the step of its windows if it gives none.
DEFAULT_WINDOWS_S = {"entries": (3600, 1200), "occupancy": (60, 60)}
#: A capacity without an end holds until this long after the last EOBT.
DEFAULT_END_S = 2 * limits.DAY_S


class Rule(NamedTuple):
    """Blames `column` in the rows where `broken` is true."""

    column: str
    problem: str
    broken: Callable[[pd.DataFrame], Bools]


class Schema(NamedTuple):
    """All that is asked of one table."""

    dtypes: Mapping[str, str]
    rules: Sequence[Rule]
    nullable: Sequence[str] = ()
    #: Columns that only some features read. A table may lack them, and cells may be missing.
    features: Mapping[str, str] = MappingProxyType({})
    feature_rules: Sequence[Rule] = ()

    def holds(self, table: pd.DataFrame) -> bool:
        """Whether a table is clean, but for its features' columns."""
        return (
            all(c in table and str(table[c].dtype) == dtype for c, dtype in self.dtypes.items())
            and not any(table[c].hasnans for c in self.dtypes if c not in self.nullable)
            and not any(rule.broken(table).any() for rule in self.rules)
        )


def in_range(seconds: Ints) -> Bools:
    """Which of these times a day can hold."""
    return (seconds >= limits.FIRST_TIME_S) & (seconds < limits.LAST_TIME_S)


def _between(column: str, most: int, least: int = 0) -> Rule:
    def broken(table: pd.DataFrame) -> Bools:
        values = table[column].to_numpy(dtype=np.float64, na_value=0)
        return (values < least) | (values > most)

    return Rule(column, f"must be from {least} to {most:,}", broken)


def _trimmed(*columns: str) -> list[Rule]:
    """An empty registration would make one aircraft of many, and a file cannot keep spaces."""

    def broken(table: pd.DataFrame, column: str) -> Bools:
        values = table[column].dropna().drop_duplicates().to_numpy()
        bad = [value for value in values if not value or value != value.strip()]
        return table[column].isin(bad).to_numpy() if bad else np.zeros(0, dtype=np.bool_)

    problem = "is blank or has spaces around it"
    return [Rule(column, problem, partial(broken, column=column)) for column in columns]


def _unique(column: str, why: str, within: Sequence[str] = ()) -> Rule:
    def broken(table: pd.DataFrame) -> Bools:
        repeated = table.duplicated([*within, column], keep=False)
        return repeated.to_numpy() & table[column].notna().to_numpy()

    return Rule(column, f"is a duplicate: {why}", broken)


def _length_s(table: pd.DataFrame, first: str, second: str) -> tuple[Ints, Bools]:
    """The time from one column to another, and where both are usable."""
    start, end = to_seconds(table[first]), to_seconds(table[second])
    known = in_range(start) & in_range(end)
    return np.where(known, end - start, 0), known


def _not_after(table: pd.DataFrame, first: str, second: str) -> Bools:
    length_s, known = _length_s(table, first, second)
    return known & (length_s <= 0)


def _in_our_years(column: str) -> Rule:
    def broken(table: pd.DataFrame) -> Bools:
        return table[column].notna().to_numpy() & ~in_range(to_seconds(table[column]))

    return Rule(column, OUT_OF_RANGE, broken)


def holds_no_window(capacities: pd.DataFrame) -> Bools:
    """The rows whose period has both its ends and no whole window."""
    length_s, known = _length_s(capacities, "start", "end")
    start_s = np.where(known, to_seconds(capacities["start"]), 0)
    wait_s = -start_s % capacities["step_s"].to_numpy().clip(1)
    short: Bools = known & (wait_s + capacities["duration_s"].to_numpy() > length_s)
    return short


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
    rows = np.flatnonzero((regulation >= 0) & in_range(start) & in_range(end) & (start < end))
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


FLIGHTS = Schema(
    {
        "flight_id": TEXT,
        "adep": TEXT,
        "ades": TEXT,
        "eobt": TIME,
        "arrival": TIME,
        "registration": TEXT,
        "operator": TEXT,
        "exempt": "bool",
        "taxi_s": "int64",
        "weight": "float64",
        "max_delay_s": "Int64",
    },
    [
        _unique("flight_id", "each flight needs an id of its own"),
        *_trimmed("flight_id", "adep", "ades", "registration", "operator"),
        Rule("arrival", "is before eobt", lambda t: _length_s(t, "eobt", "arrival")[0] < 0),
        _between("taxi_s", limits.DAY_S),
        _between("weight", limits.MAX_WEIGHT),
        _between("max_delay_s", limits.MAX_DELAY_S),
    ],
    nullable=("registration", "operator", "max_delay_s"),
    features={"aircraft_type": TEXT, "cost_factor": "float64", "filed_at": TIME},
    feature_rules=[_between("cost_factor", limits.MAX_WEIGHT)],
)

ENTRIES = Schema(
    {"flight_id": TEXT, "traffic_volume": TEXT, "eto": TIME},
    _trimmed("traffic_volume"),
    features={"exit": TIME},
    feature_rules=[Rule("exit", "is not later than eto", lambda t: _not_after(t, "eto", "exit"))],
)

REGULATIONS = Schema(
    {
        "regulation_id": TEXT,
        "traffic_volume": TEXT,
        "start": TIME,
        "end": TIME,
        "rate": "int64",
        "window_width_s": "int64",
        "reason": TEXT,
    },
    [
        *_trimmed("regulation_id", "traffic_volume", "reason"),
        Rule("end", "is not after start", lambda t: _not_after(t, "start", "end")),
        Rule(
            "end",
            f"is more than {limits.MAX_PERIOD_S // limits.DAY_S} days after start, "
            "the limit for a period",
            lambda t: _length_s(t, "start", "end")[0] > limits.MAX_PERIOD_S,
        ),
        Rule("start", "overlaps another sub-period of the same regulation", _overlaps),
        Rule("traffic_volume", "is not the volume of this regulation's first row", _changes_volume),
        _between("rate", limits.MAX_RATE),
        _between("window_width_s", limits.DAY_S),
        Rule(
            "rate",
            f"takes the day past the limit of {limits.MAX_SLOTS:,} slots",
            lambda t: _past_total(t, t["rate"].to_numpy(), limits.MAX_SLOTS),
        ),
        Rule(
            "end",
            f"takes the day past the limit of {limits.MAX_INTERVALS:,} ten-minute intervals",
            lambda t: _past_total(t, 6, limits.MAX_INTERVALS),
        ),
    ],
    nullable=("reason",),
    features={"published_at": TIME},
)

VOLUMES = Schema(
    {"traffic_volume": TEXT, "latitude": "float64", "longitude": "float64"},
    [
        _unique("traffic_volume", "a volume has one position"),
        *_trimmed("traffic_volume"),
        _between("latitude", 90, -90),
        _between("longitude", 180, -180),
    ],
)

ROUTES = Schema(
    {"flight_id": TEXT, "route_id": TEXT, "extra_s": "int64"},
    [
        _unique("route_id", "each route of a flight needs an id of its own", within=["flight_id"]),
        *_trimmed("route_id"),
        _between("extra_s", limits.MAX_DELAY_S),
    ],
)

ROUTE_ENTRIES = ENTRIES._replace(
    dtypes={"flight_id": TEXT, "route_id": TEXT, "traffic_volume": TEXT, "eto": TIME}
)

CAPACITIES = Schema(
    {
        "traffic_volume": TEXT,
        "capacity": "int64",
        "count": TEXT,
        "duration_s": "int64",
        "step_s": "int64",
        "start": TIME,
        "end": TIME,
    },
    [
        *_trimmed("traffic_volume"),
        _between("capacity", limits.MAX_CAPACITY),
        Rule(
            "count",
            f"must be {' or '.join(DEFAULT_WINDOWS_S)}",
            lambda t: ~t["count"].isin(DEFAULT_WINDOWS_S).to_numpy(),
        ),
        _between("duration_s", limits.MAX_PERIOD_S, 1),
        _between("step_s", limits.MAX_PERIOD_S, 1),
        _in_our_years("start"),
        _in_our_years("end"),
        Rule("end", "is not after start", lambda t: _not_after(t, "start", "end")),
        Rule(
            "end",
            "leaves no whole window in the period: a window lasts duration_s, and starts at a "
            "multiple of step_s on the clock",
            lambda t: holds_no_window(t) & ~_not_after(t, "start", "end"),
        ),
    ],
    nullable=("start", "end"),
)
