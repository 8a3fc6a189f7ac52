"""A study that has been checked from end to end, and is ready to run."""

import hashlib
import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from atfm.catalogue import read_day
from atfm.domain.changes.applying import in_force
from atfm.domain.settings import Settings
from atfm.domain.settings.traits import traits_of
from atfm.errors import DoubtWarning, InputError
from atfm.io.tables.mapping import ColumnMap
from atfm.jit import numba_usable
from atfm.lp.discovery import list_backends, load_backend
from atfm.study.design.combinations import Cell, Keywords, cells, ground_rules, under_casa
from atfm.study.design.days import StudyDay, load_days
from atfm.study.design.setting_names import KEYS, seed_list
from atfm.study.design.study_file import Design, Source, names, read_design, within


@dataclass(frozen=True, eq=False)
class Job:
    """One run. Its id changes with the day's content, the settings and the version of atfm.

    That of a search also changes with whether Numba is usable, as its plan may.
    """

    id: str
    casa_id: str
    day: StudyDay
    cell: Cell
    id_without_numba: str

    def id_of(self, summary: Mapping[str, Any]) -> str:
        """That of the finished run. A cluster's worker may lack the Numba that was expected."""
        return self.id if summary.get("numba", True) else self.id_without_numba


@dataclass(frozen=True, eq=False)
class Plan:
    """The rows of the tidy table. Two may share an id, and are then computed once."""

    design: Design
    jobs: list[Job]
    version: str
    inputs: list[Path]


def make_plan(
    source: Source,
    *,
    days: Any = None,
    seeds: Any = None,
    day_first: bool | None = None,
    columns: ColumnMap | None = None,
    remote: bool = False,
) -> Plan:
    """Read a study and its days. If `remote`, only the workers need the solvers."""
    design = read_design(source)
    if seeds is not None:
        design = _with_seeds(design, seed_list(seeds))
    base: Path | None = Path()
    if days is None and design.file:
        built_in = design.where in names() and design.file != Path(design.where)
        base = None if built_in else design.file.parent
    with within(design.where):
        grid = cells(design)
        _check_backends(grid, remote)
        day_first = design.day_first if day_first is None else day_first
        read = partial(read_day, day_first=day_first, columns={**design.columns, **(columns or {})})
        loaded = load_days(design.days if days is None else days, base, read)
        for day in loaded:
            with within(f"day {day.name!r}"):
                for settings in dict.fromkeys(map(_regulation_settings, grid)):
                    in_force(day.day, settings.reasons, settings.changes)
                _check_features(day, grid)
    ours = version("atfm")
    # CASA's run with the same limits, or else any with the same plan.
    baselines = {ground_rules(cell.keywords): cell.keywords for cell in reversed(grid)}
    baselines |= {str(cell.keywords): cell.keywords for cell in grid}
    casas = [under_casa(cell.keywords) for cell in grid]
    casas = [baselines.get(str(own)) or baselines.get(ground_rules(own), own) for own in casas]
    # This machine's Numba says nothing of a cluster's.
    numba = remote or not any(_searches(c.keywords) for c in grid) or numba_usable(load=True)
    named, without = (partial(_id, atfm_version=ours, numba=own) for own in (numba, False))
    jobs = [
        Job(named(day, cell.keywords), named(day, casa), day, cell, without(day, cell.keywords))
        for day in loaded
        for cell, casa in zip(grid, casas, strict=True)
    ]
    inputs = [file for day in loaded for file in day.files]
    return Plan(design, jobs, ours, [*inputs, design.file] if design.file else inputs)


def _regulation_settings(cell: Cell) -> Settings:
    own = {key for key, declared in KEYS.items() if declared.group == "regulations"}
    return Settings(**{key: value for key, value in cell.keywords.items() if key in own})


def _check_features(day: StudyDay, grid: list[Cell]) -> None:
    runs = [cell.keywords for cell in grid]
    needed = {
        "routes": any(run.get("reroute") for run in runs),
        "capacities": any(
            run.get("network", "watch") != "watch" or run["capacity_factor"] != 1 for run in runs
        ),
        "cost_factor": any(run.get("cost") == "euros" for run in runs),
        "filed_at": any(run.get("late_filers") is not None for run in runs),
        "published_at": any(run.get("notice_s") is not None for run in runs),
    }
    for name in filter(needed.get, needed):
        day.day.require(name)
    if needed["capacities"] and day.day.capacities is None:
        raise InputError(
            "it has no table capacities, which network and capacity_factor need; add one, or "
            "model one with 'atfm hotspots'"
        )
    if needed["routes"] and day.day.routes is None:
        text = f"day {day.name!r} has no table routes, so in the rows that reroute all fly as filed"
        warnings.warn(DoubtWarning(text), stacklevel=2)


def _with_seeds(design: Design, seeds: list[Any]) -> Design:
    if not seeds:
        raise InputError("seeds is an empty list")
    variants = {
        name: {key: values for key, values in axes.items() if key != "seed"}
        for name, axes in design.variants.items()
    }
    return replace(design, shared=design.shared | {"seed": seeds}, variants=variants)


def _check_backends(grid: list[Cell], remote: bool) -> None:
    known = [info.name for info in list_backends()]
    for backend in sorted({c.keywords["backend"] for c in grid if "backend" in c.keywords}):
        if not remote or backend.partition(":")[0] not in known:
            load_backend(backend)


def _searches(keywords: Keywords) -> bool:
    return not traits_of(keywords["method"]).heuristic


def _id(day: StudyDay, keywords: Keywords, atfm_version: str, numba: bool) -> str:
    own = {**keywords, "numba": numba} if _searches(keywords) else keywords
    text = json.dumps([atfm_version, day.digest, own], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:20]
