"""Delay against overloads as flown: a plan is better than those above it and to its right."""

from itertools import product
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atfm.domain.settings.traits import traits_of
from atfm.report.figures.style import GRID, LOOKS, MUTED, Look, looks, plain
from atfm.study.plotting.panels import legend, panels

_OVERLOADS = {
    "overloads_flown": "Overloads as flown, within the slot tolerance",
    "overloads_uniform": "Overloads if take-offs are uniform, -5 to 10 min",
    "overloads_normal": "Overloads if take-offs are normal, sd 4 min",
}
_KNOBS = {"crowding_s": "by crowding (s)", "planning_factor": "by the factor on its rates"}


def protection_figure(points: pd.DataFrame) -> Figure | None:
    """From `trade_offs`. None unless a sweep of crowding or of the planning factor has finished."""
    points = points[points["overloads_flown"].notna()]
    places = [own for _, own in points.groupby(["day", "scenario"], sort=False)]
    places = [own for own in places if own["step"].notna().any()]
    if not places:
        return None
    points = pd.concat(places)
    chooses = points["extra_min"].notna().any()
    views = [(x, "with_extra_min" if chooses else "total_min") for x in _OVERLOADS]
    views = [(x, y) for x, y in views if points[x].notna().any()]
    if chooses or (points["cost"] == "euros").any():
        views.append(("overloads_flown", "delay_cost_eur"))
    # Curves first, so that they get their methods' own colours.
    ranked = points.sort_values("step", key=pd.Series.isna, kind="stable")
    method_of = dict(zip(ranked["curve"], ranked["method"], strict=True))
    look_of = dict(zip(method_of, _looks(list(method_of.values())), strict=True))

    shown = list(product(places, views))
    names = [f"{own['day'].iloc[0]}, {own['scenario'].iloc[0]}" for own, _ in shown]
    size_in = (max(5.2, 8 / len(views)), 4.4 + 0.12 * len(look_of))
    figure, axes = panels("Delay against overloads", names, size_in, len(views))
    for ax, (own, (x, y)) in zip(axes, shown, strict=True):
        for name, curve in own.groupby("curve", sort=False):
            _draw(ax, curve.sort_values("step"), x, y, look_of[name])
        _number_steps(ax, own.dropna(subset=["step", x, y]), x, y, look_of)
        later = "knock-on" if own["scenario"].iloc[0] == "static" else "reactionary delay"
        minutes = (
            f"Primary delay, {later} and extra flying" if chooses else f"Primary delay plus {later}"
        )
        ax.set_ylabel("Delay cost (EUR)" if y == "delay_cost_eur" else f"{minutes} (min)")
        ax.set_xlabel(_OVERLOADS[x])
        ax.yaxis.set_major_formatter("{x:,.10g}")
        ax.grid(axis="x", color=GRID, linewidth=0.8)
        ax.margins(0.08)
        ax.set_ylim(bottom=0)
    legend(figure, 2)
    return figure


def _looks(methods: list[str]) -> list[Look]:
    """Shades of one colour are too alike where many lines cross, so further ones get their own."""
    spare = LOOKS[2 + ("greedy" in methods) :]
    further = [n for n, method in enumerate(methods) if method in methods[:n]]
    found = [looks([method])[0] for method in methods]
    for turn, n in enumerate(further):
        marker = "^Dv<>PX*hp"[(turn + ("greedy" in methods)) % 10]
        found[n] = spare[turn % len(spare)]._replace(marker=marker)
    return found


def _number_steps(ax: Axes, points: pd.DataFrame, x: str, y: str, look_of: dict[str, Look]) -> None:
    """A number is left out where it would cover another."""
    near_x, near_y = 0.08 * (points[x].max() - points[x].min()), 0.035 * points[y].max()
    taken: list[tuple[float, float]] = []
    for name, step, at_x, at_y in points[["curve", "step", x, y]].to_numpy():
        if all(abs(at_x - a) > near_x or abs(at_y - b) > near_y for a, b in taken):
            taken.append((at_x, at_y))
            text: dict[str, Any] = {"fontsize": 8, "color": look_of[name].colour}
            ax.annotate(f"{step:g}", (at_x, at_y), (4, 5), textcoords="offset points", **text)


def _draw(ax: Axes, curve: pd.DataFrame, x: str, y: str, look: Look) -> None:
    first = curve.iloc[0]
    if pd.isna(first["step"]):
        lone: dict[str, Any] = look.for_line() | {"linestyle": "none", "markerfacecolor": "none"}
        ax.plot(curve[x], curve[y], label=plain(first["curve"]), markersize=9, **lone)
    else:
        label = plain(f"{first['curve']}, {_KNOBS[first['knob']]}")
        ax.plot(curve[x], curve[y], label=label, markersize=5, **look.for_line())
    for level in curve.loc[
        (curve["planning_factor"] == 1) & traits_of(first["method"]).baseline, x
    ]:
        ax.axvline(level, color=MUTED, linewidth=0.8, zorder=0, label="CASA's overloads")
