"""The LP's estimate of what one more slot, or room for one more flight in a limit, would save."""

import math

import numpy as np
import pandas as pd

from atfm.arrays import Floats
from atfm.domain.grid import off_axis, on_axis
from atfm.domain.times import to_seconds, to_times
from atfm.errors import InputError
from atfm.report.analysis.views import View
from atfm.report.formatting import Clock, Table, duration

_ESTIMATE = (
    "A price is the LP's estimate of what one more slot in the interval would save, in "
    "{unit}. It is no promise: the true saving can differ, and prices do not add up over "
    "several slots. To be sure, raise the rate and solve again."
)
_ESTIMATE_OF_LIMITS = (
    "A window's price is the LP's estimate of what room for one more flight there would save, in "
    "{unit}. A limit's price is the sum over its windows. It is no promise: the true saving can "
    "differ. To be sure, raise the capacity and solve again."
)
#: What names a window in `Result.window_prices`, beside its start.
_LIMIT = ["traffic_volume", "count", "duration_s", "capacity"]


def in_euros(view: View) -> bool:
    """Whether costs and prices are. If not, a reader gets them in minutes."""
    return view.result.settings.cost == "euros"


def price_of(prices: pd.DataFrame) -> pd.Series:
    """The column `price_min`, or `price_eur`."""
    return prices.iloc[:, -1]


def interval_prices(view: View) -> pd.DataFrame | None:
    """A row for each interval of the grid, in its order; None if the result has no prices."""
    given, grid = view.result.prices, view.network.grid
    if given is None:
        return None
    # `check` does not look at the prices, so a file from another run would pass it.
    owner = grid.regulation_id.get_indexer(pd.Index(given["regulation_id"]))
    point = on_axis(owner, to_seconds(given["interval_start"]))
    order = np.argsort(point)
    price_s = given["price_s"].to_numpy(np.float64)[order]
    if not np.array_equal(point[order], grid.interval) or not np.isfinite(price_s).all():
        raise InputError(f"the result {view.label} does not have one price for each interval")
    regulation, start_s = off_axis(grid.interval)
    return pd.DataFrame(
        {
            "regulation_id": grid.regulation_id.take(regulation),
            "start": to_times(start_s),
            "end": to_times(start_s + grid.interval_s),
            "capacity": grid.interval_capacity,
            "load": grid.interval_loads(view.points),
            **for_reader(view, price_s),
        }
    )


def for_reader(view: View, price_s: Floats) -> dict[str, Floats]:
    """A stored price is in the unit of the cost, whatever its column is called."""
    return {"price_eur": price_s} if in_euros(view) else {"price_min": price_s / 60}


def window_prices(view: View) -> pd.Series | None:
    """The stored prices by the number of their window; None if the result has none."""
    given, limits = view.result.window_prices, view.network.limits
    if given is None or limits is None:
        return None
    rows = limits.table[_LIMIT].reset_index(names="limit")
    pairs = given.reset_index(drop=True).reset_index(names="row").merge(rows, on=_LIMIT)
    limit = pairs["limit"].to_numpy()
    since_s = to_seconds(pairs["window_start"]) - limits.start_s[limit]
    steps, rest_s = np.divmod(since_s, limits.step_s[limit])
    fits = (rest_s == 0) & (steps >= 0) & (steps < np.diff(limits.first_window)[limit])
    pairs = pairs.assign(window=limits.first_window[limit] + steps)[fits]
    # Two limits may have a window in common, and either of them can then take its price.
    pairs = pairs.sort_values(["row", "limit"]).drop_duplicates("row")
    return pd.Series(pairs.groupby("window")["price_s"].sum())


def limit_prices(view: View) -> pd.DataFrame | None:
    """The day's table of capacities, row for row, with prices; None if the result has none.

    The last column, `price_min` or `price_eur`, is the LP's estimate of what room for one more
    flight in all of the limit's windows would save. Before it stand `windows` (how many have a
    price), `dearest_start` (missing if none has) and `dearest_price`, in the same unit.
    """
    if (prices := window_prices(view)) is None or (limits := view.network.limits) is None:
        return None
    [(name, price)] = for_reader(view, prices.to_numpy(np.float64)).items()
    window = prices.index.to_numpy(np.int64)
    windows = limits.describe(window).assign(limit=limits.limit_of(window), price=price)
    by_limit = windows.groupby("limit")["price"]
    top = windows.loc[by_limit.idxmax()].set_index("limit")
    columns = {
        "windows": by_limit.size(),
        "dearest_start": top["window_start"],
        "dearest_price": top["price"],
        name: by_limit.sum(),
    }
    table = limits.table.join(pd.DataFrame(columns))
    return table.fillna({"windows": 0, "dearest_price": 0, name: 0}).astype({"windows": np.int64})


def priced(prices: pd.DataFrame) -> pd.DataFrame:
    """The intervals or limits whose price does not round to 0.0."""
    return prices[price_of(prices) >= 0.05]


def dearest(prices: pd.DataFrame, count: int) -> pd.DataFrame:
    """The intervals or limits in which one more flight is worth most."""
    return priced(prices).nlargest(count, str(price_of(prices).name)).reset_index(drop=True)


def price_table(prices: pd.DataFrame, clock: Clock) -> Table:
    """Prices for the reader."""
    rows = [
        [name, clock.span(start, end), f"{slots:,}", f"{load:,}", f"{price:,.1f}"]
        for name, start, end, slots, load, price in prices.itertuples(index=False)
    ]
    unit = "EUR" if "price_eur" in prices else "min"
    return Table(["Regulation", "Interval", "Slots", "Entries", f"Price ({unit})"], rows, 2)


def limit_price_table(prices: pd.DataFrame, clock: Clock) -> Table:
    """Rows of `limit_prices` that have a price, for the reader."""
    unit, rows = "EUR" if "price_eur" in prices else "min", []
    for row, price in zip(prices.to_dict("records"), price_of(prices), strict=True):
        start = row["dearest_start"]
        rows.append(
            [
                row["traffic_volume"],
                limit_in_words(row["capacity"], row["count"], row["duration_s"]),
                clock.span(start, start + pd.Timedelta(seconds=row["duration_s"])),
                f"{row['dearest_price']:,.1f}",
                f"{price:,.1f}",
            ]
        )
    header = ["Volume", "Limit", "Dearest window", f"Its price ({unit})", f"All windows ({unit})"]
    return Table(header, rows, 3)


def limit_in_words(capacity: int, count: str, duration_s: int) -> str:
    """40 entries in 60 min, or occupancy 12 in 1 min."""
    entries = "1 entry" if capacity == 1 else f"{capacity:,} entries"
    return (
        f"{entries if count == 'entries' else f'occupancy {capacity:,}'} in {duration(duration_s)}"
    )


def price_caveat(view: View, *, of_limits: bool = False) -> str:
    """What the price of an interval or of a limit is, in the unit of this result's cost."""
    declared = f"{'euros' if in_euros(view) else 'minutes'} of the cost that was declared in Python"
    text = _ESTIMATE_OF_LIMITS if of_limits else _ESTIMATE
    if of_limits and view.settings.network == "protect":
        text += " A window that is over capacity as filed gains room only beyond its filed load."
    return text.format(unit=declared if view.declares("cost") else cost_in_words(view))


def cost_in_words(view: View) -> str:
    """The unit and the parts of the cost that the settings give."""
    settings = view.result.settings
    cost = settings.reactionary_cost
    later = "reactionary delay" if settings.whole_rotations else "knock-on"
    unit = "primary delay"
    if settings.delay_exponent != 1:
        unit += f" under the exponent {settings.delay_exponent:g}"
    if math.isinf(cost):
        unit = later
    elif cost:
        unit += f" plus {later}" if cost == 1 else f" plus {cost:g} times the {later}"
    if settings.reroute and not math.isinf(cost):
        factor = "" if in_euros(view) else f"{settings.airborne_cost:g} times "
        unit += f" plus {factor}the extra flying"
    if (view.network.weight != 1).any():
        unit += ", weighted by flight"
    if settings.crowding_s and view.traits.optimises:
        unit += ", plus crowding"
    return f"{'euros' if in_euros(view) else 'minutes'} of {unit}"
