"""The improvement of issued slots, one flight after the other."""

from collections.abc import Collection

from atfm.verify.oracle.casa import band_at, band_edges, blocker, fixed_seats
from atfm.verify.oracle.world import CANCELLED, World

_LEAST_GAIN_S = 300


def improved(world: World, thaw_s: int, in_bands: bool, stay: Collection[str]) -> dict[str, int]:
    """The issued flights' delays, once each has had its turn. None moves to before `thaw_s`."""
    delays_s, step_s = dict(world.fixed), 1 if in_bands else world.settings.delay_step_s
    held = {(s.regulation, s.slot_s): s.flight for s in fixed_seats(world)} if in_bands else {}
    # Under protect, the next plan lets open flights keep the windows that they are in when ready.
    promised = world.window_load(dict.fromkeys(world.open, 0))
    if world.settings.network != "protect":
        promised.clear()

    def fits(flight: str, delay_s: int) -> bool:
        if in_bands:
            return not blocker(world, flight, delay_s, {s for s in held if held[s] != flight})
        others = {f: s for f, s in delays_s.items() if f != flight}
        return world.fits(flight, delay_s, world.taken(others) + promised)

    waiting = [f for f, s in world.issued.items() if s and world.route[f] is not CANCELLED]
    waiting = [flight for flight in waiting if flight not in stay]
    order = world.waiting_order(waiting)
    for flight in order + sorted({*waiting} - {*order}):
        least_s = max(0, thaw_s - world.flights[flight].eobt - world.late_s[flight])
        edges = band_edges(world, flight) if in_bands else world.edges(flight)
        tries = sorted({s + -s % step_s for s in (least_s, *edges) if s >= least_s})
        delay_s = next(s for s in tries if fits(flight, s))
        if delay_s <= delays_s[flight] - _LEAST_GAIN_S:
            delays_s[flight] = delay_s
            bands = (band_at(world, *point) for point in world.needs(flight, delay_s))
            held = {s: f for s, f in held.items() if f != flight} | {b: flight for b in bands if b}
    return {flight: delays_s[flight] for flight in world.issued}
