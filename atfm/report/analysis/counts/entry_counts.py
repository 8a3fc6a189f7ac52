"""Entry counts of a regulation against its capacity (the paper's Fig. 5)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints
from atfm.domain.deviations import within
from atfm.domain.grid import build_grid, off_axis, on_axis
from atfm.domain.settings import Settings
from atfm.domain.times import to_seconds
from atfm.evaluation.flown import flown_overloads, sliding_overloads

#: How much unregulated time is shown before the start and after the end.
_BEFORE_S, _AFTER_S = 1800, 3600


@dataclass(frozen=True, eq=False)
class Counts:
    """Stretches of `length_s` that start every `step_s`: windows, or intervals."""

    start_s: Ints
    step_s: int
    length_s: int
    #: Whether the stretch overlaps a period. Only then has it a capacity.
    regulated: Bools
    capacity: Ints
    #: The entries that need a slot. Only these count against the capacity.
    load: Ints
    #: The entries before the start, in a gap or after the end.
    outside: Ints

    @property
    def excess(self) -> Ints:
        """For windows, these are the overloads."""
        return (self.load - self.capacity).clip(0)


@dataclass(frozen=True, eq=False)
class Regulation:
    """One regulation, with all the traffic of its volume, as filed or as flown."""

    name: str
    #: Its rows of the day's table, by start.
    periods: pd.DataFrame
    start_s: Ints
    end_s: Ints
    slot_s: Ints
    #: For each entry into the volume, the flight's row in the day, and the time.
    flight: Ints
    time_s: Ints

    @cached_property
    def volume(self) -> str:
        """The traffic volume."""
        return str(self.periods["traffic_volume"].iloc[0])

    @cached_property
    def rates(self) -> list[int]:
        """Each period's flights an hour."""
        return self.periods["rate"].tolist()

    def holds(self, time_s: Ints) -> Bools:
        """Which times lie in a period."""
        return self._overlaps(time_s, 1)

    def _overlaps(self, start_s: Ints, length_s: int) -> Bools:
        started = np.searchsorted(self.start_s, start_s + length_s)
        return started > np.searchsorted(self.end_s, start_s, "right")

    def counts(
        self,
        step_s: int,
        length_s: int,
        in_force: bool = True,
        span_s: tuple[int, int] | None = None,
    ) -> Counts:
        """The counts from a while before the start until a while after the end, or of `span_s`."""
        from_s, to_s = span_s or (self.start_s[0], self.end_s[-1])
        first_s = (from_s - _BEFORE_S - length_s) // step_s * step_s + step_s
        start_s = np.arange(first_s, to_s + max(_AFTER_S, 2 * step_s), step_s)

        def count(times_s: Ints) -> Ints:
            times_s = np.sort(times_s)
            return np.searchsorted(times_s, start_s + length_s) - np.searchsorted(times_s, start_s)

        time_s = self.time_s
        inside = self.holds(time_s) & in_force
        regulated = self._overlaps(start_s, length_s) & in_force
        capacity, load = count(self.slot_s) * regulated, count(time_s[inside])
        return Counts(start_s, step_s, length_s, regulated, capacity, load, count(time_s[~inside]))

    def entries_after_end(self, length_s: int) -> int:
        """The traffic in the time that follows the last period."""
        since_s = self.time_s - self.end_s[-1]
        return int(((since_s >= 0) & (since_s < length_s)).sum())

    def overloads(self, settings: Settings) -> tuple[float, float]:
        """Its part of `overloads_sliding`, and of `overloads_flown`."""
        grid = build_grid(self.periods, settings.interval_s, settings.window_length_s)
        point = on_axis(np.zeros_like(self.time_s), self.time_s)
        flown = flown_overloads(grid, point, self.flight, within(settings.tolerance_s))
        return sliding_overloads(grid, point), flown


def regulations_of(traffic: pd.DataFrame, periods: pd.DataFrame) -> dict[str, Regulation]:
    """The day's own regulations or those in force in a run, in the order of their ids."""
    # Slots do not depend on the interval, so any will do.
    grid = build_grid(periods, 3600, 3600)
    owner, slot_s = off_axis(grid.slot)
    first_slot = np.searchsorted(owner, np.arange(len(grid.regulation_id) + 1))
    entries = traffic[traffic["traffic_volume"].isin(grid.traffic_volume)]
    flight, time_s = (entries[name].to_numpy(np.int64) for name in ("flight", "time_s"))
    rows_of = entries.groupby("traffic_volume").indices
    table = periods.sort_values("start")
    periods_of = table.groupby("regulation_id").indices
    start_s, end_s = to_seconds(table["start"]), to_seconds(table["end"])
    found = {}
    for number, name in enumerate(grid.regulation_id):
        own = np.asarray(periods_of[name])
        rows = np.asarray(rows_of.get(grid.traffic_volume[number], []), dtype=np.int64)
        slots = slot_s[first_slot[number] : first_slot[number + 1]]
        found[name] = Regulation(
            name, table.take(own), start_s[own], end_s[own], slots, flight[rows], time_s[rows]
        )
    return found
