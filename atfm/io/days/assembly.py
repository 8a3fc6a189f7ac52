"""From tables, as they were written, to a day; and back."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from atfm.domain.day import Day
from atfm.domain.doubts import doubts
from atfm.domain.validation.capacities import capacity_faults
from atfm.domain.validation.deferred_faults import Cells, Flaw, set_aside, warning
from atfm.domain.validation.faults import Fault, FaultError, show, tell
from atfm.domain.validation.schemas import (
    FEATURE_COLUMNS,
    OPTIONAL,
    REQUIRED,
    feature_faults,
    table_faults,
)
from atfm.errors import DataWarning, InputError
from atfm.io.days.capacities import written_capacities
from atfm.io.days.columns import TABLES, typed
from atfm.io.days.folders import (
    attempt,
    claim_tables,
    holds_clean,
    needed,
    table_files,
    write_tables,
)
from atfm.io.days.routes import split_routes, written_routes
from atfm.io.days.stored import stored_tables
from atfm.io.tables.convert import proven_day_first
from atfm.io.tables.mapping import ColumnMap, check_found, with_headers
from atfm.io.tables.sheets import Sheet, sheet_from_frame

Source = str | os.PathLike[str]


def day_from_frames(
    flights: pd.DataFrame,
    entries: pd.DataFrame,
    regulations: pd.DataFrame | None = None,
    *,
    volumes: pd.DataFrame | None = None,
    routes: pd.DataFrame | None = None,
    capacities: pd.DataFrame | None = None,
    day_first: bool | None = None,
    columns: ColumnMap | None = None,
) -> Day:
    """A day from DataFrames, which may use all the headers and spellings that files may.

    With `routes`, the rows of `entries` that have a `route_id` are those routes' entries.
    With `capacities`, `regulations` may be left out.
    `day_first` and `columns` are those of `read_day`.
    """
    given = (flights, entries, regulations, volumes, routes, capacities)
    frames = {name: frame for name, frame in zip(TABLES, given, strict=True) if frame is not None}
    sheets = {
        name: attempt(name, partial(sheet_from_frame, name, frames.get(name), own))
        for name, own in with_headers(TABLES, columns).items()
        if name in frames or name in needed(frames)
    }
    return day_from_sheets(sheets, day_first, columns)


def claim_day(folder: Source, *, overwrite: bool = False, protect: Iterable[Path] = ()) -> None:
    """Refuse a folder in which `write_day` would fail."""
    claim_tables(Path(folder), TABLES, overwrite, protect)


def write_day(
    day: Day, folder: Source, *, overwrite: bool = False, protect: Iterable[Path] = ()
) -> None:
    """Write a clean CSV file for each table, all or none.

    `overwrite` replaces a day that is there, unless one of its files is in `protect`.
    """
    # An optional table of the day that was there would else be read as this day's.
    stale = {name: None for name in OPTIONAL if overwrite and holds_clean(Path(folder), name)}
    tables = {**stale, **stored_tables(day)}
    write_tables(Path(folder), tables, overwrite, protect, day.timezone)
    for file in table_files(Path(folder), "capacities") if "capacities" not in tables else ():
        if "capacities" not in day.flaws:
            text = f"{file} stays, since atfm did not write it, and now belongs to this day"
            warnings.warn(text, DataWarning, stacklevel=2)


def day_from_sheets(
    sheets: Mapping[str, Sheet],
    day_first: bool | None,
    columns: ColumnMap | None,
    timezone: str | None = None,
) -> Day:
    """Give the cells their types, and tell all faults at once. Doubts become warnings.

    An optional table with faults is left out with a warning: it may be a file of the user's own
    that merely has that name. So is a bad value in a feature's column. The day keeps both as flaws.
    """
    # Without regulations, the capacities are all that there is to plan for.
    vital = REQUIRED if "regulations" in sheets else (*REQUIRED, "capacities")
    none = sheet_from_frame("regulations", pd.DataFrame(), TABLES["regulations"])
    sheets = {name: sheets.get(name, none) for name in TABLES if name in (*sheets, *REQUIRED)}
    present = {name: TABLES[name] for name in sheets}
    check_found(present, columns, {name: s.header for name, s in sheets.items() if s.header})
    if day_first is None:
        day_first = proven_day_first((sheets[name], TABLES[name]) for name in REQUIRED)
    sheets = split_routes(sheets)
    tables = {name: typed(name, own, day_first) for name, own in sheets.items()}
    frames = {name: table.frame for name, table in tables.items()}
    faults = [fault for table in tables.values() for fault in table.faults]

    def locate(fault: Fault, row: int | None) -> str:
        return sheets[fault.table].locate(fault, row)

    def of_tables(names: Sequence[str]) -> list[Fault]:
        own = [fault for fault in faults if fault.column not in FEATURE_COLUMNS]
        return [fault for name in names for fault in own if fault.table == name]

    causes = [*faults, *feature_faults(frames)]
    frames, flaws = set_aside(frames, causes, locate, lambda n, c: sheets[n].cells[c])
    notes = [warning(column, flaw) for column, flaw in flaws.items()]
    # What the capacities need of the other tables depends on whether the routes stay.
    first = {name: frame for name, frame in frames.items() if name != "capacities"}
    found = table_faults("capacities", frames["capacities"]) if len(first) < len(frames) else []
    try:
        day = Day(**first, flaws=flaws, timezone=timezone)
    except FaultError as error:
        found += error.faults
    faults += [new for fault in found if (new := _unless_told(fault, faults))]
    if fatal := of_tables(vital):
        raise InputError(tell(fatal, locate))

    for name, parts in OPTIONAL.items():
        own = of_tables(parts)
        if name == "capacities" and name in frames:
            own = own or capacity_faults(frames, causes)
        if own and name in vital:
            raise InputError(tell(own, locate))
        if own:
            flaws[name] = Flaw(tell(own, locate), _written(name, sheets))
            _, *rest = (len(frames.pop(part, ())) for part in parts)
            also = f", with the {sum(rest):,} entries that have a route_id" * any(rest)
            notes.append(warning(name, flaws[name], also))
    if len(frames) < len(tables) or "capacities" in frames:
        day = Day(**frames, flaws=flaws, timezone=timezone)
    notes = [*(note for name in frames for note in tables[name].notes), *notes]
    for note in [*dict.fromkeys(notes), *_published_apart(frames["regulations"]), *doubts(day)]:
        warnings.warn(note, DataWarning, stacklevel=3)
    return day


def _written(name: str, sheets: Mapping[str, Sheet]) -> dict[str, Cells]:
    if name == "capacities":
        return written_capacities(sheets[name])
    return written_routes(sheets) if name == "routes" else {}


def _published_apart(regulations: pd.DataFrame) -> Iterator[str]:
    """This is no doubt about the day, which holds only the earliest time."""
    if "published_at" in regulations:
        times = regulations.groupby("regulation_id", sort=False)["published_at"].nunique()
        if len(apart := times.index[times > 1]):
            yield (
                f"the rows of {len(apart):,} of the regulations differ in published_at, and the "
                f"earliest counts: first {show(apart[0])}"
            )


def _unless_told(fault: Fault, earlier: list[Fault]) -> Fault | None:
    """The part of a schema's fault that does not merely follow from cells that were unreadable."""
    rows = fault.rows
    for cause in earlier:
        if cause.column not in ("", fault.column):
            continue
        if not len(cause.rows):
            # Without the flights' ids, every entry would look unknown.
            unknown = (cause.table, fault.table, fault.column) == (
                "flights",
                "entries",
                "flight_id",
            )
            if cause.table == fault.table or unknown:
                return None
        elif cause.table == fault.table:
            rows = np.setdiff1d(rows, cause.rows)
    return Fault(fault.table, fault.column, fault.problem, rows) if len(rows) else None
