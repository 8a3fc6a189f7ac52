"""What came out: which result is better, by how much, and at what price. It must never flatter."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from atfm.domain.display import counted, in_words
from atfm.domain.results.figures import FIGURES
from atfm.domain.results.result import Result
from atfm.domain.settings import SETTINGS
from atfm.domain.settings.traits import traits_of
from atfm.solving.labels import title

#: A search that ends further than this from its bound is told of.
_LARGE_GAP = 0.02
#: Below this, a percentage of overloads would make much of a fraction of a flight.
_FEW = 10
#: More results that are not like for like are told as a range.
_LISTED = 3
#: A wait is told of if it is longer than this, and so many times CASA's longest.
_LONG_WAIT_S, _MUCH_LONGER = 3 * 3600, 3
_EXCESS, _LONGEST = "network_excess", "longest_delay_s"


class Entrant(NamedTuple):
    """A result with its figures as people see them."""

    label: str
    result: Result
    figures: dict[str, Any]
    #: The figure that is cited as its delay.
    delay_key: str

    @property
    def name(self) -> str:
        """As a sentence has it."""
        return title(self.label)

    @property
    def delay_s(self) -> float:
        """The delay to cite."""
        return float(self.figures[self.delay_key])

    @property
    def is_casa(self) -> bool:
        """Whether gains are measured against it."""
        return traits_of(self.result.summary["method"]).baseline

    def text(self, key: str) -> str:
        """A figure as the table shows it."""
        return FIGURES[key].unit.show(self.figures[key])


def verdict(
    entrants: Sequence[Entrant], protection: str, in_euros: bool, unlike: list[str]
) -> tuple[str | None, str]:
    """The leader's label, and the second half of the sentence.

    `protection` is the figure with which a gain may be bought, and `unlike` has the settings in
    which the results are not like for like.
    """
    leader: Entrant | None = entrants[0]
    told = list(entrants)
    if unlike:
        leader, clauses = None, [_side_by_side(entrants, unlike)]
    elif not any(own.figures["flights_delayed"] or own.delay_s for own in entrants):
        clauses = [_nothing_waits(entrants, protection)]
    elif len(entrants) == 1:
        clauses = [_alone(entrants[0], protection, in_euros)]
    else:
        told, words = _Contest(protection, in_euros).judge(entrants)
        leader, clauses = told[0], [words]
    for own in told:
        if reservations := [
            *_reservations(own),
            *_long_wait(own, entrants),
            *_spill(own, entrants, protection),
        ]:
            clauses.append(f"{own.name if len(entrants) > 1 else 'it'} {in_words(reservations)}")
    # An optimiser packs flights right up to the limits, so it gains most by this.
    if protection == _EXCESS and not unlike and any(own.delay_s for own in entrants):
        clauses.append("the excess assumes punctual take-offs, and can be far higher as flown")
    return leader and leader.label, "; ".join(clauses)


class _Contest(NamedTuple):
    """Results that are like for like."""

    protection: str
    in_euros: bool

    def score(self, own: Entrant) -> float:
        return float(own.figures["delay_cost_eur"]) if self.in_euros else own.delay_s

    def price(self, own: Entrant) -> float:
        """Without the noise of floating-point sums."""
        return round(float(own.figures[self.protection]), 6)

    def judge(self, entrants: Sequence[Entrant]) -> tuple[list[Entrant], str]:
        """Those that the verdict names, the leader first, and its words."""
        # A tie goes to CASA, since nothing is gained on it, and then to the better protection.
        first, *others = sorted(
            entrants,
            key=lambda x: (round(self.score(x), 6), not x.is_casa, self.price(x), _is_heuristic(x)),
        )
        return self._casa_first(first, others) if first.is_casa else self._gain(first, others)

    def _casa_first(self, casa: Entrant, others: list[Entrant]) -> tuple[list[Entrant], str]:
        safer = [own for own in others if self.price(own) < self.price(casa)]
        best = (safer or others)[0]
        if safer and self.protection == _EXCESS:
            # The task is to clear the excess, and leaving some is no way to win it.
            noun, amount = self._amount(best)
            lead = f"{best.name} {_leaves(best)}, for a {noun} of {amount}"
            return [best, casa], f"{lead}; {self._beside(casa, best)}"
        noun, amount = self._amount(casa)
        lead = f"no method has less {noun} than {casa.name}, {amount}"
        lead += f", which {_leaves(casa)}" if self.protection == _EXCESS else ""
        return [casa, best], f"{lead}; {self._beside(best, casa)}"

    def _gain(self, first: Entrant, others: list[Entrant]) -> tuple[list[Entrant], str]:
        base = next((own for own in others if own.is_casa), others[0])
        level = [
            own.name
            for own in others
            if own is not base and math.isclose(self.score(own), self.score(first))
        ]
        subject = first.name + (f", level with {in_words(level)}," if level else "")
        gain = _share(self.score(first), self.score(base), "less", "more")
        noun, amount = self._amount(first)
        lead = f"{subject} has the least {noun}, {amount}, "
        lead += f"{f'{gain} than' if gain else 'the same as'} {base.name}{self._cost(first, base)}"
        if self.protection == _EXCESS:
            lead += f" ({base.name} leaves {base.text(_EXCESS) if self.price(base) else 'none'})"
        # If the gain is bought, the reader needs to know whether any method gains for free.
        for own in others if self.price(first) > self.price(base) else ():
            if self.price(own) <= self.price(base) and self.score(own) < self.score(base):
                return [first, own, base], f"{lead}; {self._beside(own, base, named=True)}"
        return [first, base], lead

    def _amount(self, own: Entrant) -> tuple[str, str]:
        key, unit = ("delay_cost_eur", "EUR") if self.in_euros else (own.delay_key, "min")
        return _noun(key), f"{own.text(key)} {unit}"

    def _beside(self, own: Entrant, base: Entrant, named: bool = False) -> str:
        change = _share(self.score(own), self.score(base), "less", "more") or "the same"
        noun = ("cost" if self.in_euros else "delay") + f" than {base.name}" * named
        return f"{own.name} has {change} {noun}{self._cost(own, base, briefly=True)}"

    def _cost(self, own: Entrant, base: Entrant, briefly: bool = False) -> str:
        """What protection a result has, against another's."""
        mine, theirs = self.price(own), self.price(base)
        gains = self.score(own) < self.score(base)
        word = "but" if mine != theirs and (mine > theirs) == gains else "and"
        if self.protection == _EXCESS:
            return f", {word} {_leaves(own, briefly)}"
        noun = _noun(self.protection)
        if mine == theirs:
            return f", and {'no change in' if mine else 'no'} {noun}"
        if theirs >= _FEW or own.text(self.protection) == base.text(self.protection):
            return f", {word} {_share(mine, theirs, 'fewer', 'more')} {noun}"
        both = f"{own.text(self.protection)} against {base.text(self.protection)}"
        return f", {word} {'more' if mine > theirs else 'fewer'} {noun} ({both})"


def _is_heuristic(own: Entrant) -> bool:
    return traits_of(own.result.summary["method"]).heuristic


def _noun(key: str) -> str:
    return FIGURES[key].name.lower()


def _share(own: float, base: float, less: str, more: str) -> str:
    """Such as "12% less", or nothing if they are equal. Rounding makes no 0% and no 100% less."""
    if math.isclose(own, base):
        return ""
    if base <= 0:
        return less if own < base else more
    percent = abs(100 * (own / base - 1))
    text = f"{percent:,.0f}%"
    if percent < 9.95 or (99 < percent < 100 and own < base):
        text = f"{min(percent, 99.9):.1f}%" if percent >= 0.05 else "under 0.1%"
    return f"{text} {less if own < base else more}"


def _leaves(own: Entrant, briefly: bool = False) -> str:
    left, filed = own.figures[_EXCESS], own.figures["network_excess_filed"]
    if briefly:
        return f"leaves {f'an excess of {left:,}' if left else 'no excess'}"
    if left >= filed:
        return f"leaves a network excess of {left:,}, against {filed:,} as filed"
    return f"leaves {f'{left:,}' if left else 'none'} of the filed network excess of {filed:,}"


def _left_over(own: Entrant, protection: str) -> str:
    if protection == _EXCESS:
        return f"the plan {_leaves(own)}"
    return f"there are {own.text(protection)} {_noun(protection)}"


def _alone(own: Entrant, protection: str, in_euros: bool) -> str:
    count = own.figures["flights_delayed"]
    text = (
        f"{counted(count, 'flight')} {'waits' if count == 1 else 'wait'}, "
        f"the {_noun(own.delay_key)} is {own.text(own.delay_key)} min"
        + (f" at a cost of {own.text('delay_cost_eur')} EUR" if in_euros else "")
        + f", and {_left_over(own, protection)}"
    )
    if (swaps := own.result.swaps) is None:
        return text
    if not len(swaps):
        return f"{text}; no swap was found that lowers an operator's cost under CASA"
    count, saving = swaps["swap"].nunique(), float(swaps["saving"].sum())
    saved = f"{saving:,.0f} EUR" if in_euros else f"{FIGURES[own.delay_key].unit.show(saving)} min"
    verb = "saves" if count == 1 else "save"
    return f"{text}; {counted(count, 'swap')} {verb} the operators a cost of {saved} against CASA"


def _nothing_waits(entrants: Sequence[Entrant], protection: str) -> str:
    worst = max(entrants, key=lambda own: own.figures[protection])
    if worst.figures[protection]:
        under = f" under {worst.name}" * (len({own.text(protection) for own in entrants}) > 1)
        return f"no flight waits, but {_left_over(worst, protection)}{under}"
    if protection == _EXCESS:
        filed = worst.figures["network_excess_filed"]
        return "no flight waits" + ", since no volume is over its capacity" * (not filed)
    unregulated = not any(len(own.result.loads) for own in entrants)
    return "no flight waits" + ", since no regulation is in force" * unregulated


def _side_by_side(entrants: Sequence[Entrant], unlike: list[str]) -> str:
    """No result wins, since they answer different questions."""
    causes = in_words(dict.fromkeys(map(_cause, unlike)))

    def delay(own: Entrant) -> str:
        return f"{own.text(own.delay_key)} min under {own.name}"

    ranked = sorted(entrants, key=lambda own: own.delay_s)
    if len({own.delay_key for own in entrants}) > 1:
        by_key = {own.delay_key: own for own in entrants}
        figures = in_words(f"the {_noun(key)} is {delay(own)}" for key, own in by_key.items())
    elif len(entrants) <= _LISTED:
        figures = f"the {_noun(ranked[0].delay_key)} is {in_words(map(delay, entrants))}"
    else:
        figures = f"the {_noun(ranked[0].delay_key)} runs from {delay(ranked[0])} to "
        figures += delay(ranked[-1])
    # One method under two sets of regulations is a fair answer to "what if?".
    methods = {own.result.summary["method"] for own in entrants}
    if causes == "regulations" and len(methods) == 1:
        return f"with different regulations, {figures}"
    return f"{figures}, but these are not like for like, since they differ in their {causes}"


def _cause(name: str) -> str:
    if name in SETTINGS and SETTINGS[name].group == "regulations":
        return "regulations"
    return name.removesuffix("_s").replace("_", " ").replace("network", "network mode")


def _reservations(own: Entrant) -> Iterator[str]:
    """What a result's figures leave out."""
    choices = [
        f"{verb} {counted(count, 'flight')}"
        for verb, key in (("cancels", "flights_cancelled"), ("reroutes", "flights_rerouted"))
        if (count := own.figures[key])
    ]
    if choices:
        yield f"{in_words(choices)} (which the minutes of delay leave out)"
    if count := own.figures["flights_over_limit"]:
        yield f"holds {counted(count, 'flight')} beyond the limit on delay"
    gap, worst = own.figures["gap"], own.figures["max_gap"]
    stopped = own.result.summary.get("status") not in ("optimal", "within_gap")
    if (gap or worst or 0) > _LARGE_GAP:
        plan = "its plan" if gap else "one of its plans"
        yield (
            f"{'stopped early, so' if stopped else 'left a gap, so'} {plan} may be up to "
            f"{gap or worst:.0%} from the best"
        )


def _long_wait(own: Entrant, entrants: Sequence[Entrant]) -> Iterator[str]:
    """A low total can rest on a few flights that wait for hours."""
    longest_s = own.figures[_LONGEST] or 0
    for casa in [x for x in entrants if x.is_casa][:1]:
        if longest_s > max(_LONG_WAIT_S, _MUCH_LONGER * (casa.figures[_LONGEST] or 0)):
            yield f"has a longest wait of {own.text(_LONGEST)} min (CASA {casa.text(_LONGEST)})"


def _spill(own: Entrant, entrants: Sequence[Entrant], protection: str) -> Iterator[str]:
    """Keeping the regulations can fill other volumes. Not told if all others do as badly."""
    left = own.figures[_EXCESS]
    least = min((x.figures[_EXCESS] or 0 for x in entrants if x is not own), default=None)
    if protection == _EXCESS or not left or (least is not None and left <= least):
        return
    if left > own.figures["network_excess_filed"]:
        yield _leaves(own)
    elif least is not None and any(x.result.settings.network == "protect" for x in entrants):
        yield f"leaves more network excess ({left:,} against {least:,})"
