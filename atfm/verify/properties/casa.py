"""What CASA promises."""

from atfm.verify.oracle.casa import band_at, band_edges, blocker, casa
from atfm.verify.oracle.world import World
from atfm.verify.plans import Plan
from atfm.verify.properties.claims import Property, place, require, require_same
from atfm.verify.properties.rules import keeps_seats, require_seats, tell_seat
from atfm.verify.trial import Trial


def follows_the_steps(world: World, plan: Plan) -> None:
    """The plan is the one answer of CASA's steps."""
    due = casa(world)
    require_same("the delay", plan.delay_s, due.delay_s)
    require_seats(plan.seats, due.seats)
    require_same("the MPR", {f: r for f, r in plan.mpr.items() if f not in world.issued}, due.mpr)


def _order(trial: Trial, role: str) -> bool:
    """A regulation stands alone if each flight that can meet it has no other entry that can."""
    world, plan, tried = trial.world(role), trial.plan(role), False
    live = {
        flight: [(r, eto) for r, eto in own if eto < world.periods[r][-1].end]
        for flight, own in world.crossings.items()
    }
    for regulation in world.periods:
        users = [flight for flight, own in live.items() if any(r == regulation for r, _ in own)]
        if any(len(live[flight]) > 1 for flight in users):
            continue
        taken = {(s.regulation, s.slot_s) for s in plan.seats if s.flight in world.fixed}
        queue = world.planned_order(flight for flight in users if flight in world.open)
        for flight in queue:
            due_s = next(
                s for s in band_edges(world, flight) if not blocker(world, flight, s, taken)
            )
            require(
                plan.delay_s[flight] == due_s,
                f"flight {flight} waits {plan.delay_s[flight]} s, but its turn in regulation "
                f"{regulation} comes after {due_s} s",
            )
            taken |= {slot for at in world.needs(flight, due_s) if (slot := band_at(world, *at))}
        tried |= len(queue) > 1
    return tried


def _slots(trial: Trial, role: str) -> bool:
    world, plan = trial.world(role), trial.plan(role)
    keeps_seats(world, plan)
    for seat in plan.seats:
        period = world.period_at(seat.regulation, seat.time_s)
        in_band = band_at(world, seat.regulation, seat.time_s) == (seat.regulation, seat.slot_s)
        near = period and abs(seat.slot_s - seat.time_s) <= period.window_width_s
        require(in_band or near, f"{tell_seat(seat)}, outside its band and the window width")
    return bool(plan.seats)


def _revision(trial: Trial, role: str) -> bool:
    world, plan = trial.world(role), trial.plan(role)
    for flight, delay_s in plan.delay_s.items():
        taken = {(seat.regulation, seat.slot_s) for seat in plan.seats if seat.flight != flight}
        for less_s in (s for s in band_edges(world, flight) if s < delay_s):
            at = ", ".join(map(place, world.needs(flight, less_s))) or "no regulation"
            require(
                blocker(world, flight, less_s, taken),
                f"flight {flight} waits {delay_s} s, but after {less_s} s all is free ({at})",
            )
    return any(plan.delay_s.values())


def _steps(trial: Trial, role: str) -> bool:
    world = trial.world(role)
    follows_the_steps(world, trial.plan(role))
    return bool(world.planned_order(world.flights))


_CASA = ("casa",)
PROPERTIES = (
    Property("casa-order", "first planned, first served in a regulation alone", _CASA, _order),
    Property("casa-slots", "one flight a slot, in its band or the window width", _CASA, _slots),
    Property("casa-revision", "no flight could leave earlier on free slots", _CASA, _revision),
    Property("casa-steps", "delays, slots and MPRs are those of the stated steps", _CASA, _steps),
)
