"""The declared model: terms, rules and limits of the user's own."""

import math

import numpy as np
import pytest

import atfm
from atfm import KnockOn, Model, PrimaryDelay
from tests.days import by_flight, make_day, random_day
from tests.plain import Plain


class Term(atfm.CostTerm):
    def __init__(self, function):
        self.function = function

    def cost(self, state, flight, delay_s):
        return self.function(flight, delay_s)


@pytest.fixture(scope="module")
def day():
    return random_day(1, weights=True)


def cost(day, **keywords):
    return atfm.solve(day, gap=0, **keywords).summary["cost_s"]


def test_terms_add_and_scale(day):
    declared = Model(cost=2 * (PrimaryDelay() + KnockOn() * 0.25) + KnockOn())
    assert cost(day, model=declared) == pytest.approx(2 * cost(day, reactionary_cost=0.75))
    ranked = Model(cost=PrimaryDelay() + math.inf * KnockOn())
    assert cost(day, model=ranked) == cost(day, reactionary_cost="inf")


def test_a_term_with_steps_and_a_constant_is_optimised_exactly(day):
    plain = Plain(day)

    def fine(flight, delay):
        return 7 + 1000 * (delay > 900) * (flight % 3)

    def whole(flight, delay):
        row = plain.flights[flight]
        return row.weight * (delay + fine(row.Index, delay))

    exempt = 7 * day.flights.loc[day.flights["exempt"], "weight"].sum()
    found = cost(day, model=Model(cost=PrimaryDelay() + Term(fine)))
    assert found == pytest.approx(plain.optimum(whole)[0] + exempt)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda _, d: np.abs(d - 40), "falls as delay grows"),
        (lambda _, d: d - 1, "not negative"),
        (lambda _, d: np.where(d > 60, np.inf, 0), "must be finite"),
        (lambda _, d: 1, "one number for each delay"),
    ],
)
def test_a_cost_that_would_break_the_bound_is_refused(day, function, message):
    with pytest.raises(atfm.InputError, match=message):
        atfm.solve(day, model=Model(cost=Term(function)))


def test_a_negative_factor_is_refused():
    with pytest.raises(atfm.InputError, match="falls as delay grows"):
        -1 * KnockOn()


def test_a_rule_of_ones_own():
    class KeepOneSpare(atfm.CapacityRule):
        def rows(self, grid):
            each = np.arange(len(grid.interval))
            return atfm.Rows(each, each + 1, np.maximum(0, grid.interval_capacity - 1))

    day = make_day([("A", "V", 100), ("B", "V", 200)], [("R", "V", 0, 1200, 12)])
    result = atfm.solve(day, model=Model(capacity=KeepOneSpare()))
    assert by_flight(result) == {"A": 0, "B": 400}
    assert result.summary["declared"] == {"capacity": "KeepOneSpare()"}


def test_a_limit_of_ones_own():
    class SpareB(atfm.Limit):
        def max_delay_s(self, state):
            return np.where(state.flights["flight_id"] == "B", 0, np.inf)

    day = make_day([("A", "V", 100), ("B", "V", 500)], [("R", "V", 0, 600, 6)])
    assert by_flight(atfm.solve(day, model=Model(limits=[SpareB()]))) == {"A": 500, "B": 0}


def test_declared_parts_equal_their_settings(day):
    model = Model(capacity=atfm.WindowRule(), limits=[atfm.MaxDelay(1500), atfm.MaxOverCasa(300)])
    settings = {"capacity": "window", "max_delay_s": 1500, "max_over_casa_s": 300}
    assert cost(day, model=model) == cost(day, **settings)


def test_a_model_and_a_setting_may_not_both_give_the_cost(day):
    with pytest.raises(atfm.InputError, match="cost of its own"):
        atfm.solve(day, model=Model(cost=KnockOn()), reactionary_cost=2)


def test_a_method_that_breaks_a_rule_returns_no_result(day):
    def nobody_waits(state, options):
        return atfm.allocate(state, np.zeros(len(state.flights), int), options.capacity)

    with pytest.raises(atfm.CheckError, match="capacity: the overlap interval of regulation R"):
        atfm.solve(day, nobody_waits)
