"""The slot allocation lists while CASA works on them.

Each step depends on the one before, so this is plain Python on lists, which index far faster
than arrays. Flights are numbered in the order in which they are served, and entries in the order
of their claims: by ETO, then by flight id.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from atfm.arrays import Ints, offsets
from atfm.domain.grid import off_axis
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
    #: The least delay at which an entry may have to be asked after the first round.
    asks_again_s: list[int]
    holding: list[list[int]]
    delay_s: list[int]
    #: The entry whose regulation is the MPR, or -1.
    penalised: list[int]
    # By entry.
    flight: list[int]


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
    band_ends = start[band + 1] - eto
    columns = (number, eto, band, band_ends, last + 1)
    entries = list(zip(*(column.tolist() for column in columns), strict=True))
    first = offsets(np.bincount(place, minlength=len(flights))).tolist()

    # An entry is asked when it reaches a period, and again wherever a period has no slots.
    regulation = network.entry_regulation[entry]
    asks_again_s = np.full(len(flights), 1 << 62)
    outside = bands.slot[band] == OUTSIDE
    np.minimum.at(asks_again_s, place[outside], band_ends[outside])
    asks_again_s[place[np.isin(regulation, off_axis(bands.start[bands.slot == CLOSED])[0])]] = 1

    claim = np.select([bands.slot == OUTSIDE, bands.slot == CLOSED], [UNREGULATED, FIXED], FREE)
    claim[bands.of_slot[state.kept_slot[state.kept_slot >= 0]]] = FIXED
    board = Board(
        start=start.tolist(),
        width_s=bands.width_s.tolist(),
        closed=(bands.slot == CLOSED).tolist(),
        claim=claim.tolist(),
        entries=[entries[a:b] for a, b in pairwise(first)],
        asks_again_s=asks_again_s.tolist(),
        holding=[[]] * len(flights),
        delay_s=[0] * len(flights),
        penalised=[-1] * len(flights),
        flight=place[by_claim].tolist(),
    )
    return board, entry[by_claim]
