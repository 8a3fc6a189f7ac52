"""Who is planned in a state, and the room that all the others leave them."""

from typing import NamedTuple, Self

import numpy as np

from atfm.arrays import Bools, Floats, Ints
from atfm.domain import leeway
from atfm.domain.state import State
from atfm.methods.cro.layouts import windows
from atfm.methods.cro.layouts.families import Family
from atfm.methods.cro.layouts.ways import Ways, exactly, on_grid


class Turn(NamedTuple):
    """Room is below 0 where the others overfill a row."""

    #: The loose flights, and then in their order the open ones that may wait.
    flights: Ints
    #: By flight, whether it is loose and may get a later time.
    postponable: Bools
    rule: Family
    room: Floats
    #: What each window of the network's limits holds, and its room. Empty unless those limits hold.
    window_limit: Ints
    window_room: Ints

    def contested(self, state: State, ways: Ways) -> list[windows.OnWindows]:
        """The family of the network's limits for some ways, if those limits hold."""
        if not (limits := state.network.limits):
            return []
        return [windows.contested(limits, state, ways, self.window_room, self.window_limit)]

    def rooms(self, contested: list[windows.OnWindows]) -> Floats:
        """That of the rule's rows, and then that of the contested windows."""
        return np.concatenate([self.room, *(self.window_room[x.window] for x in contested)])

    def after(self, state: State, flown: Ways) -> Self:
        """Once its first flights have taken their room. This uses up the turn that it was."""
        if limits := state.network.limits:
            np.subtract.at(self.window_room, windows.passed(limits, state, flown), np.int32(1))
        cells = self.rule.cells(state, flown, flown.place, flown.from_s)
        room = self.room - cells.sum(axis=0) @ self.rule.spread
        return self._replace(flights=self.flights[len(flown.flight) :], room=room)


def turn_of(state: State, rule: Family, step_s: int, loose: Ints | None = None) -> Turn:
    """`loose` has the issued flights that may move up, if that is not for the state to say."""
    room, postponable = rule.limit - rule.load(state, state.fixed), np.zeros_like(state.issued)
    improving = loose is not None
    if loose is None:
        loose, postponable = _loose(state, rule, room < 0, step_s)
    flights = np.concatenate([loose, state.waiting_order(~state.fixed)])
    others = np.ones_like(postponable)
    others[flights] = False
    if len(loose):
        room += rule.load(state, state.issued & ~others)
    limit = window_room = np.zeros(0, dtype=np.int64)
    if limits := state.network.limits:
        limit = windows.window_limits(limits, state)
        if improving and state.network.mode == "protect":
            # The next plan may leave every open flight in its windows, so each keeps that room.
            others |= ~state.fixed
        window_room = limit - windows.held_loads(limits, state, others)
    return Turn(flights, postponable, rule, room, limit, window_room)


def _loose(state: State, rule: Family, overloaded: Bools, step_s: int) -> tuple[Ints, Bools]:
    """The issued flights that may get another time, and those for which it may be a later one."""
    postponable = np.zeros_like(state.issued)
    if state.leeway is None:
        return np.flatnonzero(postponable), postponable
    flights = np.flatnonzero(state.leeway.movable)
    least_s, held_s = state.leeway.least_s[flights], state.kept_delay_s[flights]
    ways = exactly(state, flights, held_s)
    if state.leeway.postpone_s is not None:
        needs_slot = np.diff(rule.cells(state, ways, ways.place, least_s).indptr) > 0
        postponable[flights] = needs_slot | (state.network.mode == "balance")
    gains = on_grid(least_s, step_s) <= held_s - leeway.LEAST_GAIN_S
    # A flight in a row that is over its capacity could not be sure of the time that it holds.
    in_overload = (
        np.asarray(rule.cells(state, ways, ways.place, held_s) @ (rule.spread @ overloaded)) > 0
    )
    if limits := state.network.limits:
        over = np.flatnonzero(windows.held_loads(limits, state, state.fixed) > limits.capacity)
        in_overload |= windows.Chosen(limits, over).met_by(state, ways)
    return flights[(gains | postponable[flights]) & ~in_overload], postponable
