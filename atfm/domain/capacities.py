"""The table of capacities as arrays: its windows, and the flights' visits to them.

An entry count and an occupancy are the same thing here. A *visit* is an entry into a volume, as one
limit on that volume sees it, and at any delay it counts in a run of consecutive windows.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints, offsets, ranges
from atfm.domain.day import Day
from atfm.domain.routes import CANCELLED, FILED, Routes
from atfm.domain.times import to_seconds, to_times
from atfm.domain.validation.limits import WINDOWS_AHEAD_S
from atfm.domain.validation.table_rules import DEFAULT_END_S


@dataclass(frozen=True, eq=False)
class Capacities:
    """A limit is a row of the day's table. Windows are numbered limit by limit, in order of time.

    Windows that end well before a limit's first visit are left out.
    """

    table: pd.DataFrame
    # By limit.
    step_s: Ints
    #: When its first window starts.
    start_s: Ints
    #: Limit `i` has the windows from `first_window[i]` up to `first_window[i + 1]`.
    first_window: Ints
    # By visit.
    limit: Ints
    #: Without delay, it counts in the windows that start from `from_s` to `to_s`, both included.
    #: They are measured from the start of its limit's first window.
    from_s: Ints
    to_s: Ints
    #: The visits of each flight's filed route, and then those of each other route, by limit.
    first_visit: Ints
    route_flight: Ints

    @cached_property
    def capacity(self) -> Ints:
        """That of each window. There are millions, so this and their loads have half the bytes."""
        return np.repeat(self.table["capacity"].to_numpy(np.int32), np.diff(self.first_window))

    def limit_of(self, window: Ints) -> Ints:
        """The limit that each window belongs to."""
        return np.searchsorted(self.first_window, window, "right") - 1

    def visits_of(self, flights: Ints, route: Ints) -> tuple[Ints, Ints]:
        """Those of some flights, each on a route: (position in `flights`, visit)."""
        filed = len(self.first_visit) - 1 - len(self.route_flight)
        group = np.where(route >= 0, filed + route, flights)
        start = self.first_visit[group]
        return ranges(start, np.where(route == CANCELLED, start, self.first_visit[group + 1]))

    def first_of(self, visit: Ints, late_s: Ints) -> Ints:
        """The first window that each visit has not left behind if it is so late."""
        return self._from(self.limit[visit], self.from_s[visit] + late_s)

    def stop_of(self, visit: Ints, late_s: Ints) -> Ints:
        """The first window that each visit has not reached if it is so late."""
        return self._from(self.limit[visit], self.to_s[visit] + late_s + 1)

    def _from(self, limit: Ints, time_s: Ints) -> Ints:
        # Floats divide several times as fast, and are exact at these sizes.
        steps = np.ceil(time_s / self.step_s[limit]).astype(np.int64).clip(0)
        steps += self.first_window[limit]
        return np.asarray(np.minimum(steps, self.first_window[1:][limit], out=steps))

    def leaves_s(self, visit: Ints, window: Ints) -> Ints:
        """The least lateness at which each visit is past one of its limit's windows."""
        limit = self.limit[visit]
        return (window - self.first_window[limit]) * self.step_s[limit] - self.from_s[visit] + 1

    def loads(self, late_s: Ints, route: Ints | None = None, among: Bools | None = None) -> Ints:
        """Each window's load if all flights, or those `among` them, leave so long after EOBT."""
        flights = np.arange(len(late_s)) if among is None else np.flatnonzero(among)
        routes = np.full(len(flights), FILED) if route is None else route[flights]
        place, visit = self.visits_of(flights, routes)
        late_s = late_s[flights][place]
        change: Any = np.zeros(len(self.capacity) + 1, dtype=np.int32)
        np.add.at(change, self.first_of(visit, late_s), np.int32(1))
        np.subtract.at(change, self.stop_of(visit, late_s), np.int32(1))
        return np.asarray(np.cumsum(change, out=change)[:-1])

    def describe(self, window: Ints) -> pd.DataFrame:
        """A row for each window: traffic_volume, count, window_start, duration_s, capacity."""
        limit = self.limit_of(window)
        start_s = self.start_s[limit] + (window - self.first_window[limit]) * self.step_s[limit]
        rows = self.table.take(limit).reset_index(drop=True).assign(window_start=to_times(start_s))
        return rows[["traffic_volume", "count", "window_start", "duration_s", "capacity"]]

    def among(self, flights: Bools) -> Self:
        """With the same windows, but only the visits of some flights."""
        counts = np.diff(self.first_visit)
        kept = np.append(flights, flights[self.route_flight])
        visit = np.flatnonzero(np.repeat(kept, counts))
        return replace(
            self,
            limit=self.limit[visit],
            from_s=self.from_s[visit],
            to_s=self.to_s[visit],
            first_visit=offsets(counts * kept),
        )


def build_capacities(day: Day, routes: Routes) -> Capacities | None:
    """None if the day has no such table."""
    if (table := day.capacities) is None:
        return None
    flight_id = pd.Index(day.flights["flight_id"])
    visits = [_visits(table, day.entries, _numbers(day.entries["flight_id"], flight_id))]
    if len(routes.flight) and day.route_entries is not None:
        group = len(flight_id) + routes.of_entries(day.route_entries, flight_id)
        visits.append(_visits(table, day.route_entries, group))
    group, limit, from_s, to_s = (np.concatenate(part) for part in zip(*visits, strict=True))

    step_s, duration_s = (table[name].to_numpy(np.int64) for name in ("step_s", "duration_s"))
    usual_end_s = to_seconds(day.flights["eobt"]).max(initial=0) + DEFAULT_END_S
    end_s = np.where(table["end"].isna(), usual_end_s, to_seconds(table["end"]))
    earliest_s = end_s.copy()
    np.minimum.at(earliest_s, limit, from_s - WINDOWS_AHEAD_S)
    # A missing start is the least number there is.
    start_s = -(-np.maximum(earliest_s, to_seconds(table["start"])) // step_s) * step_s
    order = np.argsort(group * len(table) + limit, kind="stable")
    limit = limit[order]
    return Capacities(
        table=table,
        step_s=step_s,
        start_s=start_s,
        first_window=offsets(np.maximum(0, (end_s - duration_s - start_s) // step_s + 1)),
        limit=limit,
        from_s=from_s[order] - start_s[limit],
        to_s=to_s[order] - start_s[limit],
        first_visit=offsets(np.bincount(group, minlength=len(flight_id) + len(routes.flight))),
        route_flight=routes.flight,
    )


def _visits(table: pd.DataFrame, entries: pd.DataFrame, group: Ints) -> tuple[Ints, ...]:
    """For each entry and limit on its volume: the entry's group, the limit, `from_s` and `to_s`."""
    row, limit = on_volumes(entries, pd.Index(table["traffic_volume"]))
    last_s = eto_s = to_seconds(entries["eto"])[row]
    if (stays := (table["count"] == "occupancy").to_numpy()[limit]).any():
        last_s = np.where(stays, to_seconds(entries["exit"])[row] - 1, eto_s)
    return group[row], limit, eto_s - table["duration_s"].to_numpy(np.int64)[limit] + 1, last_s


def on_volumes(entries: pd.DataFrame, traffic_volume: pd.Index) -> tuple[Ints, Ints]:
    """Pair each entry with all that is on its volume: (row, position in `traffic_volume`)."""
    volume, volumes = pd.factorize(traffic_volume)
    first = offsets(np.bincount(volume + 1, minlength=len(volumes) + 1))
    entered = _numbers(entries["traffic_volume"], volumes) + 1
    row, place = ranges(first[entered], first[entered + 1])
    return row, np.argsort(volume, kind="stable")[place]


def _numbers(names: pd.Series, among: pd.Index) -> Ints:
    """Each name's position, or -1. Names repeat, so each is looked up once."""
    code, distinct = pd.factorize(names)
    return among.get_indexer(distinct)[code]
