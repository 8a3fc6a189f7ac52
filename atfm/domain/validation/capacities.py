"""What the table of capacities asks of the rest of its day."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from atfm.domain.times import to_seconds
from atfm.domain.validation import limits
from atfm.domain.validation.faults import Fault, show
from atfm.domain.validation.schemas import FEATURE_COLUMNS
from atfm.domain.validation.table_rules import DEFAULT_END_S, holds_no_window


def capacity_faults(tables: Mapping[str, pd.DataFrame], causes: Sequence[Fault]) -> list[Fault]:
    """The faults of a clean table `capacities` among these flights and entries.

    Bad exits are missing by now, and are among the `causes`.
    """
    return [*_window_faults(tables), *_exit_faults(tables, causes)]


def _window_faults(tables: Mapping[str, pd.DataFrame]) -> Iterator[Fault]:
    rows, eobt = tables["capacities"], tables["flights"]["eobt"]
    if not len(eobt):
        return
    last = eobt.max() + pd.Timedelta(seconds=DEFAULT_END_S)
    rows = rows.assign(end=rows["end"].fillna(last))
    if (empty := holds_no_window(rows)).any():
        problem = (
            "leaves no room for a window: without an end, a period lasts until "
            f"{DEFAULT_END_S // 3600} h after the last EOBT, which is {last:%Y-%m-%dT%H:%M:%SZ}"
        )
        yield Fault("capacities", "start", problem, np.flatnonzero(empty))

    visits = [
        tables[name].groupby("traffic_volume")["eto"].min()
        for name in FEATURE_COLUMNS["exit"]
        if name in tables
    ]
    first = pd.concat(visits).groupby(level=0).min().reindex(rows["traffic_volume"])
    entered = first.notna().to_numpy()
    first_s = (
        np.where(entered, to_seconds(first), 0)
        - limits.WINDOWS_AHEAD_S
        - rows["duration_s"].to_numpy()
    )
    length_s = to_seconds(rows["end"]) - np.maximum(first_s, to_seconds(rows["start"]))
    windows = np.where(entered, length_s, 0).clip(0) // rows["step_s"].to_numpy()
    if windows.sum() > limits.MAX_WINDOWS:
        problem = (
            f"has {windows.max():,} of the table's {windows.sum():,} windows, and the limit is "
            f"{limits.MAX_WINDOWS:,}; give a longer step or an earlier end"
        )
        yield Fault("capacities", "traffic_volume", problem, windows.argmax(keepdims=True))


def _exit_faults(tables: Mapping[str, pd.DataFrame], causes: Sequence[Fault]) -> Iterator[Fault]:
    rows = tables["capacities"]
    limited = rows.loc[rows["count"] == "occupancy", "traffic_volume"].unique()
    for name in FEATURE_COLUMNS["exit"]:
        if (table := tables.get(name)) is None:
            continue
        lacking = np.flatnonzero(table["traffic_volume"].isin(limited))
        if len(lacking) and "exit" not in table:
            volume = show(table["traffic_volume"].iloc[lacking[0]])
            problem = f"column exit is missing, and the occupancy limit on {volume} needs it"
            yield Fault(name, "exit", problem)
            return
        if not len(lacking) or not len(lacking := lacking[table["exit"].isna().iloc[lacking]]):
            continue
        for cause in causes:
            if (cause.table, cause.column) != (name, "exit"):
                continue
            if not len(cause.rows):
                yield cause
                return
            if len(own := np.intersect1d(cause.rows, lacking)):
                yield replace(cause, rows=own)
                lacking = np.setdiff1d(lacking, own)
        if len(lacking):
            problem = "needs a value, since the volume has an occupancy limit"
            yield Fault(name, "exit", problem, lacking)
