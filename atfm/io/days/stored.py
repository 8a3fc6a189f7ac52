"""A day's tables as its files hold them."""

import re
from decimal import Decimal

import pandas as pd

from atfm.domain.day import Day
from atfm.domain.validation.deferred_faults import KEY, Cells, row_keys
from atfm.domain.validation.schemas import SCHEMAS, features_in

_NEGATIVE = re.compile(r"-[1-9]\d*(\.\d+)?|-0\.\d+")


def stored_tables(day: Day) -> dict[str, pd.DataFrame]:
    """The tables with their faulty cells back in place, so that a copy is refused as the day is."""
    tables = {name: table for name in SCHEMAS if (table := getattr(day, name)) is not None}
    if day.routes is None:
        tables["entries"] = day.entries.drop(columns="route_id", errors="ignore")
    for name, column in features_in(tables):
        if (flaw := day.flaws.get(column)) and name in flaw.cells:
            table = tables[name]
            bad = _frame(flaw.cells[name]).drop_duplicates(KEY).set_index(KEY)[column]
            cells = _loose(table[column]).where(
                table[column].notna(), row_keys(name, table).map(bad)
            )
            tables[name] = table.assign(**{column: cells})
    for name in ("routes", "capacities"):
        if flaw := day.flaws.get(name):
            tables |= {part: _frame(cells) for part, cells in flaw.cells.items()}
    if "capacities" in tables:
        # By its whole header, `write_day` knows the table as one of its own.
        tables["capacities"] = tables["capacities"].reindex(columns=[*SCHEMAS["capacities"].dtypes])
    if (others := tables.pop("route_entries", None)) is not None:
        both = [tables["entries"], others]
        for column in ("eto", "exit"):
            if len({own[column].dtype for own in both if column in own}) > 1:
                both = [own.assign(**{column: _loose(own[column])}) for own in both]
        tables["entries"] = pd.concat(both, ignore_index=True)
    return tables


def _loose(column: pd.Series) -> pd.Series:
    """A column in the clean spelling, that can take any text."""
    if column.dtype.kind == "M":
        column = column.dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    return column.astype(object)


def _frame(cells: Cells) -> pd.DataFrame:
    """Negative numbers become numbers again, since text with a minus is guarded as a formula."""

    def cell(column: str, text: str | None) -> object:
        is_number = text and not column.endswith("_id") and _NEGATIVE.fullmatch(text)
        return Decimal(str(text)) if is_number else text

    return pd.DataFrame({c: [cell(c, text) for text in cells[c]] for c in cells}, dtype=object)
