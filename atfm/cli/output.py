"""Tables on the terminal, and results to their files."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from atfm.errors import InputError

if TYPE_CHECKING:
    from atfm.domain.day import Day
    from atfm.domain.results.result import Result


def print_table(
    header: Sequence[str], *sections: Iterable[Sequence[str]], left: int = 1, tight: bool = False
) -> None:
    """A plain table whose first `left` columns are text. It is never cut to fit a terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(
        box=box.HORIZONTALS,
        show_edge=False,
        pad_edge=False,
        padding=(0, 1, 0, 0) if tight else (0, 1),
    )
    for number, title in enumerate(header):
        table.add_column(Text(title), justify="left" if number < left else "right")
    for section in sections:
        for row in section:
            table.add_row(*map(Text, row))
        table.add_section()
    Console(width=1000).print(table)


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
