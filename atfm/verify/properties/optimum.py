"""CRO against exhaustive search, under every setting that changes the optimum."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from atfm.verify.oracle.search import totals
from atfm.verify.oracle.world import Score, World
from atfm.verify.plans import Plan
from atfm.verify.properties.claims import (
    RULED,
    Broken,
    Check,
    Property,
    at_most,
    close,
    equal,
    no_worse,
    require,
    tell,
)
from atfm.verify.properties.rules import keeps_rules
from atfm.verify.strategies import HEAVIEST_CARRIED
from atfm.verify.trial import Trial

_NO_CONTROLS = {
    "max_delay_s": None,
    "max_over_casa_s": None,
    "delay_exponent": 1,
    "delay_step_s": 1,
}


def score_of(world: World, plan: Plan) -> Score:
    """A plan's objectives, counted afresh."""
    return world.score(*totals(world, plan.delay_s, plan.route))


def keeps_bound(world: World, plan: Plan, optimum: Score, optimises: bool) -> None:
    """bound <= optimum <= cost, and an optimiser is within its gap. At gap 0 it is optimal."""
    score, proof, gap = score_of(world, plan), plan.proof, world.settings.gap
    against = f"the allocation costs {tell(score)}, and exhaustive search finds {tell(optimum)}"
    require(no_worse(optimum, score), against)
    if proof is None:
        require(not optimises, "the allocation has no proof")
        return
    bound_s = proof.lower_bound_s
    require(close(proof.cost_s, score[1]), f"the cost is {tell(score)}, not {proof.cost_s}")
    require(at_most(bound_s, optimum[1]), f"the bound {bound_s} is above {tell(optimum)}")
    if proof.status == "optimal" or (optimises and gap == 0):
        require(equal(score, optimum), against)
    if optimises:
        statuses = ("optimal", "within_gap") if gap else ("optimal",)
        require(proof.status in statuses, f"the status is {proof.status} at gap {gap}")
        require(score[0] == optimum[0], against)
        wide = f"the bound {bound_s} is not within {gap} of the cost {tell(score)}"
        require(at_most(score[1] * (1 - gap), bound_s), wide)


def proven(trial: Trial, role: str, backend: str | None = None, **changes: Any) -> bool:
    """At gap 0 the plan keeps the rules and is optimal. Says whether there was a choice to make."""
    world, plan = trial.world(role, gap=0, **changes), trial.plan(role, backend, gap=0, **changes)
    keeps_rules(world, plan)
    keeps_bound(world, plan, trial.optimum(role, **changes), optimises=True)
    return any(plan.delay_s.values()) or plan.route != world.route


def _bound(trial: Trial, role: str) -> bool:
    plan = trial.plan(role)
    keeps_bound(trial.world(role), plan, trial.optimum(role), optimises=role == "cro")
    return any(plan.delay_s.values())


def beats_greedy(trial: Trial, role: str) -> bool:
    """Greedy ignores limits, so the excess counts first. Primary delay at c = inf needs gap 0."""
    world = trial.world(role, whole_rotations=False)
    theirs = score_of(world, greedy := trial.plan("greedy"))
    for gap, levels in ((world.settings.gap, 2), (0, 3)):
        ours = score_of(world, trial.plan(role, gap=gap, whole_rotations=False))
        worse = f"CRO costs {tell(ours)}, and greedy {tell(theirs)}"
        require(no_worse(ours[:levels], theirs[:levels]), worse)
    return any(greedy.delay_s.values())


def _under(trial: Trial, role: str, rule: str) -> Score:
    return score_of(trial.world(role, capacity=rule), trial.plan(role, gap=0, capacity=rule))


def _slot_rule(trial: Trial, role: str) -> bool:
    slot, interval = _under(trial, role, "slot"), _under(trial, role, "interval")
    require(equal(slot, interval), f"slot costs {tell(slot)}, and interval {tell(interval)}")
    return proven(trial, role, capacity="slot") | proven(trial, role, capacity="interval")


def _window_rule(trial: Trial, role: str) -> bool:
    world = trial.world(role)
    window, interval = _under(trial, role, "window"), _under(trial, role, "interval")
    if not world.excess(world.fixed, world.settings.interval_s) and not no_worse(window, interval):
        raise Broken(f"window costs {tell(window)}, and interval only {tell(interval)}")
    return proven(trial, role, capacity="window")


def _control(name: str, values: Sequence[float]) -> Check:
    """Optimal with one setting switched on, beside whatever the case has set."""

    def check(trial: Trial, role: str) -> bool:
        value = getattr(trial.case.settings, name)
        if value == _NO_CONTROLS[name]:
            value = trial.pick(name, values)
        return proven(trial, role, whole_rotations=False, **{name: value})

    return check


def _infinite_c(trial: Trial, role: str) -> bool:
    return bool(trial.world(role).next_leg) and proven(trial, role, reactionary_cost=math.inf)


def _own_limits(trial: Trial, role: str) -> bool:
    limited = any(flight.max_delay_s is not None for flight in trial.case.flights)
    return limited and proven(trial, role)


def whole_rotations(exempt_leg: bool) -> Check:
    """Whole rotations refuse the controls, so those are taken off.

    Half the cases get dear later legs and a low c. It then pays a leg to wait longer than it must,
    up to the last second of its interval, which is the hardest optimum to find.
    """

    def check(trial: Trial, role: str) -> bool:
        case, later = trial.case, sorted(leg for leg, _ in trial.world(role).next_leg.values())
        if not later:
            return False
        exempt = trial.pick("exempt leg", later) if exempt_leg else None
        c = trial.pick(f"dear legs {exempt_leg}", (None, None, 0, 0.5))
        dear = [] if c is None else later
        flights = tuple(
            f._replace(
                max_delay_s=None,
                exempt=f.exempt or f.flight_id == exempt,
                weight=min(f.weight + 8 * (f.flight_id in dear), HEAVIEST_CARRIED),
            )
            for f in case.flights
        )
        changes = _NO_CONTROLS | ({} if c is None else {"reactionary_cost": c})
        changed = trial.variant(replace(case, flights=flights))
        return proven(changed, role, None, whole_rotations=True, **changes)

    return check


def _optimal(name: str, under: str, check: Check) -> Property:
    return Property(name, f"CRO equals exhaustive search {under}", ("cro",), check)


PROPERTIES = (
    Property("bound", "bound <= exhaustive optimum <= cost, within the gap", RULED, _bound),
    _optimal("optimum", "at gap 0", proven),
    Property("beats-greedy", "CRO is never worse than greedy", ("cro",), beats_greedy),
    Property("slot-rule", "slot has the optimum of interval", ("cro",), _slot_rule),
    _optimal("window-rule", "under window", _window_rule),
    _optimal("infinite-c", "with c = inf", _infinite_c),
    _optimal("delay-step", "with --delay-step", _control("delay_step_s", (10, 60, 420, 700))),
    _optimal("max-delay", "with --max-delay", _control("max_delay_s", (0, 299, 300, 600, 900))),
    _optimal("max-delay-column", "with max_delay_s", _own_limits),
    _optimal("max-over-casa", "with --max-over-casa", _control("max_over_casa_s", (0, 60, 300))),
    _optimal("delay-exponent", "with --delay-exponent", _control("delay_exponent", (1.5, 2, 3))),
    _optimal("whole-rotations", "with --whole-rotations", whole_rotations(exempt_leg=False)),
    _optimal("exempt-legs", "with an exempt later leg", whole_rotations(exempt_leg=True)),
)
