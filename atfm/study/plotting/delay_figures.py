"""The paper's Figs. 11 and 12, and the comparisons with CASA: a line for each row of a table."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from atfm.report.figures.style import GRID, INK, MUTED, looks, plain, shade
from atfm.study.plotting.panels import legend, panels

_TITLES = {
    "static": "Scenario static: primary delay and knock-on",
    "dynamic-1": "Scenario dynamic-1: primary and reactionary delay",
    "dynamic-2": "Scenario dynamic-2: primary and reactionary delay",
    "operational": "Scenario operational: primary and reactionary delay",
}
_GAINS = {
    "caused_vs_casa_pct": "Delay by flow management (%)",
    "cost_vs_casa_pct": "Delay cost (%)",
    "flown_vs_casa_pct": "Overloads as flown (%)",
}
_EXCESS = {
    "network_excess": "Excess as planned",
    "network_excess_uniform": "Excess, take-offs uniform, -5 to 10 min",
    "network_excess_normal": "Excess, take-offs normal, sd 4 min",
}
_PLACE = ["day", "scenario"]
_PALE = 0.5
_HATCHED: dict[str, Any] = {"hatch": "////", "edgecolor": "white", "linewidth": 0}


def _colours(methods: Iterable[str]) -> list[str]:
    return [looks([method])[0].colour for method in methods]


def delay_figure(rows: pd.DataFrame, scenario: str) -> Figure:
    """Stacked bars from `over_seeds`. The least total is in bold, as in the paper."""
    figure, days = _panels(_TITLES[scenario], rows, ["day"])
    later = "Knock-on forecast" if scenario == "static" else "Reactionary delay"
    for ax, day in days:
        place, primary, total = np.arange(len(day)), day["primary_min"], day["total_min"]
        colours = _colours(day["method"])
        pale = [shade(colour, _PALE) for colour in colours]
        ax.barh(place, primary, 0.68, color=colours)
        ax.barh(place, total - primary, 0.68, left=primary, color=pale, **_HATCHED)
        most = total.fillna(0).max()
        for y, value, note in zip(place.tolist(), total, _notes(day), strict=True):
            weight = "bold" if value == total.min() and total.nunique() > 1 else "normal"
            text = (
                note if pd.isna(value) else f"{value:,.{int(most < 1000)}f} {note and f'({note})'}"
            )
            ax.annotate(
                text.strip(),
                (0 if pd.isna(value) else value, y),
                xytext=(4, 0),
                textcoords="offset points",
                va="center",
                fontsize=9,
                fontweight=weight,
                color=INK,
            )
            ax.get_yticklabels()[y].set_fontweight(weight)
        ax.set_xlim(0, (1.15 + 0.016 * max(map(len, _notes(day)))) * most or 1)
        ax.set_xlabel("Delay (min)" + (", mean over the seeds" if day["seeds"].max() > 1 else ""))
    # The colours tell the methods, so the key to the two parts is grey.
    key = {
        "Primary delay": Patch(color=MUTED),
        later: Patch(facecolor=shade(MUTED, _PALE), **_HATCHED),
    }
    legend(figure, 2, key)
    return figure


def _notes(rows: pd.DataFrame) -> list[str]:
    """What a bar leaves out must stand beside it."""
    notes = []
    columns = ["note", "extra_min", "flights_cancelled", "network_excess"]
    for note, extra_min, cancelled, excess in rows[columns].to_numpy():
        parts = [] if pd.isna(note) else [note]
        parts += [f"+{extra_min:,.0f} flying"] if extra_min > 0 else []
        parts += [f"{cancelled:,.4g} cancelled"] if cancelled > 0 else []
        parts += [f"excess {excess:,.0f}"] if excess >= 0 else []
        notes.append("; ".join(parts))
    return notes


def paired_figure(table: pd.DataFrame, method_of: Mapping[str, str]) -> Figure:
    """The table `paired`: an interval that does not reach 0 is more than the luck of the seeds."""
    figure, places = _panels("Total delay minus CASA's, paired by seed", table, _PLACE)
    for ax, rows in places:
        _draw_intervals(ax, rows, "total_min", method_of)
        ax.set_xlabel("Difference in total delay (min)")
    legend(figure, 2)
    return figure


def gain_figure(table: pd.DataFrame, method_of: Mapping[str, str]) -> Figure:
    """The table `gain`: what a row saves, beside the protection that it gives."""
    title = "Against CASA under the same switches and seed"
    figure, places = _panels(title, table, _PLACE, len(_GAINS))
    for (ax, rows), (key, text) in zip(places, cycle(_GAINS.items())):
        _draw_intervals(ax, rows, key, method_of)
        ax.set_xlabel(text)
    legend(figure, 2)
    return figure


def network_figure(rows: pd.DataFrame) -> Figure:
    """From `over_seeds`: each row's delay beside the excess that it leaves, planned and flown."""
    shown = {"total_min": "Total delay (min)"}
    if rows["extra_min"].notna().any():
        shown = {"with_extra_min": "Total delay and extra flying (min)"}
    shown |= {key: text for key, text in _EXCESS.items() if rows[key].notna().any()}
    figure, places = _panels("Delay and the network's excess", rows, _PLACE, len(shown))
    for (ax, own), (key, text) in zip(places, cycle(shown.items())):
        place, ends = np.arange(len(own)), own[key]
        texts = ends.map(" {:,.0f}".format)
        ax.barh(place, ends, 0.68, color=_colours(own["method"]))
        if "excess" in key:
            filed, label = own[key.replace("excess", "excess_filed")], "As filed, without delay"
            ax.barh(place, filed, 0.68, fill=False, ec=INK, lw=0.8, label=label)
            ends, texts = ends.clip(lower=filed), texts + filed.map(" (filed {:,.0f})".format)
        for y in np.flatnonzero(ends.notna()).tolist():
            ax.text(ends.iloc[y], y, texts.iloc[y], va="center", size=9, color=INK)
        ax.set_xlim(0, (1.5 if "excess" in key else 1.2) * ax.get_xlim()[1])
        ax.xaxis.get_major_locator().set_params(nbins=4)  # type: ignore[call-arg]
        ax.set_xlabel(text)
    legend(figure, 2)
    return figure


def _labels(rows: pd.DataFrame) -> list[str]:
    """Where CASA has no line of its own, both sides' excess stands beside a gain."""
    return [
        plain(row["label"])
        + (
            f" (excess {row['network_excess']:,.0f}, CASA {row['casa_network_excess']:,.0f})"
            if pd.notna(row.get("casa_network_excess"))
            else ""
        )
        for row in rows.to_dict("records")
    ]


def _draw_intervals(ax: Axes, rows: pd.DataFrame, key: str, method_of: Mapping[str, str]) -> None:
    place, half = np.arange(len(rows)), rows[f"{key}_high"] - rows[key]
    ax.axvline(0, color=_colours(["casa"])[0], linewidth=1, linestyle="--", label="CASA")
    if half.notna().any():
        label = "Mean and 95% confidence interval"
        ax.errorbar(rows[key], place, xerr=half, fmt="o", color=MUTED, capsize=4, label=label)
    colours = _colours(method_of[label] for label in rows["label"])
    ax.scatter(rows[key], place, s=60, c=colours, zorder=3)


def _panels(
    title: str, rows: pd.DataFrame, by: list[str], each: int = 1
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """So many panels side by side for each group of rows. The first has the labels."""
    groups = [(", ".join(map(str, name)), own) for name, own in rows.groupby(by, sort=False)]
    names, parts = zip(*(group for group in groups for _ in range(each)), strict=True)
    width_in = 3.2 + (3.2 + 0.075 * min(max(map(len, _labels(rows))), 200)) / each
    height_in = 0.9 + 0.3 * max(map(len, parts))
    figure, axes = panels(title, list(names), (width_in, height_in), each)
    for number, (ax, day) in enumerate(zip(axes, parts, strict=True)):
        ax.tick_params(labelleft=number % each == 0)
        ax.set_yticks(np.arange(len(day)), _labels(day))
        ax.set_ylim(len(day) - 0.4, -0.6)
        ax.grid(axis="y", visible=False)
        ax.grid(axis="x", color=GRID, linewidth=0.8)
        ax.xaxis.set_major_formatter("{x:,.10g}")
    return figure, list(zip(axes, parts, strict=True))
