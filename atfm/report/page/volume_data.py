"""The page's numbers on traffic volumes: where they lie, their limits, and the load of those."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from atfm.arrays import Ints, offsets, ranges
from atfm.domain.times import to_seconds
from atfm.report.analysis.capacity_prices import (
    dearest,
    in_euros,
    limit_price_table,
    limit_prices,
    price_caveat,
    price_of,
)
from atfm.report.analysis.counts.entry_counts import Regulation
from atfm.report.analysis.counts.limit_loads import Loads, filed_loads, flown_loads, has_limits
from atfm.report.analysis.positions import airport_positions, volume_positions
from atfm.report.analysis.views import View

Json = dict[str, Any]
DEAREST = 10


def volume_data(views: list[View], regulations: list[Regulation], delay_s: pd.DataFrame) -> Json:
    """Each volume that has a regulation or a limit, and a map if they lie at two places or more.

    A volume causes the primary delay of the flights whose MPR is on it.
    """
    day = views[0].day
    on_volume: dict[str, list[int]] = {}
    for number, regulation in enumerate(regulations):
        on_volume.setdefault(regulation.volume, []).append(number)
    limited = {} if day.capacities is None else day.capacities.groupby("traffic_volume").indices
    names = sorted({*on_volume, *map(str, limited)})
    positions = volume_positions(day, names)
    caused_s = delay_s.reindex([r.name for r in regulations], fill_value=0).to_numpy()
    volumes = [
        {
            "name": name,
            **dict(zip(("lat", "lon"), positions.get(name, (None, None)), strict=True)),
            "regulations": on_volume.get(name, []),
            "delay": caused_s[on_volume.get(name, [])].sum(axis=0).tolist(),
            "limits": np.asarray(limited.get(name, [])).tolist(),
        }
        for name in names
    ]
    airports = np.round(list(airport_positions(day).values()), 2).tolist()
    return {
        "volumes": volumes,
        "map": {"airports": airports} if len(set(positions.values())) > 1 else None,
        "limits": _limits(views) if has_limits(views[0]) else None,
    }


def _limits(views: list[View]) -> Json:
    """Lists by the row of the day's table. `first` and `last` are windows, in steps since 1970."""
    filed = filed_loads(views[0])
    table, first, last = filed.limits.table, filed.first_window, filed.last_window
    results = []
    for view in views:
        flown = flown_loads(view)
        # Other routes may enter a volume earlier, so that a result has more windows.
        first = np.minimum(first, flown.first_window)
        last = np.maximum(last, flown.last_window)
        # Most windows keep their count, so the difference is much shorter to tell.
        moved = flown._replace(load=flown.load - filed_loads(view).load)
        results.append(_series(flown, moved) | {"prices": _prices(view)})
    midnight_s = views[0].clock.midnight_s
    return {
        **{name: table[name].tolist() for name in ("count", "capacity", "duration_s", "step_s")},
        **{side: _times(table[side], midnight_s) for side in ("start", "end")},
        "first": first.tolist(),
        "last": last.tolist(),
        "filed": _series(filed, filed),
        "results": results,
    }


def _times(times: pd.Series, midnight_s: int) -> list[int | None]:
    pairs = zip(to_seconds(times).tolist(), times.notna(), strict=True)
    return [time_s - midnight_s if given else None for time_s, given in pairs]


def _series(loads: Loads, told: Loads) -> Json:
    """For each limit, `changes` has pairs: windows since the last change, and the change."""
    limit, window, change = told.changes()
    since = np.where(np.diff(limit, prepend=-1) == 0, np.diff(window, prepend=0), window)
    text, end = _polyline(np.column_stack([since, change]).ravel())
    edges = end[2 * np.searchsorted(limit, np.arange(len(loads.limits.table) + 1))].tolist()
    return {
        "excess": loads.excess.tolist(),
        "peak": loads.peak.tolist(),
        "changes": [text[start:stop] for start, stop in pairwise(edges)],
    }


def _polyline(numbers: Ints) -> tuple[str, Ints]:
    """Whole numbers as in Google's encoded polylines, and where each starts and the last ends.

    Most take one letter. As JSON, a large day's would weigh more than all the rest of the page.
    """
    unsigned = np.where(numbers < 0, ~(numbers << 1), numbers << 1)
    letters = np.maximum(1, -(-np.frexp(unsigned)[1] // 5))
    number, place = ranges(np.zeros_like(unsigned), letters.astype(np.int64))
    more = place < letters[number] - 1
    codes = 63 + (unsigned[number] >> 5 * place & 31) + 32 * more
    return codes.astype(np.uint8).tobytes().decode(), offsets(letters)


def _prices(view: View) -> Json | None:
    if (prices := limit_prices(view)) is None or not len(top := dearest(prices, DEAREST)):
        return None
    return {
        "caveat": price_caveat(view, of_limits=True),
        "dearest": limit_price_table(top, view.clock)._asdict(),
        "unit": "EUR" if in_euros(view) else "min",
        "values": price_of(prices).round(4).tolist(),
    }
