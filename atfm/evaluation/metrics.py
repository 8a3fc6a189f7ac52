"""The totals of an outcome."""

from typing import Any

import numpy as np

from atfm.arrays import Ints
from atfm.domain.outcome import Outcome
from atfm.domain.rotations import knock_on_s


def totals(outcome: Outcome) -> dict[str, Any]:
    """Delays, overloads and broken limits, under the keys of `summary.json`."""
    network, primary_s, point = outcome.network, outcome.primary_s, outcome.points
    grid, flight = network.grid, network.entry_flight
    delayed = np.flatnonzero(primary_s)
    knock_on = knock_on_s(network.rotations.next_leg, network.margin_s, delayed, primary_s[delayed])
    end = grid.regulation_end[network.entry_regulation]
    pushed_out = (outcome.ready_points < end) & (point >= end)

    def overloads(points: Ints) -> int:
        over = grid.window_totals(grid.interval_loads(points) - grid.interval_capacity)
        return int(np.maximum(0, over).sum())

    over_limit = np.flatnonzero(primary_s > outcome.limit_s)
    over_limit = over_limit[np.argsort(network.id_rank[over_limit])]
    ids = network.day.flights["flight_id"].array[over_limit].tolist()
    limit_s = outcome.limit_s[over_limit].astype(np.int64)
    return {
        "primary_delay_s": int(primary_s.sum()),
        "reactionary_delay_s": int(outcome.reactionary_s.sum()),
        "non_atm_delay_s": int(outcome.non_atm_s.sum()),
        "knock_on_s": int(knock_on.sum()),
        "overloads": overloads(point),
        "exempt_overloads": overloads(point[network.exempt[flight]]),
        "flights": len(primary_s),
        "flights_delayed": len(delayed),
        "longest_delay_s": int(primary_s.max(initial=0)),
        "flights_pushed_past_end": len(np.unique(flight[pushed_out])),
        "rotation_breaks": network.rotations.breaks,
        "limit_excess_s": int((primary_s[over_limit] - limit_s).sum()),
        "flights_over_limit": [
            {"flight_id": name, "limit_s": limit, "primary_delay_s": delay}
            for name, limit, delay in zip(
                ids, limit_s.tolist(), primary_s[over_limit].tolist(), strict=True
            )
        ],
    }
