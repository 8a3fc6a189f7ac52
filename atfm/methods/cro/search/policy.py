"""How to search each kind of problem, and how hard. These change the time, never what is proven.

Temperatures and margins are in units of what an interval of delay costs a cheap flight. Work is
counted in the annealer's units, of about a nanosecond.
"""

import math
from typing import NamedTuple

from atfm.methods.cro.search.heuristics.annealing import Recipe


class Effort(NamedTuple):
    """When to give up on closing the gap."""

    #: In columns. With 0 there is no search for a proof.
    largest_mip: float
    most_work: float


#: One round of annealing, or a dive.
QUICK = Effort(0, 0)
#: For an objective that reports no bound of its own.
BOUNDED = Effort(20_000, 5e8)
PROOF = Effort(math.inf, math.inf)


class Cooling(NamedTuple):
    """An ascent. Its temperatures and its margin are each one part in so many of the unit."""

    cold: float
    margin: float
    #: Those of a stage, and the same where costs differ so widely that more are needed.
    steps: tuple[int, int]
    #: The coolest start. None starts at the size of the costs themselves.
    hot: float | None = None
    #: With soft rows, a stage takes about this many columns for each owner.
    columns: int = 50
    #: Whether the listed candidates may hardly fit. Then an owner can also take one that is not
    #: listed, at a cost well above its floor, or else short lists would drive prices up for ever.
    open_ended: bool = False


class Policy(NamedTuple):
    """The defaults suit a tangled problem."""

    #: Whether the LP and a dive come first. If not, annealing does.
    relaxes_first: bool = False

    #: The ascent from no prices, from those of another objective, and from the last revision's.
    fresh: Cooling = Cooling(120, 3, (30, 30))
    warm: Cooling | None = Cooling(120, 3, (30, 30), hot=4)
    revised: Cooling | None = Cooling(120, 3, (30, 30), hot=4)
    #: A fresh one starts as hot as a dear flight's interval. With this, also as hot as the mean
    #: flight's cost: the deeper the queues, the further the prices have to go.
    as_hot_as_mean: bool = True

    recipe: Recipe = Recipe(1 / 35, 1 / 150, 1 / 18, 0.7, 0.4, 6, 2, 12)
    #: If set, the first round is one run with this work for each owner: afresh, and in a revision.
    #: The LP is then easy for its size and has much of the gap to close, so it comes right after.
    light_start: tuple[float, float] | None = None


#: Its LP is slow and far from integral.
TANGLED = Policy()
#: The LP and a dive settle it, or a few small MIPs after them. The ascent only starts the LP off.
NEARLY_INTEGRAL = Policy(
    relaxes_first=True,
    fresh=Cooling(30, 3, (9, 20)),
    warm=None,
    revised=None,
    as_hot_as_mean=False,
)
#: Soft rows make the LP fractional, but the queues are short, and a little annealing does. There
#: are ten times the candidates, whose values differ little, so all is cooler.
SMOOTH = Policy(
    fresh=Cooling(200, 5, (14, 30), columns=14),
    warm=Cooling(200, 5, (14, 30), hot=4, columns=14),
    revised=Cooling(90, 20, (10, 14), hot=30, columns=8),
    recipe=Recipe(1 / 120, 1 / 600, 1 / 30, 0.5, 0.07, 2, 0, 4),
    light_start=(1.5e4, 7e3),
)

#: Under the network's limits. At good prices, few of its many rows and columns are left to the LP.
NETWORK = Policy(
    relaxes_first=True,
    fresh=Cooling(120, 10, (25, 25), open_ended=True),
    warm=None,
    revised=None,
    recipe=Recipe(1 / 35, 1 / 150, 1 / 18, 0.7, 0.4, 4, 0, 2, long_columns=True),
)
#: The same where queues are so deep that prices have far to go, or the LP would take minutes.
DEEP_NETWORK = NETWORK._replace(
    relaxes_first=False, fresh=Cooling(60, 10, (45, 45), open_ended=True)
)

#: A second ascent, which gets most of the way to an LP's bound in a fraction of its time.
SHARP = Cooling(600, 3, (40, 40))

#: With fewer owners the solver is done before Numba is loaded, and with very few at once.
FEW_OWNERS, VERY_FEW_OWNERS = 150, 20
#: The rows that a flight needs without delay, in the mean, beyond which a problem is tangled.
TANGLED_ROWS = 1.65
#: Queues are deep if the first solution costs more than this many intervals for each owner.
DEEP = 2.5
#: A network's queues are deep if the first gap is more than this many intervals for each owner. Its
#: LP is slow with more than so many rows whose price is at least this part of the unit.
DEEP_IN_A_NETWORK, MOST_PRICED_ROWS, TELLING_PRICE = 1.0, 3200, 20
#: With more owners than this, it may have more such rows in proportion: they share few flights.
USUAL_OWNERS = 30_000
#: Its ascent starts at this share of that gap. More heat would spread flights beyond their lists.
HEAT_IN_A_NETWORK, COOLEST_IN_A_NETWORK = 0.2, 20
#: Warm prices start as hot as so many times the gap that they leave for each owner, but at most so
#: many times as hot as none would. That gap lies in a few rows, whose prices have far to go.
HEAT_A_GAP, HOTTEST = 4, 2
#: Hotter than this part of the unit, the ascent cannot tell one minute from the next, and needs
#: no more than the capacity rule's candidates.
ROUGH = 4
#: Short lists that cost the bound less than this share may be left until the ascent has cooled.
SLIGHT_LOSS = 0.02
#: Costs are uneven if a dear flight's interval costs this many times a cheap one's.
UNEVEN = 10
#: Prices from another objective may be of another size. They are cut to this many whole costs.
DEAREST_PRICE = 10.0
#: Up to this size a MIP is tried before any annealing, where the LP is nearly integral.
SMALL_MIP = 3000
#: A quick search anneals after a dive only if that leaves more than this gap.
GOOD_ENOUGH = 0.01
#: A quick search whose plan broke a missing row stops once it is mended to within this gap.
MENDED_WELL = 0.05
#: A first round that leaves more than this gap has taken the problem for an easier one than it is.
WRONG_GUESS = 0.02

#: The first round's work for each run: a tenth of a second, or less on a small problem.
FIRST_WORK, WORK_AN_OWNER = 1e8, 3e5
#: A light start counts at least so many owners, since a run has a fixed cost to pay for.
LEAST_OWNERS = 500
#: A run needs this much for each candidate to settle, and with ample work a third run pays.
WORK_A_CANDIDATE, AMPLE_WORK_A_CANDIDATE = 600, 2500
#: With soft rows, only one candidate in so many is ever drawn.
SOFT_THINNING = 3
#: Recombination gains far more in a second than annealing does, so rounds stay short and many.
GROWTH = 1.25
#: The runs of one round differ in heat, since no one suits all days.
HEATS = (1.0, 1.5, 0.7)
#: Recombination crosses so many of the last plans. More make its MIPs too large.
PARENTS = 9
#: A MIP is tried once its columns squared, times this, is no more than the work so far.
MIP_WORK = 400
#: Proving starts once a round closes less than this share of the gap.
SETTLED = 0.1
