"""The argument and the option with which every command takes a day."""

from typing import Annotated

import typer

DayArgument = Annotated[
    str,
    typer.Argument(
        metavar="DAY",
        help="A folder of three tables, a workbook with three sheets, or a built-in day's name.",
        show_default=False,
    ),
]

#: Give it the default None.
DayFirstOption = Annotated[
    bool | None,
    typer.Option(
        "--day-first/--month-first",
        help="How to read dates such as 02/06/2017, where the data does not show it.",
        show_default=False,
    ),
]
