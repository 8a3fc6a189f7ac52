"""Several methods on one day, planned once or simulated."""

from collections.abc import Callable, Iterable
from typing import Any

from atfm.arrays import Ints
from atfm.domain.day import Day
from atfm.domain.results.result import Result
from atfm.domain.settings import ROBUST, Scenario
from atfm.domain.settings.effects import refuse_unfit, warn_of_idle
from atfm.domain.settings.kinds import plain_name
from atfm.domain.settings.traits import NAMES, ROBUST_CRO, USUAL
from atfm.errors import InputError
from atfm.lp import Backend
from atfm.methods.model import Model
from atfm.simulation.simulate import casa_day_s, part_of, simulate_run, split_settings
from atfm.solving.comparison import Comparison
from atfm.solving.run import Run, prepare
from atfm.solving.solve import solve_run


def compare(
    day: Day,
    *,
    backend: str | Backend = "highs",
    model: Model | None = None,
    progress: Callable[[Any], None] | None = None,
    methods: Iterable[str] = USUAL,
    with_robust: bool = False,
    with_swaps: bool = False,
    scenario: str | None = None,
    **settings: Any,
) -> dict[str, Result]:
    """CASA, greedy and CRO on one day, by name. `headline` says what came of it.

    Each plans the day once, as in `solve`. With a `scenario`, each runs the same simulated day, as
    in `simulate`. The other keywords, and `progress`, are those of that function.

    `methods` names others in place of the three: `robust` is CRO under the window rule with
    crowding, and `swaps` is CASA with slot swaps. `with_robust` and `with_swaps` add those two.
    Only `cro` plans whole rotations, if that is asked for.
    """
    names = compared(methods, with_robust, with_swaps)
    of_day, of_plan = split_settings(settings)
    if scenario is None and of_day:
        raise InputError(f"{next(iter(of_day))} must come with a scenario, such as operational")
    clock = None if scenario is None else Scenario.from_mapping(of_day | {"scenario": scenario})
    single = of_plan | {"whole_rotations": False} if "cro" in names else of_plan

    def run_of(name: str) -> Run:
        values = of_plan if name == "cro" else single
        # A capacity rule that is given is the others'.
        values = values | {"capacity": ROBUST["capacity"]} if name == ROBUST_CRO else values
        run = prepare(name, model, backend, values, None if clock else progress)
        refuse_unfit(run.use(clock))
        return run

    runs = {name: run_of(name) for name in names}
    warn_of_idle(settings, [run.use(clock) for run in runs.values()])
    results = _simulated(day, runs, clock, progress) if clock else _planned(day, runs)
    return Comparison({name: results[name] for name in names})


def compared(methods: Iterable[str], with_robust: bool, with_swaps: bool) -> list[str]:
    """The names of `compare`'s results, each once."""
    given = [methods] if isinstance(methods, str) else list(methods)
    names = [plain_name(str(name)) for name in given]
    names += [ROBUST_CRO] * with_robust + ["swaps"] * with_swaps
    if not names or not set(names) <= set(NAMES):
        raise InputError(f"the methods to compare must be among {', '.join(NAMES)}, not {given!r}")
    return list(dict.fromkeys(names))


def _casa_first(runs: dict[str, Run]) -> list[tuple[str, Run]]:
    """The others' fairness figures need its delays."""
    return sorted(runs.items(), key=lambda pair: not pair[1].traits.baseline)


def _delays_s(result: Result) -> Ints:
    return result.allocation["primary_delay_s"].to_numpy()


def _planned(day: Day, runs: dict[str, Run]) -> dict[str, Result]:
    results, casa_s = {}, None
    for name, run in _casa_first(runs):
        results[name] = solve_run(day, run, True, casa_s)
        if run.traits.baseline:
            casa_s = _delays_s(results[name])
    return results


def _simulated(
    day: Day, runs: dict[str, Run], scenario: Scenario, progress: Callable[[float], None] | None
) -> dict[str, Result]:
    ordered, results, casa_s = _casa_first(runs), {}, None
    unasked = int(not ordered[0][1].traits.baseline)
    days = unasked + len(ordered)
    if unasked:
        run = ordered[0][1]
        casa_s = casa_day_s(run.network(day), run, scenario, part_of(progress, 0, days))
    for number, (name, run) in enumerate(ordered, unasked):
        told = part_of(progress, number, days)
        results[name] = simulate_run(day, run, scenario, True, told, casa_s)
        if run.traits.baseline:
            casa_s = _delays_s(results[name])
    return results
