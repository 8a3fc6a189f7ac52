"""Greedy: CRO's capacity rule in CASA's order, with no optimisation (paper 3.5)."""

from atfm.domain.allocation import Allocation
from atfm.domain.state import State
from atfm.methods.cro.first_plan import first_turn, greedy_plan
from atfm.methods.handout import allocate
from atfm.methods.options import Options


def greedy(state: State, options: Options) -> Allocation:
    """In their order, give each flight the least delay that fits, or its cheapest choice."""
    plan = greedy_plan(state, options, first_turn(state, options))
    return allocate(state, plan.delay_s, options.capacity, route=plan.route)
