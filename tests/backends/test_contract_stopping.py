"""What every backend must do to stop early: use the gap and the start, and hear Ctrl-C."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.backends.programs import assert_within, market_split, master_point

SOLVE = """
import signal, sys
import numpy as np
from atfm.lp import Status
from tests.backends.conftest import backend_named
from tests.backends.programs import *

signal.signal(signal.SIGINT, signal.default_int_handler)
backend, job = backend_named(sys.argv[1]), sys.argv[2]
p, integer = market_split(slack=True)
start = master_point(p, np.zeros(integer.sum()))
slow = slow_lp(800)
try:
    print("ready", file=sys.stderr, flush=True)
    if job == "lp":
        # Again and again, so that the signal meets a solve on a machine of any speed.
        while (solution := backend.relax(slow).solve(INF)).status is Status.OPTIMAL:
            pass
    elif job == "root":
        solution = backend.solve_mip(slow, whole(slow), None, 0.0, INF)
        assert solution.bound < -1
    else:
        solution = backend.solve_mip(p, integer, start, 0.0, INF)
        assert_feasible(p, solution.x, integer=integer)
        assert solution.bound <= 1e-6
    assert solution.status is Status.INTERRUPTED, solution.status
except KeyboardInterrupt:
    pass
assert Mirror(backend, program([-1], [1], [2])).solve().x == [2]
try:
    signal.raise_signal(signal.SIGINT)
    sys.exit("Ctrl-C no longer reaches Python")
except KeyboardInterrupt:
    pass
"""


def test_a_wide_gap_ends_a_hopeless_search(backend):
    p, integer = market_split(slack=True)
    assert_within(1e3, 0, p, integer, backend.solve_mip(p, integer, None, 1e3, 60))


def test_the_solver_is_given_the_start(backend):
    p, integer = market_split(slack=True)
    planted = np.arange(integer.sum()) % 2
    limits = p.matrix[:, : len(planted)] @ planted
    p = replace(p, row_lower=limits, row_upper=limits)
    solution = backend.solve_mip(p, integer, master_point(p, planted), 0.5, 20)
    assert_within(0.5, 0, p, integer, solution)


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("job", ["lp", "root", "search"])
def test_ctrl_c_ends_a_solve_in_silence_and_leaves_the_backend_usable(backend_name, job):
    with subprocess.Popen(
        [sys.executable, "-c", SOLVE, backend_name, job],
        cwd=Path(__file__).parents[2],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as child:
        try:
            assert child.stderr.readline() == "ready\n", child.stderr.read()
            time.sleep(0.3)
            # To the whole group, as a terminal does: a solver may be a process of its own.
            os.killpg(child.pid, signal.SIGINT)
            out, err = child.communicate(timeout=60)
        finally:
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL)
    assert (child.returncode, out) == (0, ""), err
