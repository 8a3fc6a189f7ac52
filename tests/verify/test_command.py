import json
import shlex
import subprocess
import sys
from dataclasses import replace

import pytest

from atfm.domain.settings import Scenario, Settings
from tests.verify import faults

QUICK = ("verify", "--examples", 8, "--seed", 3, "--property", "casa-*,greedy")


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_another_process_with_two_jobs_gives_the_same_run_and_leaves_nothing(cli, tmp_path):
    here = cli(*QUICK)
    command = [sys.executable, "-m", "atfm", *map(str, QUICK), "--jobs", "2"]
    there = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (there.returncode, there.stdout, there.stderr) == (0, here.out, "")
    assert "a fractional LP" in here.out
    assert "hold on 8 day(s)" in here.out
    assert list(tmp_path.iterdir()) == []


def test_a_failure_is_saved_beside_what_is_there_and_can_be_run_again(cli, tmp_path):
    mine = tmp_path / "failures" / "capacity" / "flights.csv"
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    with pytest.MonkeyPatch.context() as patch:
        faults.capacity_off_by(1)(patch)
        run = cli("verify", "--examples", 5, "--property", "capacity")
        record = json.loads((tmp_path / "failures/capacity-2/failure.json").read_text())
        commands = [shlex.split(command)[1:] for command in record["commands"]]
        assert [command[0] for command in commands] == ["verify", "solve"]
        assert [cli(*command).status for command in commands] == [1, 1]
    assert run.status == 1
    assert all(text in run.out for text in ("FAILED", record["message"], *record["commands"]))
    assert mine.read_text() == "mine"
    assert [cli(*command).status for command in commands] == [0, 0]


def test_a_saved_command_carries_every_setting(cli, drawn, tmp_path):
    from atfm.verify import Failure, saving
    from atfm.verify.trial import Call, Subject

    def unusual(case):
        return sum(a != b for a, b in zip(*map(values, (case, drawn[0])), strict=True))

    def values(case):
        return [*vars(case.settings).values(), *vars(case.scenario).values()]

    whole = next(case for case in drawn if case.settings.whole_rotations)
    choices = {"crowding_s": 30, "tolerance_s": (0, 120), "reroute": True, "cancel_after_s": 900}
    newer = replace(
        next(case for case in drawn if case.routes and len(case.flights) < 5),
        settings=Settings(**choices, cost="euros", airborne_cost=0.5, quick=True),
        scenario=Scenario(scenario="operational", improve=False, notice_s=600, freeze_s=0),
    )
    for case in (max(drawn, key=unusual), whole, newer):
        call = Call("simulate", case, "cro", "highs", case.settings)
        subject = Subject({"cro": "cro"}, "highs", ())
        failure = saving.save(
            Failure("sim-sums", "cro", "", case), [call], subject, tmp_path / "a b"
        )
        summary = json.loads(cli(*shlex.split(failure.commands[1])[1:], "--json").out)
        assert summary["settings"] == case.settings.to_json()
        assert summary["simulation"] == case.scenario.to_json()
        assert saving.load(failure.folder, {})[0] == case


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--backend", "gurobi"], "unknown backend 'gurobi'"),
        (["--examples", 0], "examples must be"),
        (["--seed", -1], "seed must be"),
        (["--jobs", 0], "jobs must be"),
        (["--method", "best"], "method must be"),
        (["--property", "speed"], "no property is called 'speed'"),
        (["--out", "file/below"], "is a file"),
        (["--replay", "nowhere"], "not a saved failure"),
        (["--replay", "."], "does not have format 1 or 2"),
        (["--replay", ".", "--seed", 1], "takes no --seed"),
    ],
)
def test_bad_input_exits_with_2(cli, tmp_path, arguments, message):
    (tmp_path / "file").touch()
    (tmp_path / "failure.json").write_text('{"format": 3}')
    run = cli("verify", *arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_a_backend_that_is_not_installed_exits_with_2(cli, monkeypatch):
    monkeypatch.delitem(sys.modules, "atfm_backends.scip", raising=False)
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    run = cli("verify", "--backend", "scip")
    assert run.status == 2
    assert "pip install pyscipopt" in run.err


@pytest.mark.parametrize(("platform", "quoted"), [("linux", "'a b'"), ("win32", '"a b"')])
def test_commands_are_quoted_for_the_users_shell(monkeypatch, platform, quoted):
    from atfm.verify.saving import _command_line

    monkeypatch.setattr("sys.platform", platform)
    assert _command_line(["atfm", "--replay", "a b"]) == f"atfm --replay {quoted}"
