"""Verification finds planted faults, each by the property that is there for it."""

from dataclasses import replace

import pytest

from atfm.domain.settings import Scenario
from atfm.methods.greedy import greedy
from atfm.verify import verify, verify_case
from atfm.verify.case import Flight
from tests.simulation.test_operations import DAWN_S
from tests.verify import faults
from tests.verify.test_oracle import case_with


@pytest.mark.parametrize(
    ("plant", "name", "message", "most_flights"),
    [
        (faults.capacity_off_by(1), "capacity", "entries for", 2),
        (faults.flipped_duals, "duals", "dual", 3),
        (faults.pushed_in_without_a_slot, "slots", "without a slot", 3),
        (faults.shared_slot, "slots", "shares it", 2),
        (faults.casa_out_of_order, "casa-order", "its turn", 3),
        (faults.peeking, "sim-no-peeking", "known", 2),
    ],
    ids=["capacity", "dual", "pushed in", "shared", "casa order", "peeking"],
)
def test_a_fault_is_found_and_shrunk(monkeypatch, plant, name, message, most_flights):
    report = verify(examples=12, properties=name, **plant(monkeypatch) or {})
    [failure] = report.failures
    assert failure.property == name
    assert message in failure.message
    assert len(failure.case.flights) <= most_flights


MORE = {
    "windows": faults.capacity_off_by(1),
    "greedy": faults.capacity_off_by(-1),
    "optimum": faults.no_branch_step,
    "bound": faults.false_bound,
    "mpr": faults.wrong_mpr,
    "casa-slots": faults.shared_casa_slot,
    "casa-revision": faults.no_true_revision,
    "casa-steps": faults.casa_out_of_order,
    "duals": faults.mip_bound_too_high,
    "window-rule": faults.ignoring(capacity="interval"),
    "infinite-c": faults.ignoring(reactionary_cost=0),
    "delay-step": faults.ignoring(delay_step_s=1),
    "max-delay": faults.ignoring(max_delay_s=None),
    "max-over-casa": faults.ignoring(max_over_casa_s=None),
    "delay-exponent": faults.ignoring(delay_exponent=1),
    "whole-rotations": faults.less_delay_always_wins,
    "exempt-legs": faults.ignoring(whole_rotations=False),
    "result": faults.wrong_total,
    "sim-sums": faults.nothing_passed_on,
    "sim-order": faults.nothing_passed_on,
    "sim-issued": faults.never_issued,
    "sim-draws": faults.draws_by_row,
    "sim-revisions": faults.capacity_off_by(1),
}


@pytest.mark.parametrize("name", MORE)
def test_a_property_can_fail(monkeypatch, drawn, name):
    arguments = MORE[name](monkeypatch) or {}
    found = (verify_case(case, properties=name, **arguments).failures for case in drawn)
    [failure] = next(filter(None, found))
    # An error would fail the property too, but would not show that its own check works.
    assert ("Error:" in failure.message) == (name == "result"), failure


NEWER = [
    ("crowding", faults.ignoring(crowding_s=0), "cost"),
    ("crowding", faults.ignoring(tolerance_s=(300, 540)), "cost"),
    ("crowding", faults.lists_cut_short, "is above"),
    ("euros", faults.ignoring(cost="time"), "cost"),
    ("routes", faults.ignoring(airborne_cost=1), "cost"),
    ("routes", faults.ignoring(cancel_after_s=1), "is cancelled, which it may not"),
    ("cancellation", faults.ignoring(cancel_after_s=None), "is above"),
    ("choices", faults.cancellation_mispriced, "cost"),
    ("quick", faults.false_bound, "bound"),
    ("choices-greedy", faults.ignoring(greedy, cancel_after_s=None), "takes a choice that costs"),
    ("choices-result", faults.wrong_figure("overloads_sliding"), "overloads_sliding"),
    ("choices-result", faults.wrong_figure("overloads_flown"), "overloads_flown"),
    ("choices-result", faults.wrong_figure("crowding_s"), "crowding_s"),
    ("choices-result", faults.wrong_figure("delay_cost_eur"), "delay_cost_eur"),
    ("sim-choices", faults.choosing_again, "route"),
    ("op-late-filers", faults.heard("filed_at_s", lambda s: s - 600), "is known"),
    ("op-late-filers", faults.heard("filed_at_s", lambda s: s + 600), "is not known"),
    ("op-late-filers", faults.unfiled_flights_load, "is known"),
    ("op-notice", faults.heard("published_at_s", lambda s: s - 600), "is known"),
    ("op-notice", faults.heard("published_at_s", lambda s: s + 600), "is not known"),
    ("op-times", faults.nobody_is_opened, "is not opened"),
    ("op-times", faults.thaw(-1800), "moves"),
    ("op-improvement", faults.thaw(-1800), "inside the freeze"),
    ("op-improvement", faults.never_improved, "improvement is wrong"),
    ("op-improvement", faults.improved_by(lambda _, least_s: least_s), "improvement is wrong"),
    ("op-improvement", faults.improved_by(lambda delay_s, _: delay_s + 60), "which is later"),
    ("op-revisions", faults.capacity_off_by(1), "entries for"),
]


@pytest.mark.parametrize(("name", "plant", "message"), NEWER, ids=[row[0] for row in NEWER])
def test_a_fault_in_a_choice_or_a_switch_is_found(monkeypatch, drawn, name, plant, message):
    arguments = plant(monkeypatch) or {"method": "greedy"}
    found = (verify_case(case, properties=name, **arguments).failures for case in drawn)
    [failure] = next(filter(None, found))
    assert message in failure.message
    assert "Error:" not in failure.message


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        (faults.with_leeway(least_s=lambda own: 0 * own.least_s), "moved inside the freeze"),
        (faults.with_leeway(postpone_s=lambda own: own.postpone_s or 0), "without --postpone"),
        (faults.with_leeway(reissue_cost_s=lambda _: 1e5), "is above"),
        (faults.any_gain_will_do, "for less than 5 min"),
    ],
    ids=["freeze", "later", "price", "gain"],
)
def test_a_wrong_new_time_is_found(monkeypatch, drawn, plant, message):
    """A wrong choice also shows in the revision's cost, and often does so first."""
    arguments = plant(monkeypatch)
    # Few drawn days have room inside the freeze. Here flights wait long, and need not.
    entries = [(name, "V", DAWN_S + 590 + number) for number, name in enumerate("ABC")]
    flights = [Flight(name, "A", "B", DAWN_S, DAWN_S + 900) for name in "ABC"]
    queue = case_with(entries, [("R", "V", DAWN_S, DAWN_S + 3600, 6)], flights)
    cases = [*(replace(queue, scenario=Scenario(seed=seed)) for seed in range(12)), *drawn]
    found = (verify_case(case, properties="op-new-times", **arguments).failures for case in cases)
    assert any(message in failure.message for failures in found for failure in failures)
