"""The argument and the options with which every command takes a day."""

from typing import Annotated

import typer

from atfm.cli.help import FILES
from atfm.errors import InputError

DayArgument = Annotated[
    str,
    typer.Argument(
        metavar="DAY",
        help="A day's folder, zip or workbook, or a built-in day such as example or europe.",
        show_default=False,
    ),
]

#: Give it the default None.
DayFirstOption = Annotated[
    bool | None,
    typer.Option(
        "--day-first/--month-first",
        help="How to read dates such as 02/06/2017, where the data does not show it.",
        rich_help_panel=FILES,
        show_default=False,
    ),
]

#: Give it the default None, and read it with `column_map`.
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="OURS=THEIRS",
        help="Read one of our columns from your header, as in registration=Plane. Repeatable.",
        rich_help_panel=FILES,
        show_default=False,
    ),
]


#: For a command that only shows times. Give it the default None.
TimezoneOption = Annotated[
    str | None,
    typer.Option(
        "--timezone",
        metavar="ZONE",
        help="Show times in this zone, such as Europe/Zurich.  [default: UTC]",
    ),
]


def pairs(flag: str, form: str, texts: list[str] | None) -> list[tuple[str, str]]:
    """The two sides of each value of a flag like `--column OURS=THEIRS`."""
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{flag} takes {form}, not {text!r}")
    return [(a.strip(), b.strip()) for a, _, b in (text.partition("=") for text in texts or ())]


def column_map(texts: list[str] | None) -> dict[str, list[str]]:
    """The library's `columns`. One of ours may be given twice, for two tables."""
    found = pairs("--column", "OURS=THEIRS, as in registration=Plane", texts)
    return {ours: [theirs for name, theirs in found if name == ours] for ours, _ in found}
