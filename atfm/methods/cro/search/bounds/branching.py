"""The branch step: close the gap with MIPs over the few columns that can still matter.

A column whose reduced cost is above some cutoff is only in solutions that cost more than the
Lagrangian bound plus that cutoff. So MIPs over the other columns prove a bound up to there.
"""

import numpy as np

from atfm.lp import Backend
from atfm.methods.cro.search.components import solve, split
from atfm.methods.cro.search.incumbent import Tracker
from atfm.methods.cro.search.program.cost_scale import Scale
from atfm.methods.cro.search.program.problem import Duals, tolerance

#: In units of what an interval of delay costs.
_FIRST_CUTOFF = 1 / 40
#: Each MIP is far larger than the last, and one within half a step of the end goes all the way.
_GROWTH = 6
#: The share of its cutoff that a MIP usually adds to the bound.
_YIELD = 0.7


def branch(tracker: Tracker, backend: Backend, scale: Scale, most_columns: float) -> None:
    """Search ever more columns until the gap is closed. A low cutoff finds solutions fast."""
    duals, cutoff = tracker.duals, _FIRST_CUTOFF * scale.low
    while not tracker.done:
        needed, cost = _needed(tracker), tracker.cost
        last = needed <= _GROWTH / 2 * cutoff
        if not _search(tracker, duals, backend, needed if last else cutoff, most_columns, False):
            return
        if (last and tracker.cost == cost) or tracker.outgrew(cost):
            return
        cutoff *= _GROWTH


def raise_bound(tracker: Tracker, backend: Backend, most_columns: float) -> bool:
    """The same for an incumbent that is hard to beat: each MIP stops once its cutoff is proven.

    Says whether all columns that can matter were searched, so that nothing is left to try.
    """
    # The highest cutoff that is affordable, and that would add a good deal to the bound.
    for share in (1, 1 / 2, 1 / 4, 1 / 8):
        cutoff, cost = share * _needed(tracker), tracker.cost
        useful = share == 1 or tracker.duals.bound + _YIELD * cutoff > tracker.bound
        if tracker.done or not useful:
            break
        if _search(tracker, tracker.duals, backend, cutoff, most_columns, True):
            return share == 1 and tracker.cost == cost
    return False


def _needed(tracker: Tracker) -> float:
    """The cutoff that would close the gap."""
    return tracker.cost - tracker.allowance - tracker.duals.bound + 10 * tolerance(tracker.cost)


def _search(
    tracker: Tracker,
    duals: Duals,
    backend: Backend,
    cutoff: float,
    most_columns: float,
    proof_only: bool,
) -> bool:
    paths, cost = duals.ranking.every(cutoff), tracker.cost
    if paths is None:
        return False
    components = split(tracker, paths, duals)
    if any(component.size > most_columns for component in components):
        return False
    if not tracker.require_listed(duals, cutoff):
        return False

    # Within this cutoff nothing can be saved outside the components, and in each at most its gap.
    open_gap = sum(component.gap for component in components)
    bound, highest = cost - open_gap, duals.bound + cutoff
    tracker.prove(min(bound, highest))
    for component in components:
        if tracker.done:
            break
        spare = 0.99 * tracker.gap * max(0.0, tracker.bound - tracker.sunk)
        if proof_only:
            spare = max(spare, tracker.cost - highest - tolerance(cost))
        left = max(0.0, spare - (tracker.cost - bound - open_gap))
        allowance = max(left - (open_gap - component.gap), left * component.gap / open_gap)
        saving, status = solve(component, allowance, tracker, backend)
        open_gap -= component.gap
        bound += component.gap - saving
        tracker.columns = len(component.columns)
        if tracker.outgrew(cost):
            # The proof is only as exact as the old cost was.
            tracker.proven = -np.inf
            tracker.heed(status)
            break
        tracker.prove(min(bound, highest))
        tracker.heed(status)
    return True
