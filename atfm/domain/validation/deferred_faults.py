"""Faults that spoil only one feature: a day keeps them, and refuses when that is asked for."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from atfm.domain.times import to_seconds
from atfm.domain.validation.faults import Fault, tell
from atfm.domain.validation.schemas import FEATURE_COLUMNS, SCHEMAS, features_in
from atfm.domain.validation.table_rules import TEXT, TIME

#: A table's cells as they were written, by column.
Cells = Mapping[str, Sequence[str | None]]
#: What a row of each table is known by, wherever it stands.
_KEYS = {
    "flights": ("flight_id",),
    "regulations": ("regulation_id",),
    "entries": ("flight_id", "traffic_volume", "eto"),
    "route_entries": ("flight_id", "route_id", "traffic_volume", "eto"),
}
#: In the flaw of a column, beside its bad cells: their rows' keys.
KEY = "key"


class Flaw(NamedTuple):
    """What is wrong with a feature's column, or an optional table. It holds only plain values."""

    message: str
    #: What was set aside, by table. It is written back, or else saving a day would hide its faults.
    cells: Mapping[str, Cells]


def as_texts(column: pd.Series) -> list[str | None]:
    """Cells of any type as text."""
    return [None if gap else str(cell) for cell, gap in zip(column, column.isna(), strict=True)]


def row_keys(name: str, table: pd.DataFrame) -> pd.Series:
    """A text for each row of a table, by which its bad cells find their way back."""
    parts = [to_seconds(table[c]) if c == "eto" else table[c] for c in _KEYS[name]]
    rows = zip(*(part.tolist() for part in parts), strict=True)
    return pd.Series(list(map(repr, rows)), table.index, dtype=object)


def with_feature_types(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Give features' columns their exact types, where no text has to be parsed for that."""
    result = dict(tables)
    for name, column in features_in(tables):
        dtype = SCHEMAS[name].features[column]
        if str((values := tables[name][column]).dtype) == dtype:
            continue
        if values.isna().all():
            values = pd.Series(index=values.index, dtype=dtype)
        elif dtype == TIME and values.dtype.kind == "M":
            values = pd.to_datetime(values, utc=True).dt.round("s").dt.as_unit("s")
        elif dtype == TEXT or (dtype != TIME and values.dtype.kind in "iuf"):
            values = values.astype(pd.api.types.pandas_dtype(dtype))
        result[name] = result[name].assign(**{column: values})
    return result


def set_aside(
    tables: Mapping[str, pd.DataFrame],
    faults: Sequence[Fault],
    locate: Callable[[Fault, int | None], str],
    written: Callable[[str, str], pd.Series],
) -> tuple[dict[str, pd.DataFrame], dict[str, Flaw]]:
    """The tables without the faulty cells of features' columns, and a flaw for each such column.

    `written` gives a table's column as the user wrote it.
    """
    result = dict(tables)
    aside: dict[str, dict[str, Cells]] = {}
    for name, column in features_in(tables):
        if not (own := [f for f in faults if (f.table, f.column) == (name, column)]):
            continue
        table = result[name]
        if all(len(fault.rows) for fault in own):
            bad = np.isin(table.index, np.concatenate([fault.rows for fault in own]))
            kept = table[column].mask(bad)
        else:
            bad = np.ones(len(table), dtype=np.bool_)
            kept = pd.Series(index=table.index, dtype=SCHEMAS[name].features[column])
        aside.setdefault(column, {})[name] = {
            KEY: row_keys(name, table[bad]).tolist(),
            column: as_texts(written(name, column)[bad]),
        }
        result[name] = table.assign(**{column: kept})
    return result, {
        column: Flaw(tell([f for f in faults if f.column == column], locate), cells)
        for column, cells in aside.items()
    }


def still_open(flaws: Mapping[str, Flaw], tables: Mapping[str, pd.DataFrame]) -> dict[str, Flaw]:
    """The flaws that a changed day has not mended, by filling the cells or dropping them."""

    def is_open(name: str, flaw: Flaw) -> bool:
        if name not in FEATURE_COLUMNS:
            return name not in tables
        return any(
            row_keys(owner, table[table[name].isna()]).isin(flaw.cells[owner][KEY]).any()
            for owner, table in tables.items()
            if owner in flaw.cells and name in table
        )

    return {name: flaw for name, flaw in flaws.items() if is_open(name, flaw)}


def warning(name: str, flaw: Flaw, also: str = "") -> str:
    """What a user is told who may never need the column or the table."""
    if name not in FEATURE_COLUMNS:
        return f"the table {name} is ignored{also}: {flaw.message}"
    return f"bad values of {name} count as missing, and are refused where needed: {flaw.message}"
