"""Rows come in families. A family knows at which delays a flight's load changes, what a flight
takes at any delay, what its rows hold, and their names.

A flight takes *cells*, and each cell spreads over rows. For the capacity rule a cell is an overlap
interval. For crowding it is a stretch in which an entry adds the same to every expected load.
The network's limits have a family of their own, in `windows`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol, Self

import numpy as np
from scipy.sparse import csr_array

from atfm.arrays import Bools, Floats, Ints, distinct, offsets, ranges
from atfm.domain.deviations import crowded_windows, within
from atfm.domain.grid import Grid, off_axis
from atfm.domain.state import State
from atfm.methods.cro.layouts.ways import NO_END_S, Ways, pack
from atfm.methods.cro.search.program.columns import Matrix
from atfm.methods.model.capacity import Rows

_FAR = 1 << 62
#: Candidates get their cells so many at a time. Larger arrays are slow to page in.
AT_ONCE = 20_000


class Family(Protocol):
    """All that a layout asks of some rows."""

    @property
    def spread(self) -> Matrix:
        """Cells by rows."""

    @property
    def limit(self) -> Floats:
        """What each row holds: its capacity, or the load from which it costs."""

    @property
    def row_start(self) -> Ints:
        """What tells each row from others: where it starts on the axis, or its window."""

    def rows(self, row: Ints) -> Self:
        """With some of the rows, which may repeat."""

    def breakpoints(self, state: State, ways: Ways, entering: bool = False) -> tuple[Ints, Ints]:
        """Each delay after the first of a way at which its load may fall, as (way, delay).

        With `entering`, also those at which it may rise.
        """

    def clear_s(self, state: State, ways: Ways) -> Ints:
        """For each way, a delay from its first on that loads nothing. Its last does not count."""

    def cells(self, state: State, ways: Ways, way: Ints, delay_s: Ints) -> Matrix:
        """Sorted pairs of a way and a delay, by the cells that they take."""

    def by_row(self, cells: Matrix) -> Matrix:
        """From the cells that candidates take to the rows."""

    def load(self, state: State, flights: Bools) -> Floats:
        """What some flights take of each row, with no delay but that which is issued."""

    def names(self) -> list[str]:
        """Each row's name in an export."""


@dataclass(frozen=True, eq=False)
class OnRegulations:
    """A family whose cells are stretches of the regulations' axis."""

    spread: Matrix
    limit: Floats
    #: The cell of each point, or -1.
    cell_at: Callable[[Ints], Ints]
    #: The points at which an entry that moves later may load less.
    edges: Ints
    #: The stretches outside which an entry loads nothing.
    start: Ints
    end: Ints
    row_start: Ints
    names: Callable[[], list[str]]

    def rows(self, row: Ints) -> Self:
        def names() -> list[str]:
            return list(np.array(self.names())[row])

        spread, limit, row_start = self.spread[:, row], self.limit[row], self.row_start[row]
        return replace(self, spread=spread, limit=limit, row_start=row_start, names=names)

    def breakpoints(self, state: State, ways: Ways, entering: bool = False) -> tuple[Ints, Ints]:
        way, eto = ways.entries(state)
        edges = distinct(np.append(self.edges, self.start)) if entering else self.edges
        first = np.searchsorted(edges, eto + ways.from_s[way], "right")
        stop = np.searchsorted(edges, eto + ways.to_s[way], "right")
        which, edge = ranges(first, np.maximum(first, stop))
        return way[which], edges[edge] - eto[which]

    def clear_s(self, state: State, ways: Ways) -> Ints:
        (way, eto), delay_s = ways.entries(state), ways.from_s.copy()
        while len(way):
            point = eto + delay_s[way]
            started = np.searchsorted(self.start, point, "right")
            inside = np.flatnonzero(started > np.searchsorted(self.end, point, "right"))
            np.maximum.at(delay_s, way[inside], self.end[started[inside] - 1] - eto[inside])
            moved = np.bincount(way[inside], minlength=len(delay_s))[way] > 0
            way, eto = way[moved], eto[moved]
        return delay_s

    def cells(self, state: State, ways: Ways, way: Ints, delay_s: Ints) -> Matrix:
        (own, eto), keys = ways.entries(state), pack(way, delay_s)
        # An entry matters only at the delays from the next stretch's start to the last one's end.
        start = np.append(self.start, _FAR)[np.searchsorted(self.end, eto, "right")]
        end = np.append(self.end, -_FAR)[np.searchsorted(self.start, eto + NO_END_S) - 1]
        first, stop = (
            np.searchsorted(keys, pack(own, (x - eto).clip(0, NO_END_S))) for x in (start, end)
        )
        counts, cells = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int32)]
        for low in range(0, len(way), AT_ONCE):
            high = min(low + AT_ONCE, len(way))
            own = np.flatnonzero(np.minimum(stop, high) > np.maximum(first, low))
            entry, pair = ranges(np.maximum(first[own], low), np.minimum(stop[own], high))
            cell = self.cell_at(eto[own][entry] + delay_s[pair])
            used = cell >= 0
            count, cell = _by_row(pair[used] - low, cell[used], high - low)
            counts.append(count)
            cells.append(cell)
        return _ones(np.concatenate(counts), np.concatenate(cells), self.spread.shape[0])

    def by_row(self, cells: Matrix) -> Matrix:
        return cells @ self.spread

    def load(self, state: State, flights: Bools) -> Floats:
        point = state.entry_points(state.kept_delay_s)
        return self.load_of(point[flights[state.network.entry_flight]])

    def load_of(self, point: Ints) -> Floats:
        """What entries at some points take of each row."""
        taken = np.bincount(self.cell_at(point) + 1, minlength=self.spread.shape[0] + 1)[1:]
        return np.asarray(taken @ self.spread)


def ones_by_row(row: Ints, column: Ints, shape: tuple[int, int]) -> Matrix:
    """A matrix with a 1 for each pair. The rows are sorted."""
    return _ones(np.bincount(row, minlength=shape[0]), column, shape[1])


def _ones(count: Ints, column: Any, columns: int) -> Matrix:
    column, first = column.astype(np.int32, copy=False), offsets(count).astype(np.int32)
    return csr_array((np.ones(len(column)), column, first), shape=(len(count), columns))


def _by_row(row: Ints, column: Ints, rows: int) -> tuple[Any, Any]:
    """How many pairs each row has, and their columns in that order. SciPy sorts in linear time."""
    each = np.arange(len(row) + 1, dtype=np.int32)
    content = column.astype(np.int32), row.astype(np.int32), each
    by_row = csr_array(content, shape=(len(row), rows)).tocsc()
    return np.diff(by_row.indptr), by_row.data


def capacity_rows(grid: Grid, rows: Rows) -> OnRegulations:
    """Those of a capacity rule. Entering a period only adds load, so only exits are edges."""

    start = np.append(grid.interval, 0)

    def names() -> list[str]:
        ends = _times(start[rows.stop - 1] + grid.interval_s)
        return [
            f"capacity_{a}_{b[5:]}"
            for a, b in zip(_places(grid, start[rows.first]), ends, strict=True)
        ]

    content = rows.members(len(grid.interval)), rows.capacity.astype(np.float64), grid.interval_at
    return OnRegulations(
        *content, grid.exits, grid.period_start, grid.period_end, start[rows.first], names
    )


def crowding_rows(grid: Grid, tolerance_s: tuple[int, int]) -> OnRegulations:
    """One for each window, loaded by the chance that an entry needs a slot in it.

    The axis is cut wherever some deviation takes an entry over an edge: mostly into minutes.
    """
    (windows, limit), deviations = crowded_windows(grid), within(tolerance_s)
    marks = np.concatenate([windows.start, windows.start + windows.length_s])
    marks = distinct(np.concatenate([marks[grid.period_at(marks) >= 0], grid.edges]))
    start = distinct(np.append((marks[:, None] - deviations.late_s).ravel(), -1))

    # Between two marks, an entry needs a slot in the same windows.
    marks = np.append(-1, marks)
    inside = np.flatnonzero(grid.period_at(marks) >= 0)
    first = np.searchsorted(windows.start, marks[inside] - windows.length_s, "right")
    which, window = ranges(first, np.searchsorted(windows.start, marks[inside], "right"))
    in_windows = ones_by_row(inside[which], window, (len(marks), len(limit)))
    flown = np.searchsorted(marks, deviations.late_s[:, None] + start, "right").T.clip(1) - 1
    each = np.arange(len(start) + 1, dtype=np.int32) * len(deviations.chance)
    content = np.tile(deviations.chance, len(start)), flown.ravel().astype(np.int32), each
    spread = csr_array(content, shape=(len(start), len(marks))) @ in_windows
    number = np.where(np.diff(spread.indptr) > 0, np.arange(len(start)), -1)
    return OnRegulations(
        spread,
        limit,
        cell_at=lambda point: number[np.searchsorted(start, point, "right") - 1],
        edges=start,
        start=grid.period_start - deviations.late_s[-1],
        end=grid.period_end - deviations.late_s[0],
        row_start=windows.start,
        names=lambda: _places(grid, windows.start),
    )


def _places(grid: Grid, point: Ints) -> list[str]:
    ids = np.append(grid.regulation_id.to_numpy(), "")
    regulation = np.minimum(off_axis(point)[0], len(grid.regulation_id))
    return [f"{name}_{time}" for name, time in zip(ids[regulation], _times(point), strict=True)]


def _times(point: Ints) -> list[str]:
    return spelt_times(off_axis(point)[1].clip(0))


def spelt_times(time_s: Ints) -> list[str]:
    """As the names of rows have them."""
    texts = np.datetime_as_string(time_s.astype("datetime64[s]")).tolist()
    return [text[5:].replace("-", "").replace(":", "") for text in texts]
