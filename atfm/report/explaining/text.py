"""An explanation in words and tables."""

import textwrap
from collections.abc import Iterator
from typing import Any

import pandas as pd
from rich.cells import cell_len

from atfm.report.analysis.capacity_prices import in_euros, price_caveat, price_table
from atfm.report.analysis.views import View
from atfm.report.formatting import Table, duration

#: A title, and paragraphs and tables.
Section = tuple[str, list[str | Table]]

_WIDTH = 96
OWN_COST = "The run had its own cost, which no file holds; this is by the settings' cost."
_MADE_BY_CASA = (
    "To balance the network, CASA set the day's regulations aside and made its own from the "
    "capacities. Any regulation named here is one that it made."
)


def rows_of(table: pd.DataFrame) -> list[Any]:
    """As named tuples."""
    return list(table.itertuples(index=False))


def amount(view: View, cost: float) -> str:
    """A cost, in euros or in minutes."""
    return f"{cost:,.0f} EUR" if in_euros(view) else f"{cost / 60:,.1f} min"


def overview(view: View, flight: int, entries: pd.DataFrame, held: list[str]) -> Section:
    """Who the flight is, and how long it waits. `held` tells of a window that holds it."""
    filed, given = view.day.flights.iloc[flight], view.allocation.iloc[flight]
    clock, delay_s = view.clock, int(given["primary_delay_s"])
    who = [f"{filed['adep']} to {filed['ades']}", *filed[["operator", "registration"]].dropna()]
    title = f"Flight {filed['flight_id']} ({', '.join(who)}) under {view.label}"
    priced = []
    if view.cost_eur is not None and view.cost_eur[flight] >= 0.5:
        what = "Its cancellation costs" if view.cancelled[flight] else "This leg's lateness costs"
        flying = ", with its extra flying" * bool(view.extra_s[flight])
        priced.append(f"{what} about {view.cost_eur[flight]:,.0f} EUR{flying}: an indication only.")
    if view.cancelled[flight]:
        gone = "It is cancelled: it takes no capacity, and a spare aircraft flies any later legs."
        return title, [f"EOBT {clock(filed['eobt'])} ({clock.zone}, {clock.date}).", gone, *priced]
    body: list[str | Table] = [
        f"EOBT {clock(filed['eobt'])}, off-block {clock(given['off_block'])}, "
        f"CTOT {clock(given['ctot'])} ({clock.zone}, {clock.date})."
    ]
    if view.route[flight] >= 0:
        extra = duration(int(view.extra_s[flight]))
        body.append(f"It takes the route {given['route_id']}, which adds {extra} in the air.")
    if filed["exempt"]:
        body.append("It is exempt: it gets no primary delay, and takes capacity first.")
    elif delay_s and pd.notna(given["mpr"]):
        mpr = f"Its most penalising regulation (MPR) is {given['mpr']}."
        body.append(" ".join([f"It waits {duration(delay_s)}.", mpr, *held]))
    elif held or (delay_s and not _has_slots(view)):
        body.append(" ".join([f"It waits {duration(delay_s)}.", *held]))
    elif delay_s:
        body.append(f"It waits {duration(delay_s)} and has no MPR{_why_no_mpr(view)}.")
    else:
        needs = entries["status"].isin(["slot", "overload"]).any() or not _has_slots(view)
        body.append(f"It has no primary delay{'' if needs else ', and needs no slot'}.")
    for kind, name in (("reactionary", "reactionary"), ("non_atm", "non-ATM")):
        if late_s := int(given[f"{kind}_delay_s"]):
            body.append(f"It is ready late by {duration(late_s)} of {name} delay.")
    if view.settings.network == "balance" and view.traits.baseline:
        body.append(_MADE_BY_CASA)
    return title, [*body, *priced]


def _has_slots(view: View) -> bool:
    return view.settings.network != "balance" or view.traits.baseline


def _why_no_mpr(view: View) -> str:
    if view.result.settings.whole_rotations:
        return ": its rotation is planned whole"
    return ": see how its time came about" if view.result.events is not None else ""


def slot_entry_list(view: View, flight: int, entries: pd.DataFrame) -> Iterator[Section]:
    """The paper's Fig. 8."""
    clock, mpr = view.clock, view.allocation["mpr"].iloc[flight]
    rows = [
        [
            row.regulation_id + (" (MPR)" if row.regulation_id == mpr else ""),
            row.traffic_volume,
            clock(row.eto, seconds=True),
            clock(row.entry_time, seconds=True),
            clock(row.slot_time, seconds=True) if row.status == "slot" else _no_slot(row.status),
        ]
        for row in rows_of(entries)
    ]
    if rows:
        header = ["Regulation", "Volume", "Filed ETO", "Entry", "Slot"]
        yield "Slot-entry-list", [Table(header, rows, len(header))]


def _no_slot(status: str) -> str:
    return "none free: it is forced in" if status == "overload" else f"none needed: {status}"


def knock_on(view: View, flight: int, legs: pd.DataFrame) -> Iterator[Section]:
    """What the primary delay and the extra flying pass on, leg by leg."""
    causes = {"primary delay": view.delay_s()[flight], "extra flying": view.extra_s[flight]}
    if not (cause := " and ".join(name for name, seconds in causes.items() if seconds)):
        return
    if not len(legs):
        yield "Knock-on", ["None: no later leg is linked to this flight."]
        return
    clock, moved, rows = view.clock, view.moves_legs, []
    cancelled = set(view.allocation["flight_id"][view.cancelled])
    header = ["Later leg", "Route", "EOBT", "Margin", "Knock-on", *["Reactionary"] * moved]
    for leg in rows_of(legs):
        delays_s = [leg.margin_s, leg.knock_on_s, *[leg.reactionary_delay_s] * moved]
        route = f"{leg.adep} to {leg.ades}"
        route += " (cancelled)" * (leg.flight_id in cancelled)
        rows.append([leg.flight_id, route, clock(leg.eobt), *map(duration, delays_s)])
    text = f"{duration(int(legs['knock_on_s'].sum()))} in all, from this {cause} alone. "
    if not legs["knock_on_s"].any():
        text = f"None: the margin before the next leg takes up this {cause}. "
    if moved:
        text += "Reactionary is what each leg really got, from all causes."
    elif legs["knock_on_s"].any():
        text += "It is a forecast: this plan does not move later legs."
    if cancelled.intersection(legs["flight_id"]):
        text = f"{text.strip()} The knock-on is priced as if a cancelled leg flew."
    yield "Knock-on", [text.strip(), Table(header, rows, 3)]


def capacity_prices(view: View, met: pd.DataFrame, top: pd.DataFrame) -> Iterator[Section]:
    """The prices on the flight's way, and the day's highest."""
    clock = view.clock
    body: list[str | Table] = [price_caveat(view)]
    if len(met):
        body += ["The intervals that this flight meets, up to its delay:", price_table(met, clock)]
    if len(top):
        body += ["The day's dearest:", price_table(top, clock)]
    else:
        body.append("No interval has a price above 0.")
    yield "Capacity prices (an estimate)", body


def as_text(sections: list[Section]) -> str:
    """For a terminal. Tables are never cut."""
    lines = []
    for title, body in sections:
        lines += ["", _printable(title)]
        for part in body:
            if isinstance(part, Table):
                own = _table_lines(part)
            else:
                own = textwrap.wrap(_printable(part), _WIDTH, break_on_hyphens=False)
            lines += [f"  {line}".rstrip() for line in own]
    return "\n".join(lines[1:])


def _table_lines(table: Table) -> list[str]:
    rows = [[_printable(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])

    def padded(column: int, cell: str) -> str:
        space = " " * (widths[column] - cell_len(cell))
        return cell + space if column < table.left else space + cell

    return ["  " + "  ".join(padded(*each) for each in enumerate(row)) for row in rows]


def _printable(text: str) -> str:
    """An id may hold control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
