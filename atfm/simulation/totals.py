"""What a dynamic day adds to a result: the delay that no method causes, and what switches did."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from atfm.arrays import Ints
from atfm.domain.network import Network
from atfm.domain.settings import Scenario
from atfm.domain.times import to_times
from atfm.evaluation.metrics import overloads
from atfm.simulation.clock import History
from atfm.simulation.disturbances import Disturbances, publication


def reactionary_floor_s(network: Network, disturbances: Disturbances) -> int:
    """The reactionary delay of the same day with no regulations and no limits."""
    own_s = disturbances.delay_s
    return int((network.rotations.pass_down(network.margin_s, own_s) - own_s).sum())


def events_table(history: History) -> pd.DataFrame:
    """What happened to each flight's time, in order."""
    network, events = history.outcome.network, history.record.events
    counts = [len(event.flights) for event in events]
    flight = _joined([event.flights for event in events])
    return pd.DataFrame(
        {
            "time": to_times(np.repeat(_joined([np.array([e.time_s]) for e in events]), counts)),
            "flight_id": network.day.flights["flight_id"].array[flight],
            "event": pd.Series([e.name for e in events for _ in e.flights], dtype="str"),
            "off_block": to_times(
                network.eobt_s[flight] + _joined([e.off_block_s for e in events])
            ),
        }
    )


def operational_figures(history: History, scenario: Scenario) -> dict[str, Any]:
    """Under the keys of `summary.json`."""
    outcome, network = history.outcome, history.outcome.network
    told_s, count, gain_s = np.zeros_like(network.eobt_s), Counter[str](), 0
    late = np.zeros(len(told_s), dtype=np.bool_)
    for _, name, flights, off_block_s in history.record.events:
        count[name] += len(flights)
        gain_s += int((told_s[flights] - off_block_s).sum()) * (name == "improved")
        late[flights] |= name == "filed"
        told_s[flights] = off_block_s

    # A regulation is heard of in the first revision from its time on.
    times_s = np.array([revision.time_s for revision in history.revisions] + [1 << 60])
    revision = np.searchsorted(times_s, publication(network, scenario))[network.entry_regulation]
    leaves_s = network.eobt_s + outcome.total_s
    too_late = (revision > 0) & (
        leaves_s[network.entry_flight] <= times_s[revision] + scenario.freeze_s
    )
    exempt, point = network.exempt[network.entry_flight], outcome.points
    forced = overloads(network.grid, point[exempt | too_late]) - overloads(
        network.grid, point[exempt]
    )
    return {
        "slots_improved": count["improved"],
        "slots_postponed": count["postponed"],
        "new_times": count["improved"] + count["postponed"],
        "improvement_gain_s": gain_s,
        "too_late_overloads": forced,
        "late_filers": int(late.sum()),
        "late_filers_mean_delay_s": _mean(outcome.primary_s[late]),
        "other_flights_mean_delay_s": _mean(outcome.primary_s[~late]),
    }


def _joined(arrays: list[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.int64), *arrays])


def _mean(delay_s: Ints) -> float | None:
    return float(delay_s.mean()) if len(delay_s) else None
