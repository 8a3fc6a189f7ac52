"""The declared model: cost terms, a capacity rule, limits, choices and the network."""

from collections.abc import Sequence
from dataclasses import dataclass

from atfm.errors import InputError
from atfm.methods.model.capacity import CapacityRule
from atfm.methods.model.choices import CancelAfter, Reroute
from atfm.methods.model.costs import CostTerm
from atfm.methods.model.limits import Limit
from atfm.methods.model.network_limits import Balance, Protect


@dataclass(frozen=True, kw_only=True)
class Model:
    """The parts of the model that you declare. The settings supply those that are left out.

        cost = atfm.PrimaryDelay() + 2 * atfm.KnockOn()
        atfm.solve(day, model=atfm.Model(cost=cost, limits=[atfm.MaxDelay(1800)]))

    cost: a `CostTerm`, or a sum of them
    capacity: a `CapacityRule`
    limits: each a `Limit`. They hold beside the settings' limits and the flights' own `max_delay_s`
    choices: what a flight may do instead of waiting, such as `Reroute()` and `CancelAfter(1800)`
    network: `Protect()` or `Balance()`. Without one, the day's capacities are only counted
    """

    cost: CostTerm | None = None
    capacity: CapacityRule | None = None
    limits: Sequence[Limit] = ()
    choices: Sequence[Reroute | CancelAfter] = ()
    network: Protect | Balance | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.cost, CostTerm | None):
            raise InputError(f"a model's cost must be a CostTerm, not {self.cost!r}")
        if not isinstance(self.capacity, CapacityRule | None):
            raise InputError(f"a model's capacity must be a CapacityRule, not {self.capacity!r}")
        if not isinstance(self.network, Protect | Balance | None):
            raise InputError(
                f"a model's network must be Protect() or Balance(), not {self.network!r}"
            )
        limits = self.limits
        if not isinstance(limits, Sequence) or not all(isinstance(x, Limit) for x in limits):
            raise InputError(f"a model's limits must be a list of Limit, not {limits!r}")
        object.__setattr__(self, "limits", tuple(limits))
        choices = self.choices
        if not isinstance(choices, Sequence) or not all(
            isinstance(x, Reroute | CancelAfter) for x in choices
        ):
            raise InputError(
                f"a model's choices must be a list of Reroute and CancelAfter, not {choices!r}"
            )
        object.__setattr__(self, "choices", tuple(choices))
