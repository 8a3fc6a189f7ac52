"""The figure of one flight."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from atfm.domain.day import Day
from atfm.domain.results.result import Result
from atfm.domain.times import to_seconds
from atfm.report.analysis.counts.entry_counts import regulations_of
from atfm.report.analysis.views import view_of
from atfm.report.explaining.explanation import explain_in
from atfm.report.figures import drawing, style
from atfm.report.formatting import Clock, duration

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARGIN_S = 600
_CROWDED = {"ec": style.MUTED, "hatch": "...."}


def plot_slot_entry_list(
    day: Day, result: Result, flight_id: str, *, ax: "Axes | None" = None
) -> "Axes":
    """A flight's entries and slots, and what blocks its smaller delays (the paper's Fig. 8)."""
    view = view_of(day, result)
    why = explain_in(view, flight_id)
    entries, regulations = why.entries, regulations_of(view.traffic, view.network.regulations)
    ax = style.axes(ax, (8.0, 2.0 + 0.55 * len(entries)))
    waits = f"waits {duration(why.primary_delay_s)}" if why.primary_delay_s else "does not wait"
    waits += f" on route {drawing.name(why.route_id)}" if why.route_id else ""
    waits = "is cancelled" if why.cancelled else waits
    drawing.title(ax, f"{drawing.name(flight_id)} {waits} under {drawing.name(view.label)}")
    if not len(entries):
        return drawing.nothing(ax, "It does not fly" if why.cancelled else "It meets no regulation")

    eto_s, entry_s = to_seconds(entries["eto"]), to_seconds(entries["entry_time"])
    from_s, to_s = eto_s.min() - _MARGIN_S, entry_s.max() + _MARGIN_S
    colour = style.looks([view.kind])[0].colour
    full: dict[str, Any] = {"fc": "none", "ec": style.OVERLOAD, "hatch": "////", "lw": 0.6}
    shown: dict[str, Any] = {}
    for lane, name in enumerate(entries["regulation_id"]):
        regulation, band = regulations[name], (lane - 0.36, 0.72)
        periods = list(zip(regulation.start_s, regulation.end_s - regulation.start_s, strict=True))
        shown["Period"] = ax.broken_barh(periods, band, color=drawing.PERIOD)
        slot_s = regulation.slot_s[(regulation.slot_s >= from_s) & (regulation.slot_s <= to_s)]
        (shown["Slots"],) = ax.plot(slot_s, [lane + 0.22] * len(slot_s), "|", c=style.MUTED, ms=7)
        blocks = why.blocks[why.blocks["regulation_id"] == name]
        for crowded, some in blocks.groupby(blocks["cause"] == "crowding"):
            start_s, end_s = to_seconds(some["start"]), to_seconds(some["end"])
            spans = list(zip(start_s, end_s - start_s, strict=True))
            label, paint = ("Crowded", full | _CROWDED) if crowded else ("Full", full)
            shown[label] = ax.broken_barh(spans, (lane - 0.36, 0.2), **paint)
        ax.plot([eto_s[lane], entry_s[lane]], [lane, lane], c=style.INK, lw=1.2)
        (shown["Filed ETO"],) = ax.plot(eto_s[lane], lane, "o", c=style.INK, mfc="white", ms=7)
        (shown["Entry"],) = ax.plot(entry_s[lane], lane, ">", c=style.INK, ms=7)
        if pd.notna(slot := entries["slot_time"].iloc[lane]):
            (shown["Its slot"],) = ax.plot(slot.timestamp(), lane + 0.22, "D", c=colour, ms=7)
            from_s, to_s = min(from_s, slot.timestamp()), max(to_s, slot.timestamp())
    labels = [
        drawing.name(name) + " (MPR)" * (name == why.mpr) + f"\n{status}" * (status != "slot")
        for name, status in zip(entries["regulation_id"], entries["status"], strict=True)
    ]
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.grid(False)
    drawing.time_axis(ax, Clock.of(day), int(from_s), int(to_s))
    drawing.legend(ax, [(handle, label) for label, handle in shown.items()], below=True)
    return ax
