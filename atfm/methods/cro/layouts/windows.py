"""The network's limits as rows. Of their many windows, only the *contested* ones are laid out.

A window is contested if the flights could overfill it with delays that lie within their reach.
Any plan of such delays keeps all the others.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from atfm.arrays import Bools, Floats, Ints, offsets, ranges
from atfm.domain.capacities import Capacities
from atfm.domain.state import State
from atfm.methods.cro.layouts.families import AT_ONCE, ones_by_row, spelt_times
from atfm.methods.cro.layouts.ways import Ways
from atfm.methods.cro.search.program.columns import Matrix


class Chosen:
    """Some of the millions of windows, in rising order."""

    def __init__(self, capacities: Capacities, window: Ints) -> None:
        self._capacities = capacities
        self._limits = np.diff(np.searchsorted(window, capacities.first_window)) > 0
        # A bit for each window. A table of numbers would take longer to fill than all its uses.
        words = capacities.first_window[-1] // 64 + 1
        self._before = offsets(np.bincount(window >> 6, minlength=words))
        self._bits = np.zeros(words, dtype=np.int64)
        np.add.at(self._bits, window >> 6, 1 << (window & 63))

    def before(self, window: Ints) -> Ints:
        """How many of them lie before each of some windows."""
        word = window >> 6
        lower = self._bits[word] & ~(-1 << (window & 63))
        return np.asarray(self._before[word] + np.bitwise_count(lower.view(np.uint64)))

    def visits(self, state: State, ways: Ways) -> tuple[Ints, Ints, Ints]:
        """Those of some ways to the limits that have one of them, as in `_visits`."""
        way, visit = self._capacities.visits_of(ways.flight, ways.route)
        kept = np.flatnonzero(self._limits[self._capacities.limit[visit]])
        way = way[kept]
        return way, visit[kept], state.shift_s[ways.flight][way]

    def runs(self, state: State, ways: Ways) -> tuple[Ints, Ints, Ints]:
        """As the function `runs`, but in positions among these windows."""
        way, visit, ready_s = self.visits(state, ways)
        first = self._capacities.first_of(visit, ready_s + ways.from_s[way])
        stop = self._capacities.stop_of(visit, ready_s + ways.to_s[way])
        return way, self.before(first), self.before(stop)

    def met_by(self, state: State, ways: Ways) -> Bools:
        """Which ways are in any of them."""
        way, first, stop = self.runs(state, ways)
        return np.bincount(way[first < stop], minlength=len(ways.flight)) > 0


@dataclass(frozen=True, eq=False)
class OnWindows:
    """A family whose cells are windows of the network's limits."""

    capacities: Capacities
    #: Each cell's window, in rising order.
    window: Ints
    #: Each row's cell.
    cell: Ints
    limit: Floats

    @classmethod
    def of(cls, capacities: Capacities, window: Ints, limit: Ints) -> Self:
        """A row for each of some windows. `limit` is that of all windows."""
        return cls(capacities, window, np.arange(len(window)), limit[window].astype(np.float64))

    @cached_property
    def chosen(self) -> Chosen:
        return Chosen(self.capacities, self.window)

    @cached_property
    def spread(self) -> Matrix:
        by_row = ones_by_row(
            np.arange(len(self.cell)), self.cell, (len(self.cell), len(self.window))
        )
        return by_row.T.tocsr()

    @property
    def row_start(self) -> Ints:
        return self.window[self.cell]

    def rows(self, row: Ints) -> Self:
        return replace(self, cell=self.cell[row], limit=self.limit[row])

    def breakpoints(self, state: State, ways: Ways, entering: bool = False) -> tuple[Ints, Ints]:
        own = self.capacities
        way, visit, ready_s = self.chosen.visits(state, ways)
        found = []
        for window_of in (own.first_of, own.stop_of)[: 1 + entering]:
            first, stop = (
                self.chosen.before(window_of(visit, ready_s + delay_s[way]))
                for delay_s in (ways.from_s, ways.to_s)
            )
            which, cell = ranges(first, np.maximum(first, stop))
            delay_s = own.leaves_s(visit[which], self.window[cell]) - ready_s[which]
            if window_of == own.stop_of:
                delay_s -= (own.to_s - own.from_s + 1)[visit[which]]
            found.append((way[which], delay_s))
        way, delay_s = map(np.concatenate, zip(*found, strict=True))
        return way, delay_s

    def clear_s(self, state: State, ways: Ways) -> Ints:
        """It is past the end of every limit, and so keeps the windows that are not laid out too."""
        own, delay_s = self.capacities, ways.from_s.copy()
        way, visit, ready_s = _visits(own, state, ways)
        first, stop = own.first_window[own.limit[visit]], own.first_window[own.limit[visit] + 1]
        np.maximum.at(delay_s, way, (own.leaves_s(visit, stop - 1) - ready_s) * (stop > first))
        return delay_s

    def cells(self, state: State, ways: Ways, way: Ints, delay_s: Ints) -> Matrix:
        own = self.capacities
        visitor, visit, ready_s = self.chosen.visits(state, ways)
        # Most visits have no contested window ahead.
        ahead = self.chosen.before(own.first_of(visit, ready_s + ways.from_s[visitor]))
        kept = (
            np.append(self.window, len(own.capacity))[ahead]
            < own.first_window[own.limit[visit] + 1]
        )
        visit, ready_s = visit[kept], ready_s[kept]
        first_visit = offsets(np.bincount(visitor[kept], minlength=len(ways.flight)))
        counts, cells = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int32)]
        for low in range(0, len(way), AT_ONCE):
            some = way[low : low + AT_ONCE]
            pair, use = ranges(first_visit[some], first_visit[some + 1])
            late_s = ready_s[use] + delay_s[low + pair]
            first, stop = (
                self.chosen.before(f(visit[use], late_s)) for f in (own.first_of, own.stop_of)
            )
            counts.append(np.bincount(pair, stop - first, len(some)).astype(np.int64))
            cells.append(ranges(first, stop)[1].astype(np.int32))
        cell, first = np.concatenate(cells), offsets(np.concatenate(counts)).astype(np.int32)
        matrix = csr_array((np.ones(len(cell)), cell, first), shape=(len(way), len(self.window)))
        matrix.sum_duplicates()
        return matrix

    def by_row(self, cells: Matrix) -> Matrix:
        return cells if len(self.cell) == len(self.window) else cells @ self.spread

    def load(self, state: State, flights: Bools) -> Floats:
        return held_loads(self.capacities, state, flights)[self.row_start].astype(np.float64)

    def names(self) -> list[str]:
        rows = self.capacities.describe(self.row_start)
        limit, times = self.capacities.limit_of(self.row_start), rows["window_start"]
        starts = spelt_times(times.to_numpy(dtype="datetime64[s]").astype(np.int64))
        parts = zip(rows["count"], rows["traffic_volume"], limit + 1, starts, strict=True)
        return ["_".join(map(str, own)) for own in parts]


def held_loads(capacities: Capacities, state: State, flights: Bools | None = None) -> Ints:
    """What some flights or all take of each window, with no delay but that which is issued."""
    return capacities.loads(state.shift_s + state.kept_delay_s, state.route, flights)


def window_limits(capacities: Capacities, state: State) -> Ints:
    """What each window holds. To protect the network, that includes what it would hold anyway."""
    if state.network.mode == "balance":
        return capacities.capacity
    return np.maximum(capacities.capacity, held_loads(capacities, state))


def contested(
    capacities: Capacities, state: State, ways: Ways, room: Ints, limit: Ints
) -> OnWindows:
    """The rows for the windows that some ways could fill beyond their room."""
    _, first, stop = runs(capacities, state, ways.possible())
    # By the ends of the runs, so that the work does not grow with the windows that none reaches.
    ends = np.sort(np.concatenate([2 * first + 1, 2 * stop], dtype=np.int32)).astype(np.int64)
    visits, at = np.cumsum(2 * (ends & 1) - 1), ends >> 1
    taken = np.flatnonzero((visits[:-1] > 0) & (at[1:] > at[:-1]))
    stretch, window = ranges(at[taken], at[taken + 1])
    window = window[visits[taken][stretch] > room[window]]
    return OnWindows.of(capacities, window, limit)


def runs(capacities: Capacities, state: State, ways: Ways) -> tuple[Ints, Ints, Ints]:
    """For each visit on some ways: the way, and the windows that it is in at any of its delays."""
    way, visit, ready_s = _visits(capacities, state, ways)
    first = capacities.first_of(visit, ready_s + ways.from_s[way])
    return way, first, capacities.stop_of(visit, ready_s + ways.to_s[way])


def passed(capacities: Capacities, state: State, ways: Ways) -> Ints:
    """The windows of all those runs, one after the other."""
    return ranges(*runs(capacities, state, ways)[1:])[1]


def _visits(capacities: Capacities, state: State, ways: Ways) -> tuple[Ints, Ints, Ints]:
    """As (way, visit, how late its flight is ready)."""
    way, visit = capacities.visits_of(ways.flight, ways.route)
    return way, visit, state.shift_s[ways.flight][way]
