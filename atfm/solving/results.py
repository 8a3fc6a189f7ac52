"""An outcome as a result, which must pass the checker before anyone sees it."""

import warnings
from importlib.metadata import version
from typing import Any

import pandas as pd

from atfm.arrays import Ints
from atfm.domain.allocation import Allocation, Proof, relative_gap
from atfm.domain.changes.applying import is_plain
from atfm.domain.results.outcome import Seated
from atfm.domain.results.result import (
    FORMAT,
    FORMAT_WITH_CHOICES,
    FORMAT_WITH_LATE_CHANGES,
    FORMAT_WITH_LIMITS,
    Result,
)
from atfm.domain.routes import FILED
from atfm.errors import CheckError, DoubtWarning
from atfm.evaluation import tables
from atfm.evaluation.checker import check, tell
from atfm.evaluation.doubts import doubts
from atfm.evaluation.fairness import against_casa, fairness
from atfm.evaluation.metrics import totals
from atfm.jit import numba_usable
from atfm.solving.costing import crowding_s, flights_cost
from atfm.solving.run import Run
from atfm.solving.swap_tables import with_swaps


def conclude(
    run: Run,
    outcome: Seated,
    *,
    proof: Proof | None,
    solve_time_s: float,
    casa_s: Ints | None,
    more: dict[str, Any] | None = None,
    revisions: pd.DataFrame | None = None,
    events: pd.DataFrame | None = None,
    casa: Allocation | None = None,
) -> Result:
    """The checked result. `casa_s` is CASA's primary delay; `more` goes into the summary.

    `casa` is the allocation that slot swaps started from.
    """
    network, settings = outcome.network, run.options.settings
    in_euros, crowded_s = settings.cost == "euros", crowding_s(run.options, outcome)
    cost = flights_cost(run.options, outcome) + crowded_s * run.options.a_second
    bound = None
    if proof:
        # The two costs are summed in different orders, so they may differ in the last digits.
        bound = cost if proof.lower_bound_s == proof.cost_s else proof.lower_bound_s
    number = FORMAT_WITH_CHOICES if (outcome.route != FILED).any() else FORMAT
    if outcome.cancelled_late_s.any() or (more or {}).get("slots_postponed"):
        number = FORMAT_WITH_LATE_CHANGES
    if (changes := settings.changes) and not is_plain(changes, network.regulations):
        number = FORMAT_WITH_LATE_CHANGES
    if settings.network == "balance" or (settings.network == "protect" and not run.traits.baseline):
        number = FORMAT_WITH_LIMITS
    baseline = None
    if casa_s is not None:
        baseline = against_casa(network.day.flights["operator"], outcome.primary_s, casa_s)
    doubted = doubts(outcome, run.options.settings, run.name)
    summary = {
        "format": number,
        "version": version("atfm"),
        "method": run.name,
        "backend": None if run.traits.heuristic else run.options.backend.name,
        **({} if run.traits.heuristic else {"numba": numba_usable()}),
        "settings": run.options.settings.to_json(),
        **({"declared": run.declared} if run.declared else {}),
        "status": proof.status if proof else "heuristic",
        "cost": cost,
        "lower_bound": bound,
        "cost_unit": settings.cost_unit,
        "cost_s": None if in_euros else cost,
        "lower_bound_s": None if in_euros else bound,
        "gap": None if bound is None else relative_gap(cost, bound),
        "crowding_s": crowded_s,
        "solve_time_s": solve_time_s,
        **(more or {}),
        **totals(outcome),
        "fairness": fairness(outcome) | {"against_casa": baseline},
        **({"doubts": doubted} if doubted else {}),
    }
    price_s = proof.interval_price_s if proof else None
    result = Result(
        allocation=tables.allocation_table(outcome),
        slots=tables.slots_table(outcome),
        loads=tables.loads_table(outcome),
        summary=summary,
        prices=None if price_s is None else tables.prices_table(network.grid, price_s),
        revisions=revisions,
        events=events,
        casa_regulations=network.regulations if run.regulates else None,
        window_prices=tables.window_prices_table(network, proof.window_price_s if proof else None),
    )
    if casa and run.traits.swaps:
        result = with_swaps(result, outcome, casa, run.options.cost)
    if violations := check(network.day, result):
        raise CheckError(f"the allocation of {run.name} breaks the rules:\n{tell(violations)}")
    for topic, text in doubted.items():
        warnings.warn(DoubtWarning(text, topic), stacklevel=2)
    return result
