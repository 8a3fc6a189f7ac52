"""The windows of the network's limits without room for one flight, while all others stay put."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints, ranges
from atfm.domain.capacities import Capacities
from atfm.report.analysis.capacity_prices import for_reader, window_prices
from atfm.report.analysis.views import View

#: Later than any limit lasts.
_NEVER_S = 1 << 40


class Full(NamedTuple):
    """At the delays from `from_s` to `to_s`, the flight needs more room than the window has."""

    from_s: int
    to_s: int
    window: int
    needed: int


@dataclass(frozen=True, eq=False)
class Windows:
    """The limits that a result keeps, as one flight meets them."""

    view: View
    flight: int
    limits: Capacities

    def full(self, route: int, below_s: int = _NEVER_S) -> list[Full]:
        """All that forbids a primary delay below `below_s` on a route."""
        limits, ready_s = self.limits, self._ready_s[self.flight]
        visit = limits.visits_of(np.array([self.flight]), np.array([route]))[1]
        first, stop = limits.first_of(visit, ready_s), limits.stop_of(visit, ready_s + below_s - 1)
        place, window = ranges(first, stop if below_s else first)
        _, same, count = np.unique(window, return_inverse=True, return_counts=True)
        tight = count[same] > self._room[window]
        visit, window = visit[place[tight]], window[tight]
        out_s = limits.leaves_s(visit, window) - ready_s
        in_s = out_s - 1 - (limits.to_s - limits.from_s)[visit]
        stays = zip(window.tolist(), in_s.clip(0), out_s.clip(max=below_s), strict=True)
        return [
            full
            for number, own in groupby(sorted(stays), lambda stay: stay[0])
            for full in self._too_many(number, [stay[1:] for stay in own])
        ]

    def _too_many(self, window: int, stays: list[tuple[int, int]]) -> Iterator[Full]:
        """A flight that enters a volume twice may be in one window twice."""
        for from_s, stop_s in pairwise(sorted({time for stay in stays for time in stay})):
            needed = sum(in_s <= from_s < out_s for in_s, out_s in stays)
            if needed > self._room[window]:
                yield Full(from_s, stop_s - 1, window, needed)

    def blocks(self, below_s: int) -> pd.DataFrame:
        """The rows of `Explanation.blocks` that windows give."""
        found = self.full(self.view.route[self.flight], below_s)
        table = pd.DataFrame(found, columns=list(Full._fields), dtype=np.int64)
        window = table.pop("window").to_numpy()
        named = self.limits.describe(window)
        table = table.assign(
            cause=pd.Series("limit", table.index, dtype="str"),
            start=named["window_start"],
            end=named["window_start"] + named["duration_s"].to_numpy().astype("timedelta64[s]"),
            capacity=named["capacity"],
            taken=self._taken[window],
            traffic_volume=named["traffic_volume"],
            count=named["count"],
            allowed=pd.array(self._allowed[window], dtype="Int64"),
            flights=pd.Series([self._flights_in(number) for number in window], dtype=object),
        )
        if (prices := window_prices(self.view)) is None:
            return table
        price_s = prices.reindex(window, fill_value=0).to_numpy(np.float64)
        return table.assign(**for_reader(self.view, price_s))

    def _flights_in(self, window: int) -> tuple[str, ...]:
        """The others in the order in which they enter, and twice if they count twice."""
        limits, (flight, visit) = self.limits, self._others_visits
        own = limits.limit[visit] == limits.limit_of(np.array([window]))
        flight, visit = flight[own], visit[own]
        late_s = self.view.total_s[flight]
        inside = (limits.first_of(visit, late_s) <= window) & (
            window < limits.stop_of(visit, late_s)
        )
        order = np.argsort((limits.from_s[visit] + late_s)[inside], kind="stable")
        return tuple(self.view.day.flights["flight_id"].take(flight[inside][order]))

    @cached_property
    def _others_visits(self) -> tuple[Ints, Ints]:
        """Only those to limits that this flight visits too: (flight, visit)."""
        flight, visit = self.limits.visits_of(np.arange(len(self._others)), self.view.route)
        limit = self.limits.limit[visit]
        shared = np.isin(limit, limit[flight == self.flight]) & self._others[flight]
        return flight[shared], visit[shared]

    @cached_property
    def _others(self) -> Bools:
        return np.asarray(np.arange(len(self._ready_s)) != self.flight)

    @cached_property
    def _ready_s(self) -> Ints:
        return self.view.total_s - self.view.primary_s

    @cached_property
    def _taken(self) -> Ints:
        return self.limits.loads(self.view.total_s, self.view.route, self._others)

    @cached_property
    def _allowed(self) -> Ints:
        """Under `protect` a window may keep the load that it has without any primary delay."""
        if self.view.settings.network != "protect":
            return self.limits.capacity
        return np.maximum(
            self.limits.capacity, self.limits.loads(self._ready_s * self.view.dynamic)
        )

    @cached_property
    def _room(self) -> Ints:
        view, room = self.view, self._allowed - self._taken
        if view.settings.whole_rotations and not view.dynamic:
            # Exempt legs may overfill a window as far as they did when filed.
            exempt = view.network.exempt
            most = np.maximum(self._allowed, self.limits.loads(0 * view.total_s, among=exempt))
            waiting = self.limits.loads(view.total_s, view.route, self._others & ~exempt)
            room = np.minimum(most - self._taken, self._allowed - waiting)
        return np.asarray(room.clip(0))
