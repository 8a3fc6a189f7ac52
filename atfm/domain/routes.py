"""The other routes that flights may take, numbered. A flight's route is one of them, or a code."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from atfm.arrays import Ints

FILED, CANCELLED = -1, -2
#: An entry of a route that is not flown lies this much later: past every period.
NOT_FLOWN_S = 1 << 37


@dataclass(frozen=True, eq=False)
class Routes:
    """Sorted by flight, then by id. There are none unless the settings allow rerouting."""

    flight: Ints
    route_id: pd.Index
    extra_s: Ints
    #: Route `r` has the network's entries from `first_entry[r]` up to `first_entry[r + 1]`.
    first_entry: Ints

    def extra_of(self, route: Ints) -> Ints:
        """The added flying time of each route or code."""
        return np.append(self.extra_s, [0, 0])[route]

    def names(self, route: Ints) -> pd.Series:
        """The `route_id` of each route, and nothing for a code."""
        names = self.route_id.array.take(np.maximum(route, FILED), allow_fill=True)
        return pd.Series(names, dtype="str")

    def of_entries(self, entries: pd.DataFrame, flight_id: pd.Index) -> Ints:
        """The route of each of some of the day's `route_entries`."""
        name, names = pd.factorize(self.route_id)
        flight = flight_id.get_indexer(pd.Index(entries["flight_id"]))
        asked = flight * len(names) + names.get_indexer(pd.Index(entries["route_id"]))
        route: Ints = pd.Index(self.flight * len(names) + name).get_indexer(pd.Index(asked))
        return route

    def chosen_in(self, allocation: pd.DataFrame) -> Ints:
        """Each flight's route or code, from a result's allocation in the order of the day."""
        route = np.full(len(allocation), FILED)
        if "route_id" in allocation:
            named = allocation["route_id"].to_numpy()[self.flight] == self.route_id.to_numpy()
            route[self.flight[named]] = np.flatnonzero(named)
        if "cancelled" in allocation:
            route[allocation["cancelled"].to_numpy(np.bool_)] = CANCELLED
        return route
