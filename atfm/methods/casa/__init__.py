"""CASA: first planned, first served, reconciled by the most penalising regulation (paper 2.5)."""

import numpy as np

from atfm.domain.allocation import Allocation
from atfm.domain.state import State
from atfm.methods.casa.bands import Bands, cut_bands
from atfm.methods.casa.board import NO_BAND, set_up
from atfm.methods.casa.reconcile import seat_exempt, serve_queue
from atfm.methods.casa.revise import true_revision


def casa(state: State, options: object = None) -> Allocation:
    """Allocate as CASA does. It has its own capacity rule and no cost, so it reads no option."""
    network = state.network
    bands = state.memory if isinstance(state.memory, Bands) else cut_bands(network.grid)
    exempt = state.planned_order(network.exempt & ~state.issued)
    flights = np.concatenate([exempt, state.planned_order(~state.fixed)])
    board, entry = set_up(state, bands, flights)

    for flight in range(len(exempt)):
        seat_exempt(board, flight)
    others = range(len(exempt), len(flights))
    serve_queue(board, others)
    true_revision(board, others)

    delay_s, slot = state.kept_delay_s.copy(), state.kept_slot.copy()
    mpr = np.full(len(delay_s), -1, dtype=np.int64)
    delay_s[flights], mpr[flights] = board.delay_s, board.mpr
    held = np.array(board.held, dtype=np.int64)
    slot[entry] = np.where(held == NO_BAND, -1, bands.slot[held])
    return Allocation(delay_s, mpr, slot, memory=bands)
