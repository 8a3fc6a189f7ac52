"""Where rerouting sends traffic. Outside the periods of a regulation nothing limits it."""

import numpy as np
import pandas as pd

from atfm.arrays import Ints
from atfm.report.analysis.counts.entry_counts import regulations_of
from atfm.report.analysis.traffic import filed_traffic, times_by_volume
from atfm.report.analysis.views import View
from atfm.report.formatting import Table

HEADERS = {
    "traffic_volume": "Volume",
    "unregulated": "Sent in while unregulated",
    "sent": "Sent in, in all",
    "taken_out": "Taken out",
    "filed": "Entries as filed",
    "peak_filed": "Busiest hour as filed",
    "peak_flown": "Busiest hour now",
}
_TOTALS = {
    "sent": "Entries sent into other volumes",
    "unregulated": "  while those are unregulated",
    "volumes": "Volumes that get such entries",
    "volumes_not_filed": "  in which the day files no entry",
    "volumes_busier": "  with a busier peak hour than filed",
    "largest_peak_rise": "Largest rise of a peak hour (entries)",
}


def rerouted_traffic(view: View) -> pd.DataFrame:
    """A row for each volume that rerouting gives entries or takes them from, the most sent first.

    sent: entries of rerouted flights beyond those that their filed routes have in the volume
    unregulated: those of them at a time when no regulation is in force there
    taken_out: filed entries of rerouted flights that their new routes do not have
    filed: all of the volume's entries as filed
    peak_filed, peak_flown: the most entries in any 60 minutes. Delays move the second too
    """
    filed, flown = filed_traffic(view.day), view.traffic
    before, after = (own[view.route[own["flight"]] >= 0] for own in (filed, flown))
    sent, taken_out = _beyond(after, before), _beyond(before, after)
    free = np.ones(len(sent), dtype=np.bool_)
    for regulation in regulations_of(sent, view.network.regulations).values():
        there = (sent["traffic_volume"] == regulation.volume).to_numpy()
        free[there] &= ~regulation.holds(regulation.time_s)
    names = pd.Index(sorted({*sent["traffic_volume"], *taken_out["traffic_volume"]}), dtype="str")
    parts = {"unregulated": sent[free], "sent": sent, "taken_out": taken_out, "filed": filed}
    table = pd.DataFrame(
        {
            column: own["traffic_volume"].value_counts().reindex(names, fill_value=0)
            for column, own in parts.items()
        }
    )
    for column, traffic in (("peak_filed", filed), ("peak_flown", flown)):
        times_s = times_by_volume(traffic)
        peaks = [_peak(times_s[name]) if name in times_s else 0 for name in names]
        table[column] = np.array(peaks, dtype=np.int64)
    table = table.sort_values(["unregulated", "sent"], ascending=False, kind="stable")
    return table.reset_index(names="traffic_volume")


def rerouted_totals(volumes: pd.DataFrame) -> dict[str, int]:
    """The day's figures from `rerouted_traffic`. Its volumes are those with unregulated entries."""
    getting = volumes[volumes["unregulated"] > 0]
    rise = (getting["peak_flown"] - getting["peak_filed"]).to_numpy()
    return {
        "sent": int(volumes["sent"].sum()),
        "unregulated": int(volumes["unregulated"].sum()),
        "volumes": len(getting),
        "volumes_not_filed": int((getting["filed"] == 0).sum()),
        "volumes_busier": int((rise > 0).sum()),
        "largest_peak_rise": int(rise.max(initial=0)),
    }


def rerouting_tables(views: list[View]) -> tuple[Table, Table]:
    """The totals and the volumes of the results that reroute a flight, for a reader."""
    tables = {view.label: rerouted_traffic(view) for view in views if (view.route >= 0).any()}
    totals = [rerouted_totals(table) for table in tables.values()]
    sums = [[label, *(f"{own[key]:,}" for own in totals)] for key, label in _TOTALS.items()]
    volumes = [
        [label, name, *(f"{count:,}" for count in counts)]
        for label, table in tables.items()
        for name, *counts in table.itertuples(index=False)
    ]
    header = ["Result", *HEADERS.values()]
    return Table(["", *tables], sums if tables else []), Table(header, volumes, 2)


def _beyond(traffic: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """A flight's entries into a volume after as many as it has there in the other traffic."""
    key = ["flight", "traffic_volume"]
    own, rest = (
        side.assign(repeat=side.sort_values("time_s").groupby(key).cumcount())
        for side in (traffic, other)
    )
    paired = own.merge(rest[[*key, "repeat"]], how="left", indicator=True)
    return paired[paired["_merge"] == "left_only"]


def _peak(time_s: Ints) -> int:
    time_s = np.sort(time_s)
    return int((np.searchsorted(time_s, time_s + 3600) - np.arange(len(time_s))).max())
