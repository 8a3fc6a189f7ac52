"""The slot allocation lists while CASA works on them.

Each step depends on the one before, so this is plain Python on lists, which index far faster
than arrays. Flights are numbered in the order in which they are served, and entries in the order
of their claims: by ETO, then by flight id.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from atfm.arrays import Ints, offsets
from atfm.domain.state import State
from atfm.methods.casa.bands import CLOSED, OUTSIDE, Bands

#: A band's claim is its holder's entry, or one of these. The lower claim is the stronger. They
#: stay below 2**30, where Python compares integers fastest.
FIXED = -1
FREE = (1 << 30) - 2
UNREGULATED = FREE + 1

#: Its number, its ETO, its band without delay, the delay that ends that band, and its last band.
Entry = tuple[int, int, int, int, int]


@dataclass(frozen=True, eq=False, slots=True)
class Board:
    """Who holds which band."""

    # By band.
    start: list[int]
    width_s: list[int]
    closed: list[bool]
    claim: list[int]
    # By flight. Its entries are in the order of their regulations and ETOs.
    entries: list[list[Entry]]
    holding: list[list[int]]
    delay_s: list[int]
    #: The entry whose regulation is the MPR, or -1.
    penalised: list[int]
    # By entry.
    flight: list[int]
    regulation: list[int]


def set_up(state: State, bands: Bands, flights: Ints) -> tuple[Board, Ints]:
    """A board with only the issued flights on it, and the network's number of each entry."""
    network = state.network
    place, entry = network.entries_of(flights)
    eto = state.eto[entry]
    by_claim = np.lexsort((network.id_rank[flights][place], eto))
    number = np.empty_like(by_claim)
    number[by_claim] = np.arange(len(by_claim))
    start = np.append(bands.start, 1 << 62)
    band = np.searchsorted(start, eto, "right") - 1
    last = np.searchsorted(start, network.grid.regulation_end)[network.entry_regulation[entry]]
    columns = (number, eto, band, start[band + 1] - eto, last + 1)
    entries = list(zip(*(column.tolist() for column in columns), strict=True))
    first = offsets(np.bincount(place, minlength=len(flights))).tolist()

    claim = np.select([bands.slot == OUTSIDE, bands.slot == CLOSED], [UNREGULATED, FIXED], FREE)
    claim[bands.of_slot[state.kept_slot[state.kept_slot >= 0]]] = FIXED
    board = Board(
        start=start.tolist(),
        width_s=bands.width_s.tolist(),
        closed=(bands.slot == CLOSED).tolist(),
        claim=claim.tolist(),
        entries=[entries[a:b] for a, b in pairwise(first)],
        holding=[[]] * len(flights),
        delay_s=[0] * len(flights),
        penalised=[-1] * len(flights),
        flight=place[by_claim].tolist(),
        regulation=network.entry_regulation[entry[by_claim]].tolist(),
    )
    return board, entry[by_claim]
