"""The counts of Tables 2 and 3, from the tables of a day and with no code of the generator."""

from collections import Counter
from typing import NamedTuple

import pandas as pd


class Counts(NamedTuple):
    flights: int
    regulations: int
    slots: int
    entries: int
    affected: int
    #: The affected flights by their number of regulations.
    by_regulations: Counter

    def percent(self, regulations):
        return 100 * self.by_regulations[regulations] / self.affected


def recount(day, margin_min=0):
    """Count the entries that lie in a period, or within `margin_min` of one."""
    periods = day.regulations
    length_s = (periods["end"] - periods["start"]) // pd.Timedelta(seconds=1)
    margin = pd.Timedelta(minutes=margin_min)
    pairs = day.entries.merge(periods, on="traffic_volume")
    inside = pairs[
        (pairs["start"] - margin <= pairs["eto"]) & (pairs["eto"] < pairs["end"] + margin)
    ]
    inside = inside.drop_duplicates(["flight_id", "regulation_id", "eto"])
    per_flight = inside.groupby("flight_id")["regulation_id"].nunique()
    return Counts(
        len(day.flights),
        periods["regulation_id"].nunique(),
        int((periods["rate"] * length_s // 3600).sum()),
        len(inside),
        len(per_flight),
        Counter(per_flight),
    )
