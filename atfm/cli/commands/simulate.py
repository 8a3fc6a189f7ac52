"""`atfm simulate`."""

from typing import Annotated, Any

import typer

from atfm.cli import options
from atfm.cli.days import ColumnOption, DayArgument, DayFirstOption, column_map
from atfm.cli.output import claim_out, write_out
from atfm.cli.progress import progress_bar
from atfm.domain.settings.declaring import Heading


@options.with_settings(options.SIMULATION | options.SOLVER | options.MODEL)
def command(
    day: DayArgument,
    settings: dict[str, Any],
    method: options.MethodOption = "cro",
    out: options.OutOption = None,
    details: options.DetailsOption = False,
    as_json: options.JsonOption = False,
    against_casa: Annotated[
        bool | None,
        typer.Option(
            "--against-casa/--no-against-casa",
            help="Also run CASA's day, which is slow, to count who gains and loses.  "
            "[default: on, but not with --network balance]",
            show_default=False,
            rich_help_panel=Heading.SIMULATION,
        ),
    ] = None,
    day_first: DayFirstOption = None,
    column: ColumnOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Run a day with one method, as delays become known.

    The day is planned anew at each revision, and the gap and the time limit hold for each.

    Examples:
        atfm simulate example --scenario operational --seed 1
    """
    from atfm.catalogue import read_day
    from atfm.cli.answer import show
    from atfm.simulation.simulate import simulate

    claim_out(out, day, overwrite)
    tables = read_day(day, day_first=day_first, columns=column_map(column))
    with progress_bar("Simulating") as progress:
        result = simulate(tables, method, against_casa=against_casa, progress=progress, **settings)
    timezone = settings.get("timezone")
    if out is not None:
        write_out(tables, result, day, out, overwrite, timezone)
    show(tables, result, out, timezone, as_json=as_json, details=details)
