"""What a flight may do instead of waiting. Each is the declared form of a setting."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Reroute:
    """For `Model(choices=[...])`: a flight may take one of its other routes.

    Each second that the route adds in the air costs as much as `airborne_cost` on the ground.
    """

    airborne_cost: float = 2.0

    def settings(self) -> dict[str, Any]:
        """The keywords of `solve` that ask for the same."""
        return {"reroute": True, "airborne_cost": self.airborne_cost}


@dataclass(frozen=True)
class CancelAfter:
    """For `Model(choices=[...])`: a flight may be cancelled, at the cost of waiting `delay_s`."""

    delay_s: int

    def settings(self) -> dict[str, Any]:
        """The keywords of `solve` that ask for the same."""
        return {"cancel_after_s": self.delay_s}
