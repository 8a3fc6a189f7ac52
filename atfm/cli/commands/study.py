"""`atfm study`."""

import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atfm.cli import options
from atfm.cli.days import ColumnOption, DayFirstOption, column_map
from atfm.cli.output import print_table
from atfm.cli.progress import progress_bar
from atfm.errors import InputError

if TYPE_CHECKING:
    from atfm.study.conducting import Finished

_MACHINES = "Cores and clusters"


def command(
    study: Annotated[
        str,
        typer.Argument(
            metavar="STUDY",
            help="A TOML file, or a built-in study: paper, fairness, beyond, "
            "protection, choices, headline, operations or network.",
            show_default=False,
        ),
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for saved runs, tables and figures.")
    ],
    day: Annotated[
        list[str] | None,
        typer.Option(
            "--day", "--days", metavar="DAY", help="Replaces the study's days. Repeat for several."
        ),
    ] = None,
    seeds: Annotated[
        str | None,
        typer.Option(metavar="N|A,B,...", help="Replaces the study's seeds: how many, or which."),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Runs at once.  [default: all cores, or the whole cluster]",
            rich_help_panel=_MACHINES,
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="Run on this Dask scheduler's workers.",
            rich_help_panel=_MACHINES,
        ),
    ] = None,
    day_first: DayFirstOption = None,
    column: ColumnOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Run many days, scenarios, methods, settings and seeds.

    Writes one tidy table, summary tables and figures.
    Each finished run is saved at once. Run the command again to go on where it stopped.

    Examples:
        atfm study fairness --day example --out fairness
        atfm study my-study.toml --seeds 10 --out my-study
    """
    from atfm.study.conducting import conduct
    from atfm.study.tabulating.runs_table import failures

    try:
        with progress_bar("Running the study") as progress:
            finished = conduct(
                study,
                out,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
                days=day or None,
                seeds=None if seeds is None else _seeds(seeds),
                day_first=day_first,
                columns=column_map(column),
                overwrite=overwrite,
            )
    except KeyboardInterrupt:
        print(f"interrupted; the finished runs are in {out}. Run again to go on.", file=sys.stderr)
        raise typer.Exit(130) from None
    _print_tables(finished)
    counts = f"{finished.computed} run(s) computed, {finished.reused} reused"
    print(f"{counts}. All tables and figures are in {out}.")
    if failed := failures(finished.runs):
        for line in failed:
            print(f"error: {line}", file=sys.stderr)
        print(f"error: {len(failed)} run(s) failed; run again to retry them", file=sys.stderr)
        raise typer.Exit(1)


def _seeds(text: str) -> int | list[int]:
    try:
        return [int(x) for x in text.removesuffix(",").split(",")] if "," in text else int(text)
    except ValueError:
        raise InputError(f"--seeds takes a count (5) or a list (1,2,3), not {text!r}") from None


def _print_tables(finished: "Finished") -> None:
    from atfm.study.tabulating.summaries import tables
    from atfm.study.tabulating.text import shown, split

    found = tables(finished.runs)
    for name in [name for name in finished.plan.design.printed if name in found] or ["fairness"]:
        text = shown(name, found[name])
        print(text.title)
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
        for part in split(text, width):
            print_table(part.header, *part.sections, left=part.left)
        print(f"{text.remark}\n" if text.remark else "")
