"""Crowding, euros, routes and cancellation, each alone and together."""

from dataclasses import replace
from itertools import pairwise

from atfm.domain.settings import ROBUST
from atfm.verify.oracle.world import CANCELLED
from atfm.verify.properties import operations, results
from atfm.verify.properties.claims import Check, Property, clock, require, require_same
from atfm.verify.properties.optimum import keeps_bound, proven
from atfm.verify.properties.rules import keeps_rules, takes_the_cheapest
from atfm.verify.properties.simulation import right_in_each_revision
from atfm.verify.properties.variants import featuring, mixed, operational
from atfm.verify.trial import Trial

_BUILT_IN = ("casa", "greedy", "cro")


def _alone(feature: str) -> Check:
    return lambda trial, role: proven(featuring(trial, [feature]), role)


def _robust(trial: Trial, role: str) -> bool:
    settings = replace(trial.case.settings, **ROBUST)
    return proven(featuring(trial.variant(replace(trial.case, settings=settings)), []), role)


def _together(trial: Trial, role: str) -> bool:
    both = mixed(trial)
    if trial.pick("at gap 0", (True, False)):
        return proven(both, role)
    keeps_rules(both.world(role), both.plan(role))
    keeps_bound(both.world(role), both.plan(role), both.optimum(role), optimises=True)
    return any(both.optimum(role))


def _quick(trial: Trial, role: str) -> bool:
    tried = False
    for each in (trial, mixed(trial)):
        world, plan = each.world(role), each.plan(role, quick=True)
        keeps_rules(world, plan)
        require(plan.proof, "the allocation has no proof")
        keeps_bound(world, plan, each.optimum(role), optimises=False)
        tried |= any(plan.delay_s.values())
    return tried


def _heuristics(trial: Trial, role: str) -> bool:
    both = mixed(trial)
    world, plan = both.world(role), both.plan(role)
    if role == "casa":
        require_same("the route", plan.route, world.route)
        as_filed = both.plan(role, reroute=False, cancel_after_s=None, crowding_s=0, cost="time")
        require_same("with choices on, the delay", plan.delay_s, as_filed.delay_s)
    else:
        keeps_rules(world, plan)
        takes_the_cheapest(world, plan)
    return bool(world.planned_order(world.open))


def _result(trial: Trial, role: str) -> bool:
    return results.has_turn(trial, role, "solve") and results.solved(mixed(trial), role)


def _simulated(trial: Trial, role: str) -> bool:
    if role != trial.pick("method", trial.turns()):
        return False
    day = mixed(trial)
    if trial.pick("operational", (False, True)):
        day = operational(day)
    steps = day.trace(role).steps
    for before, step in pairwise(steps):
        at = f"at {clock(step.now_s)} flight"
        for flight, route in before.plan.route.items():
            due_s = before.ready_s(flight) - day.case.scenario.slot_issue_s
            was_issued = due_s <= step.now_s - day.case.scenario.revision_s
            if flight in before.world.settled or (was_issued and before.knows(flight)):
                require(flight in step.world.settled, f"{at} {flight} may choose its route again")
                kept = "is no longer cancelled" if route is CANCELLED else "changes its route"
                require(step.plan.route[flight] == route, f"{at} {flight} was issued, but {kept}")
    operations.keeps_time(day, role)
    operations.improves(day, role)
    right_in_each_revision(day, role)
    if trial.pick("checked", (True, False)):
        results.simulated(day, role)
    return any(step.plan.route != day.world(role).route for step in steps)


def _new(name: str, claim: str, roles: tuple[str, ...], check: Check) -> Property:
    return Property(name, claim, roles, check, plain=False, of_every_method=False)


_OPTIMAL = "CRO equals exhaustive search with"
PROPERTIES = (
    _new("crowding", f"{_OPTIMAL} --crowding", ("cro",), _alone("crowding")),
    _new("robust", f"{_OPTIMAL} --robust", ("cro",), _robust),
    _new("euros", f"{_OPTIMAL} --cost euros", ("cro",), _alone("euros")),
    _new("routes", f"{_OPTIMAL} --reroute", ("cro",), _alone("routes")),
    _new("cancellation", f"{_OPTIMAL} --cancel-after", ("cro",), _alone("cancellation")),
    _new("choices", f"{_OPTIMAL} several of these", ("cro",), _together),
    _new("quick", "--quick keeps the rules, and its bound is true", ("cro",), _quick),
    _new("choices-greedy", "greedy takes the cheapest; CASA waits", _BUILT_IN[:2], _heuristics),
    _new("choices-result", "with choices, a result passes a recount", _BUILT_IN, _result),
    _new("sim-choices", "an issued route or cancellation is final", _BUILT_IN, _simulated),
)
