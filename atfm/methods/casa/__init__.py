"""CASA: first planned, first served, reconciled by the most penalising regulation (paper 2.5)."""

import numpy as np

from atfm.domain.allocation import Allocation
from atfm.domain.state import State
from atfm.methods.casa.bands import Bands, cut_bands
from atfm.methods.casa.board import FIXED, FREE, set_up
from atfm.methods.casa.reconcile import seat_exempt, serve_queue
from atfm.methods.casa.revise import true_revision


def casa(state: State, options: object = None) -> Allocation:
    """Allocate as CASA does. It has its own capacity rule and no cost, so it reads no option."""
    network = state.network
    bands = state.memory if isinstance(state.memory, Bands) else cut_bands(network.grid)
    exempt = state.planned_order(network.exempt & ~state.issued)
    flights = np.concatenate([exempt, state.planned_order(~state.fixed)])
    board, entry = set_up(state, bands, flights)

    seated = seat_exempt(board, range(len(exempt)))
    others = range(len(exempt), len(flights))
    serve_queue(board, others)
    true_revision(board, others)

    delay_s, slot = state.kept_delay_s.copy(), state.kept_slot.copy()
    mpr = np.full(len(delay_s), -1, dtype=np.int64)
    delay_s[flights] = board.delay_s
    mpr[flights] = np.append(network.entry_regulation[entry], -1)[board.penalised]
    claim = np.array(board.claim)
    claim[list(seated.values())] = list(seated)
    held = (claim > FIXED) & (claim < FREE)
    slot[entry[claim[held]]] = bands.slot[held]
    return Allocation(delay_s, mpr, slot, memory=bands)
