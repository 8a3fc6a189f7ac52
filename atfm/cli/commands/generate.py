"""`atfm generate`."""

from pathlib import Path
from typing import Annotated

import typer

from atfm.cli.help import FILES

_TRAFFIC, _EXTRAS = "Changing the preset", "What else is written"


def command(
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The folder to write the day to.")],
    preset: Annotated[
        str, typer.Option(metavar="NAME|FILE", help="europe, europe-network, or your TOML file.")
    ] = "europe",
    scale: Annotated[
        float, typer.Option(metavar="X", help="Multiplies the flights and the regulations.")
    ] = 1.0,
    seed: Annotated[int, typer.Option(metavar="N", help="One seed gives the same bytes.")] = 0,
    flights: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The number of flights.  [default: the preset's]",
            rich_help_panel=_TRAFFIC,
        ),
    ] = None,
    regulations: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The number of regulations.  [default: in proportion to the flights]",
            rich_help_panel=_TRAFFIC,
        ),
    ] = None,
    tightness: Annotated[
        float | None,
        typer.Option(
            metavar="X",
            help="Entries inside regulated periods for each slot; more means lower rates.  "
            "[default: the preset's, 1 for europe]",
            rich_help_panel=_TRAFFIC,
        ),
    ] = None,
    routes: Annotated[
        int,
        typer.Option(
            metavar="N",
            help="Give regulated flights up to N other routes.",
            rich_help_panel=_EXTRAS,
        ),
    ] = 0,
    rotation_share: Annotated[
        float | None,
        typer.Option(
            metavar="X",
            help="The share of flights with a registration.  [default: the preset's]",
            rich_help_panel=_TRAFFIC,
        ),
    ] = None,
    all_volumes: Annotated[
        bool,
        typer.Option(
            "--all-volumes",
            help="Write the filed entries of every volume.",
            rich_help_panel=_EXTRAS,
        ),
    ] = False,
    capacities: Annotated[
        bool,
        typer.Option(
            "--capacities",
            help="Also model exits, and limits on entries and occupancy for every volume.",
            rich_help_panel=_EXTRAS,
        ),
    ] = False,
    overwrite: Annotated[
        bool,
        typer.Option(
            "--overwrite", help="Replace a day that OUT already holds.", rich_help_panel=FILES
        ),
    ] = False,
) -> None:
    """Write a modelled day of traffic between real airports.

    Examples:
        atfm generate my-day --scale 0.1 --seed 4
        atfm generate whole-day --capacities --routes 3
    """
    from atfm.io.days.assembly import claim_day, write_day
    from atfm.synthetic import generate

    claim_day(out, overwrite=overwrite)
    day = generate(
        preset,
        scale=scale,
        seed=seed,
        flights=flights,
        regulations=regulations,
        tightness=tightness,
        routes=routes,
        rotation_share=rotation_share,
        all_volumes=all_volumes,
        capacities=capacities,
    )
    write_day(day, out, overwrite=overwrite)
    counts = {
        "flights": len(day.flights),
        "entries": len(day.entries),
        "regulations": day.regulations["regulation_id"].nunique(),
    }
    if day.routes is not None:
        counts["other routes"] = len(day.routes)
    if day.capacities is not None:
        counts["capacities"] = len(day.capacities)
    typer.echo(f"Wrote {out}: " + ", ".join(f"{name} {count:,}" for name, count in counts.items()))
