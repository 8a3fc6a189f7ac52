"""The slot allocation lists while CASA works on them.

Each step depends on the one before, so this is plain Python on lists, which index far faster
than arrays. Flights are numbered in the order in which they are served.
"""

from dataclasses import dataclass, field

import numpy as np

from atfm.arrays import Ints, offsets
from atfm.domain.grid import off_axis
from atfm.domain.state import State
from atfm.methods.casa.bands import CLOSED, OUTSIDE, Bands

#: Claims are compared as numbers, the lower being the stronger.
FREE = 1 << 62
FIXED = -1
NO_BAND = -1


@dataclass(eq=False, slots=True)
class Board:
    """Who holds which band. An entry takes a band by a claim stronger than the one on it."""

    # By band.
    start: list[int]
    slot: list[int]
    width_s: list[int]
    claim: list[int]
    holder: list[int]
    # By flight.
    entries: list[range]
    delay_s: list[int]
    mpr: list[int]
    # By entry.
    eto: list[int]
    regulation: list[int]
    priority: list[int]
    filed_band: list[int]
    held: list[int]
    #: For each flight that was pushed out, the bands that it lost.
    lost: dict[int, set[int]] = field(default_factory=dict)


def set_up(state: State, bands: Bands, flights: Ints) -> tuple[Board, Ints]:
    """A board with only the issued flights on it, and the network's number of each entry."""
    network = state.network
    place, entry = network.entries_of(flights)
    first = offsets(np.bincount(place, minlength=len(flights))).tolist()
    eto = state.eto[entry]
    time_s = off_axis(eto)[1]
    # First planned, first served: by ETO, then by id.
    priority = (time_s - time_s.min(initial=1 << 40)) * len(network.id_rank)
    priority += network.id_rank[flights][place]

    claim = np.where(bands.slot == CLOSED, FIXED, FREE)
    claim[bands.of_slot[state.kept_slot[state.kept_slot >= 0]]] = FIXED
    board = Board(
        start=[*bands.start.tolist(), FREE],
        slot=[*bands.slot.tolist(), OUTSIDE],
        width_s=bands.width_s.tolist(),
        claim=claim.tolist(),
        holder=[-1] * len(claim),
        entries=list(map(range, first, first[1:])),
        delay_s=[0] * len(flights),
        mpr=[-1] * len(flights),
        eto=eto.tolist(),
        regulation=network.entry_regulation[entry].tolist(),
        priority=priority.tolist(),
        filed_band=(np.searchsorted(bands.start, eto, "right") - 1).tolist(),
        held=[NO_BAND] * len(entry),
    )
    return board, entry
