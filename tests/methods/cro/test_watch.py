"""The watch counts only the flights that a plan moves. Here all of them are counted."""

import numpy as np
import pytest

from atfm.domain.state import State
from atfm.methods.cro.layouts.watch import first_watch
from atfm.methods.cro.layouts.windows import Chosen
from atfm.solving.run import prepare
from tests.days import random_day, with_limits

pytestmark = pytest.mark.filterwarnings("ignore::atfm.DataWarning")


def state_of(seed):
    day = with_limits(random_day(seed, flights=60), seed, most=5)
    return State.as_filed(prepare("cro", None, "highs", {"network": "balance"}).network(day))


@pytest.mark.parametrize("seed", range(4))
def test_it_sees_what_a_recount_sees(seed):
    state, draw = state_of(seed), np.random.default_rng(seed)
    limits, watch = state.network.limits, first_watch(state.network.limits, state)
    # Some flights stay, and the others meet in an hour that was empty.
    delay_s = (draw.random(60) < 0.8) * (20_000 + draw.integers(0, 300, 60))
    spare = limits.capacity - limits.loads(delay_s)
    over = np.setdiff1d(np.flatnonzero(spare < 0), watch.watched)
    assert watch.overlooked(state, delay_s, state.route).tolist() == over.tolist() != []
    nearly = np.union1d(np.flatnonzero(spare <= 1), watch.watched)
    assert watch.also(state, delay_s, state.route).watched.tolist() == nearly.tolist()


@pytest.mark.parametrize("share", [0, 0.02, 0.5, 1])
def test_windows_before_are_those_of_a_search(share):
    limits = state_of(0).network.limits
    every = np.arange(len(limits.capacity) + 1)
    some = np.flatnonzero(np.random.default_rng(0).random(len(every) - 1) < share)
    assert len(every) > 128
    assert Chosen(limits, some).before(every).tolist() == np.searchsorted(some, every).tolist()
