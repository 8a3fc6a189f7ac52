"""The rules of the model in plain Python, to hold the report's numbers against."""

import random
import warnings
from collections import Counter
from dataclasses import replace
from functools import cache

import pandas as pd

import atfm
from tests.days import at, make_day, random_day, seconds, with_limits

#: By name: how to run a crowded day.
RUNS = {
    "cro": (atfm.solve, {}),
    "casa": (atfm.solve, {"method": "casa"}),
    "greedy": (atfm.solve, {"method": "greedy"}),
    "window": (atfm.solve, {"capacity": "window"}),
    "other grid": (atfm.solve, {"capacity": "window", "interval_s": 300, "window_s": 900}),
    "step": (atfm.solve, {"delay_step_s": 240}),
    "rotations": (atfm.solve, {"whole_rotations": True}),
    "simulated": (atfm.simulate, {"method": "greedy", "revision_s": 900, "slot_issue_s": 1800}),
    "simulated casa": (atfm.simulate, {"method": "casa", "revision_s": 900, "slot_issue_s": 1800}),
}
FLIGHT = "</script><img src=x onerror=\"document.title='run'\">"
REGULATION = "$\\nope{ <b>'&amp;\" $Ωж"


@cache
def crowded():
    return random_day(1, flights=28, volumes=3)


@cache
def solved(name):
    run, settings = RUNS[name]
    return crowded(), run(crowded(), **settings)


@cache
def odd_day():
    """Ids that look like markup, maths and templates."""
    names = [FLIGHT, "<!--<script>", "$title ${data}", "東京\x1b[2J"]
    entries = [(name, volume, 60 * i) for i, name in enumerate(names) for volume in ("<V>", "W")]
    regulations = [(REGULATION, "<V>", 0, 1800, 6), ("__proto__", "W", 0, 1800, 12)]
    day = make_day(entries, regulations, **{name: {"operator": REGULATION} for name in names})
    return day, atfm.solve(day)


@cache
def routed_day():
    """Two of three flights can swap their volumes for others, which may be unregulated."""
    day, draw, routes, entries = random_day(1, flights=28, volumes=3), random.Random(0), [], []
    for number, (flight, own) in enumerate(day.entries.groupby("flight_id")):
        for name in ["north", "low"][: number % 3]:
            extra_s = draw.choice([0, 60, 240])
            routes.append((flight, name, extra_s))
            volumes = [draw.choice(["V0", "FREE", "FREE", kept]) for kept in own["traffic_volume"]]
            later = own["eto"] + pd.Timedelta(seconds=extra_s // 2)
            entries.append(own.assign(route_id=name, traffic_volume=volumes, eto=later))
    columns = ["flight_id", "route_id", "traffic_volume", "eto"]
    return replace(
        day,
        routes=pd.DataFrame(routes, columns=["flight_id", "route_id", "extra_s"]),
        route_entries=pd.concat(entries)[columns].astype(dict(day.entries.dtypes)),
    )


_CHOICES = {"reroute": True, "cancel_after_s": 900}
#: By name: how to run that day.
ROUTED = {
    "casa": (atfm.solve, {"method": "casa"}),
    "time": (atfm.solve, {"gap": 0}),
    "euros": (atfm.solve, {"gap": 0, "cost": "euros"}),
    "robust": (atfm.solve, {"gap": 0, "robust": True}),
    "operational": (
        atfm.simulate,
        {"method": "greedy", "scenario": "operational", "late_filers": 0.3, "notice_s": 3600},
    ),
}


@cache
def routed(name):
    run, settings = ROUTED[name]
    return routed_day(), run(routed_day(), **settings, **_CHOICES)


def ways(day):
    """By flight and route ("" as filed): its entries as (volume, time)."""
    table, found = day.tables["entries"].fillna({"route_id": ""}), {}
    for row, time in zip(table.itertuples(), seconds(table["eto"]), strict=True):
        found.setdefault((row.flight_id, row.route_id), []).append((row.traffic_volume, time))
    return found


def as_flown(day, result):
    """By flight that is not cancelled: its entries as (volume, time)."""
    every, found = ways(day), {}
    for row in result.allocation.fillna({"route_id": ""}).itertuples():
        late = row.primary_delay_s + row.reactionary_delay_s + row.non_atm_delay_s
        if not row.cancelled:
            entries = every.get((row.flight_id, row.route_id), [])
            found[row.flight_id] = [(volume, time + late) for volume, time in entries]
    return found


def periods_of(day):
    """By regulation: its volume, and (start, end, slot times) for each period."""
    table, found = day.regulations, {}
    columns = table["regulation_id"], table["traffic_volume"], table["rate"]
    for name, volume, rate, start, end in zip(
        *columns, seconds(table["start"]), seconds(table["end"]), strict=True
    ):
        slots = [start + k * 3600 // rate for k in range(rate * (end - start) // 3600)]
        found.setdefault(name, (volume, []))[1].append((start, end, slots))
    return found


def crossings(day, result=None):
    """(flight, regulation, time) for each entry into a regulation's volume."""
    late = Counter()
    if result is not None:
        total = result.allocation.filter(like="delay_s").sum(axis=1)
        late.update(dict(zip(result.allocation["flight_id"], total, strict=True)))
    entries, periods = day.entries, periods_of(day)
    rows = zip(
        entries["flight_id"], entries["traffic_volume"], seconds(entries["eto"]), strict=True
    )
    return [
        (flight, name, eto + late[flight])
        for flight, volume, eto in rows
        for name in periods
        if periods[name][0] == volume
    ]


def period_at(periods, name, time):
    return next((period for period in periods[name][1] if period[0] <= time < period[1]), None)


def slots_between(periods, name, start, end):
    return sum(start <= slot < end for _, _, slots in periods[name][1] for slot in slots)


@cache
def limited_day():
    """The day with routes, with exits on all of them, and with limits."""
    day = with_limits(replace(routed_day(), routes=None), 3)
    others = routed_day().route_entries
    others = others.assign(exit=others["eto"] + pd.Timedelta(seconds=400))
    return replace(day, routes=routed_day().routes, route_entries=others)


def stays(day):
    """By flight and route ("" as filed): its entries as (volume, time, exit)."""
    table, found = day.tables["entries"].fillna({"route_id": ""}), {}
    times = zip(seconds(table["eto"]), seconds(table["exit"]), strict=True)
    for row, own in zip(table.itertuples(), times, strict=True):
        found.setdefault((row.flight_id, row.route_id), []).append((row.traffic_volume, *own))
    return found


def limits_of(day):
    """A function from entries and their lateness to the count in each (limit's row, start)."""
    table, on_volume = day.capacities, {}
    last = max(seconds(day.flights["eobt"])) + 48 * 3600
    for row, *period in zip(
        table.itertuples(), seconds(table["start"]), seconds(table["end"]), strict=True
    ):
        ends = [usual if x is None else x for x, usual in zip(period, (-last, last), strict=True)]
        on_volume.setdefault(row.traffic_volume, []).append((row, *ends))

    def loads(entries, late=0):
        found = Counter()
        for volume, time, leaves in entries:
            for row, start, end in on_volume.get(volume, []):
                until = leaves if row.count == "occupancy" else time + 1
                # The tests' zero is a multiple of every step.
                first = (time + late - row.duration_s) // row.step_s * row.step_s + row.step_s
                for window in range(first, until + late, row.step_s):
                    if start <= window <= end - row.duration_s:
                        found[row.Index, window] += 1
        return found

    return loads


@cache
def limited():
    """That day with positions and a few chosen limits, and three results by name."""
    rows = [
        ("V0", 4, "entries", 1200, 600, None, None),
        ("V0", 2, "occupancy", 60, 60, None, None),
        ("V1", 3, "entries", 900, 300, at(-600), at(3000)),
        ("V1", 5, "entries", 900, 300, at(3000), at(5400)),
        ("FREE", 1, "occupancy", 120, 60, None, None),
    ]
    columns = ["traffic_volume", "capacity", "count", "duration_s", "step_s", "start", "end"]
    places = {"traffic_volume": ["V0", "V1", "FREE"], "latitude": [47, 50, 44], "longitude": 8}
    own = {"capacities": pd.DataFrame(rows, columns=columns), "volumes": pd.DataFrame(places)}
    with warnings.catch_warnings(action="ignore", category=atfm.DataWarning):
        day = atfm.day_from_frames(**limited_day().tables | own)
    return day, {
        "casa": atfm.solve(day, "casa", network="balance"),
        "cro": atfm.solve(day, network="balance", quick=True, **_CHOICES),
        "watched": atfm.simulate(day, method="casa", revision_s=1800, slot_issue_s=1800),
    }


def window_loads(day, result=None):
    """For each limit: the count in each window that has any, by its start."""
    way = dict.fromkeys(day.flights["flight_id"], ("", 0))
    for row in [] if result is None else result.allocation.fillna("").to_dict("records"):
        late = sum(row[f"{kind}_delay_s"] for kind in ("primary", "reactionary", "non_atm"))
        way[row["flight_id"]] = (None if row.get("cancelled") else row.get("route_id", ""), late)
    every, loads, found = stays(day), limits_of(day), [Counter() for _ in day.capacities.index]
    for flight, (route, late) in way.items():
        for (limit, start), count in loads(every.get((flight, route), []), late).items():
            found[limit][start] += count
    return found
