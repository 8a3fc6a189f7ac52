"""Text, numbers and yes or no, from one cell. Each parser returns None for an empty cell."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import time, timedelta
from decimal import Decimal
from numbers import Integral, Real

import numpy as np

from atfm.domain.durations import in_seconds
from atfm.errors import InputError

#: Starts of text that a spreadsheet would run. Apostrophes count too, so the guard can be undone.
FORMULA = re.compile(r"'*[=+\-@]|[\t\r]")

_FLAGS = {
    **dict.fromkeys(
        ("true", "yes", "y", "t", "1", "1.0", "1,0", "wahr", "ja", "vrai", "oui"), True
    ),
    **dict.fromkeys(
        ("false", "no", "n", "f", "0", "0.0", "0,0", "falsch", "nein", "faux", "non"), False
    ),
}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<group>[., '])\d{3}((?P=group)\d{3})*((?!(?P=group))[.,]\d*)?"
)
#: 1,200 and 1.200: a thousand and more, or one and a fifth?
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SIGNS = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2019": "'", "\u2212": "-"})


class BadCell(Exception):
    """A cell cannot be read. The message goes on from the cell's value: "is not a number"."""


def parse_text(cell: object) -> str | None:
    """Text without stray spaces. A spreadsheet's 7.0 is the id 7."""
    if isinstance(cell, str):
        if not cell.isascii():
            # Names that look the same must match: macOS and web pages spell them their own way.
            cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ")
        return cell.strip() or None
    if isinstance(cell, bytes):
        return parse_text(cell.decode(errors="replace"))
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    return str(cell)


def parse_flag(cell: object) -> bool | None:
    """Yes or no, true or false, 1 or 0."""
    if (text := parse_text(cell)) is None:
        return None
    if (flag := _FLAGS.get(text.casefold())) is None:
        raise BadCell("is not true or false (yes or no, 1 or 0)")
    return flag


def decimal_mark(cells: Iterable[object], separator: str | None) -> str | None:
    """The decimal mark of a column, if its cells or else its file's separator show it."""
    texts = (cell.strip() for cell in cells if isinstance(cell, str))
    plain = "".join(t for t in texts if _NUMBER.fullmatch(t) and not _TWO_WAYS.fullmatch(t))
    marks = [mark for mark in ".," if mark in plain]
    if marks:
        return marks[0] if len(marks) == 1 else None
    return {",": ".", ";": ","}.get(separator or "")


def parse_number(cell: object, mark: str | None) -> float | None:
    """A finite number with a decimal point or comma. `mark` settles how 1,200 is read."""
    if isinstance(cell, bool | np.bool_) or not isinstance(cell, str | Real | Decimal):
        raise BadCell("is not a number")
    if isinstance(cell, str):
        if not (text := cell.translate(_SIGNS).strip()):
            return None
        if _TWO_WAYS.fullmatch(text):
            if text[-4] != mark:
                fraction = f"{text[:-4]}.{text[-3:]}"
                fraction = f"{float(fraction):g}" if text.endswith("0") else f"{fraction}0"
                raise BadCell(
                    f"can be read in two ways: write {text[:-4]}{text[-3:]} or {fraction}"
                )
        elif not _NUMBER.fullmatch(text) and (grouped := _GROUPED.fullmatch(text)):
            text = text.replace(grouped["group"], "")
        if not _NUMBER.fullmatch(text):
            raise BadCell("is not a number")
        cell = float(text.replace(",", "."))
    if (isinstance(cell, Integral) and abs(int(cell)) > 2**1000) or not np.isfinite(float(cell)):
        raise BadCell("is not a finite number")
    return float(cell)


def parse_whole(cell: object, mark: str | None) -> int | None:
    """A whole number; 30.0 is one."""
    if (number := parse_number(cell, mark)) is None:
        return None
    if not number.is_integer():
        raise BadCell("is not a whole number")
    if abs(number) > 2**53:
        raise BadCell("is far too large")
    return int(number)


def parse_duration(cell: object, mark: str | None) -> int | None:
    """Whole seconds, from a number of them, or with units as in 15min, 1h or 00:15."""
    if isinstance(cell, str):
        # pandas writes a duration as 0 days 00:15:00.
        cell = cell.translate(_SIGNS).strip().removeprefix("0 days ")
        if re.fullmatch(r"0\d[0-5]\d", cell):
            raise BadCell(f"can be read in two ways: write {cell[:2]}:{cell[2:]} or {int(cell)}s")
        if not re.search(r"[^\d\s.,'+\-eE]", cell):
            return parse_whole(cell, mark)
        cell = cell.replace(",", ".")
    if isinstance(cell, str | time | timedelta | np.timedelta64):
        try:
            cell = in_seconds("it", cell)
        except InputError:
            raise BadCell("is not a duration such as 900, 15min, 1h or 00:15") from None
    return parse_whole(cell, mark)
