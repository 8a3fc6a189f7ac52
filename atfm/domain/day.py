"""A day: three tables that are known to be clean."""

from dataclasses import dataclass

import pandas as pd

from atfm.domain.display import day_facts, html_table, html_text, notebook_html
from atfm.domain.faults import Fault, FaultError, show, tell
from atfm.domain.schemas import SCHEMAS, find_faults
from atfm.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Day:
    """Flights, their entries into traffic volumes, and the regulations on those volumes.

    Each table has all its columns, optional ones included, in the user's row order under a
    default index. Text is `str` (missing is NaN) and times are `datetime64[s, UTC]`.

    flights: flight_id, adep, ades, eobt, arrival, registration, operator, exempt (bool),
        taxi_s (int64), weight (float64), max_delay_s (Int64, missing for no limit)
    entries: flight_id, traffic_volume, eto
    regulations: regulation_id, traffic_volume, start, end, rate (int64),
        window_width_s (int64), reason
    """

    flights: pd.DataFrame
    entries: pd.DataFrame
    regulations: pd.DataFrame

    def __post_init__(self) -> None:
        tables = {}
        for name in SCHEMAS:
            table = getattr(self, name)
            if not isinstance(table, pd.DataFrame):
                raise InputError(f"{name} must be a DataFrame, not {type(table).__name__}")
            # A new frame, so that the caller's later edits do not reach a validated day.
            tables[name] = table.reset_index(drop=True)
            object.__setattr__(self, name, tables[name])

        def locate(fault: Fault, row: int | None) -> str:
            if row is None:
                return fault.table
            value = show(tables[fault.table][fault.column].iloc[row])
            return f"{fault.table}, row {row}, column {fault.column}: {value}"

        if faults := find_faults(tables):
            message = tell(faults, locate)
            if not all(len(fault.rows) for fault in faults):
                message += "\nday_from_frames converts types and fills in optional columns"
            raise FaultError(message, faults)

    def __repr__(self) -> str:
        sizes = f"{len(self.flights):,} flights, {len(self.entries):,} entries"
        return f"Day({sizes}, {self.regulations['regulation_id'].nunique():,} regulations)"

    def _repr_html_(self) -> str:
        facts = html_table((), day_facts(self.flights, self.regulations))
        tables = html_text("Tables: .flights, .entries, .regulations")
        return notebook_html([html_text("Day", "strong"), facts, tables])
