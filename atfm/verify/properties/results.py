"""What users get: `solve` and `simulate` end to end, through the checker, counted again."""

from itertools import product
from typing import Any

from atfm.domain.allocation import relative_gap
from atfm.domain.result import Result
from atfm.lp import Status
from atfm.simulation.simulate import simulate
from atfm.solving.solve import solve
from atfm.verify.case import plain_rows
from atfm.verify.oracle import rules
from atfm.verify.oracle.search import totals
from atfm.verify.oracle.world import Seat, World
from atfm.verify.properties.claims import EVERY, Property, close, place, require, require_same
from atfm.verify.properties.rules import require_seats
from atfm.verify.trial import Trial


def _has_turn(trial: Trial, role: str, command: str) -> bool:
    """The checker takes longer than the solving, so a case meets one command and one method."""
    roles = list(trial.subject.methods)
    turns = list(product(("solve", "simulate"), roles + [r for r in roles if r == "cro"]))
    return (command, role) == trial.pick("turn", turns)


def _call(trial: Trial, role: str, command: Any, **more: Any) -> Result:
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


def _recount(world: World, result: Result, **parts_s: dict[str, int]) -> list[Seat]:
    """The tables and totals follow from the parts of each flight's delay. Returns the seats."""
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
    demand, load = world.load(dict.fromkeys(late_s, 0), length_s), world.load(late_s, length_s)
    columns = "regulation_id", "window_start", "capacity", "demand", "load"
    windows = {(row[0], row[1]): row[2:] for row in plain_rows(result.loads, columns)}
    for row in sorted({*windows, *demand, *load}):
        due = world.capacity(row, length_s), demand[row], load[row]
        found = windows.get(row)
        require(found == due, f"loads.csv has {found} for {place(row)}, and not {due}")
    _require_figures(result, overloads=world.excess(late_s, length_s).total())
    return [Seat(*row) for row in listed if row[3] is not None]


def _solved(trial: Trial, role: str) -> bool:
    if not _has_turn(trial, role, "solve"):
        return False
    result, world, plan = _call(trial, role, solve), trial.world(role), trial.plan(role)
    primary_s = {flight: plan.primary_s(flight) for flight in world.flights}
    seats = _recount(
        world,
        result,
        primary_delay_s=primary_s,
        reactionary_delay_s=plan.carried_s,
        non_atm_delay_s=dict.fromkeys(primary_s, 0),
    )
    require_seats(seats, plan.seats)
    require_same("mpr", _column(result, "mpr"), plan.mpr)
    excess_s, cost_s, _ = world.score(*totals(world, plan.delay_s))
    knock_on_s = sum(world.knock_on_s(flight, delay_s) for flight, delay_s in primary_s.items())
    _require_figures(result, cost_s=cost_s, knock_on_s=knock_on_s, limit_excess_s=excess_s)
    if plan.proof:
        bound_s = plan.proof.lower_bound_s
        _require_figures(result, lower_bound_s=bound_s, gap=relative_gap(cost_s, bound_s))
    over = {flight: s for flight, s in rules.limits_s(world).items() if primary_s[flight] > s}
    listed = {row["flight_id"]: row["limit_s"] for row in result.summary["flights_over_limit"]}
    require_same("in flights_over_limit, the limit", listed, over)
    return True


def _simulated(trial: Trial, role: str) -> bool:
    if not _has_turn(trial, role, "simulate"):
        return False
    result, trace = _call(trial, role, simulate, **vars(trial.case.scenario)), trial.trace(role)
    seats = _recount(
        trial.world(role),
        result,
        primary_delay_s=trace.primary_s,
        reactionary_delay_s=trace.reactionary_s,
        non_atm_delay_s=trace.non_atm_s,
    )
    require_seats(seats, trace.steps[-1].plan.seats if trace.steps else [])
    return True


PROPERTIES = (
    Property("result", "a solved day passes the checker and a recount", EVERY, _solved),
    Property("sim-result", "a simulated day passes the checker and a recount", EVERY, _simulated),
)
