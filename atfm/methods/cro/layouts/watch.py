"""Which of the network's windows get a row.

Where very many are contested, only those get one that some plan has nearly filled. Each new plan is
then counted against the rest.
"""

from typing import NamedTuple, Self

import numpy as np

from atfm.arrays import Bools, Ints, distinct, ranges, run_starts
from atfm.domain.capacities import Capacities
from atfm.domain.state import State
from atfm.methods.cro.layouts import windows
from atfm.methods.cro.layouts.ways import Ways, exactly
from atfm.methods.cro.layouts.windows import Chosen, OnWindows

#: Up to so many contested windows are all laid out.
_FEW_WINDOWS = 2000
#: A window is nearly full if it has room for no more than so many flights, or one in so many.
_LEAST_SPARE, _NEARLY_FULL = 1, 16


class Watch(NamedTuple):
    """The windows that are worth a row."""

    capacities: Capacities
    #: What each window holds, and what is left of that with no further delay.
    limit: Ints
    spare: Ints
    #: In rising order. They include all that are nearly full with no further delay.
    watched: Ints

    def also(self, state: State, delay_s: Ints, route: Ints) -> Self:
        """With those that a plan nearly fills."""
        window, spare = self._entered(state, delay_s, route)
        return self._with(window[_nearly_full(spare, self.limit[window])])

    def after(self, state: State, delay_s: Ints, route: Ints) -> Self:
        """With all later windows of a limit that a plan breaks, or it would try them one by one."""
        window = self.overlooked(state, delay_s, route)
        stops = self.capacities.first_window[self.capacities.limit_of(window) + 1]
        first = np.flatnonzero(run_starts(stops))
        return self._with(ranges(window[first], stops[first])[1])

    def along(self, state: State, ways: Ways) -> Self:
        """With those that some ways pass through."""
        return self._with(windows.passed(self.capacities, state, ways))

    def overlooked(self, state: State, delay_s: Ints, route: Ints) -> Ints:
        """The others that a plan overfills."""
        window, spare = self._entered(state, delay_s, route)
        over = window[spare < 0]
        return np.asarray(over[_count(self.watched, over) == 0])

    def contested(self, state: State, ways: Ways, room: Ints) -> tuple[Self, OnWindows]:
        """The contested windows that get a row. They are watched from then on."""
        own, size = self.capacities, len(self.watched) + 1
        _, first, stop = Chosen(own, self.watched).runs(state, ways.possible())
        visits = np.cumsum(np.bincount(first, minlength=size) - np.bincount(stop, minlength=size))
        window = self.watched[visits[:-1] > room[self.watched].clip(0)]
        if len(window) <= _FEW_WINDOWS:
            family = windows.contested(own, state, ways, room, self.limit)
            if len(family.window) <= _FEW_WINDOWS:
                return self._with(family.window), family
        return self, OnWindows.of(own, window, self.limit)

    def _with(self, window: Ints) -> Self:
        return self._replace(watched=distinct(np.concatenate([self.watched, window])))

    def _entered(self, state: State, delay_s: Ints, route: Ints) -> tuple[Ints, Ints]:
        """The only windows that a plan can fill further, and what it leaves of each."""
        moved = np.flatnonzero((delay_s != state.kept_delay_s) | (route != state.route))
        old = exactly(state, moved, state.kept_delay_s[moved])
        new = exactly(state, moved, delay_s[moved])._replace(route=route[moved])
        left, taken = (np.sort(windows.passed(self.capacities, state, x)) for x in (old, new))
        window = taken[run_starts(taken)]
        return window, self.spare[window] + _count(left, window) - _count(taken, window)


def first_watch(capacities: Capacities, state: State) -> Watch:
    """On the windows that are nearly full with no further delay."""
    limit = windows.window_limits(capacities, state)
    spare = limit - windows.held_loads(capacities, state)
    return Watch(capacities, limit, spare, np.flatnonzero(_nearly_full(spare, limit)))


def _nearly_full(spare: Ints, limit: Ints) -> Bools:
    return (spare <= _LEAST_SPARE) | (spare <= limit // _NEARLY_FULL)


def _count(rising: Ints, values: Ints) -> Ints:
    return np.searchsorted(rising, values, "right") - np.searchsorted(rising, values)
