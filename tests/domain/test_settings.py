"""What follows from a setting's declaration."""

import subprocess
import sys
import warnings

import pytest

import atfm
from atfm.domain.results.figures import FIGURES
from atfm.solving.comparison import unlike
from tests.days import random_day, with_limits

DAY = random_day(1, 12)
COARSE = {"revision_s": 1800, "against_casa": False}


def idle(cli, *arguments):
    run = cli(*arguments)
    assert run.status == 0
    return [line for line in run.err.splitlines() if "has no effect" in line]


@pytest.mark.parametrize(
    ("command", "flag", "why"),
    [
        ("solve --airborne-cost 5", "--airborne-cost", "rerouting is off"),
        ("solve --airborne-cost 5 --reroute --cost euros", "--airborne-cost", "euros price"),
        ("solve --recovery-length 1h", "--recovery-length", "no regulation gets"),
        ("solve --method casa --delay-step 60", "--delay-step", "CASA goes by the bands"),
        ("solve --method casa --paper", "--paper", "CASA goes by the bands"),
        ("solve --method greedy --backend pulp", "--backend", "greedy has no search"),
        ("compare --airborne-cost 5", "--airborne-cost", "rerouting is off"),
        ("simulate --freeze 1h", "--freeze", "no late filers"),
        ("simulate --scenario dynamic-1 --non-atm-share 0.5", "--non-atm-share", "no non-ATM"),
        ("simulate --scenario dynamic-1 --seed 3", "--seed", "nothing is drawn"),
        ("simulate --non-atm-share 0 --seed 3", "--seed", "nothing is drawn"),
    ],
)
def test_a_setting_without_effect_gets_one_warning(cli, command, flag, why):
    name, *flags = command.split()
    [warning] = idle(cli, name, "example", *flags)
    assert warning.startswith(f"warning: {flag} has no effect: ") and why in warning


@pytest.mark.parametrize(
    "command",
    [
        "compare --delay-step 60 --gap 0.01 --capacity window --max-over-casa 5min",
        "solve --airborne-cost 5 --reroute",
        "solve --recovery 1.5 --recovery-length 1h",
        "solve --method casa --max-delay 3min -c 2",
        "simulate --scenario dynamic-1 --late-filers 0.5 --seed 3 --freeze 1h",
        "simulate --scenario operational --no-improve",
    ],
)
def test_a_setting_that_some_run_reads_gets_none(cli, command):
    name, *flags = command.split()
    assert idle(cli, name, "example", *flags) == []


@pytest.mark.parametrize(
    ("name", "value"),
    [("non_atm_max_s", 900), ("non_atm_min_s", 900), ("slot_issue_s", 3600), ("revision_s", 900)],
)
def test_days_that_run_differently_are_not_like_for_like(name, value):
    one, other = (atfm.simulate(DAY, "casa", **COARSE | more) for more in ({}, {name: value}))
    assert unlike([one, other]) == [name]


def test_a_setting_that_no_result_reads_leaves_them_like_for_like():
    runs = [atfm.simulate(DAY, "casa", scenario="dynamic-1", seed=n, **COARSE) for n in (0, 1)]
    assert unlike(runs) == []


def test_a_study_counts_the_heuristics_flights_over_a_limit():
    variants = {
        "free": {"method": "casa"},
        "tight": {"method": ["greedy", "cro"], "max_delay": 300},
    }
    for study in ({"max_delay": [300, 900]}, {"variants": variants}):
        runs = atfm.study.run(study, days=DAY, jobs=1)
        assert runs["casa_run_id"].notna().all() and runs["flights_over_limit"].sum() > 0
        for row in runs[runs["max_delay_s"].notna()].itertuples():
            own = atfm.solve(DAY, row.method, max_delay_s=row.max_delay_s).summary
            assert row.flights_over_limit == len(own["flights_over_limit"])
            assert row.limit_excess_s == own["limit_excess_s"]


def test_every_figure_of_a_summary_is_declared():
    with warnings.catch_warnings(action="ignore"):
        own = atfm.simulate(
            DAY, scenario="operational", cancel_after_s=3600, revision_s=1800
        ).summary
        own |= atfm.solve(with_limits(DAY, 0), "swaps").summary
    found = {**own, **own["fairness"], **own["fairness"]["against_casa"]}
    numbers = {key for key, value in found.items() if isinstance(value, int | float | None)}
    kept = {key for key, figure in FIGURES.items() if figure.kept not in ("study", "derived")}
    assert numbers - {"format", "numba"} == kept - {"cost_unit", "flights_over_limit"}


def test_the_help_loads_nothing_heavy():
    code = "import sys, atfm.cli.app; print({'numpy', 'pandas', 'scipy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
