"""No command costs its user a file, and each tries its outputs before the work."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import atfm
from tests.days import make_day
from tests.io.importers.samples import B2B

STORED = Path(__file__).parents[1] / "io" / "stored" / "format-1"
MINE = "what,I,wrote\n"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(STORED, "old")
    Path("study.toml").write_text('days = ["example"]\nmethod = "casa"\n')
    Path("reply.xml").write_text(B2B)


def files():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def put(name, text=MINE):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.parametrize(
    ("command", "mine"),
    [
        ("solve example --out out", "out/loads.csv"),
        ("solve example --method casa --out out", "out/prices.csv"),
        ("solve example --out old/solved", "old/solved/revisions.csv"),
        ("simulate example --out out", "out/summary.json"),
        ("compare example --out out", "out/cro/slots.csv"),
        ("compare example --out out --report page.html", "page.html"),
        ("report old/day old/solved", "report.html"),
        ("export example model.lp", "model.lp"),
        ("hotspots example --out out", "out/entries.csv"),
        ("import b2b reply.xml --out out", "out/regulations.csv"),
    ],
)
def test_a_users_file_goes_only_with_overwrite(cli, command, mine):
    put(mine)
    before = files()
    status, _, err = cli(*command.split())
    assert status == 2 and Path(mine).name in err and "--overwrite" in err
    assert files() == before
    assert cli(*command.split(), "--overwrite").status == 0
    assert files().get(Path(mine)) != MINE.encode()


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("solve example --out old/simulated", "old/simulated/summary.json"),
        ("compare example --report page.html", "page.html"),
        ("export example model.mps", "model.mps"),
        ("export example model.lp", "model.lp"),
    ],
)
def test_an_empty_file_and_an_earlier_output_are_replaced(cli, command, name):
    Path(name).touch()
    assert cli(*command.split()).status == 0
    first = Path(name).read_bytes()
    assert cli(*command.split(), "-c", 7).status == 0
    assert b"" != first != Path(name).read_bytes()


@pytest.mark.parametrize("place", ["file/below", "x" * 300])
@pytest.mark.parametrize(
    "command",
    [
        *(f"{name} example --out {{}}" for name in ("solve", "simulate", "compare", "hotspots")),
        *("compare example --report {}", "export example {}.lp", "generate {}"),
        *("report old/day old/solved --out {}", "study study.toml --out {}", "verify --out {}"),
        *(f"import {name} reply.xml --out {{}}" for name in ("bts", "b2b")),
    ],
)
def test_a_bad_place_is_refused_before_any_work(cli, monkeypatch, command, place):
    for work in (
        *("catalogue.read_day", "synthetic.generate", "study.conducting.make_plan"),
        *(
            "verify.running.draw_cases",
            "io.importers.bts.read_bts",
            "io.importers.b2b.read_b2b",
        ),
    ):
        monkeypatch.setattr(f"atfm.{work}", lambda *_, **__: pytest.fail("the work has started"))
    put("file")
    before = files()
    status, _, err = cli(*command.format(place).split())
    assert status == 2 and ("cannot write" in err or "too long" in err)
    assert files() == before


def test_a_report_may_not_take_the_place_of_a_result(cli):
    assert cli("compare", "example", "--out", "out", "--report", "out").status == 2
    assert not Path("out").exists()


def test_the_functions_refuse_too():
    day = atfm.read_day("example")
    result = atfm.solve(day, "casa")
    for name, write in {
        "out/summary.json": lambda **how: atfm.write_result(result, "out", **how),
        "page.html": lambda **how: atfm.report.write_report(day, result, "page.html", **how),
        "model.lp": lambda **how: atfm.export(day, "model.lp", **how),
    }.items():
        put(name, '{"format": 1}')
        with pytest.raises(atfm.InputError, match="overwrite=True"):
            write()
        write(overwrite=True)
        assert Path(name).read_text() != '{"format": 1}'


def test_a_study_knows_its_own_files_from_those_put_beside_them(cli, monkeypatch):
    monkeypatch.setattr("atfm.study.outputs.figures", lambda _: {})
    command = ("study", "study.toml", "--out", "out")
    assert cli(*command).status == 0
    put("out/table8.csv", "day,my own figures\n")
    status, _, err = cli(*command)
    assert status == 2 and "table8.csv" in err and "runs.csv" not in err
    assert cli(*command, "--overwrite").status == 0
    assert cli(*command).status == 0


def test_check_takes_each_result_of_compare(cli):
    cli("compare", "example", "--out", "out")
    assert cli("check", "example", "out").out.count("OK") == 3
    path = Path("out/greedy/summary.json")
    path.write_text(path.read_text().replace('"flights": 6', '"flights": 7'))
    status, out, _ = cli("check", "example", "out")
    assert (status, out.count("OK"), out.count("FAILED")) == (1, 2, 1)


def test_output_in_a_code_page_takes_any_id():
    day = make_day([("Ω1", "V", 0)], [("R", "V", 0, 600, 0)])
    atfm.write_day(day, "day")
    atfm.write_result(atfm.solve(day, "casa"), "out")
    done = subprocess.run(
        [sys.executable, "-m", "atfm", "explain", "day", "out", "Ω1"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert done.returncode == 0 and rb"\u03a91" in done.stdout


def lock(monkeypatch, name):
    """As Windows does while a spreadsheet has the file open."""

    def replace(source, target, real=os.replace):
        if Path(name) in (Path(source), Path(target)):
            raise PermissionError(13, "in use by another process", str(source), 32, str(target))
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)


@pytest.mark.parametrize(
    ("command", "locked", "beside"),
    [
        ("solve example --out out.xlsx", "out.xlsx", "out-2.xlsx"),
        ("solve example --out v1.0", "v1.0/slots.csv", "v1.0-2/slots.csv"),
        ("solve example --out .", "slots.csv", "result-2/slots.csv"),
        ("simulate example --out out", "out/summary.json", "out-2/revisions.csv"),
        ("compare example --out out", "out/cro/loads.csv", "out-2/casa/loads.csv"),
        ("compare example --report page.html", "page.html", "page-2.html"),
    ],
)
def test_a_locked_output_is_saved_beside(cli, monkeypatch, command, locked, beside):
    cli(*command.split())
    before = files()
    lock(monkeypatch, locked)
    status, out, err = cli(*command.split(), "--rate-factor", "0.5")
    assert status == 0 and "Primary delay" in out
    assert f"saved as {Path(beside).parts[0]}," in err and f"cannot replace {Path(locked)}" in err
    assert files().items() >= before.items() and Path(beside).stat().st_size
    assert not list(Path().rglob(".*"))
    assert f"saved as {Path(beside).parts[0].replace('-2', '-3')}," in cli(*command.split()).err


def test_python_is_told_where_a_locked_result_went(monkeypatch):
    result = atfm.solve(atfm.read_day("example"))
    assert atfm.write_result(result, "out") == Path("out")
    lock(monkeypatch, "out/allocation.csv")
    with pytest.warns(atfm.DataWarning, match="saved as out-2"):
        folder = atfm.write_result(result, "out")
    assert atfm.read_result(folder).summary == result.summary


def test_a_file_that_is_saved_during_the_solve_stays_and_so_does_the_result(cli, monkeypatch):
    def solve(*arguments, real=atfm.solve, **keywords):
        put("out.xlsx")
        return real(*arguments, **keywords)

    monkeypatch.setattr("atfm.solving.solve.solve", solve)
    status, _, err = cli("solve", "example", "--out", "out.xlsx")
    assert status == 0 and "saved as out-2.xlsx" in err
    assert Path("out.xlsx").read_text() == MINE and Path("out-2.xlsx").exists()
