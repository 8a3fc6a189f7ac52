"""Studies of days with capacities."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import atfm
from atfm.study.design.combinations import cells
from atfm.study.design.days import load_days
from atfm.study.design.study_file import read_design
from atfm.study.tabulating.text import shown
from tests.days import random_day, with_limits
from tests.report.recount import limited_day, limits_of, stays


@pytest.fixture(scope="module")
def limited():
    return with_limits(random_day(1, flights=16), 3)


def test_each_row_is_set_against_casa_with_the_same_task(computed, limited):
    study = {"methods": ["casa", "greedy"], "network": ["watch", "protect", "balance"]}
    runs = atfm.study.run(study | {"samples": 1}, days=limited).set_index("label")
    label_of = dict(zip(runs["run_id"], runs.index, strict=True))
    assert runs["casa_run_id"].map(label_of).to_dict() == {
        "CASA": "CASA",
        "CASA, network=balance": "CASA, network=balance",
        "greedy, network=watch": "CASA",
        "greedy, network=protect": "CASA",
        "greedy, network=balance": "CASA, network=balance",
    }
    balanced = runs.index.str.endswith("balance")
    assert runs.filter(like="overloads")[balanced].isna().all(axis=None)
    assert runs["overloads_normal"][~balanced].notna().all()
    own = atfm.solve(limited, "greedy", network="balance", against_casa=False).summary
    for key in ("primary_delay_s", "network_excess", "network_excess_filed"):
        assert runs.loc["greedy, network=balance", key] == own[key]
    tables = atfm.study.tables(runs.reset_index())
    assert not tables["protection"]["label"].str.endswith("balance").any()
    for table in tables.values():
        assert table["network_excess"].tolist() == runs["network_excess"][table["label"]].tolist()


def test_a_simulated_gain_stands_beside_both_sides_excess(computed, limited):
    study = {"methods": ["casa", "greedy"], "network": "balance", "scenario": "dynamic-2"}
    clock = {"revision_s": 7200, "slot_issue_s": 7200}
    runs = atfm.study.run(study | clock | {"seeds": 2}, days=limited)
    excess = runs.groupby("method")["network_excess"].mean()
    for name, table in atfm.study.tables(runs).items():
        assert "verloads" not in "".join(shown(name, table).header)
        if name in ("gain", "paired"):
            both = table[["network_excess", "casa_network_excess"]].to_numpy().tolist()
            assert both == [[excess["greedy"], excess["casa"]]]
    assert {"gain", "paired", "network"} <= atfm.study.tables(runs).keys()
    [label] = atfm.study.figures(runs)["paired"].axes[0].get_yticklabels()
    assert label.get_text() == f"greedy (excess {excess['greedy']:.0f}, CASA {excess['casa']:.0f})"


def test_the_excess_as_flown_agrees_with_a_recount(computed):
    day, settings = limited_day(), {"method": "greedy", "network": "balance", "reroute": True}
    row = atfm.study.run(settings | {"samples": 3, "seed": 5}, days=day).iloc[0]
    plan = atfm.solve(day, against_casa=False, **settings).allocation.fillna({"route_id": ""})
    every, loads, capacity = stays(day), limits_of(day), day.capacities["capacity"]
    draws, due = np.random.default_rng(5), Counter()
    for _ in range(3):
        drawn = draws.uniform(-300, 600, len(plan)), draws.normal(0, 240, len(plan))
        for kind, deviations in zip(("uniform", "normal"), drawn, strict=True):
            flown, filed = Counter(), Counter()
            for own, late in zip(
                plan.sort_values("flight_id").itertuples(), deviations, strict=True
            ):
                flown += loads(
                    every[own.flight_id, own.route_id], own.primary_delay_s + round(late)
                )
                filed += loads(every[own.flight_id, ""], round(late))
            for name, load in ((kind, flown), (f"filed_{kind}", filed)):
                excess = sum(max(0, n - capacity[limit]) for (limit, _), n in load.items())
                due[f"network_excess_{name}"] += excess / 3
    assert row[list(due)].to_dict() == pytest.approx(dict(due))
    assert row["network_excess"] < row["network_excess_uniform"] and row["flights_rerouted"]


def test_a_factor_scales_the_limits(computed, limited):
    runs = atfm.study.run({"method": "casa", "capacity_factor": [1, 1.5]}, days=limited)
    table = limited.capacities
    wider = replace(limited, capacities=table.assign(capacity=(3 * table["capacity"] + 1) // 2))
    due = [atfm.solve(own, "casa").summary["network_excess"] for own in (limited, wider)]
    assert runs["network_excess"].tolist() == due and due[0] > due[1]


@pytest.mark.parametrize("key", [{"network": "protect"}, {"capacity_factor": 0.9}])
def test_a_day_without_the_table_is_refused_before_any_run(computed, day, key):
    with pytest.raises(atfm.InputError, match="day 'mine': it has no table capacities"):
        atfm.study.run(key, days={"mine": day})
    assert not computed


def test_a_days_identity_covers_its_limits_and_the_exits_that_they_read(limited):
    def digest(day):
        return load_days([day], None, atfm.read_day)[0].digest

    table, entries = limited.capacities, limited.entries
    wider = replace(limited, capacities=table.assign(capacity=table["capacity"] + 1))
    later = replace(limited, entries=entries.assign(exit=entries["exit"] + pd.Timedelta("1s")))
    without = replace(limited, capacities=None)
    assert len({*map(digest, (limited, wider, later, without))}) == 4
    assert digest(without) == digest(random_day(1, flights=16))


def test_the_built_in_study_has_a_casa_for_each_task():
    keys = ("method", "network", "capacity_factor", "planning_factor", "reroute")

    def balancing(factor):
        return [
            (method, "balance", factor, 1, None if method == "casa" else False)
            for method in ("casa", "greedy", "cro")
        ]

    assert [tuple(map(cell.keywords.get, keys)) for cell in cells(read_design("network"))] == [
        ("casa", None, 1, 1, None),
        *(("cro", mode, 1, 1, routes) for routes in (False, True) for mode in ("watch", "protect")),
        *balancing(1),
        *(
            (name, "balance", 1, share, False)
            for name in ("greedy", "cro")
            for share in (0.95, 0.9)
        ),
        *balancing(0.95),
    ]
