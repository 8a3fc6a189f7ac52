"""The operational day: late filers, regulations at short notice, and improvement."""

from dataclasses import replace
from itertools import pairwise

from atfm.simulation.simulate import planner
from atfm.verify.case import Case, later
from atfm.verify.oracle.improving import improved
from atfm.verify.plans import by_flight
from atfm.verify.properties import results
from atfm.verify.properties.claims import EVERY, Check, Property, clock, require, require_same
from atfm.verify.properties.simulation import in_order, last_issue_s, right_in_each_revision
from atfm.verify.properties.variants import operational
from atfm.verify.traces import Step, Trace
from atfm.verify.trial import Trial


def _filed_at_s(trial: Trial) -> dict[str, int]:
    """At the latest in the last revision before the EOBT. Others are known from the start."""
    scenario, found = trial.case.scenario, {}
    drawn_s = by_flight(trial.network(), trial.disturbances().filed_at_s)
    for row in trial.case.flights if scenario.late_filers is not None else ():
        time_s = row.filed_at
        if time_s is None and 1800 <= row.eobt - drawn_s[row.flight_id] <= 3 * 3600:
            time_s = drawn_s[row.flight_id]
        if row.filed_at is None and scenario.late_filers in (0, 1):
            wrong = f"flight {row.flight_id} files against a share of {scenario.late_filers}"
            require((time_s is not None) == scenario.late_filers, wrong)
        if time_s is not None:
            found[row.flight_id] = min(time_s, row.eobt - scenario.revision_s)
    return found


def _published_at_s(case: Case) -> dict[str, int]:
    notice_s, found = case.scenario.notice_s, {}
    for name in {period.regulation_id for period in case.periods}:
        own = [period for period in case.periods if period.regulation_id == name]
        given = [period.published_at for period in own if period.published_at is not None]
        if notice_s is not None:
            found[name] = min(given, default=min(period.start for period in own) - notice_s)
    return found


def _heard(trial: Trial, steps: list[Step], what: str, from_s: int, knows: list[bool]) -> None:
    """The method knows of it from the first revision after its time, and is called in that one."""
    first_s = from_s + (steps[0].now_s - from_s) % trial.case.scenario.revision_s
    for step, known in zip(steps, knows, strict=True):
        wrong = f"{what} is {'not ' * (not known)}known at {clock(step.now_s)}"
        require(known == (step.now_s >= from_s), f"{wrong}, though its time is {clock(from_s)}")
    if steps[0].now_s < first_s <= steps[-1].now_s:
        called = any(step.now_s == first_s for step in steps)
        require(called, f"{what} is new at {clock(first_s)}, but the method does not plan anew")


def _require_same_past(case: Case, ours: Trace, theirs: Trace, what: str, from_s: int) -> None:
    def past(trace: Trace) -> tuple[object, object]:
        plans = [(s.now_s, s.plan.delay_s, s.plan.seats) for s in trace.steps if s.now_s < from_s]
        late_s = trace.lateness_s()
        left_s = {f.flight_id: f.eobt + late_s[f.flight_id] for f in case.flights}
        return plans, {flight: time_s for flight, time_s in left_s.items() if time_s < from_s}

    depends = f"what happens before {clock(from_s)} depends on {what}, which is not yet known"
    require(past(ours) == past(theirs), depends)


def _late_filers(trial: Trial, role: str) -> bool:
    case, trace, filed_s = trial.case, trial.trace(role), _filed_at_s(trial)
    for flight in trial.world(role).flights:
        knows = [step.knows(flight) or flight in step.visible for step in trace.steps]
        _heard(trial, trace.steps, f"flight {flight}", filed_s.get(flight, 0), knows)
    if not (late := sorted(f for f, time_s in filed_s.items() if time_s > trace.steps[0].now_s)):
        return False
    if role != trial.pick("method", trial.turns()):
        return True
    name = trial.pick("late filer", late)
    changed = replace(
        case,
        flights=tuple(
            f._replace(exempt=not f.exempt, weight=7.0) if f.flight_id == name else f
            for f in case.flights
        ),
        entries=tuple(later(e, 420) if e.flight_id == name else e for e in case.entries),
    )
    other = trial.variant(changed).trace(role)
    _require_same_past(case, trace, other, f"flight {name}", filed_s[name])
    return True


def _notice(trial: Trial, role: str) -> bool:
    case, trace, published_s = trial.case, trial.trace(role), _published_at_s(trial.case)
    if not trace.steps:
        return False
    for name in sorted(trial.world(role).slots):
        knows = [name in step.world.slots for step in trace.steps]
        _heard(trial, trace.steps, f"regulation {name}", published_s.get(name, 0), knows)
    if not (
        late := sorted(r for r, time_s in published_s.items() if time_s > trace.steps[0].now_s)
    ):
        return False
    if role != trial.pick("method", trial.turns()):
        return True
    name = trial.pick("late regulation", late)
    periods = tuple(
        p._replace(rate=0 if p.rate else 30) if p.regulation_id == name else p for p in case.periods
    )
    other = trial.variant(replace(case, periods=periods)).trace(role)
    _require_same_past(case, trace, other, f"regulation {name}", published_s[name])
    return True


def keeps_time(trial: Trial, role: str) -> bool:
    """No time is in the past, and an issued one changes only for a reason that the model gives."""
    scenario, trace = trial.case.scenario, trial.trace(role)
    later_legs = {leg for leg, _ in trial.world(role).next_leg.values()}
    for before, step in pairwise(trace.steps):
        thaw_s = step.now_s + scenario.freeze_s
        new = step.world.slots.keys() - before.world.slots.keys()
        told = step.world.flying(before.plan.route)
        for flight in filter(before.flies, step.world.flights):
            old_s, new_s = before.off_block_s(flight), step.off_block_s(flight)
            due_s = before.ready_s(flight) - scenario.slot_issue_s
            issued = flight in before.world.issued or due_s <= step.now_s - scenario.revision_s
            needs = told.needs(flight, old_s - step.ready_s(flight))
            hit = any(regulation in new for regulation, _ in needs)
            at = f"at {clock(step.now_s)} flight {flight}, which was to leave at {clock(old_s)},"
            if step.ready_s(flight) > old_s or not (issued or (hit and old_s <= thaw_s)):
                continue
            if old_s <= thaw_s:
                require(new_s == old_s, f"{at} moves inside the freeze, to {clock(new_s)}")
            elif flight not in step.world.issued:
                # It may miss its time by a delay that the leg before then loses in this revision.
                falls = flight in later_legs and (new or step.improvement)
                reason = hit or falls or step.ready_s(flight) != before.ready_s(flight)
                require(reason, f"{at} is open again without a reason")
                fell = step.ready_s(flight) < before.ready_s(flight) and not (hit or new)
                require(not fell or new_s <= old_s, f"{at} is ready earlier, yet leaves later")
                require(new_s >= thaw_s, f"{at} moves into the freeze, to {clock(new_s)}")
            else:
                require(not hit, f"{at} is not opened by a new regulation in which it needs a slot")
                gains = bool(step.improvement) and thaw_s <= new_s < old_s
                if hold := step.choice.held.get(flight):
                    gains = hold.price_s(step.plan.delay_s[flight]) is not None
                require(new_s == old_s or gains, f"{at} is issued, but moves to {clock(new_s)}")
    return in_order(trial, role)


def improves(trial: Trial, role: str) -> bool:
    """Flights move up exactly as the model says. Where none does, none could."""
    scenario, trace = trial.case.scenario, trial.trace(role)
    in_turn = scenario.improve and planner(trial.run(role, trial.settings(role))).improve
    for before, step in pairwise(trace.steps if in_turn else []):
        if before.now_s == step.now_s:
            continue
        world, found_s = step.improvement or (step.world, step.world.issued)
        thaw_s, at = step.now_s + scenario.freeze_s, f"at {clock(step.now_s)} improvement"
        for flight, old_s in world.issued.items():
            new_s = world.flights[flight].eobt + world.late_s[flight] + found_s[flight]
            moves = f"{at} moves flight {flight} to {clock(new_s)}"
            require(found_s[flight] <= old_s, f"{moves}, which is later")
            require(found_s[flight] == old_s or new_s >= thaw_s, f"{moves}, inside the freeze")
        if step.improvement or last_issue_s(before, step, scenario) < step.now_s:
            due_s = improved(world, thaw_s, trial.subject.methods[role] == "casa", step.fallen)
            require_same(f"{at} is wrong: the delay", {f: found_s[f] for f in due_s}, due_s)
    return any(step.improvement for step in trace.steps)


def _result(trial: Trial, role: str) -> bool:
    return results.has_turn(trial, role, "simulate") and results.simulated(trial, role)


def _new(name: str, claim: str, check: Check) -> Property:
    def switched(trial: Trial, role: str) -> bool:
        return check(operational(trial), role)

    return Property(name, claim, EVERY, switched, plain=False)


PROPERTIES = (
    _new("op-late-filers", "a flight does nothing before it has filed", _late_filers),
    _new("op-notice", "a regulation does nothing before it is published", _notice),
    _new("op-times", "no time is in the past, or moves inside the freeze", keeps_time),
    _new("op-improvement", "improvement gives the earliest time that fits", improves),
    _new("op-revisions", "each revision is right for what is known", right_in_each_revision),
    _new("op-result", "an operational day passes the checker and a recount", _result),
)
