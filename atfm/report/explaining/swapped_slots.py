"""Whose slots a flight has after slot swaps, and who has those that CASA gave it."""

import pandas as pd

from atfm.domain.display import counted
from atfm.domain.results.outcome import CASA_DELAY
from atfm.report.analysis.views import View
from atfm.report.explaining.text import Section, amount, rows_of
from atfm.report.formatting import Table, duration

_SLOT = ["regulation_id", "slot_time"]


def swapped_slots(view: View, flight_id: str) -> pd.DataFrame:
    """Each slot that the flight has or had, with the flight that held it and the one that does."""
    assert view.result.casa_slots is not None
    before, after = (
        slots.dropna(subset="slot_time")[[*_SLOT, "flight_id"]].rename(columns={"flight_id": name})
        for name, slots in (("casa_holder", view.result.casa_slots), ("holder", view.result.slots))
    )
    both = before.merge(after, "outer", _SLOT)
    own = both[(both["casa_holder"] == flight_id) | (both["holder"] == flight_id)]
    return own.reset_index(drop=True)


def story(view: View, flight: int, slots: pd.DataFrame) -> Section:
    """What the swap does to this flight, and what it saves."""
    swaps, given = view.result.swaps, view.allocation.iloc[flight]
    assert swaps is not None
    name, clock = given["flight_id"], view.clock
    if not (rows := rows_of(swaps[swaps["flight_id"] == name])):
        return "Slot swaps", ["It is in no swap, and keeps what CASA gave it."]
    row = rows[0]
    swap = swaps[swaps["swap"] == row.swap]
    own = f"{'falls' if row.saving >= 0 else 'rises'} by {amount(view, abs(row.saving))}"
    text = (
        f"Under CASA it waits {duration(int(given[CASA_DELAY]))}, with off-block "
        f"{clock(row.casa_off_block)}. It is in swap {row.swap}, which moves "
        f"{counted(len(swap), 'flight')} and saves {amount(view, swap['saving'].sum())}. "
        f"Its own cost {own}."
    )

    def change(slot: pd.Series) -> str:
        had, has = slot["casa_holder"], slot["holder"]
        if has != name:
            return "given up, and left empty" if pd.isna(has) else f"given to flight {has}"
        if pd.isna(had):
            return "taken: it was free"
        return "kept" if had == name else f"taken from flight {had}"

    lines = [
        [slot["regulation_id"], clock(slot["slot_time"], seconds=True), change(slot)]
        for _, slot in slots.iterrows()
    ]
    return "Slot swaps", [text, Table(["Regulation", "Slot", "Change"], lines, 3)]
