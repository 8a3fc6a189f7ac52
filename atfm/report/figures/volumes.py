"""The figure of a volume's counts."""

from io import BytesIO
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from atfm.domain.day import Day
from atfm.domain.results.result import Result
from atfm.domain.times import to_seconds
from atfm.errors import InputError
from atfm.report.analysis.counts.volume_counts import counts
from atfm.report.figures import drawing, style
from atfm.report.formatting import Clock, duration
from atfm.solving.labels import kind_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: By a file's ending, the key of its metadata that names the program which wrote it.
FORMATS = {".png": "Software", ".svg": "Creator", ".pdf": "Creator"}
WRITER = "atfm counts"
#: Each one's column, label and look.
_Series = list[tuple[str, str, style.Look]]


def plot_counts(
    day: Day,
    result: Result | None = None,
    *,
    volume: str,
    ax: "Axes | None" = None,
    **keywords: Any,
) -> "Axes":
    """One volume's demand, load and capacity. The keywords are those of `atfm.counts`.

    `limits="entries"` or `limits="occupancy"` draws it against that limit of the day's.
    """
    table = counts(day, result, volumes=volume, **keywords)
    if table["traffic_volume"].nunique() > 1:
        raise InputError(f"a figure shows one volume, and several fit {volume!r}")
    if len(panels := _panels(table)) > 1:
        raise InputError(
            f"a figure shows one kind of limit, and {volume!r} has several; choose by "
            "limits='entries' or 'occupancy', and by every_s among windows of several lengths"
        )
    ax = style.axes(ax, (8.0, 4.0))
    if not panels:
        return drawing.nothing(ax, f"No flight is counted in {drawing.name(volume)}")
    return _draw(ax, table, Clock.of(day, keywords.get("timezone")), result)


def counts_picture(
    clock: Clock, result: Result | None, volumes: list[str], tables: list[pd.DataFrame], ending: str
) -> bytes:
    """A file's content. Each volume has a stack of panels, from some tables of `counts`."""
    from matplotlib.figure import Figure

    stacks = [
        [rows for table in tables for rows in _panels(table[table["traffic_volume"] == name])]
        for name in volumes
    ]
    high, across = max([1, *map(len, stacks)]), 1 + (len(stacks) > 1 and sum(map(len, stacks)) > 3)
    down = high * max(1, -(-len(stacks) // across))
    figure = Figure((8.0 * across, 3.4 * down), layout="constrained")
    for number, stack in enumerate(stacks):
        for row, rows in enumerate(stack, number // across * high):
            ax = style.restyle(figure.add_subplot(down, across, row * across + number % across + 1))
            _draw(ax, rows, clock, result)
            both = pd.concat(own[["start", "end"]] for own in stack)
            drawing.time_axis(
                ax, clock, both["start"].min().timestamp(), both["end"].max().timestamp()
            )
    metadata = {FORMATS[ending]: WRITER}
    figure.savefig(content := BytesIO(), format=ending[1:], dpi=130, metadata=metadata)
    return content.getvalue()


def _panels(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Limits share a panel if they count the same thing in windows of one length."""
    kind = [rows["end"] - rows["start"], *([rows["count"]] if "count" in rows else [])]
    return [own for _, own in rows.groupby(kind, sort=False)]


def _draw(ax: "Axes", rows: pd.DataFrame, clock: Clock, result: Result | None) -> "Axes":
    series = [("demand", "Demand", style.Look(style.FILED, "", "-", ""))]
    if result is not None:
        method = kind_of(result)
        series.append(("load", f"Load under {drawing.name(method)}", style.looks([method])[0]))
    start_s, end_s = to_seconds(rows["start"]), to_seconds(rows["end"])
    title, count = drawing.name(rows["traffic_volume"].iloc[0]), "entries"
    if "limit" in rows:
        count, items = rows["count"].iloc[0], _lines(ax, rows, series)
        title += f": {count} against the limit, each window at its middle"
    else:
        items = _bars(ax, rows, series)
    drawing.time_axis(ax, clock, start_s.min(), end_s.max())
    ax.set_ylabel(f"{count.capitalize()} in {duration(int(end_s[0] - start_s[0]))}")
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    drawing.title(ax, title)
    drawing.legend(ax, [(handle, label) for label, handle in items.items()], below=True)
    return ax


def _lines(ax: "Axes", rows: pd.DataFrame, series: _Series) -> dict[str, Any]:
    """Windows may overlap, so each is drawn only as wide as the step to the next."""
    items: dict[str, Any] = {}
    for _, own in rows.groupby("limit"):
        start_s, end_s = to_seconds(own["start"]), to_seconds(own["end"])
        step_s = (start_s[1] if len(own) > 1 else end_s[0]) - start_s[0]
        edges_s = (start_s[0] + end_s[0] - step_s) / 2 + step_s * np.arange(len(own) + 1)
        for column, label, look in series:
            filled = column == "demand"
            paint: dict[str, Any] = {
                "color": look.colour,
                "fill": filled,
                "lw": 0 if filled else 1.1,
            }
            base = 0 if filled else None
            items[label] = ax.stairs(own[column].astype(int), edges_s, baseline=base, **paint)
        capacity = own["capacity"].to_numpy()
        items["Capacity"] = ax.stairs(capacity, edges_s, baseline=None, color=style.INK, lw=1.8)
        if (over := own["excess"].to_numpy() > 0).any():
            middle_s, top = (start_s + end_s)[over] / 2, (capacity + own["excess"])[over]
            label = "Over, as filed" if len(series) == 1 else "Still over"
            (items[label],) = ax.plot(middle_s, top, "v", color=style.OVERLOAD, ms=4)
    ax.set_ylim(bottom=0)
    return items


def _bars(ax: "Axes", rows: pd.DataFrame, series: _Series) -> dict[str, Any]:
    start_s, end_s = to_seconds(rows["start"]), to_seconds(rows["end"])
    step_s, edges_s = int(end_s[0] - start_s[0]), np.append(start_s, end_s[-1])
    width_s, items = 0.86 * step_s / len(series), dict[str, Any]()
    for number, (column, label, look) in enumerate(series):
        left_s, heights = start_s + 0.07 * step_s + number * width_s, rows[column].astype(int)
        items[label] = ax.bar(left_s, heights, width_s, align="edge", **look.for_bars())
    capacity, whole = (
        rows["capacity"].to_numpy(float, na_value=np.nan),
        rows["regulated_s"] == step_s,
    )
    for shown, line, label in ((whole, "-", "Capacity"), (~whole, ":", "Capacity of a part")):
        if not np.isnan(level := np.where(shown, capacity, np.nan)).all():
            paint: dict[str, Any] = {"color": style.INK, "lw": 1.8, "ls": line}
            items[label] = ax.stairs(level, edges_s, baseline=None, **paint)
    return items
