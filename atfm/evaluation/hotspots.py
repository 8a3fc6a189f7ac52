"""The busiest volumes and periods of a day as filed, and regulations or capacities for them."""

from dataclasses import replace
from datetime import timedelta
from fnmatch import fnmatchcase
from itertools import count, islice
from numbers import Integral, Real

import numpy as np
import pandas as pd

from atfm.arrays import Bools, run_starts
from atfm.domain.day import Day, checked_day
from atfm.domain.durations import in_seconds
from atfm.domain.times import to_seconds, to_times
from atfm.domain.validation import limits
from atfm.domain.validation.table_rules import WINDOW_WIDTH_S
from atfm.errors import InputError
from atfm.evaluation.peak_loads import all_day, peak_loads, share_of

_STEP_S = 600
#: The lowest limits that are made from a peak, unless the user sets others.
LEAST_ENTRIES, LEAST_OCCUPANCY = 20, 8


def hotspots(
    day: Day,
    *,
    top: int = 20,
    period_s: int | str | timedelta = 7200,
    share: float = 0.9,
    volumes: str = "*",
) -> pd.DataFrame:
    """Each volume's busiest period as filed, the busiest volumes first.

    top: how many volumes.
    period_s: the length of a period, a multiple of 10 minutes: seconds, or a text like "2h". It
        starts with a ten-minute interval that has an entry. Of equals, the earliest is taken.
    share: the rate as a share of the period's demand.
    volumes: only names that fit this pattern, such as "*-ARR".

    The columns are traffic_volume, start, end, entries, demand (entries an hour) and rate (whole
    flights an hour). `regulate_hotspots` turns the rows into regulations.
    """
    checked_day(day)
    period_s = _period_s(period_s)
    if not isinstance(top, Integral) or top < 1:
        raise InputError(f"top must be 1 or more, not {top!r}")
    _check_share(share)
    volume, names = pd.factorize(day.entries["traffic_volume"], sort=True)
    wanted = _fitting(names, volumes)

    # Each volume gets a stretch of one time axis, so one sorted array counts them all.
    stretch = 2 * limits.LAST_TIME_S // _STEP_S
    keys = np.sort((volume * stretch + to_seconds(day.entries["eto"]) // _STEP_S)[wanted[volume]])
    first = np.flatnonzero(run_starts(keys))
    entries = np.searchsorted(keys, keys[first] + period_s // _STEP_S) - first
    volume, step = np.divmod(keys[first], stretch)
    order = np.lexsort((step, -entries, volume))
    best = order[run_starts(volume[order])]
    best = best[np.argsort(-entries[best], kind="stable")][:top]

    demand = entries[best] * 3600 / period_s
    rate = np.floor((share * demand).round(9) + 0.5).clip(1, limits.MAX_RATE)
    return pd.DataFrame(
        {
            "traffic_volume": names[volume[best]],
            "start": to_times(step[best] * _STEP_S),
            "end": to_times(step[best] * _STEP_S + period_s),
            "entries": entries[best],
            "demand": demand,
            "rate": rate.astype(np.int64),
        }
    )


def regulate_hotspots(day: Day, table: pd.DataFrame) -> Day:
    """The day with one more regulation for each row of `hotspots(day)`: HOT001, HOT002, ...

    You may drop rows of that table first, or change their periods and rates.
    """
    taken = set(checked_day(day).regulations["regulation_id"])
    needed = ("traffic_volume", "start", "end", "rate")
    if not isinstance(table, pd.DataFrame) or not set(needed) <= set(table):
        raise InputError(f"the table of hotspots needs the columns {', '.join(needed)}")
    if table["rate"].dtype.kind not in "iuf" or (table["rate"] % 1 != 0).any():
        raise InputError("the rates of hotspots must be whole numbers")
    free = (name for number in count(1) if (name := f"HOT{number:03}") not in taken)
    added = table.assign(
        regulation_id=list(islice(free, len(table))), window_width_s=WINDOW_WIDTH_S, reason=None
    )
    added = added.reindex(columns=day.regulations.columns).astype(day.regulations.dtypes)
    return replace(day, regulations=pd.concat([day.regulations, added]))


def limit_to_peaks(
    day: Day,
    *,
    share: float = 0.9,
    volumes: str = "*",
    least_entries: int = LEAST_ENTRIES,
    least_occupancy: int = LEAST_OCCUPANCY,
) -> Day:
    """The day with modelled capacities: each volume may take a share of its own peak as filed.

    Each volume gets a limit on its entries in an hour. If all its entries have exits, it also
    gets one on its occupancy in a minute. They hold all day, beside those that the day has.

    share: of the peak. Limits are rounded up.
    volumes: only names that fit this pattern, such as "*-ARR".
    least_entries, least_occupancy: no limit is lower. A quiet volume's peak shows how little
        traffic it has, not how little it could take.
    """
    limited = peak_limits(checked_day(day), share, volumes, least_entries, least_occupancy)
    return with_limits(day, limited)


def with_limits(day: Day, limited: pd.DataFrame) -> Day:
    """The day with the limits of `peak_limits` among its capacities."""
    day.require("capacities")
    added = all_day(limited["entry_limit"], limited["occupancy_limit"].dropna())
    return replace(day, capacities=pd.concat([day.capacities, added]))


def peak_limits(
    day: Day, share: float, volumes: str, least_entries: int, least_occupancy: int
) -> pd.DataFrame:
    """By volume: the peaks `entries` and `occupancy`, with `entry_limit` and `occupancy_limit`."""
    _check_share(share)
    for name, least in (("entries", least_entries), ("occupancy", least_occupancy)):
        if not isinstance(least, Integral) or not 0 <= least <= limits.MAX_CAPACITY:
            raise InputError(f"the least {name} must be a whole number from 0, not {least!r}")
    peaks = peak_loads(day)
    peaks = peaks[_fitting(peaks.index, volumes)]
    return peaks.assign(
        entry_limit=share_of(peaks["entries"], share, least_entries),
        occupancy_limit=share_of(peaks["occupancy"], share, least_occupancy).astype("Int64"),
    )


def _period_s(given: object) -> int:
    seconds = in_seconds("period_s", given)
    if not isinstance(seconds, Real):
        raise InputError(f"period_s must be a duration such as 7200 or '2h', not {given!r}")
    if (length_s := float(seconds)) % _STEP_S or not _STEP_S <= length_s <= limits.DAY_S:
        raise InputError(
            f"a period must be a multiple of 10 minutes up to a day, not {length_s / 60:g} minutes"
        )
    return int(length_s)


def _check_share(share: object) -> None:
    if not isinstance(share, Real) or not 0 < float(share) <= 2:
        raise InputError(f"share must be above 0 and at most 2 (0.9 is 90%), not {share!r}")


def _fitting(names: pd.Index, pattern: str) -> Bools:
    if not isinstance(pattern, str):
        raise InputError(f"volumes must be one pattern such as '*-ARR', not {pattern!r}")
    wanted = np.array([fnmatchcase(name, pattern) for name in names], dtype=np.bool_)
    if len(names) and not wanted.any():
        raise InputError(f"no volume's name fits {pattern!r}; they look like {names[0]!r}")
    return wanted
