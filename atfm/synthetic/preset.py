"""Presets: the TOML files that describe a network, read and checked."""

import datetime
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from importlib.resources import files
from importlib.resources.abc import Traversable
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from atfm.errors import InputError


@dataclass(frozen=True)
class Range:
    """The values that a number may take."""

    least: float
    most: float
    whole: bool = False

    def check(self, name: str, value: Any) -> float:
        """The value as a plain number, or an error that names it."""
        if (
            isinstance(value, bool)
            or not isinstance(value, Real)
            or value < self.least
            or not value <= self.most
            or (self.whole and not float(value).is_integer())
        ):
            what = "a whole number" if self.whole else "a number"
            raise InputError(
                f"{name} must be {what} from {self.least:,} to {self.most:,}, not {value!r}"
            )
        return int(float(value)) if self.whole else float(value)


@dataclass(frozen=True)
class Operator:
    """An airline. One without hubs bases aircraft at every airport."""

    name: str
    hubs: tuple[str, ...]
    weight: float
    turnaround_min: int


@dataclass(frozen=True)
class Preset:
    """A checked preset file. docs/generator.md explains each key."""

    date: datetime.date
    flights: int
    departures_by_hour: tuple[float, ...]
    typical_leg_km: float
    rotation_share: float
    exempt_share: float
    centre_latitude: float
    centre_longitude: float
    radius_km: float
    sector_km: float
    entries_per_volume: int
    unregulated_volumes: int
    regulations: int
    entries_per_regulation: float
    flights_by_regulation_count: tuple[float, ...]
    tightness: float
    airport_share: float
    staffing_share: float
    sub_period_share: float
    capacities: bool
    entry_limit_shares: tuple[float, float]
    least_entry_limit: int
    occupancy_limit_shares: tuple[float, float]
    least_occupancy_limit: int
    operators: tuple[Operator, ...]
    #: The size of each airport by ICAO code, in the order of the codes.
    airports: Mapping[str, float]


_SHARE = Range(0, 1)
_WEIGHT = Range(0.001, 1_000_000)
LIMITS = {
    "flights": Range(1, 1_100_000, whole=True),
    "typical_leg_km": Range(100, 20_000),
    "rotation_share": _SHARE,
    "exempt_share": _SHARE,
    "centre_latitude": Range(-90, 90),
    "centre_longitude": Range(-180, 180),
    "radius_km": Range(100, 8_000),
    "sector_km": Range(20, 2_000),
    "entries_per_volume": Range(50, 1_000_000, whole=True),
    "unregulated_volumes": Range(0, 1_000_000, whole=True),
    "regulations": Range(0, 10_000, whole=True),
    "entries_per_regulation": Range(1, 10_000),
    "tightness": Range(0.1, 10),
    "airport_share": _SHARE,
    "staffing_share": _SHARE,
    "sub_period_share": _SHARE,
    "least_entry_limit": Range(1, 1_000_000, whole=True),
    "least_occupancy_limit": Range(1, 1_000_000, whole=True),
}
#: Presets that were written before these keys existed have europe's values.
_CAPACITY_KEYS = (
    *("capacities", "entry_limit_shares", "least_entry_limit"),
    *("occupancy_limit_shares", "least_occupancy_limit"),
)
#: Keeps the graph to about 10,000 sectors.
_MOST_SECTORS_IN_RADIUS = 50


def check_switch(name: str, value: object) -> bool:
    """The value, or an error that names it."""
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return value


def preset_names() -> list[str]:
    """The names of the presets that come with atfm."""
    names = (file.name for file in _folder().iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def load_preset(preset: str | PathLike[str]) -> Preset:
    """Read a preset by name, or from a file."""
    if not isinstance(preset, str | PathLike):
        raise InputError(f"preset must be a name or the path of a TOML file, not {preset!r}")
    if preset not in preset_names() and not Path(preset).is_file():
        raise InputError(
            f"preset {str(preset)!r} is neither a file nor one of: {', '.join(preset_names())}"
        )
    try:
        return _parse(_read(preset))
    except (InputError, tomllib.TOMLDecodeError, UnicodeDecodeError, OSError) as error:
        raise InputError(f"preset {preset}: {error}") from None


def _folder() -> Traversable:
    return files("atfm_scenarios") / "presets"


def _read(preset: str | PathLike[str]) -> dict[str, Any]:
    file = _folder() / f"{preset}.toml" if preset in preset_names() else Path(preset)
    values = tomllib.loads(file.read_text(encoding="utf-8-sig"))
    if (base := values.pop("base", None)) is None:
        return values
    if base not in preset_names():
        raise InputError(f"base must be one of {', '.join(preset_names())}, not {base!r}")
    return _read(base) | values


def _parse(values: dict[str, Any]) -> Preset:
    if lacking := [key for key in _CAPACITY_KEYS if key not in values]:
        europe = _read("europe")
        values = values | {key: europe[key] for key in lacking}
    _check_keys(values, [field.name for field in fields(Preset)])
    parsed: dict[str, Any] = {key: limit.check(key, values[key]) for key, limit in LIMITS.items()}
    if parsed["radius_km"] > _MOST_SECTORS_IN_RADIUS * parsed["sector_km"]:
        raise InputError(f"radius_km may be at most {_MOST_SECTORS_IN_RADIUS} times sector_km")
    date = values["date"]
    if type(date) is not datetime.date or not 1970 <= date.year < 2100:
        raise InputError(
            f"date must be a day from 1970 to 2099, without quotes, like 2017-06-02, not {date!r}"
        )
    hours = _weights(values, "departures_by_hour")
    if len(hours) != 24:
        raise InputError(f"departures_by_hour must have 24 numbers, not {len(hours)}")
    airports = {
        code: _WEIGHT.check(f"airports.{code}", size) for code, size in _table(values, "airports")
    }
    operators = tuple(_operator(*row, airports) for row in _table(values, "operators"))
    return Preset(
        **parsed,
        date=date,
        departures_by_hour=hours,
        flights_by_regulation_count=_weights(values, "flights_by_regulation_count"),
        capacities=check_switch("capacities", values["capacities"]),
        entry_limit_shares=_span(values, "entry_limit_shares"),
        occupancy_limit_shares=_span(values, "occupancy_limit_shares"),
        operators=operators,
        airports=airports,
    )


def _check_keys(values: Mapping[str, Any], known: list[str], prefix: str = "") -> None:
    for key in values:
        if key not in known:
            near = get_close_matches(key, known, n=1)
            hint = f"did you mean {near[0]!r}?" if near else f"known: {', '.join(known)}"
            raise InputError(f"unknown key {prefix + key!r}; {hint}")
    if missing := [prefix + key for key in known if key not in values]:
        raise InputError(f"missing {', '.join(missing)}")


def _table(values: Mapping[str, Any], key: str) -> list[tuple[str, Any]]:
    """Sorted, because the order of a TOML table has no meaning."""
    if not isinstance(values[key], dict) or not values[key]:
        raise InputError(f"{key} must be a table that is not empty, not {values[key]!r}")
    return sorted(values[key].items())


def _weights(values: Mapping[str, Any], key: str) -> tuple[float, ...]:
    if not isinstance(values[key], list):
        raise InputError(f"{key} must be a list of numbers, not {values[key]!r}")
    weights = tuple(Range(0, 1_000_000).check(f"each of {key}", value) for value in values[key])
    if not any(weights):
        raise InputError(f"{key} needs a number above 0")
    return weights


def _span(values: Mapping[str, Any], key: str) -> tuple[float, float]:
    if isinstance(pair := values[key], list) and len(pair) == 2:
        low, high = (Range(0.1, 10).check(f"each of {key}", value) for value in pair)
        if low <= high:
            return low, high
    raise InputError(f"{key} must be a lower and a higher number, like [0.9, 1.15], not {pair!r}")


def _operator(name: str, values: Any, airports: Collection[str]) -> Operator:
    where = f"operators.{name}"
    if not re.fullmatch(r"[A-Za-z0-9_]+", name):
        raise InputError(f"the name of operator {name!r} may have only letters, digits and _")
    if not isinstance(values, dict):
        raise InputError(f"{where} must be a table, not {values!r}")
    values = {"hubs": []} | values
    _check_keys(values, ["hubs", "weight", "turnaround_min"], f"{where}.")
    if not isinstance(hubs := values["hubs"], list):
        raise InputError(f"{where}.hubs must be a list of ICAO codes, not {hubs!r}")
    for hub in hubs:
        if not isinstance(hub, str) or hub not in airports:
            raise InputError(f"{where} has the hub {hub!r}, which is not in [airports]")
    weight = _WEIGHT.check(f"{where}.weight", values["weight"])
    turnaround = Range(0, 600, whole=True).check(
        f"{where}.turnaround_min", values["turnaround_min"]
    )
    return Operator(name, tuple(hubs), weight, int(turnaround))
