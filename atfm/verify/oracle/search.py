"""Exhaustive search: every choice for every flight or aircraft, in every combination that fits."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from atfm.verify.oracle import flown, prices
from atfm.verify.oracle.rules import limits_s, useful_delays_s
from atfm.verify.oracle.world import Routes, Row, Score, World

#: A row, and whether it counts exempt legs too.
Use = tuple[Row, bool]
_NOTHING: Score = (0.0, 0.0, 0.0)


class Choice(NamedTuple):
    """One way for a flight, or an aircraft, to fly."""

    score: Score
    #: A row is here once for each entry in it.
    rows: tuple[Use, ...]
    delays_s: tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Puzzle:
    """Take one choice from each list, without using more of a row than its room."""

    choices: list[list[Choice]]
    room: dict[Use, int]


def add(a: Score, b: Score) -> Score:
    """The sum of two scores."""
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def totals(
    world: World, delays_s: Mapping[str, int], routes: Routes | None = None
) -> tuple[float, float, float]:
    """The excess over limits and the two cost terms of the flights that are not issued."""
    limit_s, flying = limits_s(world), world.flying(routes or {})
    carried_s = world.passed_on(delays_s)
    crowding_s = flown.crowding_s(flying, delays_s) - flown.crowding_s(world, world.issued)
    total: Score = 0, crowding_s * prices.a_second(world), 0
    for flight, delay_s in delays_s.items():
        if world.settings.whole_rotations:
            terms = world.terms(flight, delay_s - carried_s[flight], carried_s[flight])
            total = add(total, (0, *terms))
        elif flight not in world.issued:
            terms = prices.terms(flying, flight, delay_s)
            total = add(total, (max(0, delay_s - limit_s[flight]), *terms))
    return total


def puzzle(world: World) -> Puzzle:
    """All that the model allows, less the choices that another of the same owner beats outright."""
    fixed, whole = world.taken(world.fixed), world.settings.whole_rotations

    class Room(dict[Use, int]):
        def __missing__(self, row: Use) -> int:
            capacity, taken = world.most(row[0]), fixed[row[0]]
            if whole:
                return self.setdefault(row, max(capacity, taken) if row[1] else capacity)
            return self.setdefault(row, max(0, capacity - taken))

    room = Room()
    if whole:
        owners = [_rotation_choices(world, legs, room) for legs in world.rotations()]
    else:
        owners = [(choice for _, choice in flight_choices(world, f)) for f in world.open]
    return Puzzle([_worth_trying(list(choices), room) for choices in owners], room)


def best(problem: Puzzle) -> tuple[Score, dict[str, int]]:
    """The least score, and delays that reach it.

    A branch is left only if it cannot fit, if even its cheapest completion is no better than the
    best so far, or if the same room has been reached before at no higher score.
    """
    # Those that cost next to nothing come last, or the rest is searched for each of their choices.
    owners = sorted(problem.choices, key=lambda own: own[-1].score, reverse=True)
    number = {row: i for i, row in enumerate(problem.room)}
    uses = [[[number[row] for row in choice.rows] for choice in own] for own in owners]
    cheapest = list(accumulate((own[0].score for own in owners[::-1]), add, initial=_NOTHING))[::-1]
    found: tuple[Score, tuple[tuple[str, int], ...]] = (math.inf, 0, 0), ()
    reached: dict[tuple[int, ...], Score] = {}

    def go(owner: int, score: Score, room: list[int], delays: tuple[tuple[str, int], ...]) -> None:
        nonlocal found
        if owner == len(owners):
            found = score, delays
            return
        if (key := (owner, *room)) in reached and reached[key] <= score:
            return
        reached[key] = score
        for choice, rows in zip(owners[owner], uses[owner], strict=True):
            total = add(score, choice.score)
            if add(total, cheapest[owner + 1]) >= found[0]:
                break
            left = room.copy()
            for row in rows:
                left[row] -= 1
                if left[row] < 0:
                    break
            else:
                go(owner + 1, total, left, delays + choice.delays_s)

    go(0, _NOTHING, list(problem.room.values()), ())
    return found[0], dict(found[1])


def _fits(rows: tuple[Use, ...], room: Mapping[Use, int]) -> bool:
    return all(rows.count(row) <= room[row] for row in rows)


def _worth_trying(choices: list[Choice], room: Mapping[Use, int]) -> list[Choice]:
    kept: list[tuple[Choice, set[tuple[Use, int]]]] = []
    for choice in sorted(choices):
        places = {(row, k) for row, count in Counter(choice.rows).items() for k in range(count)}
        if not any(cheaper <= places for _, cheaper in kept) and _fits(choice.rows, room):
            kept.append((choice, places))
    return [choice for choice, _ in kept]


def flight_choices(world: World, flight: str) -> Iterator[tuple[World, Choice]]:
    """Each with the world of its route."""
    limit_s, may_wait = limits_s(world)[flight], flight in world.held or world.may_wait(flight)
    for route in world.routes_for(flight):
        own = world.flying({flight: route})
        for delay_s in useful_delays_s(own, flight) if may_wait else [0]:
            score = own.score(max(0, delay_s - limit_s), *prices.terms(own, flight, delay_s))
            rows = tuple((row, False) for row in own.taken({flight: delay_s}).elements())
            yield own, Choice(score, rows, ((flight, delay_s),))


def _rotation_choices(world: World, legs: list[str], room: Mapping[Use, int]) -> Iterator[Choice]:
    """More delay can pay here: it may carry an exempt leg clear, or spare a dear leg its own.

    Add to each leg's delay the margins before it. While no leg crosses an edge, the cost is linear
    in these sums, and each is bounded only by its own edges and by its neighbours' sums. So in some
    optimum every sum is that of some leg at an edge or in the last second before one, and all of
    these are tried for every leg.
    """
    margins_s = [world.next_leg[leg][1] for leg in legs[:-1]]
    before_s = list(accumulate(margins_s, initial=0))
    sums_s = {
        offset_s + edge_s - less_s
        for leg, offset_s in zip(legs, before_s, strict=True)
        for edge_s in world.edges(leg)
        for less_s in (0, 1)
    }
    # The cheapest way so far, by the delay that it passes on and the rows that it loads.
    ways, waiting = {0: [Choice(_NOTHING, (), ())]}, world.waiting_legs(legs)
    for leg, offset_s, margin_s in zip(legs, before_s, [*margins_s, math.inf], strict=True):
        exempt = world.flights[leg].exempt
        longer: dict[int, dict[tuple[Use, ...], Choice]] = {}
        for delay_s in {s - offset_s for s in sums_s if s >= offset_s}:
            load = world.taken({leg: delay_s}).elements()
            own = tuple((row, kind) for row in load for kind in {True, exempt})
            if not _fits(own, room):
                continue
            same = longer.setdefault(int(max(0, delay_s - margin_s)), {})
            for carried_s, starts in ways.items():
                if delay_s < carried_s or (leg not in waiting and delay_s != carried_s):
                    continue
                score = world.score(0, *world.terms(leg, delay_s - carried_s, carried_s))
                for way in starts:
                    rows, total = way.rows + own, add(way.score, score)
                    if rows not in same or total < same[rows].score:
                        same[rows] = Choice(total, rows, (*way.delays_s, (leg, delay_s)))
        ways = {s: _worth_trying(list(same.values()), room) for s, same in longer.items()}
    yield from ways[0]
