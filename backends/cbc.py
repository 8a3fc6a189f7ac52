"""COIN-OR CBC, from python-mip. Its LP solver, CLP, runs the relaxations.

python-mip makes a Python object for every row and column, which takes longer than the solve. So
this module calls the C interface that python-mip loads, and declares the few functions it omits.
"""

import threading
import time
from functools import partial
from itertools import pairwise
from typing import Any

import mip.cbc
import numpy as np
from scipy.sparse import csc_array, csr_array

from atfm.arrays import Bools, Floats, Ints
from atfm.errors import SolverError
from atfm.lp import LpSolution, MipSolution, Program, Status

from ._answers import checked_mip, lp_without_columns, mip_from_lp
from ._process import run_listening, silence

if not mip.cbc.has_cbc:
    raise ImportError("python-mip could not load its CBC library")

_ffi = mip.cbc.FFI()
_ffi.cdef("""
    void Cbc_loadProblem(void *, int, int, int *, int *, double *,
                         double *, double *, double *, double *, double *);
    void Cbc_setProgressCallback(void *, int (*)(void *, void *, void *), void *);
    int Cbc_secondaryStatus(void *);
""")
_more = _ffi.dlopen(mip.cbc.libfile)
_cbc = mip.cbc.cbclib

_HUGE = float(np.finfo(np.float64).max)
_LONGEST_S = 1e9
_LP_OPTIMAL, _LP_STOPPED, _LP_INFEASIBLE = 0, 1, 2
_STOPPED_ON_TIME = 4
_MIP_PARAMETERS = {
    # By default CBC ignores a solution unless it is better by more than a tie-break.
    "increment": "1e-7",
    "progressInterval": "0.1",
}
#: CLP cannot be interrupted, so it runs this many pivots at a time. Slices of time would make the
#: answer depend on the machine.
_PIVOTS = 10_000


class Cbc:
    """The `cbc` backend."""

    name = "cbc"

    def relax(self, program: Program) -> "_Relaxation":
        return _Relaxation(program)

    def solve_mip(
        self,
        program: Program,
        integer: Bools,
        start: Floats | None,
        absolute_gap: float,
        time_limit_s: float,
    ) -> MipSolution:
        if not integer.any():
            return mip_from_lp(program, self.relax(program).solve(time_limit_s), start)
        if time_limit_s <= 0:
            return MipSolution(Status.TIME_LIMIT, start)
        deadline = time.monotonic() + time_limit_s
        model = _load(program)
        columns = np.flatnonzero(integer)
        for column in columns.tolist():
            _cbc.Cbc_setInteger(model, column)
        if start is not None:
            _cbc.Cbc_setMIPStartI(model, len(columns), _ints(columns), _doubles(start[columns]))
        for name, value in _MIP_PARAMETERS.items():
            _cbc.Cbc_setParameter(model, name.encode(), value.encode())
        _cbc.Cbc_setAllowableFractionGap(model, 0.0)
        _cbc.Cbc_setAllowableGap(model, absolute_gap)
        _cbc.Cbc_setMaximumSeconds(model, min(time_limit_s, _LONGEST_S))
        _, pressed = run_listening(partial(_search, model))
        status = Status.INTERRUPTED if pressed else _mip_status(model, deadline)
        best = _cbc.Cbc_bestSolution(model)
        x = _copy(best, len(integer)) if best else None
        # Cut short in an LP, CBC may drop that node and give the start's cost as its bound.
        bound = _cbc.Cbc_getBestPossibleObjValue(model) if status is Status.OPTIMAL else -np.inf
        return checked_mip(program, integer, start, MipSolution(status, x, bound))


def _search(model: Any, pressed: threading.Event) -> None:
    stop = _ffi.callback("int(void *, void *, void *)", lambda *_: pressed.is_set())
    _more.Cbc_setProgressCallback(model, stop, _ffi.NULL)
    _cbc.Cbc_solve(model)


def _mip_status(model: Any, deadline: float) -> Status:
    # The clock comes first: CBC can take an LP that was cut short for an infeasible one.
    if time.monotonic() >= deadline or _more.Cbc_secondaryStatus(model) == _STOPPED_ON_TIME:
        return Status.TIME_LIMIT
    if _cbc.Cbc_isProvenOptimal(model):
        return Status.OPTIMAL
    if _cbc.Cbc_isProvenInfeasible(model):
        return Status.INFEASIBLE
    if _cbc.Cbc_isAbandoned(model) or _cbc.Cbc_isContinuousUnbounded(model):
        raise SolverError("CBC gave up on a program, or found it unbounded")
    # In the root LP, CLP takes Ctrl-C itself, and CBC reports a limit that was never set.
    return Status.INTERRUPTED


class _Relaxation:
    def __init__(self, program: Program) -> None:
        self._row_lower, self._row_upper = program.row_lower, program.row_upper
        self._columns = 0
        self._warm = False
        #: Made with the first column: rows without any column make CBC abort the process.
        self._model: Any = None
        self.add_columns(program.cost, program.upper, program.matrix)

    def add_columns(self, cost: Floats, upper: Floats, matrix: "csc_array[np.float64]") -> None:
        if self._columns:
            _add_columns(self._model, cost, upper, matrix)
        elif len(cost):
            self._model = _load(Program(cost, upper, matrix, self._row_lower, self._row_upper))
        self._columns += len(cost)

    def add_rows(self, upper: Floats, matrix: "csr_array[np.float64]") -> None:
        if self._columns:
            _add_rows(self._model, upper, matrix)
        self._row_lower = np.append(self._row_lower, np.full(len(upper), -np.inf))
        self._row_upper = np.append(self._row_upper, upper)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        uppers = np.minimum(upper, _HUGE).tolist()
        for column, least, most in zip(columns.tolist(), lower.tolist(), uppers, strict=True):
            _cbc.Cbc_setColLower(self._model, column, least)
            _cbc.Cbc_setColUpper(self._model, column, most)

    def solve(self, time_limit_s: float) -> LpSolution:
        if not self._columns:
            return lp_without_columns(self._row_lower, self._row_upper)
        model, deadline = self._model, time.monotonic() + time_limit_s
        while (left_s := deadline - time.monotonic()) > 0:
            _cbc.Cbc_setMaximumSeconds(model, min(left_s, _LONGEST_S))
            end = _pivot(model) if self._warm else _make_basis(model)
            self._warm = True
            if end == _LP_OPTIMAL:
                x = _copy(_cbc.Cbc_getColSolution(model), self._columns)
                duals = _copy(_cbc.Cbc_getRowPrice(model), len(self._row_upper))
                return LpSolution(Status.OPTIMAL, x, duals)
            if end == _LP_INFEASIBLE:
                return LpSolution(Status.INFEASIBLE)
            if end != _LP_STOPPED:
                raise SolverError(f"CBC's LP solver ended with status {end}")
        return LpSolution(Status.TIME_LIMIT)


def _make_basis(model: Any) -> int:
    # In a cold start CLP takes Ctrl-C itself, so that start goes no further than it must.
    _cbc.Cbc_setMaximumIterations(model, 1)
    end, pressed = run_listening(lambda _: int(_cbc.Cbc_resolve(model)))
    if pressed:
        raise KeyboardInterrupt
    return end


def _pivot(model: Any) -> int:
    _cbc.Cbc_setMaximumIterations(model, _PIVOTS)
    with silence:
        return int(_cbc.Cbc_resolve(model))


def _add_columns(model: Any, cost: Floats, upper: Floats, matrix: "csc_array[np.float64]") -> None:
    rows, values, add = _ints(matrix.indices), _doubles(matrix.data), _cbc.Cbc_addCol
    uppers, spans = np.minimum(upper, _HUGE).tolist(), pairwise(matrix.indptr.tolist())
    for price, most, (begin, end) in zip(cost.tolist(), uppers, spans, strict=True):
        add(model, b"", 0.0, most, price, b"\0", end - begin, rows + begin, values + begin)


def _add_rows(model: Any, upper: Floats, matrix: "csr_array[np.float64]") -> None:
    columns, values, add = _ints(matrix.indices), _doubles(matrix.data), _cbc.Cbc_addRow
    for most, (begin, end) in zip(upper.tolist(), pairwise(matrix.indptr.tolist()), strict=True):
        if begin < end:
            add(model, b"", end - begin, columns + begin, values + begin, b"L", most)
        else:
            # CBC would drop a row without entries, and so shift the duals of all later rows.
            add(model, b"", 1, [0], [0.0], b"L", most)


def _load(program: Program) -> Any:
    model = _ffi.gc(_cbc.Cbc_newModel(), _cbc.Cbc_deleteModel)
    _cbc.Cbc_setLogLevel(model, 0)
    _cbc.Cbc_setIntParam(model, _cbc.INT_PARAM_ELAPSED_TIME, 1)
    _cbc.Cbc_setLPmethod(model, _cbc.LPM_Dual)
    matrix = program.matrix
    rows, columns = matrix.shape
    lower = np.zeros(columns)
    vectors = (
        matrix.data,
        lower,
        program.upper,
        program.cost,
        program.row_lower,
        program.row_upper,
    )
    sparsity = _ints(matrix.indptr), _ints(matrix.indices)
    _more.Cbc_loadProblem(model, columns, rows, *sparsity, *map(_doubles, vectors))
    return model


def _ints(values: Any) -> Any:
    return _ffi.from_buffer("int[]", np.ascontiguousarray(values, dtype=np.intc))


def _doubles(values: Floats) -> Any:
    return _ffi.from_buffer("double[]", np.clip(values, -_HUGE, _HUGE, dtype=np.float64))


def _copy(pointer: Any, count: int) -> Floats:
    return np.frombuffer(_ffi.buffer(pointer, 8 * count)).copy() if count else np.zeros(0)
