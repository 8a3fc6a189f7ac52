"""The loop: prices, a good solution, then ever more work on both. Every model goes through it.

The steps and their work depend on the problem alone, never on the clock. So a run that is stopped
is the beginning of one that is not.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count, cycle, islice

import numpy as np

from atfm.arrays import Ints
from atfm.jit import can_compile
from atfm.lp import Backend
from atfm.methods.cro.search import policy
from atfm.methods.cro.search.bounds.branching import branch, raise_bound
from atfm.methods.cro.search.bounds.column_generation import generate
from atfm.methods.cro.search.bounds.dual_ascent import Schedule, ascend
from atfm.methods.cro.search.bounds.master_setup import cold_master, master_at, simplex_work
from atfm.methods.cro.search.heuristics.annealing import anneal
from atfm.methods.cro.search.heuristics.diving import dive
from atfm.methods.cro.search.heuristics.mending import mend
from atfm.methods.cro.search.heuristics.recombination import recombine
from atfm.methods.cro.search.heuristics.rounding import fill
from atfm.methods.cro.search.incumbent import Start, Tracker
from atfm.methods.cro.search.policy import QUICK, Cooling, Effort, Policy
from atfm.methods.cro.search.program.cost_scale import Scale
from atfm.methods.cro.search.program.problem import Duals, Formulation, Problem


@dataclass(frozen=True)
class Setup:
    """How to search."""

    backend: Backend
    min_reduced_cost: float
    #: Asks for the paper's own procedure, on these finer rows, with none of our short cuts.
    refine: Callable[[Problem], Formulation] | None
    #: Whether columns span so many rows that the LP is slow and far from integral.
    tangled: bool
    quick: bool
    #: Whether the cost is one of several. Annealing would then shuffle what it ties for no gain.
    ties: bool = False
    #: Whether all lists are cut short, so that what is listed may hardly fit.
    open_ended: bool = False


def search(
    tracker: Tracker, setup: Setup, scale: Scale, start: Start | None, effort: Effort
) -> None:
    """Improve the tracker until its gap is closed or the effort is spent, or raise `Stopped`.

    Raises `TooShort` if it needs more candidates.
    """
    while not tracker.done:
        cost = tracker.cost
        tracker.drop_outliers()
        _search(tracker, setup, scale.within(cost), start, QUICK if setup.quick else effort)
        if not tracker.outgrew(cost):
            return
        start = None


def _search(
    tracker: Tracker, setup: Setup, scale: Scale, start: Start | None, effort: Effort
) -> None:
    owners = len(tracker.paths)
    few = owners < policy.FEW_OWNERS or setup.refine is not None
    kind = _kind(tracker, setup, scale, few)
    duals = tracker.duals if setup.refine else _ascend(tracker, scale, start, kind)
    if kind.fresh.open_ended:
        tracker.require_rows(duals, scale.low / policy.COOLEST_IN_A_NETWORK)
        priced = np.count_nonzero(duals.prices > scale.low / policy.TELLING_PRICE)
        slow = priced > policy.MOST_PRICED_ROWS * max(1, owners / policy.USUAL_OWNERS)
        kind = policy.DEEP_NETWORK if slow else policy.NETWORK
    if (wish := tracker.controls.wish) is not None:
        if (mended := mend(tracker.problem, duals.ranking, wish)) is not None:
            tracker.offer(tracker.controls.polish(mended))
        if setup.quick and tracker.relative_gap < policy.MENDED_WELL:
            return
    if not kind.relaxes_first:
        if (start is None or start.heat) and not setup.open_ended:
            fill(tracker, duals.prices, duals.ranking.best())
        if tracker.done or can_compile():
            # A search from cool prices, or with little work, may have been the wrong guess.
            guessed = kind is policy.SMOOTH or (start is not None and not start.heat)
            guessed &= not setup.open_ended
            if not _improve(tracker, setup, scale, duals, effort, kind, guessed):
                kind = policy.TANGLED
                duals = _ascend(tracker, scale, Start(tracker.duals.prices, scale.high), kind)
                _improve(tracker, setup, scale, duals, effort, kind)
            return
    _relax(tracker, setup, scale, duals, diving=True)
    if effort.largest_mip and not (few or setup.ties):
        branch(tracker, setup.backend, scale, policy.SMALL_MIP)
        worth_it = not tracker.done
    else:
        wide = tracker.relative_gap > policy.GOOD_ENOUGH
        worth_it = setup.quick and wide and owners >= policy.VERY_FEW_OWNERS
    if worth_it and can_compile():
        _improve(tracker, setup, scale, duals, QUICK, kind)
    # Even a quick search can afford to solve a tiny problem outright.
    if size := effort.largest_mip or policy.SMALL_MIP * (owners < policy.VERY_FEW_OWNERS):
        branch(tracker, setup.backend, scale, size)


def _kind(tracker: Tracker, setup: Setup, scale: Scale, few: bool) -> Policy:
    if setup.open_ended and not few:
        deep = _mean_gap(tracker) > policy.DEEP_IN_A_NETWORK * scale.low
        return policy.DEEP_NETWORK if deep else policy.NETWORK
    if few or not (setup.tangled or tracker.problem.soft):
        return policy.NEARLY_INTEGRAL
    deep = tracker.cost - tracker.sunk > policy.DEEP * scale.low * len(tracker.paths)
    return policy.TANGLED if setup.tangled or deep else policy.SMOOTH


def _mean_gap(tracker: Tracker) -> float:
    return (tracker.cost - tracker.bound) / len(tracker.paths)


def _ascend(tracker: Tracker, scale: Scale, start: Start | None, kind: Policy) -> Duals:
    duals, cooling = tracker.duals, kind.fresh
    if start:
        prices = np.minimum(start.prices, policy.DEAREST_PRICE * tracker.cost)
        tracker.note(duals := tracker.problem.price(prices), 0, start.heat, rough=True)
        warm = kind.warm if tracker.controls.previous is None else kind.revised
        if not (warm or start.heat):
            return duals
        cooling = warm or cooling
    # The further the prices have to go, the hotter the start.
    mean_gap = _mean_gap(tracker)
    hot = max(scale.high, mean_gap * kind.as_hot_as_mean)
    if cooling.hot:
        hot = max(scale.low / cooling.hot, min(hot * policy.HOTTEST, policy.HEAT_A_GAP * mean_gap))
    if cooling.open_ended:
        hot = max(scale.low / policy.COOLEST_IN_A_NETWORK, policy.HEAT_IN_A_NETWORK * mean_gap)
    return _cool(tracker, scale, duals, cooling, (start and start.heat) or hot)


def _cool(tracker: Tracker, scale: Scale, duals: Duals, cooling: Cooling, hot: float) -> Duals:
    low = scale.low
    schedule = Schedule(
        hot=hot,
        cold=low / cooling.cold,
        steps=cooling.steps[scale.high >= policy.UNEVEN * low],
        margin=low / cooling.margin,
        thin=cooling.columns,
        unlisted=low if cooling.open_ended else None,
    )
    tracker.remaining_s()
    stages = ascend(tracker.problem, tracker.paths, duals, schedule)
    for duals, heat in stages:
        # While prices still move, only a large loss is sure to stay.
        slight = duals.lost < policy.SLIGHT_LOSS * duals.bound
        rough = heat > schedule.cold * 1.01 and (
            slight or (heat > low / policy.ROUGH and not cooling.open_ended)
        )
        tracker.note(duals, 0, heat, rough)
        if tracker.done:
            break
        tracker.remaining_s()
    return duals


def _relax(tracker: Tracker, setup: Setup, scale: Scale, duals: Duals, diving: bool) -> None:
    if tracker.done:
        return
    common = tracker, setup.backend, scale, setup.min_reduced_cost
    if setup.refine:
        master, pricing = cold_master(setup.refine(tracker.problem), *common)
    else:
        master, pricing = master_at(duals, *common)
    pricing = replace(pricing, patient=setup.open_ended)
    relaxed = generate(master, pricing, tracker, np.ones(len(tracker.paths), dtype=np.bool_))
    if diving and not tracker.done:
        dive(master, pricing, tracker, relaxed)


def _improve(
    tracker: Tracker,
    setup: Setup,
    scale: Scale,
    smoothed: Duals,
    effort: Effort,
    kind: Policy,
    guessed: bool = False,
) -> bool:
    """Rounds of annealing and recombination, each longer. The solver gets what they pay for.

    If the kind is only `guessed` and its first round leaves a wide gap, it gives up, with False.
    """
    trials, spent, relaxed = zip(count(), cycle(policy.HEATS)), 0.0, kind.relaxes_first
    work, runs = _first_round(tracker, kind)
    # With soft rows a repair has so many columns that it only pays where nothing fits yet.
    recipe = kind.recipe._replace(least_repairs=0) if tracker.problem.soft else kind.recipe
    found: list[Ints] = []
    # Soft rows have so many columns that their ascent is as cold as pays already.
    sharpened = bool(tracker.problem.soft)
    while not tracker.done:
        spent, cost = spent + runs * work, tracker.cost
        if not relaxed and (
            runs > 1 if kind.light_start else simplex_work(tracker, scale) <= spent
        ):
            relaxed = True
            _relax(tracker, setup, scale, tracker.duals, diving=False)
        for seed, heat in islice(trials, runs):
            # An LP's prices for soft rows jump from one to the next, and guide worse.
            duals = smoothed if tracker.problem.soft else tracker.duals
            if not tracker.done:
                found += anneal(tracker, duals, recipe, heat * scale.low, work, seed)
        if guessed and not tracker.done and tracker.relative_gap > policy.WRONG_GUESS:
            return False
        guessed = False
        if len(found := found[-policy.PARENTS :]) > 1:
            recombine(tracker, setup.backend, found)
        size = min((spent / policy.MIP_WORK) ** 0.5, effort.largest_mip)
        settled = (
            size and relaxed and cost - tracker.cost <= policy.SETTLED * (cost - tracker.bound)
        )
        exhausted = settled and raise_bound(tracker, setup.backend, size)
        if exhausted or tracker.outgrew(cost) or spent >= effort.most_work:
            break
        if not (relaxed or sharpened):
            sharpened = True
            _cool(tracker, scale, tracker.duals, policy.SHARP, scale.low / kind.fresh.cold)
        work, runs = work * policy.GROWTH, len(policy.HEATS)
    return True


def _first_round(tracker: Tracker, kind: Policy) -> tuple[float, int]:
    """The work of each run, and their number."""
    problem, owners = tracker.problem, len(tracker.paths)
    revised, candidates = tracker.controls.previous is not None, len(problem.cost)
    if kind.light_start:
        return kind.light_start[revised] * max(policy.LEAST_OWNERS, owners), 1
    work = min(policy.FIRST_WORK, policy.WORK_AN_OWNER * owners)
    # A large problem starts with one longer run, and a revision with one run from a good plan.
    if (needed := policy.WORK_A_CANDIDATE * candidates) > work or revised:
        return max(work, needed / (policy.SOFT_THINNING if problem.soft else 1)), 1
    short = policy.AMPLE_WORK_A_CANDIDATE * candidates > work >= policy.FIRST_WORK
    return work, len(policy.HEATS) - short
