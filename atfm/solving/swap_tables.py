"""What a result of slot swaps has beyond any other: CASA's allocation, and the list of swaps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from atfm.domain.allocation import Allocation
from atfm.domain.results.outcome import CASA_DELAY, Seated
from atfm.domain.results.result import FORMAT_WITH_LATE_CHANGES, Result
from atfm.domain.results.swaps import changed, swap_numbers
from atfm.domain.state import State
from atfm.domain.times import to_times
from atfm.evaluation.tables import slots_table
from atfm.methods.model.costs import CostTerm, weighted_cost


def with_swaps(result: Result, outcome: Seated, casa: Allocation, cost: CostTerm) -> Result:
    """The result, with what it needs to be checked and read without running CASA again."""
    swaps = _swaps_table(outcome, casa, cost)
    return replace(
        result,
        allocation=result.allocation.assign(**{CASA_DELAY: casa.delay_s}),
        summary=result.summary
        | {"format": FORMAT_WITH_LATE_CHANGES, "flights_swapped": len(swaps)},
        casa_slots=slots_table(replace(outcome, primary_s=casa.delay_s, slot=casa.slot)),
        swaps=swaps,
    )


def _swaps_table(outcome: Seated, casa: Allocation, cost: CostTerm) -> pd.DataFrame:
    """A row for each flight that changes. Swaps are numbered from the one that saves most."""
    network, state = outcome.network, State.as_filed(outcome.network)
    flight = np.flatnonzero(changed(network, casa, outcome.primary_s, outcome.slot))
    casa_s, own_s = casa.delay_s[flight], outcome.primary_s[flight]
    was, now = (weighted_cost(cost, state, flight, s, state.route[flight]) for s in (casa_s, own_s))
    swap = swap_numbers(network, casa.slot, outcome.slot)[flight]
    eobt_s = network.eobt_s[flight]
    order = np.lexsort((eobt_s + own_s, swap, np.bincount(swap, now - was)[swap]))
    table = network.day.flights[["flight_id", "operator"]].take(flight).reset_index(drop=True)
    table = table.assign(
        casa_off_block=to_times(eobt_s + casa_s),
        off_block=to_times(eobt_s + own_s),
        saving=was - now,
    ).take(order)
    table.insert(0, "swap", pd.factorize(swap[order])[0].astype(np.int64) + 1)
    return table.reset_index(drop=True)
