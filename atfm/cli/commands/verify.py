"""`atfm verify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from atfm.cli.output import print_table
from atfm.cli.progress import progress_bar
from atfm.domain.settings.traits import NAMES
from atfm.errors import InputError

if TYPE_CHECKING:
    from atfm.verify import Report


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


def command(
    examples: Annotated[
        int | None, _option("--examples", "N", "How many days to draw.  [default: 100]")
    ] = None,
    seed: Annotated[
        int | None, _option("--seed", "N", "The same seed gives the same run.  [default: 0]")
    ] = None,
    backend: Annotated[
        str | None,
        _option("--backend", "NAME", "CRO's solver; the others must agree.  [default: highs]"),
    ] = None,
    method: Annotated[
        str | None,
        _option("--method", "|".join(NAMES), "Only this one. swaps must be named."),
    ] = None,
    properties: Annotated[
        list[str] | None,
        _option("--property", "NAME", "Only this one, or a pattern like 'sim-*'. Repeat it."),
    ] = None,
    out: Annotated[
        Path | None,
        _option("--out", "DIR", "Save each failure in a new folder here.  [default: failures]"),
    ] = None,
    jobs: Annotated[
        int | None, _option("--jobs", "N", "How many processes to use.  [default: 1]")
    ] = None,
    replay: Annotated[
        Path | None, _option("--replay", "DIR", "Try a saved failure again, and draw nothing.")
    ] = None,
) -> None:
    """Test the methods and backends against exhaustive search.

    The days are tiny and random. A failure is shrunk and saved as a day that 'atfm solve' reads;
    the exit status is then 1.

    Examples:
        atfm verify --examples 20
        atfm verify --method robust
    """
    from atfm.verify import verify, verify_case

    names = [name.strip() for text in properties or () for name in text.split(",")]
    values = {"examples": examples, "seed": seed, "jobs": jobs, "out": out}
    given: dict[str, Any] = {name: value for name, value in values.items() if value is not None}
    if replay is not None:
        if given:
            raise InputError(f"--replay tries one saved case, so it takes no --{next(iter(given))}")
        report = verify_case(replay, method, backend=backend, properties=names)
    else:
        given = {"out": "failures", "backend": "highs" if backend is None else backend} | given
        with progress_bar("Verifying") as progress:
            report = verify(method, properties=names, progress=progress, **given)
    _print(report, drawn=replay is None)
    if not report.passed:
        raise typer.Exit(1)


def _print(report: "Report", drawn: bool) -> None:
    from atfm.verify.properties import PROPERTIES

    failed = {failure.property for failure in report.failures}
    rows = [
        (name, PROPERTIES[name].claim, f"{n:,}", "FAILED" if name in failed else "ok" if n else "-")
        for name, n in report.tried.items()
    ]
    print_table(["property", "claim", "cases", "result"], rows, left=2)
    if drawn:
        print()
        shares = [(feature, f"{share:.0%}") for feature, share in report.shares.items()]
        print_table(["days with", "share"], shares)
    for failure in report.failures:
        print(f"\n{failure}")
    untried = sum(not count for count in report.tried.values())
    counts = f"{len(failed)} of {len(rows)}" if failed else f"{len(rows) - untried}"
    verdict = f"FAILED: {counts} properties" if failed else f"OK: {counts} properties hold"
    rest = f"; {untried} had no case to try" if untried else ""
    print(f"\n{verdict} on {report.examples:,} day(s), with {', '.join(report.backends)}{rest}")
