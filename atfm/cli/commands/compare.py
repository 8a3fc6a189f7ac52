"""`atfm compare`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from atfm.cli import options
from atfm.cli.days import ColumnOption, DayArgument, DayFirstOption, column_map
from atfm.cli.output import claim_out, keep, write_out
from atfm.cli.progress import progress_bar, solver_rows
from atfm.domain.settings.traits import NAMES, USUAL
from atfm.errors import InputError

_SCENARIO = options.SIMULATION["scenario"]._replace(usual="none, so the day is planned once")


@options.with_settings(
    options.SIMULATION | {"scenario": _SCENARIO} | options.SOLVER | options.MODEL
)
def command(
    day: DayArgument,
    settings: dict[str, Any],
    methods: Annotated[
        list[str] | None,
        typer.Option(
            "--method",
            metavar="|".join(NAMES),
            help=f"Repeat it to name the methods.  [default: {', '.join(USUAL)}]",
        ),
    ] = None,
    with_robust: Annotated[
        bool, typer.Option("--with-robust", help="Also run the method robust.")
    ] = False,
    with_swaps: Annotated[
        bool, typer.Option("--with-swaps", help="Also run the method swaps.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR|FILE.xlsx",
            help="Write the results to DIR/casa, DIR/cro and so on, or as one workbook.",
        ),
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the HTML page of 'atfm report' to this file."),
    ] = None,
    details: options.DetailsOption = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each method's summary, not the table.")
    ] = False,
    day_first: DayFirstOption = None,
    column: ColumnOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Set methods side by side on one day, planned once or simulated.

    Examples:
        atfm compare example --report example.html
        atfm compare europe --scenario operational --method casa --method robust
    """
    from atfm.catalogue import day_files, read_day
    from atfm.cli.answer import show
    from atfm.io.results import result_files
    from atfm.report.workbook.document import names_workbook
    from atfm.simulation.comparing import compare, compared

    inputs = day_files(day)
    names = compared(methods or USUAL, with_robust, with_swaps)
    places = [] if out is None else [out] if names_workbook(out) else [out / m for m in names]
    for place in places:
        claim_out(place, day, overwrite)
    written = [f for p in places for f in ([p] if names_workbook(p) else result_files(p))]
    if report is not None:
        from atfm.report.page.document import claim_report

        claim_report(report, overwrite=overwrite, protect=inputs)
        for file in map(Path.resolve, written):
            if file.is_relative_to(report.resolve()) or report.resolve().is_relative_to(file):
                raise InputError(f"--report {report} is in the way of the results in --out {out}")
    tables = read_day(day, day_first=day_first, columns=column_map(column))
    simulated = "scenario" in settings
    with progress_bar("Simulating each method's day") if simulated else solver_rows() as progress:
        results = compare(tables, progress=progress, methods=names, **settings)
    timezone = settings.get("timezone")
    if out is not None:
        write_out(tables, results, day, out, overwrite, timezone)
        inputs += written
    show(tables, results, None, timezone, as_json=as_json, details=details)
    if report is not None:
        from atfm.report.page.document import write_report
        from atfm.report.result_folders import day_title

        write = partial(write_report, tables, results, title=day_title(day), timezone=timezone)
        report = keep(report, partial(write, overwrite=overwrite, protect=inputs))
        # Not on stdout, which may be JSON.
        typer.echo(f"Wrote {report}", err=True)
