"""How tables and figures look in a sheet."""

import numpy as np
import pandas as pd

from atfm.errors import InputError
from atfm.report.formatting import Clock
from atfm.report.workbook.xlsx import Cell, Row, Sheet, Style

_MOST_ROWS = 1_048_575
_FORMATS = {"M": "yyyy-mm-dd hh:mm:ss", "f": "#,##0.0", "i": "#,##0"}


def header(names: list[str], right: list[bool], height_pt: float | None = None) -> Row:
    """Each name stands on the side of what is below it."""
    styles = (Style(side="right" if own else "left", wrap=True, bold=True) for own in right)
    return Row(list(map(Cell, names, styles)), height_pt)


def table_sheet(table: pd.DataFrame, clock: Clock) -> Sheet:
    """A table that can be filtered, with its times in the clock's zone."""
    if len(table) > _MOST_ROWS:
        raise InputError(f"a sheet holds {_MOST_ROWS:,} rows; write this result to a folder")
    names, right, widths, columns = [], [], [], []
    for name, own in table.items():
        kind, is_text = own.dtype.kind, own.dtype == "str"
        values = _local(own, clock) if kind == "M" else own
        longest = 0 if kind == "f" else max(map(len, map(str, values.head(500))), default=0)
        names.append(f"{name} ({clock.zone})" if kind == "M" else str(name))
        right.append(kind != "O")
        widths.append(min(max(longest + 3, 14), 110))
        columns.append((values, Style("@" if is_text else _FORMATS.get(kind, "General"))))
    return Sheet(widths, [header(names, right, 48)], columns)


def figure_cell(label: str, value: object, bold: bool = False) -> Cell:
    """Where each row has another figure, its label decides the format."""
    if "gap" in label.lower():
        form = "0.000%"
    elif isinstance(value, int) or "(EUR)" in label or ("(min)" in label and _is_large(value)):
        form = "#,##0"
    else:
        tenths = any(mark in label for mark in ("(min)", "(%)", "Overloads", "regulations"))
        form = "#,##0.0" if tenths else "0.000"
    return Cell(value, Style(form, "right", bold=bold))


def _is_large(minutes: object) -> bool:
    """The sentence and the page give so many without tenths."""
    return isinstance(minutes, float) and minutes >= 1000


def _local(times: pd.Series, clock: Clock) -> pd.Series:
    shown: pd.Series = times.dt.tz_convert(clock.zone).dt.tz_localize(None).dt.as_unit("s")
    # A spreadsheet's times have no zone, so one that comes twice can only be told as text.
    twice = shown.dt.tz_localize(clock.zone, ambiguous="NaT").isna() & shown.notna()
    if not twice.any():
        return shown
    values = shown.to_numpy().astype(object)
    for row in np.flatnonzero(twice):
        values[row] = clock.spelt(times.iloc[row], "%Y-%m-%d %H:%M:%S")
    return pd.Series(values, dtype=object)
