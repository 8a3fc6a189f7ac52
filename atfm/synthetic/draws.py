"""Random numbers that do not change with NumPy's version.

NumPy promises a stable stream for its bit generators, but not for the distributions built on
them. So everything here comes from raw bits, by arithmetic that IEEE 754 defines exactly.
"""

import numpy as np

from atfm.arrays import Floats, Ints


class Draws:
    """One stream of a seed."""

    def __init__(self, seed: int, stream: int) -> None:
        self._bits = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(stream,)))

    def uniform(self, count: int, low: float = 0.0, high: float = 1.0) -> Floats:
        """Numbers in [low, high)."""
        unit = (self._bits.random_raw(count) >> np.uint64(11)).astype(np.float64) / 2**53
        return low + (high - low) * unit

    def skewed(self, count: int) -> Floats:
        """Numbers in [0, 1) with a mean of 1/4, most of them small."""
        return self.uniform(count) * self.uniform(count)

    def order(self, count: int) -> Ints:
        """A permutation."""
        return np.argsort(self.uniform(count), kind="stable")


class Lottery:
    """Draws a column in proportion to its weight in a given row."""

    def __init__(self, weights: Floats) -> None:
        most = weights.max(axis=1, keepdims=True)
        tickets = np.ceil(weights / np.where(most > 0, most, 1) * 2**20).astype(np.int64)
        self._columns = tickets.shape[1]
        self._ends = np.cumsum(tickets)
        self._row_tickets = tickets.sum(axis=1)
        self._row_starts = np.cumsum(self._row_tickets) - self._row_tickets

    def draw(self, rows: Ints, draws: Draws) -> Ints:
        """A column for each of `rows`, which must all have some weight."""
        ticket = (draws.uniform(len(rows)) * self._row_tickets[rows]).astype(np.int64)
        cell = np.searchsorted(self._ends, self._row_starts[rows] + ticket, side="right")
        return np.asarray(cell % self._columns)
