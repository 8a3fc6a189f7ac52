import numpy as np
import pytest

from atfm.domain.network import build_network
from atfm.domain.settings import Settings
from atfm.domain.state import State
from tests.days import make_day


def knock_on(delay_s, second, third=None):
    legs = {
        "A": {"eobt": 0, "arrival": 3600},
        "B": {"eobt": 7200, "arrival": 9000} | second,
        "C": {"eobt": 12300, "arrival": 15000} | (third or {}),
    }
    day = make_day([], [], **{name: {"registration": "T"} | leg for name, leg in legs.items()})
    state = State.as_filed(build_network(day, Settings()))
    return state.knock_on_s(np.array([0]), np.array([delay_s]))[0], state.network.rotations.breaks


@pytest.mark.parametrize(
    ("delay_s", "total_s"), [(420, 0), (421, 1), (540, 120), (1000, 580 + 460)]
)
def test_each_leg_absorbs_its_margin(delay_s, total_s):
    assert knock_on(delay_s, {}) == (total_s, 0)


def test_a_short_turnaround_has_no_margin_and_adds_no_delay():
    assert knock_on(0, {"eobt": 3600}) == (0, 0)
    assert knock_on(100, {"eobt": 3600}) == (100, 0)


@pytest.mark.parametrize("second", [{"adep": "B"}, {"eobt": 3599}])
def test_a_rotation_breaks_where_the_aircraft_cannot_be(second):
    assert knock_on(1000, second) == (0, 1)


def test_another_aircraft_is_no_break():
    assert knock_on(1000, {}, {"registration": None}) == (580, 0)
