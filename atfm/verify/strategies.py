"""Hypothesis strategies for tiny, crowded days with the odd corners of the model.

The first value of every choice is the plainest, since hypothesis shrinks towards it. Every number
drawn is below 100: hypothesis mixes larger constants from whatever modules are loaded into its
draws, and a seed would then no longer decide the run.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

from hypothesis import strategies as st

from atfm.domain.day import Day
from atfm.domain.settings import Scenario, Settings
from atfm.errors import InputError
from atfm.verify.case import Case, Entry, Flight, Period, later, with_entries
from atfm.verify.extras import with_extras

T = TypeVar("T")

#: 10:00 and 23:45 on 2026-06-05, and 23:30 on New Year's Eve.
_ORIGINS_S = (1_780_653_600, 1_780_653_600, 1_780_703_100, 1_798_759_800)
#: Ids that a careless reader takes for numbers, gaps or formulas, and that sort oddly as text.
_ODD_IDS = ("007", "NA", "7", "10", "1e3", "a", "B", "nan", 'x,"y"', "=1+1", "Zürich", "true")
_SECONDS = (0, 0, 0, 0, 1, 59, 17, 30)
_MOST_FLIGHTS = 99
#: Whole rotations with c < 1 take a carried delay off a leg's cost again. From a heavier leg, that
#: would leave more rounding error than the lightest flight costs.
HEAVIEST_CARRIED = 1e6
_USUAL = (1.0, 1.25, 1.5, 0.5, 3.0, 0.0, 64.0)
#: A day's weights are all alike, or of the usual sizes, or from the whole range that is allowed.
_WEIGHTS = (*[(1.0,), _USUAL] * 2, (1.0, 1e9, 1e-6, 1e6, 1e-3, 0.0, 1e3))


def days(*, max_flights: int = 7) -> st.SearchStrategy[Day]:
    """A Hypothesis strategy for valid days.

    Each has up to `max_flights` flights, five regulations and four capacities.
    """
    return cases(max_flights=max_flights).map(Case.day)


def cases(*, max_flights: int = 7) -> st.SearchStrategy[Case]:
    """A Hypothesis strategy for a `Case`: a day as from `days`, with settings.

    Exhaustive search gets slow beyond about nine flights.
    """
    if not isinstance(max_flights, int) or not 0 <= max_flights <= _MOST_FLIGHTS:
        raise InputError(f"max_flights must be from 0 to {_MOST_FLIGHTS}, not {max_flights!r}")
    return _cases(max_flights)


@cache
def _below(count: int) -> st.SearchStrategy[int]:
    return st.integers(0, count - 1)


class _Dice:
    def __init__(self, draw: st.DrawFn) -> None:
        self.draw = draw

    def pick(self, choices: Sequence[T]) -> T:
        return choices[self.draw(_below(len(choices)))]

    def one_in(self, count: int) -> bool:
        return self.draw(_below(count)) == count - 1

    def time_s(self, minutes: int) -> int:
        """Less than so many minutes: mostly whole ones, so that ties and edges are met."""
        return 60 * self.draw(_below(minutes)) + self.pick(_SECONDS)

    def names(self, prefix: str, count: int) -> list[str]:
        """Distinct ids, whose order as text need not be that of the rows."""
        odd = _ODD_IDS if self.one_in(3) else ()
        pool = [*odd, *(f"{prefix}{number + 1}" for number in range(count - len(odd)))]
        return [pool.pop(self.draw(_below(len(pool)))) for _ in range(count)]


@st.composite
def _cases(draw: st.DrawFn, max_flights: int) -> Case:
    dice = _Dice(draw)
    shape = dice.pick(("queue", "mixed", "mixed", "ring", "ring"))
    settings, origin_s = _settings(dice), dice.pick(_ORIGINS_S)
    count = dice.pick([0, 1, *(max(1, max_flights - less) for less in (3, 2, 1, 0) * 6)])
    volumes = {"queue": "A", "mixed": dice.pick(("A", "AB", "AB", "ABC")), "ring": "ABC"}[shape]
    periods = _periods(dice, shape, volumes, settings.interval_s)
    flights, entries = _traffic(dice, shape, volumes, settings, min(count, max_flights))
    if dice.one_in(2):
        flights, entries, periods = flights[::-1], entries[::-1], periods[::-1]
    case = Case(tuple(flights), tuple(entries), tuple(periods), settings, _scenario(dice))
    return moved(with_extras(case), origin_s)


def moved(case: Case, by_s: int) -> Case:
    """The same day at another time."""
    return replace(
        with_entries(case, lambda entry: later(entry, by_s)),
        flights=tuple(later(row, by_s) for row in case.flights),
        periods=tuple(later(row, by_s) for row in case.periods),
        capacities=tuple(later(row, by_s) for row in case.capacities),
    )


def _settings(dice: _Dice) -> Settings:
    interval_s = dice.pick((600, 600, 600, 600, 300, 900))
    settings = Settings(
        reactionary_cost=dice.pick((1, 1, 0, 0.1, 0.5, 2, 10, math.inf, math.inf, 1e6, 1e-6)),
        capacity=dice.pick(("interval", "interval", "slot", "window")),
        gap=dice.pick((0.001, 0, 0.05, 0.3)),
        min_reduced_cost_s=dice.pick((0, 0, 0, 10, 200)),
        interval_s=interval_s,
        window_s=interval_s * dice.pick((2, 2, 2, 2, 1, 3)),
        turnaround_s=dice.pick((3180, 3180, 300, 0)),
        whole_rotations=dice.one_in(4),
    )
    if settings.whole_rotations or not dice.one_in(2):
        return settings
    return replace(
        settings,
        delay_step_s=dice.pick((1, 1, 1, 10, 420)),
        delay_exponent=dice.pick((1, 1, 1, 1.5, 2)),
        max_delay_s=dice.pick((None, None, None, 0, 600)),
        max_over_casa_s=dice.pick((None, None, None, 0, 120)),
    )


def _scenario(dice: _Dice) -> Scenario:
    revision_s = dice.pick((300, 600, 900, 420))
    least_s, most_s = dice.pick(((300, 1800), (60, 600), (0, 300)))
    return Scenario(
        scenario=dice.pick(("dynamic-2", "dynamic-2", "dynamic-2", "dynamic-1", "static")),
        seed=dice.pick(range(96)),
        revision_s=revision_s,
        slot_issue_s=dice.pick((7200, 1800, 1200, revision_s)),
        non_atm_share=dice.pick((0.25, 0.5, 1)),
        non_atm_min_s=least_s,
        non_atm_max_s=most_s,
    )


def _periods(dice: _Dice, shape: str, volumes: str, interval_s: int) -> list[Period]:
    regulated = list(volumes) if not dice.one_in(30) else []
    if shape != "queue":
        regulated += [dice.pick(volumes) for _ in range(dice.pick((0, 0, 0, 1, 1, 2)))]
    periods = []
    for number, name in enumerate(dice.names("R", len(regulated))):
        in_ring = shape == "ring" and number < len(volumes)
        start_s = 0 if in_ring else dice.pick((0, 0, 0, 300, 600, 137, -421))
        width_s = dice.pick((300, 300, 0, 120, 900))
        for part in range(dice.pick((1, 1, 2, 3))):
            if in_ring and not part:
                length_s, rate = interval_s * dice.pick((1, 1, 2)), 3600 // interval_s
            else:
                length_s = dice.pick((1200, 600, 600, 1800, 900, 300, 731, 1))
                rate = dice.pick((6, 6, 12, 12, 0, 1, 4, 7, 9, 17, 30))
            end_s = start_s + length_s
            periods.append(Period(name, regulated[number], start_s, end_s, rate, width_s))
            start_s = end_s + dice.pick((0, 0, 300, 600, 1))
    return periods


def _traffic(
    dice: _Dice, shape: str, volumes: str, settings: Settings, count: int
) -> tuple[list[Flight], list[Entry]]:
    """In a ring, three flights each want the one slot of two out of three regulations.

    Only one can have its wish, but the LP gives each a half: the branch step has work to do.
    """
    weights = dice.pick(_WEIGHTS)
    if settings.whole_rotations:
        weights = tuple(min(weight, HEAVIEST_CARRIED) for weight in weights)
    limited = not settings.whole_rotations and dice.one_in(3)
    exempt_one_in = dice.pick((12, 12, 6, 2))
    flights: list[Flight] = []
    entries: list[Entry] = []
    last_legs: list[Flight] = []
    for number, name in enumerate(dice.names("F", count)):
        in_ring = shape == "ring" and number < len(volumes)
        first_s = 0 if in_ring else settings.interval_s - 120 if shape == "ring" else -300
        flight = _schedule(dice, name, first_s, in_ring, last_legs, settings.turnaround_s)._replace(
            operator=dice.pick((None, "AAA", "NA")),
            exempt=not in_ring and dice.one_in(exempt_one_in),
            taxi_s=dice.pick((0, 60)),
            weight=dice.pick(weights[:3] if in_ring else weights),
            max_delay_s=dice.pick((None, 0, 299, 600)) if limited else None,
        )
        flights.append(flight)
        if flight.registration:
            last_legs = [f for f in last_legs if f.registration != flight.registration] + [flight]
        if in_ring:
            eto = flight.eobt + dice.time_s(2)
            entries.append(Entry(name, volumes[number], eto))
            entries.append(Entry(name, volumes[number - 1], eto + dice.pick((0, 0, 1, 30))))
            continue
        for _ in range(1 if shape == "queue" else dice.pick((1, 1, 1, 2, 2, 3, 0))):
            entries.append(Entry(name, dice.pick(volumes * 5 + "X"), flight.eobt + dice.time_s(10)))
    return flights, entries


def _schedule(
    dice: _Dice, name: str, first_s: int, in_ring: bool, last_legs: list[Flight], turnaround_s: int
) -> Flight:
    if in_ring or not last_legs or not dice.one_in(2):
        eobt = first_s + dice.time_s(2 if in_ring else 16)
        registration = None if dice.one_in(3) else f"T{len(last_legs)}"
        return Flight(name, "EDDF", "LFPG", eobt, eobt + 600, registration)
    before = dice.pick(last_legs)
    # Short turnarounds keep later legs inside the periods. A negative one breaks the rotation.
    eobt = before.arrival + dice.pick((0, 0, 60, 301, 480, turnaround_s + 120, -600))
    adep = "EGLL" if dice.one_in(10) else before.ades
    return Flight(name, adep, before.adep, eobt, eobt + 600, before.registration)
