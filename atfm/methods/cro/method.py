"""CRO as a method: lay the state out, search, and hand out the slots."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from atfm.arrays import Floats, Ints
from atfm.domain.allocation import Allocation
from atfm.domain.state import State
from atfm.methods.cro.first_plan import first_turn, greedy_plan
from atfm.methods.cro.layouts.flights import lay_out_flights
from atfm.methods.cro.layouts.layout import Layout, Listed, Plan
from atfm.methods.cro.layouts.rotations import lay_out_rotations
from atfm.methods.cro.layouts.turns import Turn
from atfm.methods.cro.layouts.watch import Watch, first_watch
from atfm.methods.cro.searching import deadline_of, search_layout
from atfm.methods.handout import allocate
from atfm.methods.model.limits import tightest
from atfm.methods.options import Options


@dataclass(frozen=True, eq=False)
class _Memory:
    """What one revision leaves for the next."""

    listed: Listed | None
    #: Each number of ranked objectives has a kind of prices of its own.
    levels: int = 0
    prices: Floats | None = None


def cro(state: State, options: Options) -> Allocation:
    """Minimise the declared cost, with a bound that holds for every allowed delay."""
    deadline = deadline_of(options.settings)
    memory = state.memory if isinstance(state.memory, _Memory) else _Memory(None)
    limit_s = tightest(options.limits, state)
    if state.leeway:
        limit_s = np.where(state.issued, state.leeway.limit_s, limit_s)
    first = turn = None
    if limits := state.network.limits:
        if not options.settings.whole_rotations:
            turn = first_turn(state, options)
            first = greedy_plan(state, options, turn)
        reach_s = memory.listed.reach_s if memory.listed else 0 * state.shift_s
        watch = first_watch(limits, state)
        # The first lists hold greedy's plan and the last revision's.
        for delay_s, route in _known_plans(state, first):
            reach_s = np.maximum(reach_s, delay_s + (route != state.route))
            watch = watch.also(state, delay_s, route)
        layout = lay_out(state, options, limit_s, reach_s=reach_s, watch=watch, turn=turn)
    else:
        layout = lay_out(state, options, limit_s, memory.listed)

    levels, relist = len(layout.levels), partial(lay_out, state, options, limit_s, turn=turn)
    prices = memory.prices if memory.levels == levels else None
    if prices is not None and layout.listed and memory.listed:
        prices = layout.listed.carried(prices, memory.listed)
    found = search_layout(state, options, layout, deadline, relist, prices, first)
    plan = found.layout.decode(found.paths)
    return replace(
        allocate(state, plan.delay_s, options.capacity, plan.carried_s, route=plan.route),
        limit_s=limit_s,
        proof=found.proof,
        memory=_Memory(found.listed, levels, found.prices),
    )


def _known_plans(state: State, first: Plan | None) -> Iterator[tuple[Ints, Ints]]:
    if first:
        yield first.delay_s, first.route
    if (delay_s := state.previous_delay_s) is not None:
        yield delay_s, state.route if state.previous_route is None else state.previous_route


def lay_out(
    state: State,
    options: Options,
    limit_s: Floats,
    listed: Listed | None = None,
    reach_s: int | Ints = 0,
    watch: Watch | None = None,
    turn: Turn | None = None,
) -> Layout:
    """The layout that the settings ask for. `reach_s` and `watch` count while nothing is listed."""
    if options.settings.whole_rotations:
        scope = (listed.reach_s, listed.watch) if listed else (reach_s, watch)
        return lay_out_rotations(state, options, limit_s, *scope)
    return lay_out_flights(state, options, limit_s, listed, reach_s=reach_s, turn=turn, watch=watch)
