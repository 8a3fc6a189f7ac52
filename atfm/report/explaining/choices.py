"""What each route of a flight and its cancellation would cost, while all others stay put."""

import numpy as np
import pandas as pd

from atfm.arrays import Floats
from atfm.domain.routes import CANCELLED, FILED
from atfm.report.explaining.moving import Mover

_COLUMNS = ["extra_s", "delay_s", "over_limit", "own_cost", "crowding", "cost"]


def why_no_choice(mover: Mover) -> str | None:
    """The rule by which the flight can only fly as filed, if one holds."""
    view, flight = mover.view, mover.flight
    if view.route[flight] != FILED:
        return None
    if not view.traits.chooses:
        return "CASA never reroutes or cancels a flight."
    if view.network.exempt[flight]:
        return "An exempt flight flies as filed."
    needs_slot = (view.network.grid.interval_at(mover.ready(FILED)) >= 0).any()
    if not needs_slot and view.settings.network != "balance":
        return "Without primary delay it needs no slot on its filed route, so it flies as filed."
    return None if len(_ways(mover)) > 1 else "The day has no other route for this flight."


def choices_of(mover: Mover) -> pd.DataFrame:
    """A row for each way. `Explanation` names the columns."""
    view, route = mover.view, np.array(_ways(mover))
    table = pd.DataFrame([_cheapest(mover, way) for way in route], columns=_COLUMNS)
    table.insert(0, "route_id", view.network.routes.names(route))
    table.insert(1, "cancelled", route == CANCELLED)
    table.insert(2, "chosen", route == view.route[mover.flight])
    return table


def _ways(mover: Mover) -> list[int]:
    others = np.flatnonzero(mover.view.network.routes.flight == mover.flight).tolist()
    return [FILED, *others, *[CANCELLED] * (mover.view.result.settings.cancel_after_s is not None)]


def _cheapest(mover: Mover, route: int) -> tuple[int, int, bool, float, float, float]:
    """The chosen way is priced at its own delay, and another at its best that has room."""
    view, flight = mover.view, mover.flight
    if route == view.route[flight]:
        delay_s = view.delay_s()[[flight]]
    else:
        # The last delay is past all periods and full windows, so one always fits.
        delay_s = mover.delays(route)
        delay_s = delay_s[mover.fits(route, delay_s)]
    own, *ties = mover.own_costs(route, delay_s)
    crowding: Floats = np.asarray(mover.crowding(route, delay_s).sum(axis=1))
    most_s = view.result.settings.max_delay_s
    limit_s = min(view.network.max_delay_s[flight], np.inf if most_s is None else most_s)
    over_s = np.maximum(0, delay_s - limit_s)
    best = np.lexsort((*ties, own + crowding, over_s))[0]
    extra_s = int(view.network.routes.extra_of(np.array([route]))[0])
    parts = float(own[best]), float(crowding[best])
    return extra_s, int(delay_s[best]), bool(over_s[best]), *parts, sum(parts)
