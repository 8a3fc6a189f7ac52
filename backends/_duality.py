"""Judging an LP's duals, and the dual program for a solver that reports none."""

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack

from atfm.arrays import Floats
from atfm.lp import Program

#: Solvers that are run as commands write about eight digits.
_TOLERANCE = 1e-6


def proves_optimal(program: Program, lower: Floats, x: Floats, duals: Floats) -> bool:
    """Whether `duals` are complementary to `x`, for columns that are at least `lower`."""
    if not np.isfinite(duals).all():
        return False
    size = abs(program.matrix)
    reduced = program.cost - duals @ program.matrix
    noise = _TOLERANCE * (1 + np.abs(program.cost) + np.abs(duals) @ size)
    step = _TOLERANCE * (1 + np.abs(x))
    loose = program.row_upper - program.matrix @ x > _TOLERANCE * (1 + size @ np.abs(x))
    return not (
        ((reduced > noise) & (x > lower + step)).any()
        or ((reduced < -noise) & (x < program.upper - step)).any()
        or (duals[np.isinf(program.row_lower)] > _TOLERANCE).any()
        or (duals[loose] < -_TOLERANCE).any()
    )


def dual_program(program: Program, lower: Floats) -> tuple[Program, "csc_array[np.float64]"]:
    """The dual LP, and the matrix that turns its solution into the duals of `program`.

    Its columns are the negative part of every dual, the positive part of an equation's, and the
    price of every finite upper bound.
    """
    rows, columns = program.matrix.shape
    bounded = np.flatnonzero(np.isfinite(program.upper))
    unit = eye_array(rows, format="csc")
    positive = unit[:, np.flatnonzero(np.isfinite(program.row_lower))]
    to_duals = csc_array(hstack([-unit, positive, csc_array((rows, len(bounded)))]))
    to_prices = eye_array(columns, format="csc")[:, bounded]
    first_price = to_duals.shape[1] - len(bounded)
    matrix = hstack([program.matrix.T @ to_duals[:, :first_price], -to_prices])
    cost = np.asarray(to_duals.T @ (program.matrix @ lower - program.row_upper))
    cost[first_price:] = (program.upper - lower)[bounded]
    free = np.full(len(cost), np.inf)
    return Program(cost, free, csc_array(matrix), np.full(columns, -np.inf), program.cost), to_duals
