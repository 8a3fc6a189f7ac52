"""How lists that are cut short grow: each owner's reach, and the windows that have a row."""

from collections.abc import Callable

import numpy as np

from atfm.arrays import Bools, Ints
from atfm.domain.state import State
from atfm.domain.validation.limits import DAY_S
from atfm.methods.cro.layouts.candidates import LOOKAHEAD_S
from atfm.methods.cro.layouts.layout import Layout, Listed, Plan
from atfm.methods.cro.layouts.ways import NO_END_S, exactly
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


def watching(state: State, layout: Layout, listed: Listed, paths: Ints, onwards: bool) -> Listed:
    """With rows for the windows that some columns nearly fill.

    With `onwards`, also for all later windows of each limit that they break.
    """
    if not (watch := listed.watch):
        return listed
    plan = layout.decode(paths)[:2]
    return listed._replace(
        watch=(watch.after(state, *plan) if onwards else watch).also(state, *plan)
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


def holding(state: State, layout: Layout, plan: Plan, relist: Relist) -> tuple[Layout, Ints]:
    """Lists that hold greedy's plan, and its columns.

    A delay is listed only if it leaves a window that has a row. The window that held a flight back
    may have none, as when the flight enters it several times and so leaves it far from full.
    """
    paths = layout.nearest(plan.delay_s, plan.route)
    delay_s, route = layout.decode(paths)[:2]
    missed = np.flatnonzero((delay_s != plan.delay_s) | (route != plan.route))
    if not len(missed):
        return layout, paths
    assert layout.listed and layout.listed.watch
    tried = exactly(state, missed, 0 * missed)._replace(to_s=plan.delay_s[missed])
    watch = layout.listed.watch.along(state, tried)
    watch = watch.along(state, tried._replace(route=plan.route[missed]))
    layout = relist(layout.listed._replace(watch=watch))
    return layout, layout.nearest(plan.delay_s, plan.route)


def clear_of_all_rows(state: State, layout: Layout, relist: Relist | None) -> tuple[Layout, Ints]:
    """A first solution for whole rotations: the cheapest columns that take no room in any row."""
    while True:
        loading = np.diff(layout.matrix.indptr) > 0
        paths = layout.pricer.rank(np.where(loading, np.inf, layout.levels[0])).best()
        if not overlooked(state, layout, paths):
            return brought_back(state, layout, paths, relist)
        assert relist and layout.listed
        layout = relist(watching(state, layout, layout.listed, paths, True))


def brought_back(
    state: State, layout: Layout, paths: Ints, relist: Relist | None
) -> tuple[Layout, Ints]:
    """Give the owners that wait out the limits the best delay that fits, listed or not.

    A search leaves them there if it stops early, or if their delay costs nothing.
    """
    while relist and (moving := _waiting_out(layout, paths)).any():
        problem = layout.problem()
        cost = np.where(problem.cost < np.inf, layout.levels[-1], np.inf)
        if layout.soft:
            # Then no move can cost more in crowding than it saves in delay.
            cost = np.where(np.diff(layout.soft.cells.indptr) > 0, np.inf, cost)
        wishes = np.where(moving[:, None], layout.pricer.rank(cost).best(), paths)
        fitting = fit_beside(problem, cost, wishes, moving)
        assert fitting is not None
        short = stranded(layout, fitting)
        if not overlooked(state, layout, fitting):
            paths = fitting
            if not short.any():
                break
        longer = relist(watching(state, layout, further(layout, short), fitting, True))
        layout, paths = longer, translated(paths, layout, longer)
    return layout, paths


def _waiting_out(layout: Layout, paths: Ints) -> Bools:
    """The owners that are stranded, and those that are a day late and in no row."""
    if layout.far is None:
        return np.zeros(len(paths), dtype=np.bool_)
    own = layout.candidates
    marks = own.delay_s > DAY_S, own.loading
    late, loading = (np.append(x, False)[paths].any(axis=1) for x in marks)
    return np.asarray(stranded(layout, paths) | (late & ~loading))
