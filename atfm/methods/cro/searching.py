"""Search any layout, and say what that proves."""

import math
import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from atfm.arrays import Floats, Ints
from atfm.domain.allocation import Proof
from atfm.domain.settings import Settings
from atfm.domain.state import State
from atfm.lp import Status
from atfm.methods.cro.layouts.layout import Layout, Listed, Plan
from atfm.methods.cro.layouts.slot_lists import SlotLists, free_seats
from atfm.methods.cro.layouts.windows import OnWindows
from atfm.methods.cro.lengthening import (
    Relist,
    brought_back,
    clear_of_all_rows,
    holding,
    may_grow,
    overlooked,
    reaching,
    translated,
    watching,
)
from atfm.methods.cro.search.heuristics.first_fit import move_up
from atfm.methods.cro.search.incumbent import Controls, Start, TooShort, wanted_listed
from atfm.methods.cro.search.loop import Setup
from atfm.methods.cro.search.policy import TANGLED_ROWS
from atfm.methods.cro.search.program.cost_scale import measure
from atfm.methods.cro.search.program.problem import Problem, tolerance
from atfm.methods.cro.search.ranked_objectives import Answer, Objective, search_in_turn
from atfm.methods.options import Options, Progress

#: After so many, prices are taken to be trying the windows that have no row one by one.
_MANY_RESTARTS = 30


class Found(NamedTuple):
    """The best solution. Its layout may have longer lists than the one that was given."""

    layout: Layout
    paths: Ints
    proof: Proof
    #: A warm start for a state that has changed a little.
    prices: Floats | None
    listed: Listed | None


def deadline_of(settings: Settings) -> float:
    """When the time limit ends, if it starts now."""
    time_limit_s = settings.time_limit_s
    return time.perf_counter() + (math.inf if time_limit_s is None else time_limit_s)


def search_layout(
    state: State,
    options: Options,
    layout: Layout,
    deadline: float,
    relist: Relist | None = None,
    prices: Floats | None = None,
    first: Plan | None = None,
) -> Found:
    """Only a layout whose lists are cut short needs `relist`, which makes them longer.

    `first` is greedy's plan, where the layout alone could not give it.
    """
    if not len(layout.candidates.flights):
        paths, no_prices = np.zeros((0, 1), np.int64), np.zeros(len(state.network.grid.interval))
        cost = layout.constant + (layout.soft.cost(paths[:, 0]) if layout.soft else 0.0)
        proof = Proof(cost, cost, "optimal", no_prices, (paths[:, 0], no_prices[:0]))
        return Found(layout, paths, proof, None, layout.listed)
    layout, answer = _optimise(state, options, layout, relist, prices, first, deadline)
    answer.paths = layout.settle(answer.paths)
    listed, last = layout.listed, answer.trackers[-1]
    if layout.floors and len(layout.levels) == 1:
        # The next revision lists some flights anew anyway, and is spared a second start.
        wanted = wanted_listed(last.problem, last.duals, 0.0)
        listed = reaching(layout, wanted, options.settings.interval_s, shrink=True)
    try:
        longer, paths = brought_back(state, layout, answer.paths, relist)
    except KeyboardInterrupt:
        longer, paths, answer.stop = layout, answer.paths, Status.INTERRUPTED.value
    proof = _proof(layout, answer, options)
    if paths is not answer.paths:
        # Longer lists may have taken in flights whose cost was in the constant.
        objective = _objectives(state, longer, options.settings)[layout.reported]
        cost = objective.of(paths) + longer.constant
        if cost <= proof.cost_s + tolerance(proof.cost_s):
            layout, answer.paths = longer, paths
            proof = replace(proof, cost_s=max(proof.lower_bound_s, cost))
    return Found(layout, answer.paths, proof, answer.prices, listed)


def _optimise(
    state: State,
    options: Options,
    layout: Layout,
    relist: Relist | None,
    prices: Floats | None,
    first: Plan | None,
    deadline: float,
) -> tuple[Layout, Answer]:
    """Search, and start again with longer lists whenever the search asks for them."""
    settings, given = options.settings, layout
    if settings.whole_rotations:
        if prices is not None:
            # Whole rotations have a few rows that come and go, at the end.
            prices = np.append(prices, np.zeros(len(layout.room)))[: len(layout.room)]
        layout, paths = clear_of_all_rows(state, layout, relist)
    elif first and relist:
        layout, paths = holding(state, layout, first, relist)
    else:
        paths = layout.first_fit()
    answer = Answer(_objectives(state, layout, settings), layout.reported, paths, paths, None)
    start, wish = None if prices is None else Start(_carried(prices, given, layout)), None
    restarts = 0
    while True:
        problem, previous = layout.problem(), None
        if state.previous_delay_s is not None:
            previous = layout.nearest(state.previous_delay_s, state.previous_route)
        held = layout.held if (layout.held >= 0).any() else None
        polish = partial(_polish, state, layout, problem, settings)
        proven = answer.bound if layout.far is not None and len(layout.levels) == 1 else -math.inf
        missing = partial(overlooked, state, layout)
        controls = Controls(
            deadline, polish, previous, held, missing, wish, proven, may_grow(state, layout)
        )
        answer.report = partial(_report, options, layout.constant) if options.progress else None
        try:
            search_in_turn(problem, answer, start, controls, _setup(state, layout, options))
            return layout, answer
        except TooShort as short:
            wanted, wish, likely = short.wanted, short.wish, short.likely
            # Among ranked objectives, prices belong to a turn that now has to be reached again.
            start = short.start if len(layout.levels) == 1 else start
        assert relist and layout.listed
        restarts += 1
        try:
            listed = layout.listed
            if wanted and controls.may_grow:
                listed = reaching(layout, wanted, settings.interval_s)
            onwards = wish is not None or restarts > _MANY_RESTARTS
            longer = relist(watching(state, layout, listed, likely, onwards))
            paths, lead = (translated(own, layout, longer) for own in (answer.paths, answer.lead))
            wish = None if wish is None else translated(wish, layout, longer)
            start = start and start._replace(prices=_carried(start.prices, layout, longer))
            objectives = _objectives(state, longer, settings)
            layout, answer = longer, replace(answer, objectives=objectives, paths=paths, lead=lead)
        except KeyboardInterrupt:
            # The next round only sums up, on the lists that the answer belongs to.
            answer.stop, start, wish = Status.INTERRUPTED.value, None, None
        answer.trackers, answer.prices = [], None


def _carried(prices: Floats, layout: Layout, longer: Layout) -> Floats:
    return (
        longer.listed.carried(prices, layout.listed) if longer.listed and layout.listed else prices
    )


def _objectives(state: State, layout: Layout, settings: Settings) -> list[Objective]:
    own, floors = layout.candidates, [*(layout.floors or (None for _ in layout.levels))]
    late = (own.delay_s + state.network.routes.extra_of(own.route)) / settings.interval_s
    if layout.far is not None and late[~layout.far].any():
        late[layout.far] = 0
    # Limits are exceeded by the least total, not by nearly the least.
    *earlier, last = (
        Objective(cost, measure(cost, late), settings.gap * (level >= layout.reported), floor=floor)
        for level, (cost, floor) in enumerate(zip(layout.levels, floors, strict=True))
    )
    return [*earlier, replace(last, soft=layout.soft, sunk=max(0.0, -layout.constant))]


def _setup(state: State, layout: Layout, options: Options) -> Setup:
    settings, own = options.settings, layout.candidates
    # Slot rows have the optimum of interval rows and are far slower, so only `--paper` gets them.
    as_printed = options.capacity.by_slot and settings.min_reduced_cost_s
    as_printed = as_printed and not (settings.quick or layout.soft)
    refine = partial(SlotLists, seats=free_seats(state, layout)) if as_printed else None
    on_time = np.diff(own.cells[0].indptr)[own.first[:-1]]
    tangled = bool(on_time.sum() > TANGLED_ROWS * np.count_nonzero(on_time))
    return Setup(
        options.backend,
        settings.min_reduced_cost_s,
        refine,
        tangled,
        settings.quick,
        open_ended=layout.far is not None,
    )


def _polish(
    state: State, layout: Layout, problem: Problem, settings: Settings, paths: Ints
) -> Ints:
    # Leaving earlier can crowd a window.
    if settings.whole_rotations or layout.soft:
        return paths
    moved = move_up(problem, layout.candidates.first, problem.columns(paths))
    return paths if (moved != paths).any() and overlooked(state, layout, moved) else moved


def _report(options: Options, constant: float, rounds: int, columns: int, *both: float) -> None:
    if options.progress:
        bound, cost = (max(0.0, value + constant) for value in both)
        options.progress(Progress(rounds, columns, bound, cost, options.settings.cost_unit))


def _proof(layout: Layout, answer: Answer, options: Options) -> Proof:
    costs, cost = layout.levels[layout.reported], answer.cost
    # Under whole rotations a candidate's cost can be negative, and what cancels is not exact.
    noise = -1e-15 * float(costs.min(initial=0))
    exact = answer.bound >= cost - 10 * tolerance(cost)
    bound = cost if exact else max(0.0, answer.bound - noise)
    _report(options, layout.constant, answer.rounds + 1, answer.columns, bound, cost)
    duals = answer.trackers[layout.reported].duals
    price, *more = (own / options.a_second for own in layout.cell_prices(costs, duals))
    windows = [own.window for own in layout.families if isinstance(own, OnWindows)]
    return Proof(
        cost_s=cost + layout.constant,
        lower_bound_s=min(max(0.0, bound + layout.constant), cost + layout.constant),
        status=_status(answer, options.settings.quick),
        interval_price_s=price,
        window_price_s=next(zip(windows, more, strict=True), None),
    )


def _status(answer: Answer, quick: bool) -> str:
    trackers = answer.trackers
    if answer.stop == Status.INTERRUPTED.value:
        return answer.stop
    if all(tracker.bound == tracker.cost for tracker in trackers):
        return "optimal"
    if all(tracker.done for tracker in trackers):
        return "within_gap"
    proven = all(tracker.done for tracker in trackers[: answer.reported + 1])
    return answer.stop or ("within_gap" if proven else "quick" if quick else "stalled")
