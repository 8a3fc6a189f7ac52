"""A flight's options. Each is a *way*: one route, and a range of delays on it.

An open flight has a way without end on each route that it may take. An issued one has a way
that ends 5 min before its time, and one that is that time or, if it may be postponed, starts there.
"""

from typing import NamedTuple

import numpy as np

from atfm.arrays import Bools, Ints, ranges
from atfm.domain import leeway
from atfm.domain.routes import CANCELLED
from atfm.domain.settings import Settings
from atfm.domain.state import State

#: Far longer than any wait.
NO_END_S = 1 << 33
_DELAY_BITS = 34


class Ways(NamedTuple):
    """Flight by flight. The first delay is exact, and the others lie on the delay step."""

    #: The position of its flight among those that are laid out.
    place: Ints
    flight: Ints
    route: Ints
    from_s: Ints
    to_s: Ints

    def entries(self, state: State) -> tuple[Ints, Ints]:
        """Their entries into regulations, as (way, point on the axis when the flight is ready)."""
        way, entry = state.network.entries_of(self.flight, self.route)
        return way, state.network.own_eto[entry] + state.shift_s[self.flight][way]

    def take(self, index: Ints) -> "Ways":
        """Some of them."""
        return Ways(*(part[index] for part in self))

    def possible(self) -> "Ways":
        """Those that do not end before they start."""
        return self.take(np.flatnonzero(self.from_s <= self.to_s))


def exactly(state: State, flights: Ints, delay_s: Ints) -> Ways:
    """One way for each flight: a given delay, on the route that it has."""
    return Ways(np.arange(len(flights)), flights, state.route[flights], delay_s, delay_s)


def endless(state: State, flights: Ints) -> Ways:
    """One way for each flight: every delay, on the route that it has."""
    return exactly(state, flights, 0 * flights)._replace(to_s=np.full_like(flights, NO_END_S))


def ways_of(
    state: State, flights: Ints, settings: Settings, least_s: Ints, postponable: Bools
) -> Ways:
    """The filed route comes first, and a cancellation last. The arrays go by `flights`."""
    routes, issued, held_s = (
        state.network.routes,
        state.issued[flights],
        state.kept_delay_s[flights],
    )
    free = ~state.settled[flights]
    start = np.searchsorted(routes.flight, flights)
    others, other = ranges(
        start, np.where(free, np.searchsorted(routes.flight, flights + 1), start)
    )
    cancels = np.flatnonzero(free & (settings.cancel_after_s is not None))
    least_s = on_grid(least_s, settings.delay_step_s)
    earlier = np.flatnonzero(issued & (least_s <= held_s - leeway.LEAST_GAIN_S))
    own = state.route[flights]
    kinds = (
        (earlier, own[earlier], least_s[earlier], held_s[earlier] - leeway.LEAST_GAIN_S),
        (np.arange(len(flights)), own, held_s, np.where(issued & ~postponable, held_s, NO_END_S)),
        (others, other, 0, NO_END_S),
        (cancels, CANCELLED, 0, 0),
    )
    place, *rest = np.concatenate([np.broadcast_arrays(*kind) for kind in kinds], axis=1)
    return Ways(place, flights[place], *rest).take(np.argsort(place, kind="stable"))


def within(state: State, ways: Ways, reach_s: Ints) -> Ways:
    """Cut short at each flight's reach. A way's first delay always lies within it.

    But where the network's limits hold, a flight with no reach leaves its other routes alone, and
    they end before they start. Listing them for all flights would make every window contested.
    """
    reach_s = reach_s[ways.place]
    to_s = np.minimum(ways.to_s, np.maximum(ways.from_s, reach_s))
    if state.network.limits:
        to_s[(reach_s == 0) & (ways.route >= 0) & (ways.route != state.route[ways.flight])] = -1
    return ways._replace(to_s=to_s)


def on_grid(delay_s: Ints, step_s: int) -> Ints:
    """The least multiples of a step that are no less."""
    return -(-delay_s // step_s) * step_s if step_s > 1 else delay_s


def pack(place: Ints, delay_s: Ints) -> Ints:
    """One number that sorts by place and then by delay."""
    return (place << _DELAY_BITS) + delay_s


def unpack(key: Ints) -> tuple[Ints, Ints]:
    """The place and the delay again."""
    return key >> _DELAY_BITS, key & ((1 << _DELAY_BITS) - 1)
