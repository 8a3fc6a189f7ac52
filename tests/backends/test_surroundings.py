"""What the backends do to the process around them, and what they ask of it."""

import ctypes
import os
import signal
import sys
import tempfile
import time
import warnings

import numpy as np
import pytest
from scipy.sparse import csc_array

from atfm.errors import ignoring
from atfm.lp import Program
from atfm.lp.discovery import load_backend
from atfm_backends._process import run_listening

#: A knapsack in which 4 + 4 beats 6.
KNAPSACK = Program(
    -np.array([6.0, 4, 4]),
    np.ones(3),
    csc_array([[3.0, 2, 2]]),
    np.array([-np.inf]),
    np.array([4.0]),
)


def packed(name):
    return load_backend(name).solve_mip(KNAPSACK, np.ones(3, bool), None, 0, 60).x.round().tolist()


def test_filters_come_back_in_whatever_order_threads_leave():
    before = list(warnings.filters)
    first, second = ignoring(), ignoring()
    first.__enter__(), second.__enter__()
    first.__exit__(None, None, None), second.__exit__(None, None, None)
    assert warnings.filters == before


def test_pulp_never_swaps_the_filters(monkeypatch):
    pulp = pytest.importorskip("pulp")
    solve, seen = pulp.LpProblem.solve, []
    monkeypatch.setattr(
        pulp.LpProblem, "solve", lambda *given: seen.append(warnings.filters) or solve(*given)
    )
    assert packed("pulp") == [0, 1, 1]
    assert [filters is warnings.filters for filters in seen] == [True]


@pytest.fixture
def cbc_command():
    with ignoring():
        found = pytest.importorskip("pulp").listSolvers(onlyAvailable=True)
    return next((n for n in found if n in ("COIN_CMD", "PULP_CBC_CMD")), None) or pytest.skip(
        "PuLP finds no CBC"
    )


def test_a_temporary_folder_with_a_space(cbc_command, tmp_path, monkeypatch):
    (tmp_path / "Ada King").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "Ada King"))
    assert packed(f"pulp:{cbc_command}") == [0, 1, 1]


@pytest.mark.parametrize(("platform", "warm"), [("linux", True), ("win32", False)])
def test_cbc_gets_no_start_on_windows(cbc_command, monkeypatch, platform, warm):
    from atfm_backends._pulp_solvers import make_solver

    monkeypatch.setattr(sys, "platform", platform)
    assert make_solver(cbc_command, 0.0, True).optionsDict["warmStart"] is warm


def test_scip_lets_other_threads_run(monkeypatch):
    pyscipopt = pytest.importorskip("pyscipopt")

    class Model(pyscipopt.Model):
        def optimize(self):
            pytest.fail("this call holds the GIL")

    monkeypatch.setattr(pyscipopt, "Model", Model)
    assert packed("scip") == [0, 1, 1]


@pytest.fixture
def usual_ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux promises who gets a signal")
def test_ctrl_c_is_heard_when_a_solvers_own_handler_drops_it(usual_ctrl_c):
    libc = ctypes.CDLL(None)
    libc.signal.argtypes, libc.signal.restype = [ctypes.c_int, ctypes.c_void_p], ctypes.c_void_p

    def solver(pressed):
        # C's abs stands in for a handler that does nothing.
        pythons = libc.signal(signal.SIGINT, ctypes.cast(libc.abs, ctypes.c_void_p))
        try:
            # Until it is heard, since the listener may not be waiting yet.
            for _ in range(100):
                os.kill(os.getpid(), signal.SIGINT)
                time.sleep(0.05)
                if pressed.is_set():
                    return "stopped"
        finally:
            libc.signal(signal.SIGINT, pythons)

    assert run_listening(solver) == ("stopped", True)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])


def test_a_solver_that_ends_by_itself_is_not_taken_for_ctrl_c(usual_ctrl_c):
    assert {run_listening(lambda _: 7) for _ in range(300)} == {(7, False)}
    with pytest.raises(ZeroDivisionError):
        run_listening(lambda _: 1 / 0)
