"""Limits on each flight's primary delay. Capacity wins where they cannot all be kept."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from atfm.arrays import Floats
from atfm.domain.state import State
from atfm.errors import InputError
from atfm.methods.casa.manager import casa_delay_s


class Limit(ABC):
    """The most primary delay that each flight should get.

    Subclass it with `max_delay_s`, and give it in `Model(limits=[...])`. Capacity wins where not
    all limits can be kept, and the summary's `flights_over_limit` then lists the flights.
    """

    @abstractmethod
    def max_delay_s(self, state: State) -> ArrayLike:
        """One number for all flights or one for each row of `state.flights`; `inf` for none."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


@dataclass(frozen=True)
class MaxDelay(Limit):
    """A `Limit`: no flight gets more than `delay_s` of primary delay."""

    delay_s: int

    def max_delay_s(self, state: State) -> ArrayLike:
        return self.delay_s


@dataclass(frozen=True)
class MaxOverCasa(Limit):
    """A `Limit`: no flight waits more than `extra_s` longer than CASA would make it wait."""

    extra_s: int

    def max_delay_s(self, state: State) -> ArrayLike:
        return casa_delay_s(state) + self.extra_s


def tightest(limits: tuple[Limit, ...], state: State) -> Floats:
    """Each flight's limit in whole seconds, its own `max_delay_s` included."""
    result = state.network.max_delay_s
    for limit in limits:
        values = np.asarray(limit.max_delay_s(state), dtype=np.float64)
        if values.shape not in ((), result.shape) or not (values >= 0).all():
            raise InputError(f"the limit {limit!r} must give 0 or more, once or for each flight")
        result = np.minimum(result, np.floor(values))
    return result
