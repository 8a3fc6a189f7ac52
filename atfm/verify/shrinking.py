"""Make a failing case smaller and plainer for as long as it still fails.

Hypothesis shrinks its stream of choices, which takes thousands of solves. Working on the rows
takes about a hundred, and works on a case from any source.
"""

from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from typing import Any

from atfm.domain.settings import Scenario, Settings
from atfm.errors import InputError
from atfm.verify.case import Case, only, with_entries

_MOST_TRIES = 400


def shrink(case: Case, fails: Callable[[Case], bool]) -> Case:
    """A case that fails, and none of whose simpler neighbours does."""
    tried, position, improved = {case}, 0, False
    while len(tried) < _MOST_TRIES:
        # After a success the same position holds the next thing to try, so nothing starts over.
        for number, simpler in enumerate(_simpler(case)):
            if number < position or simpler in tried:
                continue
            tried.add(simpler)
            if fails(simpler):
                case, position, improved = simpler, number, True
                break
        else:
            if not improved:
                break
            position, improved = 0, False
    return case


def _simpler(case: Case) -> Iterator[Case]:
    names = {flight.flight_id for flight in case.flights}
    for gone in case.flights:
        yield only(case, names - {gone.flight_id})
    for table in ("capacities", "periods", "entries", "routes"):
        for number in range(len(getattr(case, table))):
            yield _with_row(case, table, number)
    if all(row.kind == "entries" for row in case.capacities):
        yield with_entries(case, lambda entry: entry._replace(exit=None))
    yield from _default_settings(case)
    for table in ("flights", "periods", "routes"):
        for number, row in enumerate(getattr(case, table)):
            for name, default in row._field_defaults.items():
                yield _with_row(case, table, number, row._replace(**{name: default}))
    for number, entry in enumerate(case.entries):
        yield _with_row(case, "entries", number, entry._replace(eto=entry.eto // 60 * 60))


def _with_row(case: Case, table: str, number: int, *instead: Any) -> Case:
    rows = getattr(case, table)
    changed: dict[str, Any] = {table: (*rows[:number], *instead, *rows[number + 1 :])}
    return replace(case, **changed)


def _default_settings(case: Case) -> Iterator[Case]:
    for part, kind in (("settings", Settings), ("scenario", Scenario)):
        for field in fields(kind):
            try:
                plainer = replace(getattr(case, part), **{field.name: field.default})
            except InputError:
                continue
            yield replace(case, **{part: plainer})
