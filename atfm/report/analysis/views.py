"""Results that have been verified against their day, each with a label of its own."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from atfm.arrays import Floats, Ints
from atfm.domain.aircraft import sizes
from atfm.domain.day import Day
from atfm.domain.network import build_network
from atfm.domain.results.outcome import Outcome
from atfm.domain.results.result import Result
from atfm.domain.settings.traits import Traits, traits_of
from atfm.domain.validation.faults import show
from atfm.errors import InputError
from atfm.evaluation.checker import check, tell
from atfm.report.analysis.traffic import flown_traffic
from atfm.report.formatting import Clock
from atfm.solving.labels import Results, kind_of, labelled

_TOLD = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class View(Outcome):
    """A result whose allocation is in the order of the day's flights."""

    label: str
    result: Result
    allocation: pd.DataFrame
    clock: Clock

    @property
    def day(self) -> Day:
        """The day as it was, before any change of its regulations."""
        return self.network.day

    @property
    def traits(self) -> Traits:
        """What its method promises."""
        return traits_of(self.result.summary.get("method"))

    @property
    def kind(self) -> str:
        """The method, or `robust` for CRO with crowding."""
        return kind_of(self.result)

    @property
    def balances(self) -> bool:
        """Whether the day's regulations are set aside. Any that it has are of CASA's making."""
        return self.network.mode == "balance"

    def delay_s(self, kind: str = "primary") -> Ints:
        """Each flight's `primary`, `reactionary` or `non_atm` delay."""
        return self.allocation[f"{kind}_delay_s"].to_numpy(np.int64)

    def entries_of(self, flight: int, route: int | None = None) -> Ints:
        """A flight's entries in the network, on a route or else on the one that it flies."""
        way = self.route[flight] if route is None else route
        return self.network.entries_of(np.array([flight]), np.array([way]))[1]

    @cached_property
    def traffic(self) -> pd.DataFrame:
        """All entries as they are flown."""
        return flown_traffic(self.day, self.allocation, self.route, self.total_s)

    @property
    def cost_eur(self) -> Floats | None:
        """Each leg's part of `delay_cost_eur`, if the result has that."""
        return None if self.result.summary.get("delay_cost_eur") is None else self.euros

    def declares(self, part: str) -> bool:
        """Whether the user's own code gave this part of the model."""
        declared = self.result.summary.get("declared")
        return isinstance(declared, dict) and part in declared


def check_day(day: Day) -> None:
    """Refuse a name or a path in place of a day."""
    if not isinstance(day, Day):
        raise InputError(f"expected a Day from read_day, not {type(day).__name__}")


def view_of(
    day: Day, result: Result, label: str | None = None, timezone: str | None = None
) -> View:
    """Refuse a result that is of another day, or breaks a rule."""
    check_day(day)
    label = kind_of(result) if label is None else label
    try:
        violations = check(day, result)
    except InputError as error:
        raise InputError(f"the result {label} cannot be checked on this day: {error}") from None
    if violations:
        foreign = any(violation.rule == "allocation" for violation in violations)
        cause = "does not have this day's flights" if foreign else "fails the check on this day"
        more = len(violations) - _TOLD
        rest = f"\nand {more:,} more; see 'atfm check'" if more > 0 else ""
        raise InputError(f"the result {label} {cause}:\n{tell(violations[:_TOLD])}{rest}")
    row = pd.Index(result.allocation["flight_id"]).get_indexer(pd.Index(day.flights["flight_id"]))
    table, settings = result.allocation.take(row).reset_index(drop=True), result.settings
    own = {"label": label, "result": result, "allocation": table, "clock": Clock.of(day, timezone)}
    as_stored = cache(partial(sizes, day.flights, result.summary.get("version")))
    network = replace(build_network(day, settings, result.casa_regulations), sizes=as_stored)
    return View.stored(table, network, settings=settings, scenario=result.scenario, **own)


def views_of(day: Day, results: Results, timezone: str | None = None) -> list[View]:
    """A view of each result."""
    return [view_of(day, result, label, timezone) for label, result in labelled(results).items()]


def position(name: str, names: Iterable[str], kind: str) -> int:
    """Where an id is among the day's; an unknown one is answered with the nearest."""
    ids = list(names)
    if not isinstance(name, str):
        raise InputError(f"a {kind}'s id is text, not {type(name).__name__}")
    if name in ids:
        return ids.index(name)
    wanted, by_folded = name.casefold()[:100], {other.casefold(): other for other in ids}
    holding = sorted((other for other in by_folded if wanted in other), key=len)[:_TOLD]
    near = holding or get_close_matches(wanted, by_folded, n=_TOLD, cutoff=0.4)
    hint = ", ".join(show(by_folded[other]) for other in near or list(by_folded)[:_TOLD])
    hint = f"{'nearest' if near else 'its first'}: {hint}" if ids else "it has none"
    raise InputError(f"the day has no {kind} {name!r}; {hint}")
