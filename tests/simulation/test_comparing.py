"""`compare` gives what `solve` and `simulate` give, and `robust` is a method's name."""

from importlib import import_module

import pytest

import atfm
from atfm.study.design.combinations import cells
from atfm.study.design.study_file import read_design
from tests.days import random_day

pytestmark = pytest.mark.filterwarnings("ignore::atfm.DataWarning")
DAY = random_day(5, flights=12)
SETTINGS = {"scenario": "operational", "seed": 3, "revision_s": 1800, "slot_issue_s": 1800}


def without_times(result):
    return {key: value for key, value in result.summary.items() if "solve_time" not in key}


@pytest.mark.parametrize("methods", [["robust", "casa"], ["greedy", "cro"]])
def test_simulated_days_are_those_of_simulate_and_casa_runs_once(methods, monkeypatch):
    alone = {name: atfm.simulate(DAY, name, **SETTINGS) for name in methods}
    module, days, shares = import_module("atfm.simulation.simulate"), [], []
    run_day = module.run_day
    monkeypatch.setattr(module, "run_day", lambda *given: days.append(1) or run_day(*given))
    results = atfm.compare(DAY, methods=methods, progress=shares.append, **SETTINGS)
    assert list(results) == methods
    assert len(days) == len({*methods, "casa"})
    assert shares == sorted(shares) and shares[-1] == 1
    for name, result in results.items():
        assert result.allocation.equals(alone[name].allocation)
        assert without_times(result) == without_times(alone[name])


def test_what_a_comparison_cannot_do_is_refused_before_any_work():
    with pytest.raises(atfm.InputError, match="seed must come with a scenario"):
        atfm.compare(None, seed=1)
    with pytest.raises(atfm.InputError, match="no simulated day"):
        atfm.compare(None, scenario="dynamic-1", with_swaps=True)


def test_robust_is_stored_as_cro_with_its_settings():
    named = atfm.solve(DAY, "Robust")
    assert without_times(named) == without_times(atfm.solve(DAY, "cro", robust=True))
    assert (named.summary["method"], named.settings.crowding_s) == ("cro", 180)


def test_robust_in_a_study():
    def rows(**keys):
        return {c.label: c.keywords for c in cells(read_design({"days": ["example"], **keys}))}

    both = rows(methods=["cro", "robust"], capacity="slot")
    assert both["robust CRO-1"] == rows(method="cro", robust=True)["CRO-1"]
    assert both["CRO-1"]["capacity"] == "slot"
