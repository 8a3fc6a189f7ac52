import math
from dataclasses import fields

import pandas as pd
import pytest

import atfm
from atfm.domain.settings import OPERATIONAL, Scenario, Settings
from atfm.study.design.combinations import cells
from atfm.study.design.plan import make_plan
from atfm.study.design.setting_names import MEASURING_KEYS
from atfm.study.design.study_file import read_design
from tests.study.helpers import CLOCK


def labels(study, scenario=None):
    found = cells(read_design(study))
    return [cell.label for cell in found if scenario in (None, cell.keywords["scenario"])]


def test_paper_has_the_papers_rows_and_repeats_none():
    rows = ["CASA", "greedy", *(f"CRO-{c}" for c in (0, 0.1, 0.5, 1, 2, 10, "inf"))]
    assert labels("paper", "static") == labels("paper", "dynamic-1") == rows
    assert sorted(labels("paper", "dynamic-2")) == sorted(rows * 3)


def test_beyond_and_fairness():
    assert atfm.study.names() == [
        "beyond",
        "choices",
        "fairness",
        "headline",
        "network",
        "operations",
        "paper",
        "protection",
    ]
    keys = ("method", "scenario", "capacity", "whole_rotations", "max_over_casa_s")
    rows = [tuple(map(cell.keywords.get, keys)) for cell in cells(read_design("beyond"))]
    assert rows == [
        ("casa", "dynamic-1", None, None, None),
        *(("cro", "dynamic-1", r, w, None) for w in (False, True) for r in ("interval", "window")),
        *(("cro", "dynamic-1", "interval", False, limit) for limit in (0, 300, 900)),
    ]
    assert {"CASA", "CRO-1, max_over_casa_s=none"} < set(labels("fairness", "static"))


def test_spellings_agree():
    plain = {"method": "cro", "reactionary_cost": [1, math.inf], "max_over_casa_s": [60, None]}
    flags = {"Methods": ["CRO"], "c": [1.0, "inf"], "settings": {"--max-over-casa": [60, "none"]}}
    assert cells(read_design(plain)) == cells(read_design(flags))
    paper = cells(read_design({"method": "cro", "paper": True, "gap": 0.5}))[0].keywords
    assert {key: paper[key] for key in atfm.PAPER} == {**atfm.PAPER, "gap": 0.5}


def test_seed_is_one_and_seeds_a_count():
    for key, expected in (("seed", [3]), ("seeds", [0, 1, 2])):
        found = cells(read_design({"method": "casa", "scenario": "dynamic-2", key: 3}))
        assert [cell.keywords["seed"] for cell in found] == expected


def test_reasons_are_swept_by_a_list_of_lists():
    assert labels({"method": "casa", "reasons": ["A", "B"]}) == ["CASA"]
    swept = labels({"method": "casa", "reasons": [[], ["A", "B"]]})
    assert swept == ["CASA, reasons=all", "CASA, reasons=A+B"]


def test_variants_share_the_heuristics_that_they_do_not_change():
    variants = {"plain": {}, "window": {"capacity": "window"}}
    expected = ["CASA", "greedy", "plain, CRO-1", "window, greedy", "window, CRO-1"]
    assert labels({"variants": variants}) == expected


def test_a_setting_that_bears_on_no_run_is_warned_of():
    with pytest.warns(atfm.DataWarning, match="seed bears on none"):
        labels({"seeds": 5})
    with pytest.warns(atfm.DataWarning, match="'whole': whole_rotations bears on none"):
        labels({"variants": {"whole": {"method": "greedy", "whole_rotations": True}}})


CHANGES = {
    "quick": True,
    "reactionary_cost": 9,
    "capacity": "window",
    "gap": 0.5,
    "time_limit_s": 0,
    "delay_step_s": 240,
    "min_reduced_cost_s": 500,
    "interval_s": 300,
    "window_s": 2400,
    "turnaround_s": 5000,
    "reasons": [],
    "regulate": ["V0 10:00 11:00 3"],
    "timezone": "Europe/Zurich",
    "rate_factor": 0.5,
    "rate": ["R0=1"],
    "recovery": [0.5],
    "recovery_length_s": 600,
    "max_delay_s": 60,
    "max_over_casa_s": 0,
    "delay_exponent": 3,
    "whole_rotations": True,
    "seed": 8,
    "revision_s": 1200,
    "slot_issue_s": 3600,
    "non_atm_share": 0.9,
    "non_atm_min_s": 900,
    "non_atm_max_s": 3000,
    "crowding_s": 500,
    "tolerance_s": [0, 60],
    "cost": "euros",
    "reroute": True,
    "airborne_cost": 50,
    "cancel_after_s": 300,
    "late_filers": 0.5,
    "notice_s": 600,
    "improve": True,
    "freeze_s": 7200,
    "reissue_cost_s": 0,
    "postpone_s": 0,
    "network": "protect",
}


@pytest.fixture(scope="module")
def limited(routed):
    limit = pd.DataFrame({"traffic_volume": ["V0"], "capacity": 6})
    return atfm.day_from_frames(**routed.tables, capacities=limit)


@pytest.mark.filterwarnings("ignore::atfm.DataWarning")
@pytest.mark.parametrize(
    "chosen", [{}, {"cancel_after_s": 1500}, {"reroute": True, "cost": "euros"}]
)
@pytest.mark.parametrize("scenario", ["static", "dynamic-1", "dynamic-2", "operational"])
@pytest.mark.parametrize("method", ["casa", "greedy", "cro"])
def test_what_a_run_leaves_out_changes_nothing(limited, method, scenario, chosen):
    every = {field.name for kind in (Settings, Scenario) for field in fields(kind)}
    assert CHANGES.keys() == every - {"scenario"}
    [cell] = cells(read_design({"method": method, "scenario": scenario, **chosen}))
    kept = {k: v for k, v in cell.keywords.items() if k not in MEASURING_KEYS}
    # Only CRO accepts whole rotations at all, a static day no switch, and euros no exponent.
    refused = {"whole_rotations", *(OPERATIONAL if scenario == "static" else ())}
    refused |= set() if scenario == "operational" else {"postpone_s"}
    refused.add("cost" if chosen else "delay_exponent")
    left_out = {k: v for k, v in CHANGES.items() if k not in kept and k not in refused}
    first, second = (
        atfm.simulate(limited, against_casa=False, **kept | CLOCK | more) for more in ({}, left_out)
    )
    pd.testing.assert_frame_equal(first.allocation, second.allocation[first.allocation.columns])
    for name in ("overloads", "overloads_flown", "delay_cost_eur"):
        assert first.summary[name] == second.summary[name]


@pytest.mark.filterwarnings("ignore::atfm.DataWarning")
@pytest.mark.parametrize("method", ["casa", "greedy", "cro"])
def test_nor_does_it_under_balance(limited, method):
    [cell] = cells(read_design({"method": method, "network": "balance"}))
    kept = {k: v for k, v in cell.keywords.items() if k not in (*MEASURING_KEYS, "scenario")}
    left_out = {x.name: CHANGES[x.name] for x in fields(Settings) if x.name not in kept}
    assert {"rate_factor", "capacity", "reasons"} <= left_out.keys()
    for refused in ("whole_rotations", "crowding_s", "delay_exponent"):
        left_out.pop(refused, None)
    first, second = (
        atfm.solve(limited, against_casa=False, **kept | more).allocation for more in ({}, left_out)
    )
    pd.testing.assert_frame_equal(first, second[first.columns])
    assert first["primary_delay_s"].any()


def keywords(study, *keys):
    return [tuple(map(cell.keywords.get, keys)) for cell in cells(read_design(study))]


def test_robust_is_swept_and_has_the_gap_of_solve(day):
    assert labels({"robust": [False, True]}) == [
        "CASA",
        *(f"{name}, robust={on}" for name in ("greedy", "CRO-1") for on in ("false", "true")),
    ]
    keys = ("capacity", "crowding_s", "gap")
    for given in ({"robust": True}, {"crowding_s": 60}, {"robust": True, "gap": 0.1}, {}):
        settings = atfm.solve(day, quick=True, **given).summary["settings"]
        assert keywords({"method": "cro", **given}, *keys) == [tuple(map(settings.get, keys))]
    variants = {"a": {}, "b": {"robust": True}}
    study = {"method": "cro", "capacity": "slot", "variants": variants}
    assert keywords(study, "capacity") == [("slot",), ("window",)]


@pytest.mark.parametrize(
    ("written", "pairs"),
    [
        (["2min", "4 min"], [[120, 240]]),
        ("2min 4min", [[120, 240]]),
        (["0 0", "2min 4min"], [[0, 0], [120, 240]]),
        ([[0, 0], ["2min", 240]], [[0, 0], [120, 240]]),
    ],
)
def test_a_tolerance_is_a_pair(written, pairs):
    assert keywords({"method": "casa", "tolerance": written}, "tolerance_s") == [
        (x,) for x in pairs
    ]


def test_greedy_reads_prices_only_where_it_has_a_choice():
    study = {"methods": ["casa", "greedy"], "cancel_after": ["none", "3h"], "c": [0, 1]}
    assert labels(study) == [
        "CASA",
        "greedy, cancel_after_s=none",
        *(f"greedy, cancel_after_s=10800, c={c}" for c in (0, 1)),
    ]


def test_switches_bear_on_dynamic_runs_and_late_filers_on_the_seed():
    study = {"method": "casa", "scenarios": ["static", "dynamic-1"], "seeds": 2}
    assert keywords(study | {"late_filers": ["none", 0.1]}, "scenario", "late_filers", "seed") == [
        ("static", None, None),
        ("dynamic-1", None, None),
        ("dynamic-1", 0.1, 0),
        ("dynamic-1", 0.1, 1),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("coeficients = [1]", "did you mean 'coefficients'"),
        ("dayz = 1", "did you mean 'day"),
        ("c = 1\nreactionary_cost = 2", "same setting"),
        ("gap = 0\n[settings]\ngap = 1", "given twice"),
        ("c = []", "empty list"),
        ("robust = 'very'", "robust must be true or false"),
        ("tolerance = ['5min']", "how early and how late"),
        ("late_filers = 2", "late_filers must be a number"),
        ("samples = 1.5", "samples must be a whole number"),
        ("planning_factor = -1", "planning_factor must be a number"),
        ("c = [1, -1]", "reactionary_cost must be a number"),
        ("c = [[1]]", "reactionary_cost must be a number"),
        ("methods = ['fifo']", "method must be one of"),
        ("scenario = 'dynamic-3'", "scenario must be one of"),
        ("backend = 'gurobi'", "unknown backend"),
        ("backend = 3", "backend must be a name"),
        ("seeds = 0", "seeds must be a list"),
        ("seeds = 90000\nc = [1, 2]", "combinations"),
        ("interval = [600, 700]\nwindow = 1200", "multiple of interval_s"),
        ("reasons = ['FOG']", "no regulation has the reason FOG"),
        ("paper = [true, false]", "use two variants"),
        ("print = 'table9'", "print takes the tables"),
        ("format = 2", "reads format 1"),
        ("c = ", "not TOML"),
        ("variants = 3", "[[variants]]"),
        ("[[variants]]\nc = 1", "needs a name"),
        ("[[variants]]\nname = 'a'\n[[variants]]\nname = 'a'", "two variants"),
        ("[variants.a]\ncapacty = 'slot'", "variant 'a': unknown key 'capacty'"),
        ("[variants.a]\ndays = ['europe']", "belongs at the top"),
        ("[variants.CASA]\nmethod = 'cro'\n[variants.b]", "two different rows"),
    ],
)
def test_a_bad_file_stops_before_any_run(cli, tmp_path, text, message):
    (tmp_path / "s.toml").write_text(f"days = ['example']\n{text}\n")
    status, out, err = cli("study", tmp_path / "s.toml", "--out", tmp_path / "out")
    assert (status, out) == (2, "")
    assert message in err and "s.toml" in err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["papr"], "did you mean 'paper'"),
        (["paper", "--day", "exampel"], "did you mean 'example'"),
        (["paper", "--day", "example", "--day", "example"], "given twice"),
        (["paper", "--seeds", "many"], "--seeds takes"),
        (["paper", "--seeds", "1,-2"], "seed must be"),
        (["paper", "--scheduler", ""], "address is empty"),
        (["paper", "--jobs", "0"], "jobs must be"),
    ],
)
def test_bad_arguments(cli, tmp_path, arguments, message):
    status, _, err = cli("study", *arguments, "--out", tmp_path / "out")
    assert status == 2 and message in err


@pytest.mark.filterwarnings("ignore::atfm.DataWarning")
def test_days_lie_beside_the_file_and_overrides_beside_the_user(tmp_path, monkeypatch, day):
    atfm.write_day(day, tmp_path / "studies" / "mine")
    atfm.write_day(atfm.read_day("example"), tmp_path / "mine")
    (tmp_path / "studies" / "example").mkdir()
    (tmp_path / "studies" / "s.toml").write_text(
        "method = 'casa'\ndays = ['mine', 'example', { flights = 50, name = 'made' }]"
    )
    monkeypatch.chdir(tmp_path)

    def sizes(**keywords):
        jobs = make_plan("studies/s.toml", **keywords).jobs
        return {job.day.name: len(job.day.day.flights) for job in jobs}

    assert sizes() == {"mine": 40, "example": 6, "made": 50}
    assert sizes(days=["mine"]) == {"mine": 6}
    with pytest.raises(atfm.InputError, match="a generated day takes"):
        sizes(days=[{"size": 3}])
    with pytest.raises(atfm.InputError, match="names no day"):
        make_plan({})
