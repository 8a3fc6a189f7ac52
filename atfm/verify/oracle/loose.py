"""A revision in which the optimiser may give issued flights new times."""

from collections.abc import Mapping
from copy import copy

from atfm.domain.settings import Scenario
from atfm.verify.oracle.rules import limits_s
from atfm.verify.oracle.world import CANCELLED, Hold, World


def loosened(world: World, now_s: int, scenario: Scenario, limit_s: Mapping[str, float]) -> World:
    """The loose flights are open, and each has its `Hold`.

    `limit_s` has the issued flights that may be loose at all, with the limits that they got.
    """
    thaw_s, held = now_s + scenario.freeze_s, {}
    overloaded = world.excess(world.fixed, world.row_s).keys() | world.window_excess(world.fixed)
    for flight, delay_s in world.issued.items():
        row = world.flights[flight]
        ready_s = row.eobt + world.late_s[flight]
        if flight not in limit_s or row.exempt or world.route[flight] is CANCELLED:
            continue
        if ready_s + delay_s <= thaw_s or overloaded & {*world.taken({flight: delay_s})}:
            continue
        least_s = max(0, thaw_s - ready_s)
        postpone_s = scenario.postpone_s if world.may_wait(flight, least_s) else None
        hold = Hold(delay_s, least_s, scenario.reissue_cost_s, postpone_s)
        # A flight that can only keep its time adds the same to every plan, and is left out.
        first_s = least_s + -least_s % world.settings.delay_step_s
        if postpone_s is not None or (first_s < delay_s and hold.price_s(first_s) is not None):
            held[flight] = hold
    other = copy(world)
    other.held, other.limit_s = held, limits_s(world) | {f: limit_s[f] for f in held}
    other.issued = {f: delay_s for f, delay_s in world.issued.items() if f not in held}
    other.fixed = {f: delay_s for f, delay_s in world.fixed.items() if f not in held}
    other.open = [*world.open, *held]
    return other
