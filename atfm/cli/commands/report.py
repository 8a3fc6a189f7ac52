"""`atfm report`."""

from pathlib import Path
from typing import Annotated

import typer

from atfm.cli import options
from atfm.cli.days import ColumnOption, DayArgument, DayFirstOption, TimezoneOption, column_map


def command(
    day: DayArgument,
    results: Annotated[
        list[Path],
        typer.Argument(
            metavar="RESULT...", help="Folders that --out of solve, simulate or compare wrote."
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help="The page to write, or a workbook if it ends in .xlsx."),
    ] = Path("report.html"),
    timezone: TimezoneOption = None,
    day_first: DayFirstOption = None,
    column: ColumnOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Set results side by side on one HTML page that works offline.

    Examples:
        atfm report example results --out example.html
    """
    from atfm.catalogue import day_files, read_day
    from atfm.io.results import result_files
    from atfm.report.page.document import claim_report, write_report
    from atfm.report.result_folders import day_title, read_labelled, result_folders
    from atfm.report.workbook.document import claim_workbook, names_workbook, write_workbook

    as_page = not names_workbook(out)
    claim, write = (claim_report, write_report) if as_page else (claim_workbook, write_workbook)
    folders = [folder for path in results for folder in result_folders(path)]
    inputs = [*day_files(day), *(file for folder in folders for file in result_files(folder))]
    claim(out, overwrite=overwrite, protect=inputs)
    labelled = read_labelled(folders)
    tables = read_day(day, day_first=day_first, columns=column_map(column))
    out = write(tables, labelled, out, title=day_title(day), timezone=timezone, overwrite=overwrite)
    typer.echo(f"Wrote {out}: {', '.join(labelled)}")
