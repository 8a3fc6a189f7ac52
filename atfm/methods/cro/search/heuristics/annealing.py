"""Simulated annealing at the dual prices: good solutions where the LP is far from integral.

The owners draw among their columns of low reduced cost, and may overload rows. The temperature
falls while the rows stiffen, until all fits. The same work and seed give the same solution.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from atfm.arrays import Bools, Floats, Ints, offsets, run_starts
from atfm.methods.cro.search.heuristics.mending import mend
from atfm.methods.cro.search.heuristics.rounding import fill
from atfm.methods.cro.search.incumbent import Tracker
from atfm.methods.cro.search.program.columns import Columns, scramble
from atfm.methods.cro.search.program.problem import Duals, Problem


class Recipe(NamedTuple):
    """Costs are in units of what an interval of delay costs."""

    hot: float
    cold: float
    #: What a second overload of a row costs more than the first, at the start and at the end.
    soft: float
    stiff: float
    #: Columns of more reduced cost are not drawn.
    cutoff: float
    least_stages: int
    #: The repairs that run even if a solution has been found.
    least_repairs: int
    #: After so many without one, rounding takes over.
    most_repairs: int
    #: Whether columns are long and differ little, as with windows that overlap. What an owner
    #: takes in any case is then left out, and the last overloads are mended one by one.
    long_columns: bool = False


#: Keeps a stage short enough for a time limit and Ctrl-C.
_MOST_WORK_A_STAGE = 1e8
#: Stages after the cooling, each stiffer and with more columns.
_REPAIR_SHARE, _STIFFENING, _WIDENING = 0.1, 3, 2
#: A repair spends most of its work at the rows that are still flawed.
_FOCUS, _REPAIR_FOCUS = 1.0, 3.0


class _Stage(NamedTuple):
    """Temperature and stiffness run from the first value to the second."""

    hot: float
    cold: float
    soft: float
    stiff: float
    work: float
    #: The work that goes to flawed rows, for each unit that goes to a full pass.
    focus: float
    seed: int


class _Pool(NamedTuple):
    """The columns on offer, owner by owner. One that takes two slots of a row names it twice."""

    first: Ints
    owner: Any
    cost: Floats
    start: Any
    row: Any
    #: By row, the columns that use it.
    first_user: Ints
    user: Any
    #: The same for soft rows, with what each column takes of them.
    soft_start: Any
    soft_row: Any
    soft_amount: Floats
    slope: float


class _Chain(NamedTuple):
    """What the moves change."""

    choice: Ints
    best: Ints
    due: Bools
    odds: Floats
    over: Floats
    price: Floats
    charge: Floats
    soft_over: Floats


def anneal(
    tracker: Tracker, duals: Duals, recipe: Recipe, unit: float, work: float, seed: int
) -> list[Ints]:
    """Offer the solutions of one cooling, and return its best, if it has one.

    A unit of work is about one look at a row.
    """
    from atfm.methods.cro.search.heuristics.annealing_moves import sweep

    problem = tracker.problem
    paths = duals.ranking.best()
    found: list[Ints] = []
    for number, (stage, cutoff, needed) in enumerate(_schedule(recipe, unit, work)):
        if tracker.done or (found and not needed):
            break
        tracker.remaining_s()
        near = duals.ranking.near(np.full(len(paths), cutoff))
        columns = problem.columns(_by_owner(problem, paths, near))
        pool, chain = _set_up(tracker, columns, duals.prices, recipe.long_columns)
        mixed = int(scramble(np.array([seed << 20 | number]))[0])
        if np.isfinite(sweep(pool, chain, stage._replace(seed=abs(mixed) | 1))):
            found.append(tracker.controls.polish(columns.paths[chain.best]))
            tracker.offer(found[-1])
        paths = columns.paths[chain.choice]
        duals = problem.price(np.append(chain.price, duals.prices[len(chain.price) :]))
        tracker.note(duals, len(columns))
        # Two pools at once would be the peak of a run's memory.
        del pool, columns
    if (
        recipe.long_columns
        and not found
        and (mended := mend(problem, duals.ranking, paths)) is not None
    ):
        found.append(tracker.controls.polish(mended))
        tracker.offer(found[-1])
    if not found:
        fill(tracker, duals.prices, paths)
    return sorted(found, key=problem.total)[:1]


def _schedule(recipe: Recipe, unit: float, work: float) -> Iterator[tuple[_Stage, float, bool]]:
    """Each stage, its cutoff on reduced cost, and whether it runs even if a solution is found."""
    stages = max(recipe.least_stages, int(work / _MOST_WORK_A_STAGE))
    heat = np.geomspace(recipe.hot * unit, recipe.cold * unit, stages + 1).tolist()
    firm = np.geomspace(recipe.soft * unit, recipe.stiff * unit, stages + 1).tolist()
    each = work * (1 - 2 * _REPAIR_SHARE) / stages
    for k in range(stages):
        yield (
            _Stage(heat[k], heat[k + 1], firm[k], firm[k + 1], each, _FOCUS, 0),
            recipe.cutoff * unit,
            True,
        )
    each = min(work * _REPAIR_SHARE, 2 * _MOST_WORK_A_STAGE)
    for k in range(recipe.most_repairs):
        soft, stiff = (firm[-1] * _STIFFENING**n for n in (k, k + 1))
        stage = _Stage(heat[-1], heat[-1], soft, stiff, each, _REPAIR_FOCUS, 0)
        yield stage, recipe.cutoff * unit * _WIDENING ** (k + 1), k < recipe.least_repairs


def _by_owner(problem: Problem, current: Ints, others: Ints) -> Ints:
    """The paths of both, with each owner's current one first."""
    owner = problem.pricer.owner
    paths = np.concatenate([current, others[(others != current[owner[others[:, 0]]]).any(axis=1)]])
    return paths[np.argsort(owner[paths[:, 0]], kind="stable")]


def _set_up(
    tracker: Tracker, columns: Columns, prices: Floats, long_columns: bool
) -> tuple[_Pool, _Chain]:
    """A row that holds an earlier objective counts no slots, so it only charges its price."""
    problem, matrix, cost = tracker.problem, columns.matrix, columns.cost
    hard = len(problem.capacity)
    rows, soft = hard - problem.budgets, matrix[:, hard:]
    if problem.budgets:
        cost = cost + matrix[:, rows:hard] @ prices[rows:hard]
    if rows < len(prices):
        matrix = matrix[:, :rows]
    first = offsets(np.bincount(columns.owner))
    over = columns.take(first[:-1]).load() - problem.sides
    by_row = matrix.tocsc()
    if long_columns:
        matrix = _without_common(by_row, columns.owner, np.diff(first)).tocsr()
    amount = matrix.data.astype(np.int64)
    # Unsigned indices spare the compiled loop a test for negative ones.
    pool = _Pool(
        first=first,
        owner=columns.owner.astype(np.uint32),
        cost=cost,
        start=offsets(amount)[matrix.indptr].astype(np.uint32),
        row=np.repeat(matrix.indices, amount).astype(np.uint32),
        first_user=by_row.indptr.astype(np.int64),
        user=by_row.indices.astype(np.uint32),
        soft_start=soft.indptr.astype(np.uint32),
        soft_row=soft.indices.astype(np.uint32),
        soft_amount=soft.data,
        slope=problem.soft.slope if problem.soft else 0.0,
    )
    chain = _Chain(
        choice=first[:-1].copy(),
        best=first[:-1].copy(),
        due=np.zeros(len(first) - 1, dtype=np.bool_),
        odds=np.zeros(np.diff(first).max()),
        over=over[:rows],
        price=prices[:rows].copy(),
        charge=np.zeros(rows),
        soft_over=over[hard:],
    )
    return pool, chain


def _without_common(by_row: Any, owner: Ints, count: Ints) -> Any:
    """Take off, in place, what all of an owner's columns take."""
    user = owner[by_row.indices]
    starts = run_starts(user)
    starts[by_row.indptr[:-1][np.diff(by_row.indptr) > 0]] = True
    first = np.flatnonzero(starts)
    length = np.diff(np.append(first, len(user)))
    common = np.minimum.reduceat(by_row.data, first) * (length == count[user[first]])
    by_row.data -= np.repeat(common, length)
    by_row.eliminate_zeros()
    return by_row
