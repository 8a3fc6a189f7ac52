"""From a solution that overfills a few rows to one that fits, by the cheapest single moves."""

import numpy as np

from atfm.arrays import Ints
from atfm.methods.cro.search.program.pricing import Ranking
from atfm.methods.cro.search.program.problem import Problem


def mend(problem: Problem, ranking: Ranking, paths: Ints) -> Ints | None:
    """Move owners out of overfull rows and into free room. None if that gets stuck."""
    paths, problem = paths.copy(), problem.hard
    while True:
        now = problem.columns(paths)
        room = problem.capacity - now.load()
        if not (over := room < -1e-9).any():
            return paths
        moves = problem.columns(ranking.near(np.where(now.matrix @ over > 0, 1e300, -np.inf)))
        change = moves.matrix - now.matrix[moves.owner]
        move = np.repeat(np.arange(len(moves)), np.diff(change.indptr))
        blocked = np.bincount(move, change.data > room[change.indices].clip(0), len(moves)) > 0
        relief = np.bincount(move, (change.data < 0) & over[change.indices], len(moves))
        useful = np.flatnonzero(~blocked & (relief > 0))
        if not len(useful):
            return None
        price = (moves.cost - now.cost[moves.owner])[useful] / relief[useful]
        moved, cheapest = set(), max(0.0, price.min())
        # A dear move waits for the next round, since the cheap ones may make room for a better one.
        for number in useful[np.argsort(price, kind="stable")][: np.sum(price <= 4 * cheapest)]:
            own = slice(change.indptr[number], change.indptr[number + 1])
            row, amount, owner = change.indices[own], change.data[own], moves.owner[number]
            helps = (room[row[amount < 0]] < 0).any()
            if helps and owner not in moved and (amount <= room[row].clip(0)).all():
                room[row] -= amount
                paths[owner] = moves.paths[number]
                moved.add(owner)
