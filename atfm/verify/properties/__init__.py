"""Every property, in the order of the report."""

from collections.abc import Collection, Iterable
from fnmatch import fnmatchcase

from atfm.errors import InputError
from atfm.verify.properties import (
    backends,
    casa,
    changes,
    choices,
    network,
    new_times,
    operations,
    optimum,
    results,
    rules,
    simulation,
    swaps,
)
from atfm.verify.properties.claims import Property

_MODULES = (
    rules,
    casa,
    optimum,
    changes,
    backends,
    results,
    simulation,
    choices,
    operations,
    new_times,
    network,
    swaps,
)
PROPERTIES: dict[str, Property] = {
    claim.name: claim for module in _MODULES for claim in module.PROPERTIES
}


def select(patterns: Iterable[str], roles: Collection[str], own: bool = False) -> list[str]:
    """The properties of some roles that match any of the patterns; all of them without one.

    A method of the user's `own` need know nothing of crowding and choices, unless they are named.
    """
    names = [name for name, claim in PROPERTIES.items() if set(claim.roles) & set(roles)]
    patterns = list(patterns)
    for pattern in patterns:
        if not isinstance(pattern, str) or not any(fnmatchcase(name, pattern) for name in names):
            raise InputError(f"no property is called {pattern!r}; choose from: {', '.join(names)}")
    if own:
        names = [name for name in names if PROPERTIES[name].of_every_method or name in patterns]
    return [name for name in names if any(fnmatchcase(name, p) for p in patterns or ["*"])]
