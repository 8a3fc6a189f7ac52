"""`atfm hotspots`: where a day is busiest."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atfm.cli.days import ColumnOption, DayArgument, DayFirstOption, TimezoneOption, column_map
from atfm.cli.help import FILES
from atfm.cli.output import print_table
from atfm.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from atfm.report.formatting import Clock

_CAPACITIES = "Capacities in place of regulations"


def command(
    day: DayArgument,
    top: Annotated[int, typer.Option(metavar="N", help="How many volumes.")] = 20,
    minutes: Annotated[
        int | None, typer.Option(metavar="M", help="The length of a period.  [default: 120]")
    ] = None,
    volumes: Annotated[
        str, typer.Option(metavar="PATTERN", help="Only names like this, such as '*-ARR'.")
    ] = "*",
    share: Annotated[
        float, typer.Option(metavar="X", help="A rate or a capacity as a share of the peak.")
    ] = 0.9,
    capacities: Annotated[
        bool,
        typer.Option(
            "--capacities",
            help="Limit every volume all day: its entries an hour, and"
            " its occupancy where the day has exits. --top then only shortens the list.",
            rich_help_panel=_CAPACITIES,
        ),
    ] = False,
    least_entries: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The lowest limit on entries.  [default: 20]",
            rich_help_panel=_CAPACITIES,
        ),
    ] = None,
    least_occupancy: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The lowest limit on occupancy.  [default: 8]",
            rich_help_panel=_CAPACITIES,
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the day here, with the regulations or capacities."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a day in DIR.", rich_help_panel=FILES)
    ] = False,
    timezone: TimezoneOption = None,
    day_first: DayFirstOption = None,
    column: ColumnOption = None,
) -> None:
    """List the busiest volumes, and model regulations or capacities for them.

    Examples:
        atfm hotspots europe --top 5 --out regulated
        atfm hotspots europe --capacities --share 0.85 --out limited
    """
    from atfm.catalogue import day_files, read_day
    from atfm.evaluation import hotspots as busy
    from atfm.io.days.assembly import claim_day, write_day
    from atfm.report.formatting import Clock

    if capacities and minutes is not None:
        raise InputError("--minutes is the length of a regulation, and --capacities makes none")
    if not capacities and (least_entries, least_occupancy) != (None, None):
        raise InputError("--least-entries and --least-occupancy need --capacities")
    if out is not None:
        claim_day(out, overwrite=overwrite, protect=day_files(day))
    traffic = read_day(day, day_first=day_first, columns=column_map(column))
    clock = Clock.of(traffic, timezone)
    period_s = 60 * (120 if minutes is None else minutes)
    found = busy.hotspots(traffic, top=top, period_s=period_s, share=share, volumes=volumes)
    if capacities:
        least = (
            busy.LEAST_ENTRIES if least_entries is None else least_entries,
            busy.LEAST_OCCUPANCY if least_occupancy is None else least_occupancy,
        )
        found = busy.peak_limits(traffic, share, volumes, *least)
    if out is not None:
        changed = (busy.with_limits if capacities else busy.regulate_hotspots)(traffic, found)
        write_day(changed, out, overwrite=overwrite, protect=day_files(day))

    if capacities:
        _print_limits(found, top)
    else:
        _print_periods(found, clock, share)
    if out is not None:
        added = "capacities for {:,} volumes" if capacities else "{:,} new regulations"
        print(f"wrote the day with {added.format(len(found))} to {out}", file=sys.stderr)


def _print_periods(found: "pd.DataFrame", clock: "Clock", share: float) -> None:
    rate = f"rate at {100 * share:g}%"
    print_table(
        ["volume", f"from ({clock.zone})", "until", "entries", "an hour", rate],
        (
            [
                name,
                clock.spelt(start, "%Y-%m-%d %H:%M"),
                clock.spelt(end, "%H:%M"),
                f"{n:,}",
                f"{demand:.1f}",
                str(rate),
            ]
            for name, start, end, n, demand, rate in found.itertuples(index=False)
        ),
        left=3,
    )


def _print_limits(found: "pd.DataFrame", top: int) -> None:
    busiest = found.sort_values("entries", ascending=False, kind="stable").head(top)
    cells = busiest[["entries", "entry_limit", "occupancy", "occupancy_limit"]].astype("string")
    print_table(
        ["volume", "peak entries an hour", "limit", "peak occupancy", "limit"],
        cells.fillna("-").reset_index().to_numpy().tolist(),
        left=1,
    )
    over = (found["entries"] > found["entry_limit"]) | (
        found["occupancy"] > found["occupancy_limit"]
    )
    print(f"\nAs filed, {over.sum():,} of {len(found):,} volumes are over a limit.")
    if not over.any():
        print("For tighter limits, lower --share, --least-entries or --least-occupancy.")
    if unknown := found["occupancy"].isna().sum():
        print(f"{unknown:,} have no limit on occupancy, since not all their entries have an exit.")
