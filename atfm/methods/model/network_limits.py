"""What holds of the day's capacities. Each is the declared form of a value of `network`."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Protect:
    """Keep the regulations, and fill no window beyond its capacity or what it holds anyway."""

    def settings(self) -> dict[str, Any]:
        """The keywords that say the same."""
        return {"network": "protect"}


@dataclass(frozen=True)
class Balance:
    """Set the regulations aside, and let any flight wait until every window is within capacity."""

    def settings(self) -> dict[str, Any]:
        """The keywords that say the same."""
        return {"network": "balance"}
