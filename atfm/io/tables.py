"""The one reader of tables: CSV in its many forms, Parquet, or a workbook's sheet."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from atfm.domain import limits
from atfm.domain.faults import tell
from atfm.errors import DataWarning, InputError
from atfm.io.columns import Column
from atfm.io.convert import convert, proven_day_first
from atfm.io.delimited import delimited_records
from atfm.io.sheets import Sheet, sheet_from_records

__all__ = ["Column", "load_sheet", "read_table"]


def load_sheet(path: Path, columns: Sequence[Column]) -> Sheet:
    """The wanted cells of a file, whose content, not its name, tells its kind."""
    notes: list[str] = []
    separator, records = delimited_records(path, columns, limits.MAX_TABLE_BYTES, notes)
    return sheet_from_records(str(path), records, columns, separator, notes)


def read_table(
    path: Path, columns: Sequence[Column], *, day_first: bool | None = None
) -> pd.DataFrame:
    """A typed table with just these columns, or one `InputError` with all its faults."""
    sheet = load_sheet(path, columns)
    if day_first is None:
        day_first = proven_day_first([(sheet, columns)])
    table = convert(path.name, sheet, columns, day_first)
    if table.faults:
        raise InputError(tell(table.faults, sheet.locate))
    for note in table.notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    return table.frame
