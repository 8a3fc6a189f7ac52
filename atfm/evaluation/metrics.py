"""The totals of an outcome."""

from typing import Any

import numpy as np

from atfm.arrays import Ints
from atfm.domain.deviations import within
from atfm.domain.grid import Grid
from atfm.domain.results.outcome import Outcome, Seated
from atfm.evaluation.flown import flown_overloads, sliding_overloads


def totals(outcome: Seated) -> dict[str, Any]:
    """Delays, overloads and broken limits, under the keys of `summary.json`."""
    network, primary_s, point = outcome.network, outcome.primary_s, outcome.points
    grid, flight = network.grid, network.entry_flight
    end = grid.regulation_end[network.entry_regulation]
    pushed_out = (outcome.ready_points < end) & (point >= end)

    over_limit = np.flatnonzero(primary_s > outcome.limit_s)
    over_limit = over_limit[np.argsort(network.id_rank[over_limit])]
    ids = network.day.flights["flight_id"].array[over_limit].tolist()
    limit_s = outcome.limit_s[over_limit].astype(np.int64)
    return {
        "primary_delay_s": int(primary_s.sum()),
        "reactionary_delay_s": int(outcome.reactionary_s.sum()),
        "non_atm_delay_s": int(outcome.non_atm_s.sum()),
        "knock_on_s": int(outcome.knock_on_s.sum()),
        **overload_figures(outcome),
        **network_figures(outcome),
        "delay_cost_eur": float(outcome.euros.sum()),
        "flights": len(primary_s),
        "flights_delayed": int(np.count_nonzero(primary_s)),
        **(_choices(outcome) if outcome.settings.has_choices else {}),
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


def overload_figures(outcome: Outcome) -> dict[str, Any]:
    """Against the regulations of the outcome's network."""
    network, point = outcome.network, outcome.points
    grid, flight, deviations = (
        network.grid,
        network.entry_flight,
        within(outcome.settings.tolerance_s),
    )
    return {
        "overloads": overloads(grid, point),
        "overloads_sliding": sliding_overloads(grid, point),
        "overloads_flown": flown_overloads(grid, point, flight, deviations),
        "exempt_overloads": overloads(grid, point[network.exempt[flight]]),
    }


def network_figures(outcome: Outcome) -> dict[str, int]:
    """Against the day's capacities, if it has any."""
    if (capacities := outcome.network.capacities()) is None:
        return {}
    over = capacities.loads(outcome.total_s, outcome.route) - capacities.capacity
    filed = capacities.loads(0 * outcome.total_s) - capacities.capacity
    limits = capacities.limit_of(np.flatnonzero(over > 0))
    return {
        "network_excess": int(over.sum(where=over > 0)),
        "network_excess_filed": int(filed.sum(where=filed > 0)),
        "network_volumes_over": capacities.table["traffic_volume"].take(limits).nunique(),
    }


def overloads(grid: Grid, point: Ints) -> int:
    """Entries above capacity, over all integration windows."""
    over = grid.window_totals(grid.interval_loads(point) - grid.interval_capacity)
    return int(np.maximum(0, over).sum())


def _choices(outcome: Outcome) -> dict[str, int]:
    return {
        "flights_rerouted": int((outcome.route >= 0).sum()),
        "extra_time_s": int(outcome.extra_s.sum()),
        "flights_cancelled": int(outcome.cancelled.sum()),
    }
