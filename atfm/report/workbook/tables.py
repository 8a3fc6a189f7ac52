"""The tables of the workbook, a sheet each."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from atfm.domain.times import to_seconds, to_times
from atfm.report.analysis.capacity_prices import in_euros, limit_prices, price_of
from atfm.report.analysis.counts.entry_counts import regulations_of
from atfm.report.analysis.counts.limit_loads import filed_loads, flown_loads, has_limits
from atfm.report.analysis.delay_breakdown import operator_delays
from atfm.report.analysis.rerouting import HEADERS, rerouted_traffic
from atfm.report.analysis.swaps import operator_savings, swap_list
from atfm.report.analysis.traffic import filed_traffic
from atfm.report.analysis.views import View

Columns = dict[str, Any]

_DELAY = "Primary delay (min)"
_FILED = {
    "Flight": "flight_id",
    "Operator": "operator",
    "Registration": "registration",
    "From": "adep",
    "To": "ades",
    "Exempt": "exempt",
    "Filed off-block": "eobt",
    "Filed arrival": "arrival",
}
_PERIOD = {
    "Regulation": "regulation_id",
    "Volume": "traffic_volume",
    "Reason": "reason",
    "Start": "start",
    "End": "end",
    "Rate (an hour)": "rate",
}


def tables_of(views: list[View]) -> dict[str, pd.DataFrame]:
    """By their titles. Times are in UTC until they are written."""
    flights = views[0].day.flights
    filed = {header: flights[name] for header, name in _FILED.items()}
    operators = operator_delays(views[0])
    owners = {"Operator": operators.index, "Flights": operators["flights"].to_numpy()}
    tables = {
        "Flights": _side_by_side(filed, views, _flight_columns, _DELAY),
        "Operators": _side_by_side(owners, views, _operator_columns, _DELAY),
    }
    if has_limits(views[0]):
        tables["Limits"] = _limits(views)
    if any(len(view.network.regulations) for view in views):
        traffic = filed_traffic(views[0].day)
        tables["Regulations"] = _stacked(views, partial(_regulations, traffic))
        tables["Periods"] = _stacked(views, _periods)
    if any((view.route >= 0).any() for view in views):
        tables["Rerouting"] = _stacked(views, rerouted_traffic).rename(columns=HEADERS)
    if swapping := [view for view in views if view.traits.swaps]:
        tables["Savings by swaps"] = _stacked(swapping, operator_savings)
        tables["Swaps"] = _stacked(swapping, swap_list)
    return tables


def _side_by_side(
    shared: Columns, views: list[View], columns: Callable[[View], Columns], *leading: str
) -> pd.DataFrame:
    """The `leading` columns of all results come straight after the first of the shared."""
    own = {
        (header, f"{view.label}: {header}" if views[1:] else header): values
        for view in views
        for header, values in columns(view).items()
    }
    table = pd.DataFrame(shared | {name: values for (_, name), values in own.items()})
    first = [name for wanted in leading for header, name in own if header == wanted]
    return table[list(dict.fromkeys([table.columns[0], *first, *table.columns]))]


def _stacked(views: list[View], table: Callable[[View], pd.DataFrame]) -> pd.DataFrame:
    """Results may differ in their regulations, so each has its own rows."""
    every = pd.concat({view.label: table(view) for view in views}, names=["Result"])
    return every.reset_index("Result", drop=not views[1:])


def _flight_columns(view: View) -> Columns:
    arrival_s = to_seconds(view.day.flights["arrival"]) + view.total_s + view.extra_s
    times = {
        "New off-block": view.allocation["off_block"],
        "CTOT": view.allocation["ctot"],
        "New arrival": to_times(arrival_s),
    }
    columns: Columns = {header: own.where(~view.cancelled) for header, own in times.items()}
    columns[_DELAY] = view.delay_s() / 60
    if view.moves_legs:
        columns["Reactionary delay (min)"] = view.delay_s("reactionary") / 60
    if view.dynamic:
        columns["Non-ATM delay (min)"] = view.delay_s("non_atm") / 60
    if len(view.network.regulations):
        columns["MPR"] = view.allocation["mpr"]
    if view.result.settings.reroute:
        columns["Route"] = view.network.routes.names(view.route)
    return columns | _beside_delay(view)


def _beside_delay(view: View) -> Columns:
    """What a flight bears that its delay does not show."""
    settings, columns = view.result.settings, Columns()
    if settings.reroute:
        columns["Extra flying (min)"] = view.extra_s / 60
    if settings.cancel_after_s is not None:
        columns["Cancelled"] = view.cancelled
    if view.cost_eur is not None:
        columns["Delay cost (EUR)"] = view.cost_eur
    return columns


def _operator_columns(view: View) -> Columns:
    own, operator = operator_delays(view), view.day.flights["operator"].fillna("")
    sums = {
        header: pd.Series(values).groupby(operator).sum().to_numpy()
        for header, values in _beside_delay(view).items()
    }
    return {
        "Flights delayed": own["delayed"].to_numpy(),
        _DELAY: own["delay_s"].to_numpy() / 60,
        "Delay per flight (min)": own["per_flight_s"].to_numpy() / 60,
        "Longest delay (min)": own["longest_s"].to_numpy() / 60,
        **sums,
    }


def _limits(views: list[View]) -> pd.DataFrame:
    """A row for each of the day's, the one with the most excess as filed first."""
    filed = filed_loads(views[0])
    rows = filed.limits.table.reset_index(drop=True)
    shared = {
        "Volume": rows["traffic_volume"],
        "Counts": rows["count"],
        "Capacity": rows["capacity"],
        "Window (min)": rows["duration_s"] / 60,
        "Step (min)": rows["step_s"] / 60,
        **{side.title(): rows[side] for side in ("start", "end") if rows[side].notna().any()},
        "Peak as filed": filed.peak,
    }
    table = _side_by_side(shared, views, _limit_columns, "Excess", "Price (min)", "Price (EUR)")
    table.insert(1, "Excess as filed", filed.excess)
    table.insert(1, "Counts", table.pop("Counts"))
    return table.sort_values("Excess as filed", ascending=False, kind="stable")


def _limit_columns(view: View) -> Columns:
    flown = flown_loads(view)
    columns: Columns = {"Excess": flown.excess, "Peak": flown.peak}
    if (prices := limit_prices(view)) is not None:
        columns[f"Price ({'EUR' if in_euros(view) else 'min'})"] = price_of(prices).to_numpy()
    return columns


def _regulations(as_filed: pd.DataFrame, view: View) -> pd.DataFrame:
    filed, own = (
        list(regulations_of(traffic, view.network.regulations).values())
        for traffic in (as_filed, view.traffic)
    )
    sliding, flown = np.reshape([r.overloads(view.result.settings) for r in own], (-1, 2)).T
    names = pd.Index([regulation.name for regulation in own], dtype="str")
    periods = view.network.regulations.groupby("regulation_id")
    caused = pd.Series(view.delay_s()).groupby(view.allocation["mpr"])
    loads = view.result.loads
    overloads = (loads["load"] - loads["capacity"]).clip(lower=0).groupby(loads["regulation_id"])
    columns = {
        "Volume": periods["traffic_volume"].first(),
        "Reason": periods["reason"].first(),
        "Start": periods["start"].min(),
        "End": periods["end"].max(),
        "Lowest rate": periods["rate"].min(),
        "Highest rate": periods["rate"].max(),
        "Slots": np.array([len(r.slot_s) for r in own]),
        "Demand": np.array([r.holds(r.time_s).sum() for r in filed]),
        "Load": np.array([r.holds(r.time_s).sum() for r in own]),
        "Overloads": overloads.sum().reindex(names, fill_value=0),
        "Flights delayed as MPR": caused.size().reindex(names, fill_value=0),
        "Primary delay as MPR (min)": caused.sum().reindex(names, fill_value=0) / 60,
        "Overloads, sliding": sliding,
        "Overloads as flown": flown,
    }
    return pd.DataFrame(columns, index=names).reset_index(names="Regulation")


def _periods(view: View) -> pd.DataFrame:
    rows = view.network.regulations.sort_values(["regulation_id", "start"])
    return pd.DataFrame({header: rows[name] for header, name in _PERIOD.items()})
