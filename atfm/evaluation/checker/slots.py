"""The rules on slots and on the most penalising regulation."""

import numpy as np
import pandas as pd

from atfm.arrays import Bools
from atfm.domain.times import to_seconds
from atfm.evaluation.checker.case import Case, Found, Violation, clock, where
from atfm.evaluation.checker.facts import count_between, place

_ENTRY = ["flight", "regulation", "time"]


def check_slots(case: Case) -> Found:
    """Each entry that needs a slot is listed once, with a slot that it may have."""
    facts, table = case.facts, case.result.slots
    listed = pd.DataFrame(
        {
            "flight": facts.flight_id.get_indexer(pd.Index(table["flight_id"])),
            "regulation": facts.regulation_id.get_indexer(pd.Index(table["regulation_id"])),
            "time": to_seconds(table["entry_time"]),
            "row": np.arange(len(table)),
        }
    )
    # A flight may be filed twice with one time, so equal rows are numbered before they are paired.
    sides = [side.assign(repeat=side.groupby(_ENTRY).cumcount()) for side in (case.needs, listed)]
    pairs = sides[0].merge(sides[1], on=[*_ENTRY, "repeat"], how="left")
    for flight, regulation, time_s in pairs.loc[pairs["row"].isna(), _ENTRY].to_numpy().tolist():
        text = f"{case.flight(flight)} enters {case.regulation(regulation, time_s)}"
        yield Violation("slot missing", f"{text}, and slots.csv has no row for that")
    pairs = pairs.dropna(subset="row").reset_index(drop=True)
    row = pairs["row"].to_numpy(np.int64)
    for i in np.setdiff1d(np.arange(len(table)), row).tolist():
        text = f"flight {table['flight_id'].iloc[i]} has no entry that needs a slot in regulation"
        at = f"{table['regulation_id'].iloc[i]} at {clock(listed['time'].iloc[i])}"
        yield Violation("slot not needed", f"{text} {at}")

    pairs["seated"] = table["slot_time"].notna().to_numpy()[row]
    pairs["slot"] = np.where(pairs["seated"], to_seconds(table["slot_time"])[row], pairs["time"])
    yield from _check_seated(case, pairs[pairs["seated"]])
    yield from _check_unseated(case, pairs)
    yield from _check_mpr(case, pairs)


def _entry(case: Case, pairs: pd.DataFrame, i: int) -> str:
    flight, regulation, time_s = (pairs[column].iloc[i] for column in _ENTRY)
    return f"{case.flight(flight)}, which enters {case.regulation(regulation, time_s)},"


def _check_seated(case: Case, seated: pd.DataFrame) -> Found:
    slots, settings = case.facts.slots, case.facts.settings
    time_s, slot_s = seated["time"].to_numpy(), seated["slot"].to_numpy()
    taken = place(seated["regulation"].to_numpy(), slot_s)
    slot = pd.Index(slots["place"]).get_indexer(pd.Index(taken))
    for i in where(slot < 0):
        text = f"{_entry(case, seated, i)} has {clock(slot_s[i])}, which is not a slot's time"
        yield Violation("no such slot", text)
    for i in where(pd.Series(taken).duplicated(keep=False)):
        text = f"{_entry(case, seated, i)} shares the slot at {clock(slot_s[i])}"
        yield Violation("shared slot", text)

    if case.traits.in_bands:
        band_end = np.append(slots["band_end"], 0)[slot]
        near = np.abs(slot_s - time_s) <= seated["width"].to_numpy()
        near |= (slot_s <= time_s) & (time_s < band_end)
        rule = "outside the slot's band and the window width"
    elif case.declares("capacity"):
        return
    else:
        step_s = settings.interval_s
        reach = settings.window_length_s // step_s - 1 if settings.capacity == "window" else 0
        near = np.abs(slot_s // step_s - time_s // step_s) <= reach
        rule = f"more than {reach} interval(s) away" if reach else "in another overlap interval"
    for i in where(~near & (slot >= 0)):
        text = f"{_entry(case, seated, i)} has the slot at {clock(slot_s[i])}: {rule}"
        yield Violation("slot too far", text)


def _check_unseated(case: Case, pairs: pd.DataFrame) -> Found:
    """Only CASA may force a flight into an overload. An exempt one goes without if all is full."""
    if case.traits.in_bands or case.declares("capacity"):
        return
    step_s = case.facts.settings.interval_s
    regulation, seated = pairs["regulation"].to_numpy(), pairs["seated"].to_numpy()
    wrong = ~seated & ~case.taken_first(pairs)
    if case.facts.settings.capacity != "window":
        start = place(regulation, pairs["time"].to_numpy() // step_s * step_s)
        taken = place(regulation, pairs["slot"].to_numpy())[seated]
        slots = case.facts.slots["place"].to_numpy()
        free = count_between(slots, start, step_s) - count_between(taken, start, step_s)
        wrong |= ~seated & (free > 0) & ~_never_known(case)[regulation]
    for i in where(wrong):
        yield Violation("no slot", f"{_entry(case, pairs, i)} has no slot")


def _never_known(case: Case) -> Bools:
    """Which regulations are published after the last flight has left, and so give out no slot."""
    scenario, revisions = case.scenario, case.result.revisions
    if scenario is None or scenario.notice_s is None or revisions is None:
        return np.zeros(len(case.facts.regulation_id), dtype=np.bool_)
    last_s = to_seconds(revisions["time"]).max(initial=0)
    published_s = case.facts.published_s(scenario.notice_s, case.result.casa_regulations)
    return np.asarray(published_s > last_s)


def _check_mpr(case: Case, pairs: pd.DataFrame) -> Found:
    facts, primary_s, named = case.facts, case.delay_s("primary"), case.allocation["mpr"]
    mpr = facts.regulation_id.get_indexer(pd.Index(named))
    for i in where(named.notna() & (primary_s == 0)):
        text = f"{case.flight(i)} has no primary delay, yet the MPR {named.iloc[i]}"
        yield Violation("MPR", text)

    meetings = facts.meetings[primary_s[facts.meetings["flight"].to_numpy()] > 0]
    flight = meetings["flight"].to_numpy()
    due = np.full(len(mpr), -1)
    by_slots = case.swapped | (case.traits.by_rule and not case.dynamic)
    if by_slots.any():
        ready_s = meetings["eto"] + (case.total_s - primary_s)[flight]
        passed = (ready_s < meetings["end"]) & (meetings["end"] <= ready_s + primary_s[flight])
        columns = ["flight", "regulation", "entry", "eto", "slot"]
        # An entry's slot, where it has one, comes first and so hides the ends that it has passed.
        ends = meetings[passed].rename(columns={"end": "slot"}).sort_values("slot", ascending=False)
        options = pd.concat([pairs[columns], ends[columns]]).drop_duplicates(
            ["entry", "regulation"]
        )
        options["lead"] = options["eto"] - options["slot"]
        worst = options.sort_values(["lead", "regulation"]).drop_duplicates("flight")
        due[worst["flight"].to_numpy()] = worst["regulation"].to_numpy()
        for i in where(by_slots & (primary_s > 0) & (mpr != due) & (mpr >= 0)):
            should = facts.regulation_id[due[i]] if due[i] >= 0 else "none"
            text = f"{case.flight(i)} has {named.iloc[i]}; its slots make it {should}"
            yield Violation("MPR", text)
    # A leg that waits for the sake of a later one has no regulation of its own to blame.
    met = np.zeros(len(mpr), dtype=np.bool_)
    met[flight[meetings["regulation"].to_numpy() == mpr[flight]]] = True
    # Nor has a flight whose other route needs no slot, and that waits only for crowding or for a
    # window of the network's limits. Where that network is balanced, no flight needs a slot.
    other_cause = bool(facts.settings.crowding_s) or case.declares("cost") or case.keeps_limits
    balanced = case.keeps_limits and facts.settings.network == "balance"
    excused = named.isna().to_numpy() & (due < 0)
    excused &= facts.settings.whole_rotations | balanced | (case.chose & other_cause)
    for i in where((primary_s > 0) & ~met & ~excused):
        text = f"{case.flight(i)} is delayed, and its MPR is no regulation that it meets"
        yield Violation("MPR", text)
