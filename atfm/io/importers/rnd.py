"""EUROCONTROL's R&D data archive: a month of flights, and the FIRs or AUAs that they cross."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from atfm.domain.day import Day
from atfm.domain.places.airports import airports
from atfm.errors import InputError
from atfm.io.days.columns import OPERATOR_HINT, REGISTRATION_HINT
from atfm.io.importers.common.calling import Files, as_date, as_paths, told
from atfm.io.importers.common.log import Dates, LeaveOut, Log
from atfm.io.importers.common.rows import Row, own_names, table_rows, utc_date
from atfm.io.importers.common.sources import OtherFormat, sources
from atfm.io.importers.common.traffic import Flight, add_flight, check_grid, to_day
from atfm.io.tables.columns import Column, Header, find_header, listing, overlooked
from atfm.io.tables.mapping import ColumnMap, check_found, with_headers
from atfm.io.tables.reader import open_table
from atfm.io.tables.streams import IMPORT

_ID, _EOBT, _ARRIVAL = "ECTRL ID", "FILED OFF BLOCK TIME", "FILED ARRIVAL TIME"
_FLIGHTS = (_ID, "ADEP", "ADES", _EOBT, _ARRIVAL)
_CROSSINGS = (_ID, "FIR ID", "Entry Time")
_HINTS = {"AC Operator": OPERATOR_HINT, "AC Registration": REGISTRATION_HINT}
_COLUMNS = [
    Column(
        name,
        required=False,
        synonyms=("AUA ID",) if name == "FIR ID" else (),
        hint=_HINTS.get(name, ""),
    )
    for name in (*_FLIGHTS, *_CROSSINGS[1:], "Exit Time", "AC Type", *_HINTS)
]
_DAY_COLUMNS = {
    "flight_id": _ID,
    "eobt": _EOBT,
    "arrival": _ARRIVAL,
    "operator": "AC Operator",
    "registration": "AC Registration",
    "aircraft_type": "AC Type",
    "traffic_volume": "FIR ID",
    "eto": "Entry Time",
}


def import_rnd(
    files: Files,
    *,
    date: dt.date | str | None = None,
    grid: int | None = None,
    routes: int = 0,
    airports: Mapping[str, str] | None = None,
    columns: ColumnMap | None = None,
) -> Day:
    """A day without regulations, from EUROCONTROL's R&D data archive.

    Each flight enters ADEP-DEP, ADES-ARR and the airspaces that the files give, with their exits.
    A `DataWarning` says what was left out and assumed.

    files: the Flights file, and the filed FIRs or AUAs if you have them, in any order.
    date: the UTC date of the filed off-block times to keep. Needed if there are more than three.
    grid: also lay squares of so many degrees along each great circle, as modelled sectors.
    routes: give each flight up to so many other routes, round the grid's busiest squares.
    airports: for an unknown code, another code, a zone, or "ZONE,LATITUDE,LONGITUDE".
    columns: your header for one of the format's, as in `{"AC Registration": "Plane"}`.
    """
    paths, when = as_paths(files), as_date(date)
    day, log = read_rnd(paths, when, grid, columns=columns, own_airports=airports, routes=routes)
    return told("files of the R&D archive", day, log)


def read_rnd(
    paths: Sequence[Path],
    date: dt.date | None = None,
    grid_deg: int | None = None,
    *,
    columns: ColumnMap | None = None,
    own_airports: Mapping[str, str] | None = None,
    routes: int = 0,
) -> tuple[Day, Log]:
    """The flights whose filed off-block time is on a UTC date. Headers tell the files apart."""
    check_grid(grid_deg, routes)
    log, dates, known = Log(), Dates(date, most=3), airports("ICAO", own=own_airports)
    columns, tables = own_names(columns, _COLUMNS, _DAY_COLUMNS), {"rnd": _COLUMNS}
    wanted = with_headers(tables, columns)["rnd"]
    paths = sources(paths, partial(_lists_flights, wanted), log)
    check_found(tables, columns, {"rnd": [c for p in paths for c in _header(wanted, p).cells]})
    lists = [path for path in paths if _lists_flights(wanted, path)]
    if not lists:
        raise InputError("FIRs and AUAs have no off-block times; give the Flights file too")
    flights: dict[str, Flight] = {}
    for path in lists:
        log.notes += overlooked(path, _header(wanted, path), [c for c in wanted if c.hint])
        for row in _rows(path, wanted, log):
            with log.row():
                if dates.keeps(utc_date(eobt := row.time_s(_EOBT)), log):
                    add_flight(flights, _flight(row, eobt))
    dates.check(len(flights), log)
    for path in paths:
        for row in _rows(path, wanted, log) if path not in lists else ():
            if flight := flights.get(row.text(_ID) or ""):
                with log.row():
                    _cross(flight, row, log)
            else:
                log.leave_out("crossings of other flights")
    if len(lists) < len(paths):
        log.assumed["flights that cross no FIR or AUA"] = sum(
            not f.crossings for f in flights.values()
        )
    log.notes.append("the archive marks no exemptions, so no flight is exempt")
    return to_day(flights, known, grid_deg, log, routes), log


def _header(columns: Sequence[Column], path: Path) -> Header:
    with open_table(path, columns, IMPORT, []) as (_, records):
        return find_header(records, columns)[0] or Header({}, {}, ())


def _lists_flights(columns: Sequence[Column], path: Path) -> bool:
    header = _header(columns, path)
    mend = f"map a header with --column OURS=THEIRS; the headers are {listing(header.cells)}"
    if header.problems:
        raise InputError(f"{path}: {'; '.join(header.problems.values())}")
    is_list = "ADEP" in header.places or _EOBT in header.places
    if not is_list and "FIR ID" not in header.places:
        raise OtherFormat(
            f"{path}: is not the archive's Flights, FIRs or AUAs: it has no column ADEP, "
            f"FIR ID or AUA ID; {mend}"
        )
    if missing := [c for c in (_FLIGHTS if is_list else _CROSSINGS) if c not in header.places]:
        raise InputError(f"{path}: has no column {', '.join(missing)}; {mend}")
    if not is_list and "_actual" in path.name.casefold():
        raise OtherFormat(f"{path}: holds flown times, which have their delay; give the Filed file")
    return is_list


def _rows(path: Path, columns: Sequence[Column], log: Log) -> Iterator[Row]:
    with open_table(path, columns, IMPORT, log.notes) as (_, records):
        header, below = find_header(records, columns)
        yield from table_rows(path, header, below, log) if header else ()


def _flight(row: Row, eobt: int) -> Flight:
    operator = row.text("AC Operator")
    return Flight(
        row.need(_ID),
        row.need("ADEP"),
        row.need("ADES"),
        eobt,
        row.time_s(_ARRIVAL),
        row.text("AC Registration"),
        # ZZZ stands for any operator without a code, not for one airline.
        None if operator == "ZZZ" else operator,
        aircraft_type=row.text("AC Type"),
    )


def _cross(flight: Flight, row: Row, log: Log) -> None:
    volume = row.need("FIR ID")
    if volume == "TAXI_OUT":
        flight.taxi_s = row.time_s("Exit Time") - flight.eobt
    elif volume != "TAXI_IN":
        exit_s = None
        with suppress(LeaveOut):
            exit_s = row.time_s("Exit Time")
        flight.cross(volume, row.time_s("Entry Time"), exit_s, log)
