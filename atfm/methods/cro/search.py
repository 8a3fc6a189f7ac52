"""The loop: ascend, generate columns, dive, branch. Every model and backend goes through it."""

import numpy as np

from atfm.arrays import Floats
from atfm.lp import Status
from atfm.methods.cro.ascent import Scale, ascend
from atfm.methods.cro.branching import branch
from atfm.methods.cro.master import Master
from atfm.methods.cro.pricing import Pricing, generate
from atfm.methods.cro.problem import Quote
from atfm.methods.cro.rounding import dive, fill
from atfm.methods.cro.slot_lists import Seats, SlotLists
from atfm.methods.cro.tracker import Stopped, Tracker
from atfm.methods.options import Options

# In units of what an interval of delay costs. They change the time taken, not what is proven.
_FIRST_SLACK = 0.3
_PRICING_SLACK = 0.2
_FIRST_REACH = 1 / 40
_OVERFLOW_PENALTY = 2.0
_TIE = 0.01


def search(
    tracker: Tracker, options: Options, scale: Scale, seats: Seats | None, prices: Floats | None
) -> str | None:
    """Improve the tracker until its gap is closed, and say what stopped that, if anything.

    `prices` are a warm start. With `seats`, the master has a row for each slot.
    """
    try:
        _close_gap(tracker, options, scale, seats, prices)
    except (Stopped, KeyboardInterrupt) as stop:
        if tracker.quote.prices.any():
            fill(tracker, tracker.quote.prices, tracker.quote.ranking.best())
        return str(stop) or Status.INTERRUPTED.value
    return None


def _close_gap(
    tracker: Tracker, options: Options, scale: Scale, seats: Seats | None, prices: Floats | None
) -> None:
    problem, quote = tracker.problem, tracker.quote
    if prices is not None and not tracker.done:
        tracker.note(quote := problem.quote(prices), 0)
    elif seats is None and not tracker.done:
        tracker.remaining_s()
        for quote in ascend(problem, tracker.best, tracker.quote, scale):
            tracker.note(quote, 0)
            tracker.remaining_s()
    if tracker.done:
        return

    least_gain = options.settings.min_reduced_cost_s
    if seats is None:
        pricing = Pricing(problem, least_gain, _PRICING_SLACK * scale.low)
        master = _master_at(quote, tracker, options, scale)
    else:
        # As in the paper (3.7): from the heuristic's lists, and each round the best new ones.
        lists = SlotLists(problem, seats)
        pricing = Pricing(lists, least_gain, 0.0)
        base, no_prices = lists.columns(tracker.best.parts), np.zeros(len(lists.capacity))
        master = Master(options.backend, lists.capacity, no_prices, base, 100 * scale.high)

    relaxed = generate(master, pricing, tracker, np.ones(len(tracker.best), dtype=np.bool_))
    if relaxed is not None and not tracker.done:
        dive(master, pricing, tracker, relaxed)
    branch(tracker, tracker.quote, options.backend, _FIRST_REACH * scale.low)


def _master_at(quote: Quote, tracker: Tracker, options: Options, scale: Scale) -> Master:
    """A master with the columns that are best or nearly so at some prices."""
    problem = tracker.problem
    # Of equally good columns the incumbent's fit together, which spares the solver most pivots.
    tied = tracker.best.value(quote.prices) <= quote.ranking.least + _TIE
    base = problem.columns(np.where(tied[:, None], tracker.best.parts, quote.ranking.best()))
    penalty = _OVERFLOW_PENALTY * scale.high
    master = Master(options.backend, problem.capacity, quote.prices, base, penalty)
    parts = quote.ranking.near(np.full(len(base), _FIRST_SLACK * scale.low))
    if tracker.previous is not None or problem.budgets:
        parts = np.concatenate([parts, tracker.best.parts[~tied]])
    master.add(problem.columns(parts), tracker)
    return master
