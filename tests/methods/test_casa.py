import subprocess
import sys
from functools import cache

import pytest

import atfm
from atfm.domain.settings import Scenario, Settings
from atfm.verify.case import case_of
from atfm.verify.oracle import casa as oracle
from atfm.verify.oracle.world import World
from tests.days import ZERO, by_flight, make_day, random_day, slots_of


def casa(*arguments, **flights):
    return atfm.solve(make_day(*arguments, **flights), "casa")


ENGINES = {
    "python": {},
    "numba": {"engine._SMALL": 0, "engine._LARGE": 0},
    "python, then numba": {"engine._SMALL": 0, "engine._turns_left": 20},
    "without numba": {
        "engine._SMALL": 0,
        "engine._LARGE": 0,
        "engine.numba_usable": lambda load: False,
    },
    "numba with many pauses": {"engine._SMALL": 0, "engine._LARGE": 0, "engine._TURNS_AT_ONCE": 1},
    "too many slots for flags": {"engine._SMALL": 0, "board._MOST_FLAGS": 0},
}


@cache
def by_the_steps(seed):
    day = random_day(seed)
    return day, oracle.casa(World(case_of(day, Settings(), Scenario()), Settings()))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(40))
def test_it_equals_the_steps_as_written_on_crowded_days(seed, engine, monkeypatch):
    for name, value in ENGINES[engine].items():
        monkeypatch.setattr(f"atfm.methods.casa.{name}", value)
    day, due = by_the_steps(seed)
    result = atfm.solve(day, "casa")
    assert by_flight(result) == due.delay_s
    assert {flight: mpr for flight, mpr in by_flight(result, "mpr").items() if mpr} == due.mpr
    seats = [(f, r, t - ZERO.timestamp(), s - ZERO.timestamp()) for f, r, t, s in due.seats]
    assert sorted(seat for seat in slots_of(result) if seat[3] is not None) == sorted(seats)


def test_one_regulation_is_first_planned_first_served():
    result = casa([("C", "V", 10), ("A", "V", 20), ("B", "V", 20)], [("R", "V", 0, 3600, 12)])
    assert by_flight(result) == {"C": 0, "A": 280, "B": 580}


def test_a_flight_that_finds_no_slot_waits_for_the_end():
    result = casa([("A", "V", 0), ("B", "V", 100)], [("R", "V", 0, 900, 4)])
    assert by_flight(result) == {"A": 0, "B": 800}
    assert result.summary["flights_pushed_past_end"] == 1


def test_an_exempt_flight_takes_the_slot_of_an_earlier_one():
    result = casa([("A", "V", 0), ("X", "V", 200)], [("R", "V", 0, 3600, 12)], X={"exempt": True})
    assert by_flight(result) == {"A": 300, "X": 0}


@pytest.mark.parametrize(("width", "slot"), [(299, None), (300, 1200)])
def test_a_forced_flight_takes_a_slot_within_the_window_width_or_overloads(width, slot):
    # B waits 900 s for its MPR, and so meets X's slot in S.
    result = casa(
        [("A", "V", 0), ("B", "V", 0), ("B", "W", 0), ("X", "W", 600)],
        [("R", "V", 0, 3600, 4), ("S", "W", 0, 3600, 6, width)],
        X={"exempt": True},
    )
    assert ("B", "S", 900, slot) in slots_of(result)


def test_a_day_of_the_papers_size_does_not_wait_for_numba():
    code = "import atfm, sys; atfm.solve(atfm.generate(), 'casa'); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
