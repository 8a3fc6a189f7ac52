"""Entries and occupancy against the day's limits, in the limits' own windows."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from atfm.arrays import Ints, ranges
from atfm.domain.capacities import Capacities
from atfm.domain.day import Day
from atfm.domain.network import build_network
from atfm.domain.settings import Settings
from atfm.report.analysis.capacity_prices import for_reader, window_prices
from atfm.report.analysis.views import View


@dataclass(frozen=True, eq=False)
class LimitCounts:
    """Each window's count. A limit is given by its row in the day's table."""

    limits: Capacities
    demand: Ints
    #: Without a result, this is the demand.
    load: Ints
    #: By window, with the column `price_min` or `price_eur` if the result has prices.
    prices: pd.DataFrame

    @classmethod
    def of(cls, day: Day, view: View | None) -> Self | None:
        """None if the day has no limits."""
        if day.capacities is None:
            return None
        limits = (view.network if view else build_network(day, Settings())).capacities()
        assert limits is not None
        demand, prices = limits.loads(np.zeros(len(day.flights), dtype=np.int64)), pd.DataFrame()
        if view and (stored := window_prices(view)) is not None:
            prices = pd.DataFrame(for_reader(view, stored.to_numpy(np.float64)), stored.index)
        return cls(
            limits, demand, limits.loads(view.total_s, view.route) if view else demand, prices
        )

    def windows_of(self, limit: Ints) -> Ints:
        """Those of each limit in turn, from its first with any traffic to its last."""
        busy, first = np.flatnonzero(self.demand + self.load), self.limits.first_window
        start, stop = np.searchsorted(busy, first[limit]), np.searchsorted(busy, first[limit + 1])
        start, stop = start[start < stop], stop[start < stop]
        return ranges(busy[start], busy[stop - 1] + 1)[1]

    def table(self, window: Ints) -> pd.DataFrame:
        """A row for each window. `atfm.counts` names the columns."""
        named = self.limits.describe(window)
        start = named["window_start"]
        return named[["traffic_volume", "count"]].assign(
            start=start,
            end=start + named["duration_s"].to_numpy().astype("timedelta64[s]"),
            **self._figures(window),
        )

    def overview(self, limit: Ints) -> pd.DataFrame:
        """Those limits' rows of the day's table, the furthest over first, with further columns.

        demand, load: the highest counts; excess_filed, excess and any price: sums over the windows
        worst_start: of the window with the highest load, or demand where no excess is left
        """
        window = self.windows_of(limit)
        rows = pd.DataFrame(self._figures(window), window)
        rows["excess_filed"] = (rows["demand"] - rows["capacity"]).clip(lower=0)
        by_limit = rows.groupby("limit")
        sums = by_limit[["excess_filed", "excess", *self.prices]].sum()
        worst = by_limit["load"].idxmax().where(sums["excess"] > 0, by_limit["demand"].idxmax())
        figures = by_limit[["demand", "load"]].max().join(sums).reindex(limit, fill_value=0)
        start = self.limits.describe(worst.to_numpy(np.int64))["window_start"].set_axis(worst.index)
        table = self.limits.table.take(limit).join(figures).join(start.rename("worst_start"))
        return table.sort_values(["excess", "excess_filed"], ascending=False, kind="stable")

    def _figures(self, window: Ints) -> dict[str, np.ndarray]:
        load, capacity = self.load[window], self.limits.capacity[window]
        return {
            "demand": self.demand[window],
            "load": load,
            "capacity": capacity,
            "excess": (load - capacity).clip(0),
            "limit": self.limits.limit_of(window),
            **{str(n): x.reindex(window, fill_value=0).to_numpy() for n, x in self.prices.items()},
        }
