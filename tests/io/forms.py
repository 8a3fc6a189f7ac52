"""A small day, and ways to save it that share no code with the reader or the writer."""

import csv
import gzip
import io
import zipfile
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone

import openpyxl
import pandas as pd

NAMES = ("flights", "entries", "regulations")


def at(hour, minute=0):
    return datetime(2017, 6, 2, tzinfo=UTC) + timedelta(hours=hour, minutes=minute)


HEADERS = {
    "flights": [
        *("flight_id", "adep", "ades", "eobt", "arrival", "registration", "operator"),
        *("exempt", "taxi_s", "weight", "max_delay_s"),
    ],
    "entries": ["flight_id", "traffic_volume", "eto"],
    "regulations": [
        *("regulation_id", "traffic_volume", "start", "end", "rate", "window_width_s", "reason")
    ],
}
ROWS = {
    "flights": [
        ["007", "LSZH", "EGLL", at(10, 9), at(11, 40), "HBIJA", "Zürich", False, 600, 1.5, None],
        ["NA", "EGLL", "LSZH", at(12), at(14, 30), "HBIJA", "Zürich", True, 0, 1.0, 1800],
        ["A, B; C", "LFPG", "EGLL", at(23, 30), at(24), None, None, False, 900, 0.25, 0],
    ],
    "entries": [
        ["007", "Genève", at(10, 30)],
        ["NA", "Genève", at(14)],
        ["A, B; C", "EGLL-ARR", at(23, 55)],
    ],
    "regulations": [
        ["R1", "Genève", at(10), at(12), 30, 300, "ATC capacity"],
        ["R1", "Genève", at(12), at(15), 1200, 300, "ATC capacity"],
        ["R2", "EGLL-ARR", at(23), at(26), 0, 200, None],
    ],
}


def _serial(time):
    return (time - datetime(1899, 12, 30, tzinfo=UTC)) / timedelta(days=1)


TIMES = {
    "clean": lambda t: f"{t:%Y-%m-%dT%H:%M:%SZ}",
    "naive": lambda t: f"{t:%Y-%m-%dT%H:%M:%S}",
    "east": lambda t: t.astimezone(timezone(timedelta(hours=5, minutes=30))).isoformat(),
    "west": lambda t: f"{t.astimezone(timezone(timedelta(hours=-4))):%Y-%m-%d %H:%M:%S%z}",
    "no seconds": lambda t: f"{t:%Y-%m-%d %H:%M}",
    "milliseconds": lambda t: f"{t:%Y-%m-%dT%H:%M:%S}.000Z",
    "dots": lambda t: f"{t:%d.%m.%Y %H:%M}",
    "digits": lambda t: f"{t:%Y%m%d%H%M%S}",
    "unix": lambda t: int(t.timestamp()),
    "serial": _serial,
}
SYNONYMS = {
    **{"flight_id": "Callsign", "adep": "Origin", "ades": "Destination", "eobt": "EOBT (UTC)"},
    **{"registration": "Tail number", "operator": "Airline", "traffic_volume": "Sector"},
    **{"eto": "Entry time", "start": "WEF", "end": "UNT", "regulation_id": "Regulation"},
}
SPELLINGS = {
    "clean": str,
    "upper": str.upper,
    "spaced": lambda name: name.replace("_", " ").title(),
    "synonyms": lambda name: SYNONYMS.get(name, name),
}


@dataclass(frozen=True)
class Form:
    container: str = "csv"
    encoding: str = "utf-8"
    separator: str = ","
    newline: str = "\n"
    decimal: str = "."
    flags: tuple = ("false", "true")
    time: str = "clean"
    header: str = "clean"
    title: bool = False
    empty_rows: bool = False
    trailing: bool = False
    spaces: bool = False
    backwards: bool = False


CHOICES = {
    "container": ["csv", "csv.gz", "csv.zip", "parquet", "xlsx", "workbook"],
    "encoding": ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"],
    "separator": [",", ";", "\t"],
    "newline": ["\n", "\r\n", "\r"],
    "decimal": [".", ","],
    "flags": [("false", "true"), ("no", "yes"), ("0", "1"), ("FALSE", "TRUE")],
    "time": list(TIMES),
    "header": list(SPELLINGS),
    **dict.fromkeys(("title", "empty_rows", "trailing", "spaces", "backwards"), (False, True)),
}


def _cell(value, form):
    if isinstance(value, datetime):
        value = TIMES[form.time](value)
    if isinstance(value, bool):
        value = form.flags[value]
    elif isinstance(value, float):
        value = repr(value).replace(".", form.decimal)
    text = "" if value is None else str(value)
    return f" {text}  " if form.spaces else text


def _grid(name, rows, form):
    grid = [[SPELLINGS[form.header](header) for header in HEADERS[name]]]
    grid += [[_cell(value, form) for value in row] for row in rows]
    if form.backwards:
        grid = [row[::-1] for row in grid]
    if form.trailing:
        grid = [[*row, "", ""] for row in grid]
    if form.empty_rows:
        grid = [each for row in grid for each in ([], row, [""] * len(row))]
    return [[f"Export of {name}, summer; draft"], [], *grid] if form.title else grid


def _add_sheet(book, name, grid):
    sheet = book.create_sheet(name.title())
    for row in grid:
        sheet.append(row)


def save(folder, form=None, rows=ROWS):
    """Write the day, and return what `read_day` is given."""
    form = form or Form()
    folder.mkdir(exist_ok=True)
    book = openpyxl.Workbook()
    for name in NAMES:
        path = folder / f"{name}.{form.container}"
        grid = _grid(name, rows[name], form)
        if form.container == "parquet":
            plain = replace(form, title=False, empty_rows=False, trailing=False)
            header, *body = _grid(name, rows[name], plain)
            pd.DataFrame(body, columns=header, dtype="str").to_parquet(path)
        elif form.container in ("xlsx", "workbook"):
            _add_sheet(book, name, grid)
            if form.container == "xlsx":
                book.save(path)
        else:
            text = io.StringIO()
            csv.writer(text, delimiter=form.separator, lineterminator=form.newline).writerows(grid)
            write_packed(path, text.getvalue().encode(form.encoding))
    if form.container == "workbook":
        book.save(folder / "day.xlsx")
        return folder / "day.xlsx"
    return folder


def write_packed(path, content):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(zipfile.ZipInfo(path.stem), content)
            archive.writestr(zipfile.ZipInfo("readme.html"), "<p>About these data")
    else:
        path.write_bytes(gzip.compress(content, mtime=0) if path.suffix == ".gz" else content)
    return path


def frames(rows=ROWS):
    return [pd.DataFrame(rows[name], columns=HEADERS[name]) for name in NAMES]


def values(table):
    return [[None if pd.isna(v) else v for v in row] for row in table.itertuples(index=False)]


def rows_of(day):
    return {name: values(getattr(day, name)) for name in NAMES}


def change(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
