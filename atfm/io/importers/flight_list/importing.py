"""From the rows of a list to a day."""

import datetime as dt
import gc
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median_low

import pandas as pd

from atfm.domain.day import Day
from atfm.domain.places import airports as airport_data
from atfm.domain.times import LOCAL, checked_zone
from atfm.domain.validation import limits
from atfm.errors import InputError
from atfm.io.importers.common.calling import as_date, as_texts, told
from atfm.io.importers.common.log import Dates, Log
from atfm.io.importers.common.traffic import check_grid, to_day, with_own_ids
from atfm.io.importers.flight_list import account, aircraft, exemptions, places, repeats, statuses
from atfm.io.importers.flight_list.clocks import clocks_of, zone_of_list
from atfm.io.importers.flight_list.picking import Picker
from atfm.io.importers.flight_list.rows import read_rows
from atfm.io.importers.flight_list.table.loading import load
from atfm.io.tables.mapping import ColumnMap

Source = str | os.PathLike[str] | pd.DataFrame


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What the user says of a list. `import_flights` describes the fields."""

    date: dt.date | str | None = None
    at: str | None = None
    timezone: str | None = None
    sheet: str | Sequence[str] | None = None
    skip_status: str | Sequence[str] | None = None
    grid: int | None = None
    routes: int = 0
    operator: str | None = None
    exempt_beyond: float | str | None = None
    exempt_airborne: dt.datetime | dt.time | str | None = None
    day_first: bool | None = None
    columns: ColumnMap | None = None
    airports: Mapping[str, str] | None = None


def import_flights(
    source: Source,
    *,
    date: dt.date | str | None = None,
    at: str | None = None,
    timezone: str | None = None,
    sheet: str | Sequence[str] | None = None,
    skip_status: str | Sequence[str] | None = None,
    grid: int | None = None,
    routes: int = 0,
    operator: str | None = None,
    exempt_beyond: float | str | None = None,
    exempt_airborne: dt.datetime | dt.time | str | None = None,
    day_first: bool | None = None,
    columns: ColumnMap | None = None,
    airports: Mapping[str, str] | None = None,
) -> Day:
    """A day without regulations, from a file or a DataFrame that lists flights.

    Each flight enters ADEP-DEP and ADES-ARR. A `DataWarning` says what was left out and assumed.

    date: that of times which have none. Where the list has dates, only this one is kept.
    at: the airport whose day the list is. Flights to it are dated by their arrival, and a missing
        column of airports is this one.
    timezone: a zone's name, or "local" for each airport's own. The default is UTC.
    sheet: read only these sheets of a workbook, by their titles.
    skip_status: leave out the flights with these statuses, besides cancelled ones.
    grid: also lay squares of so many degrees along each great circle, as modelled sectors.
    routes: give each flight up to so many other routes, round the grid's busiest squares.
    operator: that of the flights for which the list has none.
    exempt_beyond: exempt flights that are longer than this: kilometres, or a text like "800nm".
    exempt_airborne: exempt flights that have taken off by this time.
    airports: for an unknown code, another code, a zone, or "ZONE,LATITUDE,LONGITUDE".
    `day_first` and `columns` are those of `read_day`.
    """
    reading = Reading(
        date=date,
        at=at,
        timezone=timezone,
        sheet=sheet,
        skip_status=skip_status,
        grid=grid,
        routes=routes,
        operator=operator,
        exempt_beyond=exempt_beyond,
        exempt_airborne=exempt_airborne,
        day_first=day_first,
        columns=columns,
        airports=airports,
    )
    return told("a list of flights", *import_list(source, reading))


@contextmanager
def _no_collecting() -> Iterator[None]:
    """An import makes millions of objects and no cycles, so looking for those only takes time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_no_collecting()
def import_list(source: Source, reading: Reading) -> tuple[Day, Log]:
    """The day, and the account of its import."""
    check_grid(reading.grid, reading.routes)
    log, date = Log(), as_date(reading.date)
    zone = None if reading.timezone is None else checked_zone("timezone", reading.timezone)
    at, titles = _check_airport(reading.at), as_texts("sheet", reading.sheet)
    skipped = as_texts("skip_status", reading.skip_status)
    known = airport_data.airports("ICAO", "IATA", own=reading.airports)
    listings = load(_table(source), reading.columns, titles, at is not None, log)
    listings, at = places.with_airports(listings, at, known, log)
    hubs = [at] if at else places.hubs(listings)
    tables = [read_rows(listing, date, reading.day_first, log) for listing in listings]
    clocks = [clocks_of(listing, zone, known, log) for listing in listings]
    statuses.check_skipped(skipped, [rows.columns["status"] for rows in tables], log)

    dates = Dates(date, most=limits.MAX_SPREAD_S // limits.DAY_S - 1)
    picker = Picker(dates, at, skipped, log)
    picked = list(map(picker.flights, tables, clocks))
    picker.check_zones()
    if at is None:
        account.suggest_at(hubs, picker, tables, clocks, picked)
    dates.check(sum(map(len, picked)), log)
    if not titles:
        repeats.check_sheets(tables, picked)
    for rows, own in zip(tables, picked, strict=True):
        aircraft.find_tails(rows.listing, ((one.row, one.flight) for one in own), log)
    kept = repeats.once_each(tables, picked, log)
    flights = [one.flight for one in kept]
    if reading.exempt_beyond is not None:
        exemptions.exempt_far(flights, exemptions.check_distance(reading.exempt_beyond), known, log)
    if reading.exempt_airborne is not None:
        time = exemptions.check_time(reading.exempt_airborne, tables[0].day_first)
        main = median_low(one.date for one in kept)
        exemptions.exempt_airborne(
            flights, time, main, zone if zone and zone != LOCAL else "UTC", log
        )

    list_zone = zone_of_list(zone, hubs[0] if hubs else None, known)
    account.tell_demand(kept, dates, at, known, log)
    account.tell_routine(listings, zone, list_zone, reading.grid, log)
    day = to_day(with_own_ids(flights), known, reading.grid, log, reading.routes, list_zone)
    if name := str(reading.operator or "").strip():
        log.assumed[f"flights given the operator {name}"] = int(
            day.flights["operator"].isna().sum()
        )
        day = replace(day, flights=day.flights.fillna({"operator": name}))
    return day, log


def _check_airport(at: object) -> str | None:
    if at is not None and not (isinstance(at, str) and at.strip()):
        raise InputError(f"at must be an airport's code such as LEBL or BCN, not {at!r}")
    return at and at.strip()


def _table(source: Source) -> Path | pd.DataFrame:
    if not isinstance(source, str | os.PathLike):
        return source
    path = Path(source)
    files = [file for file in path.glob("[!.]*") if file.is_file()] if path.is_dir() else []
    return files[0] if len(files) == 1 else path
