"""The network's properties: their oracle, their draws, and a planted fault for each."""

import json
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

import atfm
from atfm.domain.capacities import Capacities
from atfm.methods.casa import casa
from atfm.methods.cro.layouts import windows
from atfm.methods.cro.method import cro
from atfm.methods.cro.whole_program import whole_program
from atfm.methods.greedy import greedy
from atfm.verify import verify, verify_case
from atfm.verify.case import Capacity, Flight
from atfm.verify.oracle import rules
from atfm.verify.oracle.search import best, puzzle, totals
from atfm.verify.oracle.world import World
from atfm.verify.properties import operations, select, simulation
from atfm.verify.strategies import moved
from atfm.verify.trial import Subject, Trial
from tests.simulation.test_operations import DAWN_S, busy_case
from tests.verify import faults
from tests.verify.test_oracle import case_with, miniature


def test_a_window_by_hand():
    # A stays until 150, so B may come in the minute from 180. C is exempt, and first.
    entries = [("A", "V", 10, 150), ("B", "V", 100, 101), ("C", "V", 30, 60)]
    case = case_with(entries, [], network="balance")
    flights = tuple(f._replace(exempt=f.flight_id == "C") for f in case.flights)
    limit = Capacity("V", 1, "occupancy", 60, 60, None, 600)
    world = World(replace(case, flights=flights, capacities=(limit,)), case.settings)
    assert world.window_excess(dict.fromkeys("ABC", 0)).total() == 2
    assert rules.greedy(world) == {"A": 50, "B": 140, "C": 0}
    assert best(puzzle(world)) == ((0, 110, 0), {"A": 110, "B": 0})


@pytest.mark.parametrize("seed", range(12))
def test_no_other_second_of_delay_is_better(seed):
    case, draw = miniature(seed), Random(seed)
    entries = tuple(e._replace(exit=e.eto + draw.randint(1, 5)) for e in case.entries)
    limits = tuple(
        Capacity(draw.choice("VW"), 1, kind, draw.randint(1, 6), draw.randint(1, 4), start_s, 22)
        for kind, start_s in (("entries", None), ("occupancy", 6))
    )
    settings = replace(case.settings, network=("protect", "balance")[seed // 2 % 2])
    world = World(replace(case, entries=entries, capacities=limits), settings)
    waiting = [flight for flight in world.open if world.may_wait(flight)]
    if settings.whole_rotations:
        waiting = [leg for legs in world.rotations() for leg in world.waiting_legs(legs)]

    def flown(choice):
        delays = primary = dict.fromkeys("ABC", 0) | dict(zip(waiting, choice, strict=True))
        for _ in range(2 * settings.whole_rotations):
            delays = {flight: primary[flight] + s for flight, s in world.passed_on(delays).items()}
        return delays

    def fits(delays):
        filed, free = world.taken(world.fixed), world.taken({f: delays[f] for f in world.open})
        loads = world.taken(delays).items()
        return all(free[r] <= world.most(r) and n <= max(world.most(r), filed[r]) for r, n in loads)

    def score(delays):
        return world.score(*totals(world, delays))

    least = best(puzzle(world))[0]
    plans = map(flown, product(range(0, 19, settings.delay_step_s), repeat=len(waiting)))
    assert least == pytest.approx(score(next(filter(fits, sorted(plans, key=score)))))


def test_the_delay_that_clears_one_leg_carries_the_next_into_a_later_regulation():
    flights = [
        Flight("a", "A", "B", 0, 600, "T"),
        Flight("b", "B", "A", 600, 1200, "T", exempt=True),
    ]
    periods = [("R", "V", 0, 900, 0), ("S", "W", 2700, 4500, 12)]
    entries = [("a", "V", 300), ("b", "W", 900)]
    case = case_with(entries, periods, flights, network="protect", whole_rotations=True)
    case = replace(case, capacities=(Capacity("V", 2, "entries", 900, 300, None, 3000),))
    report = verify_case(moved(case, DAWN_S), properties="net-protect")
    assert report.passed, report


def overfilled_by_exempt(case):
    world = World(case, case.settings)
    return world.window_excess(world.fixed)


def re_entered(case):
    volumes = {row.traffic_volume for row in case.capacities}
    entered = [entry[:2] for entry in case.entries if entry.traffic_volume in volumes]
    return len(set(entered)) < len(entered)


def test_the_corners_are_drawn(drawn):
    rows = [row for case in drawn for row in case.capacities]
    shapes = {(row.kind, np.sign(row.step_s - row.duration_s)) for row in rows}
    assert len(shapes) == 6
    assert len({(row.start is None, row.end is None) for row in rows}) == 4
    assert any(row.capacity == 0 for row in rows)
    assert any(len({row[0] for row in case.capacities}) < len(case.capacities) for case in drawn)
    assert any(map(overfilled_by_exempt, drawn))
    assert any(map(re_entered, drawn))


def roomier(patch):
    true = windows.window_limits
    patch.setattr(windows, "window_limits", lambda *arguments: true(*arguments) + 1)


def protecting_nothing(patch):
    """A window that is over its capacity as filed must be cleared."""
    patch.setattr(windows, "window_limits", lambda capacities, _: capacities.capacity)


def a_second_late(patch):
    true = Capacities.leaves_s
    patch.setattr(Capacities, "leaves_s", lambda *arguments: true(*arguments) + 1)


def by_id(patch):
    true = atfm.State.waiting_order
    patch.setattr(atfm.State, "waiting_order", lambda *arguments: np.sort(true(*arguments)))


def watching_costs_a_second(patch):
    def more(state, allocation):
        return {"delay_s": allocation.delay_s + (state.network.capacities() is not None)}

    return faults.altered(casa, "casa", more)(patch)


def wasteful(patch):
    def faulty(state, options):
        return greedy(state, replace(options, settings=replace(options.settings, delay_step_s=900)))

    return {"method": faulty, "like": "cro"}


def exported_without_rows(patch):
    def loosened(*arguments):
        named = whole_program(*arguments)
        lp = named.program
        upper = np.where(np.isinf(lp.row_lower), 99, lp.row_upper)
        return replace(named, program=replace(lp, row_upper=upper))

    patch.setattr("atfm.verify.properties.network.whole_program", loosened)


def other_regulations_reported(patch):
    def solve(*arguments, **settings):
        result = atfm.solve(*arguments, **settings)
        made = result.casa_regulations
        return replace(result, casa_regulations=None if made is None else made.iloc[:0])

    patch.setattr("atfm.verify.properties.network.solve", solve)


FAULTS = [
    ("watch", watching_costs_a_second, "against no capacities"),
    ("rules", roomier, "place(s)"),
    ("protect", protecting_nothing, "is above"),
    ("balance", a_second_late, "is above"),
    ("choices", faults.ignoring(cro, cost="time"), "cost"),
    ("rotations", a_second_late, "is above"),
    ("greedy", by_id, "but should be"),
    ("beats-greedy", wasteful, "and greedy"),
    ("export", exported_without_rows, "the exported program costs"),
    ("result", faults.wrong_figure("network_excess_filed"), "network_excess_filed"),
    ("revisions", roomier, "place(s)"),
    ("new-times", roomier, "place(s)"),
    ("casa", other_regulations_reported, "on the regulations that it reports"),
]


@pytest.mark.parametrize(("name", "plant", "message"), FAULTS, ids=[row[0] for row in FAULTS])
def test_a_fault_is_found(monkeypatch, drawn, name, plant, message):
    arguments = plant(monkeypatch) or {}
    found = (verify_case(case, properties=f"net-{name}", **arguments).failures for case in drawn)
    [failure] = next(filter(None, found))
    assert message in failure.message
    assert "Error:" not in failure.message


def test_each_property_has_a_fault():
    assert [f"net-{row[0]}" for row in FAULTS] == select(["net-*"], ["casa", "greedy", "cro"])


def test_a_saved_failure_keeps_its_capacities(cli, tmp_path):
    case = case_with([("A", "V", DAWN_S, DAWN_S + 90), ("A", "W", DAWN_S)], [])
    flights = (case.flights[0]._replace(eobt=DAWN_S, arrival=DAWN_S + 600),)
    limit = Capacity("V", 0, "occupancy", 60, 60, None, DAWN_S + 600)
    limits = limit, Capacity("W", 5, "entries", 3600, 3600, DAWN_S, None)
    case = replace(case, flights=flights, capacities=limits)
    with pytest.MonkeyPatch.context() as patch:
        roomier(patch)
        patch.setattr("atfm.verify.running.draw_cases", lambda *_: [case])
        [failure] = verify("greedy", properties="net-greedy", out=tmp_path).failures
        assert verify_case(failure.folder).failures[0].case == failure.case
        assert cli(*failure.commands[-1].split()[1:]).status == 1
    assert failure.case.capacities == (limit,)
    assert json.loads((failure.folder / "failure.json").read_text())["format"] == 2
    assert verify_case(failure.folder).passed


@pytest.mark.parametrize(("network", "seed"), [("protect", 23), ("balance", 4)])
def test_improvement_on_a_busy_day_keeps_the_limits(network, seed):
    """Under protect it must not take the room that an open flight is going to keep."""
    case = busy_case(seed, improve=True, late_filers=0.3)
    limits = tuple(Capacity(v, 1, "entries", 420, 210, None, DAWN_S + 9000) for v in "AB")
    case = replace(case, capacities=limits, settings=replace(case.settings, network=network))
    trial = Trial(case, Subject({"greedy": "greedy"}, "highs", ()))
    assert simulation.right_in_each_revision(trial, "greedy")
    assert operations.improves(trial, "greedy")
