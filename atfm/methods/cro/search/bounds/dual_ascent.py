"""Nearly optimal prices without an LP, by quasi-Newton steps on a smoothed dual.

Each owner spreads over its columns by a softmax, which makes the Lagrangian bound smooth: its
gradient is each row's overload. The temperature falls stage by stage. Nothing here can make a
result wrong, only slow.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from atfm.arrays import Bools, Floats, Ints, dot
from atfm.methods.cro.search.program.columns import Matrix
from atfm.methods.cro.search.program.problem import Duals, Problem

_COOLING_A_STAGE = 2.0
_MOST_STAGES = 24
#: Columns further than this many temperatures above their owner's best sit a stage out.
_CUTOFF, _WIDENING, _WIDEST_CUTOFF = 6.0, 1.5, 24.0
#: The most that a price moves in one step, in temperatures.
_LONGEST_STEP = 4.0
#: Added to each row's response, so that one with no undecided owner does not leap.
_DAMPING = 0.6
#: What is left of a step that failed, and of the first, whose curvature is not known yet.
_BACKTRACK = 0.3
#: The responses change slowly, and cost as much as a step.
_STEPS_A_RESPONSE = 4
#: The corners of the soft rows' cost are rounded over this many temperatures.
_ROUNDING = 4
#: A stage is taken again if its columns missed this much, in temperatures for each owner.
_MISLED, _MISLED_IF_THIN, _MOST_TRIES = 0.02, 1.0, 3
_MEMORY = 8
#: With unlisted columns, prices start far too low. A stage is taken again if it gains this share.
_STILL_RISING, _MOST_RISES = 0.01, 10


class Schedule(NamedTuple):
    """How to ascend. Temperatures and the margin are costs."""

    hot: float
    cold: float
    steps: int
    #: Columns within this of their owner's best take part at any temperature.
    margin: float
    #: With soft rows, a stage takes about this many columns for each owner.
    thin: int
    #: If set, an owner may leave every row for this plus four times its floor.
    unlisted: float | None = None


def ascend(
    problem: Problem, feasible: Ints, duals: Duals, schedule: Schedule
) -> Iterator[tuple[Duals, float]]:
    """Each stage's prices and temperature. A feasible solution keeps the prices finite."""
    hot, cold, steps, margin, thin, unlisted = schedule
    floor = None if unlisted is None or problem.floor is None else 4 * problem.floor + unlisted
    stages = int(np.clip(1 + round(np.log(hot / cold) / np.log(_COOLING_A_STAGE)), 1, _MOST_STAGES))
    curvature = _Curvature(len(duals.prices))
    cutoff = _CUTOFF
    for temperature in np.geomspace(cold, hot, stages)[::-1]:
        for tries in range(1, _MOST_RISES + 1):
            least, before = duals.ranking.least, duals.bound + duals.lost
            slack = np.full(len(least), cutoff * temperature + margin)
            paths = duals.ranking.near(slack)
            stride = 1 + len(paths) // (thin * len(least)) if problem.soft else 1
            paths = _thinned(paths, duals, stride)
            left_out = (
                np.where(feasible >= 0, duals.ranking.value[feasible], 0).sum(axis=1)
                > least + slack
            )
            paths = np.concatenate([paths, feasible[left_out]])
            smoothed = _SmoothedDual(problem, paths, least, temperature, floor)
            prices, rows = _idle_prices(problem), smoothed.rows
            prices[rows] = _climb(smoothed, duals.prices[rows], curvature, steps)
            duals = problem.price(prices)
            yield duals, temperature
            # Along a deep queue prices move so far that a column that sat out becomes the best.
            misled = smoothed.overestimate(duals) >= (_MISLED_IF_THIN if problem.soft else _MISLED)
            if misled:
                cutoff = min(_WIDENING * cutoff, _WIDEST_CUTOFF)
            rising = floor is not None and (1 - _STILL_RISING) * duals.bound > before
            if not (rising or (misled and tries < _MOST_TRIES)):
                break


def _idle_prices(problem: Problem) -> Floats:
    """The best price of a row that no owner takes: none, unless it is over its limit even so."""
    over: Floats = np.ceil(-problem.sides).clip(0)
    return over * (problem.soft.slope if problem.soft else 0.0)


def _thinned(paths: Ints, duals: Duals, stride: int) -> Ints:
    """Soft rows come with many candidates that differ little, and heat cannot tell those apart."""
    if stride == 1:
        return paths
    kept: Bools = (paths[:, 0] % stride == 0) | (duals.ranking.reduced_cost[paths[:, 0]] == 0)
    return paths[kept]


class _SmoothedDual:
    """Only the rows that some column of the pool takes are in it."""

    def __init__(
        self, problem: Problem, paths: Ints, least: Floats, temperature: float, floor: Floats | None
    ) -> None:
        self.temperature, hard = temperature, len(problem.capacity)
        pool = problem.hard.columns(paths)
        self.rows, self._matrix = _used(pool.matrix)
        self._hard, self._owner, self._soft = len(self.rows), pool.owner, problem.soft
        if soft := problem.soft:
            # By cell, which takes a fraction of the time of the soft rows themselves.
            cells, by_cell = _used(soft.cells[paths[:, 0]])
            rows, self._spread = _used(soft.spread[cells])
            self.rows, self._gather = np.append(self.rows, hard + rows), self._spread.T
            self._matrix = hstack([self._matrix, by_cell], format="csr")
        if floor is not None:
            least = np.minimum(least, floor)
        self._unlisted = 0.0 if floor is None else np.exp((least - floor) / temperature)
        self._capacity, self._give = problem.sides[self.rows], np.zeros(len(self.rows))
        self._transposed = self._matrix.T
        self._gain, self._owners = (least[pool.owner] - pool.cost) / temperature, len(least)
        self._least, self._share, self._total = least, np.zeros(0), np.ones(0)

    def _load(self, share: Floats) -> Floats:
        load: Any = self._transposed @ share
        if self._soft:
            load = np.concatenate([load[: self._hard], self._gather @ load[self._hard :]])
        return np.asarray(load)

    def at(self, prices: Floats) -> tuple[float, Floats]:
        """The value in temperatures, less a constant, and each row's overload."""
        by_use = scaled = prices / self.temperature
        if self._soft:
            by_use = np.concatenate([scaled[: self._hard], self._spread @ scaled[self._hard :]])
        share = self._gain - self._matrix @ by_use
        np.exp(np.clip(share, -300, 300, out=share), out=share)
        total: Any = np.bincount(self._owner, share, self._owners) + self._unlisted
        share /= total.take(self._owner)
        self._share, self._total = share, total
        value = -float(np.log(total).sum()) - dot(scaled, self._capacity)
        overload = self._load(share) - self._capacity
        if self._soft:
            width = _ROUNDING * self.temperature
            income, sold, give = self._soft.smoothed(prices[self._hard :], width)
            value -= income / self.temperature
            overload[self._hard :] -= sold
            self._give[self._hard :] = give * self.temperature
        return value, overload

    def overestimate(self, duals: Duals) -> float:
        """How far the owners' values at the last prices lie above those over all columns."""
        missed = (self._least - duals.ranking.least) / self.temperature - np.log(self._total)
        return float(np.maximum(0, missed).mean())

    def response(self) -> Floats:
        """The Hessian's diagonal at the last prices: a row reacts through undecided owners only."""
        return self._load(self._share * (1 - self._share)) + self._give + _DAMPING


def _used(matrix: Matrix) -> tuple[Ints, Matrix]:
    """The columns that have an entry, and the matrix of those alone."""
    used = np.bincount(matrix.indices, minlength=matrix.shape[1]) > 0
    number = (np.cumsum(used) - 1).astype(matrix.indices.dtype)
    content = matrix.data, number[matrix.indices], matrix.indptr
    return np.flatnonzero(used), csr_array(content, shape=(matrix.shape[0], int(used.sum())))


class _Curvature:
    """The last steps, in temperatures, and what each did to the overloads (L-BFGS).

    Rows that share flights move together, which the Hessian's diagonal alone does not know.
    """

    def __init__(self, rows: int) -> None:
        self._pairs, self._count = np.zeros((2, _MEMORY, rows)), 0

    def add(self, rows: Ints, step: Floats, change: Floats) -> None:
        pair = self._pairs[:, self._count % _MEMORY]
        pair[:], self._count = 0, self._count + 1
        pair[0, rows], pair[1, rows] = step, change

    def direction(self, rows: Ints, overload: Floats, response: Floats) -> Floats:
        """For some rows, while the others stay."""
        steps, changes = self._pairs.take(rows, axis=2)
        bends = np.einsum("ij,ij->i", steps, changes).tolist()
        oldest_first = (k % _MEMORY for k in range(self._count, self._count + _MEMORY))
        pairs = [(steps[k], changes[k], bends[k]) for k in oldest_first if bends[k] > 1e-9]
        direction, factors = overload.copy(), []
        for step, change, bend in reversed(pairs):
            factors.append(dot(step, direction) / bend)
            direction -= factors[-1] * change
        length = pairs[-1][2] / dot(pairs[-1][1], pairs[-1][1] / response) if pairs else _BACKTRACK
        direction *= length / response
        for (step, change, bend), factor in zip(pairs, reversed(factors), strict=True):
            direction += (factor - dot(change, direction) / bend) * step
        return direction


def _climb(dual: _SmoothedDual, prices: Floats, curvature: _Curvature, steps: int) -> Floats:
    """The prices of the dual's own rows after some steps."""
    value, overload = dual.at(prices)
    taken, direction = 0, None
    for _ in range(steps):
        if direction is None:
            if taken % _STEPS_A_RESPONSE == 0:
                response = dual.response()
            free, direction = np.flatnonzero((prices > 0) | (overload > 0)), np.zeros(len(prices))
            direction[free] = curvature.direction(dual.rows[free], overload[free], response[free])
            direction *= _LONGEST_STEP / max(_LONGEST_STEP, np.abs(direction).max(initial=0))
        tried = np.maximum(0, prices + dual.temperature * direction)
        new_value, new_overload = dual.at(tried)
        if new_value < value:
            direction *= _BACKTRACK
            continue
        curvature.add(dual.rows, (tried - prices) / dual.temperature, overload - new_overload)
        prices, value, overload = tried, new_value, new_overload
        taken, direction = taken + 1, None
    return prices
