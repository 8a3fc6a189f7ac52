"""Column generation (paper 3.7): solve the master, price all columns, add those that pay."""

from dataclasses import dataclass

import numpy as np

from atfm.arrays import Bools, dot
from atfm.methods.cro.search.bounds.restricted_master import Relaxed, RestrictedMaster
from atfm.methods.cro.search.incumbent import Tracker
from atfm.methods.cro.search.program.problem import Formulation, tolerance

#: The first LP has a solution, whatever it takes. A dive may have none, and should not insist.
_MOST_PENALTY_RISES, _MOST_IN_A_DIVE = 6, 2
#: Pricing stops once all that it could still gain is this share of the gap to close.
_NEGLIGIBLE = 0.05


@dataclass(frozen=True)
class PricingRule:
    """How columns are chosen."""

    formulation: Formulation
    #: An owner gets new columns only if one is this much better than all that it has.
    min_reduced_cost: float
    #: It then gets all that are within this of its best, which saves rounds.
    slack: float
    #: Whether longer lists wait for the LP's optimum, since an LP that starts again is slow.
    patient: bool = False


def generate(
    master: RestrictedMaster, pricing: PricingRule, tracker: Tracker, free: Bools
) -> Relaxed | None:
    """The LP's optimum over all columns of the free owners, or None if no solution turns up."""
    formulation, rises = pricing.formulation, 0
    while True:
        relaxed = master.solve(tracker)
        duals = formulation.price(relaxed.prices)
        # Also in a dive pricing covers all columns and the whole capacity, so it gives a bound.
        tracker.note(duals, len(master.columns), rough=pricing.patient)
        gain = np.where(free, master.least(relaxed.prices) - duals.ranking.least, 0)
        wanting = gain > max(pricing.min_reduced_cost, 1e-6 * tracker.unit)
        value = dot(relaxed.share, master.columns.cost)
        negligible = gain.sum() <= _NEGLIGIBLE * tracker.gap * value + tolerance(value)
        if wanting.any() and (relaxed.overflows or not negligible):
            paths = duals.ranking.near(np.where(wanting, pricing.slack, -np.inf))
            if master.add(formulation.columns(paths, relaxed.prices), tracker):
                continue
        if not relaxed.overflows:
            if pricing.patient and free.all():
                tracker.note(duals, len(master.columns))
            return relaxed
        if (rises := rises + 1) > (_MOST_PENALTY_RISES if free.all() else _MOST_IN_A_DIVE):
            return None
        master.raise_penalty()
