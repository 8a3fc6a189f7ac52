"""Linear programs as arrays, and what a solver must offer to be a backend."""

from atfm.lp.backend import Backend, LpSolution, MipSolution, Relaxation, Status
from atfm.lp.program import Program

__all__ = ["Backend", "LpSolution", "MipSolution", "Program", "Relaxation", "Status"]
