"""From delays to slot-entry-lists: hand out the slots, and name each flight's MPR."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from atfm.arrays import Bools, Ints, offsets, place_in_run, run_starts
from atfm.domain.allocation import Allocation
from atfm.domain.grid import Grid, off_axis
from atfm.domain.state import State
from atfm.methods.model.capacity import CapacityRule

_FAR = np.iinfo(np.int64).max


def allocate(
    state: State,
    delay_s: Ints,
    rule: CapacityRule,
    carried_s: Ints | None = None,
    *,
    route: Ints | None = None,
) -> Allocation:
    """Complete a method's delays to an `Allocation`: hand out the slots, and name each MPR.

    `delay_s` has whole seconds for each flight, from its ready time. Fixed flights must have
    `state.kept_delay_s`, and the others must fit `rule`, or the result fails its check. `carried_s`
    is the part that is reactionary under whole rotations, and `route` changes the state's routes.

    This method lets each flight in turn wait, minute by minute, until it fits:

        def first_fit(state, options):
            network, grid = state.network, state.network.grid
            rows, delay_s = options.capacity.rows(grid), state.kept_delay_s.copy()

            def load(flights):
                points = state.entry_points(delay_s)[flights[network.entry_flight]]
                return rows.totals(grid.interval_loads(points))

            order = state.planned_order(~state.fixed)
            numbers = np.arange(len(delay_s))
            room = (rows.capacity - load(~np.isin(numbers, order))).clip(0)
            for flight in order:
                while (load(numbers == flight) > room).any():
                    delay_s[flight] += 60
                room -= load(numbers == flight)
            return atfm.allocate(state, delay_s, options.capacity)

        result = atfm.solve(day, first_fit)
    """
    network = state.network
    if state.leeway:
        # A flight that gets a new time gives up its slots, and is seated like an open one.
        stays = delay_s == state.kept_delay_s
        kept_slot = np.where(stays[network.entry_flight], state.kept_slot, -1)
        state = replace(state, issued=state.issued & stays, kept_slot=kept_slot)
    if route is not None:
        state = replace(state, route=route)
    point = state.entry_points(delay_s)
    reach = rule.slot_reach(network.grid)
    if reach:
        slot = _match_within_reach(state, point, reach)
    else:
        # Exempt flights go first (paper 3.2), unless the plan carries them along: the rule for
        # whole rotations then promises the slots to the others.
        first = network.exempt if carried_s is None else ~network.exempt
        slot = nearest_free(state, point, np.ones_like(first), first)
    primary_s = delay_s if carried_s is None else delay_s - carried_s
    mpr = most_penalising(state, primary_s, point, slot)
    return Allocation(delay_s, mpr, slot, carried_s, route=route)


def nearest_free(state: State, point: Ints, among: Bools, first: Bools) -> Ints:
    """Give each entry of some flights the nearest free slot of its own interval."""
    network, grid = state.network, state.network.grid
    slot = state.kept_slot.copy()
    free = np.ones(len(grid.slot) + 1, dtype=np.bool_)
    free[slot] = free[-1] = False
    entry = np.flatnonzero((slot < 0) & among[network.entry_flight])
    interval = grid.interval_at(point[entry])
    entry, interval = entry[interval >= 0], interval[interval >= 0]
    flight = network.entry_flight[entry]
    # An issued flight without a slot is an overload already, so it waits for what is left over.
    group = np.where(state.issued[flight], 2, ~first[flight])
    if state.forced is not None:
        group[state.forced[entry]] = 0
    order = np.lexsort((network.id_rank[flight], point[entry], interval * 3 + group))
    entry, interval = entry[order], interval[order]

    # Intervals do not compete, so every interval's first entry chooses at once, then its second.
    turn = place_in_run(interval)
    by_turn, bounds = np.argsort(turn, kind="stable"), offsets(np.bincount(turn))
    within = np.arange(int(grid.interval_capacity.max(initial=1)))
    slot_point = np.append(grid.slot, 0)
    for start, stop in pairwise(bounds):
        now = by_turn[start:stop]
        offered = grid.interval_first_slot[interval[now], None] + within
        offered[within >= grid.interval_capacity[interval[now], None]] = -1
        distance = np.abs(slot_point[offered] - point[entry[now], None])
        chosen = offered[np.arange(len(now)), np.where(free[offered], distance, _FAR).argmin(1)]
        slot[entry[now]] = np.where(free[chosen], chosen, -1)
        free[chosen] = False
    return slot


def _match_within_reach(state: State, point: Ints, reach: int) -> Ints:
    """Match entries to slots in the order of time, each as near as the others allow.

    Issued flights are matched afresh: slots kept in a neighbouring interval could starve an entry
    that the rule admits.
    """
    network, grid = state.network, state.network.grid
    interval = grid.interval_at(point)
    entry = np.flatnonzero(interval >= 0)
    entry = entry[np.lexsort((network.id_rank[network.entry_flight[entry]], point[entry]))]
    start = grid.interval[interval[entry]]
    least = np.searchsorted(grid.slot, start - reach * grid.interval_s)
    most = np.searchsorted(grid.slot, start + (reach + 1) * grid.interval_s) - 1

    served = np.ones(len(entry), dtype=np.bool_)
    regulation = network.entry_regulation[entry]
    for crowded in np.unique(regulation[_latest(most) < least]):
        own = slice(*np.searchsorted(regulation, [crowded, crowded + 1]))
        exempt = network.exempt[network.entry_flight[entry[own]]]
        if state.forced is not None:
            exempt |= state.forced[entry[own]]
        served[own] = _servable(least[own], most[own], exempt)
    entry, least, most = entry[served], least[served], most[served]

    wish = np.clip(_nearest(grid, point[entry]), least, _latest(most))
    place = np.arange(len(entry))
    slot = np.full(len(point), -1, dtype=np.int64)
    slot[entry] = np.maximum.accumulate(wish - place) + place
    return slot


def _latest(most: Ints) -> Ints:
    """The last slot that each entry can take and still leave one for all after it."""
    place = np.arange(len(most))
    return np.minimum.accumulate((most - place)[::-1])[::-1] + place


def _servable(least: Ints, most: Ints, exempt: Bools) -> Bools:
    """As many entries as can have a slot, exempt ones last. Greedy is exact for a matching."""

    def fit(served: Bools) -> bool:
        return bool((_latest(most[served]) >= least[served]).all())

    served = ~exempt if fit(~exempt) else np.zeros_like(exempt)
    for entry in np.argsort(exempt, kind="stable"):
        if not served[entry]:
            served[entry] = True
            served[entry] = fit(served)
    return served


def _nearest(grid: Grid, point: Ints) -> Ints:
    return np.searchsorted((grid.slot[:-1] + grid.slot[1:]) // 2, point)


def most_penalising(state: State, primary_s: Ints, point: Ints, slot: Ints) -> Ints:
    """The regulation with the greatest slot time minus ETO (paper 3.4)."""
    network, grid = state.network, state.network.grid
    flights = np.flatnonzero((primary_s > 0) & ~state.issued)
    place, entry = network.entries_of(flights, state.route[flights])
    point, slot = point[entry], slot[entry]
    eto = point - primary_s[flights][place]

    # Pushed out of a period, an entry counts that period's end as its slot.
    ended = np.append(grid.period_end, 0)[np.searchsorted(grid.period_end, point, "right") - 1]
    inside = grid.period_at(point) >= 0
    counted = np.where(slot >= 0, np.append(grid.slot, 0)[slot], np.where(inside, point, ended))
    penalty = np.where(inside | (ended > eto), counted - eto, -_FAR)
    regulation = off_axis(point)[0]
    order = np.lexsort((regulation, -penalty, place))
    worst = order[run_starts(place[order])]
    worst = worst[penalty[worst] > -_FAR]
    mpr = np.full(len(primary_s), -1, dtype=np.int64)
    mpr[flights[place[worst]]] = regulation[worst]
    return mpr
