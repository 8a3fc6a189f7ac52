"""The protocol between the methods and any solver."""

from dataclasses import dataclass
from enum import Enum
from typing import Protocol

import numpy as np
from scipy.sparse import csc_array, csr_array

from atfm.arrays import Bools, Floats, Ints
from atfm.lp.program import Program


class Status(Enum):
    """Why a solver stopped. Any other end is a `SolverError`."""

    #: For a MIP: within the gap that was asked for.
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True, eq=False)
class LpSolution:
    """`x` and `duals` are there only when the status is optimal.

    Reduced cost is `cost - duals @ matrix`, so the dual of a `<=` row is never positive.
    """

    status: Status
    x: Floats | None = None
    duals: Floats | None = None


@dataclass(frozen=True, eq=False)
class MipSolution:
    """The best feasible `x` found, if any, and a proven lower bound on the objective."""

    status: Status
    x: Floats | None = None
    bound: float = -np.inf


class Relaxation(Protocol):
    """An LP that grows and changes between solves, restarting warm if its library can."""

    def add_columns(self, cost: Floats, upper: Floats, matrix: "csc_array[np.float64]") -> None:
        """Append columns with lower bound 0. `matrix` spans all the rows so far."""

    def add_rows(self, upper: Floats, matrix: "csr_array[np.float64]") -> None:
        """Append rows `matrix @ x <= upper`. `matrix` spans all the columns so far."""

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """Change the bounds of distinct columns."""

    def solve(self, time_limit_s: float) -> LpSolution:
        """Solve within a limit that counts from this call, and may be `inf`."""


class Backend(Protocol):
    """A solver. It keeps no state between programs and writes nothing to standard output."""

    @property
    def name(self) -> str:
        """What `summary.json` calls it."""

    def relax(self, program: Program) -> Relaxation:
        """Load a program as an LP."""

    def solve_mip(
        self,
        program: Program,
        integer: Bools,
        start: Floats | None,
        absolute_gap: float,
        time_limit_s: float,
    ) -> MipSolution:
        """Solve until objective - bound <= `absolute_gap`. `start`, if given, is feasible."""
