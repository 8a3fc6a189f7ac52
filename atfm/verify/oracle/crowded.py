"""Exhaustive search with crowding, where what a choice costs depends on the others."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from atfm.verify.oracle import flown, prices
from atfm.verify.oracle.search import Choice, best, flight_choices, puzzle
from atfm.verify.oracle.world import Score, World

Floats = NDArray[np.float64]


def optimum(world: World) -> Score:
    """The least score, with crowding or without."""
    return _Search(world).least() if world.settings.crowding_s else best(puzzle(world))[0]


class _Flight(NamedTuple):
    """A line for each of its choices."""

    excess_s: Floats
    cost: Floats
    rows: Floats
    load: Floats


class _Search:
    """Crowding is convex, so a choice never gets cheaper as other flights are placed.

    A branch is left only if it is no better than the best so far even when each flight that is
    still to come has its cheapest choice that fits.
    """

    def __init__(self, world: World) -> None:
        self.price = world.settings.crowding_s * prices.a_second(world)
        self.found = math.inf, math.inf
        owners = [list(flight_choices(world, flight)) for flight in world.open]
        self.rows = sorted({row for own in owners for _, c in own for row, _ in c.rows})
        loads = [[flown.expected_load(w, dict(c.delays_s)) for w, c in own] for own in owners]
        fixed, taken = flown.expected_load(world, world.fixed), world.taken(world.fixed)
        windows = sorted({*fixed, *(window for own in loads for load in own for window in load)})
        self.flights = [
            self._lines([c for _, c in own], np.array([[x[w] for w in windows] for x in load]))
            for own, load in zip(owners, loads, strict=True)
        ]
        self.room = np.array([max(0, world.most(r) - taken[r]) for r in self.rows])
        self.over = np.array([fixed[w] - flown.uncrowded_load(world, w) for w in windows])
        self.sunk = flown.crowding_s(world, world.issued) * prices.a_second(world)

    def _lines(self, choices: list[Choice], load: Floats) -> _Flight:
        rows = [[c.rows.count((row, False)) for row in self.rows] for c in choices]
        excess_s, cost, _ = np.array([c.score for c in choices]).T
        return _Flight(excess_s, cost, np.array(rows), load)

    def least(self) -> Score:
        self._go(self.flights, 0, 0, self.room, self.over)
        return self.found[0], self.found[1] - self.sunk, 0.0

    def _crowding(self, over: Floats) -> Floats:
        """x + (x - 1) + ... has ceil(x) terms."""
        count = np.ceil(x := np.maximum(0, over))
        return np.asarray(self.price * (count * x - count * (count - 1) / 2).sum(axis=-1))

    def _go(
        self, flights: list[_Flight], excess_s: float, cost: float, room: Floats, over: Floats
    ) -> None:
        crowding = float(self._crowding(over))
        if not flights:
            self.found = min(self.found, (excess_s, cost + crowding))
            return
        ranked = []
        for own in flights:
            fits = np.flatnonzero((own.rows <= room).all(axis=1))
            added = own.cost[fits] + (self._crowding(over + own.load[fits]) - crowding)
            ranked.append(
                sorted(zip(own.excess_s[fits].tolist(), added.tolist(), fits.tolist(), strict=True))
            )
        if not all(ranked):
            return
        rest_s, rest = (sum(others[0][level] for others in ranked[1:]) for level in (0, 1))
        own = flights[0]
        for more_s, more, i in ranked[0]:
            # The margin is for rounding, which must not make all of many equal choices worth a try.
            hope = excess_s + more_s + rest_s, (cost + crowding + more + rest) * (1 + 1e-12)
            if hope >= self.found:
                break
            placed = room - own.rows[i], over + own.load[i]
            self._go(flights[1:], excess_s + more_s, cost + own.cost[i], *placed)
