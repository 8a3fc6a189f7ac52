"""Periods, slots, overlap intervals and integration windows of all regulations, as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from atfm.arrays import Ints, distinct, offsets, ranges, run_starts
from atfm.domain.times import to_seconds

_SPAN_BITS = 40
_SPAN_S = 1 << _SPAN_BITS


def on_axis(regulation: Ints, time_s: Ints) -> Ints:
    """Lay the regulations' time lines end to end, so that one search serves all of them."""
    return regulation * _SPAN_S + (time_s + _SPAN_S // 2)


def off_axis(point: Ints) -> tuple[Ints, Ints]:
    """The regulation and the time of points on the axis."""
    return point >> _SPAN_BITS, (point & (_SPAN_S - 1)) - _SPAN_S // 2


@dataclass(frozen=True, eq=False)
class Grid:
    """The slots, overlap intervals and integration windows of all regulations.

    Regulations are numbered in the order of their ids, as in `regulation_id`. A *point* is a time
    in one regulation, as one number: adding seconds to it gives a later time in that regulation.
    `slot`, `interval`, `window`, `period_start` and `period_end` are sorted points, so intervals
    are numbered by regulation and then by time. Only those that overlap a period exist.
    """

    interval_s: int
    window_s: int
    regulation_id: pd.Index
    traffic_volume: pd.Index
    period_start: Ints
    period_end: Ints
    period_width_s: Ints
    slot: Ints
    interval: Ints
    window: Ints

    @cached_property
    def interval_first_slot(self) -> Ints:
        """Interval `i` holds the slots from `first[i]` up to `first[i + 1]`."""
        return np.append(np.searchsorted(self.slot, self.interval), len(self.slot))

    @cached_property
    def interval_capacity(self) -> Ints:
        """The number of slots in each overlap interval."""
        return np.diff(self.interval_first_slot)

    @cached_property
    def window_intervals(self) -> tuple[Ints, Ints]:
        """For each window, its first interval and the one after its last."""
        return (
            np.searchsorted(self.interval, self.window),
            np.searchsorted(self.interval, self.window + self.window_s),
        )

    def window_totals(self, per_interval: Ints) -> Ints:
        """Add up a count over the intervals of each window."""
        first, stop = self.window_intervals
        total = offsets(per_interval)
        return total[stop] - total[first]

    @cached_property
    def _pieces(self) -> tuple[Ints, Ints]:
        """The axis cut at every edge: each piece's start, and its interval or -1 if unregulated."""
        edges = [np.array([-1]), self.period_start, self.period_end, self.interval]
        start = distinct(np.concatenate(edges))
        inside = self.period_at(start) >= 0
        return start, np.where(inside, np.searchsorted(self.interval, start, "right") - 1, -1)

    @cached_property
    def exits(self) -> Ints:
        """The points at which an entry that moves later stops loading an interval."""
        start, interval = self._pieces
        return np.compress((interval[:-1] >= 0) & (interval[:-1] != interval[1:]), start[1:])

    @cached_property
    def edges(self) -> Ints:
        """The points at which an entry that moves later starts or stops loading an interval."""
        start, interval = self._pieces
        return np.compress(interval[:-1] != interval[1:], start[1:])

    @cached_property
    def regulation_end(self) -> Ints:
        """The end of each regulation's last period."""
        return self.period_end[np.roll(run_starts(self.period_end >> _SPAN_BITS), -1)]

    @cached_property
    def _regulation_start(self) -> Ints:
        return self.period_start[run_starts(self.period_start >> _SPAN_BITS)]

    def interval_at(self, point: Ints) -> Ints:
        """The interval in which an entry at each point needs a slot, or -1 if it needs none."""
        start, interval = self._pieces
        # Most entries lie outside their regulation altogether, and are spared the search.
        regulation = point >> _SPAN_BITS
        near = (self._regulation_start[regulation] <= point) & (
            point < self.regulation_end[regulation]
        )
        index = np.flatnonzero(near)
        result = np.full(len(point), -1, dtype=np.int64)
        result[index] = interval[np.searchsorted(start, point[index], "right") - 1]
        return result

    def period_at(self, point: Ints) -> Ints:
        """The period that holds each point, or -1."""
        started = np.searchsorted(self.period_start, point, "right")
        ended = np.searchsorted(self.period_end, point, "right")
        return np.where(started > ended, ended, -1)

    def interval_loads(self, point: Ints) -> Ints:
        """How many of the points need a slot in each interval."""
        return np.bincount(self.interval_at(point) + 1, minlength=len(self.interval) + 1)[1:]


def build_grid(regulations: pd.DataFrame, interval_s: int, window_s: int) -> Grid:
    """Cut the periods of a regulations table into slots, intervals and windows."""
    regulation, ids = pd.factorize(regulations["regulation_id"], sort=True)
    start, end = to_seconds(regulations["start"]), to_seconds(regulations["end"])
    order = np.lexsort((start, regulation))
    regulation, start, end = regulation[order].astype(np.int64), start[order], end[order]
    rate = regulations["rate"].to_numpy(np.int64)[order]
    first_row = order[np.searchsorted(regulation, np.arange(len(ids)))]

    period, k = ranges(np.zeros_like(rate), rate * (end - start) // 3600)
    slot = on_axis(regulation[period], start[period] + k * 3600 // rate[period])

    def overlapping(length_s: int) -> Ints:
        period, step = ranges((start - length_s) // interval_s + 1, (end - 1) // interval_s + 1)
        return distinct(on_axis(regulation[period], step * interval_s))

    return Grid(
        interval_s=interval_s,
        window_s=window_s,
        regulation_id=ids,
        traffic_volume=pd.Index(regulations["traffic_volume"].array[first_row]),
        period_start=on_axis(regulation, start),
        period_end=on_axis(regulation, end),
        period_width_s=regulations["window_width_s"].to_numpy(np.int64)[order],
        slot=slot,
        interval=overlapping(interval_s),
        window=overlapping(window_s),
    )
