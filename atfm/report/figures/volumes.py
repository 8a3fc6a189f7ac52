"""The figure of a volume's counts."""

from io import BytesIO
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from atfm.domain.day import Day
from atfm.domain.results.result import Result
from atfm.domain.times import to_seconds
from atfm.errors import InputError
from atfm.report.analysis.volume_counts import counts
from atfm.report.figures import drawing, style
from atfm.report.formatting import Clock, duration
from atfm.solving.labels import kind_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: By a file's ending, the key of its metadata that names the program which wrote it.
FORMATS = {".png": "Software", ".svg": "Creator", ".pdf": "Creator"}
WRITER = "atfm counts"


def plot_counts(
    day: Day,
    result: Result | None = None,
    *,
    volume: str,
    ax: "Axes | None" = None,
    **keywords: Any,
) -> "Axes":
    """One volume's demand, load and capacity. The keywords are those of `atfm.counts`."""
    table = counts(day, result, volumes=volume, **keywords)
    if table["traffic_volume"].nunique() != 1:
        raise InputError(f"a figure shows one volume, and several fit {volume!r}")
    return _draw(style.axes(ax, (8.0, 4.0)), table, Clock.of(day, keywords.get("timezone")), result)


def counts_picture(clock: Clock, result: Result | None, table: pd.DataFrame, ending: str) -> bytes:
    """A file's content, with a panel for each volume of a table from `counts`."""
    from matplotlib.figure import Figure

    volumes = [rows for _, rows in table.groupby("traffic_volume", sort=False)]
    across = 1 + (len(volumes) > 3)
    down = max(1, -(-len(volumes) // across))
    figure = Figure((8.0 * across, 3.4 * down), layout="constrained")
    for number, rows in enumerate(volumes, 1):
        _draw(style.restyle(figure.add_subplot(down, across, number)), rows, clock, result)
    metadata = {FORMATS[ending]: WRITER}
    figure.savefig(content := BytesIO(), format=ending[1:], dpi=130, metadata=metadata)
    return content.getvalue()


def _draw(ax: "Axes", rows: pd.DataFrame, clock: Clock, result: Result | None) -> "Axes":
    start_s, end_s = to_seconds(rows["start"]), to_seconds(rows["end"])
    step_s, edges_s = int(end_s[0] - start_s[0]), np.append(start_s, end_s[-1])
    series: list[tuple[str, str, dict[str, Any]]] = [("demand", "Demand", {"color": style.FILED})]
    if result is not None:
        method = kind_of(result)
        look = style.looks([method])[0].for_bars()
        series.append(("load", f"Load under {drawing.name(method)}", look))
    width_s, items = 0.86 * step_s / len(series), list[tuple[Any, str]]()
    for number, (column, label, paint) in enumerate(series):
        left_s = start_s + 0.07 * step_s + number * width_s
        items.append(
            (ax.bar(left_s, rows[column].astype(int), width_s, align="edge", **paint), label)
        )
    capacity, whole = (
        rows["capacity"].to_numpy(float, na_value=np.nan),
        rows["regulated_s"] == step_s,
    )
    for shown, line, label in ((whole, "-", "Capacity"), (~whole, ":", "Capacity of a part")):
        if not np.isnan(level := np.where(shown, capacity, np.nan)).all():
            steps = ax.stairs(level, edges_s, baseline=None, color=style.INK, lw=1.8, ls=line)
            items.append((steps, label))
    drawing.time_axis(ax, clock, edges_s[0], edges_s[-1])
    ax.set_ylabel(f"Entries in {duration(step_s)}")
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    drawing.title(ax, drawing.name(rows["traffic_volume"].iloc[0]))
    drawing.legend(ax, items, below=True)
    return ax
