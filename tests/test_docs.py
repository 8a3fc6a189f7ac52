"""The README and the manual say what the product does."""

import re
import shlex
import tomllib
from importlib import import_module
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
            names = [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
            assert anchor in names + [f"{name}-1" for name in names if names.count(name) > 1]


@pages("<!-- end -->")
def test_settings_figures_and_public_names_follow_the_code(page):
    assert text(page) == reference.up_to_date(text(page)), "run python tools/reference.py"


@pytest.mark.parametrize("module", ["", ".lp", ".report", ".schemas", ".study", ".verify"])
def test_the_reference_has_every_public_name(module):
    page = text(ROOT / "docs" / "reference.md")
    listed = re.findall(rf"^### atfm{re.escape(module)}\.(\w+)$", page, re.MULTILINE)
    assert sorted(listed) == sorted(import_module(f"atfm{module}").__all__)


def test_a_public_name_without_a_docstring_is_refused(monkeypatch):
    monkeypatch.setattr(import_module("atfm").solve, "__doc__", None)
    with pytest.raises(ValueError, match=r"atfm\.solve is public"):
        reference.up_to_date("<!-- names atfm -->\n<!-- end -->")


def test_the_citation_has_the_packages_version_and_the_readmes_paper():
    project = tomllib.loads(text(ROOT / "pyproject.toml"))["project"]
    cited = dict(re.findall(r"^ *([a-z]+): (.*)", text(ROOT / "CITATION.cff"), re.MULTILINE))
    assert (cited["version"], cited["license"]) == (project["version"], project["license"])
    assert f"(https://doi.org/{cited['doi']})" in text(PAGES[0])
