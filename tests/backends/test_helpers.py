"""The guards around a native solver: its output, and answers that cannot be true."""

import os
import subprocess
import sys

import numpy as np
import pytest

from atfm.errors import SolverError
from atfm.lp import MipSolution, Status
from atfm_backends._answers import checked_mip
from atfm_backends._process import silence
from tests.backends.programs import INF, program, whole

P = program([-2, -3], [2, 2], [3], upper=1)


def check(status, x, bound, start=None):
    return checked_mip(P, whole(P), start, MipSolution(status, np.array(x, dtype=float), bound))


@pytest.mark.parametrize("x", [[0.5, 1], [1, 1], [-1, 0], [np.nan, 0]])
def test_values_that_are_no_solution_are_dropped(x):
    assert check(Status.TIME_LIMIT, x, -4).x is None
    with pytest.raises(SolverError, match="not feasible"):
        check(Status.OPTIMAL, x, -4)


@pytest.mark.parametrize("bound", [1.7976931348623157e308, -1e20, np.nan, INF])
def test_a_placeholder_is_no_bound(bound):
    assert check(Status.TIME_LIMIT, [1, 0], bound).bound == -INF


def test_the_better_of_start_and_solution_is_kept():
    assert list(check(Status.TIME_LIMIT, [1, 0], -4, np.array([0.0, 1])).x) == [0, 1]
    assert list(check(Status.TIME_LIMIT, [0, 1], -4, np.array([1.0, 0])).x) == [0, 1]


def test_a_program_with_a_start_is_not_infeasible():
    with pytest.raises(SolverError, match="feasible start"):
        check(Status.INFEASIBLE, [0, 0], INF, np.zeros(2))


def test_output_returns_when_the_last_solver_ends_even_by_an_error(capfd):
    with pytest.raises(ZeroDivisionError), silence:
        with silence:
            os.write(1, b"inner")
        os.write(1, b"outer")
        raise ZeroDivisionError
    os.write(1, b"after")
    assert capfd.readouterr().out == "after"


@pytest.mark.skipif(os.name != "posix", reason="calls the C library")
def test_buffered_text_goes_where_it_was_meant_to():
    script = """
import ctypes
from atfm_backends._process import silence
print("before")
with silence:
    ctypes.CDLL(None).printf(b"from C")
print("after")
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == "before\nafter\n"
