"""Slot swaps against sums by hand and against one MIP, and what they refuse."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, milp

import atfm
from atfm.domain.settings import Scenario, Settings
from atfm.methods.cro import searching
from atfm.verify.case import case_of
from atfm.verify.oracle import swaps as oracle
from atfm.verify.oracle.casa import band_edges, casa
from atfm.verify.oracle.world import World
from tests.days import by_flight, queue_day, random_day, seconds, slots_of

pytestmark = pytest.mark.filterwarnings("ignore::atfm.DataWarning")


def test_a_queue_by_hand():
    result = atfm.solve(queue_day(), "swaps", gap=0)
    assert by_flight(result, "casa_delay_s") == {"A": 0, "B": 590, "C": 1180, "D": 1770}
    # D weighs more than C, but neither A's slot nor B's is its operator's.
    assert by_flight(result) == {"A": 1200, "B": 590, "C": 0, "D": 1770}
    assert [slot for *_, slot in slots_of(result)] == [1200, 600, 0, 1800]
    assert result.swaps[["swap", "flight_id", "saving"]].to_numpy().tolist() == [
        [1, "C", 3 * 1180],
        [1, "A", -1200],
    ]
    assert seconds(result.swaps["casa_off_block"]) == [-1800 + 1180, -1800]
    assert result.summary["cost"] == result.summary["lower_bound"] == 1200 + 590 + 5 * 1770
    assert (result.summary["format"], result.prices) == (3, None)


@pytest.mark.parametrize(
    "flights",
    [
        {"A": {"exempt": True}},
        {"A": {"operator": None}, "C": {"operator": None}},
        {"C": {"weight": 1}},
    ],
    ids=["exempt", "no operator", "no gain"],
)
def test_flights_keep_their_slots(flights):
    result = atfm.solve(queue_day(**flights), "swaps", gap=0)
    assert by_flight(result) == {"A": 0, "B": 590, "C": 1180, "D": 1770}
    assert result.swaps.empty


def test_a_day_without_operators_gets_a_warning():
    day = queue_day(**{name: {"operator": None} for name in "ABC"})
    with pytest.warns(atfm.DataWarning, match="3 of the 4 flights that need a slot have no op"):
        atfm.solve(day, "swaps")


def least_cost(day, settings):
    """One MIP over the oracle's choices."""
    world = World(case_of(day, settings, Scenario()), settings)
    before, costs, uses = casa(world), [], []
    for flight, casa_s in before.delay_s.items():
        ways = [(s, oracle.seats_at(world, before, flight, s)) for s in band_edges(world, flight)]
        for delay_s, seats in [(casa_s, oracle.seats_of(flight, before.seats)), *ways]:
            if seats is not None:
                costs.append(oracle.cost(world, flight, delay_s))
                uses.append({flight, *((seat.regulation, seat.slot_s) for seat in seats)})
    rows = list(set().union(*uses))
    matrix = [[row in use for use in uses] for row in rows]
    rule = matrix, [isinstance(row, str) for row in rows], 1
    options = {"mip_rel_gap": 0}
    return milp(costs, integrality=1, bounds=Bounds(0, 1), constraints=rule, options=options).fun


@pytest.mark.parametrize(
    ("seed", "keywords"),
    [
        (0, {}),
        (1, {"cost": "euros", "backend": "scip"}),
        (2, {"reactionary_cost": 0, "backend": "cbc"}),
        (5, {"reactionary_cost": 2.5, "delay_exponent": 1.5, "backend": "pulp"}),
        (4, dict(atfm.PAPER)),
    ],
)
def test_the_optimum_is_that_of_one_mip(seed, keywords):
    day = random_day(seed, 60, weights=True)
    result = atfm.solve(day, "swaps", **keywords | {"gap": 0})
    assert result.summary["status"] == "optimal"
    assert result.summary["cost"] == pytest.approx(least_cost(day, result.settings), rel=1e-9)
    assert len(result.swaps)
    assert (result.swaps.groupby("swap")["saving"].sum() > 0).all()


class Urgent(atfm.CostTerm):
    def cost(self, state, flight, delay_s):
        return 7 + delay_s * np.where(state.flights["flight_id"].to_numpy()[flight] == "C", 10, 1)


def test_a_cost_term_states_priorities():
    result = atfm.solve(queue_day(C={"weight": 1}), "swaps", model=atfm.Model(cost=Urgent()))
    assert result.swaps["saving"].tolist() == [11_800, -1200]
    assert result.summary["cost"] == result.summary["lower_bound"] == 1797 + 14 + 5 * 1777


def test_a_stopped_search_leaves_no_operator_worse_off(monkeypatch):
    """X gains more than Y loses, so a search may well hold this plan when it is stopped."""
    day = queue_day(B={"operator": "Y", "weight": 1.1}, D={"operator": "Y", "weight": 1})

    def stopped(problem, answer, *_):
        # Each flight's candidate in the slot that it is to have.
        slots = problem.matrix.toarray()[:, [2, 3, 0, 1]]
        paths = [np.flatnonzero(slots[:, i] * (problem.pricer.owner == i)) for i in range(4)]
        search(problem, answer, *_)
        answer.paths, answer.stop = np.array(paths), "interrupted"
        assert problem.fits(answer.paths)
        assert answer.cost < 1.1 * 590 + 3 * 1180 + 1770

    search = searching.search_in_turn
    monkeypatch.setattr(searching, "search_in_turn", stopped)
    result = atfm.solve(day, "swaps")
    assert by_flight(result) == {"A": 1200, "B": 590, "C": 0, "D": 1770}
    assert result.summary["status"] == "interrupted"


def test_any_stop_gives_a_true_bound_and_no_more_than_casa():
    day, rounds = random_day(0, 60, weights=True), []

    def interrupt(progress):
        rounds.append(progress)
        if len(rounds) == 2:
            raise KeyboardInterrupt

    least, most = least_cost(day, Settings()), atfm.solve(day, "casa").summary["cost"]
    for keywords, status in (
        ({"time_limit_s": 0}, {"time_limit"}),
        ({"progress": interrupt}, {"interrupted"}),
        ({"quick": True}, {"quick", "optimal"}),
    ):
        summary = atfm.solve(day, "swaps", gap=0, **keywords).summary
        assert summary["status"] in status
        assert summary["lower_bound"] - 1e-6 <= least <= summary["cost"] + 1e-6 <= most + 1e-5


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"reactionary_cost": math.inf}, "finite c"),
        ({"model": atfm.Model(cost=atfm.PrimaryDelay() + math.inf * atfm.KnockOn())}, "finite c"),
        ({"max_delay_s": 0}, "no limits"),
        ({"max_over_casa_s": 600}, "no limits"),
        ({"model": atfm.Model(limits=[atfm.MaxDelay(600)])}, "no limits"),
        ({"robust": True}, "crowding"),
        ({"model": atfm.Model(cost=atfm.PrimaryDelay() + atfm.Crowding())}, "crowding"),
        ({"reroute": True}, "never reroutes"),
        ({"cancel_after_s": 3600}, "never reroutes or cancels"),
        ({"whole_rotations": True}, "whole rotations"),
    ],
)
def test_what_it_cannot_honour_is_refused(keywords, reason):
    with pytest.raises(atfm.InputError, match=reason):
        atfm.solve(queue_day(), "swaps", **keywords)


def test_a_flights_own_limit_and_a_simulated_day_are_refused(cli):
    with pytest.raises(atfm.InputError, match="flight B has a max_delay_s"):
        atfm.solve(queue_day(B={"max_delay_s": 900}), "swaps")
    run = cli("simulate", "example", "--method", "swaps", "--scenario", "static")
    assert (run.status, "no simulated day" in run.err) == (2, True)


def test_compare_names_its_methods(cli, tmp_path):
    day = queue_day()
    assert list(atfm.compare(day, with_swaps=True)) == ["casa", "greedy", "cro", "swaps"]
    atfm.write_day(day, tmp_path / "day")
    named = ["--method", "swaps", "--method", "CASA", "--out", tmp_path / "out"]
    run = cli("compare", tmp_path / "day", *named)
    assert ["swaps", "casa"] in [line.split() for line in run.out.splitlines()]
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"swaps", "casa"}
    assert cli("check", tmp_path / "day", tmp_path / "out").status == 0
    assert cli("compare", "example", "--method", "best").status == 2


def test_a_study_runs_it_only_in_a_static_day(cli, tmp_path):
    atfm.write_day(queue_day(), tmp_path / "day")
    file, text = tmp_path / "study.toml", 'days = ["day"]\nmethods = ["casa", "swaps"]\n'
    file.write_text(text)
    assert cli("study", file, "--out", tmp_path / "out").status == 0
    runs = pd.read_csv(tmp_path / "out" / "runs.csv").set_index("method")
    assert runs.loc["swaps", ["cost_s", "flights_swapped"]].tolist() == [10_640, 2]
    file.write_text(text + 'scenarios = ["dynamic-1"]\n')
    run = cli("study", file, "--out", tmp_path / "other")
    assert (run.status, "no simulated day" in run.err) == (2, True)
