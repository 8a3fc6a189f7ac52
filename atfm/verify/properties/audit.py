"""A backend with a witness: each answer must prove itself against the program that was given.

CRO's bound holds for any duals and its branch step repairs a poor LP, so wrong duals cost only
time and no result shows them. Here they show.
"""

import numpy as np
from scipy.sparse import csc_array, csr_array

from atfm.arrays import Bools, Floats, Ints
from atfm.lp import Backend, LpSolution, MipSolution, Program, Relaxation, Status
from atfm.verify.properties.claims import Broken, require

_TOLERANCE = 1e-6


class Audited:
    """Passes everything on to a backend, and raises `Broken` at an answer that is not right."""

    def __init__(self, backend: Backend) -> None:
        self._backend, self.name = backend, backend.name

    def relax(self, program: Program) -> Relaxation:
        return _Relaxation(_Copy(program), self._backend.relax(program))

    def solve_mip(
        self,
        program: Program,
        integer: Bools,
        start: Floats | None,
        absolute_gap: float,
        time_limit_s: float,
    ) -> MipSolution:
        copy = _Copy(program)
        found = self._backend.solve_mip(program, integer, start, absolute_gap, time_limit_s)
        _require_optimal(found.status, "a MIP")
        x = copy.feasible(found.x, "a MIP")
        require(np.abs(x - x.round())[integer].max(initial=0) <= 1e-5, "a MIP's x is not whole")
        value, slack = float(copy.cost @ x), copy.slack(x)
        says = f"a MIP's solution costs {value:.10g} and its bound is {found.bound:.10g}"
        require(value - absolute_gap - slack <= found.bound <= value + slack, says)
        return found


def _require_optimal(status: Status, what: str) -> None:
    if status is Status.INTERRUPTED:
        raise KeyboardInterrupt
    require(status is Status.OPTIMAL, f"{what} that has an optimum ends as {status.value}")


class _Copy:
    """A program, dense since it is tiny, and out of the backend's reach."""

    def __init__(self, program: Program) -> None:
        self.matrix: Floats = program.matrix.toarray()
        self.cost, self.upper = program.cost.copy(), program.upper.astype(np.float64)
        self.lower: Floats = np.zeros(len(self.cost))
        self.side, self.equal = program.row_upper.copy(), np.isfinite(program.row_lower)

    def slack(self, x: Floats) -> float:
        """How far rounding may move the objective."""
        return _TOLERANCE * float(
            1 + np.abs(self.cost) @ np.abs(x) + np.abs(self.cost).max(initial=0)
        )

    def feasible(self, x: Floats | None, what: str) -> Floats:
        if x is None or np.shape(x) != self.cost.shape:
            raise Broken(f"{what}'s x does not have one value for each column")
        over = self.matrix @ x - self.side
        worst = np.concatenate([over, -over[self.equal], self.lower - x, x - self.upper, [0]]).max()
        require(worst <= 10 * _TOLERANCE, f"{what}'s x breaks a row or a bound by {worst:.6g}")
        return x


class _Relaxation:
    def __init__(self, copy: _Copy, relaxation: Relaxation) -> None:
        self._copy, self._relaxation = copy, relaxation

    def add_columns(self, cost: Floats, upper: Floats, matrix: "csc_array[np.float64]") -> None:
        lp = self._copy
        lp.matrix = np.hstack([lp.matrix, matrix.toarray()])
        lp.cost, lp.upper = np.append(lp.cost, cost), np.append(lp.upper, upper)
        lp.lower = np.append(lp.lower, np.zeros(len(cost)))
        self._relaxation.add_columns(cost, upper, matrix)

    def add_rows(self, upper: Floats, matrix: "csr_array[np.float64]") -> None:
        lp = self._copy
        lp.matrix, lp.side = np.vstack([lp.matrix, matrix.toarray()]), np.append(lp.side, upper)
        lp.equal = np.append(lp.equal, np.zeros(len(upper), dtype=np.bool_))
        self._relaxation.add_rows(upper, matrix)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._copy.lower[columns], self._copy.upper[columns] = lower, upper
        self._relaxation.set_bounds(columns, lower, upper)

    def solve(self, time_limit_s: float) -> LpSolution:
        lp, found = self._copy, self._relaxation.solve(time_limit_s)
        _require_optimal(found.status, "an LP")
        x, duals = lp.feasible(found.x, "an LP"), found.duals
        if duals is None or np.shape(duals) != lp.side.shape:
            raise Broken("an LP does not have one dual for each row")
        slack, highest = lp.slack(x), duals[~lp.equal].max(initial=0)
        require(highest <= slack, f"the dual of a <= row is {highest:.6g}, which is positive")
        reduced, bounded = lp.cost - duals @ lp.matrix, np.isfinite(lp.upper)
        lowest = reduced[~bounded].min(initial=0)
        require(
            lowest >= -slack, f"by the duals, an unbounded column has reduced cost {lowest:.6g}"
        )
        cheapest = np.where(bounded & (reduced < 0), lp.upper, lp.lower)
        primal, dual = lp.cost @ x, duals @ lp.side + reduced @ cheapest
        require(
            abs(primal - dual) <= slack, f"an LP costs {primal:.10g}, its duals prove {dual:.10g}"
        )
        return found
