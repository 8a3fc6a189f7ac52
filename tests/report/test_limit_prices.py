from dataclasses import replace

import pandas as pd
import pytest

import atfm
from atfm.report.analysis.capacity_prices import dearest, limit_price_table, limit_prices
from atfm.report.analysis.views import view_of
from tests.days import at, make_day, seconds


def test_a_limits_price_is_the_sum_over_its_own_windows():
    limits = pd.DataFrame(
        [("V", 5, None, at(3600)), ("W", 5, None, None), ("V", 5, at(3600), None)],
        columns=["traffic_volume", "capacity", "start", "end"],
    )
    tables = make_day([("F", "V", 0), ("F", "W", 0)], []).tables
    day = atfm.day_from_frames(**tables, capacities=limits)
    result = atfm.solve(day, "greedy", network="balance")

    def priced(*prices):
        rows = [("V", "entries", at(start), 3600, 5, price_s) for start, price_s in prices]
        columns = ["traffic_volume", "count", "window_start", "duration_s", "capacity", "price_s"]
        return view_of(day, replace(result, window_prices=pd.DataFrame(rows, columns=columns)))

    view = priced((-1200, 60), (0, 180), (4800, 30))
    table = limit_prices(view)
    assert table[["windows", "dearest_price", "price_min"]].to_numpy().tolist() == [
        [2, 3, 4],
        [0, 0, 0],
        [1, 0.5, 0.5],
    ]
    assert seconds(table["dearest_start"]) == [0, None, 4800]
    assert limit_price_table(dearest(table, 1), view.clock).rows == [
        ["V", "5 entries in 60 min", "10:00 to 11:00", "3.0", "4.0"]
    ]
    assert limit_prices(view_of(day, result)) is None
    # No limit has a window across 11:00.
    with pytest.raises(atfm.InputError, match="is no window of the day"):
        limit_prices(priced((1200, 60)))
