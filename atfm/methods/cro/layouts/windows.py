"""The network's limits as rows. Of their many windows, only the *contested* ones are laid out.

A window is contested if the flights could overfill it with delays that lie within their reach.
Any plan of such delays keeps all the others. Where that still leaves very many, only those are laid
out that some plan has nearly filled, and each new plan is counted against the rest.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from atfm.arrays import Bools, Floats, Ints, offsets, ranges, run_starts
from atfm.domain.capacities import Capacities
from atfm.domain.state import State
from atfm.methods.cro.layouts.families import AT_ONCE, ones_by_row, spelt_times
from atfm.methods.cro.layouts.ways import Ways
from atfm.methods.cro.search.program.columns import Matrix

#: A search takes about as long as filling so many places of a table.
_TABLE_PAYS = 50
#: Up to so many contested windows are all laid out.
_FEW_WINDOWS = 2000
#: A window is nearly full if it has room for no more than so many flights, or one in so many.
_LEAST_SPARE, _NEARLY_FULL = 1, 16


@dataclass(frozen=True, eq=False)
class OnWindows:
    """A family whose cells are windows of the network's limits."""

    capacities: Capacities
    #: Each cell's window, in rising order.
    window: Ints
    #: Each row's cell.
    cell: Ints
    limit: Floats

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
        way, visit, ready_s = _visits(own, state, ways)
        found = []
        for window_of in (own.first_of, own.stop_of)[: 1 + entering]:
            first, stop = (
                self._cell_from(window_of(visit, ready_s + delay_s[way]))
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
        visitor, visit, ready_s = _visits(own, state, ways)
        # Most visits have no contested window ahead.
        ahead = self._cell_from(own.first_of(visit, ready_s + ways.from_s[visitor]))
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
                self._cell_from(f(visit[use], late_s)) for f in (own.first_of, own.stop_of)
            )
            counts.append(np.bincount(pair, stop - first, len(some)).astype(np.int64))
            cells.append(ranges(first, stop)[1].astype(np.int32))
        cell, first = np.concatenate(cells), offsets(np.concatenate(counts)).astype(np.int32)
        matrix = csr_array((np.ones(len(cell)), cell, first), shape=(len(way), len(self.window)))
        matrix.sum_duplicates()
        return matrix

    def by_row(self, cells: Matrix) -> Matrix:
        return cells if len(self.cell) == len(self.window) else cells @ self.spread

    def _cell_from(self, window: Ints) -> Ints:
        """The first cell from each window on. A table is quicker than a search, once it is made."""
        many = len(window) > len(self.capacities.capacity) // _TABLE_PAYS
        return self._cell_table[window] if many else np.searchsorted(self.window, window)

    @cached_property
    def _cell_table(self) -> Ints:
        ends = np.concatenate([[-1], self.window, [len(self.capacities.capacity)]])
        return np.repeat(np.arange(len(ends) - 1), np.diff(ends))

    def load(self, state: State, flights: Bools) -> Floats:
        return held_loads(self.capacities, state, flights)[self.row_start].astype(np.float64)

    def names(self) -> list[str]:
        rows = self.capacities.describe(self.row_start)
        limit, times = self.capacities.limit_of(self.row_start), rows["window_start"]
        starts = spelt_times(times.to_numpy(dtype="datetime64[s]").astype(np.int64))
        parts = zip(rows["count"], rows["traffic_volume"], limit + 1, starts, strict=True)
        return ["_".join(map(str, own)) for own in parts]


class Watch(NamedTuple):
    """The windows that are worth a row."""

    capacities: Capacities
    limit: Ints
    watched: Bools

    def also(self, state: State, delay_s: Ints, route: Ints) -> Self:
        """With those that a plan nearly fills."""
        spare = self.limit - self.capacities.loads(state.shift_s + delay_s, route)
        return self._replace(
            watched=self.watched | (spare <= np.maximum(_LEAST_SPARE, self.limit // _NEARLY_FULL))
        )

    def after(self, state: State, delay_s: Ints, route: Ints) -> Self:
        """With all later windows of a limit that a plan breaks, or it would try them one by one."""
        watched, window = self.watched.copy(), self.overlooked(state, delay_s, route)
        stops = self.capacities.first_window[self.capacities.limit_of(window) + 1]
        first = np.flatnonzero(run_starts(stops))
        watched[ranges(window[first], stops[first])[1]] = True
        return self._replace(watched=watched)

    def along(self, state: State, ways: Ways) -> Self:
        """With those that some ways pass through."""
        watched = self.watched.copy()
        watched[ranges(*runs(self.capacities, state, ways)[1:])[1]] = True
        return self._replace(watched=watched)

    def overlooked(self, state: State, delay_s: Ints, route: Ints) -> Ints:
        """The others that a plan overfills."""
        over = self.capacities.loads(state.shift_s + delay_s, route) > self.limit
        return np.flatnonzero(over & ~self.watched)

    def narrow(self, family: OnWindows) -> tuple[Self, OnWindows]:
        """The contested windows that get a row. They are watched from then on."""
        if len(family.window) > _FEW_WINDOWS:
            kept = self.watched[family.window]
            window, limit = family.window[kept], family.limit[kept]
            return self, OnWindows(self.capacities, window, np.arange(len(window)), limit)
        watched = self.watched.copy()
        watched[family.window] = True
        return self._replace(watched=watched), family


def first_watch(capacities: Capacities, state: State) -> Watch:
    """On the windows that are nearly full with no further delay."""
    limit = window_limits(capacities, state)
    watch = Watch(capacities, limit, np.zeros(len(limit), dtype=np.bool_))
    return watch.also(state, state.kept_delay_s, state.route)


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
    _, first, stop = runs(capacities, state, ways.take(np.flatnonzero(ways.from_s <= ways.to_s)))
    # By the ends of the runs, so that the work does not grow with the windows that none reaches.
    ends = np.sort(np.concatenate([2 * first + 1, 2 * stop], dtype=np.int32)).astype(np.int64)
    visits, at = np.cumsum(2 * (ends & 1) - 1), ends >> 1
    taken = np.flatnonzero((visits[:-1] > 0) & (at[1:] > at[:-1]))
    stretch, window = ranges(at[taken], at[taken + 1])
    window = window[visits[taken][stretch] > room[window]]
    return OnWindows(capacities, window, np.arange(len(window)), limit[window].astype(np.float64))


def runs(capacities: Capacities, state: State, ways: Ways) -> tuple[Ints, Ints, Ints]:
    """For each visit on some ways: the way, and the windows that it is in at any of its delays."""
    way, visit, ready_s = _visits(capacities, state, ways)
    first = capacities.first_of(visit, ready_s + ways.from_s[way])
    return way, first, capacities.stop_of(visit, ready_s + ways.to_s[way])


def meets(capacities: Capacities, state: State, ways: Ways, windows: Ints) -> Bools:
    """Which ways are in any of some windows, which are sorted."""
    way, first, stop = runs(capacities, state, ways)
    ahead = np.append(windows, len(capacities.capacity))[np.searchsorted(windows, first)]
    return np.bincount(way[ahead < stop], minlength=len(ways.flight)) > 0


def _visits(capacities: Capacities, state: State, ways: Ways) -> tuple[Ints, Ints, Ints]:
    """As (way, visit, how late its flight is ready)."""
    way, visit = capacities.visits_of(ways.flight, ways.route)
    return way, visit, state.shift_s[ways.flight][way]
