"""A study's figures, and the files that follow from its runs."""

from io import BytesIO
from typing import TYPE_CHECKING

import pandas as pd

from atfm.io.writing import csv_bytes
from atfm.study.running.store import MARKDOWN, TIDY
from atfm.study.tabulating.runs_table import failures
from atfm.study.tabulating.summaries import gain, over_seeds, paired, tables, trade_offs
from atfm.study.tabulating.text import markdown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SCENARIOS = {
    "static": "static",
    "fig11": "dynamic-1",
    "fig12": "dynamic-2",
    "operational": "operational",
}
_DPI, _MOST_PIXELS = 160, 8_000


def figures(runs: pd.DataFrame) -> "dict[str, Figure]":
    """Each picture that these runs allow, by the name of its file, such as `fig11`."""
    # Late, since matplotlib is slow to load and a study without a folder draws nothing.
    from atfm.study.plotting.delay_figures import (
        delay_figure,
        gain_figure,
        network_figure,
        paired_figure,
    )
    from atfm.study.plotting.fairness_figure import price_figure
    from atfm.study.plotting.protection_figure import protection_figure

    rows, found = over_seeds(runs), {}
    for name, scenario in _SCENARIOS.items():
        own = rows[rows["scenario"] == scenario]
        if own["total_min"].notna().any():
            found[name] = delay_figure(own, scenario)
    method_of = dict(zip(rows["label"], rows["method"], strict=True))
    if len(differences := paired(runs)):
        found["paired"] = paired_figure(differences, method_of)
    if rows["slots_improved"].notna().any() and len(gains := gain(runs)):
        found["gain"] = gain_figure(gains, method_of)
    if protection := protection_figure(trade_offs(runs, rows)):
        found["protection"] = protection
    if price := price_figure(runs, rows):
        found["fairness"] = price
    if len(limited := rows[rows["network_excess"].notna()]):
        found["network"] = network_figure(limited)
    return found


def output_files(runs: pd.DataFrame, title: str) -> dict[str, bytes]:
    """The content of each file, by its name."""
    found = tables(runs)
    files = {TIDY: csv_bytes(runs), MARKDOWN: markdown(title, found, failures(runs)).encode()}
    files |= {f"{name}.csv": csv_bytes(table.round(6)) for name, table in found.items()}
    for name, figure in figures(runs).items():
        dpi = min(_DPI, _MOST_PIXELS / max(figure.get_size_inches()))
        for ending, metadata in (("png", None), ("svg", {"Date": None})):
            figure.savefig(content := BytesIO(), format=ending, dpi=dpi, metadata=metadata)
            files[f"{name}.{ending}"] = content.getvalue()
    return files
