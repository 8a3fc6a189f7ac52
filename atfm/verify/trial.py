"""One case under trial. Each answer is worked out once, however many properties ask for it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Any, TypeVar

from atfm.domain.day import Day
from atfm.domain.network import Network, build_network
from atfm.domain.settings import Settings
from atfm.domain.state import State
from atfm.lp import Backend
from atfm.methods.options import Method
from atfm.simulation.disturbances import Disturbances, draw
from atfm.solving.run import Run, prepare
from atfm.verify.case import Case
from atfm.verify.oracle.crowded import optimum
from atfm.verify.oracle.search import Puzzle, puzzle
from atfm.verify.oracle.world import Score, World
from atfm.verify.plans import Plan, plan_of
from atfm.verify.traces import Trace, record

T = TypeVar("T")

#: The role of a user's method that claims no more than to keep the rules.
OWN = "own"
#: A tiny day takes milliseconds. This turns a search that never ends into a failure.
_PATIENCE_S = 60.0


@dataclass(frozen=True)
class Subject:
    """What is verified."""

    #: By the role that each plays: casa, greedy, cro, swaps or own.
    methods: Mapping[str, str | Method]
    backend: str | Backend
    #: The other backends that must agree with it.
    rivals: tuple[str, ...]


@dataclass(frozen=True)
class Call:
    """A run that a property looked at, in the terms of the command line."""

    command: str
    case: Case
    role: str
    backend: str
    settings: Settings


def backend_name(backend: str | Backend) -> str:
    """What a report calls a backend."""
    return backend if isinstance(backend, str) else backend.name


class Trial:
    """`changes` are always to the case's settings."""

    def __init__(self, case: Case, subject: Subject, calls: list[Call] | None = None) -> None:
        self.case, self.subject = case, subject
        self.calls = [] if calls is None else calls
        self._known: dict[Hashable, Any] = {}

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """Remember an answer."""
        if key not in self._known:
            self._known[key] = work()
        return self._known[key]  # type: ignore[no-any-return]

    def variant(self, case: Case) -> "Trial":
        """The trial of a changed day."""
        if case == self.case:
            return self
        other = self.once(case, lambda: Trial(case, self.subject, self.calls))
        if replace(case, settings=self.case.settings, scenario=self.case.scenario) == self.case:
            other.once("day", self.day)
        return other

    def turns(self) -> list[str]:
        """The roles, to pick one from where a case cannot afford them all. CRO counts twice."""
        return [*self.subject.methods, *{"cro"} & {*self.subject.methods}]

    def pick(self, topic: str, choices: Sequence[T]) -> T:
        """A choice that the case's seed decides."""
        return Random(f"{topic} {self.case.scenario.seed}").choice(choices)

    def settings(self, role: str, **changes: Any) -> Settings:
        """Only CRO plans whole rotations."""
        single: dict[str, Any] = {} if role == "cro" else {"whole_rotations": False}
        key = "settings", role == "cro", *changes.items()
        return self.once(key, lambda: replace(self.case.settings, **changes | single))

    def day(self) -> Day:
        """The case's day."""
        return self.once("day", self.case.day)

    def network(self) -> Network:
        """A change to a setting that the network depends on needs a variant."""
        return self.once("network", lambda: build_network(self.day(), self.case.settings))

    def world(self, role: str, **changes: Any) -> World:
        """The oracle's view of the day as filed."""
        settings = self.settings(role, **changes)
        return self.once(("world", settings), lambda: World(self.case, settings))

    def puzzle(self, role: str, **changes: Any) -> Puzzle:
        """All that a method may choose from."""
        world = self.world(role, **changes | {"gap": 0})
        return self.once(("puzzle", world), lambda: puzzle(world))

    def optimum(self, role: str, **changes: Any) -> Score:
        """The least score, by exhaustive search."""
        key = "optimum", self.settings(role, **changes | {"gap": 0})
        return self.once(key, lambda: optimum(self.world(role, **changes)))

    def note(
        self, command: str, role: str, settings: Settings, backend: str | Backend | None = None
    ) -> None:
        """Keep a run in mind for the report of a failure."""
        name = backend_name(backend or self.subject.backend)
        self.calls.append(Call(command, self.case, role, name, settings))

    def run(self, role: str, settings: Settings, backend: str | Backend | None = None) -> Run:
        """A method with its options, as `solve` and `simulate` prepare them."""
        values = vars(settings) | {"time_limit_s": _PATIENCE_S}
        method = self.subject.methods.get(role, role)
        return prepare(method, None, backend or self.subject.backend, values)

    def plan(self, role: str, backend: str | Backend | None = None, **changes: Any) -> Plan:
        """A method's answer. It has not passed the checker, so a property must see any fault."""
        settings = self.settings(role, **changes)
        self.note("solve", role, settings, backend)

        def solve() -> Plan:
            state = State.as_filed(self.network())
            return plan_of(state, self.run(role, settings, backend).allocate(state))

        solver = backend if isinstance(backend, str) else id(backend)
        return self.once(("plan", role, solver, settings), solve)

    def disturbances(self) -> Disturbances:
        """The non-ATM delays of the case's simulated day."""
        return self.once("disturbances", lambda: draw(self.network(), self.case.scenario))

    def trace(self, role: str, disturbances: Disturbances | None = None) -> Trace:
        """A method's simulated day."""
        settings, met = self.settings(role), disturbances or self.disturbances()
        self.note("simulate", role, settings)
        return self.once(
            ("trace", role, met),
            lambda: record(self.case, self.network(), self.run(role, settings), met),
        )
