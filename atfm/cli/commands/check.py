"""`atfm check`."""

from pathlib import Path
from typing import Annotated

import typer

from atfm.cli.days import ColumnOption, DayArgument, DayFirstOption, column_map


def command(
    day: DayArgument,
    folder: Annotated[
        Path,
        typer.Argument(metavar="DIR", help="What --out wrote: one result, or all of compare's."),
    ],
    day_first: DayFirstOption = None,
    column: ColumnOption = None,
) -> None:
    """Verify a result against its day, without any solver.

    Names each broken rule with its flight or regulation, and then exits with status 1.

    Examples:
        atfm check example results
    """
    from atfm.catalogue import read_day
    from atfm.evaluation.checker import check, tell
    from atfm.io.results import read_result
    from atfm.report.result_folders import result_folders

    results = {path: read_result(path) for path in result_folders(folder)}
    tables = read_day(day, day_first=day_first, columns=column_map(column))
    failed = False
    for path, result in results.items():
        if violations := check(tables, result):
            typer.echo(f"{tell(violations)}\nFAILED: {len(violations):,} violation(s) in {path}")
            failed = True
            continue
        flights, slots, loads = map(len, (result.allocation, result.slots, result.loads))
        counts = f"{flights:,} flights, {slots:,} entries that need a slot, {loads:,} windows"
        typer.echo(f"OK: {path} keeps every rule ({counts})")
        if (excess := result.summary.get("network_excess")) is not None:
            typer.echo(f"Counted again against the day's capacities: an excess of {excess:,}")
        if result.casa_regulations is not None:
            typer.echo("Taken as given: the regulations that CASA made, which the result stores")
        if result.casa_slots is not None:
            typer.echo("Taken as given: the delays and slots of CASA that the result stores")
        if declared := result.summary.get("declared"):
            typer.echo(f"Not checked, since it was declared in Python: {declared}")
    if failed:
        raise typer.Exit(1)
