"""The workbook as a file."""

import os
import re
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from atfm.domain.day import Day
from atfm.errors import InputError
from atfm.io.writing import claim, write_file, write_or_beside
from atfm.report.analysis.views import views_of
from atfm.report.formatting import Clock
from atfm.report.workbook.sheets import sheets
from atfm.solving.labels import Results

#: The zip's comment. A spreadsheet drops it on saving, so a workbook with edits is the user's.
_MARK = b"atfm workbook"
_MOST_ROWS = 1_048_575
#: XML cannot hold these.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMATS = {"M": "yyyy-mm-dd hh:mm:ss", "f": "#,##0.0", "i": "#,##0"}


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
    """Write results as an .xlsx workbook: summary, flights, operators, regulations and periods.

    The arguments are those of `write_report`. It replaces an earlier workbook that nobody has
    edited; another file only with `overwrite`, and none in `protect`.
    If the file is locked, it goes beside that, with a warning. Returns where it went.
    """
    from openpyxl import Workbook

    views = views_of(day, results, timezone)
    clock = views[0].clock
    tables = sheets(views, title or str(clock.date))
    if max(map(len, tables.values())) > _MOST_ROWS:
        raise InputError(f"a sheet holds {_MOST_ROWS:,} rows; write this result to a folder")
    book = Workbook(write_only=True)
    book.properties.creator = "atfm"
    for name, table in tables.items():
        _fill(book.create_sheet(name), table, clock)
    book.save(content := BytesIO())
    with zipfile.ZipFile(content, "a") as archive:
        archive.comment = _MARK

    def write(place: Path) -> None:
        claim_workbook(place, overwrite=overwrite, protect=protect)
        write_file(place, content.getvalue())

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


def _fill(sheet: Any, table: pd.DataFrame, clock: Clock) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    columns = [_values(column, clock) for _, column in table.items()]
    for number, values in enumerate(columns, 1):
        longest = max((len(str(v)) for v in values[:500] if not isinstance(v, float)), default=0)
        sheet.column_dimensions[get_column_letter(number)].width = min(max(longest + 3, 14), 110)
    sheet.freeze_panes = "B2"
    if sheet.title != "Summary":
        sheet.row_dimensions[1].height = 48
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(table) + 1}"
    names = (
        f"{name} ({clock.zone})" if own.dtype.kind == "M" else name for name, own in table.items()
    )
    header = [_put(WriteOnlyCell(sheet), str(name)) for name in names]
    for cell, values in zip(header, columns, strict=True):
        side = "left" if not values or isinstance(values[0], str | None) else "right"
        cell.font = Font(name="Calibri", size=11, bold=True)
        cell.alignment = Alignment(horizontal=side, vertical="top", wrap_text=True)
    sheet.append(header)

    # A row is written at once, so one styled cell serves a whole column, which is much quicker.
    cells = [WriteOnlyCell(sheet) for _ in columns]
    for cell, dtype in zip(cells, table.dtypes, strict=True):
        cell.number_format = "@" if dtype == "str" else _FORMATS.get(dtype.kind, "General")
    for row in zip(*columns, strict=True):
        if sheet.title == "Summary":
            # A cell keeps the style that it was first written with, so these must be new.
            cells = [WriteOnlyCell(sheet) for _ in columns]
            for cell, value in zip(cells[1:-1], row[1:-1], strict=True):
                cell.number_format = _figure_format(str(row[0]), value)
                cell.alignment = Alignment(horizontal="right")
        sheet.append([_put(cell, value) for cell, value in zip(cells, row, strict=True)])


def _figure_format(label: str, value: object) -> str:
    """The summary has a figure in each row, so there the row decides."""
    if "gap" in label.lower():
        return "0.000%"
    if isinstance(value, int) or "(EUR)" in label:
        return "#,##0"
    tenths = any(mark in label for mark in ("(min)", "(%)", "Overloads", "regulations"))
    return "#,##0.0" if tenths else "0.000"


def _values(column: pd.Series, clock: Clock) -> list[Any]:
    if column.dtype.kind == "M":
        shown = column.dt.tz_convert(clock.zone).dt.tz_localize(None)
        values: list[Any] = shown.to_numpy(dtype="datetime64[s]").tolist()
        # A spreadsheet's times have no zone, so one that comes twice can only be told as text.
        twice = shown.dt.tz_localize(clock.zone, ambiguous="NaT").isna() & shown.notna()
        for row in np.flatnonzero(twice):
            values[row] = clock.spelt(column.iloc[row], "%Y-%m-%d %H:%M:%S")
        return values
    return column.astype(object).where(column.notna(), None).tolist()


def _put(cell: Any, value: Any) -> Any:
    """Text stays text, even if it looks like a formula or an error."""
    if isinstance(value, str):
        cell.value = _CONTROL.sub(lambda found: ascii(found[0])[1:-1], value)
        cell.data_type = "s"
    else:
        cell.value = value
    return cell
