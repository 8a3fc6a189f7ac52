"""The README and the manual say what the product does."""

import re
import shlex
from pathlib import Path

import pytest

from tools import reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PYTHON = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.DOTALL | re.MULTILINE)
CONSOLE = re.compile(r"^```console\n\$ atfm (.*?)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text(page):
    return page.read_text(encoding="utf-8")


def pages(pattern):
    having = [page for page in PAGES if re.search(pattern, text(page))]
    return pytest.mark.parametrize("page", having, ids=lambda page: page.name)


@pages(PYTHON)
def test_python_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for code, shown in PYTHON.findall(text(page)):
        exec(compile(code, page.name, "exec"), names)
        printed = capsys.readouterr().out
        assert not shown or printed.split() == shown.split()


def test_the_readmes_output_is_real(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [(arguments, shown)] = CONSOLE.findall(text(PAGES[0]))
    printed = [line.split() for line in cli(*shlex.split(arguments)).out.splitlines()]
    sentence, table = shown.split("\n\n")
    words = [word for line in printed for word in line][: len(sentence.split())]
    assert re.sub(r"\d", "", " ".join(words)).split() == re.sub(r"\d", "", sentence).split()
    for line in table.splitlines():
        if not line.startswith(("─", "...")):
            # CRO's figures may differ within the gap, with another release of the solver.
            *words, cro, robust = line.split()
            [found] = [cells[-2:] for cells in printed if cells[:-2] == words]
            if line.startswith(("Primary delay", "Total delay", "Overloads as flown")):
                numbers = [float(cell.replace(",", "")) for cell in (cro, robust, *found)]
                assert numbers[2:] == pytest.approx(numbers[:2], rel=0.01)


def test_the_answer_that_the_commands_page_shows_is_real(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    [(arguments, shown)] = CONSOLE.findall(text(ROOT / "docs" / "commands.md"))
    assert cli(*shlex.split(arguments)).out.split() == shown.split()


@pages(r"\]\(")
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


@pages("<!-- end -->")
def test_the_tables_of_settings_and_figures_follow_their_declarations(page):
    assert text(page) == reference.up_to_date(text(page)), "run python tools/reference.py"


def test_the_tutorials_commands_run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = text(ROOT / "docs" / "tutorial.md")
    Path("arrivals.csv").write_text(re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1])
    runs = [cli(*shlex.split(line)) for line in re.findall(r"^atfm (.*)", page, re.MULTILINE)]
    assert [run.status for run in runs] == [0] * 7
    assert re.search(r"08:00 +08:20 +6 ", runs[1].out)
    assert all(Path(name).exists() for name in ("fog.html", "fog.xlsx", "rates.html", "counts.png"))
