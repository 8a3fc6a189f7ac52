"""Figures that set the primary delay of several results side by side."""

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from atfm.domain.day import Day
from atfm.domain.display import counted
from atfm.errors import InputError
from atfm.report.analysis.delay_breakdown import delay_by, distribution, later_legs_key
from atfm.report.analysis.views import View, views_of
from atfm.report.figures import drawing, style
from atfm.solving.labels import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = {"regulation": "most penalising regulation", "hour": "hour", "operator": "operator"}


def plot_totals(day: Day, results: Results, *, ax: "Axes | None" = None) -> "Axes":
    """The day's primary delay and knock-on, with overloads and any network excess in the legend."""
    views = views_of(day, results)
    later = later_legs_key(views)
    keys = {"Primary": "primary_delay_s"}
    keys["Knock-on forecast" if later == "knock_on_s" else "Reactionary"] = later
    minutes = {v.label: [v.result.summary[key] / 60 for key in keys.values()] for v in views}
    notes = [_overloads(view) for view in views]
    table = pd.DataFrame(minutes, index=list(keys))
    ax = _bars(style.axes(ax, (5.5, 3.6)), views, table, upright=True, figures=True, notes=notes)
    # The legend gets room of its own above the bars.
    ax.set(ylabel="Minutes", ylim=(0, ax.get_ylim()[1] * (1.08 + 0.13 * len(views))))
    drawing.title(ax, "The day's delay")
    return ax


def _overloads(view: View) -> str:
    summary = view.result.summary
    parts = []
    if not view.balances:
        flown = summary.get("overloads_flown")
        as_flown = "" if flown is None else f", {flown:,.1f} as flown"
        parts.append(counted(summary["overloads"], "overload") + as_flown)
    if (excess := summary.get("network_excess")) is not None:
        parts.append(f"network excess {excess:,} ({summary['network_excess_filed']:,} as filed)")
    text = f": {'; '.join(parts)}"
    # The bars leave these out, and would flatter a plan that does more than delay flights.
    for name in ("rerouted", "cancelled"):
        if count := summary.get(f"flights_{name}"):
            text += f"; {count:,} {name}"
    return text


def plot_delay(
    day: Day, results: Results, by: str = "regulation", *, top: int = 10, ax: "Axes | None" = None
) -> "Axes":
    """Primary delay by `regulation` (the MPR), `hour` (of the filed EOBT) or `operator`.

    Of regulations and operators, the `top` with most delay are shown.
    """
    if not isinstance(top, int) or top < 1:
        raise InputError(f"top must be a whole number of 1 or more, not {top!r}")
    views = views_of(day, results)
    table = delay_by(views, by) / 60
    heading = f"Primary delay by {_TITLES[by]}"
    if by == "hour":
        ax = _bars(style.axes(ax), views, table, upright=True)
        ax.set(xlabel="Hour of the filed EOBT (UTC)", ylabel="Minutes")
    else:
        heading += f": the top {top} of {len(table):,}" if len(table) > top else ""
        table = table.head(top)
        height_in = 1.6 + len(table) * (0.1 + 0.09 * len(views))
        ax = _bars(style.axes(ax, (8.0, height_in)), views, table, upright=False)
        ax.set_xlabel("Minutes")
    drawing.title(ax, heading)
    return ax


def plot_delay_distribution(day: Day, results: Results, *, ax: "Axes | None" = None) -> "Axes":
    """How many flights wait how long. Each bar includes its upper end; none has those on time."""
    views = views_of(day, results)
    ax = _bars(style.axes(ax), views, distribution(views), upright=True, figures=True)
    ax.set(xlabel="Primary delay (min)", ylabel="Flights")
    drawing.title(ax, "Delayed flights by their delay")
    return ax


def _bars(
    ax: "Axes",
    views: list[View],
    table: pd.DataFrame,
    *,
    upright: bool,
    figures: bool = False,
    notes: list[str] | None = None,
) -> "Axes":
    if not table.to_numpy().any():
        return drawing.nothing(ax, "No flight has primary delay")
    place, size = np.arange(len(table)), 0.82 / len(views)
    draw, items = ax.bar if upright else ax.barh, []
    for number, look in enumerate(style.looks(view.kind for view in views)):
        shift = (number - (len(views) - 1) / 2) * size
        bars = draw(place + shift, table.iloc[:, number], size, **look.for_bars())
        items.append((bars, drawing.name(views[number].label) + (notes[number] if notes else "")))
        if figures:
            ax.bar_label(bars, fmt="{:,.0f}", fontsize=8, color=style.INK, padding=1)
    names = [drawing.name(name) for name in table.index]
    values = ax.yaxis if upright else ax.xaxis
    values.set_major_formatter("{x:,g}")
    values.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    if upright:
        every = 1 if figures else math.ceil(len(names) * 0.6 / drawing.width_in(ax))
        ax.set_xticks(place[::every], names[::every])
        # A few bars would otherwise be as wide as the figure, and lie under the legend.
        spare = 0.6 if len(names) > 1 else 2
        ax.set_xlim(-spare, len(names) - 1 + spare)
        ax.margins(y=0.08)
    else:
        ax.set_yticks(place, names)
        ax.set_ylim(max(2, len(names)) - 0.5, -0.5)
        ax.grid(False, axis="y")
        ax.grid(axis="x", color=style.GRID)
    drawing.legend(ax, items)
    return ax
