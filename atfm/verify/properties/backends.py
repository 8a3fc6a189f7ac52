"""The solvers behind CRO."""

import math

import numpy as np

from atfm.lp.discovery import load_backend
from atfm.verify.programs import leading_program
from atfm.verify.properties.audit import Audited
from atfm.verify.properties.claims import Broken, Property, require
from atfm.verify.properties.optimum import proven
from atfm.verify.trial import Trial


def _audit(trial: Trial, role: str) -> bool:
    """CRO settles many tiny days without a solver, so the whole problem is solved too.

    The other backends take turns.
    """
    whole = leading_program(trial.puzzle(role), trial.optimum(role))
    if whole is None:
        return False
    program, optimum = whole
    rivals = trial.subject.rivals
    for name in (trial.subject.backend, *([trial.pick("rival", rivals)] if rivals else [])):
        backend = Audited(load_backend(name))
        try:
            trial.plan(role, backend, gap=0)
            backend.relax(program).solve(math.inf)
            integer = np.ones(len(program.cost), dtype=np.bool_)
            x = backend.solve_mip(program, integer, None, 0, math.inf).x
            value = math.inf if x is None else float(program.cost @ x.round())
            right = math.isclose(value, optimum, rel_tol=1e-7, abs_tol=1e-5)
            require(right, f"the whole MIP costs {value:.10g}, but its optimum is {optimum:.10g}")
        except Broken as fault:
            raise Broken(f"backend {backend.name}: {fault}") from None
    return True


def _agree(trial: Trial, role: str) -> bool:
    tried = proven(trial, role)
    for name in trial.subject.rivals:
        try:
            proven(trial, role, name)
        except Broken as fault:
            raise Broken(f"backend {name}: {fault}") from None
    return tried and bool(trial.subject.rivals)


PROPERTIES = (
    Property("duals", "LP answers have the right signs and strong duality", ("cro",), _audit),
    Property("backends", "all installed backends agree", ("cro",), _agree),
)
