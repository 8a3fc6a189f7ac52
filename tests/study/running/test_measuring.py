"""The figures that a study adds, against counts in plain Python."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import atfm
from tests.days import random_day, with_limits
from tests.study.helpers import CLOCK

pytestmark = pytest.mark.filterwarnings("ignore::atfm.errors.DoubtWarning")


def late_s(day, result):
    late = (result.allocation["off_block"] - day.flights["eobt"]).dt.total_seconds()
    return dict(zip(day.flights["flight_id"], late, strict=True))


def windows(day, late, step_s):
    """Each window of 20 min: its slots, its entries' times, and its parts that lie in a period."""
    for _, rows in day.regulations.groupby("regulation_id"):
        periods = [(r.start.timestamp(), r.end.timestamp(), r.rate) for r in rows.itertuples()]
        slots = [a + k * 3600 // n for a, b, n in periods for k in range(int(n * (b - a) // 3600))]
        own = day.entries[day.entries["traffic_volume"] == rows["traffic_volume"].iloc[0]]
        times = np.array([e.eto.timestamp() + late[e.flight_id] for e in own.itertuples()])
        first, last = int(min(periods)[0]), int(max(periods)[1])
        for start in range((first - 1200) // step_s * step_s, last, step_s):
            parts = [(max(a, start), min(b, start + 1200)) for a, b, _ in periods]
            capacity = sum(start <= slot < start + 1200 for slot in slots)
            yield capacity, times, [(a, b) for a, b in parts if a < b]


def overloads(day, late, step_s):
    return (step_s / 600) * sum(
        max(0, sum(a <= time < b for a, b in parts for time in times) - capacity)
        for capacity, times, parts in windows(day, late, step_s)
    )


def expected_overloads(day, late, deviation):
    """Exact, where no flight enters a volume twice."""
    total = 0.0
    for capacity, times, parts in windows(day, late, 60):
        load = np.ones(1)
        inside = (deviation.cdf(b - times) - deviation.cdf(a - times) for a, b in parts)
        for chance in sum(inside, 0 * times):
            load = np.convolve(load, [1 - chance, chance])
        total += load @ np.maximum(0, np.arange(len(load)) - capacity) / 10
    return total


@pytest.mark.filterwarnings("ignore::atfm.DataWarning")
def test_a_planning_factor_is_judged_by_the_true_limits_when_it_balances():
    day = with_limits(random_day(1, 12), 1)
    study = {"method": "greedy", "network": "balance", "planning_factor": [1, 2]}
    exact, loose = atfm.study.run(study, days=day, jobs=1).query("method == 'greedy'").itertuples()
    doubled = replace(day, capacities=day.capacities.eval("capacity = 2 * capacity"))
    planned = atfm.solve(doubled, "greedy", network="balance").summary
    assert loose.primary_delay_s == planned["primary_delay_s"] < exact.primary_delay_s
    assert loose.network_excess > max(exact.network_excess, planned["network_excess"])
    assert loose.network_excess_filed == exact.network_excess_filed


def test_a_planning_factor_is_judged_by_the_true_rates(computed, day):
    study = {"method": "casa", "planning_factor": [0.6, 1, 1.5], "tolerance": [0, 0]}
    runs = atfm.study.run(study, days=day)
    for row in runs.itertuples():
        result = atfm.solve(day, "casa", rate_factor=row.planning_factor)
        late = late_s(day, result)
        assert row.primary_delay_s == result.summary["primary_delay_s"]
        assert row.overloads == overloads(day, late, 600)
        assert (row.overloads_sliding, row.overloads_flown) == pytest.approx(
            [overloads(day, late, 60)] * 2
        )
    assert runs["overloads_flown"].diff().dropna().gt(0).all()
    assert (runs["casa_run_id"] == runs["run_id"][1]).all()


def test_samples_approach_the_exact_expectation(computed, day):
    day = replace(day, entries=day.entries.drop_duplicates(["flight_id", "traffic_volume"]))
    study = {"method": "casa", "planning_factor": 1.2, "samples": 1000}
    row = atfm.study.run(study, days=day).iloc[0]
    late = late_s(day, atfm.solve(day, "casa", rate_factor=1.2))
    for name, deviation in (("uniform", stats.uniform(-300, 900)), ("normal", stats.norm(0, 240))):
        exact = expected_overloads(day, late, deviation)
        assert row[f"overloads_{name}"] == pytest.approx(exact, rel=0.03) and exact > 1


def test_all_methods_meet_the_same_samples(computed, day):
    # Nobody may wait, so only the draws could differ.
    day = replace(day, flights=day.flights.assign(exempt=True))
    runs = atfm.study.run({"samples": 3, "seeds": 2}, days=day)
    assert not runs["primary_delay_s"].any()
    assert runs["overloads_normal"].nunique() == 2
    assert runs.groupby("seed")["overloads_normal"].nunique().tolist() == [1, 1]


def test_entries_that_routes_add_where_nothing_limits_them(computed, routed):
    row = atfm.study.run({"method": "greedy", "reroute": True}, days=routed).iloc[0]
    result = atfm.solve(routed, "greedy", reroute=True)
    late, chosen = late_s(routed, result), result.allocation.set_index("flight_id")["route_id"]
    filed = set(zip(routed.entries["flight_id"], routed.entries["traffic_volume"], strict=True))
    hourly = Counter()
    for entry in routed.route_entries.itertuples():
        flight, volume = entry.flight_id, entry.traffic_volume
        time = entry.eto + pd.Timedelta(seconds=late[flight])
        if chosen[flight] == entry.route_id and (flight, volume) not in filed:
            rules = routed.regulations.itertuples()
            if not any(r.traffic_volume == volume and r.start <= time < r.end for r in rules):
                hourly[volume, time.floor("h")] += 1
    assert row["unregulated_entries"] == hourly.total() > 0
    assert row["most_unregulated_entries"] == max(hourly.values())


def test_a_day_without_routes_is_warned_of(computed, day):
    with pytest.warns(atfm.errors.DoubtWarning, match="day 'mine' has no table routes"):
        runs = atfm.study.run({"method": "greedy", "reroute": True}, days={"mine": day})
    assert runs.loc[0, ["flights_rerouted", "unregulated_entries"]].tolist() == [0, 0]


def test_none_turns_a_switch_of_the_operational_day_off(computed, day):
    study = {"method": "casa", "scenario": "operational", "notice": [0, "none"], **CLOCK}
    on, off = (
        atfm.simulate(day, "casa", **CLOCK, **more).summary["primary_delay_s"]
        for more in (
            {"scenario": "operational", "notice_s": 0},
            {"late_filers": 0.05, "improve": True},
        )
    )
    assert atfm.study.run(study, days=day)["primary_delay_s"].tolist() == [on, off] and on != off
