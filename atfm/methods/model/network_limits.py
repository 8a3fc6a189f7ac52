"""What holds of the day's capacities. Each is the declared form of a value of `network`."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Protect:
    """For `Model(network=...)`: keep the regulations, and add no excess over the day's capacities.

    A window of a limit may hold its capacity, or its load without primary delay if that is more.
    """

    def settings(self) -> dict[str, Any]:
        """The keywords of `solve` that ask for the same."""
        return {"network": "protect"}


@dataclass(frozen=True)
class Balance:
    """For `Model(network=...)`: keep the day's capacities in place of its regulations.

    Any flight that is neither exempt nor issued may be made to wait.
    """

    def settings(self) -> dict[str, Any]:
        """The keywords of `solve` that ask for the same."""
        return {"network": "balance"}
