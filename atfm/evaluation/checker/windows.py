"""The loads of the windows of the day's capacities, counted without listing any window.

A window is named by its row of the table and the number of steps from 1970 to its start. Along
those names a load changes only where an entry comes or goes, and only such places are kept.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints, ranges
from atfm.domain.day import Day
from atfm.domain.times import to_seconds
from atfm.evaluation.checker.facts import place, unplace

_USUAL_END_S = 48 * 3600
#: Entries are counted so many at a time, which bounds the memory.
_BATCH = 500_000


@dataclass(frozen=True, eq=False)
class Load:
    """From each of some windows up to the next of them, the load is the same."""

    window: Ints
    load: Ints

    def at(self, window: Ints) -> Ints:
        """That of any windows."""
        return np.append(0, self.load)[np.searchsorted(self.window, window, "right")]


@dataclass(frozen=True, eq=False)
class Windows:
    """Those of each row of `table` are the steps from `first` up to `stop`."""

    table: pd.DataFrame
    flight_id: pd.Index
    first: Ints
    stop: Ints

    def column(self, name: str, window: Ints) -> np.ndarray:
        """A column of the table, for each of some windows."""
        return self.table[name].to_numpy()[unplace(window)[0]]

    def count(self, entries: pd.DataFrame, late_s: Ints, among: Bools | None = None) -> Load:
        """The load if all flights, or those `among` them, leave so long after their EOBT."""
        flight = _numbers(entries["flight_id"], self.flight_id)
        volume, volumes = pd.factorize(self.table["traffic_volume"])
        rows = np.argsort(volume)
        bounds = np.searchsorted(volume[rows], np.arange(-1, len(volumes) + 1))
        entered = _numbers(entries["traffic_volume"], volumes) + 1
        if among is not None:
            entered *= among[flight]
        step_s, duration_s = (self.table[name].to_numpy() for name in ("step_s", "duration_s"))
        stays = (self.table["count"] == "occupancy").to_numpy()
        eto_s = to_seconds(entries["eto"])
        exit_s = to_seconds(entries["exit"]) if "exit" in entries else eto_s

        places, changes = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int64)]
        size = max(1, _BATCH // int(np.diff(bounds).max(initial=1)))
        for start in range(0, len(entered), size):
            own = entered[start : start + size]
            entry, position = ranges(bounds[own], bounds[own + 1])
            entry, row = entry + start, rows[position]
            moved_s, enters_s = late_s[flight[entry]], eto_s[entry]
            gone_s = np.where(stays[row], exit_s[entry], enters_s + 1) + moved_s
            # The windows that end after it enters, and start before it has gone.
            comes = (enters_s + moved_s - duration_s[row]) // step_s[row] + 1
            comes = np.maximum(comes, self.first[row])
            goes = np.minimum(-(-gone_s // step_s[row]), self.stop[row])
            counts = comes < goes
            for steps, sign in ((comes, 1), (goes, -1)):
                window, number = np.unique(place(row[counts], steps[counts]), return_counts=True)
                places.append(window)
                changes.append(sign * number)
            if len(places) > 8:
                places, changes = ([part] for part in _added_up(places, changes))
        window, change = _added_up(places, changes)
        return Load(window, np.cumsum(change))

    def excess(self, load: Load) -> Ints:
        """That of each row of the table."""
        over = (load.load - self.column("capacity", load.window)).clip(0)
        result = np.zeros(len(self.table), dtype=np.int64)
        np.add.at(result, unplace(load.window[:-1])[0], over[:-1] * np.diff(load.window))
        return result


def windows_of(day: Day) -> Windows | None:
    """None if the day has no capacities."""
    if (table := day.capacities) is None:
        return None
    step_s, duration_s = table["step_s"].to_numpy(), table["duration_s"].to_numpy()
    usual_end_s = to_seconds(day.flights["eobt"]).max(initial=0) + _USUAL_END_S
    start_s = np.where(table["start"].isna(), -(1 << 62), to_seconds(table["start"]))
    end_s = np.where(table["end"].isna(), usual_end_s, to_seconds(table["end"]))
    first, stop = -(-start_s // step_s), (end_s - duration_s) // step_s + 1
    return Windows(table, pd.Index(day.flights["flight_id"]), first, stop)


def _numbers(names: pd.Series, known: pd.Index) -> Ints:
    """Each name's position, or -1. Names repeat, so each is looked up once."""
    code, distinct = pd.factorize(names)
    return known.get_indexer(distinct)[code]


def _added_up(places: list[Ints], changes: list[Ints]) -> tuple[Ints, Ints]:
    window = np.concatenate(places)
    order = np.argsort(window, kind="stable")
    window = window[order]
    starts = np.flatnonzero(np.diff(window, prepend=-1))
    change = np.add.reduceat(np.concatenate(changes)[order], starts)
    return window[starts[change != 0]], change[change != 0]
