"""What users get: `solve` and `simulate` end to end, through the checker, counted again."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from atfm.domain.allocation import relative_gap
from atfm.domain.results.result import Result
from atfm.lp import Status
from atfm.simulation.simulate import simulate
from atfm.solving.solve import solve
from atfm.verify.case import plain_rows
from atfm.verify.oracle import flown, prices, rules
from atfm.verify.oracle.search import totals
from atfm.verify.oracle.world import CANCELLED, Routes, Seat, World
from atfm.verify.plans import by_flight
from atfm.verify.properties.claims import EVERY, Property, close, place, require, require_same
from atfm.verify.properties.rules import require_seats
from atfm.verify.trial import Trial


def has_turn(trial: Trial, role: str, command: str) -> bool:
    """The checker takes longer than the solving, so a case meets one command and one method."""
    return (command, role) == trial.pick("turn", [*product(("solve", "simulate"), trial.turns())])


def result_of(trial: Trial, role: str, command: Any, **more: Any) -> Result:
    """What `solve` or `simulate` gives a user, through the checker."""
    settings, subject = trial.settings(role), trial.subject
    trial.note(command.__name__, role, settings)
    values = vars(settings) | more | {"backend": subject.backend, "against_casa": False}
    result: Result = command(trial.day(), subject.methods[role], **values)
    if result.summary["status"] == Status.INTERRUPTED.value:
        raise KeyboardInterrupt
    return result


def _column(result: Result, name: str) -> dict[str, Any]:
    return dict(plain_rows(result.allocation, ("flight_id", name)))


def _require_figures(result: Result, **due: float) -> None:
    for name, value in due.items():
        found = result.summary[name]
        require(close(found, value), f"the summary's {name} is {found}, but should be {value}")


def _recount(
    filed: World,
    routes: Routes,
    result: Result,
    legs_moved: bool,
    cancelled_late_s: Mapping[str, int],
    **parts_s: dict[str, int],
) -> list[Seat]:
    """The tables and totals follow from the parts of each flight's delay. Returns the seats."""
    world = filed.flying(routes)
    if world.settings.reroute:
        named = {flight: route for flight, route in routes.items() if route}
        require_same("route_id", _column(result, "route_id"), named)
        extra_s = sum(map(world.extra_s, routes))
        _require_figures(result, flights_rerouted=len(named), extra_time_s=extra_s)
    if world.settings.cancel_after_s is not None:
        gone = {flight: route is CANCELLED for flight, route in routes.items()}
        require_same("cancelled", _column(result, "cancelled"), gone)
        _require_figures(result, flights_cancelled=sum(gone.values()))
    for name, due_s in parts_s.items():
        require_same(name, _column(result, name), due_s)
        _require_figures(result, **{name: sum(due_s.values())})
    late_s = {flight: sum(part[flight] for part in parts_s.values()) for flight in world.flights}
    off_block = {flight: row.eobt + late_s[flight] for flight, row in world.flights.items()}
    require_same("off_block", _column(result, "off_block"), off_block)
    ctot = {flight: off_block[flight] + row.taxi_s for flight, row in world.flights.items()}
    require_same("ctot", _column(result, "ctot"), ctot)

    listed = plain_rows(result.slots, ("flight_id", "regulation_id", "entry_time", "slot_time"))
    needed = sorted((f, *point) for f, s in late_s.items() for point in world.needs(f, s))
    require(
        sorted(row[:3] for row in listed) == needed, "slots.csv lists other entries than need one"
    )

    length_s = world.settings.window_length_s
    demand, load = filed.load(dict.fromkeys(late_s, 0), length_s), world.load(late_s, length_s)
    columns = "regulation_id", "window_start", "capacity", "demand", "load"
    windows = {(row[0], row[1]): row[2:] for row in plain_rows(result.loads, columns)}
    for row in sorted({*windows, *demand, *load}):
        due = world.capacity(row, length_s), demand[row], load[row]
        found = windows.get(row)
        require(found == due, f"loads.csv has {found} for {place(row)}, and not {due}")
    _require_figures(
        result,
        overloads=world.excess(late_s, length_s).total(),
        overloads_sliding=flown.sliding_overloads(world, late_s, {0: 1.0}),
        overloads_flown=flown.sliding_overloads(world, late_s, flown.deviations(world)),
        crowding_s=flown.crowding_s(world, late_s),
        delay_cost_eur=prices.delay_cost_eur(world, late_s, legs_moved, cancelled_late_s),
    )
    if world.capacities:
        over = world.window_excess(late_s)
        _require_figures(
            result,
            network_excess=over.total(),
            network_excess_filed=filed.window_excess(dict.fromkeys(late_s, 0)).total(),
            network_volumes_over=len({window[0] for window in over}),
        )
    return [Seat(*row) for row in listed if row[3] is not None]


def solved(trial: Trial, role: str) -> bool:
    """`solve` passes the checker and a recount."""
    result, world, plan = result_of(trial, role, solve), trial.world(role), trial.plan(role)
    primary_s = {flight: plan.primary_s(flight) for flight in world.flights}
    seats = _recount(
        world,
        plan.route,
        result,
        world.settings.whole_rotations,
        {},
        primary_delay_s=primary_s,
        reactionary_delay_s=plan.carried_s,
        non_atm_delay_s=dict.fromkeys(primary_s, 0),
    )
    require_seats(seats, plan.seats)
    require_same("mpr", _column(result, "mpr"), plan.mpr)
    excess_s, cost_s, _ = world.score(*totals(world, plan.delay_s, plan.route))
    extra_s = world.flying(plan.route).extra_s
    knock_on_s = sum(world.knock_on_s(f, delay_s + extra_s(f)) for f, delay_s in primary_s.items())
    _require_figures(result, cost=cost_s, knock_on_s=knock_on_s, limit_excess_s=excess_s)
    for name in ("cost", "lower_bound"):
        due = result.summary[name] if world.settings.cost == "time" else None
        require(result.summary[f"{name}_s"] == due, f"the summary's {name}_s should be {due}")
    if plan.proof:
        bound_s = plan.proof.lower_bound_s
        _require_figures(result, lower_bound=bound_s, gap=relative_gap(cost_s, bound_s))
    over = {flight: s for flight, s in rules.limits_s(world).items() if primary_s[flight] > s}
    listed = {row["flight_id"]: row["limit_s"] for row in result.summary["flights_over_limit"]}
    require_same("in flights_over_limit, the limit", listed, over)
    return True


def simulated(trial: Trial, role: str) -> bool:
    """`simulate` passes the checker and a recount."""
    result, trace = result_of(trial, role, simulate, **vars(trial.case.scenario)), trial.trace(role)
    world, dynamic = trial.world(role), trial.case.scenario.scenario != "static"
    seats = _recount(
        world,
        trace.steps[-1].plan.route if trace.steps else {},
        result,
        dynamic or world.settings.whole_rotations,
        trace.cancelled_late_s,
        primary_delay_s=trace.primary_s,
        reactionary_delay_s=trace.reactionary_s,
        non_atm_delay_s=trace.non_atm_s,
    )
    require_seats(seats, trace.steps[-1].plan.seats if trace.steps else [])
    if dynamic:
        drawn_s = by_flight(trial.network(), trial.disturbances().delay_s)
        floor_s = dict.fromkeys(drawn_s, 0)
        for _ in drawn_s:
            floor_s = world.passed_on({f: s + floor_s[f] for f, s in drawn_s.items()})
        _require_figures(result, reactionary_floor_s=sum(floor_s.values()))
    if trial.case.scenario.switched:
        moves = (step.improvement for step in trace.steps if step.improvement)
        gains_s = [s - after_s[f] for old, after_s in moves for f, s in old.issued.items()]
        gains_s += [-change_s for step in trace.steps for change_s in step.new_times().values()]
        due = {
            "slots_improved": sum(gain_s > 0 for gain_s in gains_s),
            "improvement_gain_s": sum(gain_s for gain_s in gains_s if gain_s > 0),
            "slots_postponed": sum(gain_s < 0 for gain_s in gains_s),
        }
        # Only a repeated plan can withdraw a new time, which then does not count.
        if len({step.now_s for step in trace.steps}) == len(trace.steps):
            _require_figures(result, **due, new_times=sum(map(bool, gains_s)))
    return True


def _solved(trial: Trial, role: str) -> bool:
    return has_turn(trial, role, "solve") and solved(trial, role)


def _simulated(trial: Trial, role: str) -> bool:
    return has_turn(trial, role, "simulate") and simulated(trial, role)


PROPERTIES = (
    Property("result", "a solved day passes the checker and a recount", EVERY, _solved),
    Property("sim-result", "a simulated day passes the checker and a recount", EVERY, _simulated),
)
