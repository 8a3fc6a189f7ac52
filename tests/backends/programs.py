"""Programs for the contract suite, and answers to them that come from no LP solver."""

from itertools import product

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, hstack, vstack

from atfm.lp import Program, Status

INF = np.inf


def program(cost, rows, limits, upper=INF, equations=()):
    """A program from dense rows. `equations` lists the rows that are equations."""
    cost, limits = np.array(cost, dtype=float), np.array(limits, dtype=float)
    lower = np.full(len(limits), -INF)
    lower[list(equations)] = limits[list(equations)]
    matrix = csc_array(np.array(rows, dtype=float).reshape(len(limits), len(cost)))
    return Program(cost, np.zeros(len(cost)) + upper, matrix, lower, limits)


def whole(p):
    return np.ones(len(p.cost), dtype=bool)


def random_columns(rng, rows, count, most=6):
    """Columns with a few coefficients of 1 or 2 and either sign."""
    dense = np.zeros((rows, count))
    for column in dense.T:
        chosen = rng.choice(rows, rng.integers(1, min(most, rows) + 1), replace=False)
        column[chosen] = rng.choice([-1, 1, 1, 2], len(chosen))
    return csc_array(dense)


def master(seed, rows=8, columns=20):
    """Like CRO's master: equations with slack and overflow columns, and near ties in the cost."""
    rng = np.random.default_rng(seed)
    unit = eye_array(rows)
    matrix = csc_array(hstack([random_columns(rng, rows, columns), unit, -unit]))
    cost = rng.integers(0, 30, columns) * 60 + rng.integers(0, 9, columns) * 1e-4
    cost = np.concatenate([cost, rng.integers(0, 900, rows), np.full(rows, 1e5)])
    limits = rng.integers(-1, 4, rows).astype(float)
    upper = np.concatenate([np.ones(columns), np.full(2 * rows, INF)])
    return Program(cost, upper, matrix, limits, limits), np.arange(len(cost)) < columns


def master_optimum(p, integer):
    """Try every choice of the binary columns of a `master`. Its other columns then follow."""
    choices = np.array(list(product([0, 1], repeat=integer.sum())))
    return (master_point(p, choices) @ p.cost).min()


def master_point(p, choices):
    left = p.row_upper - choices @ p.matrix[:, : choices.shape[-1]].T
    return np.concatenate([choices, np.maximum(left, 0), np.maximum(-left, 0)], axis=-1)


def market_split(slack, rows=6, columns=50):
    """Equations that branch and bound needs hours to meet, and a planted point that does.

    With `slack` a miss is allowed and is the only cost, so the optimum is 0.
    """
    rng = np.random.default_rng(7)
    dense = rng.integers(0, 100, (rows, columns))
    planted = rng.integers(0, 2, columns)
    limits = dense @ planted
    if not slack:
        p = program(np.zeros(columns), dense, limits, 1, range(rows))
        return p, whole(p)
    cost = np.r_[np.zeros(columns), np.ones(2 * rows)]
    upper = np.r_[np.ones(columns), np.full(2 * rows, INF)]
    p = program(cost, np.c_[dense, np.eye(rows), -np.eye(rows)], limits, upper, range(rows))
    return p, cost == 0


def slow_lp(size):
    """A random sparse packing LP. Its factors fill in, so the simplex method takes long."""
    rng = np.random.default_rng(3)
    where = rng.integers(0, size, 16 * size), np.repeat(np.arange(2 * size), 8)
    matrix = csc_array((rng.random(16 * size) + 0.1, where), shape=(size, 2 * size))
    cost = -1 - rng.random(2 * size)
    return Program(cost, np.ones(2 * size), matrix, np.full(size, -INF), np.ones(size))


class Mirror:
    """A backend's relaxation beside a copy of its arrays, by which each answer is judged."""

    def __init__(self, backend, p):
        self.relaxation = backend.relax(p)
        self.p = Program(p.cost, p.upper.copy(), p.matrix, p.row_lower, p.row_upper)
        self.lower = np.zeros(len(p.cost))

    def add_columns(self, cost, upper, matrix):
        cost, upper, matrix = np.array(cost, float), np.array(upper, float), csc_array(matrix)
        self.relaxation.add_columns(cost, upper, matrix.astype(float))
        p, self.lower = self.p, np.r_[self.lower, np.zeros(len(cost))]
        wider = csc_array(hstack([p.matrix, matrix]))
        self.p = Program(
            np.r_[p.cost, cost], np.r_[p.upper, upper], wider, p.row_lower, p.row_upper
        )

    def add_rows(self, upper, matrix):
        upper, matrix, p = np.array(upper, float), csr_array(matrix), self.p
        self.relaxation.add_rows(upper, matrix.astype(float))
        lower = np.r_[p.row_lower, np.full(len(upper), -INF)]
        taller = csc_array(vstack([p.matrix, matrix]))
        self.p = Program(p.cost, p.upper, taller, lower, np.r_[p.row_upper, upper])

    def set_bounds(self, columns, lower, upper):
        columns = np.array(columns, dtype=np.int64)
        self.lower[columns], self.p.upper[columns] = lower, upper
        self.relaxation.set_bounds(columns, self.lower[columns], self.p.upper[columns])

    def status(self, time_limit_s=INF):
        solution = self.relaxation.solve(time_limit_s)
        assert (solution.x is None) == (solution.status is not Status.OPTIMAL)
        assert (solution.duals is None) == (solution.x is None)
        return solution.status

    def solve(self, time_limit_s=INF):
        """Solve, and prove the answer optimal: feasible both ways, with equal objectives."""
        solution, p = self.relaxation.solve(time_limit_s), self.p
        assert solution.status is Status.OPTIMAL
        x, y = solution.x, solution.duals
        assert (x.shape, y.shape) == (p.cost.shape, p.row_upper.shape)
        assert_feasible(p, x, self.lower)
        assert (y[np.isinf(p.row_lower)] <= 1e-6).all(), "the dual of a <= row is positive"
        # Eight digits are enough: solvers that are run as commands write no more.
        noise = 1e-6 + 1e-7 * (np.abs(y) @ abs(p.matrix))
        reduced = p.cost - y @ p.matrix
        reduced[np.abs(reduced) <= noise] = 0
        best = np.where(reduced < 0, p.upper, self.lower)
        assert np.isfinite(best).all(), "a column without an upper bound prices out"
        slack = 1e-6 + noise @ np.abs(x) + 1e-7 * np.abs(p.cost) @ np.abs(x)
        assert abs(y @ p.row_upper + reduced @ best - p.cost @ x) <= slack, "no strong duality"
        return solution


def assert_feasible(p, x, lower=0, integer=None):
    load = p.matrix @ x
    assert ((x >= lower - 1e-6) & (x <= p.upper + 1e-6)).all()
    assert ((load >= p.row_lower - 1e-5) & (load <= p.row_upper + 1e-5)).all()
    if integer is not None:
        assert np.abs(x - np.round(x))[integer].max(initial=0) <= 1e-5


def assert_within(gap, optimum, p, integer, solution):
    assert solution.status is Status.OPTIMAL
    assert_feasible(p, solution.x, integer=integer)
    objective = p.cost @ np.round(solution.x)
    assert solution.bound <= optimum + 2e-5, "the bound is not a bound"
    assert objective - solution.bound <= gap + 2e-5, "the gap is not closed"
