"""What the flights have been told while the day runs."""

from typing import NamedTuple

import numpy as np

from atfm.arrays import Bools, Ints
from atfm.domain.network import Network
from atfm.domain.routes import CANCELLED, FILED


class Event(NamedTuple):
    """What happened to some flights, and the off-block time that each then had or gave up."""

    time_s: int
    name: str
    flights: Ints
    off_block_s: Ints


class Record:
    """Times are counted from each flight's EOBT. Arrays are replaced, not changed in place."""

    def __init__(self, network: Network) -> None:
        flights, self._entry_flight = len(network.eobt_s), network.entry_flight
        #: The last plan's time, which binds once the flight is issued.
        self.off_block_s: Ints = np.zeros(flights, dtype=np.int64)
        #: A flight that a new regulation opens again cannot go back to a ready time that is past.
        self.earliest_s = self.off_block_s
        #: Who is issued, who ever was and so keeps its route, and who was in the last plan.
        self.issued = self.settled = self.planned = np.zeros(flights, dtype=np.bool_)
        self.route, self.mpr = np.full(flights, FILED), np.full(flights, -1)
        self.limit_s = network.max_delay_s
        #: By entry: its slot, and whether its regulation came too late for it.
        self.slot = np.full(len(network.entry_flight), -1)
        self.forced = np.zeros(len(network.entry_flight), dtype=np.bool_)
        #: The flights whose ready time has fallen. They are open, but keep a claim to their time.
        self.fallen = self.issued
        self.cancelled_late_s = self.off_block_s
        #: The times as this revision found them, and the flights for which they still stood.
        self._told_s, self._standing = self.off_block_s, self.issued
        self.slots_lost = 0
        self.events: list[Event] = []

    @property
    def cancelled(self) -> Bools:
        """The flights whose cancellation is issued, and so final."""
        return np.asarray(self.issued & (self.route == CANCELLED))

    def renumber(self, network: Network, regulation: Ints, entry: Ints, slot: Ints) -> None:
        """Go on in a network with more regulations, where what was there has these numbers."""
        self._entry_flight, held, forced = network.entry_flight, self.slot, self.forced
        self.mpr = np.append(regulation, -1)[self.mpr]
        self.slot = np.full(len(network.entry_flight), -1)
        self.forced = np.zeros(len(network.entry_flight), dtype=np.bool_)
        self.slot[entry], self.forced[entry] = np.append(slot, -1)[held], forced

    def begin_revision(self) -> None:
        """What has been noted so far has reached the crews."""
        self._told_s, self._standing = self.off_block_s, self.issued

    def note(self, now_s: int, name: str, flights: Bools) -> None:
        """Add an event, with the flights' present times."""
        if flights.any():
            times_s = self.off_block_s[flights]
            self.events.append(Event(now_s, name, np.flatnonzero(flights), times_s))

    def issue(self, now_s: int, flights: Bools) -> None:
        """Make their times binding."""
        new = flights & ~self.issued
        self.note(now_s, "issued", new)
        if (gone := new & (self.route == CANCELLED)).any():
            self.cancelled_late_s = np.where(gone, self.off_block_s, self.cancelled_late_s)
        self.issued, self.settled = self.issued | flights, self.settled | flights
        self.fallen = self.fallen & ~flights

    def reopen(self, now_s: int, why: str, flights: Bools) -> None:
        """Take their times away."""
        if not flights.any():
            return
        if why == "missed":
            seated = self._entry_flight[self.slot >= 0]
            self.slots_lost += len(np.unique(seated[flights[seated]]))
        self.note(now_s, why, flights)
        if why != "ready_earlier":
            self._withdraw(now_s, flights & self._standing)
            self._standing = self._standing & ~flights
        self.issued, self.fallen = (
            self.issued & ~flights,
            np.where(flights, why == "ready_earlier", self.fallen),
        )
        self.forced = self.forced & ~flights[self._entry_flight]

    def _withdraw(self, now_s: int, flights: Bools) -> None:
        """A change that is undone within its revision never reaches the crew, and is no event."""
        *earlier, last = self.events
        for number in reversed(range(len(earlier))):
            if (event := earlier[number]).time_s != now_s:
                break
            kept = ~flights[event.flights] | (event.name == "too_late")
            earlier[number] = Event(now_s, event.name, event.flights[kept], event.off_block_s[kept])
        given_up_s = np.where(flights[last.flights], self._told_s[last.flights], last.off_block_s)
        self.events = [*earlier, last._replace(off_block_s=given_up_s)]
