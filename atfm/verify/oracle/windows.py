"""The windows of a row of `capacities`, and which of them an entry counts in."""

from typing import NamedTuple

from atfm.verify.case import Capacity, Case, Entry


class Window(NamedTuple):
    """Like a row of the capacity rule it starts with a name and a time, so that the two sort."""

    volume: str
    start_s: int
    #: Its row of the table.
    number: int
    capacity: int


class Visit(NamedTuple):
    """An entry, as one row of the table sees it."""

    number: int
    limit: Capacity
    #: The entry counts from the first of these until before the second.
    from_s: int
    until_s: int
    #: The end of the row's period, where it has none too.
    end_s: int

    def windows(self, delay_s: int) -> list[Window]:
        """Those that it overlaps under a delay."""
        row = self.limit
        starts = self._starts(self.from_s + delay_s, self.until_s + delay_s)
        return [Window(row.traffic_volume, time_s, self.number, row.capacity) for time_s in starts]

    def edges(self) -> set[int]:
        """Each delay at which it comes into a window or is past one."""
        starts = self._starts(self.from_s, self.end_s)
        comes = {start_s - self.until_s + 1 for start_s in starts if start_s >= self.until_s}
        return comes | {start_s + self.limit.duration_s - self.from_s for start_s in starts}

    def _starts(self, from_s: int, until_s: int) -> range:
        row = self.limit
        least_s = from_s - row.duration_s + 1
        if row.start is not None:
            least_s = max(least_s, row.start)
        stop_s = min(until_s, self.end_s - row.duration_s + 1)
        return range(least_s + -least_s % row.step_s, stop_s, row.step_s)


def visits(case: Case, entry: Entry, late_s: int) -> list[Visit]:
    """One for each row on the entry's volume."""
    found = []
    for number, row in enumerate(case.capacities):
        if row.traffic_volume == entry.traffic_volume:
            until_s = entry.exit if row.kind == "occupancy" else entry.eto + 1
            assert until_s is not None
            end_s = max(f.eobt for f in case.flights) + 48 * 3600 if row.end is None else row.end
            found.append(Visit(number, row, entry.eto + late_s, until_s + late_s, end_s))
    return found
