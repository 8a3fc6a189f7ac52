"""The one shape of all methods, and what they are told beside the state."""

from collections.abc import Callable
from dataclasses import dataclass

from atfm.domain.allocation import Allocation, relative_gap
from atfm.domain.settings import Settings
from atfm.domain.state import State
from atfm.lp import Backend
from atfm.methods.model import Model
from atfm.methods.model.capacity import RULES, CapacityRule
from atfm.methods.model.costs import CostTerm, KnockOn, PrimaryDelay
from atfm.methods.model.limits import Limit, MaxDelay, MaxOverCasa


@dataclass(frozen=True)
class Progress:
    """Where an optimiser stands. Bound and best are those of the objective it is working on."""

    round: int
    columns: int
    bound_s: float
    best_s: float

    @property
    def gap(self) -> float:
        """The share of the best cost that might still be saved."""
        return relative_gap(self.best_s, self.bound_s)


@dataclass(frozen=True)
class Options:
    """The settings, with every part of the model filled in."""

    settings: Settings
    cost: CostTerm
    capacity: CapacityRule
    limits: tuple[Limit, ...]
    backend: Backend
    progress: Callable[[Progress], None] | None = None


Method = Callable[[State, Options], Allocation]


def declare(
    settings: Settings,
    model: Model,
    backend: Backend,
    progress: Callable[[Progress], None] | None = None,
) -> Options:
    """Complete a model from the settings."""
    cost = PrimaryDelay(settings.delay_exponent) + settings.reactionary_cost * KnockOn()
    limits = list(model.limits)
    if settings.max_delay_s is not None:
        limits.append(MaxDelay(settings.max_delay_s))
    if settings.max_over_casa_s is not None:
        limits.append(MaxOverCasa(settings.max_over_casa_s))
    capacity = model.capacity or RULES[settings.capacity]
    return Options(settings, model.cost or cost, capacity, tuple(limits), backend, progress)
