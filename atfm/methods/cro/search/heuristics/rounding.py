"""From prices and wishes to a solution that fits."""

import numpy as np

from atfm.arrays import Bools, Floats, Ints
from atfm.methods.cro.search.incumbent import Tracker
from atfm.methods.cro.search.program.columns import Columns
from atfm.methods.cro.search.program.problem import Problem


def fill(tracker: Tracker, prices: Floats, wishes: Ints, prefer: bool = False) -> None:
    """Offer a solution: grant the wishes that fit, and give the others the best that still does."""
    problem, value = tracker.problem.hard, tracker.problem.value(prices)
    if problem.budgets:
        # Granting by turn would spend a budget on the first owners and leave none for the last.
        return
    paths, waiting = wishes.copy(), np.ones(len(wishes), dtype=np.bool_)
    if (held := tracker.controls.held) is not None:
        waiting = held < 0
        paths[~waiting] = _fall_back(problem, paths[~waiting], held[~waiting, None])
    if (fitting := fit_beside(problem, value, paths, waiting)) is not None:
        tracker.offer(fitting, prefer, insist=False)


def fit_beside(problem: Problem, value: Floats, wishes: Ints, moving: Bools) -> Ints | None:
    """While the other owners keep their wishes, each of some gets its own or the best that fits."""
    paths, value, waiting = wishes.copy(), value.copy(), np.flatnonzero(moving)
    room = problem.room() - problem.columns(paths[~moving]).load()
    asked = problem.columns(paths[waiting])
    while True:
        granted = fit_in_turn(asked, room) & np.isfinite(asked.cost)
        if len(waiting) and not granted.any():
            # The first in line wants more of a row than there is, by two entries into it.
            too_much = asked.take(np.array([0])).load() > room
            value[(problem.matrix @ too_much > 0) & (problem.pricer.owner == waiting[0])] = np.inf
        room -= asked.take(np.flatnonzero(granted)).load()
        waiting = waiting[~granted]
        if not len(waiting):
            return paths
        ranking = problem.pricer.rank(np.where(problem.matrix @ (room <= 0), np.inf, value))
        if not np.isfinite(ranking.least[waiting]).all():
            return None
        paths[waiting] = ranking.best()[waiting]
        asked = problem.columns(paths[waiting])


def _fall_back(problem: Problem, wishes: Ints, held: Ints) -> Ints:
    """Owners that hold a column may have no other that fits. All the held ones fit together."""
    room = problem.room()
    while True:
        asked = problem.columns(wishes)
        back = (np.asarray(asked.matrix @ (asked.load() > room)) > 0) | ~np.isfinite(asked.cost)
        if not (back := back & (wishes != held).any(axis=1)).any():
            return wishes
        wishes = np.where(back[:, None], held, wishes)


def fit_in_turn(columns: Columns, room: Floats) -> Bools:
    """Which columns fit even if all before them are taken."""
    by_row = columns.matrix.tocsc()
    row = np.repeat(np.arange(len(room)), np.diff(by_row.indptr))
    total = np.append(0, np.cumsum(by_row.data))
    over = total[1:] - total[by_row.indptr[row]] > room[row] + 1e-7
    return ~np.bincount(by_row.indices[over], minlength=len(columns)).astype(np.bool_)
