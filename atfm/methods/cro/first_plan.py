"""Greedy's plan (paper 3.5), from which CRO starts."""

import numpy as np

from atfm.arrays import Bools, Ints
from atfm.domain.state import State
from atfm.methods.cro.layouts.families import capacity_rows
from atfm.methods.cro.layouts.flights import lay_out_flights
from atfm.methods.cro.layouts.layout import Layout, Plan
from atfm.methods.cro.layouts.turns import Turn, turn_of
from atfm.methods.cro.layouts.ways import exactly
from atfm.methods.cro.lengthening import further, stranded
from atfm.methods.options import Options

#: Under the network's limits flights are laid out so many at a time, and on a larger day in so many
#: batches, since each has some work for the whole day.
_BATCH, _BATCHES = 2000, 20
#: Where lists keep falling short, the batches shrink to one part in so many.
_SHRINKING = 10
_FIRST_REACH_S = 300


def first_turn(state: State, options: Options) -> Turn:
    """Before any flight has taken its room."""
    grid, step_s = state.network.grid, options.settings.delay_step_s
    return turn_of(state, capacity_rows(grid, options.capacity.rows(grid)), step_s)


def greedy_plan(state: State, options: Options, turn: Turn) -> Plan:
    """Lists that are cut short grow until no flight could have done better than it did.

    A few flights at a time contest few windows, and those that are settled need no second look.
    """
    turn = turn._replace(window_room=turn.window_room.copy())
    settled = Plan(state.kept_delay_s.copy(), state.route.copy())
    reach_s = np.maximum(state.kept_delay_s, _FIRST_REACH_S)
    size = most = max(_BATCH, len(reach_s) // _BATCHES) if state.network.limits else len(reach_s)
    while len(turn.flights):
        # Each loose flight holds its room until its turn, so they all go together.
        loose = np.count_nonzero(state.issued[turn.flights])
        flights = turn.flights[: loose or size]
        some = turn._replace(flights=flights)
        layout = lay_out_flights(state, options, crowding=False, reach_s=reach_s, turn=some)
        paths = layout.first_fit()
        if (short := _may_do_better(state, layout, paths)).any():
            reach_s = further(layout, short).reach_s
            first = np.argmax(flights == layout.candidates.flights[short][0])
            flights = flights[: 0 if loose else first]
        size = min(most, max(1 + most // _SHRINKING, size // 2, 2 * len(flights)))
        plan = layout.decode(paths)
        settled.delay_s[flights], settled.route[flights] = (
            plan.delay_s[flights],
            plan.route[flights],
        )
        flown = exactly(state, flights, plan.delay_s[flights])._replace(route=plan.route[flights])
        turn = turn.after(state, flown)
    return settled


def _may_do_better(state: State, layout: Layout, paths: Ints) -> Bools:
    """Whether a delay that is not listed would have been tried before the one that was taken."""
    short, own, taken = stranded(layout, paths), layout.candidates, paths[:, 0]
    if layout.floors is None:
        return short
    # Of equally cheap ones, those on a flight's own route come first.
    cheaper = own.route[taken] != state.route[own.flights]
    for floor, cost in zip(layout.floors[::-1], layout.levels[::-1], strict=True):
        cheaper = (floor < cost[taken]) | (cheaper & (floor == cost[taken]))
    return np.asarray(short | cheaper)
