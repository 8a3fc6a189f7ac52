"""How lists that are cut short grow: each owner's reach, and the windows that have a row."""

from collections.abc import Callable

import numpy as np

from atfm.arrays import Bools, Ints
from atfm.domain.state import State
from atfm.methods.cro.layouts.candidates import LOOKAHEAD_S
from atfm.methods.cro.layouts.layout import Layout, Listed
from atfm.methods.cro.layouts.ways import NO_END_S
from atfm.methods.cro.search.heuristics.rounding import fit_beside
from atfm.methods.cro.search.incumbent import Wanted

Relist = Callable[[Listed], Layout]

#: A reach that is so many times what it needs to be is cut back.
_AMPLE = 1.5
#: Where all lists are cut short, prices are too high at first. So a reach grows by at most this
#: factor at a time.
_GROWTH = 3
#: It then goes so far beyond what is needed, since listing again costs more than a longer list.
_AHEAD, _SPARE_S = 1.2, 300
#: Lists stop growing at so many coefficients for each flight, on a day of at least so many flights.
_MOST_ENTRIES, _LEAST_FLIGHTS = 900, 30_000


def reaching(layout: Layout, wanted: Wanted, interval_s: int, shrink: bool = False) -> Listed:
    """What is listed, with a longer reach for the owners that are short of one."""
    assert layout.listed
    own, short, reach_s = layout.candidates, wanted.short, layout.listed.reach_s.copy()
    flights = own.flights[: len(short)]
    had_s = reach_s[flights]
    if layout.far is None:
        # The capacity rule has a candidate in each interval, so a reach is right within one.
        wanted_s = np.maximum.reduceat(own.delay_s * wanted.may_win, own.first[:-1]) + interval_s
        least_s = had_s + interval_s
    else:
        # Cost mostly grows at least as fast as delay, so the first delay left out gives a measure.
        assert own.beyond
        next_s = np.full(len(flights), NO_END_S)
        np.minimum.at(next_s, own.beyond.place, np.maximum(own.beyond.delay_s, 1))
        needed_s = np.minimum(next_s * wanted.factor, _GROWTH * had_s + LOOKAHEAD_S)
        wanted_s = (_AHEAD * needed_s + _SPARE_S).astype(np.int64) * (wanted.factor > 0)
        short = short | ((wanted_s > _AHEAD * had_s + _SPARE_S / 2) & (next_s < NO_END_S))
        least_s = had_s + _SPARE_S
        reach_s *= not shrink
    kept_s = np.where(shrink & (had_s > _AMPLE * wanted_s), wanted_s, had_s)
    reach_s[flights] = np.where(short, np.maximum(wanted_s, least_s), kept_s)
    return layout.listed._replace(reach_s=reach_s, stale=reach_s != layout.listed.reach_s)


def may_grow(state: State, layout: Layout) -> bool:
    """Under the network's limits, lists could otherwise grow until memory runs out."""
    most = _MOST_ENTRIES * max(_LEAST_FLIGHTS, len(state.issued))
    return layout.far is None or layout.matrix.nnz < most


def further(layout: Layout, owners: Bools) -> Listed:
    """What is listed, with a much longer reach for some owners."""
    return reaching(layout, Wanted(owners, owners[:0], np.where(owners, np.inf, 0)), 0)


def watching(state: State, layout: Layout, listed: Listed, paths: Ints, solution: bool) -> Listed:
    """With rows for the windows that some columns nearly fill, and more for a `solution`."""
    if not (watch := listed.watch):
        return listed
    plan = layout.decode(paths)[:2]
    return listed._replace(
        watch=(watch.after(state, *plan) if solution else watch).also(state, *plan)
    )


def overlooked(state: State, layout: Layout, paths: Ints) -> int:
    """How many windows without a row some columns overfill."""
    watch = layout.listed and layout.listed.watch
    return len(watch.overlooked(state, *layout.decode(paths)[:2])) if watch else 0


def stranded(layout: Layout, paths: Ints) -> Bools:
    """The owners that take a far delay, although a shorter one that is not listed may fit."""
    if layout.far is None or layout.floors is None:
        return np.zeros(len(paths), dtype=np.bool_)
    far = np.append(layout.far, False)[paths].any(axis=1)
    return np.asarray(far & (layout.floors[0] < np.inf))


def translated(paths: Ints, layout: Layout, longer: Layout) -> Ints:
    """The same plan on longer lists."""
    return longer.nearest(*layout.decode(paths)[:2])


def brought_back(
    state: State, layout: Layout, paths: Ints, relist: Relist | None
) -> tuple[Layout, Ints]:
    """Give the owners that are stranded the best delay that fits, listed or not."""
    while relist and (moving := stranded(layout, paths)).any():
        cost = layout.levels[-1]
        wishes = np.where(moving[:, None], layout.pricer.rank(cost).best(), paths)
        fitting = fit_beside(layout.problem(), cost, wishes, moving)
        assert fitting is not None
        paths = paths if overlooked(state, layout, fitting) else fitting
        if not stranded(layout, paths).any():
            break
        longer = relist(
            watching(state, layout, further(layout, stranded(layout, fitting)), fitting, True)
        )
        layout, paths = longer, translated(paths, layout, longer)
    return layout, paths
