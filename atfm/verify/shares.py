"""What a draw contains, so that a run can show that its cases were not trivial."""

from scipy.optimize import Bounds, milp

from atfm.verify.programs import leading_program
from atfm.verify.trial import Trial


def features(trial: Trial) -> dict[str, bool]:
    """All of these come from the oracle, whichever method is verified."""
    world, case = trial.world("cro"), trial.case
    needs = [[regulation for regulation, _ in world.needs(flight, 0)] for flight in world.flights]
    return {
        "a delay": any(trial.optimum("cro")),
        "a flight in several regulations": any(len(set(own)) > 1 for own in needs),
        "a fractional LP": _fractional(trial),
        "a re-entry": any(len(set(own)) < len(own) for own in needs),
        "a rotation": bool(world.next_leg),
        "a closed period (rate 0)": any(period.rate == 0 for period in case.periods),
        "too many exempt flights": bool(world.excess(world.fixed, world.settings.interval_s)),
        "a window over its capacity": bool(world.window_excess(dict.fromkeys(world.flights, 0))),
    }


def _fractional(trial: Trial) -> bool:
    """Whether the LP is cheaper than the optimum, so that none of its best solutions is whole."""
    if (whole := leading_program(trial.puzzle("cro"), trial.optimum("cro"))) is None:
        return False
    lp, optimum = whole
    found = milp(lp.cost, bounds=Bounds(0, 1), constraints=(lp.matrix, lp.row_lower, lp.row_upper))
    return found.fun is not None and bool(found.fun < optimum * (1 - 1e-6))
