"""What a person sees first: one screen, the help, and a warning for a misleading name."""

import json
import re
import shlex

import pytest
import typer

import atfm
from atfm.cli.app import app
from tests.days import make_day, random_day, with_limits

pytestmark = pytest.mark.filterwarnings("ignore::atfm.DataWarning")
CLOCK = "--revision 30min --slot-issue 30min"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")


@pytest.mark.parametrize(
    "arguments",
    [
        "solve day --method swaps",
        "compare day --with-robust --with-swaps --quick",
        "compare day --cost euros --cancel-after 20min --max-delay 5min --rate-factor 0.9",
        "compare day --network balance --quick",
        f"compare day --scenario operational --cost euros --with-robust --quick {CLOCK}",
        f"simulate day --method greedy {CLOCK}",
    ],
)
def test_the_answer_fits_one_screen(cli, arguments):
    atfm.write_day(with_limits(random_day(4, flights=20), 4), "day")
    run = cli(*arguments.split())
    lines = run.out.splitlines()
    assert run.status == 0
    assert len(lines) < 24 and max(map(len, lines)) <= 80
    sentence, table, flights, last = run.out.split("\n\n")
    assert sentence.endswith(".") and last.startswith("--details")
    assert 5 <= len(table.splitlines()) - 2 <= 8
    assert len(re.findall(r" F\d+ ", flights)) >= 2


def test_it_names_who_waits_in_the_zone_that_is_asked_for(cli):
    lines = cli("solve", "example", "--timezone", "Europe/Zurich").out.splitlines()
    at = lines.index("Who waits (times in Europe/Zurich):")
    assert [" ".join(line.split()) for line in lines[at + 1 : at + 3]] == [
        "F2 EKCH to LSZH 8.0 min takes off 11:18 held by RHINE05",
        "F4 EBBR to LSZH 2.0 min takes off 11:42 held by RHINE05",
    ]


def test_details_has_the_rest_and_robust_its_name(cli):
    out = cli("solve", "example", "--method", "robust", "--details").out
    assert "planned once" in out and "Gini over operators" in out
    assert "\nGap: The most that a better plan could still save" in out
    assert ["robust"] in [line.split() for line in out.splitlines()]


def test_a_day_without_regulations_gets_a_hint(cli):
    day = make_day([(f"F{n}", "V", 400 * n) for n in range(9)], [])
    atfm.write_day(day, "plain")
    atfm.write_day(with_limits(day, 0, most=1), "limited")
    for name, hint in (("plain", "--regulate VOLUME"), ("limited", "--network balance")):
        out = cli("compare", name).out
        assert hint in out and "0.0" not in out
    assert "Who waits" in cli("compare", "limited", "--network", "balance").out


def test_simulated_days_are_written_and_pass(cli):
    flags = f"--scenario dynamic-2 --seed 2 --method casa --method robust {CLOCK}".split()
    run = cli("compare", "example", *flags, "--out", "out", "--report", "page.html", "--json")
    seeds = {name: own["simulation"]["seed"] for name, own in json.loads(run.out).items()}
    assert seeds == {"casa": 2, "robust": 2}
    assert run.err == "Wrote page.html\n"
    assert cli("check", "example", "out").out.count("OK") == 2
    assert "--seed must come with a scenario" in cli("compare", "example", "--seed", 1).err


@pytest.mark.parametrize(
    ("arguments", "written"),
    [
        ("solve example --out x.csv", "x.csv is no .csv file: it was written as a folder with all"),
        ("hotspots example --out x.XLSX", "as a folder with entries.csv"),
        ("compare example --report x.pdf", "x.pdf is no .pdf file: it was written as an HTML page"),
        ("solve example --out x.xlsx", None),
        ("solve example --out rate-0.8", None),
    ],
)
def test_a_name_that_promises_another_format(cli, arguments, written):
    run = cli(*arguments.split())
    assert run.status == 0
    assert written in run.err if written else "warning" not in run.err


def commands(group=None, words=()):
    for name, command in (group or typer.main.get_command(app)).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, (*words, name))
        else:
            yield (*words, name), command


@pytest.mark.parametrize(
    ("words", "command"), list(commands()), ids=lambda x: getattr(x, "name", "")
)
def test_each_help_has_an_example_that_parses(cli, words, command):
    run = cli(*words, "-h")
    examples = re.findall(rf"^  atfm {' '.join(words)}\b(.*)", run.out, re.MULTILINE)
    assert run.status == 0 and examples
    assert max(map(len, run.out.splitlines())) <= 80
    for example in examples:
        command.make_context("atfm", shlex.split(example))


def test_common_flags_come_first_and_none_is_lost(cli):
    out = cli("compare", "--help").out
    common = out.partition("Options:")[2].partition("\n\n")[0]
    flags = re.findall(r"^  (-[\w-]+)", common, re.MULTILINE)
    assert {"--method", "--scenario", "--out", "--regulate", "--network"} <= set(flags)
    assert len(flags) < 15
    compare = dict(commands())["compare",]
    assert all(own.opts[0] in out for own in compare.params if own.param_type_name == "option")
