"""From cells as they were written to typed columns, with every fault on the way."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from atfm.arrays import Floats, Ints
from atfm.domain.validation.faults import Fault
from atfm.io.tables import cells
from atfm.io.tables.columns import Column
from atfm.io.tables.sheets import Sheet
from atfm.io.tables.times import SPELLING_PROBLEMS, clean_times, date_order, parse_time

#: How other programs write "no value". In a column of text these are ids like any other.
NO_VALUE = {"na", "n/a", "#n/a", "nan", "nat", "null", "none", "-"}


@dataclass(frozen=True, eq=False)
class Converted:
    """A typed table. A cell with a fault holds its column's default, or is missing or zero."""

    frame: pd.DataFrame
    faults: list[Fault]
    notes: list[str]


def distinct_cells(column: pd.Series) -> tuple[Ints, list[object]]:
    """Values repeat, so each is parsed once. A missing cell has the code -1."""
    try:
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError):  # Lists and the like cannot be hashed.
        codes, values = pd.factorize(column.map(str))
    return codes, values.tolist()


def proven_day_first(tables: Iterable[tuple[Sheet, Sequence[Column]]]) -> bool | None:
    """The order of day and month, if some dates prove one and none proves the other.

    Features' columns have no say, so that a fault in one cannot spoil the others.
    """
    orders: set[bool] = set()
    for sheet, columns in tables:
        for column in columns:
            raw = sheet.cells.get(column.name)
            if raw is not None and not column.feature:
                orders |= _orders(raw, column)
    return orders.pop() if len(orders) == 1 else None


def _orders(raw: pd.Series, column: Column) -> set[bool]:
    is_text = column.kind == "time" and raw.dtype.kind not in "Miuf"
    return date_order(distinct_cells(raw)[1]) if is_text else set()


def convert(
    name: str, sheet: Sheet, columns: Sequence[Column], day_first: bool | None
) -> Converted:
    """Give each column its type. Faults carry `name` as their table."""
    faults = [Fault(name, column, problem) for column, problem in sheet.problems.items()]
    notes = list(sheet.notes)
    if sheet.ragged:
        problem = f"has more cells than the header; put quotes around text with {sheet.separator!r}"
        faults.append(Fault(name, "", problem, np.array(sheet.ragged)))
    typed = {}
    for column in columns:
        raw = sheet.cells.get(column.name)
        problems: Mapping[str, Ints] = {}
        if raw is None and column.feature:
            continue
        if raw is None:
            values = np.full(len(sheet.places), np.nan, object if column.kind == "text" else float)
        elif column.kind == "time" and isinstance(raw.array, pd.arrays.DatetimeArray):
            values = _native_seconds(raw)
            if column.required:
                problems = {"needs a value": np.flatnonzero(np.isnan(values))}
        else:
            own = _orders(raw, column) if column.feature and day_first is None else set()
            order = own.pop() if len(own) == 1 else day_first
            values, problems = _parse(raw, column, sheet.separator, order)
        for problem, rows in problems.items():
            if len(rows := np.setdiff1d(rows, sheet.ragged) if sheet.ragged else rows):
                faults.append(Fault(name, column.name, problem, rows, problem in SPELLING_PROBLEMS))
        if column.kind == "time" and (count := np.count_nonzero(values % 1 > 0)):
            notes.append(
                f"{sheet.source}, column {column.name}: {count:,} of the times had a fraction "
                "and were rounded to whole seconds"
            )
        typed[column.name] = _typed(values, column)
    return Converted(pd.DataFrame(typed), faults, notes)


def _native_seconds(raw: pd.Series) -> Floats:
    unit = f"datetime64[{raw.dt.unit}]"
    times = raw.to_numpy(dtype=unit)
    whole = times.astype("datetime64[s]")
    seconds: Floats = whole.astype(np.int64) + (times - whole) / np.timedelta64(1, "s")
    return seconds


def text_parser(separator: str | None) -> Callable[[object], str | None]:
    """What reads a text cell. Only CSV guards text that a spreadsheet would run."""
    return _unguarded_text if separator else cells.parse_text


def _unguarded_text(cell: object) -> str | None:
    text = cells.parse_text(cell)
    return text[1:] if text and text[0] == "'" and cells.FORMULA.match(text) else text


def are_plain(texts: list[Any]) -> bool:
    """Whether all are text that stays as it is. Ids seldom repeat, so this spares many calls."""
    return (
        set(map(type, texts)) == {str}
        and all(texts)
        and list(map(str.strip, texts)) == texts
        and "'" not in (joined := "".join(texts))
        and joined.isascii()
    )


def _parse(
    raw: pd.Series, column: Column, separator: str | None, day_first: bool | None
) -> tuple[NDArray[Any], dict[str, Ints]]:
    """The values, NaN where a cell is empty or bad, and the rows of each problem."""
    codes, distinct = distinct_cells(raw)
    if codes.min(initial=0) >= 0:
        if column.kind == "text" and are_plain(distinct):
            return raw.to_numpy(dtype=object), {}
        if column.kind == "time" and (seconds := clean_times(distinct)) is not None:
            return seconds[codes], {}
    parse: Callable[[object], object]
    match column.kind:
        case "text":
            parse = text_parser(separator)
        case "flag":
            parse = cells.parse_flag
        case "time":
            parse = partial(parse_time, day_first=day_first)
        case "number":
            parse = partial(cells.parse_number, mark=cells.decimal_mark(distinct, separator))
        case "whole" | "duration":
            # Beside a bare 30, 1.000 is hardly a way to write 1.
            has_bare = any(str(cell).strip().isdecimal() for cell in distinct)
            mark = None if has_bare else cells.decimal_mark(distinct, separator)
            whole = cells.parse_whole if column.kind == "whole" else cells.parse_duration
            parse = partial(whole, mark=mark)

    may_lack = not column.required and column.default is None
    bad: dict[str, list[int]] = defaultdict(list)
    if column.required and (codes < 0).any():
        bad["needs a value"].append(-1)
    parsed = []
    for code, cell in enumerate(distinct):
        try:
            value = parse(cell)
            if value is None and column.required:
                bad["needs a value"].append(code)
        except cells.BadCell as problem:
            value = None
            if not (may_lack and str(cell).strip().casefold() in NO_VALUE):
                bad[str(problem)].append(code)
        parsed.append(np.nan if value is None else value)
    values = np.array([*parsed, np.nan], dtype=object if column.kind == "text" else np.float64)
    return values[codes], {p: np.flatnonzero(np.isin(codes, found)) for p, found in bad.items()}


def _typed(values: NDArray[Any], column: Column) -> pd.Series:
    if column.kind == "text":
        return pd.Series(values, dtype="str")
    missing = np.isnan(values)
    filled = np.where(missing, column.default or 0, values)
    if column.kind == "time":
        times = np.floor(filled + 0.5).astype(np.int64).astype("datetime64[s]")
        times[missing] = np.datetime64("NaT", "s")
        return pd.Series(pd.DatetimeIndex(times, tz="UTC"))
    if column.kind == "flag":
        return pd.Series(filled.astype(np.bool_))
    may_lack = not column.required and column.default is None
    if column.kind == "number":
        return pd.Series(values if may_lack else filled)
    whole = filled.astype(np.int64)
    return pd.Series(pd.arrays.IntegerArray(whole, missing) if may_lack else whole)
