"""What a method returns."""

from dataclasses import dataclass

from atfm.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Proof:
    """How good an optimiser's answer is. Cost and bound cover the flights that are not issued.

    Under a cost in euros they are euros, although their names say seconds.
    """

    cost_s: float
    lower_bound_s: float
    #: `optimal`, `within_gap`, `quick`, `time_limit`, `interrupted` or `stalled`.
    status: str
    #: The LP's estimate of what one more slot in each overlap interval would save, if it has one.
    interval_price_s: Floats | None
    #: The same for one more flight in some windows of the network's limits: (windows, prices).
    window_price_s: tuple[Ints, Floats] | None = None

    @property
    def gap(self) -> float:
        """The share of the cost that might still be saved."""
        return relative_gap(self.cost_s, self.lower_bound_s)


def relative_gap(cost: float, bound: float) -> float:
    """`(cost - bound) / cost`, and 0 where there is no cost."""
    return max(0.0, (cost - bound) / cost) if cost > 0 else 0.0


@dataclass(frozen=True, eq=False)
class Allocation:
    """What a method returns. `allocate` makes one from the delays alone.

    delay_s: for each flight, its off-block time minus its ready time
    mpr: for each flight, the number of its most penalising regulation, or -1 without primary
        delay. Issued flights keep theirs whatever is here
    slot: for each entry of the network, its slot in the grid, or -1 for an overload and for an
        entry that needs none
    proof: the cost and the lower bound, from a method that has them
    memory: whatever the method wants to see again as `state.memory` at the next revision. Set it
        with `dataclasses.replace`
    """

    delay_s: Ints
    mpr: Ints
    slot: Ints
    #: The part of `delay_s` that is reactionary, where a method plans whole rotations.
    carried_s: Ints | None = None
    #: Each flight's limit on primary delay, if the method has worked it out.
    limit_s: Floats | None = None
    proof: Proof | None = None
    memory: object = None
    #: Each flight's number in `network.routes`, or its code. None leaves all as they are.
    route: Ints | None = None
    #: The allocation that slot swaps started from.
    casa: "Allocation | None" = None
