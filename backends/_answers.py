"""Answers that need no solver, and the checks that a solver's answer must pass."""

import numpy as np

from atfm.arrays import Bools, Floats
from atfm.errors import SolverError
from atfm.lp import LpSolution, MipSolution, Program, Status

_TOLERANCE = 1e-5


def lp_without_columns(row_lower: Floats, row_upper: Floats) -> LpSolution:
    """Every row is then 0. Solvers abort on such a model, or call it infeasible."""
    if (row_lower > 0).any() or (row_upper < 0).any():
        return LpSolution(Status.INFEASIBLE)
    return LpSolution(Status.OPTIMAL, np.zeros(0), np.zeros(len(row_upper)))


def mip_from_lp(program: Program, solution: LpSolution, start: Floats | None) -> MipSolution:
    """The answer to a MIP that has no integer column."""
    if solution.x is None:
        return MipSolution(solution.status, start)
    return MipSolution(solution.status, solution.x, float(program.cost @ solution.x))


def checked_mip(
    program: Program, integer: Bools, start: Floats | None, answer: MipSolution
) -> MipSolution:
    """Keep of a solver's answer what can be true, and the start if nothing better came back.

    A solver that is cut short may return its relaxation's values as a solution, and the largest
    float as a bound.
    """
    status = answer.status
    if status is Status.INFEASIBLE:
        if start is not None:
            raise SolverError("the solver calls a program infeasible that has a feasible start")
        return MipSolution(status)
    x = answer.x if answer.x is not None and _feasible(program, integer, answer.x) else None
    if x is None and status is Status.OPTIMAL:
        raise SolverError("the solver's optimal solution is not feasible")
    if start is not None and (x is None or program.cost @ start < program.cost @ x):
        x = start
    bound = answer.bound if abs(answer.bound) < 1e19 else -np.inf
    return MipSolution(status, x, bound if x is None else min(bound, float(program.cost @ x)))


def _feasible(program: Program, integer: Bools, x: Floats) -> bool:
    if not np.isfinite(x).all():
        return False
    load = np.asarray(program.matrix @ x)
    slack = _TOLERANCE * (1 + abs(program.matrix) @ np.abs(x))
    return bool(
        (np.abs(x - np.round(x))[integer] <= _TOLERANCE).all()
        and ((x >= -_TOLERANCE) & (x <= program.upper + _TOLERANCE * (1 + np.abs(x)))).all()
        and ((load >= program.row_lower - slack) & (load <= program.row_upper + slack)).all()
    )
