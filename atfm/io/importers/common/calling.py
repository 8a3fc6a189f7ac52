"""What the importers' Python functions share: their arguments, and how they give their account."""

import datetime as dt
import os
import warnings
from collections.abc import Iterable
from pathlib import Path

from atfm.domain.day import Day
from atfm.domain.doubts import doubts
from atfm.errors import DataWarning, InputError
from atfm.io.importers.common.log import Log

Files = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def as_paths(files: Files) -> list[Path]:
    """One file or several."""
    given = [*files] if isinstance(files, Iterable) and not isinstance(files, str) else [files]
    is_table = hasattr(files, "columns")
    if is_table or not given or not all(isinstance(file, str | os.PathLike) for file in given):
        raise InputError("give the path of a file to import, or a list of such paths")
    return [Path(str(file)) for file in given]


def as_date(date: object) -> dt.date | None:
    """A date, also from a text or a time."""
    try:
        return None if date is None else dt.datetime.fromisoformat(str(date)).date()
    except ValueError:
        raise InputError(f"date must be like 2026-06-05, not {date!r}") from None


def as_texts(name: str, given: object) -> list[str]:
    """No text, one, or several."""
    texts = [] if given is None else [given] if isinstance(given, str) else given
    if not isinstance(texts, list | tuple | set) or not all(isinstance(t, str) for t in texts):
        raise InputError(f"{name} must be a text or a list of texts, not {given!r}")
    return list(texts)


def told(what: str, day: Day, log: Log) -> Day:
    """The day, after a warning with the account of its import, and one for each doubt."""
    for text in ("\n".join([f"imported {what}", *log.lines()]), *doubts(day)):
        warnings.warn(text, DataWarning, stacklevel=3)
    return day
