"""A finished result: the tables and the summary that `--out` writes."""

from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from atfm.domain.display import html_table, html_text, notebook_html
from atfm.domain.results.figures import FIGURES
from atfm.domain.settings import Scenario, Settings
from atfm.errors import InputError

#: A result gets the lowest that holds it. A reader of the first would take rerouted and cancelled
#: flights as filed. One of the second would call a postponement a fault, leave out of the euros how
#: late a cancelled flight was, and hold slot swaps to CRO's capacity rule. It also knows no zone,
#: no offset and no airport's other code. One of the third would not know the network's limits.
FORMATS = FORMAT, FORMAT_WITH_CHOICES, FORMAT_WITH_LATE_CHANGES, FORMAT_WITH_LIMITS = 1, 2, 3, 4

_IN_A_NOTEBOOK = (
    "primary_delay_s",
    "knock_on_s",
    "reactionary_delay_s",
    "non_atm_delay_s",
    "overloads",
    "gap",
)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Who waits how long, in which slots, and what that does to the loads.

    Text is `str` (missing is NaN) and times are `datetime64[s, UTC]`.

    allocation: flight_id, primary_delay_s, reactionary_delay_s, non_atm_delay_s, off_block,
        ctot, mpr, and route_id and cancelled where those choices are on, and casa_delay_s after
        slot swaps; in the order of the day's flights
    slots: flight_id, regulation_id, entry_time, slot_time (NaT for an overload)
    loads: regulation_id, window_start, capacity, demand, load
    summary: the content of `summary.json`
    prices: regulation_id, interval_start, price_s; from CRO, unless the day was dynamic
    revisions: time, flights_open, flights_issued, allocations_changed, solve_time_s, gap;
        from `simulate` only
    events: time, flight_id, event, off_block; from a day with late filers, notice or improvement
    swaps: swap, flight_id, operator, casa_off_block, off_block, saving (in the summary's
        `cost_unit`); from slot swaps, a row for each flight that changes
    casa_slots: as `slots`, before the swaps
    casa_regulations: as a day's `regulations`; those that CASA made to balance the network, with
        published_at if it made them while the day ran
    window_prices: traffic_volume, count, window_start, duration_s, capacity, price_s; the priced
        windows of the network's limits, if those hold; from CRO, unless the day was dynamic
    """

    allocation: pd.DataFrame
    slots: pd.DataFrame
    loads: pd.DataFrame
    summary: dict[str, Any]
    prices: pd.DataFrame | None = None
    revisions: pd.DataFrame | None = None
    events: pd.DataFrame | None = None
    swaps: pd.DataFrame | None = None
    casa_slots: pd.DataFrame | None = None
    casa_regulations: pd.DataFrame | None = None
    window_prices: pd.DataFrame | None = None

    @property
    def settings(self) -> Settings:
        """The settings of the run."""
        return Settings(**self._stored("settings", Settings))

    @property
    def scenario(self) -> Scenario | None:
        """How the day was simulated, or None if it was planned once."""
        if self.summary.get("simulation") is None:
            return None
        return Scenario(**self._stored("simulation", Scenario))

    def _stored(self, key: str, kind: type[Settings | Scenario]) -> dict[str, Any]:
        stored = self.summary.get(key)
        if not isinstance(stored, dict):
            raise InputError(f"the summary's {key} must be a table of names and values")
        return {field.name: stored[field.name] for field in fields(kind) if field.name in stored}

    def __repr__(self) -> str:
        keys = ("method", "status", "primary_delay_s", "knock_on_s", "overloads", "gap")
        return f"Result({', '.join(f'{key}={self.summary.get(key)!r}' for key in keys)})"

    def _repr_html_(self) -> str:
        summary = self.summary
        delayed = self.allocation[self.allocation["primary_delay_s"] > 0]
        figures = [
            (
                FIGURES[key].label,
                "-" if summary[key] is None else FIGURES[key].unit.show(summary[key]),
            )
            for key in _IN_A_NOTEBOOK
        ]
        figures.append(("Flights delayed", f"{len(delayed):,} of {len(self.allocation):,}"))
        title = f"Result of {summary['method']} ({summary['status']})"
        parts = [html_text(title, "strong"), html_table((), figures)]
        if len(delayed):
            longest = delayed.nlargest(5, "primary_delay_s").fillna({"mpr": "-"})
            rows = longest[["flight_id", "mpr", "ctot", "primary_delay_s"]].itertuples(index=False)
            cells = [(f, mpr, f"{ctot:%H:%M:%S}", f"{s / 60:,.1f}") for f, mpr, ctot, s in rows]
            parts.append(html_table(("Longest waits", "MPR", "CTOT", "Delay (min)"), cells, 2))
        held = [f".{field.name}" for field in fields(self) if getattr(self, field.name) is not None]
        return notebook_html([*parts, html_text(f"Parts: {', '.join(held)}")])
