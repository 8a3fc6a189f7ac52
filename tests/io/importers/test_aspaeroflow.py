"""Small instances of our own making, against their rules in plain Python."""

import json
import random
import re
import shlex
from collections import Counter
from itertools import pairwise

import pandas as pd
import pytest

import atfm

pytestmark = pytest.mark.filterwarnings("ignore::atfm.errors.DataWarning")

ZERO = pd.Timestamp("2000-01-01T00:00Z")
#: Vertices 0 to 2 are one sector, and 8 and 9 are airports.
FILES = {
    "instance_info.json": '{"time_granularity_bins_per_hour": 4}',
    "flights.csv": "Flight_ID,Position,Time\n0,8,2\n0,0,3\n0,1,5\n0,9,9\n1,9,10\n1,2,11\n1,8,12\n",
    "airplane_flight_assignment.csv": "Airplane_ID,Flight_ID\n7,0\n7,1\n",
    "navaid_sector_assignment.csv": "Navaid_ID,Sector_ID\n0,0\n1,0\n2,0\n",
    "sectors.csv": "Sector_ID,Capacity\n0,1\n1,3\n2,2\n8,60000\n9,5\n",
}


def instance(path, file=None, old="", new="", **more):
    path.mkdir(exist_ok=True)
    for name, text in (FILES | {f"{name}.csv": text for name, text in more.items()}).items():
        assert name != file or old in text
        (path / name).write_text(text.replace(old, new) if name == file else text)
    return path


def steps(times):
    return ((times - ZERO) / pd.Timedelta(minutes=15)).tolist()


def test_by_hand(cli, tmp_path):
    run = cli("import", "aspaeroflow", instance(tmp_path / "in"), "--out", tmp_path / "day")
    assert (run.status, run.err, "warning" in run.out) == (0, "", False)
    assert "--network balance --whole-rotations --turnaround 15min\n" in run.out
    assert "/ 900 is the total arrival delay in steps" in run.out
    day = atfm.read_day(tmp_path / "day")
    assert day.flights[["adep", "ades", "registration"]].to_numpy().tolist() == [
        ["8", "9", "7"],
        ["9", "8", "7"],
    ]
    assert (steps(day.flights["eobt"]), steps(day.flights["arrival"])) == ([2, 10], [9, 12])
    assert "".join(day.entries["traffic_volume"]) == "809908"
    assert steps(day.entries["eto"]) == [2, 3, 8, 10, 11, 12]
    assert steps(day.entries["exit"]) == [3, 8, 10, 11, 12, 13]
    assert day.capacities.iloc[:, :5].to_numpy().tolist() == [
        [name, capacity, "occupancy", 900, 900]
        for name, capacity in {"0": 3, "8": 60000, "9": 5}.items()
    ]


def test_the_printed_command_gives_the_total_arrival_delay(cli, tmp_path):
    """Flight 1 can wait a step for vertex 2. Flight 0 would pass its step on to flight 2."""
    points = "0,8,0\n0,2,1\n0,9,2\n1,8,0\n1,2,1\n1,9,2\n2,9,3\n2,8,4\n"
    source = instance(
        tmp_path / "in",
        flights=f"Flight_ID,Position,Time\n{points}",
        airplane_flight_assignment="Airplane_ID,Flight_ID\n0,0\n1,1\n0,2\n",
        sectors="Sector_ID,Capacity\n0,1\n1,1\n2,1\n8,9\n9,9\n",
    )
    printed = cli("import", "aspaeroflow", source, "--out", tmp_path / "a day").out
    run = cli(*shlex.split(re.search("next +atfm (.*)", printed)[1]), "--json")
    summary = json.loads(run.out)
    assert (summary["cost_s"] / 900, summary["network_excess"]) == (1, 0)


def as_csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize("seed", range(4))
def test_any_delays_leave_the_same_excess_also_where_sectors_change(tmp_path, seed):
    draw = random.Random(seed)
    capacity = {vertex: draw.randrange(3) for vertex in range(8)}
    sector = {vertex: draw.randrange(3) for vertex in range(6)}
    changes = {(draw.randrange(8), draw.randrange(16)): draw.randrange(4) for _ in range(2 * seed)}
    routes = []
    for _ in range(25):
        times = sorted(draw.choices(range(14), k=draw.randint(1, 5)))
        routes.append([(draw.randrange(8), time) for time in times])
    points = [(flight, *point) for flight, route in enumerate(routes) for point in route]
    instance(
        tmp_path,
        flights=as_csv("Flight_ID,Position,Time", points),
        sectors=as_csv("Sector_ID,Capacity", capacity.items()),
        navaid_sector_assignment=as_csv("Navaid_ID,Sector_ID", sector.items()),
        navaid_sector_schedule=as_csv(
            "Navaid_ID,From_Time,Sector_ID", [(*key, to) for key, to in changes.items()]
        ),
    )
    day, delay = atfm.import_aspaeroflow(tmp_path), [draw.randrange(5) for _ in routes]

    def sector_at(vertex, step):
        past = [time for own, time in changes if own == vertex and time <= step]
        return changes[vertex, max(past)] if past else sector.get(vertex, vertex)

    load = Counter()
    for route, late in zip(routes, delay, strict=True):
        where = {route[0][1]: route[0][0]}
        for (a, t0), (b, t1) in pairwise(route):
            where |= {t: a if t <= t0 + (t1 - t0) // 2 else b for t in range(t0 + 1, t1 + 1)}
        load.update((sector_at(vertex, t + late), t + late) for t, vertex in where.items())
    theirs = sum(
        max(0, n - max(capacity[v] for v in capacity if sector_at(v, step) == own))
        for (own, step), n in load.items()
    )

    rows = day.entries.merge(day.capacities.reset_index())
    times = (steps(rows[name]) for name in ("eto", "exit", "start", "end"))
    load = Counter(
        (row, step)
        for row, flight, eto, leaves, start, end in zip(
            rows["index"], map(int, rows["flight_id"]), *times, strict=True
        )
        for step in range(int(eto) + delay[flight], int(leaves) + delay[flight])
        if not step < start and not step >= end
    )
    ours = sum(max(0, n - day.capacities["capacity"][row]) for (row, _), n in load.items())
    assert ours == theirs > 0


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("flights.csv", "1,9,10", "1,8,10", "1 of the legs leave from another airport"),
        ("flights.csv", "1,9,10", "1,9,9", "1 of the legs leave in the step in which"),
        ("airplane_flight_assignment.csv", "7,1\n", "", "with no airplane, .*: 1"),
        ("instance_info.json", "time_", "", "so 1 is assumed"),
    ],
)
def test_what_differs_from_their_rules_is_said(tmp_path, file, old, new, said):
    with pytest.warns(atfm.DataWarning, match=said):
        atfm.import_aspaeroflow(instance(tmp_path, file, old, new))


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("flights.csv", "0,1,5", "0,4,5", "line 4, column Position: '4' is a vertex with no row"),
        ("flights.csv", "0,1,5", "0,1,-5", "line 4, column Time: '-5' must be 0 or more"),
        ("flights.csv", "0,1,5", "0,1,5.5", "is not a whole number"),
        ("flights.csv", "0,1,5", "0,1,5000", "step 5,000 lies more than 21 days"),
        ("flights.csv", "Position", "Place", "has no column Position"),
        ("sectors.csv", "1,3", "0,3", "line 3, column Sector_ID: '0' repeats an earlier row"),
        ("instance_info.json", "4", "7", "must divide 3600"),
        ("instance_info.json", "{", "[", "is not a JSON object"),
    ],
)
def test_faults(cli, tmp_path, file, old, new, cause):
    source = instance(tmp_path / "in", file, old, new)
    run = cli("import", "aspaeroflow", source, "--out", tmp_path / "day")
    assert (run.status, cause in run.err, (tmp_path / "day").exists()) == (2, True, False)


def test_the_instance_is_never_written_over(cli, tmp_path):
    run = cli("import", "aspaeroflow", instance(tmp_path), "--out", tmp_path, "--overwrite")
    assert (run.status, (tmp_path / "flights.csv").read_text()) == (2, FILES["flights.csv"])
