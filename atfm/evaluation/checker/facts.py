"""What the rules say of a day, worked out from its tables.

This repeats on purpose what `atfm.domain` computes for the methods, in another way: a mistake
there must not be able to hide itself here. Only the table of the regulations in force is shared.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints
from atfm.domain.changes.applying import under
from atfm.domain.day import Day
from atfm.domain.settings import Settings
from atfm.domain.times import to_seconds

_SPAN = 1 << 36


def place(regulation: Ints, time_s: Ints) -> Ints:
    """One sortable number for a regulation and a time. Absurd times stay in their regulation."""
    return regulation * _SPAN + np.clip(time_s + _SPAN // 2, 0, _SPAN - 1)


def unplace(places: Ints) -> tuple[Ints, Ints]:
    """The opposite of `place`."""
    return places // _SPAN, places % _SPAN - _SPAN // 2


def count_between(places: Ints, start: Ints, length_s: int) -> Ints:
    """How many of the places lie in each stretch."""
    places = np.sort(places)
    return np.searchsorted(places, start + length_s) - np.searchsorted(places, start)


@dataclass(frozen=True, eq=False)
class Facts:
    """Flights are row numbers of the day's table, and regulations positions in `regulation_id`."""

    day: Day
    settings: Settings
    flight_id: pd.Index
    regulation_id: pd.Index
    #: regulation, start, end, width; a row a period.
    periods: pd.DataFrame
    #: place, time, band_end; a row a slot, in order.
    slots: pd.DataFrame
    #: flight, entry, eto and the columns of `periods`; a row for an entry and a period it may meet.
    meetings: pd.DataFrame
    #: The flights of all rotations in flying order, and the margin from each to the next, or -1.
    legs: Ints
    margin_s: Ints
    #: How often an aircraft's next flight is not linked.
    breaks: int
    #: `meetings` if all flights flew as filed.
    filed: pd.DataFrame
    #: What the result chose for each flight: its added flying time, and whether it flies at all.
    extra_s: Ints
    flies: Bools
    #: The entries of the routes that are flown.
    entries: pd.DataFrame

    def needs(self, delay_s: Ints, as_filed: bool = False) -> pd.DataFrame:
        """The meetings in which an entry needs a slot under some delays, with time and place."""
        meetings = self.filed if as_filed else self.meetings
        time_s = meetings["eto"].to_numpy() + delay_s[meetings["flight"].to_numpy()]
        inside = (meetings["start"].to_numpy() <= time_s) & (time_s < meetings["end"].to_numpy())
        places = place(meetings["regulation"].to_numpy(), time_s)
        return meetings.assign(time=time_s, place=places).iloc[np.flatnonzero(inside)]

    def stretches(self, length_s: int) -> pd.DataFrame:
        """Each stretch that starts on the clock's intervals and overlaps a period, in order."""
        step_s = self.settings.interval_s
        found = {
            (regulation, time_s)
            for regulation, start, end in self.periods[["regulation", "start", "end"]]
            .to_numpy()
            .tolist()
            for time_s in range(start - start % step_s - length_s + step_s, end, step_s)
        }
        regulation, time_s = np.array(sorted(found), dtype=np.int64).reshape(-1, 2).T
        start = place(regulation, time_s)
        capacity = count_between(self.slots["place"].to_numpy(), start, length_s)
        return pd.DataFrame(
            {"regulation": regulation, "time": time_s, "place": start, "capacity": capacity}
        )

    def published_s(self, notice_s: int, made: pd.DataFrame | None) -> Ints:
        """When each regulation is made known: the day's, or those that CASA has `made`."""
        start_s = self.periods.groupby("regulation")["start"].min().to_numpy()
        time_s, rows = start_s - notice_s, self.day.regulations if made is None else made
        if "published_at" in rows:
            given = rows.dropna(subset="published_at").sort_values("published_at", ascending=False)
            number = self.regulation_id.get_indexer(pd.Index(given["regulation_id"]))
            time_s[number[number >= 0]] = to_seconds(given["published_at"])[number >= 0]
        return np.asarray(time_s)

    def passed_on(self, delay_s: Ints) -> Ints:
        """The reactionary delay that each flight gets from the delay of the leg before it."""
        result = np.zeros(len(delay_s), dtype=np.int64)
        before = self.legs[:-1]
        felt = np.maximum(0, (delay_s + self.extra_s)[before] - self.margin_s) * self.flies[before]
        result[self.legs[1:]] = np.where(self.margin_s >= 0, felt, 0)
        return result

    def knock_on(self, delay_s: Ints) -> Ints:
        """The knock-on of each flight's delay, had no other flight any."""
        result = np.zeros(len(delay_s), dtype=np.int64)
        margin_s = [*self.margin_s.tolist(), -1]
        for position in np.flatnonzero(delay_s[self.legs] > 0).tolist():
            flight = self.legs[position]
            left, total = int(delay_s[flight]), 0
            while 0 <= margin_s[position] < left:
                left -= margin_s[position]
                total += left
                position += 1
            result[flight] = total
        return result


def work_out(
    day: Day, settings: Settings, allocation: pd.DataFrame, made: pd.DataFrame | None = None
) -> Facts:
    """The facts of a day under some settings, as an allocation in its order has it flown.

    `made` has the regulations that CASA made to balance the network.
    """
    regulations, flights = under(day, settings, made), day.flights
    regulation_id = pd.Index(sorted(set(regulations["regulation_id"])), dtype="str")
    periods = pd.DataFrame(
        {
            "volume": regulations["traffic_volume"].array,
            "regulation": regulation_id.get_indexer(pd.Index(regulations["regulation_id"])),
            "start": to_seconds(regulations["start"]),
            "end": to_seconds(regulations["end"]),
            "rate": regulations["rate"].to_numpy(),
            "width": regulations["window_width_s"].to_numpy(),
        }
    ).sort_values(["regulation", "start"], ignore_index=True)

    count = (periods["rate"] * (periods["end"] - periods["start"]) // 3600).to_numpy()
    each = periods.drop(columns="volume").iloc[np.repeat(np.arange(len(count)), count)]
    k = np.arange(count.sum()) - np.repeat(np.cumsum(count) - count, count)
    start, rate = each["start"].to_numpy(), each["rate"].to_numpy()
    time_s = start + k * 3600 // rate
    is_last = k + 1 == np.repeat(count, count)
    slots = pd.DataFrame(
        {
            "place": place(each["regulation"].to_numpy(), time_s),
            "time": time_s,
            "band_end": np.where(is_last, each["end"], start + (k + 1) * 3600 // rate),
        }
    )

    flight_id = pd.Index(flights["flight_id"])

    def meet(entries: pd.DataFrame) -> pd.DataFrame:
        volume, eto = entries["traffic_volume"].array, to_seconds(entries["eto"])
        own = pd.DataFrame({"volume": volume, "entry": np.arange(len(entries)), "eto": eto})
        met = own.merge(periods, on="volume").drop(columns=["volume", "rate"])
        met = met[met["eto"] - settings.tolerance_s[0] < met["end"]]
        entering = entries["flight_id"].take(met["entry"].to_numpy())
        return met.assign(flight=flight_id.get_indexer(pd.Index(entering)))

    entries, extra_s, flies = as_flown(day, allocation)
    filed = meet(day.entries)
    meetings = filed if entries is day.entries else meet(entries)

    flown = flights.dropna(subset="registration").sort_values(["registration", "eobt", "flight_id"])
    before, after = flown.iloc[:-1].reset_index(), flown.iloc[1:].reset_index()
    ground_s = to_seconds(after["eobt"]) - to_seconds(before["arrival"])
    linked = (before["registration"] == after["registration"]) & (before["ades"] == after["adep"])
    margin_s = np.where(linked & (ground_s >= 0), (ground_s - settings.turnaround_s).clip(0), -1)
    legs = flown.index.to_numpy(np.int64)
    breaks = len(flown) - flown["registration"].nunique() - int((margin_s >= 0).sum())
    return Facts(
        day,
        settings,
        flight_id,
        regulation_id,
        periods,
        slots,
        meetings,
        legs,
        margin_s,
        breaks,
        filed,
        extra_s,
        flies,
        entries,
    )


def as_flown(day: Day, allocation: pd.DataFrame) -> tuple[pd.DataFrame, Ints, Bools]:
    """The entries of the routes that are flown, each flight's extra time, and who flies."""
    chosen = allocation.reindex(columns=["flight_id", "route_id"]).astype("str")
    flies, extra_s = np.ones(len(chosen), dtype=np.bool_), np.zeros(len(chosen), dtype=np.int64)
    if "cancelled" in allocation:
        flies = ~allocation["cancelled"].to_numpy(np.bool_)
    filed = flies & chosen["route_id"].isna().to_numpy()
    if filed.all():
        return day.entries, extra_s, flies
    entries = day.entries[day.entries["flight_id"].isin(chosen["flight_id"][filed])]
    if day.routes is not None and day.route_entries is not None:
        extra_s = chosen.merge(day.routes, how="left")["extra_s"].fillna(0).to_numpy(np.int64)
        entries = pd.concat([entries, day.route_entries.merge(chosen[flies])], ignore_index=True)
    return entries, extra_s * flies, flies
