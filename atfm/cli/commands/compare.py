"""`atfm compare`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from atfm.cli import options
from atfm.cli.days import DayArgument, DayFirstOption
from atfm.cli.output import print_summaries, warn_of_shortfalls
from atfm.cli.progress import solver_rows


@options.with_settings(options.SOLVER | options.MODEL)
def command(
    day: DayArgument,
    settings: dict[str, Any],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the results to DIR/casa, DIR/greedy and DIR/cro."),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each method's summary, not the table.")
    ] = False,
    day_first: DayFirstOption = None,
) -> None:
    """Set CASA, greedy and CRO side by side on one day."""
    from atfm.io.days import day_files, read_day
    from atfm.io.results import summary_json, write_result
    from atfm.solving.solve import compare

    tables = read_day(day, day_first=day_first)
    with solver_rows() as progress:
        results = compare(tables, progress=progress, **settings)
    if out is not None:
        for name, result in results.items():
            write_result(result, out / name, protect=day_files(day))
    summaries = {name: result.summary for name, result in results.items()}
    warn_of_shortfalls(summaries["cro"])
    if as_json:
        sys.stdout.write(summary_json(summaries))
    else:
        print_summaries(summaries)
