"""The rules that every allocation keeps: delays, capacity, slots and the MPR."""

from collections import Counter

from atfm.verify.oracle import rules
from atfm.verify.oracle.prices import terms
from atfm.verify.oracle.windows import Window
from atfm.verify.oracle.world import CANCELLED, Seat, World
from atfm.verify.plans import Plan
from atfm.verify.properties.claims import (
    EVERY,
    RULED,
    Broken,
    Property,
    clock,
    no_worse,
    place,
    require,
    require_same,
    tell,
)
from atfm.verify.trial import Trial


def keeps_delays(world: World, plan: Plan, step_s: int) -> None:
    """Delays are allowed ones."""
    none = dict.fromkeys(world.flights, 0)
    carried_s = world.passed_on(plan.delay_s) if world.settings.whole_rotations else none
    require_same("the reactionary delay", plan.carried_s, carried_s)
    for flight in world.flights:
        primary_s = plan.primary_s(flight)
        has = f"flight {flight} has {primary_s} s of primary delay"
        require(isinstance(primary_s, int) and primary_s >= 0, has)
        if flight in world.fixed:
            require(primary_s == world.fixed[flight], f"{has}, but is exempt or issued")
        elif (hold := world.held.get(flight)) and hold.price_s(primary_s) is None:
            raise Broken(f"{has}, but is issued with {hold.delay_s} s and may not get that")
        elif not hold or primary_s != hold.delay_s:
            require(primary_s % step_s == 0, f"{has}, off the grid of {step_s} s")


def keeps_capacity(world: World, plan: Plan) -> None:
    """No row holds more than its capacity, or than the fixed flights alone put there."""
    fixed = world.taken(world.fixed)
    others = world.taken({flight: plan.delay_s[flight] for flight in world.open})
    for row, load in world.taken(plan.delay_s).items():
        if load > max(most := world.most(row), fixed[row]) or others[row] > most:
            room = "place(s)" if isinstance(row, Window) else f"slot(s) in {world.row_s} s"
            raise Broken(f"{place(row)} has {load} entries for {most} {room}")


def keeps_seats(world: World, plan: Plan) -> Counter[tuple[str, str, int]]:
    """Slots are real, needed and not shared. Returns the entries that need one and have none."""
    unseated = Counter((f, *point) for f, s in plan.delay_s.items() for point in world.needs(f, s))
    holder: dict[tuple[str, int], str] = {}
    for flight, regulation, time_s, slot_s in plan.seats:
        slot = regulation, slot_s
        has = f"flight {flight} has the slot of {place(slot)}"
        require(slot_s in world.slots[regulation], f"{has}, which does not exist")
        require(slot not in holder, f"{has}, and shares it with {holder.get(slot)}")
        require(unseated[flight, regulation, time_s], f"{has}, and no entry that needs it")
        unseated[flight, regulation, time_s] -= 1
        holder[slot] = flight
    return +unseated


def keeps_slots(world: World, plan: Plan) -> None:
    """Each entry of a flight that is not fixed has a slot, as near as the capacity rule says."""
    for flight, regulation, time_s in keeps_seats(world, plan):
        enters = f"flight {flight} enters {place((regulation, time_s))}"
        require(flight in world.fixed, f"{enters} without a slot")
    step_s = world.settings.interval_s
    for seat in plan.seats:
        far = abs(seat.slot_s // step_s - seat.time_s // step_s)
        require(far < world.row_s // step_s, f"{tell_seat(seat)}, {far} interval(s) away")


def keeps_rules(world: World, plan: Plan) -> None:
    """Routes and delays are allowed ones, and as flown they keep every row's limit."""
    settings = world.settings
    # Otherwise no flight gains by another's waiting, and a needless wait only costs.
    tempting = settings.crowding_s or settings.has_choices or settings.network != "watch"
    carrying = world.rotations() if settings.whole_rotations else []
    waiting = {leg for legs in carrying for leg in world.waiting_legs(legs)}
    for flight, route in plan.route.items():
        what = "is cancelled" if route is CANCELLED else f"takes the route {route!r}"
        require(route in world.routes_for(flight), f"flight {flight} {what}, which it may not")
        if flight in world.open and tempting and plan.primary_s(flight):
            may_wait = flight in world.held or (route is not CANCELLED and world.may_wait(flight))
            require(may_wait or flight in waiting, f"flight {flight} may not wait, but does")
    flying = world.flying(plan.route)
    keeps_delays(flying, plan, world.settings.delay_step_s)
    keeps_capacity(flying, plan)
    keeps_slots(flying, plan)


def keeps_mpr(world: World, plan: Plan) -> None:
    """Each flight has the MPR that its slots give it, or none."""
    flying = world.flying(plan.route)
    due = {
        flight: rules.most_penalising(flying, flight, delay_s, plan.primary_s(flight), plan.seats)
        for flight, delay_s in plan.delay_s.items()
    }
    require_same("the MPR", plan.mpr, due)


def takes_the_cheapest(world: World, plan: Plan) -> None:
    """In turn, each has the least delay that fits on its route, and no other would cost less."""
    load, order = world.taken(rules.unmoved_s(world)), world.waiting_order(world.open)
    for flight in (flight for flight in world.open if flight not in order):
        require_same("the delay", {flight: plan.delay_s[flight]}, {flight: 0})
    for flight in order:
        ways = {route: world.flying({flight: route}) for route in world.routes_for(flight)}
        least_s = {route: rules.first_fit_s(own, flight, load) for route, own in ways.items()}
        score = {r: world.score(0, *terms(ways[r], flight, s)) for r, s in least_s.items()}
        taken, delay_s = plan.route[flight], plan.delay_s[flight]
        require_same("the delay", {flight: delay_s}, {flight: least_s[taken]})
        dearer = f"flight {flight} takes a choice that costs {tell(score[taken])}"
        cheapest = min(score.values())
        require(no_worse(score[taken], cheapest), f"{dearer}, and one for {tell(cheapest)} fits")
        load += ways[taken].taken({flight: delay_s})


def tell_seat(seat: Seat) -> str:
    """A seat in words."""
    where = place((seat.regulation, seat.time_s))
    return f"flight {seat.flight} enters {where} with the slot at {clock(seat.slot_s)}"


def require_seats(found: list[Seat], due: list[Seat]) -> None:
    """The slots are exactly these."""
    for seat in Counter(found) - Counter(due):
        raise Broken(f"{tell_seat(seat)}, which the rules do not give it")
    for seat in Counter(due) - Counter(found):
        raise Broken(f"by the rules {tell_seat(seat)}, but it has not got that slot")


def _delays(trial: Trial, role: str) -> bool:
    step_s = 1 if role == "casa" else trial.case.settings.delay_step_s
    keeps_delays(trial.world(role), trial.plan(role), step_s)
    return bool(trial.case.flights)


def _in_demand(world: World) -> bool:
    return bool(world.planned_order(world.open))


def _capacity(trial: Trial, role: str) -> bool:
    keeps_capacity(trial.world(role), trial.plan(role))
    return _in_demand(trial.world(role))


def _interval_rule(trial: Trial) -> str:
    return "slot" if trial.case.settings.capacity == "slot" else "interval"


def _windows(trial: Trial, role: str) -> bool:
    """Exempt flights that overfill one interval may overload a window that would hold them."""
    rule = _interval_rule(trial)
    world, plan = trial.world(role, capacity=rule), trial.plan(role, capacity=rule)
    step_s, length_s = world.settings.interval_s, world.settings.window_length_s
    forced = world.excess(world.fixed, step_s)
    for (regulation, start_s), over in world.excess(plan.delay_s, length_s).items():
        excused = sum(forced[regulation, start_s + s] for s in range(0, length_s, step_s))
        window = place((regulation, start_s))
        require(over <= excused, f"the window of {window} is overloaded by {over}")
    return _in_demand(world)


def _slots(trial: Trial, role: str) -> bool:
    keeps_slots(trial.world(role), trial.plan(role))
    return _in_demand(trial.world(role))


def _handout(trial: Trial, role: str) -> bool:
    rule = _interval_rule(trial)
    world, plan = trial.world(role, capacity=rule), trial.plan(role, capacity=rule)
    require_seats(plan.seats, rules.hand_out(world, plan.delay_s))
    return bool(plan.seats)


def _mpr(trial: Trial, role: str) -> bool:
    world, plan = trial.world(role), trial.plan(role)
    keeps_mpr(world, plan)
    # Only a leg that waits for the sake of a later one may have no regulation to blame.
    for flight in plan.delay_s:
        excused = world.settings.whole_rotations or not plan.primary_s(flight)
        require(flight in plan.mpr or excused, f"flight {flight} waits, but meets no regulation")
    return any(plan.delay_s.values())


def _greedy(trial: Trial, role: str) -> bool:
    require_same("the delay", trial.plan(role).delay_s, rules.greedy(trial.world(role)))
    return _in_demand(trial.world(role))


PROPERTIES = (
    Property("delays", "delays are allowed ones; exempt flights get none", EVERY, _delays),
    Property("capacity", "the capacity rule holds", RULED, _capacity),
    Property("windows", "the interval rule overloads no window, exempt aside", RULED, _windows),
    Property("slots", "each entry has the one slot it needs; none is shared", RULED, _slots),
    Property("handout", "each entry has the nearest free slot", ("greedy", "cro"), _handout),
    Property("mpr", "the most penalising regulation is as defined", RULED, _mpr),
    Property("greedy", "greedy gives each flight the least delay that fits", ("greedy",), _greedy),
)
