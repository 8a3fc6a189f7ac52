"""Whole rotations cut into blocks: a leg that may wait, and the legs that it carries along.

Add to a leg's delay all the margins before it in its rotation, and call that its *lateness*. A
leg that is only carried along has the lateness of the leg before, and one that waits has more.
So a plan is a lateness for each block that never falls along the rotation.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from atfm.arrays import Bools, Ints, place_in_run, run_starts
from atfm.domain.state import State
from atfm.methods.cro.layouts.ways import Ways, endless


@dataclass(frozen=True, eq=False)
class Blocks:
    """Blocks are numbered rotation by rotation."""

    # By flight.
    #: The next leg unless either is issued, else -1.
    next_leg: Ints
    margins_before_s: Ints
    #: The flight's block, or -1 if it keeps its time.
    block: Ints
    # By block.
    head: Ints
    owner: Ints
    depth: Ints
    #: Whether more delay can lower the cost, by making a dear leg's primary delay reactionary.
    irregular: Bools

    @cached_property
    def legs(self) -> Ints:
        """The flights that are in a block."""
        return np.flatnonzero(self.block >= 0)

    @cached_property
    def first_head(self) -> Ints:
        """For each owner. Its reach is that of the whole rotation."""
        return np.compress(self.depth == 0, self.head)

    @cached_property
    def absorbed_s(self) -> Ints:
        """For each of `legs`, the delay of its block's head that it does not feel."""
        head = self.head[self.block[self.legs]]
        return np.asarray(self.margins_before_s[self.legs] - self.margins_before_s[head])

    def within(self, state: State, reach_s: Ints) -> Ways:
        """For each of `legs`, the delays that it has while no head's is beyond the reach."""
        own_s = reach_s[self.first_head][self.owner[self.block[self.legs]]]
        return endless(state, self.legs)._replace(to_s=np.maximum(0, own_s - self.absorbed_s))


def cut_blocks(
    state: State, primary_factor: float, reactionary_factor: float, among: Bools | None = None
) -> Blocks:
    """The blocks of all rotations in which some leg may have to wait and can be moved.

    `among` leaves only the rotations that have one of these legs.
    """
    network = state.network
    flights = np.arange(len(state.shift_s))
    next_leg = network.rotations.next_leg
    next_leg = np.where(state.issued | state.issued[next_leg], -1, next_leg)
    layers = [legs[next_leg[legs] >= 0] for legs in network.rotations.layers]

    def passed_down(own: Ints) -> Ints:
        """Each leg's own value, or where that is -1 the last one before it in its rotation."""
        result = own.copy()
        for legs in layers:
            later = next_leg[legs]
            result[later] = np.where(own[later] >= 0, own[later], result[legs])
        return result

    rotation, position, margins_s = flights.copy(), np.zeros_like(flights), np.zeros_like(flights)
    for legs in layers:
        later = next_leg[legs]
        rotation[later], position[later] = rotation[legs], position[legs] + 1
        margins_s[later] = margins_s[legs] + state.buffer_s[legs]

    # An exempt leg moves only with the last leg before it that is not exempt.
    mover = passed_down(np.where(state.fixed, -1, flights))
    needs = _marked(mover[state.waiting_order(~state.issued)], len(flights))
    ahead = state.eto < network.grid.regulation_end[network.entry_regulation]
    may_need = _marked(mover[network.entry_flight[ahead]], len(flights)) | bool(network.limits)
    if among is not None:
        needs &= _marked(rotation[among], len(flights))[rotation]

    lightest, heaviest = network.weight.copy(), network.weight.copy()
    np.minimum.at(lightest, rotation, network.weight)
    np.maximum.at(heaviest, rotation, network.weight)
    irregular = primary_factor * lightest < (primary_factor - reactionary_factor) * heaviest
    irregular = (irregular & _marked(rotation[needs], len(flights)))[rotation]

    # Elsewhere a leg waits only for room, and only from the first that may have to.
    started = passed_down(np.where(needs, flights, -1)) >= 0
    head = np.flatnonzero(~state.fixed & (irregular | (started & may_need)))
    head = head[np.lexsort((position[head], network.id_rank[rotation[head]]))]
    own_block = np.full(len(flights), -1)
    own_block[head] = np.arange(len(head))
    return Blocks(
        next_leg=next_leg,
        margins_before_s=margins_s,
        block=passed_down(own_block),
        head=head,
        owner=np.cumsum(run_starts(rotation[head])) - 1,
        depth=place_in_run(rotation[head]),
        irregular=irregular[head],
    )


def _marked(index: Ints, size: int) -> Bools:
    result = np.zeros(size, dtype=np.bool_)
    result[index[index >= 0]] = True
    return result
