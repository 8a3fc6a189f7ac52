"""What every backend's `solve_mip` must do. Optima come from enumeration, or are planted."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from atfm.lp import Status
from tests.backends.programs import (
    INF,
    assert_feasible,
    assert_within,
    market_split,
    master,
    master_optimum,
    master_point,
    program,
    whole,
)


def knapsack(seed, fixed_cost=0.0):
    """A hard knapsack with its optimum by dynamic programming, and a column that must be 1."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(20, 200, 18)
    values, room = weights + 10 + rng.random(18), weights.sum() // 2
    best = np.zeros(room + 1)
    for weight, value in zip(weights, values, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + value)
    rows = [[*weights, 0], [0] * 18 + [1]]
    return program([*-values, fixed_cost], rows, [room, 1], 1, [1]), fixed_cost - best[-1]


@pytest.mark.parametrize("with_start", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_master_reaches_the_optimum_of_enumeration(backend, seed, with_start):
    p, integer = master(seed, columns=13)
    start = master_point(p, np.zeros(13)) if with_start else None
    solution = backend.solve_mip(p, integer, start, 1e-6, INF)
    assert_within(1e-6, master_optimum(p, integer), p, integer, solution)


@pytest.mark.parametrize("gap", [0.0, 3.0, 30.0, 1e3])
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_is_true_after_a_stop_at_the_gap(backend, seed, gap):
    p, optimum = knapsack(seed)
    start = np.r_[np.ones(seed), np.zeros(18 - seed), 1] if seed else None
    assert_within(gap, optimum, p, whole(p), backend.solve_mip(p, whole(p), start, gap, INF))


def test_no_relative_gap_stops_the_search(backend):
    p, optimum = knapsack(4, fixed_cost=1e7)
    assert_within(1e-3, optimum, p, whole(p), backend.solve_mip(p, whole(p), None, 1e-3, INF))


def test_a_start_is_beaten_by_a_ten_thousandth(backend):
    # An odd cycle, so that the relaxation is fractional.
    rows = [[-1, -1, 0], [0, -1, -1], [-1, 0, -1]]
    p = program([1e3 + 1e-4, 1e3, 1e3], rows, [-1, -1, -1], 1)
    assert backend.solve_mip(p, whole(p), np.array([1.0, 1, 0]), 1e-6, INF).x == approx([0, 1, 1])


def test_an_optimal_start_is_proved(backend):
    p = program([-5, -4, -3], [4, 3, 3], [6], 1)
    solution = backend.solve_mip(p, whole(p), np.array([0.0, 1, 1]), 1e-6, INF)
    assert_within(1e-6, -7, p, whole(p), solution)


def test_integers_need_not_be_binary(backend):
    p = program([-2, -1, -0.5], [[2, 0, 0], [1, 1, 0], [0, 0, 2]], [7, 9.5, 3], [INF, 8, INF])
    solution = backend.solve_mip(p, np.array([True, True, False]), None, 0.0, INF)
    assert solution.x == approx([3, 6, 1.5])


def test_a_mip_may_have_no_integer_column(backend):
    p = program([-1], [2], [3])
    solution = backend.solve_mip(p, ~whole(p), None, 0.0, INF)
    assert (solution.status, solution.x[0], solution.bound) == (Status.OPTIMAL, 1.5, -1.5)


@pytest.mark.parametrize(
    ("p", "optimum"),
    [
        (program([], [], []), 0),
        (program([], [], [0, 2], equations=[0]), 0),
        (program([1, -1], [], [], 2), -2),
        (program([0, -1, -1], [[0, 0, 0], [0, 2, 0]], [1, 3], 4), -5),
    ],
    ids=["nothing", "no columns", "no rows", "empty row and column"],
)
def test_a_mip_may_be_empty(backend, p, optimum):
    for start in (None, np.zeros(len(p.cost))):
        assert_within(0, optimum, p, whole(p), backend.solve_mip(p, whole(p), start, 0.0, INF))


@pytest.mark.parametrize(
    "p",
    [
        program([1, 1], [1, 1], [3], 1, [0]),
        program([1, 1], [2, 2], [3], 5, [0]),
        program([1], [0], [-1], 1),
        program([], [], [1], equations=[0]),
    ],
    ids=["as an LP", "in integers", "empty row", "no columns"],
)
def test_an_infeasible_mip_says_so(backend, p):
    solution = backend.solve_mip(p, whole(p), None, 0.0, INF)
    assert (solution.status, solution.x) == (Status.INFEASIBLE, None)


@pytest.mark.parametrize("limit_s", [0.0, 1e-3, 0.2])
def test_a_time_limit_without_a_solution(backend, limit_s):
    p, integer = market_split(slack=False)
    solution = backend.solve_mip(p, integer, None, 0.0, limit_s)
    assert (solution.status, solution.x) == (Status.TIME_LIMIT, None)
    assert solution.bound <= 1e-6


@pytest.mark.parametrize("limit_s", [0.0, 1e-3, 0.2])
def test_a_time_limit_returns_the_start_or_better(backend, limit_s):
    p, integer = market_split(slack=True)
    start = master_point(p, np.zeros(integer.sum()))
    solution = backend.solve_mip(p, integer, start, 0.0, limit_s)
    assert solution.status is Status.TIME_LIMIT
    assert_feasible(p, solution.x, integer=integer)
    assert solution.bound <= 1e-6 < p.cost @ solution.x <= p.cost @ start


def test_a_time_limit_returns_the_solver_s_own_solution(backend):
    p, integer = market_split(slack=True)
    solution = backend.solve_mip(p, integer, None, 0.0, 1.0)
    assert solution.status is Status.TIME_LIMIT
    assert_feasible(p, solution.x, integer=integer)
    assert solution.bound <= 1e-6


def test_ties_are_broken_alike_every_time_and_in_any_thread(backend):
    p, integer = master(1, rows=10, columns=40)
    p = replace(p, cost=np.where(integer, 1.0, 3.0))

    def answers():
        lp = backend.relax(p).solve(INF)
        return [*lp.x, *lp.duals, *backend.solve_mip(p, integer, None, 0.0, INF).x]

    with ThreadPoolExecutor(1) as pool:
        assert answers() == pool.submit(answers).result() == answers()
