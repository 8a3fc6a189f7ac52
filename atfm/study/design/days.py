"""The days of a study: found, read, and told apart by their content."""

import hashlib
import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from atfm import synthetic
from atfm.catalogue import day_files, read_day
from atfm.domain.day import Day
from atfm.domain.validation.faults import nearest
from atfm.errors import InputError
from atfm.io.writing import csv_bytes
from atfm.study.design.setting_names import is_list
from atfm.study.design.study_file import within

Reader = Callable[[Path], Day]


@dataclass(frozen=True, eq=False)
class StudyDay:
    """A day under the name that the tables give it."""

    name: str
    day: Day
    digest: str
    files: list[Path]


def load_days(given: Any, base: Path | None, read: Reader) -> list[StudyDay]:
    """Read days whose paths start from `base`. A mapping gives each day its name."""
    if isinstance(given, Mapping):
        named = [(str(name), source) for name, source in given.items()]
    else:
        sources = given if is_list(given) else [given]
        named = [(_name(source, number), source) for number, source in enumerate(sources, 1)]
    if not named:
        raise InputError('it names no day; add days = ["europe"], or give --day')
    days: dict[str, StudyDay] = {}
    for name, source in named:
        if name in days:
            raise InputError(f"the day {name!r} is given twice")
        with within(f"day {name!r}"):
            day, files = _load(source, base, read)
        days[name] = StudyDay(name, day, _digest(day), files)
    return list(days.values())


def _name(source: Any, number: int) -> str:
    if isinstance(source, Day):
        return f"day {number}"
    if isinstance(source, Mapping):
        changes = [f"{key}={value}" for key, value in source.items() if key != "preset"]
        return str(source.get("name") or " ".join([str(source.get("preset", "europe")), *changes]))
    return str(source)


def _load(source: Any, base: Path | None, read: Reader) -> tuple[Day, list[Path]]:
    if isinstance(source, Day):
        return source, []
    if isinstance(source, Mapping):
        return _generate({key: value for key, value in source.items() if key != "name"}, base)
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        raise InputError("a day is a path, a built-in day's name, or a table like { scale = 0.1 }")
    name = os.fspath(source)
    stored = Path(str(resources.files("atfm_scenarios"))) / "days"
    built_in = [*synthetic.preset_names(), *(p.parent.name for p in stored.glob("*/flights.csv"))]
    path = _beside(base, name)
    # A folder that merely shares a built-in day's name, such as the study's own, does not hide it.
    if not (path and os.path.exists(path) and (name not in built_in or day_files(path))):  # noqa: PTH110
        if name in synthetic.preset_names():
            return synthetic.generate(name), []
        if name not in built_in:
            near = nearest(name, built_in)
            hint = f"did you mean {near!r}?" if near else f"built-in days: {', '.join(built_in)}"
            raise InputError(f"there is no {path or name}, and no such built-in day; {hint}")
        path = stored / name
    # The study's headers are for the user's own files.
    return (read_day if path == stored / name else read)(path), day_files(path)


def _beside(base: Path | None, name: str) -> Path | None:
    return None if base is None else base / os.path.expanduser(name)  # noqa: PTH111 - never raises


def _generate(keywords: dict[str, Any], base: Path | None) -> tuple[Day, list[Path]]:
    known = [*inspect.signature(synthetic.generate).parameters, "name"]
    for key in keywords:
        if key not in known:
            raise InputError(f"unknown key {key!r}; a generated day takes {', '.join(known)}")
    preset = str(keywords.pop("preset", "europe"))
    file = None if preset in synthetic.preset_names() else _beside(base, preset)
    return synthetic.generate(file or preset, **keywords), [file] if file else []


def _digest(day: Day) -> str:
    digest = hashlib.sha256()
    # Only the map reads the volumes.
    for name, table in day.tables.items():
        # Only limits read the exits.
        if name == "entries" and day.capacities is None:
            table = table.drop(columns="exit", errors="ignore")
        if name != "volumes":
            digest.update(hashlib.sha256(csv_bytes(table)).digest())
    # A run that a flaw refuses must not be answered from the saved runs of a day without it.
    digest.update(" ".join(sorted(day.flaws.keys() - {"volumes", "exit"})).encode())
    digest.update((day.timezone or "").encode())
    return digest.hexdigest()
