"""Plan a day once."""

import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from atfm.arrays import Ints
from atfm.domain.day import Day
from atfm.domain.results.outcome import Seated
from atfm.domain.results.result import Result
from atfm.domain.settings.effects import warn_of_idle
from atfm.domain.state import State
from atfm.errors import DataWarning
from atfm.lp import Backend
from atfm.methods.casa.manager import casa_delay_s
from atfm.methods.model import Model
from atfm.methods.options import Method, Progress
from atfm.solving.results import conclude
from atfm.solving.run import Run, prepare


def solve(
    day: Day,
    method: str | Method = "cro",
    *,
    backend: str | Backend = "highs",
    model: Model | None = None,
    against_casa: bool | None = None,
    progress: Callable[[Progress], None] | None = None,
    **settings: Any,
) -> Result:
    """Plan a day once, with `cro`, `robust`, `casa`, `greedy`, `swaps` or a method of your own.

    A method of your own is a function from a `State` and `Options` to an `Allocation`; `allocate`
    has an example. `model` declares costs, limits or a capacity rule of your own.

    The keywords are the settings, as `atfm solve --help` and docs/commands.md list them: the flag
    `--max-delay` is `max_delay_s`. The regulations are changed by regulate=[(VOLUME, START, END,
    RATE)], rate_factor, rate={ID: N}, recovery (X or {ID: N}) and recovery_length_s.
    `against_casa` also runs CASA, for the fairness figures; it is on unless the network is
    balanced, where CASA can take far longer than the plan. `progress` is told CRO's bound and best
    cost as it works. At a time limit or Ctrl-C, CRO returns the best allocation so far; see the
    summary's status.
    """
    run = prepare(method, model, backend, settings, progress)
    warn_of_idle(settings | {"backend": backend}, [run.use()])
    return solve_run(day, run, run.is_against_casa(against_casa))


def solve_run(day: Day, run: Run, against_casa: bool, casa_s: Ints | None = None) -> Result:
    """`casa_s` is CASA's primary delay, if that is known already."""
    started = time.perf_counter()
    state = State.as_filed(run.regulated(run.network(day)))
    allocation = run.allocate(state)
    solve_time_s = time.perf_counter() - started

    nothing = np.zeros_like(allocation.delay_s)
    carried_s = nothing if allocation.carried_s is None else allocation.carried_s
    assert allocation.limit_s is not None
    outcome = Seated(
        network=state.network,
        settings=run.options.settings,
        scenario=None,
        primary_s=allocation.delay_s - carried_s,
        reactionary_s=carried_s,
        non_atm_s=nothing,
        cancelled_late_s=nothing,
        mpr=allocation.mpr,
        limit_s=allocation.limit_s,
        slot=allocation.slot,
        route=state.route if allocation.route is None else allocation.route,
    )
    finish = partial(conclude, run, outcome, solve_time_s=solve_time_s, casa=allocation.casa)
    try:
        if against_casa and casa_s is None:
            own = allocation if run.traits.baseline else allocation.casa
            casa_s = own.delay_s if own else casa_delay_s(state)
        return finish(proof=allocation.proof, casa_s=casa_s)
    except KeyboardInterrupt:
        if allocation.proof is None:
            raise
    # Ctrl-C keeps a search's plan, also while CASA compiles or the checker is at work.
    if against_casa and casa_s is None:
        warnings.warn("interrupted; the result has no figures against CASA", DataWarning, 3)
    return finish(proof=replace(allocation.proof, status="interrupted"), casa_s=casa_s)
