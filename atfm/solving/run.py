"""What `solve` and `simulate` are asked to do, resolved and checked before any work starts."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from atfm.domain.allocation import Allocation
from atfm.domain.day import Day
from atfm.domain.network import Network, build_network, with_made
from atfm.domain.settings import CROWDED_GAP, Scenario, Settings
from atfm.domain.settings.effects import refuse_unfit
from atfm.domain.settings.kinds import plain_name
from atfm.domain.settings.needs import Use
from atfm.domain.settings.traits import NAMES, ROBUST_CRO, Traits, traits_of
from atfm.domain.state import State
from atfm.errors import CheckError, DoubtWarning, InputError
from atfm.lp import Backend
from atfm.lp.discovery import load_backend
from atfm.methods.casa import casa
from atfm.methods.casa.manager import regulate
from atfm.methods.cro.method import cro
from atfm.methods.greedy import greedy
from atfm.methods.model import Model, costs
from atfm.methods.model.capacity import RULES
from atfm.methods.model.limits import tightest
from atfm.methods.options import Method, Options, Progress, declare
from atfm.methods.swaps import swaps

METHODS: dict[str, Method] = {"casa": casa, "greedy": greedy, "cro": cro, "swaps": swaps}


@dataclass(frozen=True)
class Run:
    """A method with its options."""

    name: str
    method: Method
    options: Options
    #: The parts of the model that came as Python objects, described for the summary.
    declared: dict[str, str]

    @property
    def traits(self) -> Traits:
        """What the method promises."""
        return traits_of(self.name)

    def use(self, scenario: Scenario | None = None) -> Use:
        """The run as the declarations of the settings see it."""
        values = self.options.settings.to_json() | (scenario.to_json() if scenario else {})
        return Use(self.traits, values)

    def network(self, day: Day) -> Network:
        """The day as arrays. A cost of the user's own is tried out on it first."""
        if not isinstance(day, Day):
            kind = type(day).__name__
            raise InputError(f"expected a Day from read_day or day_from_frames, not {kind}")
        network = build_network(day, self.options.settings)
        if self.options.settings.reroute and day.routes is None:
            text = "rerouting is on, but the day has no table routes, so all flights fly as filed"
            warnings.warn(DoubtWarning(text), stacklevel=2)
        if not costs.is_built_in(self.options.cost):
            for level in costs.levels(self.options.cost):
                costs.probe_rising(level, State.as_filed(network))
        return network

    @property
    def regulates(self) -> bool:
        """Whether the method makes its own regulations."""
        return self.traits.baseline and self.options.settings.network == "balance"

    def is_against_casa(self, asked: bool | None) -> bool:
        """Whether the result gets figures against CASA. Making regulations is slow, so not then."""
        unasked = self.regulates or self.options.settings.network != "balance"
        return unasked if asked is None else asked

    def regulated(self, network: Network) -> Network:
        """With the regulations that the method makes for the day as it is filed, if any."""
        if not self.regulates:
            return network
        made = regulate(State.as_filed(network)).regulations
        return with_made(network, self.options.settings, made)

    def allocate(self, state: State) -> Allocation:
        """Call the method, and fill in the limits if it did not need them."""
        allocation = self.method(state, self.options)
        if not isinstance(allocation, Allocation):
            raise CheckError(f"the method {self.name} must return an Allocation")
        if allocation.limit_s is None:
            return replace(allocation, limit_s=tightest(self.options.limits, state))
        return allocation

    def as_casa(self) -> "Run":
        """The baseline for this run."""
        settings = replace(self.options.settings, whole_rotations=False)
        return Run("casa", casa, replace(self.options, settings=settings, limits=()), {})


def prepare(
    method: str | Method,
    model: Model | None,
    backend: str | Backend,
    values: Mapping[str, Any],
    progress: Callable[[Progress], None] | None = None,
) -> Run:
    """Resolve the names, and refuse what contradicts itself."""
    model = model or Model()
    if not isinstance(model, Model):
        raise InputError(f"model must be an atfm.Model, not {model!r}")
    if isinstance(method, str) and plain_name(method) == ROBUST_CRO:
        method, values = "cro", {**values, "robust": True}
    settings = Settings.from_mapping(_with_declared(values, model))
    for part, names in (
        ("cost", ("reactionary_cost", "delay_exponent", "cost")),
        ("capacity", ("capacity", "robust")),
    ):
        for name in names:
            if getattr(model, part) is not None and name in values:
                raise InputError(f"the model has a {part} of its own, so {name} cannot be set too")

    declared = {
        part: repr(own) for part in ("cost", "capacity", "limits") if (own := vars(model)[part])
    }
    if model.cost and costs.is_in_euros(model.cost):
        settings = replace(settings, cost="euros")
    if model.cost and costs.crowding_price_s(model.cost) and "gap" not in values:
        settings = replace(settings, gap=CROWDED_GAP)
    for name, rule in RULES.items():
        if model.capacity == rule:
            settings = replace(settings, capacity=name)
            del declared["capacity"]

    if callable(method):
        # A stored result finds its traits by the name, so no other method may borrow ours.
        name = getattr(method, "__name__", type(method).__name__)
        name = name if METHODS.get(name, method) is method else f"own {name}"
    elif isinstance(method, str) and (name := plain_name(method)) in METHODS:
        method = METHODS[name]
    else:
        raise InputError(f"method must be one of {', '.join(NAMES)}, not {method!r}")
    if settings.whole_rotations and traits_of(name).heuristic:
        raise InputError(
            f"only cro plans whole rotations; for the reactionary delay under {name}, "
            "simulate the scenario dynamic-1"
        )
    refuse_unfit(Use(traits_of(name), vars(settings) | _as_settings(model)))
    if traits_of(name).baseline:
        # It never waits longer than itself, and need not run twice to learn that.
        options = declare(replace(settings, max_over_casa_s=None), model, load_backend(backend))
        return Run(name, method, replace(options, settings=settings), declared)
    return Run(name, method, declare(settings, model, load_backend(backend), progress), declared)


def _as_settings(model: Model) -> dict[str, Any]:
    """A model's own cost and limits as settings, as far as a method may refuse those."""
    values: dict[str, Any] = {"max_delay_s": 0} if model.limits else {}
    if model.cost and (price_s := costs.crowding_price_s(model.cost)):
        values["crowding_s"] = price_s
    if model.cost and any(math.isinf(factor) for factor, _ in costs.parts(model.cost)):
        values["reactionary_cost"] = math.inf
    return values


def _with_declared(values: Mapping[str, Any], model: Model) -> Mapping[str, Any]:
    for part in filter(None, (*model.choices, model.network)):
        for name in part.settings().keys() & values:
            raise InputError(f"the model has {part!r}, so {name} cannot be set too")
        values = {**values, **part.settings()}
    return values
