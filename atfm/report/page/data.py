"""The numbers that the page draws, as JSON for its scripts.

Times are seconds after midnight of the day's main date, in the zone that the page shows.
"""

import datetime as dt

import numpy as np
import pandas as pd

from atfm.domain.routes import FILED
from atfm.domain.times import to_seconds
from atfm.report.analysis.answer import answer_of
from atfm.report.analysis.comparison_tables import headline_lines
from atfm.report.analysis.delay_breakdown import (
    delay_by,
    distribution,
    later_legs_key,
    operator_delays,
)
from atfm.report.analysis.views import View
from atfm.report.figures import style
from atfm.report.formatting import Clock
from atfm.report.page.answer import picture
from atfm.report.page.regulation_data import made_regulations, regulation_data, slot_prices
from atfm.report.page.volume_data import Json, volume_data
from atfm.solving.comparison import figure_line, figure_lines, shown_figures

_FORMAT = 1
#: Delays and charts reach beyond the filed times.
_MARGIN_S = 7 * 86_400


def page_data(views: list[View]) -> Json:
    """Regulations and flights are named by their places in the lists here."""
    day, clock, answer = views[0].day, views[0].clock, answer_of(views)
    regulations, of_regulations = regulation_data(views)
    lines = {
        "headline": headline_lines({view.label: view.result for view in views}),
        "fairness": figure_lines([view.result for view in views], fairness=True),
    }
    by_regulation = delay_by(views, "regulation")
    names = pd.Index([regulation.name for regulation in regulations], dtype="str")
    results, made = list[Json](), list[Json]()
    for view, look in zip(views, style.looks(view.kind for view in views), strict=True):
        own = [regulation | {"result": len(results)} for regulation in made_regulations(view)]
        # What CASA made is numbered on from the regulations, since it may have the same ids.
        ids = [regulation["id"] for regulation in own] if own else list(names)
        numbers = {str(x): n for n, x in enumerate(ids, len(names) + len(made) if own else 0)}
        made += own
        results.append(
            {
                "label": view.label,
                "colour": look.colour,
                "hatch": look.hatch[:1],
                "network": view.network.mode,
                **_allocation(view, numbers, clock),
                **_choices(view),
                "prices": slot_prices(view, names),
            }
        )
    return {
        "format": _FORMAT,
        "midnight": clock.midnight_s,
        "zone": str(clock.zone),
        "clocks": _clocks(views),
        "results": results,
        "leader": answer.leader,
        "picture": picture(answer, views),
        "totals": _totals(views),
        "figures": {
            name: [[line.label.strip(), *line.numbers] for line in own]
            for name, own in lines.items()
        },
        **of_regulations,
        "made": made,
        **volume_data(views, regulations, by_regulation),
        "operators": _operators(views),
        "byRegulation": _series(by_regulation),
        "byOperator": _series(delay_by(views, "operator")),
        "byHour": _series(delay_by(views, "hour")),
        "distribution": _series(distribution(views)),
        "flights": _flights(day.flights, clock),
    }


def _clocks(views: list[View]) -> list[Json]:
    """The zone's clocks in turn: from when each holds, how far it is ahead, and its name."""
    clock, flights = views[0].clock, views[0].day.flights
    columns = [flights["eobt"], flights["arrival"]]
    columns += [view.network.regulations[side] for view in views for side in ("start", "end")]
    times_s = np.concatenate([[clock.midnight_s], *map(to_seconds, columns)])
    from_s, to_s = int(times_s.min()) - _MARGIN_S, int(times_s.max()) + _MARGIN_S
    midnight = dt.datetime.combine(clock.date, dt.time())
    clocks = []
    for time_s in (from_s, *clock.changes(from_s, to_s)):
        own, since_s = clock.at(time_s), time_s - clock.midnight_s
        shown_s = int((own.replace(tzinfo=None) - midnight).total_seconds())
        clocks.append({"from": since_s, "ahead": shown_s - since_s, "name": own.tzname()})
    return clocks


def _totals(views: list[View]) -> list[Json]:
    """The main lines of the headline table, as bars. Those in one unit share a scale."""
    summaries = [shown_figures(view.result) for view in views]
    delays = ("primary_delay_s", later_legs_key(views))
    most_s = max(summary[key] for summary in summaries for key in delays)
    overloads = ("overloads_flown", "overloads")
    most_overloads = max(summary.get(key) or 0 for summary in summaries for key in overloads)
    scales = dict.fromkeys(delays, most_s) | dict.fromkeys(overloads, most_overloads)
    totals = []
    for key in (*scales, "delay_cost_eur"):
        values = [summary.get(key) for summary in summaries]
        most = scales.get(key, max(value or 0 for value in values))
        if line := figure_line(key, values):
            totals.append(
                {"title": line.label, "texts": line.cells, "values": values, "most": most}
            )
    return totals


def _series(table: pd.DataFrame) -> Json:
    return {"names": table.index.tolist(), "values": table.to_numpy().tolist()}


def _operators(views: list[View]) -> Json:
    tables = [operator_delays(view) for view in views]
    totals = pd.concat([table["delay_s"] for table in tables], axis=1)
    return _series(totals) | {"flights": tables[0]["flights"].tolist()}


def _flights(flights: pd.DataFrame, clock: Clock) -> Json:
    """Airports, operators and aircraft repeat, so they are places in one list of words."""
    columns = ["adep", "ades", "operator", "registration"]
    codes, words = pd.factorize(pd.concat([flights[name].fillna("") for name in columns]))
    return {
        "id": flights["flight_id"].tolist(),
        "words": words.tolist(),
        **dict(zip(columns, codes.reshape(len(columns), len(flights)).tolist(), strict=True)),
        "eobt": (to_seconds(flights["eobt"]) - clock.midnight_s).tolist(),
        "taxi": flights["taxi_s"].tolist(),
        "exempt": np.flatnonzero(flights["exempt"]).tolist(),
    }


def _choices(view: View) -> Json:
    """The flights that do not fly as filed: flight, route (none if cancelled), extra time."""
    chose = np.flatnonzero(view.route != FILED)
    names = [view.network.routes.route_id[r] if r >= 0 else None for r in view.route[chose]]
    rows = zip(chose.tolist(), names, view.extra_s[chose].tolist(), strict=True)
    euros = None if view.cost_eur is None else view.cost_eur.round().astype(np.int64).tolist()
    return {"choices": list(rows), "euros": euros}


def _allocation(view: View, numbers: dict[str, int], clock: Clock) -> Json:
    """Only the flights that are late: flight, the three delays, MPR. And all slots."""
    mpr = view.allocation["mpr"].map(numbers).fillna(-1).to_numpy(np.int64)
    delays = [view.delay_s(kind) for kind in ("primary", "reactionary", "non_atm")]
    late = np.column_stack([np.arange(len(mpr)), *delays, mpr])[view.total_s > 0]
    slots = view.result.slots.sort_values("entry_time", kind="stable")
    seated = slots["slot_time"].notna().tolist()
    columns = [
        pd.Index(view.allocation["flight_id"]).get_indexer(pd.Index(slots["flight_id"])),
        slots["regulation_id"].map(numbers).to_numpy(np.int64),
        to_seconds(slots["entry_time"]) - clock.midnight_s,
        to_seconds(slots["slot_time"].fillna(slots["entry_time"])) - clock.midnight_s,
    ]
    rows = zip(np.column_stack(columns).tolist(), seated, strict=True)
    return {"late": late.tolist(), "slots": [row if has else row[:3] for row, has in rows]}
