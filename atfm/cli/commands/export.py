"""`atfm export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from atfm.cli import options
from atfm.cli.days import ColumnOption, DayArgument, DayFirstOption, column_map


@options.with_settings(options.MODEL)
def command(
    day: DayArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A name ending in .mps or .lp.")],
    settings: dict[str, Any],
    day_first: DayFirstOption = None,
    column: ColumnOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Write the whole integer program, for any outside solver.

    Examples:
        atfm export example model.lp
    """
    from atfm.catalogue import day_files, read_day
    from atfm.solving.export import claim_export, export

    claim_export(file, overwrite=overwrite, protect=day_files(day))
    tables = read_day(day, day_first=day_first, columns=column_map(column))
    export(tables, file, overwrite=overwrite, **settings)
    typer.echo(f"Wrote {file}")
