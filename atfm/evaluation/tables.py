"""An outcome as the tables of a result."""

import numpy as np
import pandas as pd

from atfm.arrays import Floats, Ints
from atfm.domain.grid import Grid, off_axis
from atfm.domain.network import Network
from atfm.domain.results.outcome import CANCELLED_LATE, Outcome, Seated
from atfm.domain.times import to_times


def allocation_table(outcome: Seated) -> pd.DataFrame:
    """A row for every flight."""
    network, settings = outcome.network, outcome.settings
    flights = network.day.flights
    off_block_s = network.eobt_s + outcome.total_s
    table = pd.DataFrame(
        {
            "flight_id": flights["flight_id"],
            "primary_delay_s": outcome.primary_s,
            "reactionary_delay_s": outcome.reactionary_s,
            "non_atm_delay_s": outcome.non_atm_s,
            "off_block": to_times(off_block_s),
            "ctot": to_times(off_block_s + flights["taxi_s"].to_numpy()),
            "mpr": _regulation_ids(network.grid, outcome.mpr),
        }
    )
    if settings.reroute:
        table["route_id"] = network.routes.names(outcome.route)
    if settings.cancel_after_s is not None:
        table["cancelled"] = outcome.cancelled
        if outcome.dynamic:
            table[CANCELLED_LATE] = outcome.cancelled_late_s
    return table


def slots_table(outcome: Seated) -> pd.DataFrame:
    """A row for every entry that needs a slot, by regulation and time."""
    network, point = outcome.network, outcome.points
    entry = np.flatnonzero(network.grid.interval_at(point) >= 0)
    entry = entry[np.lexsort((network.id_rank[network.entry_flight[entry]], point[entry]))]
    regulation, time_s = off_axis(point[entry])
    slot = outcome.slot[entry]
    slot_time_s = np.append(off_axis(network.grid.slot)[1], 0)[slot]
    return pd.DataFrame(
        {
            "flight_id": network.day.flights["flight_id"].array[network.entry_flight[entry]],
            "regulation_id": _regulation_ids(network.grid, regulation),
            "entry_time": to_times(time_s),
            "slot_time": to_times(slot_time_s).where(slot >= 0),
        }
    )


def loads_table(outcome: Outcome) -> pd.DataFrame:
    """A row for every integration window that overlaps a period."""
    grid = outcome.network.grid
    regulation, start_s = off_axis(grid.window)
    return pd.DataFrame(
        {
            "regulation_id": _regulation_ids(grid, regulation),
            "window_start": to_times(start_s),
            "capacity": grid.window_totals(grid.interval_capacity),
            "demand": grid.window_totals(grid.interval_loads(outcome.network.entry_eto)),
            "load": grid.window_totals(grid.interval_loads(outcome.points)),
        }
    )


def prices_table(grid: Grid, price_s: Floats) -> pd.DataFrame:
    """A row for every overlap interval that overlaps a period."""
    regulation, start_s = off_axis(grid.interval)
    return pd.DataFrame(
        {
            "regulation_id": _regulation_ids(grid, regulation),
            "interval_start": to_times(start_s),
            "price_s": price_s.round(3),
        }
    )


def window_prices_table(
    network: Network, prices: tuple[Ints, Floats] | None
) -> pd.DataFrame | None:
    """A row for every window of the network's limits that has a price."""
    if prices is None or network.limits is None:
        return None
    window, price_s = prices[0], prices[1].round(3)
    return network.limits.describe(window[price_s > 0]).assign(price_s=price_s[price_s > 0])


def _regulation_ids(grid: Grid, regulation: Ints) -> pd.Series:
    return pd.Series(grid.regulation_id.array.take(regulation, allow_fill=True), dtype="str")
