"""Why a flight has no smaller delay, in words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from atfm.domain.display import counted
from atfm.report.analysis.views import View
from atfm.report.explaining import text_of_limits
from atfm.report.explaining.text import OWN_COST, Section, amount, rows_of
from atfm.report.formatting import Clock, Table

_CROWDING = (
    "It waits because of crowding: a smaller delay fits the capacity rule, but even the best of "
    "each range adds at least as much crowding cost as it saves."
)
_SOME_CROWDING = (
    "Crowding speaks against some that fit the capacity rule: even the best of such a range adds "
    "at least as much crowding cost as it saves."
)
_CASA_RULE = (
    "CASA works by slots, not intervals. It moves a flight up only to a delay at which each entry "
    "is outside all periods or in the band of a free slot, which runs up to the next slot."
)
_SWAP_RULE = (
    "A swap moves a flight only to a delay at which each entry is outside all periods or in the "
    "band of a slot that is free or its operator's. Another operator's slot counts as held, even "
    "if that operator leaves it empty."
)


def smaller_delays(view: View, blocks: pd.DataFrame) -> Iterator[Section]:
    """What is in the way of each smaller delay, or that nothing is."""
    if not len(blocks):
        return
    clock, rows = view.clock, []
    windows = blocks[blocks["cause"] == "limit"]
    left_out = windows.index.difference(text_of_limits.fewest(windows).index)
    for block in rows_of(blocks.drop(left_out)):
        delays = " to ".join(map(_minutes_and_seconds, (block.from_s, block.to_s)))
        if block.cause == "free":
            rows.append([delays, "-", f"not blocked: {_why_unused(view, block)}"])
        elif block.cause == "crowding":
            saved, added = amount(view, block.saved), amount(view, block.crowding)
            best = f"{_minutes_and_seconds(block.best_s)} saves {saved} but adds {added}"
            most = f"most in {clock.span(block.start, block.end)}"
            rows.append([delays, block.regulation_id, f"crowding: {best}, {most}"])
        elif block.cause == "limit":
            rows.append([delays, block.traffic_volume, text_of_limits.obstacle(block, clock)])
        else:
            rows.append([delays, block.regulation_id, _obstacle(block, clock)])
    free = blocks["cause"] == "free"
    room = free | (blocks["cause"] == "crowding")
    verdict = "no" if room.all() else "not every" if room.any() else "every"
    notes = [f"With the other flights as this result has them, {verdict} smaller delay is blocked."]
    if (room & ~free).any():
        notes.append(_CROWDING if not free.any() and not view.dynamic else _SOME_CROWDING)
    if view.traits.in_bands:
        notes.append(_SWAP_RULE if view.traits.swaps else _CASA_RULE)
    elif view.declares("capacity"):
        rule = view.result.settings.capacity
        notes.append(
            f"The run had its own capacity rule, which no file holds; this is by '{rule}'."
        )
    if view.declares("cost") and (room & ~free).any():
        notes.append(OWN_COST)
    if view.dynamic:
        notes.append("This is how the day ended, not what was known when the slot was issued.")
    place = "Regulation"
    if len(windows):
        notes += text_of_limits.notes(view, len(left_out))
        place = "Regulation or volume" if blocks["regulation_id"].count() else "Volume"
    table = Table(["Delay (min:s)", place, "What is in the way"], rows, 3)
    yield "Why not less delay?", [" ".join(notes), table]


def _obstacle(block: Any, clock: Clock) -> str:
    span, slots = clock.span(block.start, block.end), counted(block.capacity, "slot")
    twice = f", and this flight needs {block.needed}" if block.needed > 1 else ""
    if not block.capacity:
        return f"{'the period' if block.cause == 'closed' else block.cause} {span} has no slot"
    if block.cause != "slots":
        return f"{block.cause} {span} is full: {slots}, {block.taken:,} taken{twice}"
    return f"{span}: {slots}, {'held by others' if block.taken else 'free'}{twice}"


def _why_unused(view: View, block: Any) -> str:
    settings, summary = view.result.settings, view.result.summary
    step_s = settings.delay_step_s
    if (scenario := view.result.scenario) and scenario.improve:
        pays = ", and pay for its message" * view.traits.optimises
        return f"free in the end, but an improvement must come in time and gain 5 min{pays}"
    if view.dynamic:
        return "free in the end, but an issued flight is not moved up"
    if view.traits.by_rule and block.to_s // step_s * step_s < block.from_s:
        return f"but delays come in steps of {step_s} s"
    if settings.whole_rotations:
        return "for this leg alone; the plan is for the whole rotation"
    if view.traits.optimises and view.declares("cost") and summary.get("crowding_s"):
        return "but the cost that was declared in Python includes crowding"
    if view.traits.optimises and summary["status"] != "optimal":
        return f"the search stopped before the optimum ({summary['status']})"
    if view.traits.heuristic and not view.traits.in_bands and settings.network == "protect":
        return "but greedy goes in turn, and the room came free after this flight's turn"
    return "the method left this room unused"


def _minutes_and_seconds(seconds: int) -> str:
    return f"{seconds // 60}:{seconds % 60:02}"
