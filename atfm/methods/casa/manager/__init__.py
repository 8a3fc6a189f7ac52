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
from atfm.methods.casa.manager.remedies import MARK_S, remedies
from atfm.methods.casa.manager.traffic import Outlook, Traffic

#: The worst windows come first, since their regulations relieve others. In each round the excess
#: that earns a measure falls to this share.
_SHARE = 0.6
#: Before these rounds, measures are taken back whose windows have room to spare.
_TIDY = (5, 8, 11)
_SPARE = 3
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
    #: Each flight's off-block time minus its EOBT.
    late_s: Ints
    #: What a regulation could still clear.
    excess: int


def regulate(state: State, outlook: Outlook | None = None) -> Draft:
    """The regulations to add to those of a state. Without an outlook, for the whole day."""
    if outlook:
        outlook = outlook._replace(from_s=-(-outlook.from_s // MARK_S) * MARK_S)
    traffic = Traffic.of(state, outlook, MARK_S)
    capacity = traffic.limits.capacity
    room = np.maximum(capacity, traffic.loads(traffic.planned_s, traffic.immovable))

    def tried(measures: Measures) -> tuple[Draft, Ints]:
        rows = regulations(traffic, measures)
        late_s = traffic.try_out(rows)
        over = traffic.loads(late_s) - room
        return Draft(measures, rows, late_s, int(over.sum(where=over > 0))), over

    draft, over = tried(Measures.standing(traffic))
    drafts, least, paid = [draft], float(over.max(initial=0)), 0
    for number in range(_MOST_ROUNDS):
        if number in _TIDY:
            window = draft.measures.window
            spare = np.minimum(_SPARE, 1 + capacity[window] // 10) if len(over) else 0
            if (idle := (window >= 0) & (over[window] <= -spare)).any():
                draft, over = tried(draft.measures.only(~idle))
                drafts.append(draft)
        least *= _SHARE
        window = np.flatnonzero(over > 0)
        window = window[(over[window] >= int(least)) | (capacity[window] == 0)]
        if len(window):
            more = remedies(traffic, draft.late_s, draft.measures, window, over[window])
            if len(more.window):
                draft, over = tried(draft.measures.beside(more))
                drafts.append(draft)
                paid = number if _best(drafts) is draft else paid
        if number >= max(_TIDY[-1], paid) + _PATIENCE and least < 2:
            break
    return _best(drafts)


def _best(drafts: list[Draft]) -> Draft:
    """The one with the least delay, once its excess is priced. The first has no new measure."""
    delay_s = np.array([draft.late_s.sum() for draft in drafts]) - drafts[0].late_s.sum()
    excess = np.array([draft.excess for draft in drafts])
    clearest = np.lexsort((delay_s, excess))[0]
    if not (cleared := excess[0] - excess[clearest]):
        return drafts[0]
    price_s = _DEAREST * max(1, delay_s[clearest]) / cleared
    return drafts[int(np.argmin(delay_s + price_s * excess))]


def casa_delay_s(state: State) -> Ints:
    """Each flight's primary delay under CASA, with regulations of its own if it needs them."""
    if state.network.mode != "balance":
        return casa(state).delay_s
    return regulate(state).late_s - state.shift_s
