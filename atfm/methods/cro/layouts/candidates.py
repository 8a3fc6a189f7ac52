"""The few delays of a flight that are worth a look, and what each one takes.

Cost never falls as delay grows. So besides the first delay of a way, only one at which its load
falls can be the best. That is exact to the second, and the list ends at a delay that loads nothing.

Crowding has such a delay every minute, and most are far too long to win. So its delays are listed
only within a flight's *reach*, which grows as prices rise. The capacity rule's few always are,
unless the network's limits hold. Then all lists end at the reach, but for one *far* delay that is
past every limit, and so always fits.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import hstack, vstack

from atfm.arrays import Bools, Floats, Ints, distinct, offsets, ranges
from atfm.domain.state import State
from atfm.methods.cro.layouts.families import Family
from atfm.methods.cro.layouts.ways import Ways, on_grid, pack, unpack, within
from atfm.methods.cro.search.program.columns import Matrix

#: So far past its reach, a list is searched for the next delay that could be of any use.
LOOKAHEAD_S = 1200


@dataclass(frozen=True, eq=False)
class Candidates:
    """Delays of some flights, flight by flight."""

    flights: Ints
    #: `flights[i]` has the candidates from `first[i]` up to `first[i + 1]`.
    first: Ints
    delay_s: Ints
    route: Ints
    #: For each family of rows, the candidates by its cells.
    cells: tuple[Matrix, ...]
    #: For each way whose list is cut short, a delay that costs no more than any that is left out.
    beyond: "Candidates | None" = None

    @cached_property
    def place(self) -> Ints:
        """Each candidate's position in `flights`."""
        return np.repeat(np.arange(len(self.flights)), np.diff(self.first))

    @cached_property
    def flight(self) -> Ints:
        """Each candidate's flight."""
        return self.flights[self.place]

    @property
    def loading(self) -> Bools:
        """Which take a cell of any family."""
        return np.asarray(np.any([np.diff(own.indptr) for own in self.cells], axis=0))

    def by_row(self, families: Sequence[Family]) -> Matrix:
        """What each takes of the rows of the first families."""
        return side_by_side([x.by_row(own) for own, x in zip(self.cells, families, strict=False)])

    def far(self, state: State, reach_s: Ints, step_s: int) -> Bools:
        """Which lie beyond their flight's reach, and are listed only because they always fit."""
        held_s = np.maximum(state.kept_delay_s, on_grid(reach_s, step_s))[self.flight]
        return np.asarray(self.delay_s > held_s)

    def of_places(self, places: Ints) -> "Candidates":
        """Some of the flights, in a new order, with all their candidates."""
        start, stop = self.first[places], self.first[places + 1]
        some = self.take(self.flights[places], offsets(stop - start), ranges(start, stop)[1])
        return replace(some, beyond=self.beyond and self.beyond.of_places(places))

    def take(self, flights: Ints, first: Ints, kept: Ints) -> "Candidates":
        """Some of the candidates, grouped anew."""
        cells = tuple(own[kept] for own in self.cells)
        return Candidates(flights, first, self.delay_s[kept], self.route[kept], cells, self.beyond)

    def __add__(self, other: "Candidates") -> "Candidates":
        pairs = zip(self.cells, other.cells, strict=True)
        return Candidates(
            np.concatenate([self.flights, other.flights]),
            np.concatenate([self.first[:-1], other.first + self.first[-1]]),
            np.concatenate([self.delay_s, other.delay_s]),
            np.concatenate([self.route, other.route]),
            tuple(vstack(pair, format="csr") for pair in pairs),
            self.beyond + other.beyond if self.beyond and other.beyond else None,
        )


def side_by_side(parts: list[Matrix]) -> Matrix:
    """One matrix of several, with no copy if only one has columns."""
    parts = [own for own in parts if own.shape[1]] or parts[:1]
    return hstack(parts, format="csr") if len(parts) > 1 else parts[0]


def useful_delays(
    state: State, flights: Ints, ways: Ways, families: Sequence[Family], step_s: int, reach_s: Ints
) -> Candidates:
    """Way by way, each from its least delay up."""
    limited, each = state.network.limits is not None, np.arange(len(ways.flight))
    clear_s = clearing_s(state, ways, families, step_s)
    ways = ways._replace(to_s=np.minimum(ways.to_s, clear_s))
    near = within(state, ways, reach_s)
    listed = ways.from_s <= near.to_s
    keys = [pack(each, ways.from_s)[listed], pack(each, clear_s)[listed & (clear_s == ways.to_s)]]
    ahead = near._replace(to_s=np.minimum(ways.to_s, near.to_s + LOOKAHEAD_S * limited * listed))
    # The first delay that is left out of a way stands for all the others.
    beyond_s = ahead.to_s + 1
    for number, family in enumerate(families):
        way, delay_s = family.breakpoints(state, ahead if number or limited else ways)
        if limited:
            out = delay_s > near.to_s[way]
            np.minimum.at(beyond_s, way[out], delay_s[out])
            way, delay_s = way[~out], delay_s[~out]
        delay_s = on_grid(delay_s, step_s)
        keys.append(pack(way, delay_s)[delay_s <= ways.to_s[way]])
    way, delay_s = unpack(distinct(np.concatenate(keys)))
    cells = tuple(family.cells(state, ways, way, delay_s) for family in families)

    beyond_s = on_grid(beyond_s, step_s) if limited else beyond_s
    cut = np.flatnonzero(beyond_s <= ways.to_s)
    first, first_cut = (
        offsets(np.bincount(ways.place[x], minlength=len(flights))) for x in (way, cut)
    )
    beyond = Candidates(flights, first_cut, beyond_s[cut], ways.route[cut], ())
    return Candidates(
        flights, first, delay_s, ways.route[way], cells, beyond if len(families) > 1 else None
    )


def clearing_s(state: State, ways: Ways, families: Sequence[Family], step_s: int) -> Ints:
    """Each way's least allowed delay that loads nothing in any family."""
    delay_s, moving = ways.from_s.copy(), np.arange(len(ways.flight))
    while len(moving):
        tried = ways.take(moving)._replace(from_s=delay_s[moving])
        clear_s = np.max([family.clear_s(state, tried) for family in families], axis=0)
        later = clear_s > tried.from_s
        moving = moving[later]
        delay_s[moving] = on_grid(clear_s[later], step_s)
    return delay_s


def cheapest_first(
    candidates: Candidates, levels: list[Floats], held: Ints, prune: bool
) -> tuple[Ints, Ints]:
    """The candidates in the order of cost, and where each flight's start.

    Of equals, the one that the flight holds comes first, and else the one that was listed first.
    `prune` drops those after the first that loads nothing, which only a limit could call for.
    """
    place, first, order = candidates.place, candidates.first, np.arange(len(candidates.place))
    new = order != held[place]
    falls = np.any([cost[1:] <= cost[:-1] for cost in levels], axis=0) & (place[1:] == place[:-1])
    mixed = np.flatnonzero(np.bincount(place[1:][falls], minlength=len(held))[place])
    order[mixed] = mixed[np.lexsort([key[mixed] for key in (new, *levels[::-1], place)])]
    if prune:
        clear_before = offsets((~candidates.loading[order]).astype(np.int64))
        kept = np.flatnonzero((clear_before[:-1] == clear_before[first][place]) | ~new[order])
        order, first = order[kept], np.searchsorted(kept, first)
    return order, first
