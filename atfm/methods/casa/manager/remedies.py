"""The measure for a window that is over its limit: when it starts and ends, and at what rate."""

from typing import NamedTuple

import numpy as np

from atfm.arrays import Bools, Ints, place_in_run, ranges, run_starts
from atfm.domain.grid import off_axis, on_axis
from atfm.domain.validation.limits import DAY_S, MAX_RATE
from atfm.methods.casa.manager.measures import UNREGULATED, Measures
from atfm.methods.casa.manager.traffic import MARK_S, Traffic

#: So many lengths of a period are weighed.
_LENGTHS = 3
#: The slots that are tried, in steps from as many as there are flights to keep. More can do,
#: since slots stay empty in gaps of the traffic.
_MORE_SLOTS = (9, 6, 4, 3, 2, 1, 0, -1, -2, -4, -10)
#: A rate below this share of the limit's own only moves the peak, so it is a last resort.
_LOW = 0.75
#: No more flights than this may be waiting as a regulation ends, while its limit goes on.
_QUEUE_LEFT = 4
#: A flight that no window of a limit has room for waits it out, if it ends this soon.
_WAITED_OUT_S = 6 * 3600
#: No measure reaches further past the last EOBT, so that all periods are valid ones.
_LATEST_S = 10 * DAY_S


class _Windows(NamedTuple):
    """Some that are over their limits."""

    window: Ints
    limit: Ints
    start_s: Ints
    end_s: Ints
    excess: Ints

    def only(self, kept: Ints | Bools) -> "_Windows":
        return _Windows(*(values[kept] for values in self))


class _Demand:
    """The visits to some limits if the flights are so late, in order on an axis of limits."""

    def __init__(self, traffic: Traffic, late_s: Ints, limits: Ints) -> None:
        visit = np.flatnonzero(np.isin(traffic.limit, limits))
        point = on_axis(traffic.limit[visit], traffic.eto_s[visit] + late_s[traffic.flight[visit]])
        order = np.argsort(point, kind="stable")
        self._point, visit = point[order], visit[order]
        self.limit, self.enters_s = off_axis(self._point)
        self.flight, self.stay_s = traffic.flight[visit], traffic.stay_s[visit]
        self.moves = ~traffic.immovable[self.flight]

    def before(self, limit: Ints, time_s: Ints) -> Ints:
        return np.searchsorted(self._point, on_axis(limit, time_s))

    def inside(self, over: _Windows) -> tuple[Ints, Ints]:
        """Those that count in each window: (position in `over`, visit)."""
        first = self.before(over.limit, over.start_s - self.stay_s.max(initial=0))
        own, visit = ranges(first, self.before(over.limit, over.end_s))
        counts = self.enters_s[visit] + self.stay_s[visit] >= over.start_s[own]
        return own[counts], visit[counts]


def remedies(
    traffic: Traffic, late_s: Ints, drafted: Measures, window: Ints, excess: Ints
) -> Measures:
    """More measures for windows that have an excess when the flights are so late."""
    limit, end_s = traffic.limits.limit_of(window), traffic.window_end_s(window)
    over = _Windows(window, limit, end_s - traffic.duration_s[limit], end_s, excess)
    # Of a limit's windows that end between the same two marks, the worst stands for all.
    mark = on_axis(limit, _mark_from(end_s))
    order = np.lexsort((-window, -excess, mark))
    latest_s = int(traffic.state.network.eobt_s.max()) + _LATEST_S
    over = over.only(order[run_starts(mark[order]) & (end_s[order] < latest_s)])

    demand, last_s = _Demand(traffic, late_s, limit), np.minimum(traffic.end_s, latest_s)
    closed = traffic.limits.capacity[over.window] == 0
    # A flight that fills a window all by itself, by entering twice, would do so at any time.
    own, visit = demand.inside(over)
    shared = np.bincount(own, run_starts(on_axis(own, demand.flight[visit])), len(closed)) > 1
    ends_soon = last_s[over.limit] - over.end_s <= _WAITED_OUT_S
    rates = _rates(traffic, demand, over.only((shared | ends_soon) & ~closed), last_s, drafted)
    return _closures(traffic, demand, over.only(closed), last_s).beside(rates)


def _mark_from(time_s: Ints) -> Ints:
    return -(-time_s // MARK_S) * MARK_S


def _closures(traffic: Traffic, demand: _Demand, over: _Windows, last_s: Ints) -> Measures:
    """A capacity of 0 is a rate of 0 until the limit ends, from when a flight in it would enter."""
    (own, visit), start_s = demand.inside(over), over.start_s.copy()
    moves = demand.moves[visit]
    np.minimum.at(start_s, own[moves], demand.enters_s[visit[moves]] // 60 * 60)
    start_s = start_s.clip(traffic.outlook.from_s, traffic.outlook.until_s)
    return Measures(
        traffic.volume[over.limit], start_s, last_s[over.limit], 0 * start_s, over.window
    )


def _rates(
    traffic: Traffic, demand: _Demand, over: _Windows, last_s: Ints, drafted: Measures
) -> Measures:
    """The period and rate that clear each window with the least wait, and a period to recover."""
    limit, volume, end_s = over.limit, traffic.volume[over.limit], _mark_from(over.end_s)
    stays_s, visits = (
        np.bincount(demand.limit, x, len(last_s))[limit] for x in (demand.stay_s, None)
    )
    # By Little's law, an occupancy is a count of the entries over a stay and a window.
    span_s = traffic.duration_s[limit] + (stays_s // visits.clip(1)).astype(np.int64)
    own_rate = np.minimum(traffic.limits.capacity[over.window] * 3600 // span_s, MAX_RATE)
    marks = np.maximum(2, _mark_from(end_s - over.end_s + span_s) // MARK_S)

    # A row for each of: the excess left, a low rate, the wait; then start, rate and the queue left.
    best = np.zeros((6, len(limit)), dtype=np.int64)
    best[0] = over.excess
    for part in range(1, _LENGTHS + 1):
        start_s = end_s - MARK_S * -(-marks * part // _LENGTHS)
        start_s = start_s.clip(traffic.outlook.from_s, traffic.outlook.until_s)
        queues = _Queues(demand, over, start_s, end_s)
        most = _rate_below(drafted, volume, start_s, end_s)
        kept = queues.flights - over.excess
        for more in _MORE_SLOTS:
            slots = (kept + more * np.maximum(1, kept // 10)).clip(0)
            rate = np.minimum(-(-slots * 3600 // (end_s - start_s)), most)
            left, wait_s, queue = queues.at(rate.clip(0))
            tried = np.array([left, rate < _LOW * own_rate, wait_s, start_s, rate, queue])
            gain = best[:3] - tried[:3]
            better = np.take_along_axis(gain, (gain != 0).argmax(axis=0)[None], 0)[0] > 0
            best = np.where(better & (rate >= 0), tried, best)

    left, _, _, start_s, rate, queue = best
    clear_s = end_s.copy()
    while True:
        arrived = demand.before(limit, clear_s) - demand.before(limit, end_s)
        waiting = queue + arrived - own_rate * (clear_s - end_s) // 3600
        goes_on = (waiting > _QUEUE_LEFT) & (clear_s < last_s[limit]) & (own_rate > 0)
        if not goes_on.any():
            break
        clear_s += MARK_S * goes_on
    helps = left < over.excess
    recovery = Measures(volume, end_s, clear_s, own_rate, over.window).only(clear_s > end_s)
    return Measures(volume, start_s, end_s, rate, over.window).only(helps).beside(recovery)


def _rate_below(drafted: Measures, volume: Ints, start_s: Ints, end_s: Ints) -> Ints:
    """The highest rate that adds to the draft: where that covers a period, one slot fewer.

    CASA may let in more flights than there are slots, and the same rate again would not help.
    """
    edges, start, end = drafted.edges(), on_axis(volume, start_s), on_axis(volume, end_s)
    own, piece = ranges(np.searchsorted(edges, start, "right") - 1, np.searchsorted(edges, end))
    length_s = np.minimum(np.append(edges, 1 << 62)[piece + 1], end[own])
    length_s -= np.maximum(edges[piece], start[own])
    rate = drafted.rates(edges)[piece]
    covered = np.bincount(own, rate == UNREGULATED, len(start)) == 0
    slots = np.bincount(own, rate * length_s, len(start)).astype(np.int64) // 3600
    below = np.where(covered, -((1 - slots) * 3600 // (end_s - start_s)), MAX_RATE)
    return np.where(covered & (slots == 0), -1, np.minimum(below, MAX_RATE))


class _Queues:
    """For each window, the flights that enter in a period, first planned and first served."""

    def __init__(self, demand: _Demand, over: _Windows, start_s: Ints, end_s: Ints) -> None:
        first, stop = demand.before(over.limit, start_s), demand.before(over.limit, end_s)
        self.flights, self._excess, self._length_s = stop - first, over.excess, end_s - start_s
        own, visit = ranges(first, stop)
        self._own, self._place, self._moves = own, place_in_run(own), demand.moves[visit]
        # Times count from the period's start.
        self._enters_s = demand.enters_s[visit] - start_s[own]
        self._until_s = (over.end_s - start_s)[own]
        self._from_s = (over.start_s - start_s)[own] - demand.stay_s[visit]

    def at(self, rate: Ints) -> tuple[Ints, Ints, Ints]:
        """Under each one's rate: the excess left, the wait, and the queue at the end."""
        own, enters_s, length_s = self._own, self._enters_s, self._length_s[self._own]
        slots, rate = (rate * self._length_s // 3600)[own], rate[own]
        band = np.minimum(enters_s * rate // 3600, slots - 1).clip(0)
        ahead = on_axis(own, band - self._place)
        slot = off_axis(np.maximum.accumulate(ahead))[1] + self._place
        slot_s = np.where(slot < slots, slot * 3600 // rate.clip(1), length_s)
        served_s = np.where(self._moves, np.maximum(enters_s, slot_s), enters_s)
        before, after = ((self._from_s <= s) & (s < self._until_s) for s in (enters_s, served_s))
        taken, added, wait_s, queue = (
            np.bincount(own, x, len(self.flights)).astype(np.int64)
            for x in (before, after, served_s - enters_s, served_s == length_s)
        )
        return (self._excess - taken + added).clip(0), wait_s, queue
