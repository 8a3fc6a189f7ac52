"""A finished result: the tables and the summary that `--out` writes."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Result:
    """Who waits how long, in which slots, and what that does to the loads.

    Text is `str` (missing is NaN) and times are `datetime64[s, UTC]`.

    allocation: flight_id, primary_delay_s, reactionary_delay_s, non_atm_delay_s, off_block,
        ctot, mpr; in the order of the day's flights
    slots: flight_id, regulation_id, entry_time, slot_time (NaT for an overload)
    loads: regulation_id, window_start, capacity, demand, load
    summary: the content of `summary.json`
    prices: regulation_id, interval_start, price_s; from `solve` with CRO only
    revisions: time, flights_open, flights_issued, allocations_changed, solve_time_s, gap;
        from `simulate` only
    """

    allocation: pd.DataFrame
    slots: pd.DataFrame
    loads: pd.DataFrame
    summary: dict[str, Any]
    prices: pd.DataFrame | None = None
    revisions: pd.DataFrame | None = None
