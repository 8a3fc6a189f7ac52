"""What each method promises. All that treats methods differently asks these, and not a name."""

from typing import NamedTuple


class Traits(NamedTuple):
    """The defaults are those of a user's method, which promises only to keep the rules."""

    #: As a sentence or a label has it.
    title: str = "the method"
    about: str = "A method of the user's own."
    #: Other methods' gains are measured against it.
    baseline: bool = False
    #: It seats entries in the bands of slots, and so has no capacity rule and no delay step.
    in_bands: bool = False
    #: It may reroute or cancel a flight.
    chooses: bool = True
    #: It has no backend and no bound, and reads no setting of the search.
    heuristic: bool = False
    #: It minimises the whole cost, within the limits, and proves a bound.
    optimises: bool = False
    #: It starts from CASA's allocation, and moves flights only into free slots and those of their
    #: operator. No operator loses.
    swaps: bool = False
    #: `compare`, studies and `verify` run it without being asked to.
    usual: bool = True

    @property
    def ours(self) -> bool:
        """Whether it is built in, so that the settings say all about its limits."""
        return self.heuristic or self.optimises

    @property
    def by_rule(self) -> bool:
        """Whether it promises the delay step, and the MPR that its slots give."""
        return self.ours and not self.in_bands


TRAITS = {
    "casa": Traits(
        "CASA",
        "Computer-assisted slot allocation: first planned, first served. It is our model of "
        "Europe's rule today.",
        baseline=True,
        in_bands=True,
        chooses=False,
        heuristic=True,
    ),
    "greedy": Traits(
        "greedy",
        "Flights in CASA's order each take the least delay that fits CRO's capacity rule.",
        heuristic=True,
    ),
    "cro": Traits(
        "CRO",
        "Constraint reconciliation and optimisation: plans all flights together for the least "
        "cost, with a proven bound.",
        optimises=True,
    ),
    "swaps": Traits(
        "swaps",
        "CASA, and then the best that each operator can do with its own and the free slots.",
        in_bands=True,
        chooses=False,
        optimises=True,
        swaps=True,
        usual=False,
    ),
}
USUAL = tuple(name for name, traits in TRAITS.items() if traits.usual)
#: CRO with the setting `robust`. It is a method's name to people, but a result keeps `cro`.
ROBUST_CRO = "robust"
NAMES = (*TRAITS, ROBUST_CRO)


def traits_of(method: object) -> Traits:
    """By the name that a result keeps. A user's method never gets the name of one of ours."""
    return TRAITS.get(str(method), Traits())
