"""The steps of a revision, as they change what is known of the flights and what they are told."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints
from atfm.domain import leeway
from atfm.domain.allocation import Allocation
from atfm.domain.network import Network, with_made
from atfm.domain.results.outcome import Seated
from atfm.domain.routes import CANCELLED, FILED
from atfm.domain.settings import Scenario, Settings
from atfm.domain.state import State
from atfm.domain.times import to_times
from atfm.errors import CheckError
from atfm.methods.casa.manager.traffic import Outlook
from atfm.simulation.knowledge import Known, know, numbered
from atfm.simulation.lateness import ready_times
from atfm.simulation.record import Record

#: From a state, its issued flights to try in turn, and the least delay to which each may move: the
#: state with those that fit moved up.
Improver = Callable[[State, Ints, Ints], Allocation]
#: From what is known, the regulations to add.
Manager = Callable[[State, Outlook], pd.DataFrame]
#: How far a manager looks ahead if the day has no notice. Demand beyond that will move anyway.
_USUAL_NOTICE_S = 3 * 3600


class Operations:
    """All times but `now_s` are counted from each flight's EOBT."""

    def __init__(self, network: Network, settings: Settings, scenario: Scenario) -> None:
        self._network, self._settings, self._scenario = network, settings, scenario
        self._known: Known | None = None
        self._allocation: Allocation | None = None
        self._memory: object = None
        self.record, self.now_s = Record(network), 0
        self._non_atm_s = self.ready_s = self.record.off_block_s

    @property
    def known(self) -> Known:
        """What `hear` was told last."""
        assert self._known
        return self._known

    @property
    def _thaw_s(self) -> Ints:
        """The end of the freeze."""
        return self.now_s + self._scenario.freeze_s - self._network.eobt_s

    @property
    def _late_regulations(self) -> bool:
        """Whether a regulation may come after flights were issued."""
        made = self._network.mode == "balance" and len(self._network.regulations) > 0
        return self._scenario.notice_s is not None or made

    def hear(self, flights: Bools, regulations: Bools | None, remembers: bool) -> tuple[bool, Ints]:
        """Take in who has filed and what is published: (any news, the new regulations).

        None stands for all regulations. A method loses its memory at a new one, unless it
        `remembers` across that.
        """
        if regulations is None:
            regulations = np.ones(len(self._network.grid.regulation_id), dtype=np.bool_)
        before, published = self._known, np.flatnonzero(regulations)
        if before is None:
            self._known = know(self._network, flights, regulations)
            return True, published[:0]
        new, filed = np.setdiff1d(published, before.regulation), flights & ~before.flights
        if len(new) or filed.any():
            self._known = know(self._network, flights, regulations, before)
            self.record.note(self.now_s, "filed", filed)
            if self.known.network.grid is not before.network.grid and not remembers:
                self._memory = None
        return self._known is not before, new

    def review(self, manager: Manager) -> Ints:
        """Hear of the regulations that a flow manager adds now. Returns those."""
        record, before, flights = self.record, self._network, self.known.flights
        reopened_s = np.where(self._leeway().movable, np.maximum(self.ready_s, self._thaw_s), -1)
        notice_s = _USUAL_NOTICE_S if self._scenario.notice_s is None else self._scenario.notice_s
        rows = manager(
            self.state(record.issued), Outlook(self.now_s, self.now_s + notice_s, reopened_s)
        )
        if not len(rows):
            return np.zeros(0, dtype=np.int64)
        rows = rows.assign(published_at=to_times(np.full(len(rows), self.now_s)))
        made = (
            pd.concat([before.regulations, rows], ignore_index=True)
            if len(before.regulations)
            else rows
        )
        self._network = network = with_made(before, self._settings, made)
        # What is known so far is a part of the larger network, as it is of any with late news.
        old = network.grid.regulation_id.isin(before.grid.regulation_id)
        part = numbered(network, old)
        record.renumber(network, *part)
        self._known = replace(self.known, regulation=part[0])
        return self.hear(flights, None, remembers=False)[1]

    def ready_times(self, non_atm_s: Ints) -> Ints:
        """What they would be under these delays. In a static day nothing is passed on."""
        known = self.record, self.known.flights, non_atm_s, self.ready_s, self._thaw_s
        return ready_times(self._network, *known) if self._scenario.dynamic else non_atm_s

    def learn(self, non_atm_s: Ints) -> bool:
        """Step 1: apply the delays that are known. Says whether the plan must be made anew."""
        record, ready_s = self.record, self.ready_times(non_atm_s)
        changed = not np.array_equal(ready_s, self.ready_s)
        flying = record.issued & (record.route != CANCELLED)
        record.reopen(
            self.now_s, "missed", (flying | record.fallen) & (ready_s > record.off_block_s)
        )
        record.reopen(self.now_s, "ready_earlier", flying & (ready_s < self.ready_s))
        record.earliest_s = record.earliest_s * (ready_s >= self.ready_s)
        self.ready_s, self._non_atm_s = ready_s, non_atm_s
        return changed

    def publish(self, regulations: Ints) -> None:
        """Flights that need a slot in a new regulation are open again, unless it is too late."""
        network, record, flight = self._network, self.record, self._network.entry_flight
        planned = record.planned & (self.ready_s <= record.off_block_s)
        point = network.etos(record.route) + record.off_block_s[flight]
        needs = np.isin(network.entry_regulation, regulations) & planned[flight]
        needs &= network.grid.interval_at(point) >= 0
        hit = np.bincount(flight[needs], minlength=len(planned)) > 0
        frozen = record.off_block_s <= self._thaw_s
        record.issue(self.now_s, hit & frozen)
        record.forced = record.forced | (needs & frozen[flight])
        record.note(self.now_s, "too_late", hit & frozen & ~network.exempt)
        opened = hit & ~frozen & (record.issued | record.fallen)
        record.earliest_s = np.where(opened, self._thaw_s, record.earliest_s)
        record.reopen(self.now_s, "regulated", opened)

    def improve(self, improver: Improver) -> bool:
        """Move issued flights up into capacity that has come free. Says whether any moved."""
        record, room = self.record, self._leeway()
        gains = room.least_s <= record.off_block_s - self.ready_s - leeway.LEAST_GAIN_S
        if not (hopeful := room.movable & gains).any():
            return False
        state = self.state(record.issued | record.fallen)
        flights = state.waiting_order(hopeful)
        # A flight may wait although its ready time has since moved out of all periods.
        rest = np.setdiff1d(np.flatnonzero(hopeful), flights)
        flights = np.append(flights, rest[np.argsort(self._network.id_rank[rest])])
        better = improver(state, flights, room.least_s[flights])
        moved = better.delay_s < state.kept_delay_s
        if moved.any():
            record.off_block_s = np.where(moved, self.ready_s + better.delay_s, record.off_block_s)
            record.slot = self.known.whole_slots(better.slot, len(record.slot))
            record.forced = record.forced & ~moved[self._network.entry_flight]
            self._take_mprs(better, moved)
            record.note(self.now_s, "improved", moved)
        return bool(moved.any())

    def state(self, issued: Bools, loose: bool = False) -> State:
        """What a method may see. A flight that has not filed is fixed, and loads nothing."""
        record, known, first = self.record, self.known, self._allocation is None
        shift_s = np.where(issued, self.ready_s, np.maximum(self.ready_s, record.earliest_s))
        waiting_s = np.maximum(0, record.off_block_s - shift_s)
        slot = np.where(issued[self._network.entry_flight], record.slot, -1)
        return State(
            network=known.network,
            shift_s=shift_s,
            issued=issued | ~known.flights,
            kept_delay_s=np.where(issued, waiting_s, 0),
            kept_slot=slot if known.network is self._network else known.own_slots(slot),
            previous_delay_s=None if first else waiting_s,
            memory=self._memory,
            route=np.where(record.settled, record.route, FILED),
            settled=record.settled,
            previous_route=record.route if self._settings.has_choices and not first else None,
            forced=record.forced[known.entry] if self._late_regulations else None,
            leeway=self._leeway() if loose else None,
        )

    def plan(
        self, allocate: Callable[[State], Allocation], loose: bool
    ) -> tuple[State, Allocation]:
        """Step 2: ask the method. With `loose` it may give issued flights new times.

        A flight that is open only because it is ready earlier must not lose by that. If it would,
        it keeps the time that it had, and the method is asked again.
        """
        record, restored = self.record, np.zeros_like(self.record.issued)
        while True:
            state = self.state(record.issued, loose)
            if state.leeway and restored.any():
                state = replace(
                    state, leeway=replace(state.leeway, movable=state.leeway.movable & ~restored)
                )
            allocation = allocate(state)
            later = record.fallen & (state.shift_s + allocation.delay_s > record.off_block_s)
            if not later.any():
                return state, allocation
            self._take_mprs(allocation, later)
            record.issue(self.now_s, later)
            restored |= later

    def adopt(self, state: State, allocation: Allocation) -> Ints:
        """Follow a new plan. Returns the flights that it moves beyond what they must."""
        record, off_block_s = self.record, state.shift_s + allocation.delay_s
        route = allocation.route if allocation.route is not None else state.route
        change_s = off_block_s - np.maximum(record.off_block_s, self.ready_s)
        moved = (change_s != 0) | (route != record.route)
        bound = state.issued & ~state.leeway.movable if state.leeway else state.issued
        for flight in np.flatnonzero(moved & bound)[:1]:
            name = self._network.day.flights["flight_id"].iloc[flight]
            raise CheckError(f"the method moved flight {name}, which is issued")
        self._allocation, self._memory = allocation, allocation.memory
        record.off_block_s, record.route, record.planned = off_block_s, route, self.known.flights
        record.slot = self.known.whole_slots(allocation.slot, len(record.slot))
        self._take_mprs(allocation, ~record.issued | moved)
        if allocation.limit_s is not None:
            record.limit_s = np.where(record.issued, record.limit_s, allocation.limit_s)
        if state.leeway:
            record.note(self.now_s, "improved", record.issued & (change_s < 0))
            record.note(self.now_s, "postponed", record.issued & (change_s > 0))
            record.forced = record.forced & ~moved[self._network.entry_flight]
        return np.flatnonzero(moved)

    def issue(self, until_s: int) -> None:
        """Step 3: issue the flights that are ready by a time."""
        due = self._network.eobt_s + self.ready_s <= until_s
        self.record.issue(self.now_s, (self.known.flights & due) | self.record.fallen)

    def outcome(self) -> Seated:
        """The day as it ends."""
        record, last, flies = self.record, self._allocation, self.record.route != CANCELLED
        reactionary_s = self.ready_s - self._non_atm_s
        if not self._scenario.dynamic and last is not None and last.carried_s is not None:
            reactionary_s = last.carried_s
        primary_s = (record.off_block_s - reactionary_s - self._non_atm_s) * flies
        return Seated(
            network=self._network,
            settings=self._settings,
            scenario=self._scenario,
            primary_s=primary_s,
            reactionary_s=reactionary_s * flies,
            non_atm_s=self._non_atm_s * flies,
            route=record.route,
            cancelled_late_s=record.cancelled_late_s,
            mpr=np.where(primary_s > 0, record.mpr, -1),
            limit_s=record.limit_s,
            slot=record.slot,
        )

    def _leeway(self) -> leeway.Leeway:
        record, scenario, thaw_s = self.record, self._scenario, self._thaw_s
        movable = record.issued & (record.off_block_s > thaw_s) & ~self._network.exempt
        prices_s = scenario.reissue_cost_s, scenario.postpone_s
        least_s = np.maximum(0, thaw_s - self.ready_s)
        return leeway.Leeway(movable & ~record.cancelled, least_s, record.limit_s, *prices_s)

    def _take_mprs(self, allocation: Allocation, flights: Bools) -> None:
        """A flight that waits only for the freeze to end keeps the MPR of its earlier wait."""
        record, mpr = self.record, np.append(self.known.regulation, -1)[allocation.mpr]
        if self._scenario.operational or self._late_regulations:
            flights = flights & ((mpr >= 0) | (record.off_block_s == self.ready_s))
        record.mpr = np.where(flights, mpr, record.mpr)
