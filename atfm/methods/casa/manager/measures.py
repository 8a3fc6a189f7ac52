"""A manager's draft, and the regulations that it comes to."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints, distinct, ranges, run_starts
from atfm.domain.grid import off_axis, on_axis
from atfm.domain.times import to_seconds, to_times
from atfm.domain.validation.table_rules import REGULATIONS
from atfm.methods.casa.manager.traffic import Traffic, Trial

UNREGULATED = 1 << 30
#: Twice the usual, so that fewer entries get an overload slot where regulations are many.
_WINDOW_WIDTH_S = 600


class Measures(NamedTuple):
    """Each holds a volume to a rate for a time. Where they overlap, the lowest rate holds."""

    volume: Ints
    start_s: Ints
    end_s: Ints
    rate: Ints
    #: The window that it is for, or -1 if it is published already.
    window: Ints

    @classmethod
    def standing(cls, traffic: Traffic) -> Self:
        """The periods that are published already."""
        rows = traffic.standing
        volume = traffic.volumes.get_indexer(pd.Index(rows["traffic_volume"]))
        times_s = to_seconds(rows["start"]), to_seconds(rows["end"])
        return cls(volume, *times_s, rows["rate"].to_numpy(np.int64), np.full(len(rows), -1))

    def only(self, kept: Bools) -> "Measures":
        """Some of them."""
        return Measures(*(values[kept] for values in self))

    def beside(self, others: "Measures") -> "Measures":
        """These and the others."""
        return Measures(*map(np.concatenate, zip(self, others, strict=True)))

    def idle(self, traffic: Traffic, trial: Trial) -> Bools:
        """The new ones during which no flight waits for their volume."""
        volume = traffic.volume[traffic.limit]
        held = np.flatnonzero(trial.held_by[traffic.flight] == volume)
        due, served = (
            np.sort(on_axis(volume[held], traffic.eto_s[held] + late_s[traffic.flight[held]]))
            for late_s in (traffic.state.shift_s, trial.late_s)
        )
        waiting = np.searchsorted(due, on_axis(self.volume, self.end_s))
        waiting -= np.searchsorted(served, on_axis(self.volume, self.start_s))
        return np.asarray((self.window >= 0) & (waiting == 0))

    def edges(self) -> Ints:
        """All starts and ends on an axis of volumes, in order, after a point before them all."""
        times_s = np.append(self.start_s, self.end_s)
        return distinct(np.append(-1, on_axis(np.tile(self.volume, 2), times_s)))

    def rates(self, edges: Ints) -> Ints:
        """The rate from each of some edges, which include these, to the next."""
        sides = (on_axis(self.volume, time_s) for time_s in (self.start_s, self.end_s))
        measure, piece = ranges(*(np.searchsorted(edges, side) for side in sides))
        rate = np.full(len(edges), UNREGULATED)
        np.minimum.at(rate, piece, self.rate[measure])
        return rate


def regulations(traffic: Traffic, measures: Measures) -> pd.DataFrame:
    """One for each volume, with periods wherever the rate is below that of all published ones."""
    edges = measures.edges()
    rate = measures.rates(edges)
    rate[rate == measures.only(measures.window < 0).rates(edges)] = UNREGULATED
    edges, rate = edges[run_starts(rate)], rate[run_starts(rate)]
    period = np.flatnonzero(rate < UNREGULATED)
    (volume, start_s), end_s = off_axis(edges[period]), off_axis(edges[period + 1])[1]

    names, grid = traffic.volumes, traffic.state.network.grid
    number = np.bincount(names.get_indexer(grid.traffic_volume), minlength=len(names)) + 1
    pairs = zip(names[volume].tolist(), number[volume].tolist(), strict=True)
    table = {
        "regulation_id": [f"CASA-{name}-{n}" for name, n in pairs],
        "traffic_volume": names[volume],
        "start": to_times(start_s),
        "end": to_times(end_s),
        "rate": rate[period],
        "window_width_s": _WINDOW_WIDTH_S,
        "reason": None,
    }
    return pd.DataFrame(table).astype(REGULATIONS.dtypes)
