"""Which settings bear on runs: the warning for one that does not, and what is like for like."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from atfm.domain.settings import PAPER, SETTINGS
from atfm.domain.settings.needs import FOR_SWAPS, Use
from atfm.errors import DoubtWarning, InputError


def warn_of_idle(given: Mapping[str, Any], uses: Sequence[Use]) -> None:
    """Tell of each setting that is away from its default, and that none of the runs reads."""
    if all(name in given and str(given[name]) == str(value) for name, value in PAPER.items()):
        given = {"paper": True} | {name: given[name] for name in given if name not in PAPER}
    for name in filter(SETTINGS.__contains__, given):
        own, value = SETTINGS[name], uses[-1].values.get(name, given[name])
        reasons = [own.idle(use) for use in uses]
        usual = value in (own.default, []) or value is False or str(value).lower() == own.default
        if all(reasons) and not usual:
            warnings.warn(DoubtWarning(f"{name} has no effect: {reasons[-1]}"), stacklevel=3)


def refuse_unfit(use: Use) -> None:
    """Refuse what a method cannot honour, where a warning would leave a misleading result."""
    for need in FOR_SWAPS if use.traits.swaps else ():
        if not need.met(use):
            raise InputError(need.lack.format(method=use.traits.title))


def unlike(uses: Sequence[Use]) -> list[str]:
    """The ground rules in which some runs differ, each among the runs that read it."""

    def value(use: Use, name: str) -> str:
        own = use.values.get(name)
        return str(own or "static") if name == "scenario" else str(None if own is False else own)

    def values(name: str) -> set[object]:
        # Protecting the network is one way to meet the regulations. Balancing it is another task.
        if name == "network":
            return {use.values.get(name) == "balance" for use in uses}
        return {value(use, name) for use in uses if not SETTINGS[name].idle(use)}

    return [name for name, own in SETTINGS.items() if own.ground_rule and len(values(name)) > 1]
