"""A setting's one declaration. Its check, flag, help, study key and row in the docs follow."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from typing import Any, NamedTuple, Self

from atfm.domain.durations import spelt_duration, warn_if_minutes
from atfm.domain.settings.kinds import FLAG, Kind
from atfm.domain.settings.needs import Need, Use
from atfm.errors import InputError


class Heading(StrEnum):
    """The groups of a command's help, in their order."""

    COMMON = "Options"
    REGULATIONS = "Changing the regulations"
    COST = "What is minimised"
    CHOICES = "Limits on delay, other routes and cancellation"
    CAPACITY = "How capacity is counted"
    SEARCH = "The search"
    SIMULATION = "The simulated day"


class Setting(NamedTuple):
    """With the default None, a setting can be off."""

    default: Any
    kind: Kind
    meaning: str
    needs: tuple[Need, ...] = ()
    #: `model`, `regulations`, `solver`, `simulation` or `study`: this decides who takes it.
    group: str = "model"
    #: Results that differ in it answer different questions, and are not like for like.
    ground_rule: bool = False
    #: The flags and the default as the user reads them, where they do not follow from the rest.
    spelt: str = ""
    usual: str = ""
    #: The values that it is short for. One that is given beside it wins.
    stands_for: Mapping[str, Any] | None = None
    #: Where a command's help lists it.
    heading: Heading = Heading.COMMON

    def flags(self, name: str) -> list[str]:
        """On the command line, the long one last."""
        return self.spelt.split() or [f"--{name.removesuffix('_s').replace('_', '-')}"]

    @property
    def shown_default(self) -> str:
        """Empty if it is off."""
        if self.usual or self.default in (None, ()) or self.kind is FLAG:
            return self.usual
        if self.kind.metavar == "TIME":
            return spelt_duration(self.default)
        return str(self.default).removesuffix(".0")

    def idle(self, use: Use) -> str | None:
        """Why it has no effect on a run, if it has none."""
        lacks = (need.lack for need in self.needs if not need.met(use))
        return next((lack.format(method=use.traits.title) for lack in lacks), None)


def setting(default: Any, kind: Kind, meaning: str, *needs: Need, **more: Any) -> Any:
    """Declare a field of a `Declared` class. The keywords are `Setting`'s."""
    own = Setting(default, kind, meaning, needs, **more)
    return field(default=default, metadata={"setting": own})


def declared(*kinds: type["Declared"]) -> dict[str, Setting]:
    """The settings of some classes, by keyword."""
    return {own.name: own.metadata["setting"] for kind in kinds for own in fields(kind)}


@dataclass(frozen=True, kw_only=True)
class Declared:
    """Values that are checked by their declarations."""

    def __post_init__(self) -> None:
        for name, own in declared(type(self)).items():
            value = getattr(self, name)
            # A limit that is infinite is none.
            if own.default is None and own.kind.metavar == "TIME" and str(value) == "inf":
                value = None
            if value is not None or own.default is not None:
                value = own.kind.check(name, value)
            object.__setattr__(self, name, value)

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> Self:
        """From keywords or JSON, with a hint for a misspelt name."""
        known = declared(cls)
        for name, value in values.items():
            if name not in known:
                from difflib import get_close_matches

                near = get_close_matches(name, known, n=1)
                hint = f"did you mean {near[0]!r}?" if near else f"known: {', '.join(known)}"
                raise InputError(f"unknown setting {name!r}; {hint}")
            warn_if_minutes(name, value, known[name].kind.plainly_minutes)
        return cls(**values)

    def to_json(self) -> dict[str, Any]:
        """Plain values that `from_mapping` reads back. JSON has no infinity, so that is text."""
        return {
            name: list(value) if isinstance(value, tuple) else "inf" if value == math.inf else value
            for name, value in asdict(self).items()
        }
