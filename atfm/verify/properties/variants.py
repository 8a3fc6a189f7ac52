"""A case with crowding, choices or the operational day switched on, and with all of them off.

What the case has set is kept. Its seed picks the rest.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from atfm.domain.settings import Scenario, Settings
from atfm.verify.case import only
from atfm.verify.trial import Trial

#: The settings of each feature, and values from the whole range that is allowed.
FEATURES: dict[str, dict[str, Sequence[Any]]] = {
    "crowding": {
        "crowding_s": (180, 180, 30, 600, 2000, 86_400, 0.001),
        "tolerance_s": ((300, 600), (300, 600), (0, 0), (60, 120), (0, 240), (180, 0)),
    },
    "euros": {"cost": ("euros",)},
    "routes": {"reroute": (True,), "airborne_cost": (2, 2, 2, 0, 0.5, 1, 1e6)},
    "cancellation": {"cancel_after_s": (300, 450, 600, 900, 1500, 1, 366 * 86_400)},
}
SWITCHES: dict[str, Sequence[Any]] = {
    "late_filers": (0.3, 0.5, 0, 1),
    "notice_s": (0, 600, 1200, 2400),
    "improve": (True,),
}
#: With crowding a flight has a hundred choices, and exhaustive search is slow on more flights.
_MOST_CROWDED = 4


def plain(trial: Trial) -> Trial:
    """Flights only wait, at a cost in seconds, and all are known at dawn."""
    case = trial.case
    off: dict[str, Any] = dict.fromkeys([*SWITCHES, "postpone_s"])
    names = ("crowding_s", "cost", "reroute", "cancel_after_s", "quick", "network")
    settings = replace(case.settings, **{name: getattr(Settings, name) for name in names})
    name = case.scenario.scenario.replace("operational", "dynamic-2")
    scenario = replace(case.scenario, scenario=name, **off)
    return trial.variant(replace(case, settings=settings, scenario=scenario))


def watching(trial: Trial) -> Trial:
    """With the network's limits only counted."""
    return with_settings(trial, network="watch")


def with_settings(trial: Trial, **changes: Any) -> Trial:
    """For changes that reach the network or the simulated day, which `Trial.plan` does not make."""
    return trial.variant(replace(trial.case, settings=replace(trial.case.settings, **changes)))


def featuring(trial: Trial, features: Collection[str]) -> Trial:
    """With these features on, and without what they refuse."""
    case = trial.case
    wanted = {name: values for feature in features for name, values in FEATURES[feature].items()}
    values = vars(case.settings) | _picked(trial, case.settings, wanted)
    values |= {"whole_rotations": False, "quick": False}
    if values["cost"] == "euros":
        values["delay_exponent"] = 1
    if values["capacity"] == "slot":
        values["capacity"] = "window"
    if values["crowding_s"]:
        case = only(case, [flight.flight_id for flight in case.flights[:_MOST_CROWDED]])
        if math.isinf(values["reactionary_cost"]):
            values["reactionary_cost"] = 1
    return trial.variant(replace(case, settings=Settings(**values)))


def mixed(trial: Trial) -> Trial:
    """With several features on."""
    left_out = trial.pick("left out", ("", "", "crowding", *FEATURES))
    return featuring(trial, [feature for feature in FEATURES if feature != left_out])


def operational(trial: Trial) -> Trial:
    """With one switch on, or all. A tiny day is short, and so are its notice and its freeze."""
    scenario = trial.case.scenario
    if scenario.switched:
        return trial
    names = trial.pick("switches", [*([name] for name in SWITCHES), *[list(SWITCHES)] * 3])
    wanted = {name: SWITCHES[name] for name in names} | {"freeze_s": (0, 120, 300, 600, 1800)}
    name = scenario.scenario.replace("static", "dynamic-2")
    scenario = replace(scenario, scenario=name, **_picked(trial, scenario, wanted))
    if scenario.improve and trial.pick("early issue", (True, True, False)):
        # A slot comes free only if its flight is issued before its delay is known.
        issue_s = max(7200, scenario.slot_issue_s)
        scenario = replace(scenario, scenario="dynamic-2", slot_issue_s=issue_s, non_atm_share=0.5)
    if scenario.improve:
        scenario = replace(scenario, postpone_s=trial.pick("postpone", (None, None, 0, 600)))
    return trial.variant(replace(trial.case, scenario=scenario))


def _picked(
    trial: Trial, given: Settings | Scenario, wanted: Mapping[str, Sequence[Any]]
) -> dict[str, Any]:
    unset = (name for name in wanted if getattr(given, name) == getattr(type(given), name))
    return {name: trial.pick(name, wanted[name]) for name in unset}
