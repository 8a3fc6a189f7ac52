"""The one shape of all methods, and what they are told beside the state."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from atfm.domain import euros
from atfm.domain.allocation import Allocation, relative_gap
from atfm.domain.settings import NO_CROWDING, Settings
from atfm.domain.state import State
from atfm.errors import InputError
from atfm.lp import Backend
from atfm.methods.model import Model
from atfm.methods.model.capacity import RULES, CapacityRule
from atfm.methods.model.costs import (
    CostTerm,
    Crowding,
    EuroDelay,
    EuroKnockOn,
    ExtraTime,
    KnockOn,
    PrimaryDelay,
    crowding_price_s,
    parts,
)
from atfm.methods.model.limits import Limit, MaxDelay, MaxOverCasa


@dataclass(frozen=True)
class Progress:
    """Where an optimiser stands: the bound and the cost that a stop would report."""

    round: int
    columns: int
    bound_s: float
    best_s: float
    #: Of bound and best: `s` or `eur`.
    unit: str = "s"

    @property
    def gap(self) -> float:
        """The share of the best cost that might still be saved."""
        return relative_gap(self.best_s, self.bound_s)


@dataclass(frozen=True)
class Options:
    """What a method is asked for, beside the state.

    settings: the run's settings as attributes, such as `settings.delay_step_s`
    cost: the `CostTerm` to minimise. `cost.cost(state, flight, delay_s)` prices pairs of a flight
        and a delay, before `state.network.weight`
    capacity: the `CapacityRule` that the delays must keep. `capacity.rows(state.network.grid)`
        gives its rows
    limits: each `Limit` on primary delay, beside the flights' own `state.network.max_delay_s`
    backend: the solver, an `atfm.lp.Backend`
    progress: None, or a function that an optimiser may tell how far it is
    """

    settings: Settings
    cost: CostTerm
    capacity: CapacityRule
    limits: tuple[Limit, ...]
    backend: Backend
    progress: Callable[[Progress], None] | None = None

    @property
    def a_second(self) -> float:
        """What one second counts as in the cost's unit: 1, or its worth in euros."""
        return euros.A_SECOND if self.settings.cost == "euros" else 1.0

    @property
    def crowding_price(self) -> float:
        """What the first flight too many in a window costs, in the cost's unit."""
        return crowding_price_s(self.cost) * self.a_second


Method = Callable[[State, Options], Allocation]


def declare(
    settings: Settings,
    model: Model,
    backend: Backend,
    progress: Callable[[Progress], None] | None = None,
) -> Options:
    """Complete a model from the settings."""
    if model.cost:
        cost = model.cost
    elif settings.cost == "euros":
        cost = EuroDelay() + settings.reactionary_cost * EuroKnockOn()
    else:
        cost = PrimaryDelay(settings.delay_exponent) + settings.reactionary_cost * KnockOn()
    if settings.reroute and settings.cost != "euros":
        cost += settings.airborne_cost * ExtraTime()
    if settings.crowding_s:
        cost += Crowding(settings.crowding_s)
    if crowding_price_s(cost) and any(math.isinf(factor) for factor, _ in parts(cost)):
        raise InputError("crowding needs a finite c: ranked last, it would hardly count")
    if crowding_price_s(cost) and settings.network == "balance":
        raise InputError(NO_CROWDING)
    limits = list(model.limits)
    if settings.max_delay_s is not None:
        limits.append(MaxDelay(settings.max_delay_s))
    if settings.max_over_casa_s is not None:
        limits.append(MaxOverCasa(settings.max_over_casa_s))
    capacity = model.capacity or RULES[settings.capacity]
    return Options(settings, cost, capacity, tuple(limits), backend, progress)
