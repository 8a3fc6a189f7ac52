"""Move issued flights up into the room that no fixed flight holds."""

import numpy as np

from atfm.arrays import Ints
from atfm.domain.allocation import Allocation
from atfm.domain.state import State
from atfm.methods.cro.layouts.candidates import useful_delays
from atfm.methods.cro.layouts.families import Family, capacity_rows
from atfm.methods.cro.layouts.turns import turn_of
from atfm.methods.cro.layouts.ways import ways_of
from atfm.methods.cro.search.heuristics.first_fit import first_fit
from atfm.methods.options import Options


def improve(options: Options, state: State, flights: Ints, least_s: Ints) -> Allocation:
    """In turn, each takes its earliest time that fits, or keeps its own. The next plan seats it."""
    network, settings = state.network, options.settings
    rule = capacity_rows(network.grid, options.capacity.rows(network.grid))
    turn = turn_of(state, rule, settings.delay_step_s, flights)
    ways = ways_of(state, flights, settings, least_s, turn.postponable[flights])
    contested = turn.contested(state, ways)
    families: list[Family] = [rule, *contested]
    reach_s = state.kept_delay_s[flights]
    candidates = useful_delays(state, flights, ways, families, settings.delay_step_s, reach_s)
    matrix, room, held = (
        candidates.by_row(families),
        turn.rooms(contested),
        candidates.first[1:] - 1,
    )

    delay_s = state.kept_delay_s.copy()
    delay_s[flights] = candidates.delay_s[first_fit(matrix, room, candidates.first, held)[:, 0]]
    slot = np.where((delay_s < state.kept_delay_s)[network.entry_flight], -1, state.kept_slot)
    return Allocation(delay_s, np.full_like(delay_s, -1), slot)
