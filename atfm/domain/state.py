"""What is known at one moment of the day: a method's whole input."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Floats, Ints, run_starts
from atfm.domain import euros
from atfm.domain.grid import off_axis
from atfm.domain.leeway import Leeway
from atfm.domain.network import Network
from atfm.domain.routes import CANCELLED, FILED

_BY_DEFAULT: Any = None
_NEVER_S = 1 << 40


@dataclass(frozen=True, eq=False)
class State:
    """What is known when a method is called: the day, who is late, and who has a slot already.

    A method is a function `(state, options) -> Allocation`. It chooses a primary delay for each
    flight, in whole seconds from the time at which that flight is ready, and `allocate` does the
    rest. A flight's number is its row in `flights`, and arrays have a value for each flight unless
    they are said to be by entry. Never write into them.

    network: the day as arrays, with its regulations' slots and intervals in `network.grid`
    shift_s: ready time minus EOBT, which is the reactionary and non-ATM delay that is known
    issued: whether the flight has been told its time
    fixed: whether it is issued or exempt. Such a flight must get `kept_delay_s`
    kept_delay_s: the primary delay of issued flights, and 0 for the others
    kept_slot: by entry, the slot that an issued flight holds, or -1
    previous_delay_s: the delays that would keep the last revision's times, or None at the first
    memory: the `memory` of the last revision's allocation

    To see what some delays load, `network.grid.interval_loads(entry_points(delay_s))` counts the
    entries in each overlap interval. `allocate` has a whole method as its example.
    """

    network: Network
    shift_s: Ints
    issued: Bools
    kept_delay_s: Ints
    kept_slot: Ints
    previous_delay_s: Ints | None = None
    memory: object = None
    #: Each flight's route. An open flight has the one that it had when it was last issued, or else
    #: the filed one.
    route: Ints = _BY_DEFAULT
    #: The flights that have been issued before. They are not rerouted or cancelled any more.
    settled: Bools = _BY_DEFAULT
    #: The routes of the last revision, as a warm start.
    previous_route: Ints | None = None
    #: The entries of issued flights that a regulation came too late for. They count as exempt.
    forced: Bools | None = None
    #: Only an optimiser that improves issued slots itself is given this.
    leeway: Leeway | None = None

    def __post_init__(self) -> None:
        if self.route is _BY_DEFAULT:
            object.__setattr__(self, "route", np.full(len(self.issued), FILED))
        if self.settled is _BY_DEFAULT:
            object.__setattr__(self, "settled", self.issued)

    @classmethod
    def as_filed(cls, network: Network) -> Self:
        """The state before the day starts: nothing is late and nothing is issued."""
        nothing = np.zeros(len(network.eobt_s), dtype=np.int64)
        no_slot = np.full(len(network.entry_flight), -1, dtype=np.int64)
        return cls(network, nothing, nothing.astype(np.bool_), nothing, no_slot)

    @property
    def flights(self) -> pd.DataFrame:
        """The day's flights. A flight's number is its position in this table."""
        return self.network.day.flights

    @cached_property
    def fixed(self) -> Bools:
        """The flights that get no further primary delay."""
        return self.issued | self.network.exempt

    @cached_property
    def eto(self) -> Ints:
        """Each entry's point on the axis if its flight leaves when it is ready.

        The axis lays the time lines of all regulations end to end, in seconds, so one number says
        both which regulation an entry meets and when.
        """
        return self.network.etos(self.route) + self.shift_s[self.network.entry_flight]

    @cached_property
    def late_s(self) -> Ints:
        """Each flight's known lateness, extra flying included."""
        extra_s: Ints = self.settled * self.network.routes.extra_of(self.route)
        return self.shift_s + self.kept_delay_s + extra_s

    def entry_points(self, delay_s: Ints) -> Ints:
        """Each entry's point on the axis under the flights' delays."""
        return self.eto + delay_s[self.network.entry_flight]

    def planned_order(self, among: Bools) -> Ints:
        """Those flights that need a slot without delay, by their first such ETO and then by id."""
        entry_flight = self.network.entry_flight
        entry = np.flatnonzero(among[entry_flight])
        entry = entry[self.network.grid.interval_at(self.eto[entry]) >= 0]
        first = np.flatnonzero(run_starts(entry_flight[entry]))
        flight = entry_flight[entry[first]]
        earliest = np.minimum.reduceat(off_axis(self.eto[entry])[1], first)
        return flight[np.lexsort((self.network.id_rank[flight], earliest))]

    def waiting_order(self, among: Bools) -> Ints:
        """Those flights that may be made to wait, in planned order.

        To balance the network any flight may, and they go by ready time and then by id.
        """
        if self.network.mode != "balance":
            return self.planned_order(among)
        flights, network = np.flatnonzero(among), self.network
        ready_s = network.eobt_s[flights] + self.shift_s[flights]
        return flights[np.lexsort((network.id_rank[flights], ready_s))]

    @cached_property
    def buffer_s(self) -> Ints:
        """The further lateness that each flight can take before its next leg feels it.

        An issued flight first uses up its primary delay, and then what is left of its margin.
        """
        return np.asarray(self.kept_delay_s + np.maximum(0, self.network.margin_s - self.late_s))

    def knock_on_s(self, flight: Ints, delay_s: Ints) -> Ints:
        """The reactionary delay that each pair of a flight and a delay adds to what is known."""
        total = np.zeros(len(flight), dtype=np.int64)
        for pair, _, added_s, *_ in self._later_legs(flight, delay_s):
            total[pair] += added_s
        return total

    def knock_on_eur(self, flight: Ints, delay_s: Ints) -> Floats:
        """What `knock_on_s` gives, but in euros, by the size of each leg's aircraft."""
        total = np.zeros(len(flight))
        for pair, chain, added_s, leg, late_s, kept_s in self._later_legs(flight, delay_s):
            size, later_s = self.network.sizes()[leg], np.maximum(0, added_s - kept_s[chain])
            known = euros.of_lateness(size, late_s)[chain]
            total[pair] += euros.of_lateness(size[chain], late_s[chain] + later_s) - known
        return total

    def _later_legs(self, flight: Ints, delay_s: Ints) -> Iterator[tuple[Ints, ...]]:
        """Leg by leg: the pairs that reach it, their chains, and the delay that each adds there.

        Then for each chain its leg, that leg's lateness, and the part of it that can absorb delay.
        A flight that may get a new time is measured from its ready time. So what its old time or
        its route passes on already is taken off the later legs, and is not priced twice.
        """
        starts, network = run_starts(flight), self.network
        leg, chain, pair = flight[starts], np.cumsum(starts) - 1, np.arange(len(flight))
        stays = self.issued[leg] & (~self.leeway.movable[leg] if self.leeway else True)
        late_s = np.where(stays, self.late_s[leg], self.shift_s[leg])
        kept_s = self.kept_delay_s[leg] * stays
        while len(pair):
            margin_s, later = network.margin_s[leg], network.rotations.next_leg[leg]
            buffer_s = np.where(later >= 0, kept_s + np.maximum(0, margin_s - late_s), _NEVER_S)
            delay_s = delay_s - buffer_s[chain]
            felt = np.flatnonzero(delay_s > 0)
            pair, chain, delay_s = pair[felt], chain[felt], delay_s[felt]
            starts = run_starts(chain)
            going, chain = chain[starts], np.cumsum(starts) - 1
            leg, margin_s, late_s = leg[going], margin_s[going], late_s[going]
            off_s = np.maximum(0, self.late_s[leg] - margin_s) - np.maximum(0, late_s - margin_s)
            off_s, leg = off_s * (self.route[leg] != CANCELLED), later[going]
            # A leg whose ready time falls is open again, and so has no primary delay.
            kept_s = self.kept_delay_s[leg] * (off_s == 0)
            late_s = (self.late_s[leg] - self.kept_delay_s[leg] + kept_s - off_s).clip(0)
            yield pair, chain, delay_s, leg, late_s, kept_s
