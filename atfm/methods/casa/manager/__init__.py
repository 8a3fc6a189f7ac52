"""The flow manager who gives CASA its regulations when the whole network is to be balanced.

The steps are ours: regulate the windows that are over a limit, run CASA, look again, and now and
then take back what is no longer needed.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from atfm.arrays import Ints
from atfm.domain.state import State
from atfm.methods.casa import casa
from atfm.methods.casa.manager.measures import Measures, regulations
from atfm.methods.casa.manager.remedies import remedies
from atfm.methods.casa.manager.traffic import Outlook, Traffic, Trial

#: The worst windows come first, since their regulations relieve others. In each round the excess
#: that earns a measure falls to this share.
_SHARE = 0.6
#: Before these rounds, measures are taken back whose windows have room for so many more flights.
_TIDY = {5: 3, 8: 4, 11: 5}
#: After that, the manager stops when so many rounds in a row have not paid.
_PATIENCE, _MOST_ROUNDS = 3, 30
#: Clearing the last of the excess may cost so many times what a flight of it costs on average.
_DEAREST = 5


@dataclass(frozen=True, eq=False)
class Draft:
    """Some measures, and what CASA makes of them."""

    measures: Measures
    #: Those that are not published yet.
    regulations: pd.DataFrame
    trial: Trial
    #: What a regulation could still clear.
    excess: int


def regulate(state: State, outlook: Outlook | None = None) -> Draft:
    """The regulations to add to those of a state. Without an outlook, for the whole day."""
    traffic = Traffic.of(state, outlook)
    capacity, drafts = traffic.limits.capacity, list[Draft]()

    def try_out(measures: Measures) -> Ints:
        rows = regulations(traffic, measures)
        trial = traffic.try_out(rows)
        over = traffic.excess(trial.late_s)
        drafts.append(Draft(measures, rows, trial, int(over[over > 0].sum())))
        return over

    over = try_out(Measures.standing(traffic))
    worst, last_gain, tidied = over.max(initial=0), max(_TIDY), 0
    for number in range(_MOST_ROUNDS):
        if number in _TIDY:
            window = (measures := drafts[-1].measures).window
            spare = window >= 0
            spare[spare] = -over[window[spare]] >= capacity[window[spare]].clip(1, _TIDY[number])
            over = try_out(measures.only(~spare)) if spare.any() else over
            tidied = len(drafts) - 1
        least = int(worst * _SHARE ** (number + 1))
        window, draft = np.flatnonzero(over > 0), drafts[-1]
        window = window[(over[window] >= least) | (capacity[window] == 0)]
        if len(window):
            more = remedies(traffic, draft.trial.late_s, draft.measures, window, over[window])
            over = try_out(draft.measures.beside(more)) if len(more.window) else over
        if least > 1 or (
            drafts[-1] is not draft and _best(drafts[:1] + drafts[tidied:]) is drafts[-1]
        ):
            last_gain = max(last_gain, number)
        if number >= last_gain + _PATIENCE:
            break
    best = _best(drafts)
    if (idle := best.measures.idle(traffic, best.trial)).any():
        try_out(best.measures.only(~idle))
    return _best(drafts)


def _best(drafts: list[Draft]) -> Draft:
    """The one with the least delay, once its excess is priced. The first has no new measure."""
    delay_s = np.array([draft.trial.late_s.sum() for draft in drafts])
    delay_s -= delay_s[0]
    excess = np.array([draft.excess for draft in drafts])
    clearest = np.lexsort((delay_s, excess))[0]
    if not (cleared := excess[0] - excess[clearest]):
        return drafts[0]
    price_s = _DEAREST * max(1, delay_s[clearest]) / cleared
    measures = [len(draft.measures.window) for draft in drafts]
    return drafts[int(np.lexsort((measures, delay_s + price_s * excess))[0])]


def casa_delay_s(state: State) -> Ints:
    """Each flight's primary delay under CASA, with regulations of its own if it needs them."""
    if state.network.mode != "balance":
        return casa(state).delay_s
    return regulate(state).trial.late_s - state.shift_s
