import pytest

import atfm
from tests.days import by_flight, make_day, random_day, slots_of
from tests.plain import Plain


@pytest.mark.parametrize(
    ("capacity", "length"), [("interval", 600), ("slot", 600), ("window", 1200)]
)
@pytest.mark.parametrize("seed", range(8))
def test_each_flight_gets_the_least_delay_that_fits(seed, capacity, length):
    day = random_day(seed)
    assert by_flight(atfm.solve(day, "greedy", capacity=capacity)) == Plain(day).greedy(length)


def test_exempt_entries_choose_first_and_the_earlier_of_two_slots_wins():
    day = make_day(
        [("A", "V", 140), ("B", "V", 300), ("X", "V", 150), ("C", "V", 375)],
        [("R", "V", 0, 600, 24)],
        X={"exempt": True},
    )
    taken = {flight: slot for flight, _, _, slot in slots_of(atfm.solve(day, "greedy"))}
    assert taken == {"X": 150, "A": 0, "B": 300, "C": 450}


def test_a_delay_can_push_a_flight_into_a_regulation():
    day = make_day(
        [("A", "V", 0), ("A", "W", 1000)], [("R", "V", 0, 600, 0), ("S", "W", 1200, 2000, 0)]
    )
    result = atfm.solve(day, "greedy")
    assert (by_flight(result), by_flight(result, "mpr")) == ({"A": 1000}, {"A": "S"})


def test_the_lower_id_wins_a_tie_for_the_mpr():
    day = make_day([("A", "V", 0)], [("S", "V", 0, 600, 0), ("R", "V", 0, 600, 0)])
    assert by_flight(atfm.solve(day, "greedy"), "mpr") == {"A": "R"}


def test_too_many_exempt_flights_are_reported_and_leave_nothing():
    day = make_day(
        [("X", "V", 0), ("Y", "V", 1), ("A", "V", 2)],
        [("R", "V", 0, 600, 6)],
        X={"exempt": True},
        Y={"exempt": True},
    )
    result = atfm.solve(day, "greedy")
    assert by_flight(result) == {"X": 0, "Y": 0, "A": 598}
    assert slots_of(result) == [("X", "R", 0, 0), ("Y", "R", 1, None)]
    # Two windows hold the one interval.
    assert result.summary["overloads"] == result.summary["exempt_overloads"] == 2
