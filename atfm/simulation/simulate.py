"""Simulate a day, and sum up its revisions."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from atfm.arrays import Ints
from atfm.domain.day import Day
from atfm.domain.network import Network
from atfm.domain.results.result import Result
from atfm.domain.settings import Scenario
from atfm.domain.settings.declaring import declared
from atfm.domain.settings.effects import refuse_unfit, warn_of_idle
from atfm.domain.state import State
from atfm.domain.times import to_times
from atfm.lp import Backend
from atfm.methods import slot_improvement
from atfm.methods.casa import fixed as casa_fixed
from atfm.methods.casa.manager import regulate
from atfm.methods.model import Model
from atfm.methods.options import Method
from atfm.simulation.clock import History, Planner, run_day
from atfm.simulation.disturbances import Disturbances, draw
from atfm.simulation.operations import Improver
from atfm.simulation.totals import events_table, operational_figures, reactionary_floor_s
from atfm.solving.results import conclude
from atfm.solving.run import Run, prepare

#: Is told the share of the work that is done.
Told = Callable[[float], None] | None
#: From the worst to the best. A day has the status of its worst revision.
_STATUSES = ("stalled", "time_limit", "quick", "within_gap")


def simulate(
    day: Day,
    method: str | Method = "cro",
    *,
    backend: str | Backend = "highs",
    model: Model | None = None,
    against_casa: bool | None = None,
    progress: Callable[[float], None] | None = None,
    **settings: Any,
) -> Result:
    """Run the day revision by revision, as `static`, `dynamic-1`, `dynamic-2` or `operational`.

    The keywords are those of `solve`, which hold for each revision, and those of the day, such as
    scenario and seed; `atfm simulate --help` lists them. `against_casa` also runs CASA's day, for
    the fairness figures; it is on unless the network is balanced. `progress` gets the share of the
    work that is done.
    """
    of_day, of_plan = split_settings(settings)
    scenario = Scenario.from_mapping(of_day)
    run = prepare(method, model, backend, of_plan)
    refuse_unfit(run.use(scenario))
    warn_of_idle(settings | {"backend": backend}, [run.use(scenario)])
    return simulate_run(day, run, scenario, run.is_against_casa(against_casa), progress)


def split_settings(settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those of the simulated day, and those of each plan."""
    own = declared(Scenario)
    of_day = {name: value for name, value in settings.items() if name in own}
    return of_day, {name: value for name, value in settings.items() if name not in own}


def part_of(progress: Told, number: int, parts: int) -> Told:
    """The progress of one of several equal parts of the work."""
    return None if progress is None else lambda share: progress((number + share) / parts)


def casa_day_s(network: Network, run: Run, scenario: Scenario, progress: Told) -> Ints:
    """Each flight's primary delay in the same day under CASA."""
    return _run_day(network, run.as_casa(), scenario, progress)[0].outcome.primary_s


def _run_day(
    network: Network, run: Run, scenario: Scenario, progress: Told
) -> tuple[History, Disturbances]:
    own = planner(run)
    if not scenario.dynamic:
        network = run.regulated(network)
    elif run.regulates:
        own = replace(own, manager=lambda state, outlook: regulate(state, outlook).regulations)
    disturbances = draw(network, scenario)
    return run_day(network, scenario, disturbances, own, progress), disturbances


def simulate_run(
    day: Day,
    run: Run,
    scenario: Scenario,
    against_casa: bool,
    progress: Told,
    casa_s: Ints | None = None,
) -> Result:
    """`casa_s` is CASA's primary delay, if that is known already."""
    days = 2 if against_casa and casa_s is None and not run.traits.baseline else 1
    started = time.perf_counter()
    network = run.network(day)
    history, disturbances = _run_day(network, run, scenario, part_of(progress, 0, days))
    solve_time_s = time.perf_counter() - started

    if days == 2:
        casa_s = casa_day_s(network, run, scenario, part_of(progress, 1, days))
    elif against_casa and run.traits.baseline:
        casa_s = history.outcome.primary_s
    revisions = _revisions_table(history)
    dynamic, proof = scenario.dynamic, None
    if not dynamic:
        # A day without flights has no revision, and still its trivial proof.
        plan = history.revisions[0] if history.revisions else run.allocate(State.as_filed(network))
        proof = plan.proof
    more = {"simulation": scenario.to_json(), **_figures(history, revisions, dynamic)}
    if dynamic:
        more["reactionary_floor_s"] = reactionary_floor_s(network, disturbances)
    if scenario.operational:
        more |= operational_figures(history, scenario)
    return conclude(
        run,
        history.outcome,
        proof=proof,
        solve_time_s=solve_time_s,
        casa_s=casa_s,
        more=more,
        revisions=revisions,
        events=events_table(history) if scenario.operational else None,
    )


def planner(run: Run) -> Planner:
    """Improving in planned order would undo an optimised plan, so an optimiser does it itself."""
    settings = run.options.settings
    improve: Improver | None = None
    if run.traits.in_bands:
        improve = casa_fixed.improve
    elif settings.whole_rotations or not run.traits.optimises:
        improve = partial(slot_improvement.improve, run.options)
    return Planner(run.allocate, improve, settings)


def _revisions_table(history: History) -> pd.DataFrame:
    revisions = history.revisions
    flights_open = np.array([r.flights_open for r in revisions], dtype=np.int64)
    return pd.DataFrame(
        {
            "time": to_times(np.array([r.time_s for r in revisions], dtype=np.int64)),
            "flights_open": flights_open,
            "flights_issued": len(history.outcome.primary_s) - flights_open,
            "allocations_changed": np.array([len(r.moved) for r in revisions], dtype=np.int64),
            "solve_time_s": np.array([r.solve_time_s or 0.0 for r in revisions]),
            "gap": np.array([r.proof.gap if r.proof else np.nan for r in revisions]),
        }
    )


def _figures(history: History, table: pd.DataFrame, dynamic: bool) -> dict[str, Any]:
    times_s = [r.solve_time_s for r in history.revisions if r.solve_time_s is not None]
    gaps = table["gap"].dropna()
    # The first plan gives flights their times, and revises none.
    moves = [np.zeros(0, dtype=np.int64), *(r.moved for r in history.revisions[1:])]
    revised = np.bincount(np.concatenate(moves))
    figures = {
        "revisions": len(table),
        "revisions_solved": len(times_s),
        "mean_solve_time_s": float(np.mean(times_s)) if times_s else 0.0,
        "max_solve_time_s": max(times_s, default=0.0),
        "mean_gap": float(gaps.mean()) if len(gaps) else None,
        "max_gap": float(gaps.max()) if len(gaps) else None,
        "times_revised": int(revised.sum()),
        "flights_revised": int((revised > 0).sum()),
        "most_revisions_of_a_flight": int(revised.max(initial=0)),
        "issued_slots_lost": history.record.slots_lost,
    }
    if dynamic and len(gaps):
        # Optimal revisions do not make an optimal day, so that word is not used.
        seen = {r.proof.status for r in history.revisions if r.proof}
        return figures | {"status": next((s for s in _STATUSES if s in seen), _STATUSES[-1])}
    return figures
