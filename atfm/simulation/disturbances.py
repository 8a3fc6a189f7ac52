"""What becomes known as the day runs: non-ATM delay (paper 2.3), flight plans and regulations."""

from dataclasses import dataclass
from hashlib import blake2b

import numpy as np
import pandas as pd

from atfm.arrays import Floats, Ints
from atfm.domain.network import Network
from atfm.domain.settings import Scenario
from atfm.domain.times import to_seconds

#: The paper gives 5 to 30 minutes and a total that makes the mean 20.5, but no shape. A density
#: that rises as a power is the simplest with that mean; other ranges get the same shape.
_MEAN_SHARE = (20.5 - 5) / (30 - 5)
_EARLIEST_NOTICE_S = 7200
_LATEST_NOTICE_S = 300


#: A late filer files between these times before its EOBT. They are our assumption.
_EARLIEST_FILING_S, _LATEST_FILING_S = 3 * 3600, 1800
#: Known from the start.
ALWAYS = np.iinfo(np.int64).min


@dataclass(frozen=True, eq=False)
class Disturbances:
    """Each flight's non-ATM delay, and the times from which things are known."""

    delay_s: Ints
    known_at_s: Ints
    filed_at_s: Ints
    #: By regulation.
    published_at_s: Ints


def draw(network: Network, scenario: Scenario) -> Disturbances:
    """A flight's draw depends on the seed and its id alone, so all methods meet the same day."""
    news = _filing(network, scenario), publication(network, scenario)
    if not scenario.disturbed:
        return Disturbances(np.zeros_like(network.eobt_s), network.eobt_s, *news)
    hit, size, notice = _uniform(network, f"{scenario.seed}:", 3)
    span_s = scenario.non_atm_max_s - scenario.non_atm_min_s
    delay_s = scenario.non_atm_min_s + np.rint(span_s * size ** (1 / _MEAN_SHARE - 1))
    notice_s = _LATEST_NOTICE_S + np.rint((_EARLIEST_NOTICE_S - _LATEST_NOTICE_S) * notice)
    return Disturbances(
        np.where(hit < scenario.non_atm_share, delay_s, 0).astype(np.int64),
        network.eobt_s - notice_s.astype(np.int64),
        *news,
    )


def _uniform(network: Network, topic: str, count: int) -> Floats:
    """So many numbers from 0 to 1 for each flight."""
    digests = b"".join(
        blake2b(f"{topic}{name}".encode(errors="replace"), digest_size=8 * count).digest()
        for name in network.day.flights["flight_id"].tolist()
    )
    return np.asarray((np.frombuffer(digests, "<u8").reshape(-1, count).T >> np.uint64(11)) / 2**53)


def _filing(network: Network, scenario: Scenario) -> Ints:
    if scenario.late_filers is None:
        return np.full_like(network.eobt_s, ALWAYS)
    network.day.require("filed_at")
    late, when = _uniform(network, f"filing {scenario.seed}:", 2)
    ahead_s = _LATEST_FILING_S + np.rint((_EARLIEST_FILING_S - _LATEST_FILING_S) * when)
    drawn_s = np.where(
        late < scenario.late_filers, network.eobt_s - ahead_s.astype(np.int64), ALWAYS
    )
    return _unless_given(drawn_s, network.day.flights.get("filed_at"))


def publication(network: Network, scenario: Scenario) -> Ints:
    """When each regulation becomes known. Those that CASA made during a day say so themselves."""
    if network.mode != "balance" and scenario.notice_s is not None:
        network.day.require("published_at")
    elif not (network.mode == "balance" and scenario.dynamic and len(network.regulations)):
        return np.full(len(network.grid.regulation_id), ALWAYS)
    rows = network.regulations
    first = rows.filter(["start", "published_at"]).groupby(rows["regulation_id"]).min()
    first = first.reindex(network.grid.regulation_id)
    usual_s = to_seconds(first["start"]) - (scenario.notice_s or 0)
    return _unless_given(usual_s, first.get("published_at"))


def _unless_given(time_s: Ints, given: pd.Series | None) -> Ints:
    return time_s if given is None else np.where(given.isna(), time_s, to_seconds(given))
