"""A small day, and a backend that misbehaves on request."""

import pandas as pd

from tests.days import random_day

#: Few revisions keep the simulated days quick.
CLOCK = {"revision_s": 1800, "slot_issue_s": 1800}
MIXED = {
    "scenarios": ["static", "dynamic-1", "dynamic-2"],
    "methods": ["casa", "greedy", "cro"],
    "coefficients": [0, "inf"],
    "seeds": [3, 4, 5],
    **CLOCK,
}

TRAP = '''
import os, pathlib, signal, time
from atfm_backends.highs import Highs

class Trap:
    """HiGHS, but while the file `armed` exists it does what its argument says."""
    name = "trap"

    def __init__(self, mode):
        self.mode, self.highs = mode, Highs()

    def relax(self, *arguments, **keywords):
        here = pathlib.Path(__file__).parent
        while (here / "armed").exists():
            if self.mode == "die-once":
                (here / "armed").unlink()
            if self.mode.startswith("die"):
                os.kill(os.getpid(), signal.SIGKILL)
            if self.mode == "raise":
                raise RuntimeError("no licence")
            if self.mode == "interrupt":
                raise KeyboardInterrupt
            (here / f"{os.getpid()}.pid").touch()
            time.sleep(0.02)
        return self.highs.relax(*arguments, **keywords)

    def solve_mip(self, *arguments, **keywords):
        return self.highs.solve_mip(*arguments, **keywords)
'''


def small_day(seed=1):
    return random_day(seed, flights=40)


def assert_same_results(ours, theirs):
    times = [name for name in ours if name.endswith("solve_time_s")]
    pd.testing.assert_frame_equal(ours.drop(columns=times), theirs.drop(columns=times))
