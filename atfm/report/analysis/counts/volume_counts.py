"""Demand, load and capacity of any traffic volume, regulated or not."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd

from atfm.arrays import Ints
from atfm.domain.changes.applying import in_force
from atfm.domain.changes.spelling import CHANGES
from atfm.domain.day import Day
from atfm.domain.doubts.changes import warn_of_changes
from atfm.domain.durations import in_seconds, warn_if_minutes
from atfm.domain.places.volumes import under_other_codes
from atfm.domain.results.result import Result
from atfm.domain.settings import Settings
from atfm.domain.times import to_seconds, to_times
from atfm.domain.validation.limits import DAY_S
from atfm.errors import InputError
from atfm.report.analysis.counts.entry_counts import Regulation, regulations_of
from atfm.report.analysis.counts.limit_counts import LimitCounts
from atfm.report.analysis.traffic import filed_traffic, times_by_volume
from atfm.report.analysis.views import View, check_day, position, view_of
from atfm.report.formatting import Clock, duration

Volumes = str | Iterable[str] | None
Length = int | str | timedelta | None

_MOST_ROWS = 5_000_000
_COLUMNS = ("start", "end", "demand", "load", "capacity", "regulated_s", "excess")


def counts(
    day: Day,
    result: Result | None = None,
    *,
    volumes: Volumes = None,
    every_s: Length = None,
    timezone: str | None = None,
    limits: bool | str = False,
    **changes: Any,
) -> pd.DataFrame:
    """The entries into each volume, by the hour or any other length. No plan is changed.

    `volumes` are names, or patterns like "*-ARR"; the default is all. Without a result, the
    keywords of `solve` that choose and change the regulations apply. Rows begin on the clock of
    `timezone`, their times are in it, and so are the bare times of `regulate`. The default is UTC.

    traffic_volume, start, end: the volume and the time that a row counts
    demand: the entries as filed
    load: the entries on the result's routes, after its delays; missing without a result
    capacity: the slots; missing where no period is. Of two regulations, the lower rate counts
    regulated_s: how much of the row lies in a period. The capacity is only for that part
    excess: the entries in that part, less the capacity, if above 0; as filed without a result

    With `limits=True`, a row is instead a window of a limit in the day's table `capacities`.
    "entries" or "occupancy" keeps only such limits, and `every_s` only windows of that length.
    The capacity is then the limit's, there is no `regulated_s`, and there are more columns:

    count: "entries" or "occupancy", which is what demand and load count
    limit: the limit's row in `day.capacities`
    price_min (or price_eur): only if the result has prices; the LP's estimate of what room for one
        more flight in the window would save
    """
    tally = Tally.of(day, result, timezone, changes)
    if limits is False:
        return tally.by_clock(volumes, every_s)
    return tally.by_window(volumes, every_s, limits)


@dataclass(frozen=True, eq=False)
class Tally:
    """A day and perhaps a verified result, ready to be counted in several ways."""

    day: Day
    view: View | None
    clock: Clock
    #: Those in force.
    regulations: pd.DataFrame

    @classmethod
    def of(
        cls, day: Day, result: Result | None, timezone: str | None, changes: Mapping[str, Any]
    ) -> Self:
        """The arguments are those of `counts`."""
        check_day(day)
        for name in changes:
            if name not in ("reasons", *CHANGES):
                raise InputError(
                    f"counts takes no setting {name!r}, only reasons, {', '.join(CHANGES)}"
                )
            if result is not None:
                raise InputError(
                    f"{name} must be left out: a result is counted under its own settings"
                )
        if result is not None:
            view = view_of(day, result, timezone=timezone)
            return cls(day, view, view.clock, view.network.regulations)
        clock = Clock.of(day, timezone)
        settings = Settings.from_mapping({**changes, "timezone": timezone})
        table = in_force(day, settings.reasons, settings.changes)
        warn_of_changes(day, settings, table)
        return cls(day, None, clock, table)

    def by_clock(self, volumes: Volumes, every_s: Length) -> pd.DataFrame:
        """The entries in rows of one length, against the regulations."""
        step_s, filed = 3600 if every_s is None else _step_s(every_s), filed_traffic(self.day)
        on_volume: dict[str, list[Regulation]] = {}
        for regulation in regulations_of(filed, self.regulations).values():
            on_volume.setdefault(regulation.volume, []).append(regulation)

        demand = times_by_volume(filed)
        load = times_by_volume(self.view.traffic) if self.view else demand
        # A volume that lies only on routes which nobody takes has no traffic, but can be asked for.
        unused: dict[str, Ints] = {}
        if volumes is not None and (others := self.day.route_entries) is not None:
            unused = times_by_volume(others.assign(time_s=to_seconds(others["eto"])))
        counted = {*demand, *load, *on_volume, *unused}
        names = _chosen(volumes, sorted(counted | self._limited))
        names = [name for name in names if name in counted]
        midnight_s, parts, rows = self.clock.midnight_s, [], 0
        for name in names:
            eto_s, flown_s = (own.get(name, np.zeros(0, dtype=np.int64)) for own in (demand, load))
            pieces = list(_binding(on_volume.get(name, [])))
            ends_s = np.array([(a, b - 1) for a, b, _ in pieces], dtype=np.int64).ravel()
            times_s = np.concatenate([eto_s, flown_s, ends_s])
            steps = ((times_s if len(times_s) else unused[name]) - midnight_s) // step_s
            _refuse_too_many(rows := rows + int(np.ptp(steps)) + 1, ", or count longer")
            edges_s = midnight_s + step_s * np.arange(steps.min(), steps.max() + 2)
            parts.append(_count(edges_s, eto_s, flown_s, pieces))
        return self._for_caller(_frame(names, parts))

    def by_window(self, volumes: Volumes, every_s: Length, kind: bool | str = True) -> pd.DataFrame:
        """Entries and occupancy in the windows of the day's limits."""
        self.day.require("capacities")
        if (own := self.limit_counts) is None:
            raise InputError(
                "the day has no table capacities, so there are no limits to count against; add "
                "one, or model one with 'atfm hotspots'"
            )
        if not len(limit := self.limits_on(volumes, every_s, kind)):
            which = "" if kind is True else f" on {kind}"
            length = "" if every_s is None else f" with windows of {duration(_step_s(every_s))}"
            raise InputError(f"no volume that was asked for has a limit{which}{length}")
        _refuse_too_many(len(window := own.windows_of(limit)))
        return self._for_caller(own.table(window))

    @cached_property
    def limit_counts(self) -> LimitCounts | None:
        """None if the day has no limits."""
        return LimitCounts.of(self.day, self.view)

    def limits_on(self, volumes: Volumes, every_s: Length = None, kind: bool | str = True) -> Ints:
        """Their rows in the day's table, volume by volume."""
        if kind is not True and kind not in ("entries", "occupancy"):
            raise InputError(f"limits must be True, False, entries or occupancy, not {kind!r}")
        if (table := self.day.capacities) is None:
            return np.zeros(0, dtype=np.int64)
        tables = self.day.entries, self.day.route_entries, self.regulations
        others = (own["traffic_volume"].unique() for own in tables if own is not None)
        names = _chosen(volumes, sorted(self._limited.union(*others)))
        place = pd.Index(names, dtype="str").get_indexer(pd.Index(table["traffic_volume"]))
        kept = (place >= 0) & ((table["count"] == kind) | (kind is True))
        if every_s is not None:
            kept &= table["duration_s"] == _step_s(every_s)
        limit = np.flatnonzero(kept)
        return limit[np.argsort(place[limit], kind="stable")]

    @property
    def _limited(self) -> set[str]:
        return set() if self.day.capacities is None else set(self.day.capacities["traffic_volume"])

    def _for_caller(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(
            start=table["start"].dt.tz_convert(self.clock.zone),
            end=table["end"].dt.tz_convert(self.clock.zone),
            load=table["load"].astype("Int64").where(np.full(len(table), self.view is not None)),
        )


def _refuse_too_many(rows: int, other_way: str = "") -> None:
    if rows > _MOST_ROWS:
        raise InputError(f"that is over {_MOST_ROWS:,} rows; name fewer volumes{other_way}")


def _step_s(every: object) -> int:
    warn_if_minutes("every_s", every)
    seconds = in_seconds("every_s", every)
    if not isinstance(seconds, Real) or not 1 <= float(seconds) <= 7 * DAY_S or float(seconds) % 1:
        raise InputError(f"every_s must be whole seconds, from 1 s to 7 days, not {every!r}")
    return int(float(seconds))


def _chosen(volumes: Volumes, names: list[str]) -> list[str]:
    if volumes is None:
        return names
    chosen = []
    for wanted in [volumes] if isinstance(volumes, str) else volumes:
        fitting = _fitting(str(wanted), names) or [
            name for other in under_other_codes(str(wanted)) for name in _fitting(other, names)
        ]
        chosen += fitting or [names[position(wanted, names, "volume")]]
    return list(dict.fromkeys(chosen))


def _fitting(wanted: str, names: list[str]) -> list[str]:
    return [wanted] if wanted in names else [name for name in names if fnmatchcase(name, wanted)]


def _binding(regulations: list[Regulation]) -> Iterator[tuple[int, int, Ints]]:
    """The regulated time in pieces, each with the slots of the lowest rate then in force."""
    periods = [
        (rate, int(start_s), int(end_s), own.slot_s)
        for own in regulations
        for rate, start_s, end_s in zip(own.rates, own.start_s, own.end_s, strict=True)
    ]
    for start_s, end_s in pairwise(sorted({time for period in periods for time in period[1:3]})):
        if running := [period for period in periods if period[1] <= start_s < period[2]]:
            slot_s = min(running, key=lambda period: period[0])[3]
            yield start_s, end_s, slot_s[(start_s <= slot_s) & (slot_s < end_s)]


def _count(edges_s: Ints, eto_s: Ints, flown_s: Ints, pieces: list[tuple[int, int, Ints]]) -> Ints:
    def between(times_s: Ints, edges_s: Ints) -> Ints:
        return np.diff(np.searchsorted(np.sort(times_s), edges_s))

    capacity, regulated_s, inside = np.zeros((3, len(edges_s) - 1), dtype=np.int64)
    for start_s, end_s, slot_s in pieces:
        capacity += between(slot_s, edges_s)
        regulated_s += np.diff(edges_s.clip(start_s, end_s))
        inside += between(flown_s, edges_s.clip(start_s, end_s))
    traffic = (between(eto_s, edges_s), between(flown_s, edges_s))
    excess = (inside - capacity).clip(0)
    return np.column_stack([edges_s[:-1], edges_s[1:], *traffic, capacity, regulated_s, excess])


def _frame(names: list[str], parts: list[Ints]) -> pd.DataFrame:
    empty = np.zeros((0, len(_COLUMNS)), dtype=np.int64)
    table = pd.DataFrame(np.vstack([empty, *parts]), columns=list(_COLUMNS))
    volume = np.repeat(np.array(names, dtype=object), [len(part) for part in parts])
    table.insert(0, "traffic_volume", pd.Series(volume, dtype="str"))
    regulated = table["regulated_s"] > 0
    return table.assign(
        start=to_times(table["start"].to_numpy()),
        end=to_times(table["end"].to_numpy()),
        capacity=table["capacity"].astype("Int64").where(regulated),
        excess=table["excess"].astype("Int64").where(regulated),
    )
