"""CASA balances the network with regulations of its own making."""

import warnings
from collections import Counter

import pandas as pd
import pytest

import atfm
from atfm.errors import DoubtWarning
from tests.days import by_flight, make_day, random_day, seconds, slots_of, with_limits
from tests.evaluation.test_network_checked import limited

HOURLY = "entries", 3600, 3600, None, None


def balanced(day, method="casa", **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("error", DoubtWarning)
        return atfm.solve(day, method, network="balance", **settings)


def periods(result):
    made = result.casa_regulations
    times = seconds(made["start"]), seconds(made["end"])
    return list(zip(made["traffic_volume"], *times, made["rate"], strict=True))


def waits(result):
    return {flight: delay_s for flight, delay_s in by_flight(result).items() if delay_s}


def stream(times, volume="V"):
    return [(f"F{number:02}", volume, time) for number, time in enumerate(times)]


def excess(day, late_s):
    """By counting each flight into each window that it touches."""
    total, entries = 0, day.entries
    usual_end = seconds([day.flights["eobt"].max()])[0] + 48 * 3600
    for row in day.capacities.itertuples():
        own, loads = entries[entries["traffic_volume"] == row.traffic_volume], Counter()
        start, end = seconds([row.start, row.end])
        step, zero = row.step_s, seconds([pd.Timestamp(0, tz="UTC")])[0]
        for flight, eto, out in zip(
            own["flight_id"], *map(seconds, (own.eto, own.exit)), strict=True
        ):
            first, last = eto + late_s[flight], late_s[flight]
            last += out - 1 if row.count == "occupancy" else eto
            for t in range(last - (last - zero) % step, first - row.duration_s, -step):
                within = t + row.duration_s <= (usual_end if end is None else end)
                loads[t] += within and (start is None or t >= start)
        total += sum(max(0, load - row.capacity) for load in loads.values())
    return total


def test_only_as_much_of_an_hour_is_regulated_as_it_takes():
    result = balanced(limited(make_day(stream([0, 1200, 3000]), []), ("V", 2, *HOURLY)))
    assert periods(result) == [("V", 1200, 3600, 2)]
    assert waits(result) == {"F02": 600}
    assert by_flight(result, "mpr")["F02"] == "CASA-V-1"
    assert (result.summary["network_excess_filed"], result.summary["network_excess"]) == (1, 0)


def test_the_days_own_regulations_are_set_aside():
    day = limited(make_day(stream([0, 10]), [("R", "V", 0, 3600, 1)]), ("V", 2, *HOURLY))
    result = balanced(day)
    assert (periods(result), waits(result), len(result.slots)) == ([], {}, 0)
    assert waits(atfm.solve(day, "casa", network="watch")) == {"F01": 3590}


def test_a_capacity_of_0_closes_the_volume_for_the_limits_period():
    day = make_day(stream([-10, 700, 5000, 5400]), [], F03={"arrival": 6000})
    result = balanced(limited(day, ("V", 0, "entries", 600, 600, 0, 5400)))
    assert periods(result) == [("V", 600, 5400, 0)]
    assert waits(result) == {"F01": 4700, "F02": 400}


def test_a_closure_holds_a_flight_that_would_still_be_inside():
    day = limited(make_day(stream([-120]), []), ("V", 0, "occupancy", 60, 60, 0, 1800))
    assert waits(balanced(day)) == {"F00": 1920}


def test_a_queue_is_not_released_as_a_bunch():
    # Twice the capacity for an hour. The limit would let the whole queue in at 11:00.
    result = balanced(limited(make_day(stream(range(0, 3600, 90)), []), ("V", 20, *HOURLY)))
    entering = Counter(90 * int(flight[1:]) + s for flight, s in by_flight(result).items())
    assert result.summary["network_excess"] == 0
    assert max(entering.values()) <= 4


@pytest.mark.parametrize(
    "limit", [(3, "entries", 1200, 600), (10, "entries", 86400, 86400), (2, "occupancy", 60, 60)]
)
def test_windows_that_are_no_hour_are_cleared(limit):
    day = limited(make_day(stream(range(0, 1200, 75)), []), ("V", *limit, None, None))
    assert excess(day, Counter()) > 0
    assert excess(day, by_flight(balanced(day))) == 0


def test_the_excess_of_exempt_flights_is_left_and_regulates_nobody():
    exempt = {name: {"exempt": True} for name in ("F00", "F01")}
    result = balanced(limited(make_day(stream([0, 10]), [], **exempt), ("V", 1, *HOURLY)))
    assert (periods(result), result.summary["network_excess"]) == ([], 1)


def test_a_volume_that_another_regulation_relieves_gets_none():
    # Five flights queue for U. Once they do, W's hour has room for them.
    first = stream(range(0, 3000, 600), "U")
    day = make_day(first + [(name, "W", eto + 60) for name, _, eto in first], [])
    result = balanced(limited(day, ("U", 1, *HOURLY), ("W", 4, *HOURLY)))
    assert {volume for volume, *_ in periods(result)} == {"U"}
    assert result.summary["network_excess"] == 0


@pytest.mark.parametrize("seed", range(4))
def test_plain_casa_on_the_reported_regulations_gives_the_same_plan(seed, tmp_path):
    day = with_limits(random_day(seed), seed)
    atfm.write_result(balanced(day), tmp_path / "result")
    result = atfm.read_result(tmp_path / "result")
    assert atfm.check(day, result) == []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        plain = atfm.solve(
            atfm.day_from_frames(day.flights, day.entries, result.casa_regulations), "casa"
        )
    assert by_flight(plain) == by_flight(result)
    assert by_flight(plain, "mpr") == by_flight(result, "mpr")
    assert slots_of(plain) == slots_of(result)
    left = excess(day, by_flight(result))
    assert result.summary["network_excess"] == left < excess(day, Counter())


def test_other_methods_are_measured_from_this_casa():
    day = with_limits(random_day(1), 1)
    casa_s, greedy = (
        by_flight(balanced(day)),
        balanced(day, "greedy", max_over_casa_s=0, against_casa=True),
    )
    losing = {name: casa_s[name] for name, s in by_flight(greedy).items() if s > casa_s[name]}
    assert any(losing.values())
    assert greedy.summary["fairness"]["against_casa"]["flights_losing"] == len(losing)
    assert balanced(day, "greedy").summary["fairness"]["against_casa"] is None
    assert {x["flight_id"]: x["limit_s"] for x in greedy.summary["flights_over_limit"]} == losing
