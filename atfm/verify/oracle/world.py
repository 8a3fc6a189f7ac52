"""A day's facts at one moment: slots, capacities, rotations and costs."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from copy import copy
from itertools import pairwise
from typing import NamedTuple

from atfm.domain.settings import Settings
from atfm.verify.case import Case, Entry, Period
from atfm.verify.oracle.windows import Window, visits

#: A regulation and a time: an entry, a slot, or the start of an interval or a window.
Point = tuple[str, int]
#: What has a limit: a stretch of the capacity rule, or a window of the network.
Row = Point | Window
#: What CRO minimises, in order: the excess over limits, the cost, and with c = inf primary delay.
Score = tuple[float, float, float]
#: A flight's route is a `route_id`, or one of these.
FILED, CANCELLED = "", None
Routes = Mapping[str, str | None]


class Seat(NamedTuple):
    """An entry that has a slot."""

    flight: str
    regulation: str
    time_s: int
    slot_s: int


class Hold(NamedTuple):
    """The delay that a loose flight has, the least that it may get, and what a change costs."""

    delay_s: int
    least_s: int
    reissue_cost_s: float
    postpone_s: float | None

    def price_s(self, delay_s: int) -> float | None:
        """None if the delay is not allowed."""
        if delay_s >= self.delay_s:
            return self.postpone_s if delay_s > self.delay_s else 0.0
        return self.reissue_cost_s if self.least_s <= delay_s <= self.delay_s - 300 else None


def slot_times(period: Period) -> list[int]:
    """A period's slots."""
    count = period.rate * (period.end - period.start) // 3600
    return [period.start + k * 3600 // period.rate for k in range(count)]


class World:
    """Delays count from the ready time. With only a case and settings, the day is as filed."""

    def __init__(
        self,
        case: Case,
        settings: Settings,
        late_s: Mapping[str, int] | None = None,
        issued: Mapping[str, int] | None = None,
        kept: Iterable[Seat] = (),
        *,
        settled: Routes | None = None,
        unfiled: Collection[str] = (),
        forced: Collection[tuple[str, str]] = (),
    ) -> None:
        self.settings, self.capacities = settings, case.capacities
        self.flights = {flight.flight_id: flight for flight in case.flights}
        #: Ready time minus EOBT.
        self.late_s = late_s or dict.fromkeys(self.flights, 0)
        #: The primary delay of each issued flight, and their slots.
        self.issued, self.kept = issued or {}, tuple(kept)
        self.fixed = {f: 0 for f, row in self.flights.items() if row.exempt} | dict(self.issued)
        self.open = [flight for flight in self.flights if flight not in self.fixed]

        #: Where issued flights are loose: their times, and the limits of all flights.
        self.held: dict[str, Hold] = {}
        self.limit_s: dict[str, float] | None = None

        #: The routes of the flights that have been issued at some time, and so have no choice.
        self.settled, self.unfiled = settled or {}, unfiled
        #: Each flight that a regulation came too late for, with that regulation.
        self.forced = forced

        self.periods: dict[str, list[Period]] = defaultdict(list)
        for period in sorted(case.periods) if settings.network != "balance" else ():
            self.periods[period.regulation_id].append(period)
        self.slots = {r: [s for p in own for s in slot_times(p)] for r, own in self.periods.items()}
        self._extra_s: dict[tuple[str, str | None], int] = {r[:2]: r.extra_s for r in case.routes}
        entries: dict[tuple[str, str | None], Iterable[Entry]]
        entries = {route[:2]: route.entries for route in case.routes}
        for flight in self.flights:
            entries[flight, FILED] = [entry for entry in case.entries if entry.flight_id == flight]
            entries[flight, CANCELLED] = []
        self._crossings = {
            (flight, route): sorted(
                (regulation, entry.eto + self.late_s[flight])
                for entry in flown
                for regulation, own in self.periods.items()
                if entry.traffic_volume == own[0].traffic_volume and flight not in unfiled
            )
            for (flight, route), flown in entries.items()
        }
        self.route = {flight: self.settled.get(flight, FILED) for flight in self.flights}
        self.crossings = {flight: self._crossings[flight, r] for flight, r in self.route.items()}
        self._visits = {
            (flight, route): [
                visit
                for entry in (flown if flight not in unfiled else ())
                for visit in visits(case, entry, self.late_s[flight])
            ]
            for (flight, route), flown in entries.items()
        }
        #: What the windows may keep under protect: their load with no further primary delay.
        self._protected: Counter[Row] = Counter()
        if settings.network == "protect":
            self._protected = self.window_load(dict.fromkeys(self.flights, 0) | self.fixed)

        #: Each flight's next leg, and the margin between them.
        self.next_leg: dict[str, tuple[str, int]] = {}
        legs = sorted((f.registration, f.eobt, f.flight_id) for f in case.flights if f.registration)
        for a, b in pairwise(self.flights[flight] for _, _, flight in legs):
            if a.flight_id in unfiled or b.flight_id in unfiled:
                continue
            if a.registration == b.registration and a.ades == b.adep and b.eobt >= a.arrival:
                margin_s = max(0, b.eobt - a.arrival - settings.turnaround_s)
                self.next_leg[a.flight_id] = b.flight_id, margin_s

    def flying(self, routes: Routes) -> "World":
        """The same moment, with some flights on these routes."""
        other = copy(self)
        other.route = {**self.route, **routes}
        other.crossings = self.crossings | {f: self._crossings[f, r] for f, r in routes.items()}
        return other

    def extra_s(self, flight: str) -> int:
        """The added flying time of its route."""
        return self._extra_s.get((flight, self.route[flight]), 0)

    def may_wait(self, flight: str, least_s: int = 0) -> bool:
        """Whether a flight that is not fixed may be held beyond its least delay."""
        return self.settings.network == "balance" or bool(self.needs(flight, least_s))

    def routes_for(self, flight: str) -> list[str | None]:
        """What a flight may choose from, in a world in which it has not chosen yet."""
        if flight in self.fixed or flight in self.settled or not self.may_wait(flight):
            return [self.route[flight]]
        others = [name for owner, name in self._extra_s if owner == flight]
        cancelled = [] if self.settings.cancel_after_s is None else [CANCELLED]
        return [FILED, *(others if self.settings.reroute else []), *cancelled]

    @property
    def row_s(self) -> int:
        """The length of the stretches whose load the capacity rule limits."""
        settings = self.settings
        return settings.window_length_s if settings.capacity == "window" else settings.interval_s

    def period_at(self, regulation: str, time_s: int) -> Period | None:
        """The period that holds a time."""
        for period in self.periods[regulation]:
            if period.start <= time_s < period.end:
                return period
        return None

    def needs(self, flight: str, delay_s: int) -> list[Point]:
        """The entries that need a slot under a delay, by regulation and time."""
        delayed = ((regulation, eto + delay_s) for regulation, eto in self.crossings[flight])
        return [point for point in delayed if self.period_at(*point)]

    def load(self, delays_s: Mapping[str, int], length_s: int) -> Counter[Point]:
        """The entries of some flights in each stretch of a length that starts on an interval."""
        step_s = self.settings.interval_s
        return Counter(
            (regulation, time_s - time_s % step_s - back_s)
            for flight, delay_s in delays_s.items()
            for regulation, time_s in self.needs(flight, delay_s)
            for back_s in range(0, length_s, step_s)
        )

    def capacity(self, row: Point, length_s: int) -> int:
        """The slots in a stretch."""
        return sum(row[1] <= slot_s < row[1] + length_s for slot_s in self.slots[row[0]])

    def window_load(self, delays_s: Mapping[str, int]) -> Counter[Row]:
        """What some flights add to each window of the day's capacities."""
        return Counter(
            window
            for flight, delay_s in delays_s.items()
            for visit in self._visits[flight, self.route[flight]]
            for window in visit.windows(delay_s)
        )

    def window_excess(self, delays_s: Mapping[str, int]) -> Counter[Row]:
        """Load beyond their capacity, where there is any."""
        return +Counter({row: n - row[-1] for row, n in self.window_load(delays_s).items()})

    def taken(self, delays_s: Mapping[str, int]) -> Counter[Row]:
        """The load of some flights in each row that a plan must keep."""
        load: Counter[Row] = Counter()
        load.update(self.load(delays_s, self.row_s))
        if self.settings.network != "watch":
            load.update(self.window_load(delays_s))
        return load

    def most(self, row: Row) -> int:
        """What such a row may hold, unless the fixed flights alone put more there."""
        if isinstance(row, Window):
            return max(row.capacity, self._protected[row])
        return self.capacity(row, self.row_s)

    def fits(self, flight: str, delay_s: int, load: Counter[Row]) -> bool:
        """Whether each row has room for a flight beside a load."""
        own = self.taken({flight: delay_s})
        return all(load[row] + n <= self.most(row) for row, n in own.items())

    def excess(self, delays_s: Mapping[str, int], length_s: int) -> Counter[Point]:
        """Load beyond capacity, where there is any."""
        load = self.load(delays_s, length_s)
        return +Counter({row: n - self.capacity(row, length_s) for row, n in load.items()})

    def edges(self, flight: str) -> list[int]:
        """No delay, and each delay at which an entry meets the edge of a row or a period.

        From one of these to the next, the flight loads the same rows.
        """
        step_s, found = self.settings.interval_s, {0}
        for regulation, eto in self.crossings[flight]:
            for period in self.periods[regulation]:
                clock = range(period.start + -period.start % step_s, period.end, step_s)
                found |= {t - eto for t in (period.start, *clock, period.end) if t > eto}
        if self.settings.network != "watch":
            found.update(*(visit.edges() for visit in self._visits[flight, self.route[flight]]))
        return sorted(found)

    def planned_order(self, flights: Iterable[str]) -> list[str]:
        """Those that need a slot without delay, by their first such ETO and then by id."""
        first = {f: min(t for _, t in needs) for f in flights if (needs := self.needs(f, 0))}
        return sorted(first, key=lambda flight: (first[flight], flight))

    def waiting_order(self, flights: Iterable[str]) -> list[str]:
        """Those that may wait, in greedy's order."""
        if self.settings.network != "balance":
            return self.planned_order(flights)
        return sorted(flights, key=lambda f: (self.flights[f].eobt + self.late_s[f], f))

    def waiting_legs(self, legs: list[str]) -> list[str]:
        """Those of a whole rotation that may have primary delay. Only protect spares any.

        There they start with the first that needs a slot, or that carries an exempt leg which does.
        All may wait where a light leg's delay can cost less than what it spares a heavy one.
        """
        free = [leg for leg in legs if leg not in self.fixed]
        if self.settings.network != "protect":
            return free
        movers = [
            before[-1]
            for number, leg in enumerate(legs)
            if self.needs(leg, 0) and (before := [f for f in legs[: number + 1] if f in free])
        ]
        if not movers:
            return []
        weights = [self.flights[leg].weight for leg in legs]
        uneven = min(weights) < max(0, 1 - self.settings.reactionary_cost) * max(weights)
        return free if uneven else free[free.index(movers[0]) :]

    def rotations(self) -> list[list[str]]:
        """The runs of linked legs. A flight on its own is one too."""
        later = {leg for leg, _ in self.next_leg.values()}
        runs = [[flight] for flight in self.flights if flight not in later]
        for run in runs:
            while run[-1] in self.next_leg:
                run.append(self.next_leg[run[-1]][0])
        return runs

    def passed_on(self, lateness_s: Mapping[str, int]) -> dict[str, int]:
        """The reactionary delay of each flight, if all leave so long after their EOBT."""
        passed = {leg: max(0, lateness_s[f] - m) for f, (leg, m) in self.next_leg.items()}
        return dict.fromkeys(self.flights, 0) | passed

    def later_legs(self, flight: str, delay_s: int) -> Iterator[tuple[str, int, int, int]]:
        """Each with the reactionary delay that a delay adds, and its lateness without and with.

        Without it the flight leaves when it is ready, and flies as filed. A later leg whose ready
        time would then fall is open, and leaves when it is ready too.
        """
        waits_s = {**self.issued, **{f: hold.delay_s for f, hold in self.held.items()}}

        def unheld_s(leg: str) -> int:
            return self.late_s[leg] + self.extra_s(leg) * (leg in self.settled)

        before_s, after_s = self.late_s[flight], self.late_s[flight] + delay_s
        while flight in self.next_leg:
            leg, margin_s = self.next_leg[flight]
            known_s = unheld_s(flight) + waits_s.get(flight, 0)
            known_s, before_s, after_s = (
                max(0, s - margin_s) for s in (known_s, before_s, after_s)
            )
            fall_s = 0 if self.route[flight] is CANCELLED else known_s - before_s
            flight, added_s, ready_s = leg, after_s - before_s, max(0, unheld_s(leg) - fall_s)
            before_s = ready_s + (0 if fall_s else waits_s.get(leg, 0))
            after_s = max(before_s, ready_s + added_s)
            yield leg, added_s, before_s, after_s

    def knock_on_s(self, flight: str, delay_s: int) -> int:
        """The reactionary delay that a delay adds, over all later legs, to what is known."""
        return sum(added_s for _, added_s, _, _ in self.later_legs(flight, delay_s))

    def terms(self, flight: str, primary_s: int, reactionary_s: int) -> tuple[float, float]:
        """A flight's weighted cost of primary delay, and of reactionary delay before c."""
        weight, exponent = self.flights[flight].weight, self.settings.delay_exponent
        own = primary_s if exponent == 1 else 900 * (primary_s / 900) ** exponent
        return weight * own, weight * reactionary_s

    def score(self, excess_s: float, primary: float, reactionary: float) -> Score:
        """The objectives in their order."""
        c = self.settings.reactionary_cost
        if math.isinf(c):
            return excess_s, reactionary, primary
        return excess_s, primary + c * reactionary, 0.0
