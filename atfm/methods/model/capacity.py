"""Capacity rules: which sums of interval loads are limited, and to what."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.sparse import csr_array

from atfm.arrays import Ints, offsets, ranges
from atfm.domain.grid import Grid
from atfm.errors import InputError


@dataclass(frozen=True, eq=False)
class Rows:
    """What a capacity rule returns: three arrays of whole numbers, with a value for each row.

    Row `i` lets at most `capacity[i]` entries into the overlap intervals from `first[i]` up to, but
    not including, `stop[i]`.
    """

    first: Ints
    stop: Ints
    capacity: Ints

    def __post_init__(self) -> None:
        for name in ("first", "stop", "capacity"):
            values = np.asarray(getattr(self, name))
            whole = values.dtype.kind in "iu" or not values.size
            if not whole or values.shape != (len(self.first),) or (values < 0).any():
                raise InputError(f"a capacity rule's {name} must be whole numbers >= 0, one a row")
            object.__setattr__(self, name, values.astype(np.int64))
        if (self.stop < self.first).any():
            raise InputError("a capacity rule's row may not stop before its first interval")

    def totals(self, per_interval: Ints) -> Ints:
        """Add up a count over the intervals of each row."""
        total = offsets(per_interval)
        return total[self.stop] - total[self.first]

    def members(self, intervals: int) -> "csr_array[np.float64]":
        """A matrix of intervals by rows, with 1 where the row counts the interval."""
        row, interval = ranges(self.first, self.stop)
        first = offsets(np.bincount(interval, minlength=intervals)).astype(np.int32)
        row = row[np.argsort(interval, kind="stable")].astype(np.int32)
        return csr_array((np.ones(len(row)), row, first), shape=(intervals, len(self.first)))


class CapacityRule(ABC):
    """Says which sums of entries are limited. Subclass it, and give it as `Model(capacity=...)`.

    `rows(grid)` returns `Rows` over the overlap intervals, which are numbered by regulation and
    then by time. `grid.interval_capacity` has the slots in each. A rule that lets an interval
    take more entries than that must also override `slot_reach`.
    """

    #: Whether the master problem splits each row into its slots.
    by_slot: ClassVar[bool] = False

    @abstractmethod
    def rows(self, grid: Grid) -> Rows:
        """The rows for a day's regulations."""

    def slot_reach(self, grid: Grid) -> int:
        """How many intervals to either side of an entry its slot may lie."""
        return 0

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


@dataclass(frozen=True)
class IntervalRule(CapacityRule):
    """The default capacity rule: no overlap interval has more entries than slots (paper 3.1).

    Overlap intervals are the clock's steps, ten minutes long by default.
    """

    def rows(self, grid: Grid) -> Rows:
        interval = np.arange(len(grid.interval))
        return Rows(interval, interval + 1, grid.interval_capacity)


@dataclass(frozen=True)
class SlotRule(IntervalRule):
    """A capacity rule: one entry a slot, from the slot's interval (paper, equations 2 to 5)."""

    by_slot: ClassVar[bool] = True


@dataclass(frozen=True)
class WindowRule(CapacityRule):
    """A capacity rule: no integration window has more entries than slots.

    A window is two overlap intervals long by default, so flights may bunch more than under
    `IntervalRule`.
    """

    def rows(self, grid: Grid) -> Rows:
        return Rows(*grid.window_intervals, grid.window_totals(grid.interval_capacity))

    def slot_reach(self, grid: Grid) -> int:
        # Windows tile any run of intervals with this much overhang, so a matching exists.
        return grid.window_s // grid.interval_s - 1


RULES: dict[str, CapacityRule] = {
    "interval": IntervalRule(),
    "slot": SlotRule(),
    "window": WindowRule(),
}
