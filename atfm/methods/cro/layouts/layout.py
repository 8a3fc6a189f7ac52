"""A state laid out for the optimiser: candidates, their rows and their costs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from atfm.arrays import Bools, Floats, Ints
from atfm.domain.grid import Grid, off_axis, on_axis
from atfm.methods.cro.layouts.candidates import Candidates
from atfm.methods.cro.layouts.families import Family, OnRegulations
from atfm.methods.cro.layouts.watch import Watch
from atfm.methods.cro.layouts.ways import NO_END_S, Ways
from atfm.methods.cro.search.heuristics.first_fit import first_fit
from atfm.methods.cro.search.program.columns import Matrix
from atfm.methods.cro.search.program.pricing import Pricer
from atfm.methods.cro.search.program.problem import Duals, Problem
from atfm.methods.cro.search.program.soft_rows import SoftRows


class Plan(NamedTuple):
    """A solution in terms of flights."""

    delay_s: Ints
    route: Ints
    #: The reactionary part of the delay, under whole rotations.
    carried_s: Ints | None = None
    #: Each entry's slot, where the rows are slots.
    slot: Ints | None = None


class Listed(NamedTuple):
    """A revision's candidates. A flight's hold for as long as its standing is the same."""

    candidates: Candidates
    #: A column for each flight, with all that its options follow from.
    standing: Ints
    grid: Grid
    families: list[Family]
    #: For every flight of the day, the delay up to which it is listed in full.
    reach_s: Ints
    #: The flights whose reach has changed since.
    stale: Bools
    #: Where the network's limits hold. Without it, every contested window has a row.
    watch: Watch | None = None

    def carried(self, prices: Floats, before: "Listed") -> Floats:
        """Earlier prices on these rows. Rows that are new have none yet."""
        if before.families == self.families:
            return prices
        number, parts = self.grid.regulation_id.get_indexer(before.grid.regulation_id), []
        for old, new in zip(before.families, self.families, strict=True):
            own, prices = np.split(prices, [len(row := old.row_start)])
            if isinstance(old, OnRegulations):
                regulation, time_s = off_axis(row)
                row = on_axis(np.append(number, -1)[regulation], time_s)
            known = dict(zip(row.tolist(), own.tolist(), strict=True))
            parts += [known.get(start, 0.0) for start in new.row_start.tolist()]
        return np.array(parts)


@dataclass(frozen=True, eq=False)
class Layout:
    """Flights one by one, whole rotations and slot swaps differ only in how this is filled in."""

    candidates: Candidates
    pricer: Pricer
    #: The capacity rule, then the network's limits if they hold, then crowding.
    families: list[Family]
    #: What the fixed flights leave of each hard row; below 0 where they overfill it.
    room: Floats
    matrix: Matrix
    #: Each candidate's cost in each of the ranked objectives.
    levels: list[Floats]
    #: The level that cost, bound and gap report, and what the flights left out add to it.
    reported: int
    constant: float
    #: The flights that stay as they are, and so have taken their capacity already.
    fixed: Bools
    #: For each owner, the candidate that it may keep whatever happens, or -1. Holders come first.
    held: Ints
    decode: Callable[[Ints], Plan]
    #: The legs that the candidates fly, each at its one delay, with its candidate as its place.
    legs: Callable[[], Ways]
    listed: Listed | None = None
    #: Crowding, which belongs to the last level.
    soft: SoftRows | None = None
    #: For each level, the least that each owner would pay for a delay that is not listed.
    floors: list[Floats] | None = None
    #: Where all lists are cut short, the candidates that lie beyond them so that one always fits.
    far: Bools | None = None
    #: Has the last word on a solution, however the search ended. It never makes one dearer.
    settle: Callable[[Ints], Ints] = lambda paths: paths

    @property
    def hard_families(self) -> list[Family]:
        """Those whose rows may not be exceeded."""
        return self.families[:-1] if self.soft else self.families

    def nearest(self, delay_s: Ints, route: Ints | None) -> Ints:
        """The columns that come nearest to a plan."""
        own = self.candidates
        moved_s = np.abs(own.delay_s - delay_s[own.flight])
        if route is not None:
            moved_s += NO_END_S * (own.route != route[own.flight])
        return self.pricer.rank(moved_s.astype(np.float64)).best()

    def first_fit(self) -> Ints:
        """Greedy's solution."""
        return first_fit(self.matrix, np.maximum(0, self.room), self.candidates.first, self.held)

    def problem(self) -> Problem:
        """That of the first level, without the candidates that alone would overfill a row."""
        capacity = np.maximum(0, self.room)
        cost = self.levels[0].copy()
        cost[self._shut_out[0]] = np.inf
        return Problem(
            self.pricer, cost, self.matrix, capacity, floor=self.floors[0] if self.floors else None
        )

    @cached_property
    def _shut_out(self) -> tuple[Ints, Ints]:
        """Pairs of a candidate and a row that it would overfill."""
        matrix, room, own = self.matrix, self.room, np.zeros(0)
        if holders := np.count_nonzero(self.held >= 0):
            first = self.candidates.first
            room, own = _left_by_holders(matrix[: first[holders]], self.candidates.place, room)
        # Counts of entries are exact in half the bytes.
        most = room.astype(np.float32)[matrix.indices]
        most[: len(own)] += own
        use = np.flatnonzero(matrix.data > most)
        candidate = np.searchsorted(matrix.indptr, use, "right") - 1
        return candidate, matrix.indices[use].astype(np.int64)

    def cell_prices(self, cost: Floats, duals: Duals) -> list[Floats]:
        """For each family of hard rows, what one more flight in each of its cells would save."""
        prices = duals.prices[: len(self.room)].copy()
        candidate, row = self._shut_out
        if len(candidate) and not self.reported:
            # The LP never sees a row without room. Its first slot would go to the best bidder.
            value = cost + self.matrix @ prices
            if self.soft:
                value += self.soft.value(duals.prices[len(self.room) :])
            ranking = self.pricer.rank(value)
            owner = self.pricer.owner[candidate]
            bid = (
                duals.ranking.least[owner] - ranking.least[owner] - ranking.reduced_cost[candidate]
            )
            bids = (np.bincount(candidate)[candidate] == 1) & (self.room[row] == 0)
            np.maximum.at(prices, row[bids], bid[bids])
        hard = self.hard_families
        parts = np.split(prices, np.cumsum([len(family.limit) for family in hard[:-1]], dtype=int))
        return [np.asarray(family.spread @ own) for family, own in zip(hard, parts, strict=True)]


def _left_by_holders(matrix: Matrix, owner: Ints, room: Floats) -> tuple[Floats, Floats]:
    """The room beside what holders take whichever way they go, and each use's own part of that.

    In a full queue most of them cannot move at all. Prices would have to soar to show as much.
    """
    uses, rows = matrix.tocoo(), len(room)
    pairs, pair = np.unique(owner[uses.row] * rows + uses.col, return_inverse=True)
    (holder, row), possible = np.divmod(pairs, rows), np.ones(matrix.shape[0], dtype=np.bool_)
    while True:
        options = np.bincount(owner[: len(possible)], possible)
        always = np.bincount(pair, possible[uses.row], len(pairs)) == options[holder]
        left = room - np.bincount(row, always, rows)
        blocked = uses.row[uses.data - always[pair] > left[uses.col]]
        if not possible[blocked].any():
            return left, always[pair].astype(np.float64)
        possible[blocked] = False
