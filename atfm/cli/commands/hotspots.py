"""`atfm hotspots`: where a day is busiest."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from atfm.cli.days import DayArgument, DayFirstOption


def command(
    day: DayArgument,
    top: Annotated[int, typer.Option(metavar="N", help="How many volumes.")] = 20,
    minutes: Annotated[int, typer.Option(metavar="M", help="The length of a period.")] = 120,
    volumes: Annotated[
        str, typer.Option(metavar="PATTERN", help="Only names like this, such as '*-ARR'.")
    ] = "*",
    share: Annotated[
        float, typer.Option(metavar="X", help="The rate as a share of the period's demand.")
    ] = 0.9,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the day here, with a regulation for each hotspot."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a day in DIR.")] = False,
    day_first: DayFirstOption = None,
) -> None:
    """List the busiest volumes and periods, and write regulations for them."""
    from atfm.evaluation.hotspots import find_hotspots, regulate
    from atfm.io.days import day_files, read_day, write_day

    traffic = read_day(day, day_first=day_first)
    found = find_hotspots(traffic, top=top, period_s=60 * minutes, share=share, volumes=volumes)
    if out is not None:
        write_day(regulate(traffic, found), out, overwrite=overwrite, protect=day_files(day))

    width = max([len("volume"), *map(len, found["traffic_volume"])])
    print(f"{'volume':{width}}  {'from (UTC)':16}  until  entries  an hour  rate at {share:.0%}")
    for volume, start, end, entries, demand, rate in found.itertuples(index=False):
        print(
            f"{volume:{width}}  {start:%Y-%m-%d %H:%M}  {end:%H:%M}  {entries:7,}  "
            f"{demand:7.1f}  {rate:11,}"
        )
    if out is not None:
        print(f"wrote the day with {len(found):,} new regulations to {out}", file=sys.stderr)
