"""The simulated day, judged from what its method was shown and what it answered."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from atfm.domain.settings import Scenario
from atfm.verify.oracle.crowded import optimum
from atfm.verify.plans import by_flight
from atfm.verify.properties.casa import follows_the_steps
from atfm.verify.properties.changes import rearranged
from atfm.verify.properties.claims import EVERY, Broken, Property, clock, require, require_same
from atfm.verify.properties.optimum import keeps_bound
from atfm.verify.properties.rules import keeps_rules, keeps_seats, takes_the_cheapest
from atfm.verify.traces import Step
from atfm.verify.trial import OWN, Trial


def _dynamic(trial: Trial) -> bool:
    return trial.case.scenario.scenario != "static"


def _sums(trial: Trial, role: str) -> bool:
    world, trace = trial.world(role), trial.trace(role)
    lateness_s = trace.lateness_s()
    passes_on = _dynamic(trial) or world.settings.whole_rotations
    due_s = world.passed_on(lateness_s) if passes_on else dict.fromkeys(lateness_s, 0)
    require_same("the reactionary delay", trace.reactionary_s, due_s)
    for flight, row in world.flights.items():
        primary_s, told_s = trace.primary_s[flight], trace.steps[-1].off_block_s(flight)
        has = f"flight {flight} has {primary_s} s of primary delay"
        require(primary_s == 0 if row.exempt else primary_s >= 0, has)
        sum_s = row.eobt + lateness_s[flight]
        wrong = f"flight {flight} leaves at {clock(told_s)}, but its delays give {clock(sum_s)}"
        require(told_s == sum_s, wrong)
    if not _dynamic(trial):
        require_same("against solve, the delay", lateness_s, trial.plan(role).delay_s)
    return any(lateness_s.values())


def last_issue_s(before: Step, step: Step, scenario: Scenario) -> int:
    """When flights were last issued before a call of the method.

    That is the same revision only in a repeat. A revision without a change calls the method for
    the first time in its repeat, which needs a flight that was about to leave and now cannot.
    """
    last_s = max(before.now_s, step.now_s - scenario.revision_s)
    rows, late_s = step.world.flights, step.world.late_s
    due_s = {f: rows[f].eobt + before.world.late_s[f] - scenario.slot_issue_s for f in rows}
    held_back = any(
        before.off_block_s(f) < min(step.now_s + scenario.revision_s, row.eobt + late_s[f])
        for f, row in rows.items()
    )
    repeat = held_back and any(last_s < due_s[f] for f in step.world.issued)
    return step.now_s if repeat else last_s


def _issued(trial: Trial, role: str) -> bool:
    scenario, steps, tried = trial.case.scenario, trial.trace(role).steps, False
    issued: set[str] = set()
    for before, step in pairwise(steps):
        issue_s = last_issue_s(before, step, scenario)
        for flight, row in step.world.flights.items():
            if row.eobt + before.world.late_s[flight] - scenario.slot_issue_s <= issue_s:
                issued.add(flight)
            old_s, new_s = before.off_block_s(flight), step.off_block_s(flight)
            if row.eobt + step.world.late_s[flight] > old_s:
                issued.discard(flight)
            at = f"at {clock(step.now_s)} flight {flight}"
            if flight in issued:
                moves = f"{at} is issued for {clock(old_s)} and ready, but moves to {clock(new_s)}"
                require(new_s == old_s, moves)
                tried = True
            wrongly = f"{at} is {'not ' * (flight in issued)}treated as issued"
            require((flight in issued) == (flight in step.world.issued), wrongly)
        held = [seat for seat in before.plan.seats if seat.flight in issued]
        # Under the window rule all slots are matched afresh, since a kept one could starve another.
        keeps = role == "casa" or step.world.settings.capacity != "window"
        for seat in (seat for seat in held if keeps and seat not in step.plan.seats):
            raise Broken(f"at {clock(step.now_s)} the issued flight {seat.flight} loses a slot")
    return tried


def in_order(trial: Trial, role: str) -> bool:
    """No flight is given a time in the past, or leaves before its previous leg lands."""
    world, trace = trial.world(role), trial.trace(role)
    for before, step in pairwise([None, *trace.steps]):
        assert step is not None
        for flight, row in world.flights.items():
            if not step.flies(flight):
                continue
            old_s = before.off_block_s(flight) if before else row.eobt
            new_s = step.off_block_s(flight)
            moves = f"flight {flight} moves from {clock(old_s)} to {clock(new_s)}"
            in_time = old_s == new_s or min(old_s, new_s) >= step.now_s
            require(in_time, f"at {clock(step.now_s)}, {moves}")
    lateness_s = trace.lateness_s()
    for flight, (leg, _) in world.next_leg.items() if _dynamic(trial) else ():
        last = trace.steps[-1]
        if not (last.flies(flight) and last.flies(leg)):
            continue
        extra_s = world.flying(last.plan.route).extra_s(flight)
        lands_s = world.flights[flight].arrival + lateness_s[flight] + extra_s
        leaves_s = world.flights[leg].eobt + lateness_s[leg]
        early = f"flight {leg} leaves at {clock(leaves_s)}, and {flight} lands at {clock(lands_s)}"
        require(leaves_s >= lands_s, early)
    return any(lateness_s.values())


def _same_disturbances(trial: Trial, role: str) -> bool:
    """The draw is made again on other rows at another time: only the seed and the id may count."""
    scenario, met_s, other = trial.case.scenario, trial.trace(role).non_atm_s, rearranged(trial)
    require_same(
        "the non-ATM delay", met_s, by_flight(other.network(), other.disturbances().delay_s)
    )
    allowed = range(scenario.non_atm_min_s, scenario.non_atm_max_s + 1)
    for flight, delay_s in met_s.items():
        possible = not delay_s or (scenario.scenario == "dynamic-2" and delay_s in allowed)
        require(possible, f"flight {flight} has {delay_s} s of non-ATM delay")
    return any(met_s.values())


def _known_from_s(trial: Trial) -> dict[str, int]:
    """A delay is known when it is told, and at the latest in the last revision before the EOBT."""
    told_s = by_flight(trial.network(), trial.disturbances().known_at_s)
    step_s = trial.case.scenario.revision_s
    return {f.flight_id: min(told_s[f.flight_id], f.eobt - step_s) for f in trial.case.flights}


def _require_known(trial: Trial, step: Step) -> None:
    """The ready times that the method sees follow from the delays known by then."""
    world, known_s = step.world, _known_from_s(trial)
    drawn_s = by_flight(trial.network(), trial.disturbances().delay_s)
    lateness_s = {f: world.late_s[f] + world.issued.get(f, 0) for f in world.flights}
    passed_s = world.passed_on(lateness_s) if _dynamic(trial) else dict.fromkeys(lateness_s, 0)
    due_s = {f: passed_s[f] + drawn_s[f] * (known_s[f] <= step.now_s) for f in world.flights}
    require_same(f"at {clock(step.now_s)}, the known lateness", world.late_s, due_s)


def _no_peeking(trial: Trial, role: str) -> bool:
    """Change all the delays that become known from some time on. Nothing before then may change."""
    steps, drawn, known_s = trial.trace(role).steps, trial.disturbances(), _known_from_s(trial)
    for step in steps:
        _require_known(trial, step)
    later_s = sorted(time_s for time_s in known_s.values() if time_s > steps[0].now_s)
    if trial.case.scenario.scenario != "dynamic-2" or not later_s:
        return False
    from_s = trial.pick("future", later_s)
    unknown = np.array(list(known_s.values())) >= from_s
    delay_s = np.where(unknown, np.where(drawn.delay_s, 0, 777), drawn.delay_s)
    other = trial.trace(role, replace(drawn, delay_s=delay_s)).steps
    ours, theirs = (
        [(s.now_s, s.plan.delay_s, s.plan.seats) for s in run if s.now_s < from_s]
        for run in (steps, other)
    )
    require(ours == theirs, f"a decision before {clock(from_s)} depends on a delay not yet known")
    return True


def right_in_each_revision(trial: Trial, role: str) -> bool:
    """The model does not say what whole rotations cost once some legs are issued."""
    if trial.settings(role).whole_rotations:
        return False
    steps = trial.trace(role).steps[1:]
    for step in steps:
        right_in(step, role, ours=trial.subject.methods[role] == role)
    return any(step.world.waiting_order(step.world.open) for step in steps)


def right_in(step: Step, role: str, ours: bool = True) -> None:
    """One revision's plan is what its method promises."""
    world, plan = step.choice, step.plan
    try:
        if role == "casa":
            # A user's CASA need not seat the flights that a regulation came too late for.
            (follows_the_steps if ours or not world.forced else keeps_seats)(world, plan)
            return
        keeps_rules(world, plan)
        if role == "greedy":
            takes_the_cheapest(world, plan)
        elif role != OWN or plan.proof:
            keeps_bound(world, plan, optimum(world), optimises=role == "cro")
    except Broken as fault:
        raise Broken(f"in the revision at {clock(step.now_s)}, {fault}") from None


PROPERTIES = (
    Property("sim-sums", "the delays add up; static gives those of solve", EVERY, _sums),
    Property("sim-issued", "an issued flight moves only if it misses its time", EVERY, _issued),
    Property("sim-order", "none leaves in the past or before its previous leg", EVERY, in_order),
    Property("sim-draws", "all methods meet the same non-ATM delays", EVERY, _same_disturbances),
    Property("sim-no-peeking", "no decision depends on an unknown delay", EVERY, _no_peeking),
    Property("sim-revisions", "each revision suits its state", EVERY, right_in_each_revision),
)
