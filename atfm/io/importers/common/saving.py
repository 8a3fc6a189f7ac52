"""Writing what was imported into a day's folder, which may hold the other half already."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from atfm.domain.day import Day
from atfm.domain.validation.schemas import FEATURE_COLUMNS
from atfm.errors import InputError
from atfm.io.days.assembly import day_from_frames
from atfm.io.days.columns import TABLES
from atfm.io.days.folders import (
    attempt,
    claim_tables,
    clean_header,
    holds_clean,
    table_files,
    write_tables,
)
from atfm.io.days.routes import split_routes
from atfm.io.days.stored import stored_tables
from atfm.io.importers.common.log import Log, counted
from atfm.io.tables.mapping import ColumnMap, Tables, with_headers
from atfm.io.tables.reader import load_sheet, typed_table
from atfm.io.tables.sheets import Sheet, sheet_from_frame
from atfm.io.writing import start_of


def save_traffic(
    read: Callable[[], tuple[Day, Log]], folder: Path, overwrite: bool, sources: Sequence[Path]
) -> list[str]:
    """Import flights and entries into a folder, and give the account.

    Its regulations stay, and so do its capacities unless the import has some.
    """
    claim_tables(folder, ("flights", "entries"), overwrite, sources)
    if not (kept := table_files(folder, "regulations")):
        claim_tables(folder, ["regulations"], overwrite, sources)
    day, log = read()
    tables: dict[str, pd.DataFrame | None] = dict(stored_tables(day))
    if kept:
        del tables["regulations"]
    if "capacities" not in tables:
        kept += table_files(folder, "capacities")
    # The routes of the flights that were there would else be read as these flights'.
    if overwrite and holds_clean(folder, "routes"):
        tables.setdefault("routes", None)
    write_tables(folder, tables, overwrite, sources, day.timezone)
    volumes = day.entries["traffic_volume"].nunique()
    return [
        *log.lines(),
        f"wrote     {counted(len(day.flights), 'flight')} and {counted(len(day.entries), 'entry')} "
        f"into {counted(volumes, 'volume')} to {folder}",
        *(
            f"wrote     {counted(len(routes), 'other route')} for "
            f"{counted(routes['flight_id'].nunique(), 'flight')}"
            for routes in [day.routes]
            if routes is not None
        ),
        *(
            f"wrote     {counted(len(capacities), 'capacity')}"
            for capacities in [day.capacities]
            if capacities is not None
        ),
        *(f"kept      {path}" for path in kept),
    ]


def save_regulations(
    read: Callable[[Collection[str]], tuple[pd.DataFrame, Log]],
    folder: Path,
    overwrite: bool,
    sources: Sequence[Path],
    columns: ColumnMap | None = None,
) -> list[str]:
    """Import regulations for the volumes that are entered, and write them if they fit."""
    # The empty table that an import of traffic leaves is no loss.
    empty = clean_header("regulations")
    present = table_files(folder, "regulations")
    overwrite |= bool(present) and all(f.is_file() and start_of(f) in (b"", empty) for f in present)
    claim_tables(folder, ["regulations"], overwrite, sources)
    flights, entries = _filed_traffic(folder, with_headers(TABLES, columns))
    regulations, log = read(set(entries["traffic_volume"].unique()) if len(entries) else ())
    day = day_from_frames(flights, entries, regulations)
    write_tables(folder, {"regulations": day.regulations}, overwrite, sources)
    count = counted(day.regulations["regulation_id"].nunique(), "regulation")
    return [
        *log.lines(),
        f"wrote     {count} with {counted(len(day.regulations), 'period')} to {folder}",
    ]


def _filed_traffic(folder: Path, tables: Tables) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The flights and their filed entries. What only features read has no bearing here."""

    def load(name: str) -> Sheet:
        files = table_files(folder, name)
        if len(files) > 1:
            raise InputError(f"{folder} holds {' and '.join(f.name for f in files)}; keep only one")
        if not files:
            return sheet_from_frame(name, pd.DataFrame(), tables[name])
        return load_sheet(files[0], tables[name])

    sheets = {name: load(name) for name in ("flights", "entries")}
    if table_files(folder, "routes"):
        sheets["routes"] = attempt("routes", partial(load, "routes"))
    sheets = split_routes(sheets)

    def typed(name: str) -> pd.DataFrame:
        problems = {
            c: text for c, text in sheets[name].problems.items() if c not in FEATURE_COLUMNS
        }
        columns = [column for column in tables[name] if not column.feature]
        return typed_table(replace(sheets[name], problems=problems), columns, None)

    return typed("flights"), typed("entries")
