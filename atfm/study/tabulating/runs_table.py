"""The tidy table: one row a run, with its settings and its figures."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from atfm.domain.results.figures import FIGURES, figures_of
from atfm.domain.settings.traits import traits_of
from atfm.errors import InputError
from atfm.evaluation.fairness import against_casa
from atfm.io.tables.cells import FORMULA
from atfm.study.design.output_names import COLUMNS, REQUIRED
from atfm.study.design.plan import Job, Plan
from atfm.study.design.setting_names import AXES
from atfm.study.running.record import Failure, Record
from atfm.study.running.store import TIDY, is_study


def tidy(plan: Plan, answers: Mapping[str, Record | Failure]) -> pd.DataFrame:
    """The table. A setting that does not bear on a run is missing in its row."""
    rows = [_settings(job, plan.version) | _figures(job, answers) for job in plan.jobs]
    return _frame({name: [row.get(name) for row in rows] for name in COLUMNS})


def read(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """The tidy table of a study that has run, as `run` returned it."""
    path = Path(folder, TIDY)
    if not is_study(path.parent):
        raise InputError(f"{path.parent} is not a study's folder")
    if not path.is_file():
        raise InputError(f"the study in {path.parent} has not finished; run it again to go on")
    try:
        texts = pd.read_csv(path, dtype=object, keep_default_na=False)
        texts = texts.reindex(columns=[*{*texts} | COLUMNS.keys() - REQUIRED], fill_value="")
        return _frame({name: [_cell(x, COLUMNS[name]) for x in texts[name]] for name in COLUMNS})
    except (ValueError, TypeError, KeyError, OverflowError) as error:
        raise InputError(f"{path} is damaged; run the study again to restore it: {error}") from None


def failures(runs: pd.DataFrame) -> list[str]:
    """Each failed run and its error, on a line."""
    return [
        f"{row['label']} on {row['day']}, {row['scenario']}"
        f"{'' if pd.isna(row['seed']) else ', seed ' + str(row['seed'])}: {row['error']}"
        for row in runs[runs["status"] == "failed"].to_dict("records")
    ]


def _frame(values: Mapping[str, list[Any]]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(values[name], dtype=COLUMNS[name]) for name in COLUMNS})


def _cell(text: str, kind: str) -> Any:
    """Python's own parsers give back each number to its last digit."""
    if not text:
        return None
    if kind == "str":
        # `csv_bytes` marks text that a spreadsheet would take for a formula.
        return text[1:] if text.startswith("'") and FORMULA.match(text[1:]) else text
    if kind == "boolean":
        return {"true": True, "false": False}[text.lower()]
    return float(text) if kind == "float64" else int(text)


def _settings(job: Job, version: str) -> dict[str, Any]:
    keywords = job.cell.keywords
    return {
        **{key: keywords.get(key) for key in AXES},
        **{k: ",".join(map(str, v)) or None for k, v in keywords.items() if isinstance(v, list)},
        "reactionary_cost": float(keywords.get("reactionary_cost", "nan")),
        "day": job.day.name,
        "label": job.cell.label,
        "variant": job.cell.variant or None,
        "run_id": job.id,
        "version": version,
    }


def _figures(job: Job, answers: Mapping[str, Record | Failure]) -> dict[str, Any]:
    own, casa = answers[job.id], answers.get(job.casa_id)
    link = {"casa_run_id": None if casa is None else job.casa_id}
    if isinstance(own, Failure):
        return link | {"status": "failed", "error": own.error}
    figures = figures_of(own.summary)
    if isinstance(casa, Record):
        figures |= against_casa(job.day.day.flights["operator"], own.primary_s, casa.primary_s)
    # A heuristic's row stands for many prices, so it has no one cost.
    priced = traits_of(own.summary["method"]).optimises
    shown = {x.renamed or k: figures[k] for k, x in FIGURES.items() if priced or not x.objective}
    return link | shown | {"status": own.summary["status"], "run_id": job.id_of(own.summary)}
