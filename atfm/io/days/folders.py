"""Which files or sheets hold a day's tables."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from atfm.domain.validation import limits
from atfm.domain.validation.schemas import REQUIRED
from atfm.errors import InputError
from atfm.io.days import list_zone
from atfm.io.days.columns import TABLES
from atfm.io.tables.columns import Column
from atfm.io.tables.mapping import Tables
from atfm.io.tables.reader import load_sheet
from atfm.io.tables.sheets import Sheet, sheet_from_records
from atfm.io.tables.streams import check_file, members
from atfm.io.tables.workbook import is_workbook, open_workbook, titled
from atfm.io.writing import (
    OVERWRITE_HINT,
    check_not_inputs,
    claim,
    csv_bytes,
    start_of,
    write_files,
)

_ENDINGS = (
    *(kind + packed for kind in (".csv", ".tsv") for packed in ("", ".gz", ".bz2", ".xz", ".zip")),
    ".parquet",
    ".xlsx",
)
_ONE_LIST = "to make a day from one list of flights, run: atfm import flights {} --out DAY"


def table_files(folder: Path, name: str) -> list[Path]:
    """The files in a folder that could be the table `name`."""
    try:
        found = sorted(folder.iterdir()) if folder.is_dir() else []
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    return _named(found, name)


def _named(found: list[Path], name: str) -> list[Path]:
    # A spreadsheet saves tabs as .txt, but next to a table such a file is somebody's notes.
    for endings in (_ENDINGS, (".txt",)):
        wanted = {name + ending for ending in endings}
        if files := [path for path in found if path.name.casefold() in wanted]:
            return files
    return []


def attempt(source: str, load: Callable[[], Sheet], file: Path | None = None) -> Sheet:
    """The sheet, or one that holds why it cannot be read: the other tables are still checked."""
    try:
        return load()
    except InputError as error:
        start = source if str(error).startswith(source) else str(file)
        line, _, problem = str(error).removeprefix(start).partition(": ")
        return _faulty(source + line, problem)


def _faulty(source: object, problem: str) -> Sheet:
    return Sheet(str(source), problems={"": problem})


def needed(present: Iterable[str]) -> tuple[str, ...]:
    """The tables that a day must have. One with capacities can do without regulations."""
    return ("flights", "entries") if "capacities" in present else REQUIRED


def load_sheets(path: Path, tables: Tables) -> dict[str, Sheet]:
    """The tables of a folder, a zip or a workbook. An optional one is left out if it is absent."""
    if path.is_dir():
        return _from_folder(path, {name: table_files(path, name) for name in tables}, tables)
    if not is_workbook(path) and len(packed := members(path)) > 1:
        return _from_folder(path, {name: _named(packed, name) for name in tables}, tables)
    check_file(path, limits.MAX_WORKBOOK_BYTES)
    if not is_workbook(path):
        raise InputError(
            f"{path} is not a day: give the folder that holds flights.csv, entries.csv and "
            "regulations.csv, or an .xlsx workbook with three such sheets; "
            + _ONE_LIST.format(path)
        )
    return _from_workbook(path, tables)


def _from_folder(folder: Path, files: Mapping[str, list[Path]], tables: Tables) -> dict[str, Sheet]:
    if files["flights"] and not files["entries"] and not files["regulations"]:
        raise InputError(
            f"{folder} is not a day: entries.csv and regulations.csv are missing; "
            + _ONE_LIST.format(files["flights"][0])
        )
    return {
        name: _from_files(folder, name, files[name], columns)
        for name, columns in tables.items()
        if files[name] or name in needed(name for name in files if files[name])
    }


def _from_files(folder: Path, name: str, files: list[Path], columns: Sequence[Column]) -> Sheet:
    match files:
        case [file]:
            return attempt(str(file), partial(load_sheet, file, columns))
        case []:
            return _faulty(folder / f"{name}.csv", "the file is missing")
        case _:
            return _faulty(folder, f"holds {' and '.join(f.name for f in files)}; keep only one")


def _from_workbook(path: Path, tables: Tables) -> dict[str, Sheet]:
    sheets = {}
    notes: list[str] = []
    with open_workbook(path, notes) as rows:
        has = ", ".join(map(repr, rows))
        if not any(titled(list(rows), name) for name in ("entries", "regulations")):
            raise InputError(
                f"{path} is not a day: it needs sheets named flights, entries and regulations, "
                f"and has {has}; {_ONE_LIST.format(path)}"
            )
        for name, columns in tables.items():
            match titled(list(rows), name):
                case [] if name not in needed(n for n in tables if titled(list(rows), n)):
                    pass
                case [title]:
                    source = f"{path}, sheet {title}"
                    load = partial(sheet_from_records, source, rows[title], columns, None, notes)
                    sheets[name] = attempt(source, load, path)
                case _:
                    sheets[name] = _faulty(path, f"needs one sheet named {name}; it has {has}")
    return sheets


def claim_tables(
    folder: Path, names: Collection[str], overwrite: bool, protect: Iterable[Path]
) -> list[str]:
    """The files that hold these tables now, or an error if they may not be replaced."""
    paths = [path for name in names for path in table_files(folder, name)]
    check_not_inputs(paths, protect)
    present = [path.name for path in paths]
    # The zone belongs to the flights, so it comes and goes with them.
    present += [list_zone.FILE] * ("flights" in names and (folder / list_zone.FILE).exists())
    if present and not overwrite:
        raise InputError(f"{folder} already holds {', '.join(present)}; {OVERWRITE_HINT}")
    # A day that atfm wrote cannot be told from one that its user has edited since.
    claim([folder / f"{name}.csv" for name in names], lambda _: False, overwrite=overwrite)
    return present


def clean_header(name: str) -> bytes:
    """The first line of a table that atfm wrote, if it has no feature's column."""
    return f"{','.join(column.name for column in TABLES[name] if not column.feature)}\n".encode()


def holds_clean(folder: Path, name: str) -> bool:
    """Whether a folder has this table as atfm writes it, and no stranger's file of that name."""
    file = folder / f"{name}.csv"
    alone = table_files(folder, name) == [file] and file.is_file()
    return alone and start_of(file).startswith(clean_header(name))


def write_tables(
    folder: Path,
    tables: Mapping[str, pd.DataFrame | None],
    overwrite: bool,
    protect: Iterable[Path],
    timezone: str | None = None,
) -> None:
    """Write some of a day's tables as clean CSV. `overwrite` replaces them in whatever form.

    A table that is None is removed. `timezone` is that of the flights' list.
    """
    present = claim_tables(folder, tables, overwrite, protect)
    files = {
        f"{name}.csv": csv_bytes(table[[c.name for c in TABLES[name] if c.name in table]])
        for name, table in tables.items()
        if table is not None
    }
    if timezone:
        files[list_zone.FILE] = f"{timezone}\n".encode()
    write_files(folder, files, remove=present)
