"""How the day ends for each flight, whether it was planned once or simulated."""

from dataclasses import dataclass

from atfm.arrays import Floats, Ints
from atfm.domain.network import Network


@dataclass(frozen=True, eq=False)
class Outcome:
    """Each flight's three delays, its MPR and its limit, and each entry's slot."""

    network: Network
    primary_s: Ints
    reactionary_s: Ints
    non_atm_s: Ints
    mpr: Ints
    limit_s: Floats
    slot: Ints

    @property
    def ready_points(self) -> Ints:
        """Where on the axis each entry would lie without primary delay."""
        network = self.network
        return network.entry_eto + (self.reactionary_s + self.non_atm_s)[network.entry_flight]

    @property
    def points(self) -> Ints:
        """Where on the axis each entry lies."""
        return self.ready_points + self.primary_s[self.network.entry_flight]
