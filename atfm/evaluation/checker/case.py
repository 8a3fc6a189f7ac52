"""A result under examination, and how a broken rule is told."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from atfm.arrays import Bools, Ints
from atfm.domain.results.result import Result
from atfm.domain.settings import Scenario
from atfm.domain.settings.traits import Traits, traits_of
from atfm.domain.times import to_seconds
from atfm.evaluation.checker.facts import Facts
from atfm.evaluation.checker.windows import Load, Windows, windows_of


@dataclass(frozen=True)
class Violation:
    """A broken rule. The text names the flight or the regulation."""

    rule: str
    text: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.text}"


Found = Iterator[Violation]


@dataclass(frozen=True, eq=False)
class Case:
    """A result whose allocation has been put in the order of the day's flights."""

    facts: Facts
    result: Result
    allocation: pd.DataFrame
    scenario: Scenario | None

    def delay_s(self, kind: str) -> Ints:
        """Each flight's `primary`, `reactionary` or `non_atm` delay."""
        return self.allocation[f"{kind}_delay_s"].to_numpy(np.int64)

    @cached_property
    def total_s(self) -> Ints:
        """Each flight's off-block time minus its EOBT."""
        return self.delay_s("primary") + self.delay_s("reactionary") + self.delay_s("non_atm")

    @property
    def cancelled_late_s(self) -> Ints:
        """How late each flight was when it was cancelled. A result that lacks this has 0."""
        return np.asarray(self.allocation.get("lateness_when_cancelled_s", 0 * self.total_s))

    @cached_property
    def knock_on_s(self) -> Ints:
        """The knock-on of each flight's primary delay and extra time."""
        return self.facts.knock_on(self.delay_s("primary") + self.facts.extra_s)

    @cached_property
    def needs(self) -> pd.DataFrame:
        """The entries that need a slot as the flights leave."""
        return self.facts.needs(self.total_s)

    @cached_property
    def filed(self) -> pd.DataFrame:
        """The entries that need a slot as the flights are filed."""
        return self.facts.needs(np.zeros_like(self.total_s), as_filed=True)

    @cached_property
    def windows(self) -> Windows | None:
        """Those of the day's capacities, if it has any."""
        return windows_of(self.facts.day)

    @cached_property
    def network_load(self) -> Load:
        """Their load as the flights leave."""
        assert self.windows
        return self.windows.count(self.facts.entries, self.total_s)

    @cached_property
    def filed_network_load(self) -> Load:
        """Their load as the flights are filed."""
        assert self.windows
        return self.windows.count(self.facts.day.entries, 0 * self.total_s)

    @cached_property
    def exempt(self) -> Bools:
        """Which flights are exempt."""
        return self.facts.day.flights["exempt"].to_numpy(np.bool_)

    @cached_property
    def chose(self) -> Bools:
        """Which flights take another route, or are cancelled."""
        named = self.allocation.get("route_id")
        return ~self.facts.flies | (False if named is None else named.notna().to_numpy())

    @cached_property
    def swapped(self) -> Bools:
        """Which flights have another delay or slot than CASA gave them, after slot swaps."""
        before, casa_s = self.result.casa_slots, self.allocation.get("casa_delay_s")
        if not self.traits.swaps or before is None or casa_s is None:
            return np.zeros_like(self.exempt)
        rows = pd.concat([before.assign(side=-1), self.result.slots.assign(side=1)])
        surplus = rows.groupby(list(before.columns), dropna=False)["side"].transform("sum")
        reseated = self.facts.flight_id.isin(rows["flight_id"][surplus.to_numpy() != 0])
        return np.asarray(reseated | (casa_s.to_numpy() != self.delay_s("primary")))

    def taken_first(self, needs: pd.DataFrame) -> Bools:
        """Which entries are exempt, or of a flight that their regulation came too late for."""
        flight, scenario = needs["flight"].to_numpy(), self.scenario
        if scenario is None or not self.late_regulations or not len(flight):
            return self.exempt[flight]
        eobt_s = to_seconds(self.facts.day.flights["eobt"])
        first_s, step_s = eobt_s.min() - scenario.slot_issue_s, scenario.revision_s
        published_s = self.facts.published_s(scenario.notice_s or 0, self.result.casa_regulations)
        steps = -((first_s - published_s) // step_s)
        steps = steps[needs["regulation"].to_numpy()]
        soon = (eobt_s + self.total_s)[flight] <= first_s + steps * step_s + scenario.freeze_s
        return np.asarray(self.exempt[flight] | ((steps > 0) & soon))

    @property
    def late_regulations(self) -> bool:
        """Whether regulations came while the day ran: at a notice, or of CASA's own making."""
        noticed = self.scenario is not None and self.scenario.notice_s is not None
        return noticed or (self.dynamic and self.result.casa_regulations is not None)

    @property
    def lateness_can_fall(self) -> bool:
        """Whether a leg may have waited for a delay that the leg before then did not have."""
        return (
            self.dynamic
            and self.scenario is not None
            and (self.scenario.operational or self.late_regulations or not self.facts.flies.all())
        )

    @property
    def traits(self) -> Traits:
        """What the method promises."""
        return traits_of(self.result.summary["method"])

    @property
    def keeps_limits(self) -> bool:
        """Whether the plan must keep the network's limits. CASA goes by regulations alone."""
        return self.facts.settings.network != "watch" and not self.traits.baseline

    @property
    def dynamic(self) -> bool:
        """Whether delays came to be known one by one."""
        return self.scenario is not None and self.scenario.scenario != "static"

    @property
    def carries_legs(self) -> bool:
        """Whether later legs really move."""
        return self.dynamic or self.facts.settings.whole_rotations

    def declares(self, part: str) -> bool:
        """Whether the user's own code gave this part of the model, so that no file holds it."""
        declared = self.result.summary.get("declared")
        return isinstance(declared, dict) and part in declared

    def flight(self, number: int) -> str:
        """A flight, as a message names it."""
        return f"flight {self.facts.flight_id[number]}"

    def regulation(self, number: int, time_s: int) -> str:
        """A moment in a regulation, as a message names it."""
        return f"regulation {self.facts.regulation_id[number]} at {clock(time_s)}"


def clock(time_s: int) -> str:
    """A time in the clean spelling."""
    try:
        return f"{datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=int(time_s)):%FT%TZ}"
    except OverflowError:
        return f"{time_s} s after 1970"


def is_number(value: Any) -> bool:
    """Whether a value of the summary is a finite number."""
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def where(wrong: Any) -> list[int]:
    """The positions at which something is wrong."""
    return np.flatnonzero(wrong).tolist()
