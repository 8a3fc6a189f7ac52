"""CRO and greedy under the network's limits, against one MIP over every delay on a grid."""

import random
from collections import Counter
from dataclasses import replace
from functools import cache

import highspy
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import milp
from scipy.sparse import coo_array

import atfm
from atfm.domain.state import State
from atfm.methods.cro import first_plan, lengthening, searching, whole_program
from atfm.methods.cro.layouts import watch
from atfm.methods.cro.search import policy
from atfm.solving.run import prepare
from tests.days import at, by_flight, make_day, random_day, seconds, with_limits

pytestmark = pytest.mark.filterwarnings("ignore::atfm.DataWarning")
STEP_S, LONGEST_S = 300, 3 * 3600
BALANCE = {"network": "balance", "delay_step_s": STEP_S, "against_casa": False}


@cache
def chain_day(seed, flights=190):
    """Flights cross three of six sectors, each with a limit on entries and one on occupancy."""
    draw, entries, columns, exits = random.Random(seed), [], {}, []
    for number in range(flights):
        name, first, eto = f"F{number:03}", draw.randrange(4), draw.randrange(10_000)
        columns[name] = {"eobt": eto - 900, "arrival": eto + 3000, "weight": draw.choice([1, 1, 2])}
        for sector in range(first, first + 3):
            entries.append((name, f"V{sector}", eto))
            exits.append(at(eto := eto + draw.randrange(200, 700)))
    visits = Counter(volume for _, volume, _ in entries)
    rows = [(v, round(0.19 * n), "entries", 1800, 900) for v, n in visits.items()]
    rows += [(v, round(0.1 * n), "occupancy", 300, 300) for v, n in visits.items()]
    tables = make_day(entries, [], **columns).tables
    tables["entries"]["exit"] = exits
    names = ["traffic_volume", "capacity", "count", "duration_s", "step_s"]
    return atfm.day_from_frames(**tables, capacities=pd.DataFrame(rows, columns=names))


@cache
def taken(day):
    """For each flight and delay, the windows that it is in, as (capacity, limit, start)."""
    entries, result = day.entries, {}
    times = zip(seconds(entries["eto"]), seconds(entries["exit"]), strict=True)
    for (flight, volume), (eto, out) in zip(entries.to_numpy()[:, :2], times, strict=True):
        for limit in day.capacities[day.capacities["traffic_volume"] == volume].itertuples():
            for delay in range(0, LONGEST_S, STEP_S):
                last = (out - 1 if limit.count == "occupancy" else eto) + delay
                start = last // limit.step_s * limit.step_s
                while start + limit.duration_s > eto + delay:
                    result.setdefault((flight, delay), []).append((limit.capacity, limit[0], start))
                    start -= limit.step_s
    return result


@cache
def optimum(day):
    weight, rows, pairs = dict(day.flights[["flight_id", "weight"]].to_numpy()), {}, []
    for column, ((flight, _), own) in enumerate(taken(day).items()):
        pairs += [(rows.setdefault(row, len(rows)), column) for row in [(1, flight), *own]]
    matrix = coo_array((np.ones(len(pairs)), np.transpose(pairs)))
    sides = [int(len(row) == 2) for row in rows], [row[0] for row in rows]
    cost = [weight[flight] * delay for flight, delay in taken(day)]
    options = {"mip_rel_gap": 0}
    return round(milp(cost, integrality=1, constraints=(matrix, *sides), options=options).fun)


def plain_greedy(day):
    load, delays = Counter(), {}
    for flight in day.flights.sort_values(["eobt", "flight_id"])["flight_id"]:
        delay = 0
        while any(load[window] >= window[0] for window in taken(day)[flight, delay]):
            delay += STEP_S
        load.update(taken(day)[flight, delay])
        delays[flight] = delay
    return [delays[flight] for flight in day.flights["flight_id"]]


@pytest.fixture(params=["all contested", "nearly full", "full"])
def rows(request, monkeypatch):
    """Which windows get a row. With the last, plans keep breaking one that has none."""
    if request.param != "all contested":
        monkeypatch.setattr(watch, "_FEW_WINDOWS", 0)
    if request.param == "full":
        monkeypatch.setattr(watch, "_LEAST_SPARE", 0)


@pytest.mark.parametrize("batch", [10, 2000])
def test_greedy_is_the_same_in_batches_of_any_size(monkeypatch, batch):
    monkeypatch.setattr(first_plan, "_BATCH", batch)
    result = atfm.solve(chain_day(0), "greedy", **BALANCE)
    assert result.allocation["primary_delay_s"].tolist() == plain_greedy(chain_day(0))
    assert result.summary["network_excess"] == 0 < result.summary["network_excess_filed"]


@pytest.mark.usefixtures("rows")
def test_the_optimum_is_proven_whichever_windows_have_a_row():
    summary = atfm.solve(chain_day(0), gap=0, **BALANCE).summary
    assert (summary["status"], summary["cost"]) == ("optimal", optimum(chain_day(0)))
    assert summary["network_excess"] == 0


@pytest.mark.usefixtures("rows")
def test_annealing_a_deep_network_comes_close(monkeypatch):
    monkeypatch.setattr(policy, "MOST_PRICED_ROWS", 0)
    summary, best = atfm.solve(chain_day(0), quick=True, **BALANCE).summary, optimum(chain_day(0))
    assert summary["lower_bound"] <= best <= summary["cost"] <= 1.1 * best


@pytest.mark.parametrize("network", ["protect", "balance"])
@pytest.mark.parametrize("more", [{}, {"whole_rotations": True}, {"cancel_after_s": 2400}], ids=str)
def test_missing_rows_change_no_optimum_and_the_export_has_it_too(
    monkeypatch, tmp_path, network, more
):
    day, settings = with_limits(random_day(20, 14), 20), {"network": network, **more}
    atfm.export(day, tmp_path / "day.mps", **settings)
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(str(tmp_path / "day.mps"))
    solver.run()
    monkeypatch.setattr(watch, "_FEW_WINDOWS", 0)
    monkeypatch.setattr(watch, "_LEAST_SPARE", 0)
    summary = atfm.solve(day, gap=0, against_casa=False, **settings).summary
    assert summary["cost"] == pytest.approx(solver.getObjectiveValue())
    assert summary["cost"] > atfm.solve(day, gap=0, **more).summary["cost"] * (network == "protect")


def test_lists_that_may_not_grow_leave_a_plan_and_a_true_bound(monkeypatch):
    monkeypatch.setattr(lengthening, "_MOST_ENTRIES", 0)
    summary = atfm.solve(chain_day(0), quick=True, **BALANCE).summary
    assert summary["lower_bound"] < optimum(chain_day(0)) <= summary["cost"]


def test_a_search_that_is_stopped_at_once_has_greedys_plan():
    stopped = atfm.solve(chain_day(0), time_limit_s=0, **BALANCE)
    assert stopped.allocation["primary_delay_s"].tolist() == plain_greedy(chain_day(0))


def test_the_network_can_be_declared():
    day = with_limits(random_day(5, 14), 2)
    for part, word in ((atfm.Protect(), "protect"), (atfm.Balance(), "balance")):
        declared = atfm.solve(day, "greedy", model=atfm.Model(network=part))
        assert declared.allocation.equals(atfm.solve(day, "greedy", network=word).allocation)
        assert (declared.settings.network, declared.summary["format"]) == (word, 4)
    assert atfm.solve(day, "greedy").summary["format"] == 1


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"network": "balance", "robust": True}, "sets those aside"),
        ({"network": "balance", "model": atfm.Model(cost=atfm.Crowding())}, "sets those aside"),
        ({"network": "protect", "method": "swaps"}, "keeps no network limits"),
        ({"network": "protect", "model": atfm.Model(network=atfm.Balance())}, "cannot be set too"),
    ],
)
def test_what_cannot_be_done_is_refused(settings, reason):
    with pytest.raises(atfm.InputError, match=reason):
        atfm.solve(chain_day(0), **settings)


def test_a_day_without_capacities_cannot_be_balanced():
    with pytest.raises(atfm.InputError, match="no table capacities"):
        atfm.solve(random_day(0, 5), network="balance")


def test_an_export_that_would_not_fit_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(whole_program, "_MOST_ENTRIES", 100)
    with pytest.raises(atfm.InputError, match="too large to export"):
        atfm.export(chain_day(0), tmp_path / "day.lp", network="balance")
    assert not list(tmp_path.iterdir())


def slots_day(entries, capacity, **flights):
    """One volume, which takes so many entries in each ten minutes."""
    rows = {"traffic_volume": ["V"], "capacity": capacity, "duration_s": 600, "step_s": 600}
    tables = make_day([(flight, "V", eto) for flight, eto in entries], [], **flights).tables
    return atfm.day_from_frames(**tables, capacities=pd.DataFrame(rows))


def test_greedys_plan_is_listed_although_a_window_that_held_a_flight_has_room_left(monkeypatch):
    monkeypatch.setattr(watch, "_FEW_WINDOWS", 0)
    day = slots_day([("A", 0), ("B", 600), ("C", 1), ("C", 2), ("C", 3)], 3, A={"weight": 9})
    settings = BALANCE | {"delay_step_s": 600}
    assert by_flight(atfm.solve(day, time_limit_s=0, **settings)) == {"A": 0, "B": 0, "C": 1200}
    assert atfm.solve(day, gap=0, **settings).summary["cost"] == 1200


def test_a_revision_of_whole_rotations_starts_within_the_windows_that_have_no_row(monkeypatch):
    monkeypatch.setattr(watch, "_FEW_WINDOWS", 0)
    day = slots_day([(name, 0) for name in "ABCDEF"], 3)
    settings = {"network": "balance", "whole_rotations": True, "time_limit_s": 0}
    run = prepare("cro", None, "highs", settings)
    # The last plan spread them so thinly that no later window was nearly full.
    state = replace(State.as_filed(run.network(day)), previous_delay_s=np.arange(6) * 1200 + 1800)
    assert np.bincount(run.allocate(state).delay_s // 600).max() <= 3


def test_a_flight_whose_delay_is_free_is_not_left_two_days_late():
    class Flat(atfm.CostTerm):
        def cost(self, state, flight, delay_s):
            return 50 + delay_s * (flight % 3)

    day, model = with_limits(random_day(20, 14), 20), atfm.Model(cost=Flat())
    result = atfm.solve(day, model=model, network="balance", gap=0, against_casa=False)
    delay_s = result.allocation["primary_delay_s"].to_numpy()
    assert delay_s.max() < 4 * 3600
    assert result.summary["cost"] == (50 + delay_s * (np.arange(14) % 3)).sum()


@pytest.mark.parametrize("step", ["watching", "translated", "brought_back"])
def test_ctrl_c_between_two_searches_keeps_the_plan(monkeypatch, step):
    def pressed(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(searching, step, pressed)
    day = with_limits(random_day(20, 14), 20)
    summary = atfm.solve(day, **BALANCE).summary
    assert summary["status"] == "interrupted"
    assert summary["cost"] <= atfm.solve(day, "greedy", **BALANCE).summary["cost"]


def test_a_flight_that_fits_no_window_does_not_try_them_one_by_one(monkeypatch):
    monkeypatch.setattr(watch, "_FEW_WINDOWS", 0)
    monkeypatch.setattr(policy, "FEW_OWNERS", 0)
    monkeypatch.setattr(searching, "_MANY_RESTARTS", 3)
    restarts, watching = [], searching.watching
    monkeypatch.setattr(searching, "watching", lambda *own: restarts.append(1) or watching(*own))
    day = slots_day([("A", 1), ("A", 2), ("A", 3), ("A", 4), ("B", 0)], 3)
    result = atfm.solve(day, gap=0, **BALANCE)
    assert result.allocation.equals(atfm.solve(day, "greedy", **BALANCE).allocation)
    assert (result.summary["status"], result.summary["network_excess"]) == ("optimal", 0)
    assert len(restarts) < 20


@pytest.mark.parametrize(
    ("seed", "weight", "settings"),
    [
        (309, [0, 0, 0, 1], {"network": "balance", "whole_rotations": True, "reactionary_cost": 0}),
        (316, 0, {"network": "protect", "crowding_s": 180}),
    ],
)
def test_a_flight_of_no_weight_is_not_left_two_days_late(seed, weight, settings):
    tables = with_limits(random_day(seed, 4, weights=bool(weight)), seed, 1).tables
    day = atfm.day_from_frames(**tables | {"flights": tables["flights"].assign(weight=weight)})
    result = atfm.solve(day, gap=0, against_casa=False, **settings)
    assert result.summary["status"] == "optimal"
    assert result.allocation["primary_delay_s"].max() < 4 * 3600
