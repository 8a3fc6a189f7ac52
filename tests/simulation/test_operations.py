"""The operational day against a plain implementation, on drawn days."""

from random import Random

import pytest

import atfm
from atfm.domain.settings import Scenario, Settings
from atfm.simulation.clock import run_day
from atfm.simulation.disturbances import draw
from atfm.simulation.simulate import planner
from atfm.solving.run import prepare
from atfm.verify.case import Case, Entry, Flight, Period
from atfm.verify.extras import with_extras
from atfm.verify.findings import Failure
from atfm.verify.judging import examine
from atfm.verify.properties import select
from atfm.verify.trial import Subject, Trial
from tests.days import make_day, slots_of
from tests.simulation.plain_day import PlainDay

DAWN_S = 1_780_653_600
SWITCHES = {
    "late filers": {"late_filers": 0.4},
    "notice": {"notice_s": 1200},
    "improve": {"improve": True},
    "all": {"late_filers": 0.3, "notice_s": 1200, "improve": True},
}


def busy_case(seed, aircraft=6, **switches):
    """Aircraft that fly three short legs through two tight volumes."""
    dice, flights, entries = Random(seed), [], []
    for tail in range(aircraft):
        eobt = DAWN_S + dice.randrange(1800)
        for leg in range(3):
            name, exempt = f"F{tail}-{leg}", dice.random() < 0.1
            ends = f"P{leg}", f"P{leg + 1}"
            flights.append(Flight(name, *ends, eobt, eobt + 900, f"T{tail}", exempt=exempt))
            volumes = dice.choices("AB", k=dice.choice((1, 1, 2)))
            entries += [Entry(name, volume, eobt + dice.randrange(900)) for volume in volumes]
            eobt += 1200 + dice.randrange(900)
    periods = []
    for number, volume in enumerate("ABA"):
        start = DAWN_S + dice.randrange(0, 3600, 150)
        end = start + dice.choice((1800, 3600, 5400))
        periods.append(Period(f"R{number}", volume, start, end, dice.choice((4, 6, 9))))
    settings = Settings(
        turnaround_s=300,
        capacity=dice.choice(("interval", "interval", "window")),
        delay_step_s=dice.choice((1, 1, 60)),
    )
    scenario = Scenario(
        seed=seed,
        non_atm_share=0.4,
        slot_issue_s=dice.choice((7200, 3600, 1200, 300)),
        freeze_s=dice.choice((0, 300, 600, 1800)),
        **switches,
    )
    return with_extras(Case(tuple(flights), tuple(entries), tuple(periods), settings, scenario))


def compare(case):
    """Returns the kinds of event that both met."""
    run = prepare("greedy", None, "highs", vars(case.settings))
    network = run.network(case.day())
    met = draw(network, case.scenario)
    history = run_day(network, case.scenario, met, planner(run))
    drawn = zip(met.delay_s.tolist(), met.known_at_s.tolist(), met.filed_at_s.tolist(), strict=True)
    plain = PlainDay(case, dict(zip((f.flight_id for f in case.flights), drawn, strict=True)))
    outcome = history.outcome
    ready_s = network.eobt_s + outcome.reactionary_s + outcome.non_atm_s
    assert ready_s.tolist() == [plain.ready[f.flight_id] for f in case.flights]
    assert (ready_s + outcome.primary_s).tolist() == [plain.leaves[f] for f in plain.eobt]
    return {event.name for event in history.record.events} & {*plain.happened, "filed"} | {
        "kept"
    } & plain.happened


@pytest.mark.parametrize(
    ("name", "events"),
    [
        ("late filers", {"filed"}),
        ("notice", {"too_late", "regulated"}),
        ("improve", {"improved"}),
        ("all", {"filed", "too_late", "regulated", "improved", "ready_earlier", "kept"}),
    ],
)
def test_greedy_equals_a_plain_implementation(name, events):
    met = [compare(busy_case(seed, **SWITCHES[name])) for seed in range(11)]
    assert events <= set().union(*met)


@pytest.mark.parametrize("method", ["casa", "greedy"])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_busy_day_keeps_the_properties(method, seed):
    """Tiny days seldom have a slot to improve."""
    trial = Trial(busy_case(seed, **SWITCHES["all"]), Subject({method: method}, "highs", ()))
    for name in select(["op-*"], [method]):
        assert not isinstance(outcome := examine(trial, name), Failure), outcome


def test_a_regulation_published_after_the_last_departure_gives_no_slot():
    day = make_day([("A", "V", 60)], [("R", "V", 0, 600, 6)], A={"eobt": -3600})
    result = atfm.simulate(day, "greedy", scenario="dynamic-1", notice_s=600)
    assert slots_of(result) == [("A", "R", 60, None)]


@pytest.mark.filterwarnings("ignore::atfm.DataWarning")
def test_a_cancelled_flight_is_not_improved():
    case = busy_case(12, **SWITCHES["all"])
    settings = vars(case.settings) | {"reroute": True, "cancel_after_s": 1500}
    result = atfm.simulate(case.day(), "greedy", **settings, **vars(case.scenario))
    cancelled = {*result.allocation.query("cancelled")["flight_id"]}
    assert "F1-2" in cancelled
    assert not cancelled & {*result.events.query("event == 'improved'")["flight_id"]}
