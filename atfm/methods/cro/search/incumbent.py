"""The best solution and the best bound so far, and when to stop."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from atfm.arrays import Bools, Floats, Ints
from atfm.lp import Status
from atfm.methods.cro.search.program.columns import Columns
from atfm.methods.cro.search.program.problem import Duals, Problem, tolerance

#: Small against any real cost, large against a solver's tolerance.
_CHANGE_PENALTY = 1e-4
#: A total between these powers of two suits a solver as it is.
_LEAST_BITS, _MOST_BITS = 14, 23
_OUTLIER = 1e3
#: Lists are too short once they cause this share of the gap.
_TOLERATED_LOSS, _USUAL_GAP = 0.1, 0.005
#: So few missing rows, for each that has a price, can wait until a solution breaks them.
_FEW_MISSING = 0.02
_NEARLY_SHORT, _SPARE_VALUE = 1.1, 1.2


class Stopped(Exception):
    """The time is up, or the user pressed Ctrl-C. The argument is the status to report."""


class Start(NamedTuple):
    """Prices to start from."""

    prices: Floats
    #: The temperature from which their ascent goes on, if it is not the usual one.
    heat: float | None = None


class Wanted(NamedTuple):
    """How far the lists should go."""

    #: The owners whose lists are too short, or nearly so.
    short: Bools
    #: The candidates that may yet win.
    may_win: Bools
    #: For each owner, the cost up to which it should be listed over that up to which it is.
    factor: Floats


def wanted_listed(problem: Problem, duals: Duals, slack: float) -> Wanted:
    """At some prices, for columns of up to this reduced cost."""
    # Prices go on rising for a while, and asking again costs far more than a longer list.
    least, floor = duals.ranking.least + slack, np.asarray(problem.floor)
    may_win = problem.cost <= _SPARE_VALUE * least[problem.pricer.owner]
    factor = _SPARE_VALUE * least / np.maximum(floor, 1e-200)
    return Wanted(floor < _NEARLY_SHORT * least, may_win, factor)


class TooShort(Exception):
    """The problem lacks candidates or rows. The search then starts again, from where it stands."""

    def __init__(
        self,
        problem: Problem,
        duals: Duals,
        slack: float,
        heat: float | None,
        wish: Ints | None = None,
    ) -> None:
        super().__init__()
        self.wanted = None if problem.floor is None else wanted_listed(problem, duals, slack)
        self.start = Start(duals.prices, heat)
        #: A good solution that breaks rows which are missing, and else what the prices choose.
        self.wish, self.likely = wish, duals.ranking.best() if wish is None else wish


@dataclass(frozen=True, eq=False)
class Controls:
    """What holds for all the searches of one call."""

    deadline: float
    #: Makes a solution that fits no dearer in any objective, by simple moves.
    polish: Callable[[Ints], Ints]
    #: Each owner's paths at the last revision, to be kept where nothing is gained by a change.
    previous: Ints | None
    #: Each owner's candidate that it may keep whatever happens, or -1. None if no owner has one.
    held: Ints | None = None
    #: How many rows some columns break that the problem does not have.
    overlooked: Callable[[Ints], int] = lambda _: 0
    #: The solution that broke such rows, and so made the search start again.
    wish: Ints | None = None
    #: What the searches before that have proven, if they had the same single objective.
    proven: float = -math.inf
    #: Whether there is memory for longer lists. If not, the bound stays as weak as they leave it.
    may_grow: bool = True


@dataclass(eq=False)
class Tracker:
    """Whatever happens to the search, `paths` fits and `bound` is true."""

    problem: Problem
    #: The best solution.
    paths: Ints
    cost: float
    #: The prices that gave the best Lagrangian bound.
    duals: Duals
    gap: float
    controls: Controls
    #: Is called after each round, and whenever the incumbent or the bound improves.
    listen: Callable[["Tracker"], None]
    proven: float = -math.inf
    columns: int = 0
    sunk: float = 0.0

    @classmethod
    def start(
        cls,
        problem: Problem,
        paths: Ints,
        gap: float,
        controls: Controls,
        listen: Callable[["Tracker"], None],
    ) -> Self:
        """From a solution that fits, and no prices."""
        duals = problem.price(np.zeros(len(problem.sides)))
        return cls(
            problem, paths, problem.total(paths), duals, gap, controls, listen, controls.proven
        )

    @cached_property
    def incumbent(self) -> Columns:
        """The best solution's columns."""
        return self.problem.columns(self.paths)

    @property
    def bound(self) -> float:
        """No solution costs less."""
        bound, cost = max(self.proven, self.duals.bound, 0.0), self.cost
        if self.problem.whole_costs:
            bound = max(bound, math.ceil(bound - 1e-4 - 100 * tolerance(bound)))
        return cost if bound >= cost - 10 * tolerance(cost) else float(bound)

    @property
    def unit(self) -> float:
        """Divide costs by this for a solver, whose tolerances are absolute. It rounds nothing."""
        _, exponent = math.frexp(self.cost)
        return 2.0 ** (exponent - min(max(exponent, _LEAST_BITS), _MOST_BITS))

    def drop_outliers(self) -> None:
        """Rule out the candidates that cost far more than the whole incumbent."""
        problem = self.problem
        if problem.dearest > _OUTLIER * self.cost:
            ranking = problem.pricer.rank(problem.cost)
            cost = np.where(ranking.reduced_cost > _OUTLIER * self.cost, np.inf, problem.cost)
            self.problem = replace(problem, cost=cost)
            self.duals = self.problem.price(self.duals.prices)

    def outgrew(self, earlier_cost: float) -> bool:
        """Whether the cost has fallen so far that work at the earlier scale says nothing of it."""
        return self.cost * _OUTLIER < earlier_cost

    @property
    def allowance(self) -> float:
        """How far the bound may stay below the cost."""
        return self.gap * max(0.0, self.cost - self.sunk)

    @property
    def relative_gap(self) -> float:
        """As it will be reported."""
        return (self.cost - self.bound) / max(self.cost - self.sunk, 1e-300)

    @property
    def done(self) -> bool:
        """Whether the gap is closed."""
        return self.cost - self.bound <= self.allowance

    def offer(self, paths: Ints, prefer: bool = False, insist: bool = True) -> None:
        """Keep a solution if it fits and is cheaper, or with `prefer` if it is no dearer.

        One that breaks a row which is missing raises `TooShort`, or without `insist` is dropped.
        """
        most = self.cost if prefer else self.cost - tolerance(self.cost)
        if (cost := self.problem.total(paths)) <= most and self.problem.fits(paths):
            if not self.controls.overlooked(paths):
                self.paths, self.cost = paths, cost
                vars(self).pop("incumbent", None)
                self.listen(self)
            elif insist:
                raise TooShort(self.problem, self.duals, 0.0, None, paths)

    def note(
        self, duals: Duals, columns: int, heat: float | None = None, rough: bool = False
    ) -> None:
        """End a round: keep its prices if their bound is better, and report.

        Raises `TooShort` if the lists hold the bound back, unless the prices are still `rough`.
        """
        if duals.bound > self.duals.bound:
            self.duals = duals
        self.columns = columns
        self.listen(self)
        # In an ascent the incumbent is still poor, so its gap says little.
        gap = min(self.cost - self.bound, max(self.allowance, _USUAL_GAP * self.cost))
        held_back = duals.bound + duals.lost > self.bound and duals.lost > _TOLERATED_LOSS * gap
        if held_back and self.controls.may_grow and not (rough or self.done):
            raise TooShort(self.problem, duals, 0.0, heat)

    def require_rows(self, duals: Duals, heat: float) -> None:
        """Raise `TooShort` if the best columns at some prices break many rows that are missing."""
        missing = 0 if self.done else self.controls.overlooked(duals.ranking.best())
        if missing > _FEW_MISSING * (1 + np.count_nonzero(duals.prices)):
            raise TooShort(self.problem, duals, 0.0, heat)

    def require_listed(self, duals: Duals, cutoff: float) -> bool:
        """Whether every column with up to this reduced cost is there, or else `TooShort`."""
        floor = self.problem.floor
        short = floor is not None and bool((floor < duals.ranking.least + cutoff).any())
        if short and self.controls.may_grow:
            raise TooShort(self.problem, duals, 2 * cutoff, None)
        return not short

    def prove(self, bound: float) -> None:
        """Keep a bound that comes from branching, and report."""
        self.proven = max(self.proven, bound)
        self.listen(self)

    def change_penalty(self, columns: Columns) -> Floats:
        """A tiny cost on every change of plan, so that ties leave flights where they are."""
        if (previous := self.controls.previous) is None:
            return np.zeros(len(columns))
        return np.where(
            (columns.paths != previous[columns.owner]).any(1), _CHANGE_PENALTY * self.unit, 0.0
        )

    def remaining_s(self) -> float:
        """The time left, or raise `Stopped`."""
        remaining_s = self.controls.deadline - time.perf_counter()
        if remaining_s <= 0:
            raise Stopped(Status.TIME_LIMIT.value)
        return remaining_s

    def heed(self, status: Status) -> None:
        """Raise `Stopped` if a solver was stopped."""
        if status in (Status.TIME_LIMIT, Status.INTERRUPTED):
            raise Stopped(status.value)
