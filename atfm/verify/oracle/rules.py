"""The model's smaller rules: limits, greedy, the handing out of slots, and the MPR."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping

from atfm.verify.oracle.casa import casa
from atfm.verify.oracle.flown import crowding_edges
from atfm.verify.oracle.world import Row, Seat, World


def limits_s(world: World) -> dict[str, float]:
    """Each flight's tightest limit on primary delay."""
    if world.limit_s is not None:
        return world.limit_s
    settings = world.settings
    found = {f: [row.max_delay_s, settings.max_delay_s] for f, row in world.flights.items()}
    if settings.max_over_casa_s is not None:
        for flight, delay_s in casa(world).delay_s.items():
            found[flight].append(delay_s + settings.max_over_casa_s)
    return {f: min((s for s in own if s is not None), default=math.inf) for f, own in found.items()}


def useful_delays_s(world: World, flight: str) -> list[int]:
    """The least allowed delay from each edge on. Any other loads the same and costs no less."""
    step_s, edges = world.settings.delay_step_s, {*world.edges(flight)}
    if world.settings.crowding_s:
        edges |= crowding_edges(world, flight)
    if hold := world.held.get(flight):
        found = {s + -s % step_s for s in (*edges, hold.least_s, hold.delay_s + 1)} | {hold.delay_s}
        return sorted(s for s in found if hold.price_s(s) is not None)
    return sorted({edge_s + -edge_s % step_s for edge_s in edges})


def first_fit_s(world: World, flight: str, load: Counter[Row]) -> int:
    """The least delay that fits beside a load."""
    return next(s for s in useful_delays_s(world, flight) if world.fits(flight, s, load))


def unmoved_s(world: World) -> dict[str, int]:
    """The delays of the flights that are fixed or may not wait. They take their room first."""
    return {flight: 0 for flight in world.open if not world.may_wait(flight)} | world.fixed


def greedy(world: World) -> dict[str, int]:
    """In turn, each flight's least delay that fits."""
    delays_s = unmoved_s(world)
    load = world.taken(delays_s)
    for flight in world.waiting_order(world.open):
        delays_s[flight] = first_fit_s(world, flight, load)
        load += world.taken({flight: delays_s[flight]})
    return delays_s


def hand_out(world: World, delays_s: Mapping[str, int]) -> list[Seat]:
    """The slots under the interval rule, before any flight is issued.

    Exempt entries choose first. Under whole rotations the others do, as the slots are theirs.
    """
    step_s, seats = world.settings.interval_s, []
    free = {regulation: set(slots) for regulation, slots in world.slots.items()}
    queue = sorted(
        (world.flights[flight].exempt == world.settings.whole_rotations, time_s, flight, regulation)
        for flight, delay_s in delays_s.items()
        for regulation, time_s in world.needs(flight, delay_s)
    )
    for _, time_s, flight, regulation in queue:
        own = [(abs(s - time_s), s) for s in free[regulation] if s // step_s == time_s // step_s]
        if own:
            seats.append(Seat(flight, regulation, time_s, min(own)[1]))
            free[regulation].remove(min(own)[1])
    return sorted(seats)


def most_penalising(
    world: World, flight: str, delay_s: int, primary_s: int, seats: Iterable[Seat]
) -> str | None:
    """The regulation with the greatest slot time minus ETO; a period's end stands in for a slot."""
    if not primary_s:
        return None
    leads = [(s.time_s - primary_s - s.slot_s, s.regulation) for s in seats if s.flight == flight]
    for regulation, eto in world.crossings[flight]:
        time_s = eto + delay_s
        if not world.period_at(regulation, time_s):
            ends = (period.end for period in world.periods[regulation])
            ready_s = time_s - primary_s
            leads += [(ready_s - end, regulation) for end in ends if ready_s < end <= time_s]
    return min(leads)[1] if leads else None
