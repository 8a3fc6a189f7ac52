"""What is known at one moment of the day: a method's whole input."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints, run_starts
from atfm.domain.grid import off_axis
from atfm.domain.network import Network
from atfm.domain.rotations import knock_on_s


@dataclass(frozen=True, eq=False)
class State:
    """The network, how late each flight is ready, and what has been issued."""

    network: Network
    #: Ready time minus EOBT: the reactionary and non-ATM delay that is known.
    shift_s: Ints
    issued: Bools
    #: The primary delay of issued flights, and 0 for the others.
    kept_delay_s: Ints
    #: For each entry, the slot that an issued flight holds, or -1.
    kept_slot: Ints
    #: The delays that would keep the off-block times of the last revision, as a warm start.
    previous_delay_s: Ints | None = None
    #: The `memory` of the last revision's allocation.
    memory: object = None

    @classmethod
    def as_filed(cls, network: Network) -> Self:
        """Before the day starts: nothing is late and nothing is issued."""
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
        """Each entry's point on the axis if its flight leaves when it is ready."""
        return self.network.entry_eto + self.shift_s[self.network.entry_flight]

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

    @cached_property
    def buffer_s(self) -> Ints:
        """The further lateness that each flight can take before its next leg feels it.

        An issued flight first uses up its primary delay, and then what is left of its margin.
        """
        lateness_s = self.shift_s + self.kept_delay_s
        return self.kept_delay_s + np.maximum(0, self.network.margin_s - lateness_s)

    def knock_on_s(self, flight: Ints, delay_s: Ints) -> Ints:
        """The reactionary delay that each pair of a flight and a delay adds to what is known."""
        return knock_on_s(self.network.rotations.next_leg, self.buffer_s, flight, delay_s)
