"""The paper's layout: a column is one flight at one delay, on one route."""

from collections.abc import Sequence

import numpy as np

from atfm.arrays import Bools, Floats, Ints
from atfm.domain.routes import FILED
from atfm.domain.settings import Settings
from atfm.domain.state import State
from atfm.methods.cro.layouts.candidates import Candidates, cheapest_first, useful_delays
from atfm.methods.cro.layouts.families import Family, capacity_rows, crowding_rows
from atfm.methods.cro.layouts.layout import Layout, Listed, Plan
from atfm.methods.cro.layouts.turns import Turn, turn_of
from atfm.methods.cro.layouts.watch import Watch
from atfm.methods.cro.layouts.ways import NO_END_S, exactly, on_grid, ways_of, within
from atfm.methods.cro.layouts.windows import OnWindows
from atfm.methods.cro.search.program.pricing import Singles
from atfm.methods.cro.search.program.soft_rows import SoftRows, excess_cost
from atfm.methods.model import costs
from atfm.methods.model.costs import CostTerm
from atfm.methods.options import Options

#: A flight whose options are new gets a reach that would do for this share of the others.
_USUAL_REACH = 0.9


def lay_out_flights(
    state: State,
    options: Options,
    limit_s: Floats | None = None,
    listed: Listed | None = None,
    crowding: bool = True,
    reach_s: int | Ints = 0,
    turn: Turn | None = None,
    watch: Watch | None = None,
) -> Layout:
    """Lay out the loose flights, and in their order the open ones that may wait.

    `reach_s` and `watch` count while nothing is `listed`. `turn` may name fewer flights.
    """
    grid, settings, limited = state.network.grid, options.settings, bool(state.network.limits)
    crowded: list[Family] = []
    if listed and listed.grid is grid:
        rule, crowded = listed.families[0], listed.families[1 + limited :]
    else:
        rule = turn.rule if turn else capacity_rows(grid, options.capacity.rows(grid))
        if crowding and options.crowding_price:
            crowded = [crowding_rows(grid, settings.tolerance_s)]
    turn = turn or turn_of(state, rule, settings.delay_step_s)
    reach = listed.reach_s if listed else np.broadcast_to(reach_s, len(state.issued))
    flights, contested, watch = _in_contest(
        state, options, turn, reach, listed.watch if listed else watch
    )
    families = [rule, *contested, *crowded]
    # Candidates hold only for the rows that they were listed for.
    listed = _listed(
        state, flights, turn.postponable, settings, families, reach, None if limited else listed
    )._replace(watch=watch)
    loose = np.zeros_like(state.issued)
    loose[flights] = state.issued[flights]

    terms, candidates = costs.levels(options.cost), listed.candidates
    # Longer lists may bring in flights with a limit, and must still have the same objectives.
    flight, delay_s = (
        (turn.flights, NO_END_S) if limited else (candidates.flight, candidates.delay_s)
    )
    if limit_s is not None and not (delay_s > limit_s[flight]).any():
        limit_s = None
    levels, held = _costs(state, candidates, options, limit_s), _held(state, candidates)
    if settings.has_choices or loose.any():
        order, first = cheapest_first(
            candidates, levels[-len(terms) :], held, prune=limit_s is None and not limited
        )
        candidates, levels = candidates.take(flights, first, order), [x[order] for x in levels]
        held = _held(state, candidates)
    floors = None
    if (beyond := candidates.beyond) and len(beyond.delay_s):
        floors = list(np.full((len(levels), len(flights)), np.inf))
        for floor, cost in zip(floors, _costs(state, beyond, options, limit_s), strict=True):
            np.minimum.at(floor, beyond.place, cost)

    def decode(paths: Ints) -> Plan:
        delay_s, route = state.kept_delay_s.copy(), state.route.copy()
        delay_s[flights], route[flights] = (
            candidates.delay_s[paths[:, 0]],
            candidates.route[paths[:, 0]],
        )
        return Plan(delay_s, route)

    others = np.ones_like(loose)
    others[flights] = False
    soft, constant = None, _cost_of(state, others & ~state.issued, terms[0])
    for family in crowded:
        over = family.load(state, others & state.issued) - family.limit
        left, price = -over - family.load(state, others & ~state.issued), options.crowding_price
        soft = SoftRows(candidates.cells[-1], family.spread, left, price)
        # What the issued flights cost by themselves is no revision's cost.
        sunk = excess_cost(over, price)
        constant -= float(sunk.sum())
    return Layout(
        candidates=candidates,
        pricer=Singles(candidates.place, candidates.first),
        families=families,
        room=turn.rooms(contested),
        matrix=candidates.by_row([rule, *contested]),
        levels=levels,
        reported=len(levels) - len(terms),
        constant=constant,
        fixed=state.fixed & ~loose,
        held=held,
        decode=decode,
        legs=lambda: exactly(state, candidates.flight, candidates.delay_s)._replace(
            route=candidates.route
        ),
        listed=listed,
        soft=soft,
        floors=floors,
        far=candidates.far(state, reach, settings.delay_step_s) if limited else None,
    )


def _in_contest(
    state: State, options: Options, turn: Turn, reach_s: Ints, watch: Watch | None
) -> tuple[Ints, list[OnWindows], Watch | None]:
    """The flights to lay out, and the family of the network's limits if those hold."""
    flights, settings = turn.flights, options.settings
    if not state.network.limits:
        return flights, [], None
    ways = ways_of(state, flights, settings, _least_s(state, flights), turn.postponable[flights])
    near = within(state, ways, on_grid(reach_s[flights], settings.delay_step_s))
    if watch:
        watch, family = watch.contested(state, near, turn.window_room)
    else:
        [family] = turn.contested(state, near)
    on_time_is_best = costs.is_built_in(options.cost) or not settings.has_choices
    if state.network.mode == "balance" and on_time_is_best:
        # Most flights can then leave on time, and take that room from nobody.
        in_contest = family.chosen.met_by(state, exactly(state, flights, 0 * flights))
        flights = flights[state.issued[flights] | in_contest]
    return flights, [family], watch


def _least_s(state: State, flights: Ints) -> Ints:
    return state.leeway.least_s[flights] * state.issued[flights] if state.leeway else 0 * flights


def _held(state: State, candidates: Candidates) -> Ints:
    """For each flight the candidate that keeps its time, or -1 if it is open."""
    held, flight = np.full(len(candidates.flights), -1), candidates.flight
    keeps = np.flatnonzero(
        state.issued[flight] & (candidates.delay_s == state.kept_delay_s[flight])
    )
    held[candidates.place[keeps]] = keeps
    return held


def _costs(
    state: State, candidates: Candidates, options: Options, limit_s: Floats | None
) -> list[Floats]:
    """In each of the ranked objectives. The excess over any limits is the first."""
    flight, delay_s, settings = candidates.flight, candidates.delay_s, options.settings
    terms = costs.levels(options.cost)
    if not costs.is_built_in(options.cost):
        for term in terms:
            costs.require_rising(term, state, flight, delay_s)
    each = flight, delay_s, candidates.route, settings.cancel_after_s
    levels = [costs.weighted_cost(term, state, *each) for term in terms]
    if state.leeway:
        prices_s = np.array([0, state.leeway.postpone_s or 0, state.leeway.reissue_cost_s])
        change = np.sign(delay_s - state.kept_delay_s[flight]) * state.issued[flight]
        levels[-1] += (prices_s * options.a_second)[change]
    return levels if limit_s is None else [np.maximum(0, delay_s - limit_s[flight]), *levels]


def _cost_of(state: State, flights: Bools, term: CostTerm) -> float:
    """Without delay a flight costs nothing, but by a user's term or on a route that it keeps."""
    flight = np.flatnonzero(
        flights & (state.route != FILED) if costs.is_built_in(term) else flights
    )
    if not len(flight):
        return 0.0
    return float(costs.weighted_cost(term, state, flight, 0 * flight, state.route[flight]).sum())


def _listed(
    state: State,
    flights: Ints,
    postponable: Bools,
    settings: Settings,
    families: Sequence[Family],
    reach_s: Ints,
    before: Listed | None,
) -> Listed:
    """A flight keeps the candidates that it had, unless its options have changed."""
    issued, least_s = state.issued[flights], _least_s(state, flights)
    standing: Ints = np.array(
        [
            *(
                own[flights]
                for own in (state.shift_s, state.kept_delay_s, state.route, postponable)
            ),
            *(least_s, issued, state.settled[flights] & settings.has_choices),
        ]
    )
    place = np.full(len(flights), -1)
    if before:
        place_of = np.full(len(state.issued), -1)
        place_of[before.candidates.flights] = np.arange(len(before.candidates.flights))
        known = np.flatnonzero(place_of[flights] >= 0)
        same = (before.standing[:, place_of[flights[known]]] == standing[:, known]).all(axis=0)
        place[known[same]] = place_of[flights[known[same]]]
        if len(families) > 1:
            usual_s = np.quantile(np.append(reach_s[before.candidates.flights], 0), _USUAL_REACH)
            changed, reach_s = flights[place < 0], reach_s.copy()
            reach_s[changed] = np.maximum(reach_s[changed], usual_s)
        place[before.stale[flights] | (before.grid is not state.network.grid)] = -1
    new = np.flatnonzero(place < 0)
    ways = ways_of(state, flights[new], settings, least_s[new], postponable[flights[new]])
    candidates = useful_delays(
        state, flights[new], ways, families, settings.delay_step_s, reach_s[flights[new]]
    )
    if before and len(new) < len(flights):
        place[new] = len(before.candidates.flights) + np.arange(len(new))
        candidates = before.candidates + candidates
        candidates = candidates.of_places(place)
    return Listed(
        candidates,
        standing,
        state.network.grid,
        list(families),
        reach_s,
        np.zeros_like(state.issued),
    )
