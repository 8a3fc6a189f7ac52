"""Cost terms: what a delay costs. They add and scale."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from atfm.arrays import Floats, Ints
from atfm.domain import euros
from atfm.domain.durations import in_seconds
from atfm.domain.routes import CANCELLED, FILED
from atfm.domain.state import State
from atfm.errors import InputError

_EXPONENT_PIVOT_S = 900
_PROBES_S = np.unique(np.append(0, np.geomspace(1, 86_400, 48).astype(np.int64)))


class CostTerm(ABC):
    """A part of a flight's cost. Subclass it with `cost`, and give it as `Model(cost=...)`.

    Terms add and scale, as in `PrimaryDelay() + 2 * KnockOn()`, and the flight's `weight`
    multiplies the sum. A term scaled by `math.inf` is minimised first, and the rest breaks ties.
    """

    @abstractmethod
    def cost(self, state: State, flight: Ints, delay_s: Ints) -> ArrayLike:
        """The cost of each pair of a flight (a row number of `state.flights`) and a delay.

        It may not be negative, nor fall as a flight's delay grows.
        """

    def cost_on_route(self, state: State, flight: Ints, delay_s: Ints, extra_s: Ints) -> ArrayLike:
        """The same for flights that then fly `extra_s` longer. By default that changes nothing."""
        return self.cost(state, flight, delay_s)

    def __add__(self, other: "CostTerm") -> "CostTerm":
        if not isinstance(other, CostTerm):
            return NotImplemented
        return _Sum(parts(self) + parts(other))

    def __mul__(self, factor: float) -> "CostTerm":
        if not isinstance(factor, Real):
            return NotImplemented
        if not factor >= 0:
            raise InputError(f"a cost scaled by {factor} falls as delay grows; use 0 or more")
        scaled = ((float(factor) * own, term) for own, term in parts(self))
        return _Sum(tuple(scaled) if factor else ())

    __rmul__ = __mul__

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


@dataclass(frozen=True)
class PrimaryDelay(CostTerm):
    """A cost term: the flight's own wait on the ground, in seconds.

    An `exponent` above 1 makes waits of over 15 minutes dearer, and shorter ones cheaper.
    """

    exponent: float = 1.0

    def __post_init__(self) -> None:
        if not 1 <= self.exponent < math.inf:
            raise InputError(f"the delay exponent must be 1 or more, not {self.exponent}")

    def cost(self, state: State, flight: Ints, delay_s: Ints) -> ArrayLike:
        if self.exponent == 1:
            return delay_s
        return _EXPONENT_PIVOT_S * (delay_s / _EXPONENT_PIVOT_S) ** self.exponent


@dataclass(frozen=True)
class KnockOn(CostTerm):
    """A cost term: the seconds that a flight's delay passes on to its aircraft's later legs."""

    def cost(self, state: State, flight: Ints, delay_s: Ints) -> ArrayLike:
        return state.knock_on_s(flight, delay_s)

    def cost_on_route(self, state: State, flight: Ints, delay_s: Ints, extra_s: Ints) -> ArrayLike:
        return self.cost(state, flight, delay_s + extra_s)


@dataclass(frozen=True)
class ExtraTime(CostTerm):
    """The time that another route adds in the air."""

    def cost(self, state: State, flight: Ints, delay_s: Ints) -> ArrayLike:
        return np.zeros(len(flight))

    def cost_on_route(self, state: State, flight: Ints, delay_s: Ints, extra_s: Ints) -> ArrayLike:
        return extra_s


@dataclass(frozen=True)
class EuroDelay(CostTerm):
    """A cost term: the euros that a flight's delay and extra flying cost on its own leg."""

    def cost(self, state: State, flight: Ints, delay_s: Ints) -> ArrayLike:
        size = state.network.sizes()
        known = euros.of_lateness(size, state.shift_s)[flight]
        return euros.of_lateness(size[flight], state.shift_s[flight] + delay_s) - known

    def cost_on_route(self, state: State, flight: Ints, delay_s: Ints, extra_s: Ints) -> ArrayLike:
        flying = euros.of_flying(state.network.sizes()[flight], extra_s)
        return np.asarray(flying + np.asarray(self.cost(state, flight, delay_s + extra_s)))


@dataclass(frozen=True)
class EuroKnockOn(KnockOn):
    """A cost term: the euros that a flight's delay adds to its aircraft's later legs."""

    def cost(self, state: State, flight: Ints, delay_s: Ints) -> ArrayLike:
        return state.knock_on_eur(flight, delay_s)


@dataclass(frozen=True)
class Crowding(CostTerm):
    """A cost term that leaves room for flights that take off a little early or late.

    The first flight that a window expects above 90% of its capacity costs `cost_s`, the second
    twice that, and so on. The cost belongs to the whole plan, so no flight's weight multiplies it.
    """

    cost_s: float = 180.0

    def __post_init__(self) -> None:
        cost_s = in_seconds("cost_s", self.cost_s)
        if not isinstance(cost_s, Real) or not 0 <= float(cost_s) < math.inf:
            raise InputError(f"the cost of crowding must be 0 or more seconds, not {cost_s!r}")
        object.__setattr__(self, "cost_s", float(cost_s))

    def cost(self, state: State, flight: Ints, delay_s: Ints) -> ArrayLike:
        return np.zeros(len(flight))


@dataclass(frozen=True, repr=False)
class _Sum(CostTerm):
    terms: tuple[tuple[float, CostTerm], ...]

    def cost(self, state: State, flight: Ints, delay_s: Ints) -> ArrayLike:
        return self._total(len(flight), lambda term: term.cost(state, flight, delay_s))

    def cost_on_route(self, state: State, flight: Ints, delay_s: Ints, extra_s: Ints) -> ArrayLike:
        return self._total(
            len(flight), lambda term: term.cost_on_route(state, flight, delay_s, extra_s)
        )

    def _total(self, size: int, cost_of: Callable[[CostTerm], ArrayLike]) -> Floats:
        total = np.zeros(size)
        for factor, term in self.terms:
            cost = np.asarray(cost_of(term), dtype=np.float64)
            if cost.shape != total.shape:
                raise InputError(f"the cost term {term!r} must return one number for each delay")
            total += factor * cost
        return total

    def __repr__(self) -> str:
        shown = (f"{factor:g} * {term!r}".removeprefix("1 * ") for factor, term in self.terms)
        return " + ".join(shown) or "0"


def parts(term: CostTerm) -> tuple[tuple[float, CostTerm], ...]:
    """A cost as (factor, plain term) pairs."""
    return term.terms if isinstance(term, _Sum) else ((1.0, term),)


def levels(term: CostTerm) -> list[CostTerm]:
    """What to minimise first and, where a factor is infinite, what to minimise second."""
    first = tuple((1.0, part) for factor, part in parts(term) if math.isinf(factor))
    second = tuple((factor, part) for factor, part in parts(term) if not math.isinf(factor))
    return [_Sum(level) for level in (first, second) if level] or [_Sum(())]


def is_built_in(term: CostTerm) -> bool:
    """Whether the cost is known to be 0 without delay and never to fall."""
    ours = (PrimaryDelay, KnockOn, ExtraTime, EuroDelay, EuroKnockOn, Crowding)
    return all(type(part) in ours for _, part in parts(term))


def is_in_euros(term: CostTerm) -> bool:
    """Whether any part of a cost is."""
    return any(isinstance(part, EuroDelay | EuroKnockOn) for _, part in parts(term))


def crowding_price_s(term: CostTerm) -> float:
    """What a whole cost charges for the first flight too many in a window."""
    return sum(factor * part.cost_s for factor, part in parts(term) if isinstance(part, Crowding))


def weighted_cost(
    level: CostTerm,
    state: State,
    flight: Ints,
    delay_s: Ints,
    route: Ints,
    cancel_after_s: int | None = None,
) -> Floats:
    """One level's cost, times the flights' weights. A cancellation costs what its delay would."""
    if (route == FILED).all():
        cost = level.cost(state, flight, delay_s)
    else:
        delay_s = np.where(route == CANCELLED, cancel_after_s or 0, delay_s)
        cost = level.cost_on_route(state, flight, delay_s, state.network.routes.extra_of(route))
    return state.network.weight[flight] * np.asarray(cost, dtype=np.float64)


def require_rising(level: CostTerm, state: State, flight: Ints, delay_s: Ints) -> None:
    """Refuse a cost that falls along each flight's rising delays: the bound would be false."""
    cost = np.asarray(level.cost(state, flight, delay_s), dtype=np.float64)
    ids = state.flights["flight_id"]
    for i in np.flatnonzero(~np.isfinite(cost) | (cost < 0))[:1]:
        raise InputError(
            f"the cost {level!r} is {cost[i]} for flight {ids.iloc[flight[i]]} at a delay of "
            f"{delay_s[i]} s; it must be finite and not negative"
        )
    # Each of a flight's routes starts again without delay.
    falls = (flight[1:] == flight[:-1]) & (delay_s[1:] > delay_s[:-1])
    falls &= cost[1:] < cost[:-1] * (1 - 1e-12)
    for i in np.flatnonzero(falls)[:1]:
        raise InputError(
            f"the cost {level!r} falls as delay grows: for flight {ids.iloc[flight[i]]} it is "
            f"{cost[i]:g} at {delay_s[i]} s and {cost[i + 1]:g} at {delay_s[i + 1]} s"
        )


def probe_rising(level: CostTerm, state: State) -> None:
    """Try every flight at delays from a second to a day, also those that no method would try."""
    flights = np.flatnonzero(~state.fixed)
    delay_s = np.tile(_PROBES_S, len(flights))
    require_rising(level, state, np.repeat(flights, len(_PROBES_S)), delay_s)
