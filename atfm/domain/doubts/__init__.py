"""What is valid in a day, but perhaps not what its author meant."""

from collections.abc import Callable, Iterator

from atfm.domain.day import Day
from atfm.domain.doubts import capacities, features, flights, names, periods

#: Each gives one warning at most, with the cause and the mend.
_DOUBTS: tuple[Callable[[Day], str | None], ...] = (
    flights.rotation_breaks,
    names.unentered_volumes,
    flights.repeated_entries,
    flights.entries_outside_their_flight,
    names.volumes_alike,
    names.registrations_alike,
    periods.periods_without_traffic,
    lambda day: periods.slots_lost(day.regulations),
    features.unknown_types,
    features.filed_after_eobt,
    features.odd_route_entries,
    names.unentered_capacities,
    capacities.gaps_between_windows,
    capacities.on_another_date,
)


def doubts(day: Day) -> Iterator[str]:
    """One warning for each kind of doubt."""
    return filter(None, (doubt(day) for doubt in _DOUBTS))
