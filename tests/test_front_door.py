"""Every command of the README and the tutorial runs as typed, and prints what the page shows.

In a `console` block, a line `...` stands for any lines.
"""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
README, TUTORIAL, MAKEFILE, PYPROJECT = (
    (ROOT / name).read_text(encoding="utf-8")
    for name in ("README.md", "docs/tutorial.md", "Makefile", "pyproject.toml")
)
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"([-+]?\d+(?:,\d{3})*(?:\.\d+)?)")
#: What CRO minimises. Its other figures also differ between equally good plans.
MINIMISED = ("Total delay", "Delay by flow management")


def commands(page):
    """Each command, with the output that the page shows, if any."""
    found = []
    for language, block in BLOCK.findall(page):
        assert language in ("sh", "console", "python", "text", "csv"), language
        if language == "sh":
            found += [(line, None) for line in block.splitlines()]
        elif language == "console":
            before, *runs = re.split(r"^\$ ", block, flags=re.MULTILINE)
            assert not before, "output without a command"
            found += [tuple(run.split("\n", 1)) for run in runs]
    return found


def gap_of(command):
    """By what share another release of the solver may move the figure that CRO minimises."""
    if "--scenario" in command:
        return 0.02
    return 0.005 if "robust" in command else 0.001


def close(shown, real, share, percent):
    """Within a share of the figure. A change against CASA may move as far as its figure does."""
    last_digit = 10 ** -len(shown.partition(".")[2])
    shown, real = (float(number.replace(",", "")) for number in (shown, real))
    return abs(shown - real) <= (100 * share + last_digit if percent else share * abs(real))


def same_sentence(shown, real, gap):
    """Only the leader's minutes and the percentages may move."""
    shown, real = (NUMBER.split(" ".join(text.split())) for text in (shown, real))
    if shown[::2] != real[::2]:
        return False
    return all(
        ours == theirs
        or (unit.startswith(("%", " min")) and close(ours, theirs, gap, unit.startswith("%")))
        for ours, theirs, unit in zip(shown[1::2], real[1::2], real[2::2], strict=True)
    )


def same_row(shown, real, methods, figure, gap):
    """Only the cells of CRO may move."""
    shown, real = shown.split(), real.split()
    loose = sum(method in ("cro", "robust") for method in methods)
    exact = len(real) - loose
    if len(shown) != len(real) or shown[:exact] != real[:exact]:
        return False
    share = gap if figure.startswith(MINIMISED) else 0.2 if figure.startswith("Longest") else 0.02
    return all(
        ours == theirs or (NUMBER.fullmatch(ours) and close(ours, theirs, share, "(%)" in real))
        for ours, theirs in zip(shown[exact:], real[exact:], strict=True)
    )


def require_shown(command, shown, printed):
    """Walk down both texts. They differ in nothing but spaces and the figures that may move."""
    gap = gap_of(command)
    if command.startswith("atfm compare") and not shown.startswith("..."):
        # A figure that gains a digit can move the ends of the sentence's lines.
        (sentence, shown), (said, printed) = (text.split("\n\n", 1) for text in (shown, printed))
        assert same_sentence(sentence, said, gap), f"{command} says:\n{said}"
    left = [line for line in shown.splitlines() if line.strip(" ─")]
    methods, figure, skipping = [], "", False
    for line in (line for line in printed.splitlines() if line.strip(" ─")):
        if line.split()[0] == "casa":
            methods = line.split()
        figure = figure if line.startswith(" ") else line
        if left[:1] == ["..."]:
            left, skipping = left[1:], True
        if left and same_row(left[0], line, methods, figure, gap):
            left, skipping = left[1:], False
        else:
            assert skipping, f"{command} prints {line!r}, not {left[:1]}"
    assert left in ([], ["..."]), f"{command} does not print {left[0]!r}:\n{printed}"


def require_installable(words):
    """`make` and `pip` would download, so only what they name is looked up."""
    match words:
        case ["make", target]:
            assert re.search(rf"^{re.escape(target)}:", MAKEFILE, re.MULTILINE), target
        case ["pip", "install", what] if found := re.fullmatch(r"\.(?:\[(.+)\])?", what):
            extras = tomllib.loads(PYPROJECT)["project"]["optional-dependencies"]
            assert not found[1] or set(found[1].split(",")) <= set(extras), what
        case _:
            raise AssertionError(f"no test can run {words}")


@pytest.fixture
def follow(cli, tmp_path, monkeypatch):
    """Do what a page says, in a folder that has only the tutorial's list of flights."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    [flights] = [block for language, block in BLOCK.findall(TUTORIAL) if language == "csv"]
    Path("arrivals.csv").write_text(flights, encoding="utf-8")

    def run_all(page):
        for command, shown in commands(page):
            words = shlex.split(command, comments=True)
            if words[0] != "atfm":
                require_installable(words)
                continue
            assert shlex.join(words) == command, "a shell might read this otherwise"
            run = cli(*words[1:])
            assert run.status == 0 and "warning" not in run.err, f"{command}\n{run.err}"
            for path in re.findall(r"--(?:out|report|figure) (\S+)", command):
                assert Path(path).exists(), path
            if shown is not None:
                require_shown(command, shown, run.out)

    return run_all


SECTIONS = [part for part in re.split(r"^#+ ", README, flags=re.MULTILINE) if commands(part)]


@pytest.mark.parametrize("section", SECTIONS, ids=lambda section: section.partition("\n")[0])
def test_each_section_of_the_readme(follow, section):
    follow(section)


def test_the_tutorial(follow):
    assert len(commands(TUTORIAL)) >= 5
    follow(TUTORIAL)


def test_the_demo_is_the_readmes_first_command():
    [recipe] = re.findall(r"^demo:.*\n\t\.venv-demo/bin/(.*)", MAKEFILE, re.MULTILINE)
    assert recipe == commands(README)[0][0]


EXAMPLE = """```console
$ atfm compare example
CASA (today's rule), greedy and CRO (the optimiser) planned a day of 6 flights
once: CRO has the least total delay, 10.0 min, 60% less than CASA, but more
overloads as flown (0.4 against 0.3).

                     casa  greedy     cro
Total delay (min)    25.0    19.0    10.0
  against CASA (%)      -   -24.0   -60.0
...
Flights delayed         3       2       2
...
```
```sh
make demo
pip install ".[all]"
```
"""


def test_a_right_page_passes(follow):
    follow(EXAMPLE)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("compare example", "compare example --fast"),
        ("of 6 flights", "of 7 flights"),
        ("10.0 min", "10.1 min"),
        ("60% less", "62% less"),
        ("but more", "but fewer"),
        ("25.0", "25.1"),
        ("19.0    10.0", "19.0    10.1"),
        ("-60.0", "-60.5"),
        ("2       2", "2       3"),
        ("-60.0\n...", "-60.0"),
        ("2\n...", "2"),
        ("make demo", "make show"),
        ("make demo", "python demo.py"),
        ("[all]", "[everything]"),
    ],
)
def test_a_wrong_page_fails(follow, right, wrong):
    with pytest.raises(AssertionError):
        follow(EXAMPLE.replace(right, wrong))


def test_cros_figure_may_move_within_its_gap_but_casas_may_not():
    table = "...\n casa cro\nTotal delay (min) {} {}\n".format
    require_shown("atfm compare day", table("55,740", "11,194"), table("55,740", "11,200")[4:])
    with pytest.raises(AssertionError):
        require_shown("atfm compare day", table("55,740", "11,194"), table("55,741", "11,194")[4:])
