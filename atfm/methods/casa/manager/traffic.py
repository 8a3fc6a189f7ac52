"""What a flow manager sees: the traffic in the limits' windows, and what CASA would make of it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints, offsets, ranges
from atfm.domain.capacities import Capacities
from atfm.domain.grid import build_grid, off_axis, on_axis
from atfm.domain.state import State
from atfm.domain.times import to_seconds
from atfm.methods.casa import casa

#: Periods start and end on these marks of the clock. A much shorter one is no rate any more: it
#: would pick single flights, and promise more than a take-off within its slot tolerance can keep.
MARK_S = 1200
#: Traffic this long after the last possible start still shapes a regulation's end.
_BEYOND_S = 3 * 3600


class Outlook(NamedTuple):
    """What a review during the day may do."""

    #: A new regulation starts between these times.
    from_s: int
    until_s: int
    #: For each issued flight that a new regulation would open again, the least lateness that it
    #: could then have. -1 for the others.
    reopened_s: Ints


class Trial(NamedTuple):
    """What CASA would do to each flight."""

    #: Its off-block time minus its EOBT.
    late_s: Ints
    #: The volume of its MPR, or -1.
    held_by: Ints


@dataclass(frozen=True, eq=False)
class Traffic:
    """Volumes are numbered in the order of their names."""

    state: State
    outlook: Outlook
    #: With only the windows that a new regulation could change.
    limits: Capacities
    #: The regulations that are published already, and have not ended.
    standing: pd.DataFrame
    volumes: pd.Index
    # By limit.
    volume: Ints
    duration_s: Ints
    #: The end of its last window.
    end_s: Ints
    # By visit, in the order of flights.
    flight: Ints
    visit: Ints
    limit: Ints
    eto_s: Ints
    #: From its entry to the last second in which it counts: 0, unless it is to an occupancy.
    stay_s: Ints

    @classmethod
    def of(cls, state: State, outlook: Outlook | None) -> Self:
        """From the visits of the flights that are known, each on its route."""
        limits, rows = state.network.limits, state.network.regulations
        assert limits is not None
        volume, volumes = pd.factorize(limits.table["traffic_volume"], sort=True)
        duration_s = limits.table["duration_s"].to_numpy(np.int64)
        end_s = limits.start_s + (np.diff(limits.first_window) - 1) * limits.step_s + duration_s
        flight, visit = limits.visits_of(np.arange(len(state.route)), state.route)
        limit = limits.limit[visit]
        eto_s = (limits.start_s + duration_s - 1)[limit] + limits.from_s[visit]
        stay_s = limits.start_s[limit] + limits.to_s[visit] - eto_s
        by_visit = [flight, visit, limit, eto_s, stay_s]
        if outlook is None:
            outlook = Outlook(0, int(end_s.max(initial=0)), np.full(len(state.route), -1))
        else:
            until_s = max(outlook.from_s, outlook.until_s // MARK_S * MARK_S)
            from_s = min(until_s, -(-outlook.from_s // MARK_S) * MARK_S)
            outlook = outlook._replace(from_s=from_s, until_s=until_s)
            ready_s = eto_s + state.shift_s[flight]
            counts_s = ready_s + state.kept_delay_s[flight] + stay_s + duration_s[limit]
            near = (counts_s > from_s - MARK_S) & (ready_s < until_s + _BEYOND_S)
            by_visit = [values[near] for values in by_visit]
            limits = _ending(limits, from_s, until_s + MARK_S)
            rows = rows[to_seconds(rows["end"]) > from_s]
        return cls(state, outlook, limits, rows, volumes, volume, duration_s, end_s, *by_visit)

    @property
    def planned_s(self) -> Ints:
        """Each flight's off-block time minus its EOBT, if only the issued flights wait."""
        return self.state.shift_s + self.state.kept_delay_s

    @property
    def immovable(self) -> Bools:
        """The flights that no new regulation can delay."""
        return self.state.fixed & (self.outlook.reopened_s < 0)

    @cached_property
    def _as_planned(self) -> tuple[Ints, Ints, Ints]:
        """Each visit's run of windows, and how the excess changes from each window to the next."""
        limits, late_s = self.limits, self.planned_s[self.flight]
        first, stop = limits.first_of(self.visit, late_s), limits.stop_of(self.visit, late_s)
        given = limits.loads(self.planned_s, self.state.route, self.immovable)
        change = np.diff(-np.maximum(limits.capacity, given), prepend=0, append=0)
        np.add.at(change, first, 1)
        np.subtract.at(change, stop, 1)
        return first, stop, change

    def excess(self, late_s: Ints) -> Ints:
        """Each window's load, less its capacity or the load that cannot move if that is more."""
        first, stop, change = self._as_planned
        moved = np.flatnonzero((late_s != self.planned_s)[self.flight])
        visit, late_s, change = self.visit[moved], late_s[self.flight[moved]], change.copy()
        np.add.at(change, np.append(self.limits.first_of(visit, late_s), stop[moved]), 1)
        np.subtract.at(change, np.append(self.limits.stop_of(visit, late_s), first[moved]), 1)
        return np.cumsum(change, out=change)[:-1]

    def window_end_s(self, window: Ints) -> Ints:
        """When each of some windows ends."""
        limits, limit = self.limits, self.limits.limit_of(window)
        steps = window - limits.first_window[limit]
        return limits.start_s[limit] + steps * limits.step_s[limit] + self.duration_s[limit]

    def try_out(self, new: pd.DataFrame) -> Trial:
        """Run CASA with more regulations.

        Issued flights that stay as they are take their slots as exempt ones do.
        """
        state, network, shift_s = self.state, self.state.network, self.planned_s
        rows = pd.concat([self.standing, new], ignore_index=True) if len(self.standing) else new
        grid = build_grid(rows, network.grid.interval_s, network.grid.window_s)
        # Each limit has all the entries into its volume, so the first one stands for the volume.
        _, tells = np.unique(self.volume, return_index=True)
        volume = self.volumes.get_indexer(grid.traffic_volume)
        on_limit = tells[volume]
        first = offsets(np.bincount(on_limit, minlength=len(self.volume)))
        last_s = np.zeros_like(self.volume)
        np.maximum.at(last_s, on_limit, off_axis(grid.regulation_end)[1])
        visit = np.flatnonzero(self.eto_s < last_s[self.limit])
        own, place = ranges(first[self.limit[visit]], first[self.limit[visit] + 1])
        visit = visit[own]
        regulation = np.argsort(on_limit, kind="stable")[place]
        flight, eto = self.flight[visit], on_axis(regulation, self.eto_s[visit])
        order = np.flatnonzero(eto < grid.regulation_end[regulation])
        order = order[np.lexsort((eto[order], flight[order]))]
        flight, regulation, eto = flight[order], regulation[order], eto[order]

        is_new = ~grid.regulation_id.isin(self.standing["regulation_id"].unique())
        reopened_s = self.outlook.reopened_s
        asked = np.flatnonzero(is_new[regulation] & (reopened_s[flight] >= 0))
        opened = flight[asked[grid.interval_at(eto[asked] + shift_s[flight[asked]]) >= 0]]
        fixed = state.fixed.copy()
        fixed[opened], shift_s[opened] = False, reopened_s[opened]
        regulated = replace(
            network,
            regulations=rows,
            grid=grid,
            exempt=fixed,
            entry_flight=flight,
            entry_regulation=regulation,
            entry_eto=eto,
            first_entry=offsets(np.bincount(flight, minlength=len(fixed))),
        )
        allocation = casa(replace(State.as_filed(regulated), shift_s=shift_s))
        return Trial(shift_s + allocation.delay_s, np.append(volume, -1)[allocation.mpr])


def _ending(limits: Capacities, after_s: int, by_s: int) -> Capacities:
    """With only the windows that end after one time, and by another."""
    first_end_s = limits.start_s + limits.table["duration_s"].to_numpy(np.int64)
    first, stop = (
        ((time_s - first_end_s) // limits.step_s + 1).clip(0, np.diff(limits.first_window))
        for time_s in (after_s, by_s)
    )
    later_s = first * limits.step_s
    return replace(
        limits,
        start_s=limits.start_s + later_s,
        first_window=offsets(stop - first),
        from_s=limits.from_s - later_s[limits.limit],
        to_s=limits.to_s - later_s[limits.limit],
    )
