"""Results on the terminal."""

import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from atfm.errors import DataWarning, InputError

if TYPE_CHECKING:
    from atfm.domain.day import Day
    from atfm.domain.results.result import Result

NO_OPERATOR_LOSES = (
    "Swaps raise no operator's cost. 'Operators that lose' counts primary delay alone."
)
_NAMED = 10
_SWAP_ROWS = 30
_STOPPED = {
    "time_limit": "the time limit was reached",
    "interrupted": "interrupted",
    "stalled": "the solver could not close the gap",
}


def print_table(header: Sequence[str], *sections: Iterable[Sequence[str]], left: int = 1) -> None:
    """A plain table whose first `left` columns are text. It is never cut to fit a terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False)
    for number, title in enumerate(header):
        table.add_column(Text(title), justify="left" if number < left else "right")
    for section in sections:
        for row in section:
            table.add_row(*map(Text, row))
        table.add_section()
    Console(width=1000).print(table)


def print_results(results: Mapping[str, "Result"]) -> None:
    """Results side by side."""
    from atfm.solving.comparison import sections

    rows = ([[x.label, *x.cells] for x in lines] for lines in sections(list(results.values())))
    print_table(["", *results], *rows)


def warn_of_shortfalls(summary: Mapping[str, Any]) -> None:
    """Say so if a result is not what was asked for."""
    method = summary["method"]
    if why := _STOPPED.get(summary["status"]):
        warnings.warn(f"{why}; {method} gives its best allocation so far", DataWarning, 1)
    if over := [row["flight_id"] for row in summary["flights_over_limit"]]:
        names = ", ".join(over[:_NAMED]) + (", ..." if len(over) > _NAMED else "")
        text = f"under {method}, {len(over):,} flight(s) wait longer than their limit: {names}"
        warnings.warn(f"{text} (all are in the summary's flights_over_limit)", DataWarning, 1)


def claim_out(out: Path | None, day: str, overwrite: bool) -> None:
    """Refuse before the work a folder or a workbook that `write_out` could not write."""
    if out is not None:
        from atfm.catalogue import day_files
        from atfm.io.results import claim_result
        from atfm.report.workbook.document import claim_workbook, names_workbook

        claim = claim_workbook if names_workbook(out) else claim_result
        claim(out, overwrite=overwrite, protect=day_files(day))


def write_out(
    tables: "Day",
    results: "Result | dict[str, Result]",
    day: str,
    out: Path,
    overwrite: bool,
    timezone: str | None,
) -> None:
    """Write a workbook, one result's folder, or a folder for each result that has a name."""
    from atfm.catalogue import day_files
    from atfm.io.results import write_result, write_results
    from atfm.report.result_folders import day_title
    from atfm.report.workbook.document import names_workbook, write_workbook

    write: Callable[..., Path]
    if names_workbook(out):
        write = partial(write_workbook, tables, results, title=day_title(day), timezone=timezone)
    elif isinstance(results, Mapping):
        write = partial(write_results, results)
    else:
        write = partial(write_result, results)
    keep(out, partial(write, overwrite=overwrite, protect=day_files(day)))


def keep(path: Path, write: Callable[[Path], Path]) -> Path:
    """Write to a place that was claimed before the work, or beside it if it is taken by now."""
    from atfm.io.writing import write_or_beside

    return write_or_beside(path, write, InputError)


def deliver(
    tables: "Day",
    result: "Result",
    day: str,
    out: Path | None,
    as_json: bool,
    overwrite: bool,
    timezone: str | None,
) -> None:
    """Write a result if asked to, and print it."""
    from atfm.io.results import summary_json

    if out is not None:
        write_out(tables, result, day, out, overwrite, timezone)
    warn_of_shortfalls(result.summary)
    if as_json:
        sys.stdout.write(summary_json(result.summary))
    else:
        print_results({result.summary["method"]: result})
        if result.swaps is not None:
            _print_swaps(tables, result, out, timezone)


def _print_swaps(tables: "Day", result: "Result", out: Path | None, timezone: str | None) -> None:
    """The first rows of the list, and where the rest is."""
    from atfm.domain.display import counted
    from atfm.report.analysis.swaps import as_table, swap_list
    from atfm.report.analysis.views import view_of
    from atfm.report.workbook.document import names_workbook

    view = view_of(tables, result, timezone=timezone)
    if not len(swaps := swap_list(view)):
        print("\nNo swap was found that lowers an operator's cost.")
        return
    counts = f"{counted(swaps['Swap'].max(), 'swap')} of {counted(len(swaps), 'flight')}"
    print(f"\n{NO_OPERATOR_LOSES}\n\n{counts}, the best first; times in {view.clock.zone}:\n")
    header, rows, left = as_table(swaps.head(_SWAP_ROWS), view)
    print_table(header, *(list(own) for _, own in groupby(rows, lambda row: row[0])), left=left)
    if len(swaps) > _SWAP_ROWS:
        place = "--out DIR or --out FILE.xlsx writes all"
        if out is not None:
            place = f"all are in {out if names_workbook(out) else out / 'swaps.csv'}"
        cut = swaps["Swap"].iloc[_SWAP_ROWS] == swaps["Swap"].iloc[_SWAP_ROWS - 1]
        rest = f", with the rest of swap {rows[-1][0]}" if cut else ""
        print(f"\n{counted(len(swaps) - _SWAP_ROWS, 'more row')}{rest}: {place}.")
