"""`solve`, `compare`, `check`, `simulate` and `export` as a user meets them."""

import json
import subprocess
import sys

import pytest

import atfm
from atfm.io.results import result_files


@pytest.fixture
def day(tmp_path):
    atfm.write_day(atfm.read_day("example"), tmp_path / "day")
    return tmp_path / "day"


def cells(table, label):
    return next(line for line in table.splitlines() if line.startswith(label))[len(label) :].split()


def test_json_is_the_summary_and_nothing_else_is_said(cli, day, tmp_path):
    run = cli("solve", day, "-c", "inf", "--out", tmp_path / "out", "--json")
    assert (run.status, run.err) == (0, "")
    assert run.out == (tmp_path / "out" / "summary.json").read_text()
    assert json.loads(run.out)["settings"]["reactionary_cost"] == "inf"


def test_compare_prints_minutes_and_its_results_pass(cli, day, tmp_path):
    run = cli("compare", day, "--details", "--out", tmp_path / "out")
    assert cells(run.out, "Primary delay (min)") == ["17.0", "11.0", "10.0"]
    assert cells(run.out, "Gap") == ["-", "-", "0.000%"]
    for method in ("casa", "greedy", "cro"):
        assert cli("check", day, tmp_path / "out" / method).status == 0


def test_check_names_the_flight_and_exits_1(cli, day, tmp_path):
    cli("solve", day, "--out", tmp_path)
    path = tmp_path / "allocation.csv"
    path.write_text(path.read_text().replace("F2,480", "F2,0"))
    run = cli("check", day, tmp_path)
    assert run.status == 1
    assert "off_block: flight F2" in run.out
    assert "capacity: the overlap interval of regulation RHINE05" in run.out


def test_paper_sets_four_things_and_a_flag_beats_it(cli):
    settings = json.loads(cli("solve", "example", "--paper", "--gap", 0, "--json").out)["settings"]
    keys = ("capacity", "delay_step_s", "min_reduced_cost_s", "gap")
    assert [settings[key] for key in keys] == ["slot", 10, 10, 0]


def test_a_shortfall_is_a_warning(cli):
    run = cli("solve", "example", "--max-delay", 60)
    assert run.status == 0
    assert "wait longer than their limit: F" in run.err
    assert "time limit" in cli("solve", "example", "--time-limit", 0).err


def test_a_new_result_leaves_no_file_of_the_old_one(cli, tmp_path):
    assert cli("solve", "example", "--method", "swaps", "--out", tmp_path).status == 0
    assert cli("simulate", "example", "--scenario", "static", "--out", tmp_path).status == 0
    assert sorted(tmp_path.iterdir()) == sorted(
        set(result_files(tmp_path))
        - {
            tmp_path / f"{name}.csv"
            for name in ("events", "swaps", "casa_slots", "casa_regulations", "window_prices")
        }
    )
    assert cli("solve", "example", "--method", "casa", "--out", tmp_path).status == 0
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == ["allocation.csv", "loads.csv", "slots.csv", "summary.json"]


def test_an_input_is_never_written_over(cli, day, tmp_path):
    (tmp_path / "out").mkdir()
    (day / "flights.csv").rename(tmp_path / "out" / "allocation.csv")
    (day / "flights.csv").symlink_to(tmp_path / "out" / "allocation.csv")
    before = (day / "flights.csv").read_bytes()
    assert cli("solve", day, "--out", tmp_path / "out").status == 2
    assert (day / "flights.csv").read_bytes() == before
    assert len(list((tmp_path / "out").iterdir())) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "exampel"], "did you mean 'example'"),
        (["solve", "example", "--backend", "gurobi"], "gurobi"),
        (["solve", "example", "--gap", "-1"], "gap must be"),
        (["simulate", "example", "--scenario", "dynamic"], "dynamic-1"),
        (["export", "example", "model.txt"], ".mps or .lp"),
        (["check", "example", "nowhere"], "not a result"),
    ],
)
def test_bad_usage_exits_2_with_its_cause(cli, arguments, message):
    run = cli(*arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_a_terminal_gets_progress_rows(cli, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True, raising=False)
    rows = cli("solve", "example").err.splitlines()
    assert rows[0].split() == ["round", "columns", "bound", "(min)", "best", "(min)", "gap"]
    assert rows[-1].split()[2:] == ["10.0", "10.0", "0.000%"]


def test_the_version_is_the_one_in_results(cli):
    stored = json.loads(cli("solve", "example", "--json").out)["version"]
    assert cli("--version") == (0, f"atfm {stored}\n", "")


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "atfm", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "scipy", "matplotlib", "hypothesis"}


def test_check_loads_no_solver(cli, tmp_path):
    cli("solve", "example", "--out", tmp_path)
    command = [sys.executable, "-X", "importtime", "-m", "atfm", "check", "example", tmp_path]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "atfm.evaluation.checker" in run.stderr
    assert "highspy" not in run.stderr
