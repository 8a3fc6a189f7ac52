"""The whole integer program, with every candidate written out, for an outside solver."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array, hstack, vstack

from atfm.arrays import Bools, Floats, Ints
from atfm.domain.routes import CANCELLED, FILED
from atfm.domain.state import State
from atfm.errors import InputError
from atfm.lp import Program
from atfm.methods.cro.layouts.layout import Layout
from atfm.methods.cro.layouts.ways import NO_END_S
from atfm.methods.cro.lengthening import further
from atfm.methods.cro.method import cro, lay_out
from atfm.methods.cro.search.program.chain_pricing import Chains
from atfm.methods.cro.search.program.columns import Matrix, ones_at
from atfm.methods.cro.search.program.soft_rows import SoftRows, most_load
from atfm.methods.model.limits import tightest
from atfm.methods.options import Options

_MOST_ENTRIES = 20_000_000


@dataclass(frozen=True, eq=False)
class Named:
    """A program whose optimum is `cost_s`, and what its rows and columns stand for."""

    program: Program
    integer: Bools
    rows: list[str]
    columns: list[str]


@dataclass(frozen=True, eq=False)
class _Rows:
    names: list[str]
    #: Candidates by rows.
    matrix: Matrix
    upper: Floats
    equation: bool


@dataclass(frozen=True, eq=False)
class _Extra:
    names: list[str]
    cost: Floats
    #: These columns by the rows of their group.
    matrix: Matrix


def whole_program(state: State, options: Options) -> Named:
    """Under the slot rule the rows are the intervals, which have the same optimum."""
    limit_s = tightest(options.limits, state)
    layout = _in_full(state, options, limit_s)
    candidates = layout.candidates
    ids = state.flights["flight_id"].to_numpy()
    pairs = zip(ids[candidates.flight], candidates.delay_s.tolist(), strict=True)
    choices = [f"{flight}_{delay_s}s" for flight, delay_s in pairs]
    names = state.network.routes.names(candidates.route).tolist()
    for i in np.flatnonzero(candidates.route != FILED).tolist():
        cancelled, flight = candidates.route[i] == CANCELLED, ids[candidates.flight[i]]
        choices[i] = f"{flight}_cancelled" if cancelled else f"{choices[i]}_via_{names[i]}"
    flights, hard = len(candidates.flights), layout.hard_families
    groups = [
        _Rows(
            [f"leaves_{flight}" for flight in ids[candidates.flights]],
            ones_at(candidates.place, flights),
            np.ones(flights),
            equation=True,
        ),
        _Rows(
            [name for family in hard for name in family.names()],
            layout.matrix,
            np.maximum(0.0, layout.room),
            False,
        ),
    ]
    if layout.reported:
        # The least excess over the limits is a first optimum of its own, and has to be solved for.
        exact = replace(options, settings=replace(options.settings, time_limit_s=None))
        least_s = np.maximum(0, cro(state, exact).delay_s - limit_s).sum()
        excess = csr_array(layout.levels[0][:, None])
        groups.append(_Rows(["excess_over_limits"], excess, np.array([least_s]), False))

    # Continuous columns after the candidates. Each kind has a group of rows to itself.
    extras: list[_Extra] = []
    if isinstance(layout.pricer, Chains):
        later, order, flow = _in_order(layout.pricer)
        names = [f"follows_{choices[candidate]}" for candidate in later.tolist()]
        groups.append(_Rows(names, order, np.zeros(len(later)), equation=True))
        extras.append(_Extra([f"beyond_{choices[c]}" for c in later], np.zeros(len(later)), flow))
    if layout.soft:
        rows, units = _crowding(layout, layout.soft)
        groups.append(rows)
        extras.append(units)
    if layout.constant:
        groups.append(_Rows(["always"], csr_array((len(choices), 1)), np.ones(1), equation=True))
        extras.append(
            _Extra(["other_flights"], np.array([layout.constant]), csr_array(np.ones((1, 1))))
        )

    matrix = hstack([group.matrix for group in groups], format="csr")
    if extras:
        extra = block_diag([kind.matrix for kind in extras], format="csr")
        padding = csr_array((extra.shape[0], matrix.shape[1] - extra.shape[1]))
        matrix = vstack([matrix, hstack([padding, extra], format="csr")], format="csr")
    program = Program(
        cost=np.concatenate([layout.levels[layout.reported], *(kind.cost for kind in extras)]),
        upper=np.ones(matrix.shape[0]),
        matrix=matrix.T,
        row_lower=np.concatenate([np.where(g.equation, g.upper, -np.inf) for g in groups]),
        row_upper=np.concatenate([group.upper for group in groups]),
    )
    return Named(
        program,
        integer=np.arange(matrix.shape[0]) < len(choices),
        rows=[name for group in groups for name in group.names],
        columns=[f"delay_{choice}" for choice in choices]
        + [n for kind in extras for n in kind.names],
    )


def _in_full(state: State, options: Options, limit_s: Floats) -> Layout:
    """With every delay that costs less than one which takes nothing."""
    layout = lay_out(state, options, limit_s, reach_s=0 if state.network.limits else NO_END_S)
    while layout.floors and len(layout.candidates.flight):
        if layout.matrix.nnz > _MOST_ENTRIES:
            raise InputError(
                "this day is too large to export with the network's limits: writing out every "
                f"delay takes more than {_MOST_ENTRIES:,} coefficients. Export a part of the day"
            )
        loading = layout.candidates.loading
        free = layout.pricer.rank(np.where(loading, np.inf, layout.levels[-1])).best()
        costs = (np.append(own, 0)[free].sum(axis=1) for own in layout.levels)
        short = np.any([x < cost for x, cost in zip(layout.floors, costs, strict=True)], axis=0)
        if not short.any():
            break
        layout = lay_out(state, options, limit_s, further(layout, short))
    return layout


def _crowding(layout: Layout, soft: SoftRows) -> tuple[_Rows, _Extra]:
    """A row for each window, and a column for each flight too many that it could expect."""
    names, place = layout.families[-1].names(), layout.candidates.place
    matrix = soft.cells @ soft.spread
    row, before = soft.units(most_load(matrix, place) - soft.limit + 1e-6)
    units = [f"crowded_{names[r]}_{k + 1}" for r, k in zip(row, before, strict=True)]
    return (
        _Rows([f"expected_{name}" for name in names], matrix, soft.limit, equation=False),
        _Extra(units, soft.slope * (before + 1.0), -ones_at(row, len(names))),
    )


def _in_order(chains: Chains) -> tuple[Ints, Matrix, Matrix]:
    """Rows that keep a rotation's delays from falling, as a flow through each block's candidates.

    The flow comes in at the delay that is carried in, and moves on to later candidates until one
    is chosen. Returns the candidates that have a row, and the entries of choices and of the flow.
    """
    later = np.flatnonzero(chains.before >= 0)
    row = np.full(len(chains.block) + 1, -1)
    row[later] = np.arange(len(later))
    choices = ones_at(row[chains.after], len(later)) - ones_at(row[:-1], len(later))
    goes_on = later + 1 < chains.first[chains.block[later] + 1]
    flow = ones_at(np.where(goes_on, row[later] + 1, -1), len(later))
    return later, choices, flow - eye_array(len(later), format="csr")
