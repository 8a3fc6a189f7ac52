"""The headline tells the truth, also where it is unwelcome."""

from dataclasses import replace
from importlib.metadata import version
from inspect import getdoc
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest

import atfm
from tests.days import make_day, queue_day, random_day, with_limits

pytestmark = pytest.mark.filterwarnings("ignore::atfm.DataWarning")
CLOCK = {"revision_s": 1800, "slot_issue_s": 1800}
STORED = Path(__file__).parents[1] / "io" / "stored"


@pytest.fixture(scope="module")
def example():
    return atfm.compare(atfm.read_day("example"))


def told(example, **changes):
    """The sentence for results with (minutes of delay, overloads as flown, other figures)."""
    results = {}
    for name, (minutes, flown, *more) in changes.items():
        own = {"primary_delay_s": 60 * minutes, "knock_on_s": 0, "overloads_flown": flown}
        result = example[name]
        results[name] = replace(result, summary=result.summary | own | dict(*more))
    return atfm.headline(results).sentence.partition(": ")[2]


@pytest.mark.parametrize(
    ("casa_min", "cro_min", "named"), [(60, 600, True), (30, 170, False), (250, 600, False)]
)
def test_a_gain_that_rests_on_hours_of_one_flight_says_so(example, casa_min, cro_min, named):
    longest = [{"longest_delay_s": 60 * minutes} for minutes in (casa_min, cro_min)]
    words = told(example, casa=(900, 100, longest[0]), cro=(700, 100, longest[1]))
    assert (f"CRO has a longest wait of {cro_min}.0 min (CASA {casa_min}.0)" in words) == named


def test_the_example_as_worked_by_hand(example, tmp_path):
    answer = atfm.headline(example)
    assert str(answer).startswith(
        "CASA (today's rule), greedy and CRO (the optimiser) planned a day of 6 flights once: "
        "CRO has the least total delay, 10.0 min, 60% less than CASA, but more overloads as flown"
    )
    key, delay = next(iter(answer.figures.items()))
    assert (answer.leader, key) == ("cro", "total_delay_min")
    assert delay.values == {"casa": 25, "greedy": 19, "cro": 10}
    assert delay.against_casa_pct == {"casa": None, "greedy": pytest.approx(-24), "cro": -60}
    stored = [atfm.read_result(atfm.write_result(own, tmp_path / n)) for n, own in example.items()]
    assert atfm.headline(stored) == answer
    with pytest.raises(TypeError):
        delay.values["cro"] = 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cro": (50, 80)}, "50% less than CASA, and 20% fewer overloads as flown."),
        ({"cro": (50, 120)}, "50% less than CASA, but 20% more overloads as flown."),
        ({"cro": (50, 100.01)}, "but under 0.1% more overloads as flown."),
        (
            {"cro": (50, 120), "greedy": (80, 90)},
            "more overloads as flown; greedy has 20% less delay than CASA, and 10% fewer",
        ),
        (
            {"cro": (110, 50)},
            "no method has less total delay than CASA, 100.0 min; CRO has 10% more delay, but 50%",
        ),
        ({"cro": (100, 100)}, "CRO has the same delay, and no change in overloads as flown."),
        ({"cro": (50, 80), "greedy": (50, 80)}, "CRO, level with greedy, has the least"),
        ({"cro": (0.01, 80)}, "99.9% less than CASA"),
        ({"cro": (50, 80, {"flights_cancelled": 1})}, "; CRO cancels 1 flight (which the minutes"),
        ({"cro": (50, 80, {"flights_rerouted": 7})}, "; CRO reroutes 7 flights"),
        ({"cro": (50, 80, {"flights_over_limit": [{}, {}]})}, "holds 2 flights beyond the limit"),
        (
            {"cro": (50, 80, {"gap": 0.12, "status": "time_limit"})},
            "; CRO stopped early, so its plan may be up to 12% from the best.",
        ),
        (
            {"cro": (50, 80, {"network_excess": 9, "network_excess_filed": 4})},
            "; CRO leaves a network excess of 9, against 4 as filed.",
        ),
    ],
)
def test_it_never_flatters(example, changes, words):
    assert words in told(example, casa=(100, 100), **changes)


@pytest.mark.parametrize(
    ("minutes", "words"),
    [
        (
            80,
            "CRO has the least total delay, 80.0 min, 20% less than CASA, and leaves none of the "
            "filed network excess of 60 (CASA leaves 7); the excess assumes punctual take-offs, "
            "and can be far higher as flown.",
        ),
        (
            125,
            "CRO leaves none of the filed network excess of 60, for a total delay of 125.0 min; "
            "CASA has 20% less delay, but leaves an excess of 7; the excess assumes punctual "
            "take-offs, and can be far higher as flown.",
        ),
    ],
)
def test_casa_does_not_win_by_leaving_excess(example, minutes, words):
    settings = example["cro"].summary["settings"] | {"network": "balance"}
    own = {"settings": settings, "network_excess_filed": 60}
    casa, cro = (own | {"network_excess": left} for left in (7, 0))
    assert told(example, casa=(100, 0, casa), cro=(minutes, 9, cro)) == words


def test_casa_does_not_win_unseen_by_ignoring_a_protected_network(example):
    settings = example["cro"].summary["settings"] | {"network": "protect"}
    own = {"settings": settings, "network_excess_filed": 60}
    casa, cro = (own | {"network_excess": left} for left in (55, 40))
    sentence = told(example, casa=(100, 50, casa), cro=(120, 50, cro))
    assert sentence.endswith("; CASA leaves more network excess (55 against 40).")


def test_a_simulated_day_cites_the_delay_by_flow_management():
    day = random_day(3, flights=15)
    results = atfm.compare(day, scenario="operational", methods=["casa", "greedy"], **CLOCK)
    answer = atfm.headline(results)
    assert "ran a simulated day (operational) of 15 flights" in answer.sentence
    assert "delay by flow management" in answer.sentence
    assert "5% of flight plans are filed late" in answer.scenario
    key, delay = next(iter(answer.figures.items()))
    assert key == "caused_delay_min"
    for name, result in results.items():
        total_s = result.allocation[["primary_delay_s", "reactionary_delay_s"]].sum().sum()
        assert delay.values[name] == (total_s - result.summary["reactionary_floor_s"]) / 60


def test_results_that_answer_different_questions_have_no_leader(example):
    day = atfm.read_day("example")
    rates = atfm.headline({"low": atfm.solve(day, rate_factor=0.5), "usual": example["cro"]})
    assert "with different regulations, the total delay is 49.0 min under low and" in str(rates)
    mixed = atfm.headline([example["casa"], atfm.solve(day, turnaround_s="10min")])
    assert "not like for like, since they differ in their turnaround" in mixed.sentence
    assert (rates.leader, mixed.leader) == (None, None)
    assert set(mixed.figures["total_delay_min"].against_casa_pct.values()) == {None}
    other = atfm.headline([example["casa"], atfm.solve(queue_day())])
    assert "not like for like" in other.sentence


def test_in_euros_the_cost_decides():
    results = atfm.compare(atfm.read_day("example"), cost="euros")
    euros = results["cro"].summary["delay_cost_eur"]
    assert f"has the least delay cost, {euros:,.0f} EUR" in atfm.headline(results).sentence


def test_when_nothing_waits():
    free = make_day([("A", "V", 0)], [])
    assert str(atfm.headline(atfm.compare(free))).endswith("since no regulation is in force.")
    exempt = make_day([("A", "V", 900)], [("R", "V", 0, 3600, 0)], A={"exempt": True})
    assert "no flight waits, but there are 2.0 overloads" in str(atfm.headline(atfm.solve(exempt)))


def test_under_balance_the_excess_stands_for_the_overloads():
    day = with_limits(random_day(1, flights=15), 1)
    results = atfm.compare(day, network="balance")
    answer, summary = atfm.headline(results), results["casa"].summary
    assert summary["network_excess"] > 0
    assert "balancing the whole network" in answer.sentence
    assert "overload" not in answer.sentence + str(list(answer.figures))
    for key in ("network_excess", "network_excess_filed"):
        assert f" {summary[key]:,}" in answer.sentence
        assert answer.figures[key].values["casa"] == summary[key]
    watched = atfm.headline(atfm.solve(day, "casa")).figures
    assert [key for key in watched if "excess" in key] == ["network_excess"]


@pytest.mark.parametrize(
    "folder", sorted(STORED.glob("format-*/s*ed")), ids=lambda p: p.parent.name
)
def test_results_of_earlier_releases(folder):
    result = atfm.read_result(folder)
    assert f": {result.summary['flights_delayed']} flight" in str(atfm.headline(result))


def test_the_version():
    assert atfm.__version__ == version("atfm")


def test_the_method_in_the_docstring_is_greedy_on_whole_minutes():

    day = random_day(2, flights=12)
    names = {"atfm": atfm, "np": np, "day": day}
    exec(dedent(getdoc(atfm.allocate).partition("until it fits:")[2]), names)
    greedy = atfm.solve(day, "greedy", delay_step_s=60).allocation
    assert greedy["primary_delay_s"].any()
    assert names["result"].allocation.equals(greedy)
