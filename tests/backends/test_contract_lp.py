"""What every backend's relaxation must do. `Mirror.solve` proves each answer by duality."""

import time

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linear_sum_assignment

from atfm.lp import Status
from tests.backends.programs import INF, Mirror, master, program, random_columns, slow_lp


def test_a_textbook_lp_has_its_known_duals(backend):
    solution = Mirror(backend, program([-3, -5], [[1, 0], [0, 2], [3, 2]], [4, 12, 18])).solve()
    assert solution.x == approx([2, 6])
    assert solution.duals == approx([0, -1.5, -1])


def test_a_row_with_one_column_has_its_dual(backend):
    solution = Mirror(backend, program([-7, 3], [[2, 0], [0, 1]], [6, 5], equations=[1])).solve()
    assert solution.duals == approx([-3.5, 3])


def test_an_equation_has_a_dual_of_either_sign(backend):
    p = program([2, 5, -4, -1], [[1, 1, 0, 0], [0, 0, 1, 1]], [3, 2], equations=[0, 1])
    solution = Mirror(backend, p).solve()
    assert solution.x == approx([3, 0, 2, 0])
    assert solution.duals == approx([2, -4])


def test_an_assignment_costs_what_the_hungarian_method_finds(backend):
    cost = np.random.default_rng(0).integers(0, 999, (9, 9))
    rows = np.r_[np.kron(np.eye(9), np.ones(9)), np.kron(np.ones(9), np.eye(9))]
    solution = Mirror(backend, program(cost.ravel(), rows, np.ones(18), INF, range(9))).solve()
    assert cost.ravel() @ solution.x == approx(cost[linear_sum_assignment(cost)].sum())


def test_a_tie_is_broken_by_a_ten_thousandth(backend):
    cost = 1e5 + np.array([3, 2, 0, 1, 4]) * 1e-4
    assert Mirror(backend, program(cost, np.ones(5), [1], INF, [0])).solve().x.argmax() == 2


def test_new_columns_and_rows_change_the_optimum(backend):
    lp = Mirror(backend, program([10], [1], [4], equations=[0]))
    assert lp.solve().duals == approx([10])
    lp.add_columns([3, 6], [INF, INF], [[1, 1]])
    assert lp.solve().duals == approx([3])
    lp.add_rows([1], [[0, 1, 0]])
    solution = lp.solve()
    assert solution.x == approx([0, 1, 3])
    assert solution.duals == approx([6, -3])


def test_bounds_fix_and_release_columns(backend):
    lp = Mirror(backend, program([1, 2, 3], [1, 1, 1], [2], equations=[0]))
    assert lp.solve().x == approx([2, 0, 0])
    lp.set_bounds([2, 0], [1, 0], [1, 0])
    assert lp.solve().x == approx([0, 1, 1])
    lp.set_bounds([0, 2], [0, 0], [INF, INF])
    assert lp.solve().x == approx([2, 0, 0])


@pytest.mark.parametrize("seed", range(8))
def test_duality_holds_through_any_sequence_of_changes(backend, seed):
    rng = np.random.default_rng(seed)
    p, integer = master(seed)
    lp, free = Mirror(backend, p), list(np.flatnonzero(integer))
    for change in rng.integers(0, 4, 20):
        rows, columns = lp.p.matrix.shape
        if change == 0:
            lp.add_columns(rng.integers(0, 900, 4), np.ones(4), random_columns(rng, rows, 4))
            free += range(columns, columns + 4)
        elif change == 1:
            row = np.isin(np.arange(columns), rng.choice(free, rng.integers(1, 5)))
            lp.add_rows([max(1, row @ lp.lower)], [row])
        else:
            chosen = rng.choice(free, 3, replace=False)
            lp.set_bounds(chosen, 0, rng.integers(0, 2, 3))
            if lp.p.matrix[8:, [chosen[0]]].nnz == 0:
                lp.set_bounds(chosen[:1], 1, 1)
        if rng.random() < 0.6 and (lp.p.matrix @ lp.lower <= lp.p.row_upper)[8:].all():
            lp.solve()


def test_an_infeasible_lp_says_so_and_recovers(backend):
    lp = Mirror(backend, program([1, 1], [1, 1], [3], upper=1, equations=[0]))
    assert lp.status() is Status.INFEASIBLE
    lp.add_columns([5], [INF], [[1]])
    assert lp.solve().x == approx([1, 1, 1])
    lp.set_bounds([2], [4], [4])
    assert lp.status() is Status.INFEASIBLE
    lp.set_bounds([2], [2], [INF])
    assert lp.p.cost @ lp.solve().x == approx(11)


@pytest.mark.parametrize("limits", [[], [0, 2]])
def test_an_lp_may_start_without_columns(backend, limits):
    lp = Mirror(backend, program([], [], limits))
    lp.solve()
    lp.add_rows([3], np.zeros((1, 0)))
    lp.solve()
    lp.add_columns([-2], [INF], [[0]] * len(limits) + [[1]])
    assert lp.solve().duals[-1] == approx(-2)


@pytest.mark.parametrize("columns", [0, 1])
@pytest.mark.parametrize(("limit", "equations"), [(-1, []), (1, [0])])
def test_an_empty_row_that_zero_breaks_is_infeasible(backend, columns, limit, equations):
    p = program([1] * columns, [0] * columns, [limit], equations=equations)
    assert Mirror(backend, p).status() is Status.INFEASIBLE


def test_an_lp_may_have_no_rows(backend):
    lp = Mirror(backend, program([1, -1], [], [], upper=3))
    assert lp.solve().x == approx([0, 3])
    lp.add_rows([2], [[0, 1]])
    assert lp.solve().duals == approx([-1])


def test_empty_rows_and_columns_keep_their_places(backend):
    rows = [[0, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0]]
    lp = Mirror(backend, program([0, -1, -2, 1], rows, [0, 3, 5], upper=4, equations=[0]))
    assert lp.solve().x[1:] == approx([4, 3, 0])
    lp.add_rows([1, 2], [[0, 0, 0, 0], [0, 1, 0, 0]])
    lp.add_columns([-1, -9], [2, 7], [[0, 0], [0, 0], [0, 0], [0, 1], [0, 0]])
    lp.set_bounds([0], [1], [1])
    solution = lp.solve()
    assert solution.x == approx([1, 2, 3, 0, 2, 1])
    assert solution.duals[1:] == approx([-2, 0, -9, -1])


def test_a_change_may_be_empty(backend):
    lp = Mirror(backend, program([-1], [1], [2]))
    for _ in range(2):
        lp.add_columns([], [], np.zeros((1, 0)))
        lp.add_rows([], np.zeros((0, 1)))
        lp.set_bounds([], [], [])
        assert lp.solve().x == approx([2])


def test_an_lp_may_cost_nothing(backend):
    assert Mirror(backend, program([0, 0], [1, 2], [4], 4, [0])).solve().x @ [1, 2] == approx(4)


@pytest.mark.parametrize("limit_s", [0.0, 0.02])
def test_an_lp_stops_at_its_time_limit(backend, limit_s):
    assert Mirror(backend, slow_lp(3000)).status(limit_s) is Status.TIME_LIMIT


def test_a_time_limit_does_not_outlive_its_call(backend):
    lp = Mirror(backend, slow_lp(250))
    lp.status(1e-4)
    lp.solve()


def test_a_time_limit_does_not_count_earlier_solves(backend):
    lp = Mirror(backend, slow_lp(3000))
    assert lp.status(0.3) is Status.TIME_LIMIT
    began = time.monotonic()
    assert lp.status(0.2) is Status.TIME_LIMIT
    # A busy machine only makes this truer.
    assert time.monotonic() - began > 0.1


def test_two_relaxations_do_not_disturb_each_other_or_their_input(backend):
    p = program([-1, -2], [1, 1], [3])
    first, second = Mirror(backend, p), Mirror(backend, p)
    before = first.solve()
    first.set_bounds([1], [0], [0])
    assert first.solve().x == approx([3, 0])
    assert second.solve().x == approx([0, 3])
    assert before.x == approx([0, 3])
    assert (p.upper == INF).all()
