"""Doubts about limits that hold less than their author may think."""

import pandas as pd

from atfm.domain.day import Day
from atfm.domain.durations import spelt_duration
from atfm.domain.validation.faults import show


def gaps_between_windows(day: Day) -> str | None:
    """A short duration with the default step leaves entries uncounted."""
    if (rows := day.capacities) is None:
        return None
    rows = rows[(rows["count"] == "entries") & (rows["step_s"] > rows["duration_s"])]
    if not len(rows):
        return None
    volume, duration_s, step_s = rows[["traffic_volume", "duration_s", "step_s"]].iloc[0]
    return (
        f"{len(rows):,} of the capacities leave entries between their windows uncounted: first "
        f"{show(volume)}, with {spelt_duration(duration_s)} every {spelt_duration(step_s)}; "
        "give a step_s that is no longer than duration_s"
    )


def on_another_date(day: Day) -> str | None:
    """A wrong year or month puts a limit where no flight meets it."""
    if (rows := day.capacities) is None or not len(day.entries):
        return None
    first, last, apart = day.entries["eto"].min(), day.entries["eto"].max(), pd.Timedelta(days=1)
    rows = rows[(rows["end"] < first - apart) | (rows["start"] > last + apart)]
    if not len(rows):
        return None
    return (
        f"{len(rows):,} of the capacities hold only more than a day before or after all traffic: "
        f"first {show(rows['traffic_volume'].iloc[0])}; check the dates"
    )
