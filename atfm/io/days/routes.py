"""The entries of other routes, which files keep in one table with the filed ones."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from atfm.arrays import Ints
from atfm.domain.validation.deferred_faults import Cells, as_texts
from atfm.io.days.columns import ENTRIES, ROUTES
from atfm.io.tables.convert import NO_VALUE, convert
from atfm.io.tables.sheets import Sheet

_NO_COLUMN = (
    "needs a column route_id in entries, empty for the filed route; without it no other route "
    "would enter any volume"
)


def split_routes(sheets: Mapping[str, Sheet]) -> dict[str, Sheet]:
    """Move the rows with a `route_id` from `entries` to a sheet `route_entries`.

    Without a table of routes that has our columns, `route_id` is the user's own, and is ignored.
    """
    entries, routes = sheets["entries"], sheets.get("routes")
    filed = replace(
        entries,
        cells={name: cells for name, cells in entries.cells.items() if name != "route_id"},
        problems={name: text for name, text in entries.problems.items() if name != "route_id"},
    )
    result = {**sheets, "entries": filed}
    if routes is None or not has_our_columns(routes):
        return result
    if "route_id" not in entries.cells:
        problems = {**routes.problems, "": _NO_COLUMN} if len(routes.places) else routes.problems
        return result | {"routes": replace(routes, problems=problems)}
    route_id = _route_ids(entries)
    # R and databases write NA or NULL for an empty cell. A route may still have such a name.
    named = set(_route_ids(routes).dropna())
    blank = [n for n in route_id.dropna().unique() if n.casefold() in NO_VALUE and n not in named]
    other = (route_id.notna() & ~route_id.isin(blank)).to_numpy(copy=True)
    # Nothing shows whose a row is if its cells do not line up, so it stays a fault of the day.
    other[list(entries.ragged)] = False
    problems = {
        name: text for name, text in entries.problems.items() if name in ("route_id", "exit")
    }
    return result | {
        "entries": _rows(filed, np.flatnonzero(~other)),
        "route_entries": _rows(replace(entries, problems=problems), np.flatnonzero(other)),
    }


def has_our_columns(routes: Sheet) -> bool:
    """Whether a table named routes is meant as ours, whatever its rows hold."""
    return all(column.name in routes.cells for column in ROUTES)


def written_routes(sheets: Mapping[str, Sheet]) -> dict[str, Cells]:
    """The cells of faulty routes and of their entries. A stranger's table is not ours to keep."""
    if not has_our_columns(routes := sheets["routes"]):
        return {}
    cells = {
        name: {column: as_texts(values) for column, values in sheets[name].cells.items()}
        for name in ("routes", "route_entries")
        if name in sheets
    }
    for row in routes.ragged:
        cells["routes"]["extra_s"][row] = None
    return dict(cells)


def _route_ids(sheet: Sheet) -> pd.Series:
    column = [column for column in ENTRIES if column.name == "route_id"]
    return convert("", sheet, column, None).frame["route_id"]


def _rows(sheet: Sheet, rows: Ints) -> Sheet:
    places = list(sheet.places)
    return replace(
        sheet,
        cells={name: cells.iloc[rows] for name, cells in sheet.cells.items()},
        places=[places[row] for row in rows.tolist()],
        ragged=np.flatnonzero(np.isin(rows, sheet.ragged)).tolist(),
    )
