"""An instance's files, read and checked."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from atfm.domain.validation import limits
from atfm.domain.validation.faults import Fault, tell
from atfm.errors import InputError
from atfm.io.days.folders import table_files
from atfm.io.importers.common.log import Log, counted
from atfm.io.tables.reader import Column, load_sheet, typed_table
from atfm.io.tables.streams import blocks

_INFO, _GRANULARITY = "instance_info.json", "time_granularity_bins_per_hour"
_MOST_INFO_BYTES = 1_000_000
#: The steps in an hour of the published instances.
_USUAL = (1, 4, 15, 60)


@dataclass(frozen=True, eq=False)
class Instance:
    """The tables that ground delay needs. All cells are whole numbers from 0."""

    #: flight, vertex, step; each flight's rows together and in order of time.
    points: pd.DataFrame
    #: By flight.
    airplane: pd.Series
    #: By vertex, in flights a step.
    capacity: pd.Series
    #: By vertex, for all that have a capacity.
    sector: pd.Series
    #: vertex, sector, step; from which step on a vertex belongs to another sector.
    changes: pd.DataFrame
    step_s: int


def read_instance(folder: Path, steps_per_hour: int | None, log: Log) -> Instance:
    """Every fault ends the import, since a benchmark with rows left out is another benchmark."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; give the one that holds an instance's files")
    limited = _table(folder, "sectors", log, 1, vertex="Sector_ID", capacity="Capacity")
    capacity = limited.set_index("vertex")["capacity"]
    known = capacity.index
    points = _table(
        folder, "flights", log, 0, known, flight="Flight_ID", vertex="Position", step="Time"
    )
    if not len(points):
        raise InputError(f"{folder}: has no flight to import")
    flown = _table(
        folder, "airplane_flight_assignment", log, 1, flight="Flight_ID", airplane="Airplane_ID"
    )
    headers = {"vertex": "Navaid_ID", "sector": "Sector_ID"}
    listed = _table(folder, "navaid_sector_assignment", log, 1, known, **headers)
    sector = pd.Series(known, known)
    sector.update(listed.set_index("vertex")["sector"])
    changes = listed[:0].assign(step=0)
    if table_files(folder, "navaid_sector_schedule"):
        order = {"vertex": "Navaid_ID", "step": "From_Time", "sector": "Sector_ID"}
        changes = _table(folder, "navaid_sector_schedule", log, 2, known, **order)
    last = int(points["step"].max())
    step_s = _step_s(folder, steps_per_hour, last, log)
    if last * step_s > limits.MAX_SPREAD_S:
        raise InputError(
            f"{folder}: a flight at step {last:,} lies more than "
            f"{limits.MAX_SPREAD_S // limits.DAY_S} days after step 0, the limit for a day"
        )
    points = points.sort_values(["flight", "step"], kind="stable", ignore_index=True)
    return Instance(
        points, flown.set_index("flight")["airplane"], capacity, sector, changes, step_s
    )


def _table(
    folder: Path, name: str, log: Log, keys: int, known: pd.Index | None = None, /, **headers: str
) -> pd.DataFrame:
    """A file's columns under our names. The first `keys` of them tell its rows apart."""
    if len(files := table_files(folder, name)) != 1:
        raise InputError(f"{folder} is not an ASPaeroFlow instance: it needs one file {name}.csv")
    columns = [Column(header, "whole") for header in headers.values()]
    sheet = load_sheet(files[0], columns)
    if lacking := [column.name for column in columns if column.name not in sheet.cells]:
        raise InputError(f"{files[0]}: has no column {', '.join(lacking)}")
    table = typed_table(sheet, columns, None)
    bad = [(header, "must be 0 or more", table[header] < 0) for header in headers.values()]
    if key := [*headers.values()][:keys]:
        bad.append((key[0], "repeats an earlier row", table.duplicated(key)))
    if known is not None:
        vertex = headers["vertex"]
        bad.append((vertex, "is a vertex with no row in sectors.csv", ~table[vertex].isin(known)))
    if faults := [Fault(name, c, why, np.flatnonzero(rows)) for c, why, rows in bad if rows.any()]:
        raise InputError(tell(faults, sheet.locate))
    log.read.append(f"{counted(len(table), 'row')} of {files[0]}")
    return table.set_axis(list(headers), axis=1)


def _step_s(folder: Path, given: object, last_step: int, log: Log) -> int:
    name, info = "the steps in an hour", folder / _INFO
    if given is None and info.exists():
        name = f"{info}: {_GRANULARITY}"
        text = b"".join(blocks(info, _MOST_INFO_BYTES))
        try:
            given = json.loads(text).get(_GRANULARITY)
        except (ValueError, AttributeError, RecursionError):
            raise InputError(f"{info}: is not a JSON object") from None
    if given is None:
        given = next((usual for usual in _USUAL if last_step < 48 * usual), _USUAL[-1])
        log.warnings.append(
            f"no {_INFO} gives the steps in an hour, so {given} is assumed; "
            "--steps-per-hour sets it"
        )
    divisors = {n: 3600 // n for n in range(1, 3601) if not 3600 % n}
    if isinstance(given, bool) or not isinstance(given, int | float) or given not in divisors:
        raise InputError(f"{name} must divide 3600, as 1, 4, 15 and 60 do, not {given!r}")
    return divisors[int(given)]
