"""The table of capacities as people write it: its words, and defaults that depend on them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from atfm.domain.validation.deferred_faults import Cells, as_texts
from atfm.domain.validation.table_rules import DEFAULT_WINDOWS_S
from atfm.io.tables.columns import fold
from atfm.io.tables.convert import NO_VALUE, Converted
from atfm.io.tables.sheets import Sheet

_COUNTS = {
    **dict.fromkeys(("entries", "entry", "entrycount", "entrycounts"), "entries"),
    **dict.fromkeys(("occupancy", "occ", "occupancycount", "occupancycounts"), "occupancy"),
}
_WINDOW = ("duration_s", "step_s")
#: A bare number up to this is more likely minutes than seconds.
_MOST_MINUTES = 240


def counts_or_other(values: Sequence[str]) -> bool | None:
    """`Type` may as well be the type of the volume."""
    return True if any(fold(value) in _COUNTS for value in values) else None


def completed(table: Converted, sheet: Sheet) -> Converted:
    """With our word for each row's count, and that count's window where the row gives none."""

    def word(written: str) -> str:
        return "entries" if written.casefold() in NO_VALUE else _COUNTS.get(fold(written), written)

    count = table.frame["count"].fillna("entries").map(word).astype("str")
    frame = table.frame.assign(count=count)
    for place, column in enumerate(_WINDOW):
        usual = {name: window[place] for name, window in DEFAULT_WINDOWS_S.items()}
        default = count.map(usual).fillna(usual["entries"]).astype("int64")
        frame[column] = frame[column].fillna(default).astype("int64")
    for fault in table.faults:
        if fault.column in _WINDOW:
            # A second fits any period, so an unreadable cell brings no second fault.
            frame[fault.column] = frame[fault.column].mask(frame.index.isin(fault.rows), 1)
    return replace(table, frame=frame, notes=[*table.notes, *_perhaps_minutes(sheet)])


def _perhaps_minutes(sheet: Sheet) -> Iterator[str]:
    """Bare numbers are seconds, which only our own headers say."""
    headers = set(map(fold, sheet.header))
    for column in _WINDOW:
        if column in sheet.cells and not headers & {fold(column), f"{fold(column)}econds"}:
            bare = pd.to_numeric(sheet.cells[column].map(str), errors="coerce")
            if len(small := bare[bare.between(1, _MOST_MINUTES)]):
                n = f"{small.iloc[0]:g}"
                yield (
                    f"{sheet.source}, column {column}: {n} is {n} seconds; "
                    f"write {n}min for minutes, or {n}s to keep it"
                )


def written_capacities(sheet: Sheet) -> dict[str, Cells]:
    """The cells of a faulty table. A stranger's table of that name is not ours to keep."""
    if not {"traffic_volume", "capacity"} <= sheet.cells.keys():
        return {}
    cells = {column: as_texts(values) for column, values in sheet.cells.items()}
    for row in sheet.ragged:
        cells["capacity"][row] = None
    return {"capacities": cells}
