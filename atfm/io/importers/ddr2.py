"""The traffic files of EUROCONTROL's DDR2 and NEST: ALL_FT+, or T5 with EXP2 or SO6.

Fields are numbered from 1 here, as in the descriptions of these formats.
"""

import datetime as dt
import re
import sys
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from pathlib import Path

from atfm.domain.day import Day
from atfm.domain.places.airports import airports
from atfm.domain.validation.faults import show
from atfm.errors import InputError
from atfm.io.importers.common.calling import Files, as_date, as_paths, as_texts, told
from atfm.io.importers.common.log import Dates, LeaveOut, Log, counted
from atfm.io.importers.common.rows import in_range, utc_date
from atfm.io.importers.common.sources import OtherFormat, sources
from atfm.io.importers.common.traffic import Flight, add_flight, check_grid, to_day
from atfm.io.tables.streams import IMPORT, lines

#: The separator (None for spaces), and how many fields of a line are needed.
_LAYOUTS = {"ALL_FT+": (";", 88), "EXP2": (";", 72), "SO6": (None, 17), "T5": (None, 10)}
_NOT_LANDED = -1
_CANCELLED = "CA"


class _Line:
    """A line's fields. One that cannot be read leaves the line out."""

    __slots__ = ("_fields", "_number", "_path")

    def __init__(self, path: Path, number: int, fields: list[str]) -> None:
        self._path, self._number, self._fields = path, number, fields

    def __getitem__(self, field: int) -> str:
        return self._fields[field - 1].strip()

    def need(self, field: int) -> str:
        if not self[field]:
            raise LeaveOut(f"lines with nothing in field {field}", self.where())
        return self[field]

    def time_s(self, stamp: str) -> int:
        """YYYYMMDDHHMMSS as Unix seconds."""
        if (seconds := _from_stamp(stamp)) is None:
            raise LeaveOut("lines with a bad time", f"{self.where()}: {show(stamp)}")
        return seconds

    def short_time_s(self, date: int, time: int, digits: int) -> int:
        """A field of YYMMDD and one of HHMM or HHMMSS, which may have lost leading zeros."""
        day = self[date].zfill(6)
        return self.time_s(f"{19 if day >= '70' else 20}{day}{self.need(time).zfill(digits):0<6}")

    def unix_s(self, field: int) -> int:
        if re.fullmatch(r"\d{9,10}(\.\d*)?", self[field]) and in_range(float(self[field])):
            return int(float(self[field]) + 0.5)
        raise LeaveOut("lines with a bad time", f"{self.where()}: {show(self[field])}")

    def where(self) -> str:
        return f"{self._path.name}, line {self._number}"


@lru_cache(maxsize=300_000)
def _from_stamp(stamp: str) -> int | None:
    if len(stamp) != 14 or not stamp.isdecimal():
        return None
    try:
        seconds = int(dt.datetime.fromisoformat(f"{stamp[:8]}T{stamp[8:]}Z").timestamp())
    except ValueError:
        return None
    return seconds if in_range(seconds) else None


def import_ddr2(
    files: Files,
    *,
    date: dt.date | str | None = None,
    grid: int | None = None,
    routes: int = 0,
    airports: Mapping[str, str] | None = None,
    airspace: str | Sequence[str] | None = None,
) -> Day:
    """A day without regulations, from the traffic files of EUROCONTROL's DDR2 or NEST.

    Each flight enters ADEP-DEP, ADES-ARR and the airspaces that the files give, with their exits.
    A `DataWarning` says what was left out and assumed.

    files: ALL_FT+, or T5 with EXP2, SO6 or both. Their content tells them apart.
    date: the UTC date of the EOBTs to keep. Needed if there are more than three.
    grid: also lay squares of so many degrees along each great circle, as modelled sectors.
    routes: give each flight up to so many other routes, round the grid's busiest squares.
    airports: for an unknown code, another code, a zone, or "ZONE,LATITUDE,LONGITUDE".
    airspace: of ALL_FT+, keep only these types of airspace, such as "ES" or "FIR".
    """
    paths, types = as_paths(files), as_texts("airspace", airspace)
    day, log = read_ddr2(paths, as_date(date), grid, types, own_airports=airports, routes=routes)
    return told("DDR2 traffic", day, log)


def read_ddr2(
    paths: Sequence[Path],
    date: dt.date | None = None,
    grid_deg: int | None = None,
    airspace_types: Collection[str] = (),
    *,
    own_airports: Mapping[str, str] | None = None,
    routes: int = 0,
) -> tuple[Day, Log]:
    """The flights whose EOBT is on a UTC date. Their content tells the files apart."""
    check_grid(grid_deg, routes)
    log, dates, known = Log(), Dates(date, most=3), airports("ICAO", own=own_airports)
    files: dict[str, list[Path]] = defaultdict(list)
    for path in sources(paths, _kind, log):
        files[_kind(path)].append(path)
    _check_kinds(set(files), airspace_types)

    flights: dict[str, Flight] = {}
    for path in files["ALL_FT+"]:
        _read_all_ft(path, flights, dates, {kind.upper() for kind in airspace_types}, log)
    for path in files["EXP2"]:
        _read_exp2(path, flights, dates, log)
    if files["EXP2"]:
        dates.check(len(flights), log)
        _land(files["SO6"], flights, log)
    else:
        if files["SO6"]:
            flights = _flights_from_so6(files["SO6"], dates, log)
        dates.check(len(flights), log)
    _read_t5(files["T5"], flights, log)
    for flight in list(flights.values()):
        if flight.arrival == _NOT_LANDED:
            log.leave_out("flights with no trajectory, and so no arrival time", flight.flight_id)
            del flights[flight.flight_id]
    return to_day(flights, known, grid_deg, log, routes), log


def _top(path: Path) -> list[str]:
    return list(islice(filter(None, map(str.strip, lines(path, IMPORT, []))), 20))


def _kind(path: Path) -> str:
    top = _top(path)
    if top and re.fullmatch(r"\d\d?", top[0]):
        return "ALL_FT+"
    for line in top:
        if line.count(";") > 150:
            raise InputError(f"{path}: looks like ALL_FT+, but its first line is not the version")
        if line.count(";") >= _LAYOUTS["EXP2"][1]:
            return "EXP2"
        if re.fullmatch(r"(\S+\s+){4}(\d{1,6}\s+){2}(\S+\s+){4}(\d{5,6}\s+){2}\S.*", line):
            return "SO6"
        if re.fullmatch(r"(\S+\s+){2}(\d{9,10}(\.\d*)?\s+){2}\S.*", line):
            return "T5"
    raise OtherFormat(f"{path}: is {'not an ALL_FT+, T5, EXP2 or SO6 file' if top else 'empty'}")


def _check_kinds(kinds: set[str], airspace_types: Collection[str]) -> None:
    if "ALL_FT+" in kinds and len(kinds) > 1:
        raise InputError("ALL_FT+ has all that a day needs; import T5, EXP2 and SO6 without it")
    if kinds == {"T5"}:
        raise InputError("T5 has no airports and no EOBT; give the day's EXP2 or SO6 file too")
    if kinds == {"EXP2"}:
        raise InputError("EXP2 has no true arrival times; give the day's T5 or SO6 file too")
    if airspace_types and "ALL_FT+" not in kinds:
        raise InputError("only ALL_FT+ has types of airspace to choose from")


def _lines(path: Path, kind: str, log: Log) -> Iterator[_Line]:
    separator, needed = _LAYOUTS[kind]
    numbered = (pair for pair in enumerate(lines(path, IMPORT, log.notes), 1) if pair[1].strip())
    count = 0
    for number, text in islice(numbered, kind == "ALL_FT+", None):
        count += 1
        fields = text.split(separator, needed)
        line = _Line(path, number, fields)
        # Every layout goes on past the fields needed, so a line that ends with them was cut.
        if len(fields) > needed:
            yield line
        else:
            log.leave_out(f"{kind} lines that are cut short", line.where())
    log.read.append(f"{counted(count, 'line')} of {kind} in {path}")


def _check_state(state: str) -> None:
    if state.upper() == _CANCELLED:
        raise LeaveOut("flights that were cancelled")


def _mark_exempt(flight: Flight, *reasons: str) -> None:
    flight.exempt = set(reasons) != {"NEXE"}
    if flight.exempt and set(reasons) <= {"", "NEXE"}:
        flight.assumed.append("flights with a blank exemption, which is exempt, as in NEST")


def _read_all_ft(
    path: Path, flights: dict[str, Flight], dates: Dates, types: set[str], log: Log
) -> None:
    version = int(_top(path)[0])
    if version < 2:
        raise InputError(f"{path}: is ALL_FT+ version {version}; 2 and later can be read")
    for line in _lines(path, "ALL_FT+", log):
        with log.row():
            eobt = line.time_s(line.need(18))
            if not dates.keeps(utc_date(eobt), log):
                continue
            _check_state(line[20])
            airspaces = [item.split(":", 4) for item in line[86 if version == 2 else 88].split()]
            if version == 2:
                stamps = sorted(s for parts in airspaces for s in parts[0:3:2] if s)
            else:
                points = line[86].split()
                stamps = [point.partition(":")[0] for point in points[:1] + points[-1:]]
            if not stamps:
                raise LeaveOut("flights with no filed trajectory", line.where())
            flight = Flight(
                line[7] or line.need(23),
                line.need(1),
                line.need(2),
                eobt,
                arrival=line.time_s(stamps[-1]),
                registration=line[58] or None,
                operator=line[4] or None,
                aircraft_type=line[5] or None,
                taxi_s=line.time_s(stamps[0]) - eobt,
            )
            _mark_exempt(flight, line[12], line[13])
            add_flight(flights, flight)
            _cross_airspaces(flight, airspaces, types, line, log)


def _cross_airspaces(
    flight: Flight, airspaces: list[list[str]], types: set[str], line: _Line, log: Log
) -> None:
    for parts in airspaces:
        stamp, name, leaves, kind = [*parts, "", "", ""][:4]
        if types and kind not in types:
            log.leave_out("crossings of other types of airspace", kind or "none")
        elif not name or (eto := _from_stamp(stamp)) is None:
            log.leave_out("crossings with no name or no entry time", line.where())
        else:
            flight.cross(sys.intern(name), eto, _from_stamp(leaves), log)


def _read_exp2(path: Path, flights: dict[str, Flight], dates: Dates, log: Log) -> None:
    for line in _lines(path, "EXP2", log):
        with log.row():
            taxi_s = int(line[72]) if re.fullmatch(r"\d{1,5}", line[72]) else None
            if line[52]:
                eobt = line.time_s(line[52])
            else:
                eobt = line.short_time_s(9, 10, 4) - (taxi_s or 0)
            if dates.keeps(utc_date(eobt), log):
                _check_state(line[53])
                flight = Flight(
                    line.need(8),
                    line.need(1),
                    line.need(2),
                    eobt,
                    _NOT_LANDED,
                    registration=line[22] or None,
                    operator=line[13] or None,
                    aircraft_type=line[4] or None,
                    taxi_s=line.short_time_s(9, 10, 4) - eobt if taxi_s is None else taxi_s,
                )
                _mark_exempt(flight, line[46], line[47])
                if not line[52]:
                    flight.assumed.append("flights with no EOBT, given take-off less taxi time")
                add_flight(flights, flight)


def _land(paths: list[Path], flights: dict[str, Flight], log: Log) -> None:
    """A flight arrives at the end of its last SO6 segment."""
    for path in paths:
        for line in _lines(path, "SO6", log):
            if flight := flights.get(line[17]):
                with log.row():
                    flight.arrival = max(flight.arrival, line.short_time_s(12, 6, 6))
            else:
                log.leave_out("segments of other flights")


def _flights_from_so6(paths: list[Path], dates: Dates, log: Log) -> dict[str, Flight]:
    flights: dict[str, Flight] = {}
    others: set[str] = set()
    for path in paths:
        for line in _lines(path, "SO6", log):
            if (name := line[17]) in others:
                continue
            with log.row():
                begin, end = line.short_time_s(11, 5, 6), line.short_time_s(12, 6, 6)
                if flight := flights.get(name):
                    flight.eobt, flight.arrival = min(flight.eobt, begin), max(flight.arrival, end)
                elif dates.keeps(utc_date(begin), log):
                    code = re.match(r"[A-Z]{3}(?=\d)", line[10])
                    operator = code[0] if code else None
                    flights[name] = Flight(
                        name, line[2], line[3], begin, end, operator=operator, aircraft_type=line[4]
                    )
                else:
                    others.add(name)
    log.notes.append(
        "SO6 has no EOBT, registration or exemption: take-off stands for EOBT, no delay is "
        "passed on and no flight is exempt; give the EXP2 file too"
    )
    return flights


def _read_t5(paths: list[Path], flights: dict[str, Flight], log: Log) -> None:
    last_exit: dict[str, int] = {}
    for path in paths:
        for line in _lines(path, "T5", log):
            if (flight := flights.get(line[1])) is None:
                log.leave_out("crossings of other flights")
                continue
            with log.row():
                eto, exit_s = line.unix_s(3), line.unix_s(4)
                last_exit[line[1]] = max(last_exit.get(line[1], 0), exit_s)
                if line[9].startswith("##"):
                    raise LeaveOut("crossings of a sector that opened around the flight")
                flight.cross(sys.intern(line[2]), eto, exit_s, log)
    if paths and not last_exit:
        raise log.refusal("no crossing in T5 belongs to these flights; are the files of one day?")
    for name, exit_s in last_exit.items():
        if flights[name].arrival == _NOT_LANDED:
            flights[name].arrival = exit_s
            flights[name].assumed.append("flights with no SO6, which arrive at their last T5 exit")
