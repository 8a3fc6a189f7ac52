"""The network's limits under watch, protect and balance."""

from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, milp

from atfm.domain.state import State
from atfm.methods.cro.whole_program import whole_program
from atfm.solving.solve import solve
from atfm.verify.case import Period, only, plain_rows, with_entries
from atfm.verify.oracle.casa import casa
from atfm.verify.oracle.world import Seat, World
from atfm.verify.properties import operations, results
from atfm.verify.properties.claims import RULED, Check, Property, require, require_same
from atfm.verify.properties.new_times import right_new_times
from atfm.verify.properties.optimum import beats_greedy, keeps_bound, proven, whole_rotations
from atfm.verify.properties.rules import keeps_mpr, keeps_rules, require_seats, takes_the_cheapest
from atfm.verify.properties.simulation import right_in_each_revision
from atfm.verify.properties.variants import (
    FEATURES,
    featuring,
    operational,
    plain,
    watching,
    with_settings,
)
from atfm.verify.trial import Trial

_MODES = ("protect", "balance")
#: Any flight may wait, for any window, and exhaustive search is slow on more flights.
_MOST_FLIGHTS = 5
#: Whole rotations try each leg's delays on all the others.
_LONGEST_CARRIED_S = 3 * 3600


def _limited(trial: Trial, mode: str) -> Trial:
    """Under a mode, and without what it refuses. The oracle cannot make CASA's own regulations."""
    case = trial.case
    case = only(case, [flight.flight_id for flight in case.flights[:_MOST_FLIGHTS]])
    off = {"crowding_s": 0, "max_over_casa_s": None} if mode == "balance" else {}
    return with_settings(trial.variant(case), network=mode, **off)


def _ending(trial: Trial) -> Trial:
    """With an end to every limit."""
    first_s = min(flight.eobt for flight in trial.case.flights)
    rows = (
        row._replace(end=max(first_s, row.start or 0) + row.duration_s + _LONGEST_CARRIED_S)
        if row.end is None
        else row
        for row in trial.case.capacities
    )
    return trial.variant(replace(trial.case, capacities=tuple(rows)))


def _mode(trial: Trial, topic: str) -> str:
    given = trial.case.settings.network
    return trial.pick(f"network {topic}", _MODES) if given == "watch" else given


def _waiting(trial: Trial, mode: str) -> Trial:
    """Flights only wait."""
    trial = _limited(plain(trial), mode)
    return _ending(trial) if trial.case.settings.whole_rotations else trial


def _choosing(trial: Trial, mode: str) -> Trial:
    """With one or more of crowding, euros, routes and cancellation."""
    allowed = [name for name in FEATURES if mode == "protect" or name != "crowding"]
    features = [name for name in allowed if trial.pick(f"network {name}", (True, False))]
    return featuring(_limited(trial, mode), features or [trial.pick("network feature", allowed)])


def _either(trial: Trial, topic: str, mode: str | None = None) -> Trial:
    """One of these two. Other properties have met the same variants, so their plans are known."""
    if trial.pick(f"choosing {topic}", (True, False)):
        return _choosing(trial, mode or _mode(trial, "choices"))
    return _waiting(trial, mode or _mode(trial, topic))


def _binds(trial: Trial, role: str) -> bool:
    """Whether the limits change the optimum."""
    if trial.case.settings.network == "balance":
        return any(trial.optimum(role))
    return trial.optimum(role) != trial.optimum(role, network="watch")


def _optimal(trial: Trial, role: str) -> bool:
    proven(trial, role)
    keeps_mpr(trial.world(role), trial.plan(role, gap=0))
    return _binds(trial, role)


def _under(mode: str) -> Check:
    return lambda trial, role: _optimal(_waiting(trial, mode), role)


def _choices(trial: Trial, role: str) -> bool:
    return _optimal(_choosing(trial, _mode(trial, "choices")), role)


def _rotations(trial: Trial, role: str) -> bool:
    check = whole_rotations(exempt_leg=trial.pick("network exempt leg", (True, False)))
    return check(_ending(_waiting(trial, _mode(trial, "rotations"))), role)


def _rules(trial: Trial, role: str) -> bool:
    """A method of the user's meets no choices."""
    ours = isinstance(trial.subject.methods[role], str)
    trial = _either(trial, "rules") if ours else _waiting(trial, _mode(trial, "rules"))
    quick = role == "cro" and trial.pick("network quick", (True, False))
    world, plan = trial.world(role), trial.plan(role, quick=quick)
    keeps_rules(world, plan)
    keeps_mpr(world, plan)
    keeps_bound(world, plan, trial.optimum(role), optimises=role == "cro" and not quick)
    return _binds(trial, role)


def _greedy(trial: Trial, role: str) -> bool:
    tried = False
    for own in (*(_waiting(trial, m) for m in _MODES), _choosing(trial, _mode(trial, "choices"))):
        world, plan = own.world(role), own.plan(role)
        keeps_rules(world, plan)
        takes_the_cheapest(world, plan)
        tried |= any(plan.delay_s.values())
    return tried


def _beats_greedy(trial: Trial, role: str) -> bool:
    return beats_greedy(_either(trial, "rules"), role)


def _watch(trial: Trial, role: str) -> bool:
    trial = plain(trial)
    bare = with_entries(replace(trial.case, capacities=()), lambda e: e._replace(exit=None))
    due = trial.variant(bare).plan(role)
    for own in (trial, *[with_settings(trial, network="protect")] * (role == "casa")):
        plan, mode = own.plan(role), own.case.settings.network
        require_same(f"under {mode}, against no capacities, the delay", plan.delay_s, due.delay_s)
        require_seats(plan.seats, due.seats)
    return bool(trial.world(role).window_excess(due.delay_s))


def _export(trial: Trial, role: str) -> bool:
    """SciPy solves the program. Its tolerances are shares of the dearest column."""
    trial = _either(trial, "export")
    settings, optimum = trial.settings(role, gap=0), trial.optimum(role)[1]
    named = whole_program(State.as_filed(trial.network()), trial.run(role, settings).options)
    lp, found = named.program, 0.0
    if (dearest := np.abs(lp.cost).max(initial=0)) > 1e7 * max(1, optimum):
        return False
    if len(lp.cost):
        rows = lp.matrix, lp.row_lower, lp.row_upper
        answer = milp(
            lp.cost / max(1, optimum),
            integrality=named.integer.astype(np.int64),
            bounds=Bounds(0, lp.upper),
            constraints=rows,
            options={"mip_rel_gap": 0},
        )
        require(answer.fun is not None, f"the exported program is not solved: {answer.message}")
        found = (answer.fun or 0) * max(1, optimum)
    differs = f"the exported program costs {found:.10g}, and exhaustive search finds {optimum:.10g}"
    require(abs(found - optimum) <= 1e-5 * max(1, optimum) + 1e-9 * dearest, differs)
    return _binds(trial, role)


def _result(trial: Trial, role: str) -> bool:
    """CASA under balance has a property of its own."""
    if not results.has_turn(trial, role, "solve"):
        return False
    return results.solved(_either(trial, "result", "protect" if role == "casa" else None), role)


def _revisions(trial: Trial, role: str) -> bool:
    if role != trial.pick("network method", [r for r in trial.turns() if r in RULED]):
        return False
    day = _either(trial, "revisions")
    if trial.pick("network operational", (True, True, False)):
        day = operational(day)
    tried = right_in_each_revision(day, role)
    if day.case.scenario.scenario != "static":
        operations.keeps_time(day, role)
        operations.improves(day, role)
    if trial.pick("network checked", (True, False, False)):
        results.simulated(day, role)
    return tried


def _new_times(trial: Trial, role: str) -> bool:
    return right_new_times(_limited(trial, _mode(trial, "new times")), role)


def _casa(trial: Trial, role: str) -> bool:
    """Only our own CASA makes regulations."""
    if not isinstance(trial.subject.methods[role], str):
        return False
    trial = with_settings(plain(trial), network="balance", max_over_casa_s=None)
    result = results.result_of(trial, role, solve)
    made = result.casa_regulations
    periods = [] if made is None else [Period(*row) for row in plain_rows(made, Period._fields)]
    world = World(replace(trial.case, periods=tuple(periods)), watching(trial).settings(role))
    due, rows = casa(world), result.allocation
    for column, values in (("primary_delay_s", due.delay_s), ("mpr", due.mpr)):
        found = dict(plain_rows(rows, ("flight_id", column)))
        require_same(f"on the regulations that it reports, {column}", found, values)
    seats = plain_rows(result.slots.dropna(), list(result.slots.columns))
    require_seats([Seat(*row) for row in seats], due.seats)
    left, told = world.window_excess(due.delay_s).total(), result.summary["network_excess"]
    require(left == told, f"the summary's network_excess is {told}, but should be {left}")
    return any(due.delay_s.values())


def _new(name: str, claim: str, roles: tuple[str, ...], check: Check) -> Property:
    def on_a_day_with_limits(trial: Trial, role: str) -> bool:
        return bool(trial.case.capacities and trial.case.flights) and check(trial, role)

    return Property(
        f"net-{name}", claim, roles, on_a_day_with_limits, of_every_method=False, limited=True
    )


_CRO, _BUILT_IN = ("cro",), ("casa", "greedy", "cro")
_OPTIMAL = "CRO equals exhaustive search"
PROPERTIES = (
    _new("watch", "counting the excess changes no plan", _BUILT_IN, _watch),
    _new("rules", "the limits hold, and the bound is true", RULED, _rules),
    _new("protect", f"{_OPTIMAL} under protect", _CRO, _under("protect")),
    _new("balance", f"{_OPTIMAL} under balance", _CRO, _under("balance")),
    _new("choices", f"{_OPTIMAL} with limits and choices", _CRO, _choices),
    _new("rotations", f"{_OPTIMAL} with limits on rotations", _CRO, _rotations),
    _new("greedy", "greedy takes the cheapest that fits the limits", ("greedy",), _greedy),
    _new("beats-greedy", "with limits, CRO is never worse than greedy", _CRO, _beats_greedy),
    _new("export", "the exported program has the same optimum", _CRO, _export),
    _new("result", "with limits, a result passes a recount", _BUILT_IN, _result),
    _new("revisions", "each revision keeps its own limits", RULED, _revisions),
    _new("new-times", "new times keep the limits, and are the best", _CRO, _new_times),
    _new("casa", "CASA balances by the regulations that it reports", ("casa",), _casa),
)
