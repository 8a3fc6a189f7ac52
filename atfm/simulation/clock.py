"""The clock: revision after revision, until all flights have left (paper 2.4)."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from atfm.arrays import Ints
from atfm.domain.allocation import Allocation, Proof
from atfm.domain.network import Network
from atfm.domain.results.outcome import Seated
from atfm.domain.settings import Scenario, Settings
from atfm.domain.state import State
from atfm.lp import Status
from atfm.simulation.disturbances import Disturbances
from atfm.simulation.operations import Improver, Manager, Operations
from atfm.simulation.record import Record

#: A flow manager looks at the day again so often.
_REVIEW_S = 1800


@dataclass(frozen=True, eq=False)
class Revision:
    """One turn of the clock. Open and issued flights are counted as the method finds them."""

    time_s: int
    flights_open: int
    #: The flights whose time the method changed.
    moved: Ints
    #: None if nothing had changed, so that the method was not called.
    solve_time_s: float | None
    proof: Proof | None
    plans: int


@dataclass(frozen=True, eq=False)
class History:
    """The whole day."""

    outcome: Seated
    revisions: list[Revision]
    record: Record


@dataclass(frozen=True)
class Planner:
    """A method, as the clock needs it."""

    allocate: Callable[[State], Allocation]
    #: None if it plans issued flights with the open ones, and so improves them itself.
    improve: Improver | None
    settings: Settings
    #: Is told of each plan that is followed, with its time and its state.
    listen: Callable[[int, State, Allocation], None] = lambda *_: None
    #: Who makes the regulations while the day runs. The network then starts with none.
    manager: Manager | None = None

    def has_loose_flights(self, scenario: Scenario) -> bool:
        """Whether it may give issued flights new times in its own plans."""
        return bool(scenario.improve) and self.improve is None


def run_day(
    network: Network,
    scenario: Scenario,
    disturbances: Disturbances,
    planner: Planner,
    progress: Callable[[float], None] | None = None,
) -> History:
    """Run the day with a method. `progress` gets the share of the flights that have left."""
    operations = Operations(network, planner.settings, scenario)
    record, eobt_s, step_s = operations.record, network.eobt_s, scenario.revision_s
    revisions: list[Revision] = []
    if not len(eobt_s):
        return History(operations.outcome(), revisions, record)
    operations.now_s = int(eobt_s.min()) - scenario.slot_issue_s
    # A flight and its delay are known at the latest in the last revision before the filed EOBT.
    filed_at_s = np.minimum(disturbances.filed_at_s, eobt_s - step_s)
    known_at_s = np.clip(disturbances.known_at_s, filed_at_s, eobt_s - step_s)
    while True:
        now_s = operations.now_s
        record.begin_revision()
        heard = None if planner.manager else disturbances.published_at_s <= now_s
        news, published = operations.hear(filed_at_s <= now_s, heard, planner.improve is None)
        non_atm_s = np.where(known_at_s <= now_s, disturbances.delay_s, 0)
        # A repeated plan moves no issued flight, so what it sets free is used in the next revision.
        news |= planner.has_loose_flights(scenario) and bool(revisions) and revisions[-1].plans > 1
        news |= operations.learn(non_atm_s)
        if planner.manager and len(revisions) * step_s % _REVIEW_S < step_s:
            published = operations.review(planner.manager)
        revisions.append(_revise(operations, non_atm_s, news, published, eobt_s, scenario, planner))
        left = eobt_s + record.off_block_s * ~record.cancelled <= now_s
        if progress:
            progress(float(left.mean()))
        if left.all():
            return History(operations.outcome(), revisions, record)
        operations.now_s += step_s


def _revise(
    operations: Operations,
    non_atm_s: Ints,
    news: bool,
    published: Ints,
    eobt_s: Ints,
    scenario: Scenario,
    planner: Planner,
) -> Revision:
    now_s, changed = operations.now_s, news or len(published) > 0
    if len(published):
        operations.publish(published)
        operations.learn(non_atm_s)
    if scenario.improve and planner.improve and operations.improve(planner.improve):
        operations.learn(non_atm_s)
        changed = True
    record = operations.record
    flights_open = int((~record.issued).sum())
    moved = np.zeros(0, dtype=np.int64)
    solve_time_s, proofs, plans = None, [], 0
    while True:
        if changed:
            started = time.perf_counter()
            loose = planner.has_loose_flights(scenario) and not plans
            state, allocation = operations.plan(planner.allocate, loose)
            planner.listen(now_s, state, allocation)
            plans += 1
            solve_time_s = (solve_time_s or 0) + time.perf_counter() - started
            if allocation.proof:
                if allocation.proof.status == Status.INTERRUPTED.value:
                    raise KeyboardInterrupt
                proofs.append(allocation.proof)
            moved = np.union1d(moved, operations.adopt(state, allocation))
        operations.issue(now_s + scenario.slot_issue_s)
        # A delay just issued is passed on at the next revision. That is too late for a leg that
        # would leave before then, as one may behind a short flight or with a short issue time.
        leaving = eobt_s + record.off_block_s < now_s + scenario.revision_s
        at_risk = leaving & (operations.ready_times(non_atm_s) > record.off_block_s)
        at_risk &= ~record.cancelled
        if not (changed := bool(at_risk.any()) and operations.learn(non_atm_s)):
            break
    proof = max(proofs, key=lambda proof: proof.gap, default=None)
    return Revision(now_s, flights_open, moved, solve_time_s, proof, plans)
