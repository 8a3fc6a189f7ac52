"""A design multiplied out into runs, without those that could not differ."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from atfm.domain.settings import OPERATIONAL, ROBUST, SCENARIOS, Scenario, Settings
from atfm.domain.settings.effects import refuse_unfit
from atfm.domain.settings.needs import Use
from atfm.domain.settings.traits import NAMES, ROBUST_CRO, TRAITS, USUAL
from atfm.errors import DataWarning, DoubtWarning, InputError
from atfm.solving.labels import title
from atfm.study.design.setting_names import (
    AXES,
    KEYS,
    MAX_RUNS,
    MEASURING_KEYS,
    SCENARIO_KEYS,
    SETTING_KEYS,
    Axes,
    Measuring,
)
from atfm.study.design.study_file import Design, within

#: The keywords of one run, as JSON values: all that bear on it, and no others.
Keywords = Mapping[str, Any]

_DEFAULTS: Axes = {"method": list(USUAL), "backend": ["highs"], "scenario": ["static"]}


@dataclass(frozen=True)
class Cell:
    """One run of each day. The cells of a scenario that share a label differ only in the seed."""

    label: str
    variant: str
    keywords: Keywords


def cells(design: Design) -> list[Cell]:
    """Every run that the design asks for, checked, by scenario and then in the file's order."""
    grids = {name: _grid(design.shared, own) for name, own in design.variants.items()}
    size = sum(math.prod(map(len, axes.values())) for axes in grids.values())
    if size > MAX_RUNS:
        raise InputError(f"it has {size:,} combinations of settings; the most is {MAX_RUNS:,}")
    found: dict[tuple[Any, ...], Cell] = {}
    used: set[str] = set()
    for name, axes in grids.items():
        with within(name and f"variant {name!r}"):
            own = list(_variant_cells(name, axes, design.variants[name]))
        read = {key for cell in own for key in _read(cell.keywords)}
        _warn_of_unused(f"variant {name!r}", design.variants[name].keys() - read, own[-1])
        used |= read - design.variants[name].keys()
        for cell in own:
            place = (cell.keywords["scenario"], cell.label, cell.keywords.get("seed"))
            if found.setdefault(place, cell).keywords != cell.keywords:
                raise InputError(f"two different rows would be called {cell.label!r}; rename one")
    _warn_of_unused(design.where, design.shared.keys() - used, own[-1])
    return sorted(found.values(), key=lambda cell: SCENARIOS.index(cell.keywords["scenario"]))


def under_casa(keywords: Keywords) -> Keywords:
    """The run against which this one is measured: CASA on the same day, equally disturbed."""
    return _bearing({**keywords, "method": "casa", "planning_factor": 1.0})


def ground_rules(keywords: Keywords) -> str:
    """Runs of CASA that agree in this have one plan, and differ at most in their limits."""
    kept = ("method", "planning_factor")
    return str([(key, x) for key, x in keywords.items() if key in kept or KEYS[key].ground_rule])


def show(key: str, value: Any) -> str:
    """A setting in a label."""
    if isinstance(value, list) and not value:
        value = "all" if key == "reasons" else "none"
    return f"{'c' if key == 'reactionary_cost' else key}={_text(value)}"


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "+".join(map(str, value))
    return str(value).lower().removesuffix(".0") if not isinstance(value, str) else value


def _grid(shared: Axes, own: Axes) -> Axes:
    if own.get("robust") == [True]:
        # A variant replaces what is at the top, also by the settings that this key stands for.
        shared = {key: values for key, values in shared.items() if key not in ROBUST}
    return _DEFAULTS | shared | own


def _variant_cells(name: str, axes: Axes, own: Axes) -> Iterator[Cell]:
    swept = [key for key, values in axes.items() if len(values) > 1]
    for values in product(*axes.values()):
        given = dict(zip(axes, values, strict=True))
        if robust := given["method"] == ROBUST_CRO:
            # As in `compare`, a capacity rule that is given is the other methods'.
            given |= {"method": "cro", "robust": True, "capacity": ROBUST["capacity"]}
        complete = _complete(given)
        keywords = _bearing(complete)
        # A static run is planned once, with no clock.
        clock = {"scenario": None} if keywords["scenario"] == "static" else {}
        refuse_unfit(Use(TRAITS[keywords["method"]], {**keywords, **clock}))
        read = {key: complete[key] for key in _read(keywords) if key in complete}
        # A heuristic that this variant does not change is the one that the others have too.
        shared = (
            "method" in swept and TRAITS[keywords["method"]].heuristic and not own.keys() & read
        )
        variant = "" if shared else name
        yield Cell(_label(variant, read, swept, robust), variant, keywords)


def _read(keywords: Keywords) -> set[str]:
    """The keys of the file that bear on a run."""
    return {*keywords, *(["robust"] if keywords.keys() & ROBUST else [])}


def _complete(values: dict[str, Any]) -> Keywords:
    method, backend = values["method"], values["backend"]
    if not isinstance(method, str) or method not in TRAITS:
        raise InputError(f"method must be one of {', '.join(NAMES)}, not {method!r}")
    if not isinstance(backend, str):
        raise InputError(f"backend must be a name, not {backend!r}")

    def given(*keys: str) -> dict[str, Any]:
        return {key: values[key] for key in keys if key in values}

    # Reading the file has warned of each value once.
    with warnings.catch_warnings(action="ignore", category=DoubtWarning):
        settings = Settings.from_mapping(given(*SETTING_KEYS, "robust"))
    # A static run has no use for the switches, but they are checked all the same.
    moving: dict[str, Any] = {"scenario": "dynamic-1"} if values["scenario"] == "static" else {}
    own = given(*SCENARIO_KEYS) | moving
    # Nor has a row without improvement any use for postponing, which alone would be refused.
    improve = bool(Scenario(**{k: x for k, x in own.items() if k != "postpone_s"}).improve)
    own["improve"] = True
    clock = Scenario(**own).to_json() | given("scenario") | {"improve": improve}
    # In a study "none" is off, also where the scenario operational would fill the switch in.
    clock |= {key: None for key, value in given(*OPERATIONAL).items() if value is None}
    return values | settings.to_json() | clock | vars(Measuring(**given(*MEASURING_KEYS)))


def _idle(key: str, keywords: Keywords) -> str | None:
    if key == "network" and keywords.get(key) != "balance":
        # A method that ignores `protect` has one run, which is the baseline for `watch` too.
        keywords = {**keywords, key: "protect"}
    use = Use(TRAITS[keywords["method"]], keywords, whole_result=False)
    return KEYS[key].idle(use) if key in KEYS else None


def _bearing(keywords: Keywords) -> Keywords:
    return {key: keywords[key] for key in AXES if not _idle(key, keywords)}


def _label(variant: str, keywords: Keywords, swept: list[str], robust: bool) -> str:
    traits = TRAITS[keywords["method"]]
    method, told = title(ROBUST_CRO) if robust else traits.title, {"method", "scenario", "seed"}
    parts = [variant] if variant else []
    if not variant or "method" in swept:
        if traits.optimises:
            method += f"-{_text(keywords['reactionary_cost'])}"
            told.add("reactionary_cost")
        parts.append(method)
    parts += [show(key, keywords[key]) for key in swept if key in keywords.keys() - told]
    return ", ".join(parts)


def _warn_of_unused(where: str, keys: set[str], last: Cell) -> None:
    for key in sorted(keys):
        why = _idle(key, last.keywords) or "each variant sets its own"
        text = f"{where}: {key} bears on none of its runs, so it has no effect: {why}"
        warnings.warn(text, DataWarning, stacklevel=2)
