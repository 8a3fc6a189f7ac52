"""From an instance to a day with an occupancy limit for each sector."""

import os
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from atfm.arrays import Ints, run_starts
from atfm.domain.day import Day
from atfm.domain.durations import spelt_duration
from atfm.domain.rotations import id_ranks, link_rotations
from atfm.domain.times import to_times
from atfm.domain.validation import limits
from atfm.domain.validation.table_rules import DEFAULT_END_S
from atfm.errors import InputError
from atfm.io.days.columns import TABLES, typed
from atfm.io.importers.aspaeroflow.instance import Instance, read_instance
from atfm.io.importers.common.calling import told
from atfm.io.importers.common.log import Log
from atfm.io.tables.sheets import sheet_from_frame

#: Instances have no date, so step 0 is 2000-01-01T00:00:00Z.
_ZERO_S = 946_684_800

#: A sector's id and its vertices. With other vertices, it is another volume.
Shape = tuple[int, tuple[int, ...]]


def import_aspaeroflow(folder: str | os.PathLike[str], *, steps_per_hour: int | None = None) -> Day:
    """A day with capacities and no regulations, from the folder of an ASPaeroFlow instance.

    Each sector gets an occupancy limit whose windows are one step long, and step 0 is midnight on
    2000-01-01. Ids stay as they are. A `DataWarning` says what was read and assumed.

    steps_per_hour: replaces the number in instance_info.json, which older instances lack.

    To get their total arrival delay in steps, by ground delay alone:

        step_s = int(day.capacities["step_s"][0])
        result = atfm.solve(day, network="balance", whole_rotations=True, turnaround_s=step_s)
        result.summary["cost_s"] / step_s
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"an instance is the path of a folder, not {type(folder).__name__}")
    return told("an ASPaeroFlow instance", *read_aspaeroflow(Path(folder), steps_per_hour))


def read_aspaeroflow(folder: Path, steps_per_hour: int | None = None) -> tuple[Day, Log]:
    """The day, and the account of its import."""
    log = Log()
    instance = read_instance(folder, steps_per_hour, log)
    members, capacities = _volumes(instance)
    entries = _entries(instance, members)
    frames = {
        "flights": _flights(instance),
        "entries": entries,
        "regulations": pd.DataFrame(),
        "capacities": capacities[capacities["traffic_volume"].isin(entries["traffic_volume"])],
    }
    tables = {
        name: typed(name, sheet_from_frame(name, frame, TABLES[name]), None).frame
        for name, frame in frames.items()
    }
    day = Day(
        tables["flights"], tables["entries"], tables["regulations"], capacities=tables["capacities"]
    )
    day.require("capacities")
    _tell_rotations(day.flights, instance.step_s, log)
    log.notes.append(
        f"a step is {spelt_duration(instance.step_s)}, and step 0 is set to 2000-01-01 00:00 UTC"
    )
    return day, log


def _times(steps: Ints | pd.Series, step_s: int) -> pd.Series:
    return to_times(_ZERO_S + np.asarray(steps, dtype=np.int64) * step_s)


def _flights(instance: Instance) -> pd.DataFrame:
    legs = instance.points.groupby("flight")
    first, last = legs.first(), legs.last()
    return pd.DataFrame(
        {
            "flight_id": first.index.astype("str"),
            "adep": first["vertex"].astype("str").array,
            "ades": last["vertex"].astype("str").array,
            "eobt": _times(first["step"], instance.step_s),
            "arrival": _times(last["step"], instance.step_s),
            "registration": instance.airplane.astype("str").reindex(first.index).array,
        }
    )


def _volumes(instance: Instance) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each volume's vertices, and its limits.

    Where sectors change, a delay decides which one a flight meets. So each shape of a sector is a
    volume that flights enter all day, and that has a limit only while the sector has this shape.
    """
    step_s, changes = instance.step_s, instance.changes
    last_eobt = instance.points.groupby("flight")["step"].first().max()
    changes = changes[changes["step"] < last_eobt + DEFAULT_END_S // step_s]
    sector = instance.sector.copy()
    periods: dict[Shape, list[list[int | None]]] = {}
    held: set[Shape] = set()
    for step in sorted({0, *changes["step"].tolist()}):
        sector.update(changes[changes["step"] == step].set_index("vertex")["sector"])
        shapes = [(int(own.iloc[0]), tuple(own.index)) for _, own in sector.groupby(sector)]
        for shape in held.difference(shapes):
            periods[shape][-1][1] = step
        for shape in shapes:
            if shape not in held:
                periods.setdefault(shape, []).append([step or None, None])
        held = set(shapes)

    forms = Counter(number for number, _ in periods)
    members, rows = [], []
    for (number, vertices), own in periods.items():
        name = f"{number}@{own[0][0] or 0}" if forms[number] > 1 else str(number)
        members += [(name, vertex) for vertex in vertices]
        capacity = min(instance.capacity.loc[list(vertices)].max(), limits.MAX_CAPACITY)
        rows += [(name, capacity, *period) for period in own]
    table = pd.DataFrame(rows, columns=["traffic_volume", "capacity", "start", "end"])
    for column in ("start", "end"):
        table[column] = _ZERO_S + table[column].astype("float64") * step_s
    return (
        pd.DataFrame(members, columns=["traffic_volume", "vertex"]),
        table.assign(count="occupancy", duration_s=step_s, step_s=step_s),
    )


def _entries(instance: Instance, members: pd.DataFrame) -> pd.DataFrame:
    """An entry for each run of steps that a flight spends in a volume."""
    points = instance.points
    step, starts = points["step"].to_numpy(), run_starts(points["flight"].to_numpy())
    # A flight is at a vertex until half way to the next, and at its last for that one step.
    stop = np.where(np.roll(starts, -1), step, (step + np.roll(step, -1)) // 2) + 1
    stays = points.assign(first=np.where(starts, step, np.roll(stop, 1)), stop=stop)
    stays = stays[stays["first"] < stays["stop"]].merge(members)
    stays = stays.sort_values(["flight", "traffic_volume", "first"])
    goes_on = stays["first"] == stays.groupby(["flight", "traffic_volume"])["stop"].shift()
    begins = ~goes_on.to_numpy()
    visits = stays[begins].assign(stop=stays["stop"].to_numpy()[np.roll(begins, -1)])
    visits = visits.sort_values(["flight", "first"], kind="stable")
    return pd.DataFrame(
        {
            "flight_id": visits["flight"].astype("str").array,
            "traffic_volume": visits["traffic_volume"].array,
            "eto": _times(visits["first"], instance.step_s),
            "exit": _times(visits["stop"], instance.step_s),
        }
    )


def _tell_rotations(flights: pd.DataFrame, step_s: int, log: Log) -> None:
    """Where our rotations are not theirs, the total delay is not theirs either."""
    rotations = link_rotations(flights, id_ranks(flights))
    hurried = np.count_nonzero((rotations.next_leg >= 0) & (rotations.ground_s < step_s))
    if rotations.breaks:
        log.warnings.append(
            f"{rotations.breaks:,} of the legs leave from another airport than the leg before "
            "lands at, or before it lands. Our rotation breaks there and passes no delay on, so "
            "the total delay can be lower than ASPaeroFlow's rules allow"
        )
    if hurried:
        log.warnings.append(
            f"{hurried:,} of the legs leave in the step in which the leg before lands. We let "
            "them, whereas ASPaeroFlow's rules ask for one step between"
        )
    log.assumed["flights with no airplane, which pass no delay on"] = int(
        flights["registration"].isna().sum()
    )
