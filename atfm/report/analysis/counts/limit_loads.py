"""The load of the day's capacities, limit by limit: as filed, and under a result."""

from typing import NamedTuple

import numpy as np

from atfm.arrays import Ints
from atfm.domain.capacities import Capacities
from atfm.report.analysis.views import View


class Loads(NamedTuple):
    """The count in each window of the day's limits."""

    limits: Capacities
    load: Ints

    @property
    def excess(self) -> Ints:
        """Each limit's part of the network excess."""
        return self._by_limit(np.add, (self.load - self.limits.capacity).clip(0))

    @property
    def peak(self) -> Ints:
        """The count in each limit's fullest window."""
        return self._by_limit(np.maximum, self.load)

    @property
    def first_window(self) -> Ints:
        """Each limit's, counted in its steps since 1970, which is the same for all results."""
        return self.limits.start_s // self.limits.step_s

    @property
    def last_window(self) -> Ints:
        """Each limit's, counted likewise."""
        return self.first_window + np.diff(self.limits.first_window) - 1

    def _by_limit(self, how: np.ufunc, values: Ints) -> Ints:
        window = np.flatnonzero(values)
        found = np.zeros(len(self.limits.table), dtype=np.int64)
        how.at(found, self.limits.limit_of(window), values[window])
        return found

    def changes(self) -> tuple[Ints, Ints, Ints]:
        """Where the count differs from the window before: (limit, window, by how much).

        A limit's count begins at 0. Windows are counted as `first_window` is.
        """
        limits, change = self.limits, np.diff(self.load, prepend=0)
        firsts = limits.first_window[limits.first_window < len(change)]
        change[firsts] = self.load[firsts]
        window = np.flatnonzero(change)
        limit = limits.limit_of(window)
        number = window + (self.first_window - limits.first_window[:-1])[limit]
        return limit, number, change[window]


def has_limits(view: View) -> bool:
    """Whether the day has any."""
    limits = view.network.capacities()
    return limits is not None and len(limits.table) > 0


def filed_loads(view: View) -> Loads:
    """With no delay at all, on the filed routes."""
    return _loads(view, np.zeros_like(view.total_s), None)


def flown_loads(view: View) -> Loads:
    """After all delays, on the routes that are flown."""
    return _loads(view, view.total_s, view.route)


def _loads(view: View, late_s: Ints, route: Ints | None) -> Loads:
    limits = view.network.capacities()
    assert limits is not None
    return Loads(limits, limits.loads(late_s, route))
