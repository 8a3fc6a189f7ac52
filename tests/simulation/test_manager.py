"""CASA's flow manager in a simulated day."""

from dataclasses import replace

import pytest

import atfm
from tests.days import at, by_flight, make_day, random_day, seconds, with_limits
from tests.evaluation.test_network_checked import limited
from tests.methods.test_casa_manager import HOURLY, excess, periods, waits

pytestmark = pytest.mark.filterwarnings("ignore::atfm.DataWarning")


def simulated(day, scenario, **settings):
    return atfm.simulate(day, "casa", network="balance", scenario=scenario, **settings)


def late_filer(filed_s):
    """A and C fill the hour from 10:00. B files late for it. The clock starts at 03:00."""
    etos = {"A": 0, "B": 1200, "C": 3000}
    flights = {name: {"eobt": s - 600, "arrival": s + 600} for name, s in etos.items()}
    day = make_day([(n, "V", s) for n, s in etos.items()], [], Z={"eobt": -18000}, **flights)
    day = limited(day, ("V", 2, *HOURLY))
    filed = [at(filed_s) if name == "B" else None for name in day.flights["flight_id"]]
    flights = day.flights.assign(filed_at=filed)
    return atfm.day_from_frames(flights, day.entries, day.regulations, capacities=day.capacities)


def test_a_static_day_is_the_day_planned_once():
    day = with_limits(random_day(0), 0)
    once, static = atfm.solve(day, "casa", network="balance"), simulated(day, "static")
    assert waits(static) == waits(once) != {}
    assert periods(static) == periods(once)


def test_a_regulation_comes_at_the_notice_or_at_the_first_review_after_its_cause():
    for filed_s, notice_s, published_s in [(-20000, 7200, -3600), (-3000, 10800, -1800)]:
        result = simulated(late_filer(filed_s), "dynamic-1", late_filers=0, notice_s=notice_s)
        assert seconds(result.casa_regulations["published_at"]) == [published_s]
        assert (waits(result), result.summary["network_excess"]) == ({"C": 600}, 0)
        assert result.events["event"][result.events["flight_id"] == "C"].tolist() == [
            *("issued", "regulated", "issued")
        ]


def test_a_flight_inside_the_freeze_is_not_moved():
    # C leaves 4,200 s after the review that first sees B.
    for freeze_s, due, left in [(4199, {"C": 600}, 0), (4200, {}, 1)]:
        result = simulated(late_filer(-3000), "dynamic-1", late_filers=0, freeze_s=freeze_s)
        assert (waits(result), result.summary["network_excess"]) == (due, left)


def test_a_flight_that_overfills_a_window_by_itself_is_not_chased_through_the_day():
    day = limited(
        make_day([("A", "V", 0), ("A", "V", 1)], []), ("V", 1, "entries", 3600, 1200, None, None)
    )
    result = simulated(day, "dynamic-1")
    assert (waits(result), result.summary["network_excess"]) == ({}, 3)


@pytest.mark.parametrize(
    ("seed", "scenario"), list(enumerate(["dynamic-1", "dynamic-2", "operational"]))
)
def test_a_stored_day_passes_the_check_and_a_recount(seed, scenario, tmp_path):
    day = with_limits(random_day(seed, flights=25), seed)
    atfm.write_result(simulated(day, scenario), tmp_path / "result")
    result = atfm.read_result(tmp_path / "result")
    assert atfm.check(day, result) == []
    parts = (by_flight(result, f"{kind}_delay_s") for kind in ("primary", "reactionary", "non_atm"))
    late_s = {
        name: sum(own)
        for name, *own in zip(by_flight(result), *map(dict.values, parts), strict=True)
    }
    unregulated = by_flight(result, "non_atm_delay_s")
    assert result.summary["network_excess"] == excess(day, late_s) < excess(day, unregulated)

    made = result.casa_regulations
    for wrong in (made.drop(columns="published_at"), made.assign(published_at=made["end"])):
        (rule,) = {found.rule for found in atfm.check(day, replace(result, casa_regulations=wrong))}
        assert rule == "casa_regulations"


def test_other_methods_are_measured_from_this_day():
    day = with_limits(random_day(14, flights=16), 14)
    casa_s = by_flight(simulated(day, "dynamic-2"))
    greedy = atfm.simulate(
        day, "greedy", network="balance", scenario="dynamic-2", against_casa=True
    )
    gaining = sum(s < casa_s[name] for name, s in by_flight(greedy).items())
    assert greedy.summary["fairness"]["against_casa"]["flights_gaining"] == gaining > 0
