from itertools import combinations

import numpy as np
import pytest

import atfm
from atfm.evaluation.fairness import gini, swapped_pairs
from tests.days import make_day


@pytest.mark.parametrize("size", [0, 1, 2, 7, 64, 101])
def test_swapped_pairs_equal_a_count_of_all_pairs(size):
    planned, flown = np.random.default_rng(size).integers(20, size=(2, size))
    pairs = combinations(zip(planned, flown, strict=True), 2)
    assert swapped_pairs(planned, flown) == sum((a - c) * (b - d) < 0 for (a, b), (c, d) in pairs)


def test_gini_is_half_the_relative_mean_difference():
    values = np.random.default_rng(0).exponential(size=30)
    assert gini(values) == pytest.approx(
        np.abs(values - values[:, None]).mean() / 2 / values.mean()
    )
    assert gini(np.zeros(3)) == gini(np.ones(3)) == 0


def test_the_figures_of_a_small_day():
    # One slot an interval. CASA delays B and C by 400 and 900 s; CRO sends heavy C first.
    day = make_day(
        [("A", "V", 100), ("B", "V", 200), ("C", "V", 300), ("Z", "V", 9000)],
        [("R", "V", 0, 3600, 6)],
        A={"operator": "P", "weight": 2},
        B={"operator": "P"},
        C={"operator": "Q", "weight": 9},
        Z={"operator": "Q"},
    )
    assert atfm.solve(day).summary["fairness"] == {
        "regulated_flights": 3,
        "median_delay_s": 500,
        "p95_delay_s": 950,
        "longest_delay_s": 1000,
        "swapped_pairs": 2,
        "operator_gini": 0.5,
        "operator_mean_delay_s": {"P": 750, "Q": 0},
        "against_casa": {
            "flights_gaining": 1,
            "flights_losing": 2,
            "largest_loss_s": 600,
            "operators_gaining": 1,
            "operators_losing": 1,
            "largest_operator_loss_s": 1100,
        },
    }
