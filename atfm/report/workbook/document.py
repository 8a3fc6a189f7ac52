"""The workbook as a file."""

import os
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from atfm.domain.day import Day
from atfm.io.writing import claim, write_file, write_or_beside
from atfm.report.analysis.answer import answer_of
from atfm.report.analysis.views import views_of
from atfm.report.workbook.answer import answer_sheet, summary_sheet
from atfm.report.workbook.layout import table_sheet
from atfm.report.workbook.tables import tables_of
from atfm.report.workbook.xlsx import workbook
from atfm.solving.labels import Results

#: The zip's comment. A spreadsheet drops it on saving, so a workbook with edits is the user's.
_MARK = b"atfm workbook"


def write_workbook(
    day: Day,
    results: Results,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    timezone: str | None = None,
    overwrite: bool = False,
    protect: Iterable[Path] = (),
) -> Path:
    """Write results as an .xlsx workbook: the answer, flights, operators, regulations and limits.

    The arguments are those of `write_report`, and so is the care for files that are there. An
    earlier workbook that somebody has edited is replaced only with `overwrite`.
    Returns the path that was written.
    """
    views = views_of(day, results, timezone)
    answer, clock = answer_of(views), views[0].clock
    title = title or str(clock.date)
    sheets = {
        "Answer": answer_sheet(answer, views, title),
        "Summary": summary_sheet(answer, views, title),
        **{name: table_sheet(table, clock) for name, table in tables_of(views).items()},
    }
    content = workbook(sheets, _MARK)

    def write(place: Path) -> None:
        claim_workbook(place, overwrite=overwrite, protect=protect)
        write_file(place, content)

    return write_or_beside(Path(path), write)


def names_workbook(path: Path) -> bool:
    """Whether an output path asks for a workbook."""
    return path.suffix.lower() == ".xlsx" and not path.is_dir()


def claim_workbook(
    path: str | os.PathLike[str], *, overwrite: bool = False, protect: Iterable[Path] = ()
) -> None:
    """Refuse a path at which `write_workbook` would fail."""
    claim([Path(path)], _is_untouched, overwrite=overwrite, protect=protect)


def _is_untouched(path: Path) -> bool:
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return archive.comment == _MARK
    return False
