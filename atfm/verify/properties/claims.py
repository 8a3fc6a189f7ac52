"""How a property is declared, and how it says that it does not hold."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from math import isclose

from atfm.verify.oracle.windows import Window
from atfm.verify.oracle.world import Row, Score
from atfm.verify.trial import OWN, Trial

#: The roles whose methods follow the capacity rule.
RULED = ("greedy", "cro", OWN)
EVERY = ("casa", *RULED)

#: Takes a role. Raises `Broken`, or says whether the case gave it anything to check.
Check = Callable[[Trial, str], bool]


class Broken(Exception):
    """A property does not hold. The message says where."""


@dataclass(frozen=True)
class Property:
    """A claim about the methods in some roles."""

    name: str
    claim: str
    roles: tuple[str, ...]
    check: Check
    #: Whether it is tried without crowding, choices and the operational day.
    plain: bool = True
    #: Whether a method of the user's must keep it without being asked to by name.
    of_every_method: bool = True
    #: Whether it is about the network's limits. For the others, those are only watched.
    limited: bool = False


def require(holds: object, otherwise: str) -> None:
    """Break the property unless something holds."""
    if not holds:
        raise Broken(otherwise)


def require_same(what: str, found: Mapping[str, object], due: Mapping[str, object]) -> None:
    """Two values for each flight must agree."""
    for flight in sorted({*found, *due}):
        if (a := found.get(flight)) != (b := due.get(flight)):
            raise Broken(f"{what} of flight {flight} is {a}, but should be {b}")


def close(a: float, b: float) -> bool:
    """Equal but for rounding."""
    return isclose(a, b, rel_tol=1e-8, abs_tol=1e-5)


def at_most(a: float, b: float) -> bool:
    """No larger but for rounding."""
    return a <= b or close(a, b)


def no_worse(a: Iterable[float], b: Iterable[float]) -> bool:
    """Compare ranked objectives: the first that differs decides."""
    return next((x < y for x, y in zip(a, b, strict=True) if not close(x, y)), True)


def equal(a: Score, b: Score) -> bool:
    """Whether all the objectives agree."""
    return all(map(close, a, b))


def tell(score: Score) -> str:
    """A score in words. Its costs are seconds or euros."""
    excess = f" with {score[0]:.10g} s over the limits" if score[0] else ""
    second = f" (then {score[2]:.10g} for primary delay)" if score[2] else ""
    return f"{score[1]:.10g}{second}{excess}"


def clock(time_s: int) -> str:
    """A time of day."""
    return f"{datetime.fromtimestamp(time_s, UTC):%H:%M:%S}"


def place(point: Row) -> str:
    """A regulation and a time, or a window, in words."""
    if isinstance(point, Window):
        limit = f"volume {point.volume} (row {point.number + 1} of the capacities)"
        return f"the window of {limit} at {clock(point.start_s)}"
    return f"regulation {point[0]} at {clock(point[1])}"
