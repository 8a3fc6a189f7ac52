"""Faults to plant. Each changes atfm through a monkeypatch, or returns arguments for `verify`."""

from dataclasses import replace

import numpy as np

import atfm
from atfm.lp.discovery import load_backend
from atfm.methods import slot_improvement
from atfm.methods.casa import casa
from atfm.methods.casa.board import set_up
from atfm.methods.cro.layouts.candidates import useful_delays
from atfm.methods.cro.layouts.rotation_blocks import cut_blocks
from atfm.methods.cro.method import cro
from atfm.methods.greedy import greedy
from atfm.simulation.clock import run_day
from atfm.simulation.knowledge import know
from atfm.simulation.operations import Operations


def capacity_off_by(more):
    def plant(patch):
        true = atfm.IntervalRule.rows

        def rows(self, grid):
            found = true(self, grid)
            return replace(found, capacity=np.maximum(0, found.capacity + more))

        patch.setattr(atfm.IntervalRule, "rows", rows)

    return plant


class Tampered:
    """HiGHS, with a change to each answer."""

    name = "tampered"

    def __init__(self, lp=lambda found: found, mip=lambda found: found):
        self.highs, self.lp, self.mip = load_backend("highs"), lp, mip

    def solve_mip(self, *arguments):
        return self.mip(self.highs.solve_mip(*arguments))

    def relax(self, program):
        relaxation = self.highs.relax(program)
        solve = relaxation.solve
        relaxation.solve = lambda limit_s: self.lp(solve(limit_s))
        return relaxation


def flipped_duals(patch):
    return {"backend": Tampered(lp=lambda found: replace(found, duals=-found.duals))}


def mip_bound_too_high(patch):
    return {"backend": Tampered(mip=lambda found: replace(found, bound=found.bound + 1))}


def altered(method, like, change):
    """A method whose allocations get the fields that `change` returns."""

    def faulty(state, options):
        allocation = method(state, options)
        return replace(allocation, **change(state, allocation))

    return lambda patch: {"method": faulty, "like": like}


def _forget_pushed_in(state, allocation):
    needed_as_filed = state.network.grid.interval_at(state.eto) >= 0
    return {"slot": np.where(needed_as_filed, allocation.slot, -1)}


def _share(state, allocation):
    slot, regulation = allocation.slot.copy(), state.network.entry_regulation
    for own in np.unique(regulation):
        seated = np.flatnonzero((regulation == own) & (slot >= 0))
        slot[seated[1:2]] = slot[seated[:1]]
    return {"slot": slot}


def _claim_more(state, allocation):
    proof = allocation.proof
    return {"proof": replace(proof, lower_bound_s=proof.cost_s + 1)}


pushed_in_without_a_slot = altered(greedy, None, _forget_pushed_in)
shared_slot = altered(greedy, None, _share)
shared_casa_slot = altered(casa, "casa", _share)
false_bound = altered(cro, "cro", _claim_more)
wrong_mpr = altered(greedy, None, lambda _, a: {"mpr": np.minimum(a.mpr, 0)})


def casa_out_of_order(patch):
    """The later ETO has the stronger claim."""

    def backwards(*arguments):
        board, entry = set_up(*arguments)
        board.entries[:, 0] = len(entry) - 1 - board.entries[:, 0]
        return board._replace(flight=board.flight[::-1], key=board.key[::-1]), entry

    patch.setattr("atfm.methods.casa.set_up", backwards)


def no_true_revision(patch):
    patch.setattr("atfm.methods.casa.steps._true_revision", lambda *_: True)


def no_branch_step(patch):
    patch.setattr("atfm.methods.cro.search.loop.branch", lambda *_: None)


def less_delay_always_wins(patch):
    def cut(*arguments):
        blocks = cut_blocks(*arguments)
        return replace(blocks, irregular=np.zeros_like(blocks.irregular))

    patch.setattr("atfm.methods.cro.layouts.rotations.cut_blocks", cut)


def ignoring(method=cro, /, **defaults):
    def faulty(state, options):
        settings = replace(options.settings, **defaults)
        return method(state, atfm.methods.options.declare(settings, atfm.Model(), options.backend))

    return lambda patch: {"method": faulty, "like": method.__name__}


def cancellation_mispriced(patch):
    def faulty(state, options):
        wrong = ignoring(cancel_after_s=options.settings.cancel_after_s and 601)
        return wrong(patch)["method"](state, options)

    return {"method": faulty, "like": "cro"}


def peeking(patch):
    def run(network, scenario, disturbances, *more):
        known_at_s = disturbances.known_at_s - 3600
        return run_day(network, scenario, replace(disturbances, known_at_s=known_at_s), *more)

    patch.setattr("atfm.verify.traces.run_day", run)


def never_issued(patch):
    patch.setattr(Operations, "issue", lambda *_: None)


def nothing_passed_on(patch):
    patch.setattr(Operations, "ready_times", lambda self, non_atm_s: non_atm_s.copy())


def draws_by_row(patch):
    def draw(network, scenario):
        true = atfm.simulation.disturbances.draw(network, scenario)
        return replace(true, delay_s=np.sort(true.delay_s))

    patch.setattr("atfm.verify.trial.draw", draw)


def wrong_total(patch):
    true = atfm.solving.results.totals
    patch.setattr("atfm.solving.results.totals", lambda *a: true(*a) | {"overloads": 99})


def heard(name, change):
    """The clock hears of flights or regulations at other times."""

    def run(network, scenario, disturbances, *more):
        time_s = getattr(disturbances, name)
        time_s = np.where(time_s > 0, change(time_s), time_s)
        return run_day(network, scenario, replace(disturbances, **{name: time_s}), *more)

    return lambda patch: patch.setattr("atfm.verify.traces.run_day", run)


def unfiled_flights_load(patch):
    def knowing(whole, flights, *more):
        return replace(know(whole, np.ones_like(flights), *more), flights=flights)

    patch.setattr("atfm.simulation.operations.know", knowing)


def nobody_is_opened(patch):
    patch.setattr(Operations, "publish", lambda *_: None)


def thaw(by_s):
    """The freeze ends at another time."""
    true = Operations._thaw_s.fget
    return lambda patch: patch.setattr(Operations, "_thaw_s", property(lambda o: true(o) + by_s))


def never_improved(patch):
    patch.setattr(Operations, "improve", lambda *_: False)


def improved_by(change):
    def improve(options, state, flights, least_s):
        better = true(options, state, flights, least_s)
        delay_s = better.delay_s.copy()
        delay_s[flights] = change(delay_s[flights], least_s)
        return replace(better, delay_s=delay_s)

    true = slot_improvement.improve
    return lambda patch: patch.setattr(slot_improvement, "improve", improve)


def choosing_again(patch):
    true = Operations.state

    def state(self, *arguments):
        found = true(self, *arguments)
        return replace(found, settled=found.issued)

    patch.setattr(Operations, "state", state)


def wrong_figure(name):
    def plant(patch):
        def solve(*arguments, **settings):
            result = atfm.solve(*arguments, **settings)
            return replace(result, summary={**result.summary, name: result.summary[name] * 1.001})

        patch.setattr("atfm.verify.properties.results.solve", solve)

    return plant


def with_leeway(**changes):
    """CRO is told wrongly what issued flights may do."""

    def plant(patch):
        true = Operations._leeway

        def leeway(self):
            found = true(self)
            return replace(found, **{name: change(found) for name, change in changes.items()})

        patch.setattr(Operations, "_leeway", leeway)
        return {"method": "cro"}

    return plant


def any_gain_will_do(patch):
    patch.setattr("atfm.domain.leeway.LEAST_GAIN_S", 1)
    return {"method": "cro"}


def lists_cut_short(patch):
    """The delays beyond a flight's reach are forgotten."""

    def cut(*arguments):
        return replace(useful_delays(*arguments), beyond=None)

    patch.setattr("atfm.methods.cro.layouts.flights.useful_delays", cut)
    return {"method": "cro"}
