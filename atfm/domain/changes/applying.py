"""The regulations that are in force under a run's settings."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Protocol

import numpy as np
import pandas as pd

from atfm.domain.changes.spelling import Changes, whole_rate
from atfm.domain.changes.timing import period
from atfm.domain.day import Day
from atfm.domain.places.volumes import as_among
from atfm.domain.places.zones import typed_zone
from atfm.domain.times import to_seconds, to_times
from atfm.domain.validation.faults import nearest, show
from atfm.domain.validation.table_rules import REGULATIONS, WINDOW_WIDTH_S
from atfm.errors import InputError


class _Settings(Protocol):
    """Those that bear on the regulations. `Settings` itself is built on this package."""

    @property
    def network(self) -> str: ...
    @property
    def reasons(self) -> tuple[str, ...]: ...
    @property
    def changes(self) -> Changes | None: ...


def under(day: Day, settings: _Settings, made: pd.DataFrame | None = None) -> pd.DataFrame:
    """Everything that plans, checks or shows a result takes its regulations from here.

    To balance the network, the day's are set aside. Only those that CASA has `made` then hold.
    """
    if settings.network == "balance":
        return day.regulations.iloc[:0] if made is None else made
    return in_force(day, settings.reasons, settings.changes)


def in_force(day: Day, reasons: tuple[str, ...], changes: Changes | None) -> pd.DataFrame:
    """The day's regulations with these reasons, after the changes."""
    rows = _with_reasons(day.regulations, reasons)
    if changes is None:
        return rows
    rows = _with_added(day, rows, changes)
    rates = _known("rate", changes.rates, rows, day)
    pairs = zip(rows["regulation_id"].tolist(), rows["rate"].tolist(), strict=True)
    new = [rates.get(name, whole_rate(rate, changes.rate_factor)) for name, rate in pairs]
    rows = _with_recovery(day, rows.assign(rate=np.array(new, dtype=np.int64)), changes)
    for rule in REGULATIONS.rules:
        for row in np.flatnonzero(rule.broken(rows)):
            name = show(rows["regulation_id"].iloc[row])
            raise InputError(f"as changed, the {rule.column} of regulation {name} {rule.problem}")
    return rows


def is_plain(changes: Changes, rows: pd.DataFrame) -> bool:
    """Whether all times are in UTC, and all names spelt as in the regulations in force."""
    offsets = {end.offset_s for added in changes.added for end in (added.start, added.end)}
    return (
        changes.timezone in (None, "UTC")
        and offsets <= {None, 0}
        and {added.volume for added in changes.added} <= set(rows["traffic_volume"])
        and {*changes.rates, *changes.recovery_rates} <= set(rows["regulation_id"])
    )


def _with_reasons(rows: pd.DataFrame, reasons: tuple[str, ...]) -> pd.DataFrame:
    if not reasons:
        return rows
    known = rows["reason"].str.upper()
    wanted = [reason.upper() for reason in reasons]
    if not known.isin(wanted).any():
        have = ", ".join(sorted(known.dropna().unique())) or "none"
        raise InputError(f"no regulation has the reason {' or '.join(reasons)}; reasons: {have}")
    return rows[known.isin(wanted)]


def _with_added(day: Day, rows: pd.DataFrame, changes: Changes) -> pd.DataFrame:
    taken, new = set(day.regulations["regulation_id"]), []
    for added, (volume, *ends_s) in zip(changes.added, added_periods(day, changes), strict=True):
        name = next(name for n in count(1) if (name := f"{volume}-{n}") not in taken)
        taken.add(name)
        new.append((name, volume, *ends_s, whole_rate(added.rate), WINDOW_WIDTH_S, None))
    table = pd.DataFrame(new, columns=list(REGULATIONS.dtypes))
    times = {side: to_times(table[side].to_numpy(np.int64)) for side in ("start", "end")}
    return pd.concat([rows, table.assign(**times).astype(REGULATIONS.dtypes)], ignore_index=True)


def added_periods(day: Day, changes: Changes) -> Iterator[tuple[str, int, int]]:
    """Each added regulation's volume as the day spells it, and its start and end."""
    entered = day.entries["traffic_volume"]
    volumes = dict.fromkeys(entered.unique() if changes.added else ())
    for typed, start, end, _ in changes.added:
        if (volume := as_among(typed, volumes)) not in volumes:
            hint = _hint(typed, volumes)
            raise InputError(
                f"regulate must name a volume that flights enter, not {typed!r}; {hint}"
            )
        eto_s = to_seconds(day.entries["eto"][entered == volume])
        yield volume, *period(day, start, end, typed_zone(day, changes.timezone, volume), eto_s)


def _with_recovery(day: Day, rows: pd.DataFrame, changes: Changes) -> pd.DataFrame:
    rates = _known("recovery", changes.recovery_rates, rows, day)
    if (factor := changes.recovery_factor) is not None:
        highest = rows.groupby("regulation_id")["rate"].max()
        rates = {str(n): whole_rate(rate, factor) for n, rate in highest.items() if rate} | rates
    last = rows.sort_values("end", kind="stable").drop_duplicates("regulation_id", keep="last")
    last = last[last["regulation_id"].isin(list(rates))].reset_index(drop=True)
    more = last.assign(
        start=last["end"],
        end=to_times(to_seconds(last["end"]) + changes.recovery_length_s),
        rate=np.array([rates[name] for name in last["regulation_id"]], dtype=np.int64),
    )
    return pd.concat([rows, more], ignore_index=True)


def _known(setting: str, typed: dict[str, float], rows: pd.DataFrame, day: Day) -> dict[str, int]:
    names = rows["regulation_id"].unique().tolist()
    rates = {as_among(name, names): whole_rate(rate) for name, rate in typed.items()}
    if len(rates) < len(typed):
        raise InputError(
            f"{setting} must name a regulation once, not under both its airport's codes"
        )
    for name in (name for name in rates if name not in names):
        on_volume = rows["regulation_id"][rows["traffic_volume"] == name].unique()
        hint = _hint(name, on_volume if len(on_volume) else names)
        if (day.regulations["regulation_id"] == name).any():
            hint = "its reason is not among those kept"
        raise InputError(f"{setting} must name a regulation in force, not {name!r}; {hint}")
    return rates


def _hint(name: str, names: Iterable[str]) -> str:
    names = list(names)
    if both := sorted({f"{name}-ARR", f"{name}-DEP"}.intersection(names)):
        return f"that airport has {' and '.join(map(show, both))}"
    near = nearest(name, names, cutoff=0)
    return f"the nearest name is {show(near)}" if near else "the day has none"
