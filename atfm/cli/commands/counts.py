"""`atfm counts`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from atfm.cli import options
from atfm.cli.days import ColumnOption, DayArgument, DayFirstOption, column_map
from atfm.errors import InputError

#: The most volumes in a figure. One with limits has several panels.
_DRAWN, _DRAWN_WITH_LIMITS = 12, 4
_HEADERS = (
    b"traffic_volume,start,end,demand,load,capacity,regulated_s,excess\n",
    b"traffic_volume,count,start,end,demand,load,capacity,excess,limit",
)


@options.with_settings(options.REGULATIONS)
def command(
    day: DayArgument,
    settings: dict[str, Any],
    folder: Annotated[
        Path | None, typer.Argument(metavar="[RESULT]", help="A result that --out wrote.")
    ] = None,
    volume: Annotated[
        list[str] | None,
        typer.Option(
            "--volume", metavar="NAME", help="A volume, or a pattern like '*-ARR'. Repeatable."
        ),
    ] = None,
    every: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="The length of a row. With --limits, keep only such windows.  [default: 1h]",
        ),
    ] = None,
    limits: Annotated[
        bool,
        typer.Option(
            "--limits", help="Count entries and occupancy in the windows of the day's capacities."
        ),
    ] = False,
    details: Annotated[bool, typer.Option("--details", help="Print all rows.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the whole table as CSV.")
    ] = None,
    figure: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw it as .png, .svg or .pdf.")
    ] = None,
    day_first: DayFirstOption = None,
    column: ColumnOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Count the demand, load and capacity of any volume, regulated or not.

    On a day with capacities, it first says which volumes are over a limit.

    Examples:
        atfm counts example --volume RHINE --every 20min
        atfm counts europe-network --volume EDDF-ARR --limits --figure frankfurt.png
    """
    from atfm.catalogue import day_files, read_day
    from atfm.cli import count_tables
    from atfm.io.results import read_result, result_files
    from atfm.io.writing import csv_bytes, write_file
    from atfm.report.analysis.counts.volume_counts import Tally
    from atfm.report.figures.volumes import counts_picture
    from atfm.report.result_folders import only_result

    folder = folder and only_result(folder)
    _claim(out, figure, overwrite, [*day_files(day), *(result_files(folder) if folder else ())])
    result = read_result(folder) if folder else None
    tables = read_day(day, day_first=day_first, columns=column_map(column))
    timezone = settings.pop("timezone", None)
    tally, volumes = Tally.of(tables, result, timezone, settings), volume or None
    table = tally.by_window(volumes, every) if limits else tally.by_clock(volumes, every)
    overview = None
    if len(chosen := tally.limits_on(volumes, every if limits else None)) and tally.limit_counts:
        overview = tally.limit_counts.overview(chosen)
    if figure:
        names = count_tables.foremost(table, overview)
        first, drawn = names[: _DRAWN if overview is None else _DRAWN_WITH_LIMITS], [table]
        if not limits and len(tally.limits_on(first)):
            drawn.append(tally.by_window(first, None))
        write_file(figure, counts_picture(tally.clock, result, first, drawn, figure.suffix.lower()))
        if len(first) < len(names):
            text = f"Drew {len(first)} of {len(names):,} volumes; name others with --volume"
            typer.echo(text, err=True)
    if out:
        write_file(out, csv_bytes(table))
    count_tables.show(tally, table, overview, named=bool(volume), details=details)
    for path in filter(None, (out, figure)):
        typer.echo(f"Wrote {path}", err=True)


def _claim(out: Path | None, figure: Path | None, overwrite: bool, inputs: list[Path]) -> None:
    from atfm.io.writing import claim, start_of
    from atfm.report.figures.volumes import FORMATS, WRITER

    if out and out.suffix.lower() != ".csv":
        raise InputError(f"--out must end in .csv, not {out}; a picture goes to --figure")
    if figure and figure.suffix.lower() not in FORMATS:
        raise InputError(f"--figure must end in {', '.join(FORMATS)}, not {figure}")

    def is_ours(path: Path) -> bool:
        if path == figure:
            return WRITER.encode() in path.read_bytes()
        return start_of(path).startswith(_HEADERS)

    claim(filter(None, (out, figure)), is_ours, overwrite=overwrite, protect=inputs)
