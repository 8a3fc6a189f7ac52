"""The keys of a study file, with their natural spellings, and the values that each takes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from atfm.domain.changes.spelling import is_one_regulation
from atfm.domain.durations import warn_if_minutes
from atfm.domain.settings import PAPER, SETTINGS, Scenario, Settings
from atfm.domain.settings.declaring import Declared, declared, setting
from atfm.domain.settings.kinds import FLAG, number, plain_name
from atfm.domain.validation.faults import nearest
from atfm.domain.validation.limits import MAX_FACTOR
from atfm.errors import InputError
from atfm.lp.discovery import backend_spelling

MAX_RUNS = 100_000


@dataclass(frozen=True, kw_only=True)
class Measuring(Declared):
    """The settings that only a study has."""

    # fmt: off
    planning_factor: float = setting(
        1.0, number(0, MAX_FACTOR, "X"),
        "The method plans with the rates times this, or under balance with the limits times this. "
        "Its overloads and excess count against the true ones.", group="study")
    capacity_factor: float = setting(
        1.0, number(0, MAX_FACTOR, "X"), "Multiplies every limit in the day's table capacities.",
        group="study", ground_rule=True)
    samples: int = setting(
        0, number(0, 10_000, "N", int), "How many days of each kind of deviation to draw.",
        group="study", ground_rule=True)
    # fmt: on


SCENARIO_KEYS, SETTING_KEYS, MEASURING_KEYS = (
    tuple(declared(kind)) for kind in (Scenario, Settings, Measuring)
)
KEYS = {**SETTINGS, **declared(Measuring)}
#: All that can be fixed or swept, in the order of the tidy table's columns.
AXES = ("method", "backend", *SCENARIO_KEYS, *SETTING_KEYS, *MEASURING_KEYS)

#: For each setting, the values that it runs through.
Axes = dict[str, list[Any]]

_SPELLINGS = {
    **{f"{name.removesuffix('_s')}s": name for name in AXES if name != "reasons"},
    **{
        flag.lstrip("-").replace("-", "_"): name for name in KEYS for flag in KEYS[name].flags(name)
    },
    **{name: name for name in (*AXES, *KEYS)},
    **dict.fromkeys(("coefficient", "coefficients"), "reactionary_cost"),
    **dict.fromkeys(("capacities", "capacity_rule", "capacity_rules"), "capacity"),
}
#: "5min 10min", unlike "5 min".
_TWO_ENDS = re.compile(r"\S+ +\d\S*")


def plain(key: object) -> str:
    """A key without the differences that do not matter: `--Max-Delay` is `max_delay`."""
    return str(key).strip().lstrip("-").lower().replace("-", "_")


def read_axes(table: Mapping[str, Any], others: tuple[str, ...] = ()) -> Axes:
    """The settings in one table of the file. `others` are its other keys, for the hints."""
    axes: Axes = {}
    written: dict[str, str] = {}
    for key, value in table.items():
        name = _SPELLINGS.get(plain(key))
        if name is None:
            near = nearest(plain(key), [*others, *_SPELLINGS])
            hint = f"did you mean {near!r}?" if near else f"known: {', '.join([*others, *AXES])}"
            raise InputError(f"unknown key {key!r}; {hint}")
        if name in written:
            raise InputError(f"{written[name]!r} and {key!r} are the same setting; keep one")
        written[name] = key
        axes[name] = seed_list(value) if plain(key) == "seeds" else _values(name, value)
        if not axes[name]:
            raise InputError(f"{key} is an empty list; give it a value, or leave it out")
    paper = axes.pop("paper", [False])
    if len(paper) > 1 or not isinstance(paper[0], bool):
        raise InputError("paper must be true or false; to compare the two, use two variants")
    return {name: [value] for name, value in PAPER.items() if paper[0]} | axes


def seed_list(seeds: object) -> list[Any]:
    """A list is the seeds themselves, and a number says how many, from seed 0."""
    if is_list(seeds):
        return list(seeds)  # type: ignore[call-overload, no-any-return]
    if isinstance(seeds, bool) or not isinstance(seeds, int) or not 1 <= seeds <= MAX_RUNS:
        raise InputError(f"seeds must be a list, or a count from 1 to {MAX_RUNS:,}, not {seeds!r}")
    return list(range(seeds))


def is_list(value: object) -> bool:
    """A list, or what a Python caller would give for one: a tuple, a range, an array."""
    return hasattr(value, "__iter__") and not isinstance(value, str | bytes | Mapping)


def _values(name: str, value: Any) -> list[Any]:
    values = list(value) if is_list(value) else [value]
    if name == "reasons":
        # One value is a list already, so it takes a list of lists to sweep.
        return values if any(map(is_list, values)) else [values]
    if name == "tolerance_s":
        pairs = any(is_list(each) or _TWO_ENDS.fullmatch(str(each).strip()) for each in values)
        return [list(x) if is_list(x) else x for x in values] if pairs or not values else [values]
    if name in ("regulate", "rate", "recovery"):
        values = [value] if name == "regulate" and _is_regulation(value) else values
        return [change for each in values for change in _changes(name, each)]
    return [_value(name, each) for each in values]


def _is_regulation(value: Any) -> bool:
    return is_one_regulation(value) and value[0].lower() != "none"


def _changes(name: str, value: Any) -> list[Any]:
    """A list in place of a number sweeps it, as in `rate = { ZRH1 = [20, 25] }`."""

    def swept(parts: Any) -> Any:
        return product(*(part if is_list(part) else [part] for part in parts))

    if isinstance(value, Mapping):
        return [dict(zip(value, parts, strict=True)) for parts in swept(value.values())]
    if name == "regulate" and _is_regulation(value):
        return list(swept(value))
    return [None if isinstance(value, str) and value.lower() == "none" else value]


def _value(name: str, value: Any) -> Any:
    word = value.strip().lower() if isinstance(value, str) else None
    if name in ("method", "scenario"):
        return plain_name(word) if word else value
    if name == "backend":
        return backend_spelling(value) if word else value
    own = KEYS[name]
    # TOML has no null, so a word turns off what can be off.
    if not own.default and (word in ("none", "off") or value is None):
        return False if own.kind is FLAG else own.default
    warn_if_minutes(name, value, own.kind.plainly_minutes)
    return value
