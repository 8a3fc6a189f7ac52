"""What stands in the way of each smaller delay of one flight, while all others stay put."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from atfm.arrays import Floats, Ints, distinct
from atfm.domain.deviations import crowded_windows
from atfm.domain.grid import off_axis, on_axis
from atfm.domain.times import to_seconds, to_times
from atfm.methods.casa.bands import CLOSED, OUTSIDE, cut_bands
from atfm.report.explaining.moving import Mover

_Key = TypeVar("_Key", bound=Hashable)
#: Sums of chances are not exact.
_TIE = 1e-6


class _Block(NamedTuple):
    from_s: int
    to_s: int
    cause: str
    #: Points on the axis.
    start: int = -1
    end: int = -1
    capacity: int = 0
    taken: int = 0
    needed: int = 0
    best_s: int = 0
    saved: float = 0.0
    crowding: float = 0.0


def blocks_of(mover: Mover) -> pd.DataFrame:
    """Ranges that cover every delay below the flight's own. `Explanation` names the columns."""
    view, flight = mover.view, mover.flight
    network, delay_s = view.network, int(view.delay_s()[flight])
    ready = mover.ready(view.route[flight])
    find = _held_slots if view.traits.in_bands else _full_rows
    found = list(find(mover, ready, delay_s))
    windows = mover.windows.blocks(delay_s) if mover.windows else None
    spans = [block[:2] for block in found]
    if windows is not None:
        spans += zip(windows["from_s"], windows["to_s"], strict=True)
    free, reached_s = [], 0
    for from_s, to_s in [*sorted(spans), (delay_s, delay_s)]:
        if from_s > reached_s:
            free.append(_Block(reached_s, from_s - 1, "free"))
        reached_s = max(reached_s, to_s + 1)
    if mover.cells and free:
        free = list(_crowded(mover, free, delay_s))

    table = pd.DataFrame(sorted(found + free), columns=list(_Block._fields))
    table = table.astype(
        dict.fromkeys(_Block._fields, np.int64)
        | {"cause": "str", "saved": float, "crowding": float}
    )
    if not mover.cells:
        table = table.drop(columns=["best_s", "saved", "crowding"])
    blocked = table["cause"] != "free"
    regulation = off_axis(table["start"].to_numpy())[0]
    ids = network.grid.regulation_id.array.take(regulation, allow_fill=True)
    table.insert(3, "regulation_id", pd.Series(ids, dtype="str"))
    for column in ("start", "end"):
        table[column] = to_times(off_axis(table[column].to_numpy())[1] * blocked.to_numpy())
        table[column] = table[column].where(blocked)
    if windows is None:
        return table
    return pd.concat([table, windows]).sort_values(["from_s", "to_s"], ignore_index=True)


def _ranges(
    edges: Ints, ready: Ints, delay_s: int, causes: Callable[[Ints], Iterable[_Key]]
) -> Iterator[tuple[_Key, int, int]]:
    """Each cause with its first and last delay. Causes change only as an entry crosses an edge."""
    crossed = [edges[(edges > point) & (edges < point + delay_s)] - point for point in ready]
    cuts = distinct(np.concatenate([np.array([0, delay_s]), *crossed])).tolist()
    since: dict[_Key, int] = {}
    for from_s, stop_s in pairwise(cuts):
        now = {key: since.pop(key, from_s) for key in causes(ready + from_s)}
        yield from ((key, first_s, from_s - 1) for key, first_s in since.items())
        since = now
        if stop_s == delay_s:
            yield from ((key, first_s, stop_s - 1) for key, first_s in since.items())


def _crowded(mover: Mover, free: list[_Block], delay_s: int) -> Iterator[_Block]:
    """Split the ranges that have room by whether leaving earlier pays for its crowding."""
    route, windows = mover.view.route[mover.flight], crowded_windows(mover.view.network.grid)[0]
    starts_s = mover.on_step(np.array([block.from_s for block in free]))
    tried_s = distinct(np.concatenate([mover.delays(route), starts_s]))
    tried_s = np.append(tried_s[tried_s < delay_s], delay_s)
    own, by_window = mover.own_costs(route, tried_s)[0], mover.crowding(route, tried_s)
    crowding: Floats = np.asarray(by_window.sum(axis=1))
    saved, added = own[-1] - own, crowding - crowding[-1]
    dearer = (added > _TIE) & (added >= saved - _TIE)
    for block in free:
        inside = np.flatnonzero((block.from_s <= tried_s) & (tried_s <= block.to_s)).tolist()
        # What lies before the first step is no delay that the method may give.
        if (first_s := tried_s[inside[0]] if inside else block.to_s + 1) > block.from_s:
            yield block._replace(to_s=first_s - 1)
        for crowded, group in groupby(inside, dearer.__getitem__):
            run = np.array(list(group))
            span = tried_s[run[0]], min(block.to_s, tried_s[run[-1] + 1] - 1)
            if not crowded:
                yield _Block(*span, "free")
                continue
            best = run[np.argmin((added - saved)[run])]
            worst = int(np.argmax((by_window[[best]] - by_window[[-1]]).toarray()))
            start = windows.start[worst]
            place = start, start + windows.length_s, windows.capacity[worst]
            yield _Block(*span, "crowding", *place, 0, 0, tried_s[best], saved[best], added[best])


def _full_rows(mover: Mover, ready: Ints, delay_s: int) -> Iterator[_Block]:
    """The intervals or windows of the capacity rule that have no room for the flight."""
    grid, rows = mover.view.network.grid, mover.rows
    by_window = mover.view.result.settings.capacity == "window"
    start, length_s = (
        (grid.window, grid.window_s) if by_window else (grid.interval, grid.interval_s)
    )

    def causes(points: Ints) -> list[tuple[int, int]]:
        needed = mover.load(points)
        full = np.flatnonzero(needed > mover.room).tolist()
        return [(row, needed[row]) for row in full]

    for (row, needed), from_s, to_s in _ranges(grid.edges, ready, delay_s, causes):
        cause, place = "window" if by_window else "interval", (start[row], start[row] + length_s)
        yield _Block(from_s, to_s, cause, *place, rows.capacity[row], mover.taken[row], needed)


def _held_slots(mover: Mover, ready: Ints, delay_s: int) -> Iterator[_Block]:
    """CASA's true revision needs each entry in the band of a slot that no other entry has."""
    view, flight = mover.view, mover.flight
    grid, slots = view.network.grid, view.result.slots.dropna(subset="slot_time")
    bands, flights = cut_bands(grid), view.day.flights
    if view.traits.swaps and (before := view.result.casa_slots) is not None:
        # A slot stays its operator's, also if that leaves it empty.
        ours = flights["flight_id"][flights["operator"] == flights["operator"].iloc[flight]]
        slots = pd.concat([slots, before[~before["flight_id"].isin(ours)].dropna()])
    slots = slots[slots["flight_id"] != view.allocation["flight_id"].iloc[flight]]
    owner = grid.regulation_id.get_indexer(pd.Index(slots["regulation_id"]))
    held = np.isin(bands.start, on_axis(owner, to_seconds(slots["slot_time"])))
    # A queue of held slots is told once, not slot by slot.
    queue: list[int] = np.cumsum(~held).tolist()

    def band_at(points: Ints) -> Ints:
        return np.searchsorted(bands.start, points, "right") - 1

    def causes(points: Ints) -> Iterator[tuple[str, int, int, int]]:
        own = band_at(points).tolist()
        for band, needed in Counter(own).items():
            if held[band]:
                yield from (("slots", i, queue[band], 1) for i, b in enumerate(own) if b == band)
            elif bands.slot[band] == CLOSED:
                yield "closed", own.index(band), band, needed
            elif bands.slot[band] != OUTSIDE and needed > 1:
                yield "slots", own.index(band), -band, needed

    for (cause, entry, _, needed), from_s, to_s in _ranges(bands.start, ready, delay_s, causes):
        first, last = band_at(ready[entry] + np.array([from_s, to_s])).tolist()
        capacity = 0 if cause == "closed" else last - first + 1
        place = bands.start[first], bands.start[last + 1]
        load = int(held[first : last + 1].sum())
        yield _Block(from_s, to_s, cause, *place, capacity, load, needed)
