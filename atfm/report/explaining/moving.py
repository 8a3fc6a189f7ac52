"""One flight at other delays or on other routes, while all others stay as the result has them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from atfm.arrays import Bools, Floats, Ints, distinct
from atfm.domain.state import State
from atfm.lp.discovery import load_backend
from atfm.methods.cro.layouts.families import OnRegulations, crowding_rows
from atfm.methods.cro.search.program.columns import Matrix
from atfm.methods.cro.search.program.soft_rows import excess_cost
from atfm.methods.model import Model, costs
from atfm.methods.model.capacity import RULES, Rows
from atfm.methods.options import Options, declare
from atfm.report.analysis.views import View
from atfm.report.explaining.full_windows import Windows


@dataclass(frozen=True, eq=False)
class Mover:
    """Costs are by the result's settings, in seconds or euros. A route may be a code."""

    view: View
    flight: int

    def ready(self, route: int) -> Ints:
        """The points of the flight's entries without primary delay."""
        entries = self.view.entries_of(self.flight, route)
        return np.asarray(self.view.network.own_eto[entries] + self._state.shift_s[self.flight])

    @cached_property
    def rows(self) -> Rows:
        """Those of the capacity rule."""
        return RULES[self.view.result.settings.capacity].rows(self.view.network.grid)

    def load(self, points: Ints) -> Ints:
        """What some entries add to each row."""
        return self.rows.totals(self.view.network.grid.interval_loads(points))

    @cached_property
    def taken(self) -> Ints:
        """The other flights' load in each row."""
        return self.load(self.view.points[self._others])

    @cached_property
    def room(self) -> Ints:
        """What they leave."""
        view, capacity = self.view, self.rows.capacity
        room = capacity - self.taken
        if view.result.settings.whole_rotations and not view.dynamic:
            # Exempt legs may overfill a row as far as they did when filed.
            exempt = view.network.exempt[view.network.entry_flight]
            most = np.maximum(capacity, self.load(view.network.entry_eto[exempt]))
            free = capacity - self.load(view.points[self._others & ~exempt])
            room = np.minimum(most - self.taken, free)
        return np.asarray(room.clip(0))

    @cached_property
    def windows(self) -> Windows | None:
        """None unless the plan keeps the network's limits. CASA goes by regulations alone."""
        limits = None if self.view.traits.baseline else self.view.network.limits
        return Windows(self.view, self.flight, limits) if limits else None

    def delays(self, route: int) -> Ints:
        """The first allowed delay after each change in what it loads. No other is cheaper."""
        edges = self.cells.edges if self.cells else self.view.network.grid.edges
        network, found = self.view.network, [np.zeros(1, dtype=np.int64)]
        early_s = self.view.result.settings.tolerance_s[0]
        regulation = network.entry_regulation[self.view.entries_of(self.flight, route)]
        ends = network.grid.regulation_end[regulation] + early_s
        for point, end in zip(self.ready(route), ends, strict=True):
            found.append(edges[(point < edges) & (edges <= end)] - point)
        return distinct(self.on_step(np.concatenate([*found, self._forbidden(route)[1] + 1])))

    def on_step(self, delay_s: Ints) -> Ints:
        """Delays rounded up to those that the method may give."""
        step_s = self.view.result.settings.delay_step_s
        return -(-delay_s // step_s) * step_s

    def fits(self, route: int, delay_s: Ints) -> Bools:
        """Whether the capacity rule and the network's limits have room at each delay."""
        grid = self.view.network.grid
        interval = grid.interval_at((delay_s[:, None] + self.ready(route)).ravel())
        uses = _uses(interval, len(delay_s), len(grid.interval))
        needed = (uses @ self.rows.members(len(grid.interval))).tocoo()
        over = needed.row[needed.data > self.room[needed.col]]
        from_s, to_s = map(np.sort, self._forbidden(route))
        full = np.searchsorted(from_s, delay_s, "right") > np.searchsorted(to_s, delay_s)
        return np.asarray(~np.isin(np.arange(len(delay_s)), over) & ~full)

    def _forbidden(self, route: int) -> Ints:
        """The first and the last delay of each range that a full window forbids."""
        found = self.windows.full(route) if self.windows else []
        return np.array([full[:2] for full in found], dtype=np.int64).reshape(-1, 2).T

    def own_costs(self, route: int, delay_s: Ints) -> list[Floats]:
        """Each delay's cost without crowding; with `c = inf` also the one that breaks ties."""
        each = np.full_like(delay_s, self.flight), delay_s, np.full_like(delay_s, route)
        after_s = self.view.result.settings.cancel_after_s
        levels = costs.levels(self._options.cost)
        return [costs.weighted_cost(level, self._state, *each, after_s) for level in levels]

    @cached_property
    def cells(self) -> OnRegulations | None:
        """None unless the method planned for crowding, which only CRO does."""
        settings = self.view.result.settings
        if not self.view.traits.optimises or not settings.crowding_s:
            return None
        return crowding_rows(self.view.network.grid, settings.tolerance_s)

    def crowding(self, route: int, delay_s: Ints) -> Matrix:
        """Delays by crowded windows: the cost that the flight adds to the others' there."""
        if not (cells := self.cells):
            return csr_array((len(delay_s), 0))
        cell = cells.cell_at((delay_s[:, None] + self.ready(route)).ravel())
        added = _uses(cell, len(delay_s), len(cells.edges)) @ cells.spread
        over = (cells.load_of(self.view.points[self._others]) - cells.limit)[added.indices]
        price = self._options.crowding_price
        added.data = excess_cost(over + added.data, price) - excess_cost(over, price)
        return added

    @cached_property
    def _others(self) -> Bools:
        return np.asarray(self.view.network.entry_flight != self.flight)

    @cached_property
    def _state(self) -> State:
        shift_s = self.view.total_s - self.view.delay_s()
        return replace(State.as_filed(self.view.network), shift_s=shift_s)

    @cached_property
    def _options(self) -> Options:
        return declare(self.view.result.settings, Model(), load_backend("highs"))


def _uses(place: Ints, delays: int, places: int) -> Matrix:
    """Delays by places, from each delay's entries in turn. The place -1 is none."""
    used = np.flatnonzero(place >= 0)
    delay = used // max(1, len(place) // delays)
    return csr_array((np.ones(len(used)), (delay, place[used])), shape=(delays, places))
