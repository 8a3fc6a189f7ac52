"""Each volume's highest load as filed, and tables of capacities that are made from it."""

import numpy as np
import pandas as pd

from atfm.arrays import Floats, Ints
from atfm.domain.day import Day
from atfm.domain.times import to_seconds
from atfm.domain.validation.table_rules import CAPACITIES, DEFAULT_WINDOWS_S


def peak_loads(day: Day) -> pd.DataFrame:
    """By volume, in order of name: the most `entries` and `occupancy` in a default window.

    A volume that only other routes enter has 0. Occupancy is missing where an exit is.
    """
    every = pd.concat([day.entries, day.route_entries], ignore_index=True)
    volume, names = pd.factorize(every["traffic_volume"], sort=True)
    eto_s = to_seconds(every["eto"])
    leaves = every["exit"].notna().to_numpy() if "exit" in every else np.zeros(len(every), np.bool_)
    last_s = {"entries": eto_s, "occupancy": eto_s.copy()}
    if leaves.any():
        last_s["occupancy"][leaves] = to_seconds(every["exit"][leaves]) - 1
    filed = slice(len(day.entries))
    peaks = pd.DataFrame(index=pd.Index(names, name="traffic_volume"))
    for count, (duration_s, step_s) in DEFAULT_WINDOWS_S.items():
        first, stop = (eto_s - duration_s) // step_s + 1, last_s[count] // step_s + 1
        peaks[count] = _most_at_once(volume[filed], first[filed], stop[filed], len(names))
    lacking = np.bincount(volume[~leaves], minlength=len(names)) > 0
    return peaks.assign(occupancy=peaks["occupancy"].astype("Int64").mask(lacking))


def _most_at_once(volume: Ints, first: Ints, stop: Ints, volumes: int) -> Ints:
    """Each visit counts in the windows from `first` to before `stop`."""
    change, owner = np.repeat([-1, 1], len(volume)), np.tile(volume, 2)
    order = np.lexsort((change, np.concatenate([stop, first]), owner))
    most = np.zeros(volumes, dtype=np.int64)
    np.maximum.at(most, owner[order], np.cumsum(change[order]))
    return most


def share_of(peaks: pd.Series, share: float | Floats, least: int) -> pd.Series:
    """A limit for each volume that has a peak, rounded up."""
    limits = (peaks.astype("float64") * share).dropna().round(9)
    return pd.Series(np.ceil(limits), limits.index).clip(lower=least).astype("int64")


def all_day(entries: pd.Series, occupancy: pd.Series) -> pd.DataFrame:
    """The table `capacities` for limits by volume, with the default windows."""
    parts = [
        pd.DataFrame({"traffic_volume": own.index, "capacity": own.to_numpy()}).assign(
            count=count, duration_s=duration_s, step_s=step_s, start=None, end=None
        )
        for own, (count, (duration_s, step_s)) in zip(
            (entries, occupancy), DEFAULT_WINDOWS_S.items(), strict=True
        )
    ]
    table = pd.concat([part.astype(CAPACITIES.dtypes) for part in parts])
    return table.sort_values("traffic_volume", kind="stable", ignore_index=True)
