"""The story of each flight's time in a day with late filers, notice or improvement."""

import numpy as np
import pandas as pd

from atfm.domain.times import to_seconds
from atfm.evaluation.checker.case import Case, Found, Violation, clock

_LEAST_GAIN_S = 300
_HOLDING = ("issued", "improved", "postponed", "too_late")
_OPENING = ("missed", "ready_earlier", "regulated")


def stories(case: Case) -> pd.DataFrame:
    """The events flight by flight, in seconds, each with the event before it."""
    events = case.result.events
    assert events is not None
    table = pd.DataFrame(
        {
            "flight": case.facts.flight_id.get_indexer(pd.Index(events["flight_id"])),
            "event": events["event"].array,
            "time": to_seconds(events["time"]),
            "off_block": to_seconds(events["off_block"]),
        }
    ).sort_values("flight", kind="stable", ignore_index=True)
    return table.join(table.groupby("flight").shift().add_prefix("last_"))


def check_events(case: Case) -> Found:
    """No time is in the past, an issued one changes only as allowed, and the last is flown."""
    scenario = case.scenario
    if scenario is None or not scenario.operational:
        return
    if case.result.events is None:
        yield Violation("events", "a day with late filers, notice or improvement needs events.csv")
        return
    story = stories(case)
    if (story["flight"] < 0).any():
        yield Violation("events", "events.csv has a flight that is not in the day")
        return
    event, new_s, old_s = story["event"], story["off_block"], story["last_off_block"]
    holds, thaw_s = story["last_event"].isin(_HOLDING), story["time"] + scenario.freeze_s
    improved, flies = event == "improved", case.facts.flies[story["flight"]]
    postponed, issued = event == "postponed", event == "issued"
    # A result from before version 0.3, which has no new times, need not keep this rule.
    fell = (story["last_event"] == "ready_earlier") & ("new_times" in case.result.summary)
    late_s = to_seconds(case.facts.day.flights["eobt"]) + case.cancelled_late_s
    told_late = "lateness_when_cancelled_s" in case.allocation
    flown_s = to_seconds(case.allocation["off_block"])[story["flight"]]
    last = ~story["flight"].duplicated(keep="last")
    off = {"improved": not scenario.improve, "filed": scenario.late_filers is None}
    off["postponed"] = scenario.postpone_s is None or not case.traits.optimises
    off |= dict.fromkeys(("regulated", "too_late"), not case.late_regulations)
    faults = {
        "is no event of this run": ~event.isin(["filed", *_HOLDING, *_OPENING])
        | event.isin([name for name in off if off[name]]),
        "is out of order": (story["time"] < story["last_time"])
        | (holds == event.isin(["filed", "issued"])),
        "gives a time in the past": issued & (new_s < story["time"]) & flies,
        "changes an issued time": holds & ~improved & ~postponed & (new_s != old_s),
        "gains less than 5 min": improved & (new_s > old_s - _LEAST_GAIN_S),
        "is no later than before": postponed & (new_s <= old_s),
        "gives a later time, although the flight is ready earlier": fell & (new_s > old_s),
        "is not at the lateness when cancelled": issued
        & ~flies
        & told_late
        & (new_s != late_s[story["flight"]]),
        "lies inside the freeze": (improved & (new_s < thaw_s))
        | (postponed & (old_s <= thaw_s))
        | (event.isin(["regulated", "ready_earlier"]) & (new_s <= thaw_s)),
        "is the last, but not the time flown": last
        & flies
        & (~event.isin(_HOLDING) | (new_s != flown_s)),
    }
    for text, wrong in faults.items():
        for flight, name, time_s in story.loc[wrong, ["flight", "event", "time"]].to_numpy():
            yield Violation("events", f"{case.flight(flight)}: {name} at {clock(time_s)} {text}")
    for flight in np.setdiff1d(np.arange(len(case.total_s)), story["flight"]).tolist():
        yield Violation("events", f"{case.flight(flight)} is never issued")
