"""CRO as a method: lay the state out, search each objective in turn, hand out the slots."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from atfm.arrays import Floats, Ints
from atfm.domain.allocation import Allocation, Proof
from atfm.domain.state import State
from atfm.lp import Status
from atfm.methods.cro.ascent import measure
from atfm.methods.cro.first_fit import first_fit, move_up
from atfm.methods.cro.flights import Kept, lay_out_flights
from atfm.methods.cro.layout import Layout
from atfm.methods.cro.rotations import lay_out_rotations
from atfm.methods.cro.rounding import fill
from atfm.methods.cro.search import search
from atfm.methods.cro.slot_lists import free_seats
from atfm.methods.cro.tracker import Tracker
from atfm.methods.handout import allocate
from atfm.methods.model.limits import tightest
from atfm.methods.options import Options


@dataclass(frozen=True, eq=False)
class _Memory:
    kept: Kept
    #: Those of the capacity rule's rows. None where there were ranked objectives.
    prices: Floats | None


def cro(state: State, options: Options) -> Allocation:
    """Minimise the declared cost, with a bound that holds for every allowed delay."""
    time_limit_s = options.settings.time_limit_s
    deadline = time.perf_counter() + (math.inf if time_limit_s is None else time_limit_s)
    memory = state.memory if isinstance(state.memory, _Memory) else None
    limit_s = tightest(options.limits, state)
    layout = lay_out(state, options, limit_s, memory.kept if memory else None)

    intervals = len(state.network.grid.interval)
    if len(layout.candidates.flights):
        parts, proof, prices = _optimise(state, options, layout, memory, deadline)
    else:
        parts, prices = np.zeros((0, 1), dtype=np.int64), None
        proof = Proof(layout.constant_s, layout.constant_s, "optimal", np.zeros(intervals))
    delay_s, carried_s = layout.decode(parts)
    return replace(
        allocate(state, delay_s, options.capacity, carried_s),
        limit_s=limit_s,
        proof=proof,
        memory=_Memory(Kept(layout.candidates, state.shift_s), prices),
    )


def lay_out(state: State, options: Options, limit_s: Floats, kept: Kept | None = None) -> Layout:
    """The layout that the settings ask for."""
    if options.settings.whole_rotations:
        return lay_out_rotations(state, options, limit_s)
    return lay_out_flights(state, options, limit_s, kept)


def _optimise(
    state: State, options: Options, layout: Layout, memory: _Memory | None, deadline: float
) -> tuple[Ints, Proof, Floats | None]:
    settings, candidates = options.settings, layout.candidates
    problem = first = layout.problem()
    seats = free_seats(state, layout) if options.capacity.by_slot else None
    previous = None
    if state.previous_delay_s is not None:
        moved_s = np.abs(candidates.delay_s - state.previous_delay_s[candidates.flight])
        previous = problem.paths.rank(moved_s.astype(np.float64)).best()
    if settings.whole_rotations:
        loading = np.diff(problem.matrix.indptr) > 0
        parts = problem.paths.rank(np.where(loading, np.inf, problem.cost)).best()
    else:
        parts = first_fit(problem, candidates.first)

    trackers: list[Tracker] = []
    stop = None
    for level, cost in enumerate(layout.levels):
        if trackers:
            problem = problem.then(cost, trackers[-1].cost, trackers[-1].quote)
        tracker = Tracker(
            problem=problem,
            best=problem.columns(parts),
            quote=problem.quote(np.zeros(len(problem.capacity))),
            # Limits are exceeded by the least total, not by nearly the least.
            gap=settings.gap if level >= layout.reported else 0.0,
            deadline=deadline,
            report=options.progress,
            previous=previous,
        )
        prices = None
        if (
            previous is not None
            and memory
            and memory.prices is not None
            and len(layout.levels) == 1
        ):
            prices = np.zeros(len(problem.capacity))
            shared = min(len(prices), len(memory.prices))
            prices[:shared] = memory.prices[:shared]
            fill(tracker, prices, previous, prefer=True)
        if stop is None:
            scale = measure(problem.cost, candidates.delay_s / settings.interval_s)
            stop = search(tracker, options, scale, seats, prices)
        trackers.append(tracker)
        parts = tracker.best.parts

    if not settings.whole_rotations:
        parts = move_up(first, candidates.first, first.columns(parts))
    reported = trackers[layout.reported]
    cost_s = float(layout.levels[layout.reported][parts[parts >= 0]].sum())
    prices = layout.interval_prices(reported.quote, len(state.network.grid.interval))
    proof = Proof(
        cost_s=cost_s + layout.constant_s,
        lower_bound_s=reported.bound_below(cost_s) + layout.constant_s,
        status=_status(trackers, stop),
        interval_price_s=prices,
    )
    return parts, proof, reported.quote.prices if len(trackers) == 1 else None


def _status(trackers: list[Tracker], stop: str | None) -> str:
    if stop == Status.INTERRUPTED.value:
        return stop
    if all(tracker.bound == tracker.cost for tracker in trackers):
        return "optimal"
    return "within_gap" if all(tracker.done for tracker in trackers) else stop or "stalled"
