"""The layout for whole rotations: a column is one aircraft's day."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from atfm.arrays import Bools, Floats, Ints, distinct, offsets, ranges
from atfm.domain.routes import FILED
from atfm.domain.state import State
from atfm.errors import InputError
from atfm.methods.cro.layouts.candidates import LOOKAHEAD_S, Candidates, clearing_s, side_by_side
from atfm.methods.cro.layouts.families import Family, capacity_rows, ones_by_row
from atfm.methods.cro.layouts.layout import Layout, Listed, Plan
from atfm.methods.cro.layouts.rotation_blocks import Blocks, cut_blocks
from atfm.methods.cro.layouts.watch import Watch
from atfm.methods.cro.layouts.ways import NO_END_S, Ways, exactly, pack, unpack
from atfm.methods.cro.layouts.windows import contested, held_loads, window_limits
from atfm.methods.cro.search.program.chain_pricing import Chains
from atfm.methods.cro.search.program.columns import Matrix
from atfm.methods.model import costs
from atfm.methods.options import Options


def lay_out_rotations(
    state: State,
    options: Options,
    limit_s: Floats,
    reach_s: int | Ints = 0,
    watch: Watch | None = None,
) -> Layout:
    """Lay out the rotations with a leg that may have to wait. The others keep their times.

    The reach and the watch count only where the network's limits hold.
    """
    factors = _linear_factors(options, limit_s)
    network, grid = state.network, state.network.grid
    blocks = cut_blocks(state, *factors[0])
    families: list[Family] = [capacity_rows(grid, options.capacity.rows(grid))]
    reach = np.broadcast_to(reach_s if network.limits else NO_END_S, len(state.issued))
    if limits := network.limits:
        limit = watch.limit if watch else window_limits(limits, state)
        ways = blocks.within(state, reach)
        _, whole, own = _rooms(state, blocks, limit, partial(held_loads, limits, state))
        if watch:
            watch, windows = watch.contested(state, ways, np.minimum(whole, own))
        else:
            windows = contested(limits, state, ways, np.minimum(whole, own), limit)
        families.append(windows)
        if network.mode == "balance":
            among = np.zeros_like(state.issued)
            among[blocks.legs] = windows.chosen.met_by(state, ways._replace(to_s=ways.from_s))
            blocks = cut_blocks(state, *factors[0], among)
    seeds, beyond_s = _seeds(state, blocks, families, reach)
    chains, block, lateness_s = _link(blocks, *seeds)

    members = blocks.legs[np.argsort(blocks.block[blocks.legs], kind="stable")]
    first = offsets(np.bincount(blocks.block[members], minlength=len(blocks.head)))
    candidate, member = ranges(first[block], first[block + 1])
    flight = members[member]
    delay_s = np.maximum(0, lateness_s[candidate] - blocks.margins_before_s[flight])

    heads = blocks.head[block[chains.first[:-1]]]
    head_delay_s = lateness_s - blocks.margins_before_s[blocks.head[block]]

    flown = exactly(state, flight, delay_s)._replace(place=candidate)

    def loading(family: Family, among: Bools) -> Matrix:
        """The candidates by the cells that some of their legs load."""
        some = flown.take(np.flatnonzero(among))
        each = np.arange(len(some.place))
        by_leg = family.cells(state, some, each, some.from_s)
        return ones_by_row(some.place, each, (len(block), len(each))) @ by_leg

    cells, parts, rooms = [], [], []
    # Only legs with an entry can load the capacity rule.
    loads = np.diff(network.first_entry)[flight] > 0, np.ones(len(flight), dtype=np.bool_)
    for number, (family, among) in enumerate(zip(families, loads, strict=False)):
        over, whole, own = _rooms(state, blocks, family.limit, partial(family.load, state))
        cells.append(loading(family, among))
        parts.append(family.by_row(cells[-1]))
        if len(over):
            parts.append(loading(family, among & ~network.exempt[flight]) @ family.spread[:, over])
        rooms += [whole, own[over]]
        families[number] = family.rows(np.append(np.arange(len(whole)), over))

    def decode(paths: Ints) -> Plan:
        chosen = paths[paths >= 0]
        planned_s = np.zeros(len(blocks.head) + 1, dtype=np.int64)
        planned_s[block[chosen]] = lateness_s[chosen]
        total_s = np.maximum(0, planned_s[blocks.block] - blocks.margins_before_s)
        linked = np.flatnonzero(blocks.next_leg >= 0)
        carried_s = np.zeros_like(total_s)
        carried_s[blocks.next_leg[linked]] = np.maximum(0, total_s - state.buffer_s)[linked]
        return Plan(total_s + state.kept_delay_s, state.route, carried_s)

    candidates = Candidates(
        heads, chains.first, head_delay_s, np.full_like(block, FILED), tuple(cells)
    )
    layout = Layout(
        candidates=candidates,
        pricer=chains,
        families=families,
        room=np.concatenate(rooms),
        matrix=side_by_side(parts),
        levels=[_costs(state, blocks, flown, len(block), *level) for level in factors],
        reported=0,
        constant=0.0,
        fixed=state.issued | (blocks.block < 0),
        held=np.full(len(heads), -1),
        decode=decode,
        legs=lambda: flown,
    )
    if not limits:
        return layout

    # Some leg of a rotation has at least as much primary delay in all as any head has delay.
    lightest, cut = np.full(len(beyond_s), np.inf), beyond_s < NO_END_S
    np.minimum.at(lightest, blocks.owner, network.weight[blocks.head])
    first = offsets(cut.astype(np.int64))
    beyond = Candidates(blocks.first_head, first, beyond_s[cut], np.full(cut.sum(), FILED), ())
    return replace(
        layout,
        candidates=replace(candidates, beyond=beyond),
        listed=Listed(
            candidates, first[:0], grid, families, reach, np.zeros_like(state.issued), watch
        ),
        floors=[np.where(cut, primary * lightest * beyond_s, np.inf) for primary, _ in factors],
        far=head_delay_s > reach[blocks.first_head][chains.owner],
    )


def _rooms(
    state: State, blocks: Blocks, capacity: Any, load: Callable[[Bools], Any]
) -> tuple[Ints, Any, Any]:
    """The rows that fixed flights overfill, the room for all legs, and that for those not exempt.

    Exempt legs may overfill a row as far as they do as filed. Only there is the last room needed.
    """
    filed = load(state.fixed)
    whole = np.maximum(capacity, filed) - load(state.issued | (blocks.block < 0))
    over = filed > capacity
    return np.flatnonzero(over), whole, np.where(over, capacity - load(state.issued), whole)


def _linear_factors(options: Options, limit_s: Floats) -> list[tuple[float, float]]:
    """Each objective's factors on primary and on reactionary delay.

    Only a linear cost has its optimum at the few delays that `_seeds` lists.
    """
    linear = (costs.PrimaryDelay(), costs.KnockOn())
    obstacles = {
        "crowding": options.crowding_price,
        "a cost in euros": options.settings.cost == "euros",
        "rerouting or cancellation": options.settings.has_choices,
        "a delay exponent or a cost term of your own": any(
            term not in linear for _, term in costs.parts(options.cost)
        ),
        "limits on delay (max_delay_s, max_over_casa_s)": np.isfinite(limit_s).any(),
        "a delay step": options.settings.delay_step_s > 1,
    }
    for obstacle, present in obstacles.items():
        if present:
            raise InputError(f"whole rotations cannot be combined with {obstacle}")

    def factor(level: costs.CostTerm, wanted: costs.CostTerm) -> float:
        return sum(factor for factor, term in costs.parts(level) if term == wanted)

    return [(factor(x, linear[0]), factor(x, linear[1])) for x in costs.levels(options.cost)]


def _seeds(
    state: State, blocks: Blocks, families: list[Family], reach_s: Ints
) -> tuple[tuple[Ints, Ints, Bools], Ints]:
    """The latenesses worth a look, as (block, lateness, whether the block waits for its own sake).

    Also for each owner the least delay of a head that is left out, or NO_END_S if none is.
    """
    margins_s, legs, ways = blocks.margins_before_s, blocks.legs, blocks.within(state, reach_s)
    limited, owner = bool(state.network.limits), blocks.owner[blocks.block[legs]]
    odd = np.flatnonzero(blocks.irregular[blocks.block[legs]])
    ahead = ways._replace(to_s=np.minimum(NO_END_S, ways.to_s + LOOKAHEAD_S))
    found = [(np.searchsorted(legs, blocks.head), 0 * blocks.head), (odd, 0 * odd)]
    for family in families:
        found.append(family.breakpoints(state, ahead))
        # Where more delay can pay, the last second before an edge and a margin used up count too.
        place, edge_s = family.breakpoints(state, ahead.take(odd), entering=True)
        found.append((odd[place], edge_s - 1))
    place, delay_s = map(np.concatenate, zip(*found, strict=True))

    own_reach_s = reach_s[blocks.first_head]
    beyond_s, head_s = own_reach_s + LOOKAHEAD_S + 1, delay_s + blocks.absorbed_s[place]
    out = head_s > own_reach_s[owner[place]]
    np.minimum.at(beyond_s, owner[place[out]], head_s[out])
    beyond_s[owner[odd]] = own_reach_s[owner[odd]]
    leg, delay_s = legs[place[~out]], delay_s[~out]

    # A lateness is carried into the later blocks; where more can pay, earlier ones aim for it.
    source, lateness_s = blocks.block[leg], delay_s + margins_s[leg]
    back = np.where(blocks.irregular[source], blocks.depth[source], 0)
    near = len(source)
    if limited:
        far_s, start = np.zeros_like(beyond_s), np.flatnonzero(blocks.depth == 0)
        np.maximum.at(far_s, owner, margins_s[legs])
        # The delay that clears one leg may carry another into a later period.
        moving = np.arange(len(legs))
        while len(moving):
            own, before_s = owner[moving], far_s.copy()
            tried = ways.take(moving)._replace(from_s=far_s[own] - margins_s[legs[moving]])
            np.maximum.at(
                far_s, own, clearing_s(state, tried, families, 1) + margins_s[legs[moving]]
            )
            moving = moving[(far_s > before_s)[own]]
        beyond_s[own_reach_s + margins_s[blocks.first_head] >= far_s] = NO_END_S
        source, lateness_s = np.append(source, start), np.append(lateness_s, far_s)
        back = np.append(back, 0 * start)
    seed, block = ranges(
        source - back, np.searchsorted(blocks.owner, blocks.owner, "right")[source]
    )
    head_s = lateness_s[seed] - margins_s[blocks.head[block]]
    felt = (head_s >= 0) & ((head_s <= own_reach_s[blocks.owner[block]]) | (seed >= near))
    block, seed = block[felt], seed[felt]
    return (block, lateness_s[seed], (block == source[seed]) | blocks.irregular[block]), beyond_s


def _link(blocks: Blocks, block: Ints, lateness_s: Ints, own: Bools) -> tuple[Chains, Ints, Ints]:
    """The chains, and each candidate's block and lateness."""
    by_layer = np.argsort(blocks.depth, kind="stable")
    number = np.append(np.argsort(by_layer), -1)
    seeds = pack(number[block], lateness_s)
    keys = distinct(seeds)
    chosen_freely = np.zeros(len(keys), dtype=np.bool_)
    chosen_freely[np.searchsorted(keys, seeds[own])] = True
    layered, lateness_s = unpack(keys)
    block = by_layer[layered]
    depth = blocks.depth[block]
    before = np.searchsorted(keys, pack(number[block - 1], lateness_s), "right") - 1
    after = np.searchsorted(keys, pack(number[block + 1], lateness_s))
    bounds = offsets(np.bincount(depth)).tolist()
    chains = Chains(
        owner=blocks.owner[block],
        block=layered,
        first=offsets(np.bincount(layered)),
        layers=list(map(slice, bounds, bounds[1:])),
        before=np.where(depth > 0, before, -1),
        after=np.where(np.append(blocks.depth, 0)[block + 1] > 0, after, -1),
        chosen_freely=chosen_freely,
    )
    return chains, block, lateness_s


def _costs(
    state: State, blocks: Blocks, legs: Ways, size: int, primary: float, reactionary: float
) -> Floats:
    """What each candidate adds to the cost, with these factors on the two kinds of delay.

    A leg's primary delay is its whole delay less what the leg before passes on. The second half
    is booked with that leg, so that a candidate's cost does not depend on its neighbours.
    """
    weight, next_leg = state.network.weight, blocks.next_leg[legs.flight]
    passed_s = np.maximum(0, legs.from_s - state.buffer_s[legs.flight])
    cost = primary * weight[legs.flight] * legs.from_s
    cost += (reactionary - primary) * np.where(next_leg >= 0, weight[next_leg] * passed_s, 0)
    # An issued leg is not planned, so its knock-on is priced as for a single flight.
    last = np.flatnonzero((next_leg < 0) & (passed_s > 0))
    flight = legs.flight[last]
    cost[last] += reactionary * weight[flight] * state.knock_on_s(flight, legs.from_s[last])
    return np.bincount(legs.place, cost, size).astype(np.float64)
