"""With crowding, delays are listed only as far as they can win. Nothing else may change."""

from functools import cache

import numpy as np
import pytest

import atfm
from atfm.methods.cro import method
from atfm.methods.cro.layouts.ways import NO_END_S
from atfm.methods.cro.search import loop, policy
from tests.days import random_day

pytestmark = pytest.mark.filterwarnings("ignore::atfm.DataWarning")


@cache
def small_europe():
    return atfm.generate(scale=0.1)


def solve(monkeypatch, day, reach_s=0, **settings):
    """The summary, and the length of each list that was made."""
    lengths, true = [], method.lay_out

    def lay_out(state, options, limit_s, listed=None, turn=None):
        layout = true(state, options, limit_s, listed, reach_s)
        lengths.append(len(layout.candidates.delay_s))
        return layout

    with monkeypatch.context() as patch:
        patch.setattr(method, "lay_out", lay_out)
        return atfm.solve(day, against_casa=False, **settings).summary, lengths


@pytest.mark.parametrize("more", [{}, {"max_delay_s": 900}, {"cancel_after_s": 1800}], ids=str)
def test_the_proven_optimum_is_that_of_the_whole_list(monkeypatch, more):
    day, settings = random_day(3, 9), {"crowding_s": 300, "gap": 0, **more}
    short, lengths = solve(monkeypatch, day, **settings)
    whole, [most] = solve(monkeypatch, day, NO_END_S, **settings)
    assert lengths[0] < lengths[-1] <= most
    assert short["status"] == whole["status"] == "optimal"
    assert short["cost"] == pytest.approx(whole["cost"], rel=1e-9)


def test_a_long_day_lists_a_fraction_and_its_bound_still_holds(monkeypatch):
    settings = {"robust": True, "quick": True, "recovery": 1.5}
    short, lengths = solve(monkeypatch, small_europe(), **settings)
    whole, [most] = solve(monkeypatch, small_europe(), NO_END_S, **settings)
    assert max(lengths) < most / 3
    assert short["lower_bound"] <= whole["cost"] and short["gap"] < 0.02


def test_a_wrong_guess_is_followed_by_a_thorough_search(monkeypatch):
    """One step of ascent is far too few, as the search should notice."""
    hasty = policy.SMOOTH._replace(
        fresh=policy.Cooling(1, 5, (1, 1)), warm=policy.Cooling(1, 5, (1, 1), 1)
    )
    monkeypatch.setattr(policy, "SMOOTH", hasty)
    assert solve(monkeypatch, small_europe(), robust=True, quick=True)[0]["gap"] < 0.02
    monkeypatch.setattr(policy, "WRONG_GUESS", np.inf)
    assert solve(monkeypatch, small_europe(), robust=True, quick=True)[0]["gap"] > 0.04


@pytest.mark.parametrize("seed", range(3))
def test_a_quick_search_solves_a_tiny_day_outright(monkeypatch, seed):
    monkeypatch.delattr(loop, "anneal")
    settings = {"crowding_s": 5000, "cost": "euros", "cancel_after_s": 1800, "gap": 0}
    quick = atfm.solve(random_day(seed, 7), quick=True, **settings).summary
    assert quick["status"] == "optimal"
