"""The flights while the day runs: what is known of them, and what they have been told."""

import numpy as np

from atfm.arrays import Ints
from atfm.domain.allocation import Allocation
from atfm.domain.network import Network
from atfm.domain.outcome import Outcome
from atfm.domain.state import State
from atfm.errors import CheckError


class Operations:
    """All times are counted from each flight's EOBT."""

    def __init__(self, network: Network, passes_on: bool) -> None:
        self._network, self._passes_on = network, passes_on
        self._links = [
            (legs, network.rotations.next_leg[legs], network.margin_s[legs])
            for legs in (network.rotations.layers if passes_on else [])
        ]
        self._filed = State.as_filed(network)
        self._allocation: Allocation | None = None
        self._non_atm_s = self._filed.shift_s
        self._mpr = np.full(len(network.eobt_s), -1, dtype=np.int64)
        self._limit_s = network.max_delay_s
        self.ready_s = self.off_block_s = self._filed.shift_s
        self.issued = self._filed.issued
        self.slots_lost = 0

    def ready_times(self, non_atm_s: Ints) -> Ints:
        """Pass each flight's known lateness down its whole rotation."""
        ready_s = non_atm_s.copy()
        promised_s = self.off_block_s * self.issued
        for legs, next_legs, margin_s in self._links:
            lateness_s = np.maximum(ready_s[legs], promised_s[legs])
            ready_s[next_legs] += np.maximum(0, lateness_s - margin_s)
        return ready_s

    def learn(self, non_atm_s: Ints) -> bool:
        """Step 1: apply the delays that are known. Says whether the plan must be made anew."""
        ready_s = self.ready_times(non_atm_s)
        changed = self._allocation is None or not np.array_equal(ready_s, self.ready_s)
        missed = self.issued & (ready_s > self.off_block_s)
        if self._allocation is not None and missed.any():
            seated = self._network.entry_flight[self._allocation.slot >= 0]
            self.slots_lost += len(np.unique(seated[missed[seated]]))
        self.issued = self.issued & ~missed
        self.ready_s, self._non_atm_s = ready_s, non_atm_s
        return changed

    def state(self) -> State:
        """What a method may see."""
        last = self._allocation
        waiting_s = np.maximum(0, self.off_block_s - self.ready_s)
        slot = self._filed.kept_slot if last is None else last.slot
        return State(
            network=self._network,
            shift_s=self.ready_s,
            issued=self.issued,
            kept_delay_s=np.where(self.issued, waiting_s, 0),
            kept_slot=np.where(self.issued[self._network.entry_flight], slot, -1),
            previous_delay_s=None if last is None else waiting_s,
            memory=None if last is None else last.memory,
        )

    def adopt(self, allocation: Allocation) -> Ints:
        """Step 2: follow a new plan. Returns the flights that it moves beyond what they must."""
        off_block_s = self.ready_s + allocation.delay_s
        moved = np.flatnonzero(off_block_s != np.maximum(self.off_block_s, self.ready_s))
        for flight in moved[self.issued[moved]][:1]:
            name = self._network.day.flights["flight_id"].iloc[flight]
            raise CheckError(f"the method moved flight {name}, which is issued")
        self._allocation, self.off_block_s = allocation, off_block_s
        self._mpr = np.where(self.issued, self._mpr, allocation.mpr)
        if allocation.limit_s is not None:
            self._limit_s = np.where(self.issued, self._limit_s, allocation.limit_s)
        return moved

    def issue(self, until_s: int) -> None:
        """Step 3: issue the flights that are ready by a time."""
        self.issued = self.issued | (self._network.eobt_s + self.ready_s <= until_s)

    def outcome(self) -> Outcome:
        """The day as it ends."""
        last = self._allocation
        reactionary_s = self.ready_s - self._non_atm_s
        if not self._passes_on and last is not None and last.carried_s is not None:
            reactionary_s = last.carried_s
        primary_s = self.off_block_s - reactionary_s - self._non_atm_s
        return Outcome(
            network=self._network,
            primary_s=primary_s,
            reactionary_s=reactionary_s,
            non_atm_s=self._non_atm_s,
            mpr=np.where(primary_s > 0, self._mpr, -1),
            limit_s=self._limit_s,
            slot=self._filed.kept_slot if last is None else last.slot,
        )
