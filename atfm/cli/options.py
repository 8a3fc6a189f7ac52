"""The options that `solve`, `compare`, `simulate` and `export` share, from their declarations."""

import functools
import inspect
import re
from collections.abc import Callable, Sequence
from itertools import takewhile
from pathlib import Path
from typing import Annotated, Any

import typer

from atfm.cli.help import EXAMPLES, FILES, HelpfulCommand
from atfm.cli.misnamed import warn_if_misnamed
from atfm.domain.settings import PAPER, SETTINGS
from atfm.domain.settings.declaring import Setting
from atfm.domain.settings.traits import NAMES

MethodOption = Annotated[
    str,
    typer.Option(
        "--method",
        metavar="|".join(NAMES),
        parser=str.lower,
        help="Who decides which flights wait: casa is today's rule, greedy a simple one, cro the "
        "optimiser, robust is cro with room for flights that leave early or late, and swaps is "
        "casa followed by each operator's best slot swaps.",
    ),
]
OverwriteOption = Annotated[
    bool,
    typer.Option(
        "--overwrite", help="Also replace files that atfm did not write.", rich_help_panel=FILES
    ),
]
OutOption = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="DIR|FILE.xlsx",
        help="Write the result into this folder, or as a workbook.",
    ),
]
DetailsOption = Annotated[bool, typer.Option("--details", help="Print all figures.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print summary.json, not the table.")]

MODEL, REGULATIONS, SOLVER, SIMULATION = (
    {name: own for name, own in SETTINGS.items() if own.group in groups}
    for groups in (("model", "regulations"), ("regulations",), ("solver",), ("simulation",))
)

DURATIONS = "A TIME is like 90s, 15min, 2h or 00:15 (hours:minutes). A bare number is seconds."

Command = Callable[..., None]
#: No argument can hold this.
_JOINT = "\0"


class AtfmCommand(HelpfulCommand):
    """What every command does before and after its own work."""

    def invoke(self, ctx: Any) -> Any:
        """Then look at what was written."""
        outcome = super().invoke(ctx)
        for path in filter(None, map(ctx.params.get, ("out", "report"))):
            warn_if_misnamed(Path(path))
        return outcome

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Make one value of the four after `--regulate`. Typer cannot repeat a flag of several."""
        joined = list(args)
        for at in reversed([at for at, word in enumerate(args) if word == "--regulate"]):
            words = list(takewhile(lambda word: not word.startswith("--"), args[at + 1 : at + 5]))
            if words and len(words[0].split()) < 4:
                joined[at + 1 : at + 1 + len(words)] = [_JOINT.join(words)]
        return super().parse_args(ctx, joined)


def with_settings(table: dict[str, Setting]) -> Callable[[Command], Command]:
    """Give a command these options. Those that the user sets arrive in its `settings`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**values: Any) -> None:
            given = {name: values.pop(name) for name in table}
            command(settings=_keywords(given), **values)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "settings"]
        parameters = own + [_parameter(name, setting) for name, setting in table.items()]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        text, word, examples = (inspect.getdoc(command) or "").partition(EXAMPLES)
        wrapper.__doc__ = f"{text.strip()}\n\n{DURATIONS}\n\n{word}{examples}"
        wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
        return wrapper

    return decorate


def as_typed(message: str, arguments: Sequence[str]) -> str:
    """A message of the library's that starts with a keyword, with the flags in its place."""
    typed = {word.partition("=")[0] if word.startswith("--") else word[:2] for word in arguments}
    flags = {flag[2:].replace("-", "_"): flag for flag in typed if flag.startswith("--")}
    for name, own in SETTINGS.items():
        flags[name] = max(reversed(own.flags(name)), key=typed.__contains__).partition("/")[0]
    flags["every_s"] = "--every"
    first = re.match(r"\w+(?= (must |has no effect|\(?\d))", message)
    if not first or first[0] not in flags:
        return message
    return re.sub(r"^\w+|\b\w+_s(?= \()", lambda word: flags.get(word[0], word[0]), message)


def _parameter(name: str, own: Setting) -> inspect.Parameter:
    """Its default is None, since the library holds the defaults."""
    text = own.meaning + f"  [default: {own.shown_default}]" * bool(own.shown_default)
    option = typer.Option(
        *own.flags(name),
        metavar=own.kind.metavar,
        help=text,
        show_default=False,
        rich_help_panel=own.heading,
    )
    annotation = Annotated[own.kind.typed | None, option]  # type: ignore[name-defined]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=None, annotation=annotation)


def _keywords(given: dict[str, Any]) -> dict[str, Any]:
    keywords = {name: value for name, value in given.items() if value not in (None, [])}
    if "reasons" in keywords:
        keywords["reasons"] = [r.strip() for text in keywords["reasons"] for r in text.split(",")]
    if "regulate" in keywords:
        keywords["regulate"] = [t.split(_JOINT) if _JOINT in t else t for t in keywords["regulate"]]
    return {**PAPER, **keywords} if keywords.pop("paper", False) else keywords
