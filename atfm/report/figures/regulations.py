"""Figures of regulations: entry counts, capacity prices and shared flights."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from atfm.domain.day import Day
from atfm.domain.display import counted
from atfm.domain.results.result import Result
from atfm.domain.times import to_seconds
from atfm.errors import InputError
from atfm.report.analysis.capacity_prices import in_euros, interval_prices, price_of
from atfm.report.analysis.counts.entry_counts import Counts, Regulation, regulations_of
from atfm.report.analysis.shared_flights import circle, links, sharing_graph
from atfm.report.analysis.traffic import filed_traffic
from atfm.report.analysis.views import View, position, view_of
from atfm.report.figures import drawing, style
from atfm.report.formatting import Clock, duration

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_entry_counts(
    day: Day, result: Result, regulation_id: str, *, by: str = "window", ax: "Axes | None" = None
) -> "Axes":
    """A regulation's entries before and after, against its capacity (the paper's Fig. 5).

    `by` is `window` or `interval`. Each bar stands at the middle of the time that it counts.
    """
    if by not in ("window", "interval"):
        raise InputError(f"by must be window or interval, not {by!r}")
    view = view_of(day, result)
    regulation, grid = _regulation(view, regulation_id), view.network.grid
    length_s = grid.window_s if by == "window" else grid.interval_s
    as_filed = regulations_of(filed_traffic(day), regulation.periods)[regulation_id]
    after, before = (own.counts(grid.interval_s, length_s) for own in (regulation, as_filed))
    middle_s, half_s = after.start_s + length_s / 2, grid.interval_s / 2
    ax = style.axes(ax, (8.0, 4.0))
    period = _shade(ax, regulation)
    items = _count_bars(ax, after, view, "Overload" if by == "window" else "Above capacity")

    edges_s = np.append(middle_s - half_s, middle_s[-1] + half_s)
    capacity = np.where(after.regulated, after.capacity, np.nan)
    steps = ax.stairs(capacity, edges_s, baseline=None, color=style.INK, linewidth=1.8, zorder=3)
    level = regulation.rates[-1] * length_s / 3600
    rate = ax.plot([regulation.end_s[-1], edges_s[-1]], [level] * 2, "--", c=style.INK, lw=0.9)
    filed = ax.plot(
        middle_s, before.load + before.outside, "o-", c=style.MUTED, lw=0.9, ms=3.5, mfc="white"
    )
    items += [(filed[0], "All, as filed"), (steps, "Capacity"), (rate[0], "Last rate")]

    drawing.time_axis(ax, Clock.of(day), edges_s[0], edges_s[-1])
    ax.set_ylabel(f"Entries in {duration(length_s)}")
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.margins(y=0.1)
    heading = f"{drawing.name(regulation_id)} under {drawing.name(view.label)}"
    overloads = f": {counted(int(after.excess.sum()), 'overload')}" if by == "window" else ""
    drawing.title(ax, heading + overloads)
    drawing.legend(ax, [*items, (period, "Period")], below=True)
    return ax


def _count_bars(ax: "Axes", counts: Counts, view: View, excess: str) -> list[tuple[Any, str]]:
    middle_s, width_s = counts.start_s + counts.length_s / 2, counts.step_s * 0.86
    within, look = counts.load - counts.excess, style.looks([view.kind])[0]
    items = [(ax.bar(middle_s, within, width_s, **look.for_bars()), "Need a slot")]
    hollow = {"color": "white", "edgecolor": style.MUTED, "linewidth": 0.7}
    layers: list[tuple[str, Any, Any, dict[str, Any]]] = [
        ("Outside the periods", counts.outside, counts.load, hollow),
        (excess, counts.excess, within, {"color": style.OVERLOAD}),
    ]
    for label, height, bottom, paint in layers:
        if (some := height > 0).any():
            bars = ax.bar(middle_s[some], height[some], width_s, bottom=bottom[some], **paint)
            items.append((bars, label))
            for bar in bars:
                bar.sticky_edges.y.clear()
    pad = {"facecolor": "white", "edgecolor": "none", "pad": 0.4}
    for i in np.flatnonzero(counts.excess):
        top = (middle_s[i], counts.load[i] + counts.outside[i])
        mark: dict[str, Any] = {
            "color": style.OVERLOAD,
            "size": 8,
            "weight": "bold",
            "ha": "center",
        }
        ax.annotate(
            f"+{counts.excess[i]}", top, (0, 3), textcoords="offset points", bbox=pad, **mark
        )
    return items


def plot_prices(
    day: Day, result: Result, regulation_id: str, *, ax: "Axes | None" = None
) -> "Axes":
    """An estimate of what one more slot would save, in each interval of a regulation."""
    view = view_of(day, result)
    regulation, prices = _regulation(view, regulation_id), interval_prices(view)
    if prices is None:
        raise InputError("only cro gives prices, and not for a day that is simulated with delays")
    prices = prices[prices["regulation_id"] == regulation_id]
    start_s, step_s = to_seconds(prices["start"]), view.network.grid.interval_s
    ax = style.axes(ax)
    _shade(ax, regulation)
    look = style.looks([view.kind])[0]
    ax.bar(start_s + step_s / 2, price_of(prices), step_s * 0.86, **look.for_bars())
    drawing.time_axis(ax, Clock.of(day), start_s[0] - step_s, start_s[-1] + 2 * step_s)
    ax.set(ylabel="Euros" if in_euros(view) else "Minutes of cost", ylim=(0, None))
    drawing.title(ax, f"{drawing.name(regulation_id)}: what one more slot would save (an estimate)")
    return ax


def plot_shared_flights(day: Day, *, ax: "Axes | None" = None) -> "Axes":
    """Regulations on a circle, linked where a flight as filed needs a slot in both."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    graph = sharing_graph(regulations_of(filed_traffic(day), day.regulations).values())
    angles, ax = circle(graph), style.axes(ax, (7.0, 7.0))
    if not angles:
        return drawing.nothing(ax, "No two regulations share a flight")
    at = {name: np.array([math.sin(angle), math.cos(angle)]) for name, angle in angles.items()}
    edges = [(n, a, b) for a, b, n in reversed(links(graph)) if a in at and b in at]
    most, colour = max((edge[0] for edge in edges), default=1), style.MUTED
    for flights, a, b in edges:
        curve = Path([at[a], at[a] / 2, at[b] / 2, at[b]], [Path.MOVETO, *[Path.CURVE4] * 3])
        share = flights / most
        line = {"linewidth": 0.4 + 4 * share, "alpha": 0.2 + 0.7 * share}
        ax.add_artist(PathPatch(curve, fill=False, edgecolor=colour, **line))
    xs, ys = np.transpose(list(at.values()))
    ax.scatter(xs, ys, s=12, color=style.INK, zorder=3)
    names = {name: drawing.name(name) for name in angles}
    for name, angle in angles.items():
        side, turn = ("left", 90) if angle < math.pi else ("right", -90)
        place: dict[str, Any] = {"rotation": turn - math.degrees(angle), "ha": side, "va": "center"}
        x, y = at[name] * 1.04
        ax.text(x, y, names[name], size=8, rotation_mode="anchor", **place)
    reach = 1.08 + 0.03 * max(map(len, names.values()))
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()
    shown = f"{len(angles):,} of {counted(len(graph), 'regulation')}"
    drawing.title(ax, f"Shared flights: {shown}; the thickest line is {counted(most, 'flight')}")
    return ax


def _regulation(view: View, regulation_id: str) -> Regulation:
    regulations = regulations_of(view.traffic, view.network.regulations)
    position(regulation_id, [*regulations, *view.day.regulations["regulation_id"]], "regulation")
    if regulation_id not in regulations:
        kept = f"kept the reasons {', '.join(view.result.settings.reasons)}"
        why = "balanced the network, which sets the regulations aside" if view.balances else kept
        raise InputError(f"{regulation_id} was not in force: the run {why}")
    return regulations[regulation_id]


def _shade(ax: "Axes", regulation: Regulation) -> Any:
    spans = zip(regulation.start_s, regulation.end_s, strict=True)
    return [ax.axvspan(*span, color=drawing.PERIOD, linewidth=0, zorder=0) for span in spans][-1]
