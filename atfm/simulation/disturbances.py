"""Non-ATM delay: who gets it, how much, and when it becomes known (paper 2.3)."""

from dataclasses import dataclass
from hashlib import blake2b

import numpy as np

from atfm.arrays import Ints
from atfm.domain.network import Network
from atfm.domain.settings import Scenario

#: The paper gives 5 to 30 minutes and a total that makes the mean 20.5, but no shape. A density
#: that rises as a power is the simplest with that mean; other ranges get the same shape.
_MEAN_SHARE = (20.5 - 5) / (30 - 5)
_EARLIEST_NOTICE_S = 7200
_LATEST_NOTICE_S = 300


@dataclass(frozen=True, eq=False)
class Disturbances:
    """Each flight's non-ATM delay, and the time from which it is known."""

    delay_s: Ints
    known_at_s: Ints


def draw(network: Network, scenario: Scenario) -> Disturbances:
    """A flight's draw depends on the seed and its id alone, so all methods meet the same day."""
    if scenario.scenario != "dynamic-2":
        return Disturbances(np.zeros_like(network.eobt_s), network.eobt_s)
    digests = b"".join(
        blake2b(f"{scenario.seed}:{name}".encode(errors="replace"), digest_size=24).digest()
        for name in network.day.flights["flight_id"].tolist()
    )
    hit, size, notice = (np.frombuffer(digests, "<u8").reshape(-1, 3).T >> np.uint64(11)) / 2**53
    span_s = scenario.non_atm_max_s - scenario.non_atm_min_s
    delay_s = scenario.non_atm_min_s + np.rint(span_s * size ** (1 / _MEAN_SHARE - 1))
    notice_s = _LATEST_NOTICE_S + np.rint((_EARLIEST_NOTICE_S - _LATEST_NOTICE_S) * notice)
    return Disturbances(
        np.where(hit < scenario.non_atm_share, delay_s, 0).astype(np.int64),
        network.eobt_s - notice_s.astype(np.int64),
    )
