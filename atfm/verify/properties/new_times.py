"""Issued flights under CRO: a revision with loose flights, against exhaustive search."""

from dataclasses import replace

from atfm.domain.allocation import Allocation
from atfm.domain.settings import Scenario
from atfm.domain.state import State
from atfm.methods.greedy import greedy
from atfm.methods.options import Options
from atfm.verify.properties.claims import Property, clock, require
from atfm.verify.properties.simulation import right_in
from atfm.verify.properties.variants import FEATURES, featuring
from atfm.verify.traces import Step, record
from atfm.verify.trial import Trial

#: Greedy plans until this share of the flights is issued.
_ISSUED = 0.7


def _require_allowed(step: Step, scenario: Scenario) -> None:
    for flight, change_s in step.new_times().items():
        moved, new_s = f"at {clock(step.now_s)} flight {flight} is moved", step.off_block_s(flight)
        thaw_s = step.now_s + scenario.freeze_s
        require(new_s >= thaw_s and new_s - change_s > thaw_s, f"{moved} inside the freeze")
        require(
            change_s < 0 or scenario.postpone_s is not None, f"{moved} later without --postpone"
        )
        require(not -300 < change_s < 0, f"{moved} for less than 5 min")


def right_new_times(trial: Trial, role: str) -> bool:
    """CRO's own plan of a tiny day leaves little to improve. So it takes over a wasteful one."""
    scenario = replace(
        trial.case.scenario,
        scenario="dynamic-2",
        improve=True,
        non_atm_share=0.5,
        revision_s=300,
        slot_issue_s=7200,
        freeze_s=trial.pick("freeze", (0, 600, 1800, 5400, 6900, 7200)),
        reissue_cost_s=trial.pick("reissue cost", (120, 120, 0, 30, 600)),
        postpone_s=trial.pick("postpone", (None, None, 0, 60, 600)),
    )
    features = [name for name in FEATURES if trial.pick(f"loose {name}", (True, False, False))]
    if trial.case.settings.network == "balance":
        features = [name for name in features if name != "crowding"]
    trial = featuring(trial.variant(replace(trial.case, scenario=scenario)), features)
    run = trial.run(role, trial.settings(role))
    coarse = replace(run.options.settings, delay_step_s=trial.pick("waste", (1, 420, 900)))

    def taking_over(state: State, options: Options) -> Allocation:
        if state.leeway and state.issued.mean() >= _ISSUED:
            return run.method(state, options)
        return greedy(replace(state, leeway=None, memory=None), replace(options, settings=coarse))

    if not run.traits.optimises:
        return False
    trace = record(
        trial.case, trial.network(), replace(run, method=taking_over), trial.disturbances()
    )
    steps = [step for step in trace.steps if step.plan.proof]
    for step in steps:
        _require_allowed(step, scenario)
    for step in steps:
        right_in(step, role)
    return any(step.new_times() for step in steps)


PROPERTIES = (
    Property(
        "op-new-times",
        "issued flights get allowed new times, and the best",
        ("cro",),
        right_new_times,
        plain=False,
    ),
)
