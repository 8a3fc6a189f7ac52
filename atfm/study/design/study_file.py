"""A study file, read into a design: its days, and the settings of each variant."""

import os
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from atfm.domain.validation.faults import nearest
from atfm.errors import InputError
from atfm.study.design.output_names import TABLES
from atfm.study.design.setting_names import Axes, is_list, plain, read_axes

FORMAT = 1
Source = str | os.PathLike[str] | Mapping[str, Any]

_OWN = ("format", "title", "days", "day_first", "columns", "print", "settings", "variants")
_PRINTED = ("table4", "table5", "table7", "operational", "switches", "paired", "equal_protection")
_SPELLINGS = {"day": "days", "column": "columns", "variant": "variants", "name": "title"}


@dataclass(frozen=True)
class Design:
    """What a study file says."""

    #: The file or the name, for messages.
    where: str
    title: str
    file: Path | None
    days: list[Any]
    day_first: bool | None
    #: The days' header for each of our columns.
    columns: Mapping[str, Any]
    shared: Axes
    #: By name, what each changes. A plain product has one, with the name "".
    variants: dict[str, Axes]
    #: The tables for the terminal.
    printed: tuple[str, ...]


def names() -> list[str]:
    """The names of the built-in studies."""
    return sorted(path.stem for path in _built_in().glob("*.toml"))


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say where a fault lies."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def read_design(source: Source) -> Design:
    """Read a file, a built-in study, or a mapping with a file's keys."""
    if isinstance(source, Mapping):
        with within("the study"):
            return _design(source, "the study", None)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a study is a path, a name or a dict, not {type(source).__name__}")
    where = os.fspath(source)
    file = _find(where)
    with within(where):
        try:
            content = tomllib.loads(file.read_text(encoding="utf-8-sig"))
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"this is not TOML in UTF-8: {error}") from None
        return _design(content, where, file)


def _built_in() -> Path:
    return Path(str(resources.files("atfm_scenarios"))) / "studies"


def _find(name: str) -> Path:
    # Only a file hides a built-in name, so that `atfm study paper --out paper` can be resumed.
    if os.path.isfile(name):  # noqa: PTH113 - Path raises on some names.
        return Path(name)
    if name in names():
        return _built_in() / f"{name}.toml"
    near = nearest(name, names())
    hint = f"did you mean {near!r}?" if near else f"built-in studies: {', '.join(names())}"
    raise InputError(f"{name!r} is not a study file or a built-in study; {hint}")


def _design(content: Mapping[str, Any], where: str, file: Path | None) -> Design:
    own: dict[str, Any] = {}
    settings = {}
    for key, value in content.items():
        name = _SPELLINGS.get(plain(key), plain(key))
        if name in own:
            raise InputError(f"{name} is given twice")
        if name in _OWN:
            own[name] = value
        else:
            settings[key] = value
    if own.get("format", FORMAT) != FORMAT:
        raise InputError(f"it has format {own['format']!r}; this atfm reads format {FORMAT}")
    table = _typed(own, "settings", Mapping, "a table") or {}
    for key in table.keys() & settings.keys():
        raise InputError(f"{key} is given twice, at the top and under [settings]")
    return Design(
        where=where,
        title=_typed(own, "title", str, "text") or (file.stem if file else "Study"),
        file=file,
        days=_listed(own.get("days", [])),
        day_first=_typed(own, "day_first", bool, "true or false"),
        columns=_dotted(_typed(own, "columns", Mapping, 'a table like { eobt = "Out" }') or {}),
        shared=_read_table({**settings, **table}, _OWN),
        variants=_variants(own["variants"]) if "variants" in own else {"": {}},
        printed=_printed(own.get("print", _PRINTED)),
    )


def _read_table(table: Mapping[str, Any], others: tuple[str, ...]) -> Axes:
    for key in table:
        if _SPELLINGS.get(plain(key), plain(key)) in _OWN:
            raise InputError(f"{key} belongs at the top of the file, before any [table]")
    return read_axes(table, others)


def _typed(own: Mapping[str, Any], key: str, kind: type, what: str) -> Any:
    if key in own and not isinstance(own[key], kind):
        raise InputError(f"{key} must be {what}, not {own[key]!r}")
    return own.get(key)


def _dotted(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML makes a table of its own out of a key like `entries.flight_id`."""
    flat = {key: value for key, value in table.items() if not isinstance(value, Mapping)}
    inner = {key: value for key, value in table.items() if key not in flat}
    return flat | {f"{key}.{name}": v for key, own in inner.items() for name, v in own.items()}


def _listed(value: Any) -> list[Any]:
    return list(value) if is_list(value) else [value]


def _printed(value: Any) -> tuple[str, ...]:
    for name in _listed(value):
        if name not in TABLES:
            raise InputError(f"print takes the tables {', '.join(TABLES)}, not {name!r}")
    return tuple(_listed(value))


def _variants(given: Any) -> dict[str, Axes]:
    tables = list(given.values()) if isinstance(given, Mapping) else _listed(given)
    if not tables or not all(isinstance(table, Mapping) for table in tables):
        raise InputError('write each variant as [[variants]], then name = "..." and its settings')
    if isinstance(given, Mapping):
        tables = [{"name": name, **table} for name, table in given.items()]
    variants: dict[str, Axes] = {}
    for number, table in enumerate(map(dict, tables), 1):
        name = table.pop("name", None)
        if not isinstance(name, str) or not name.strip():
            raise InputError(f'variant {number} needs a name, as in name = "window rule"')
        if name in variants:
            raise InputError(f"two variants have the name {name!r}")
        with within(f"variant {name!r}"):
            variants[name] = _read_table(table, ("name",))
    return variants
