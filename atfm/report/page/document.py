"""The report: one HTML file that needs nothing else."""

import base64
import hashlib
import json
import os
from collections.abc import Iterable
from html import escape
from importlib import resources
from importlib.metadata import version
from pathlib import Path
from string import Template

from atfm.domain.day import Day
from atfm.domain.display import html_table, html_text
from atfm.io.writing import claim, start_of, write_file, write_or_beside
from atfm.report.analysis.answer import answer_of
from atfm.report.analysis.comparison_tables import (
    facts_of,
    figure_tables,
    headline_lines,
    methods_of,
    settings_table,
)
from atfm.report.analysis.rerouting import rerouting_tables
from atfm.report.analysis.swaps import operator_savings, stacked, swap_list
from atfm.report.analysis.views import View, views_of
from atfm.report.analysis.what_changed import changed_rates, effects
from atfm.report.formatting import Table
from atfm.report.page.answer import leading_table, overloads_table
from atfm.report.page.data import page_data
from atfm.solving.comparison import Line, figure_lines
from atfm.solving.labels import Results

#: Each may use the names of those before it.
_SCRIPTS = (
    "base",
    "folds",
    "land",
    *(f"sections/{name}" for name in ("bars", "answer", "counts", "sliding", "sharing", "prices")),
    *(f"sections/{name}" for name in ("swaps", "flights", "limits", "map")),
    "downloads",
    "start",
)
_UNLIMITED = (
    "Nothing limits the traffic in a volume while it is unregulated. A gain from rerouting holds "
    "only if these volumes can take it."
)
_LIMITED = (
    "Under protect and balance, other routes must keep to the day's capacities. A volume that has "
    "none is still unlimited while it is unregulated."
)


def write_report(
    day: Day,
    results: Results,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    timezone: str | None = None,
    overwrite: bool = False,
    protect: Iterable[Path] = (),
) -> Path:
    """Write a page that sets results side by side and works offline.

    `results` is one result, a list, or a mapping from labels to results, as `compare` returns.
    Times are shown in `timezone`, such as "Europe/Zurich", or else in UTC.
    An earlier report is replaced. Any other file is replaced only with `overwrite`, and never if
    its path is in `protect`. If the file is locked, the page gets another name, with a warning.
    Returns the path that was written.
    """
    views = views_of(day, results, timezone)
    by_label = {view.label: view.result for view in views}
    delays, fairness = figure_tables(by_label)
    answer, numbers = answer_of(views), page_data(views)
    overloads, overload_terms = overloads_table(views)
    # The coasts weigh more than all other scripts together, so they come only with a map.
    scripts = [name for name in _SCRIPTS if name != "land" or numbers["map"]]
    script = "\n".join(['"use strict";', *(_asset(f"{name}.js") for name in scripts)])
    data = json.dumps(numbers, separators=(",", ":"), allow_nan=False)
    warning = "".join(map(html_text, answer.cautions))
    rerouted, rerouted_volumes = rerouting_tables(views)
    clock = views[0].clock
    date = str(clock.date) if len(day.flights) or len(day.regulations) else "an empty day"
    page = Template(_asset("page.html")).substitute(
        title=escape(title or date),
        date=date,
        zone=escape(str(clock.zone)),
        kind=_kind(views),
        sentence=escape(answer.sentence),
        scenario=escape(answer.scenario),
        leading=leading_table(answer, views),
        overloads=_if_any(overloads),
        overload_terms=_terms(overload_terms),
        rerouting_caveat=_LIMITED if any(view.network.limits for view in views) else _UNLIMITED,
        facts=_terms(facts_of(views)),
        warning=warning and f'<div class="warning">{warning}</div>',
        methods=_terms(methods_of(views).items()),
        headline_terms=_meanings(headline_lines(by_label)),
        fairness_terms=_meanings(figure_lines([view.result for view in views], fairness=True)),
        changes=_if_any(changed_rates(views)),
        effects=_if_any(effects(views)),
        rerouted=_if_any(rerouted),
        rerouted_volumes=_if_any(rerouted_volumes),
        savings=_if_any(stacked(views, operator_savings)),
        swaps=_if_any(stacked(views, swap_list)),
        headline=html_table(*delays),
        fairness=html_table(*fairness),
        settings=html_table(*settings_table(by_label)),
        version=version("atfm"),
        style=_asset("page.css"),
        # Without a "<", no text can end the element that holds it.
        data=data.replace("<", r"\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )

    def write(place: Path) -> None:
        claim_report(place, overwrite=overwrite, protect=protect)
        write_file(place, page.encode(errors="backslashreplace"))

    return write_or_beside(Path(path), write)


def _kind(views: list[View]) -> str:
    kinds = dict.fromkeys("a simulated day" if view.dynamic else "planned once" for view in views)
    return " / ".join(kinds)


def _terms(pairs: Iterable[tuple[str, str]]) -> str:
    return "".join(f"<div>{html_text(k, 'dt')}{html_text(v, 'dd')}</div>" for k, v in pairs)


def _meanings(lines: list[Line]) -> str:
    return _terms((line.label.strip().partition(" (")[0], line.meaning) for line in lines)


def _if_any(table: Table) -> str:
    return html_table(*table) if table.rows else ""


def claim_report(
    path: str | os.PathLike[str], *, overwrite: bool = False, protect: Iterable[Path] = ()
) -> None:
    """Refuse a path at which `write_report` would fail."""
    claim([Path(path)], _is_report, overwrite=overwrite, protect=protect)


def _is_report(path: Path) -> bool:
    """Every release's page starts like this."""
    start = start_of(path)
    marks = (b"content=\"default-src 'none';", b"<title>ATFM report: ")
    return start.startswith(b"<!doctype html>") and all(mark in start for mark in marks)


def _asset(name: str) -> str:
    return (resources.files("atfm.report.page") / "assets" / name).read_text(encoding="utf-8")
