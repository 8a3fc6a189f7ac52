"""Days for tests, written in seconds after 10:00."""

import random
import warnings
from collections import Counter

import pandas as pd

import atfm

ZERO = pd.Timestamp("2026-06-05T10:00:00Z")


def at(seconds):
    return ZERO + pd.Timedelta(seconds=seconds)


def seconds(times):
    return [None if pd.isna(time) else int((time - ZERO).total_seconds()) for time in times]


def make_day(entries, regulations, **flights):
    """Entries are (flight, volume, eto); regulations (id, volume, start, end, rate[, width]).

    The keywords give single flights' columns, and add flights that have no entry.
    """
    rows = []
    for name in dict.fromkeys([*(entry[0] for entry in entries), *flights]):
        row = {"adep": "A", "ades": "A", "eobt": -1800, "arrival": 1800} | flights.get(name, {})
        rows.append(
            row | {"flight_id": name, "eobt": at(row["eobt"]), "arrival": at(row["arrival"])}
        )
    periods = [(i, v, at(a), at(b), rate, *(w or [300])) for i, v, a, b, rate, *w in regulations]
    period_columns = ["regulation_id", "traffic_volume", "start", "end", "rate", "window_width_s"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", atfm.DataWarning)
        return atfm.day_from_frames(
            pd.DataFrame(rows or {c: [] for c in ["flight_id", "adep", "ades", "eobt", "arrival"]}),
            pd.DataFrame(
                [(flight, volume, at(eto)) for flight, volume, eto in entries],
                columns=["flight_id", "traffic_volume", "eto"],
            ),
            pd.DataFrame(periods, columns=period_columns),
        )


def random_day(seed, flights=40, volumes=4, weights=False):
    """A crowded day with sub-periods, gaps, closures, re-entries, exempt flights and rotations."""
    draw = random.Random(seed)
    regulations = []
    for number in range(volumes + 1):
        start, width = draw.randrange(0, 1800), draw.choice([0, 120, 300, 900])
        for _ in range(draw.randint(1, 3)):
            end = start + draw.randrange(500, 3000)
            rate = draw.choice([0, 2, 6, 9, 12, 12, 17, 20, 25])
            regulations.append((f"R{number}", f"V{number % volumes}", start, end, rate, width))
            start = end + draw.choice([0, 0, 200, 900])
    entries, columns, lands = [], {}, {}
    for number in draw.sample(range(flights), flights):
        name, aircraft = f"F{number}", draw.randrange(flights * 2 // 3)
        eobt = lands.get(aircraft, draw.randrange(-4000, 500)) + draw.choice([2000, 3180, 3500])
        lands[aircraft] = eobt + 900
        columns[name] = {
            "eobt": eobt,
            "arrival": lands[aircraft],
            "registration": f"T{aircraft}",
            "operator": f"O{aircraft % 3}",
            "exempt": draw.random() < 0.08,
            "weight": draw.choice([0.5, 1, 1.25, 3]) if weights else 1,
        }
        for _ in range(draw.randint(1, 3)):
            eto = eobt + draw.choice([draw.randrange(900), 60 * draw.randrange(15)])
            entries.append((name, f"V{draw.randrange(volumes)}", eto))
    return make_day(list(dict.fromkeys(entries)), regulations, **columns)


def by_flight(result, column="primary_delay_s"):
    values = result.allocation.set_index("flight_id")[column]
    return {flight: None if pd.isna(value) else value for flight, value in values.items()}


def slots_of(result):
    """Sorted (flight, regulation, entry time, slot time or None)."""
    slots = result.slots
    times = seconds(slots["entry_time"]), seconds(slots["slot_time"])
    return sorted(zip(slots["flight_id"], slots["regulation_id"], *times, strict=True), key=str)


def tangled_day(seed, flights=170):
    """Most flights cross four neighbouring sectors, so that the LP is far from integral."""
    draw = random.Random(seed)
    entries, columns = [], {}
    for number in range(flights):
        name, first, eto = f"F{number}", draw.randrange(4), draw.randrange(7200)
        columns[name] = {"eobt": eto - 900, "arrival": eto + 3000, "weight": draw.choice([1, 1, 2])}
        for sector in range(first, first + 4):
            entries.append((name, f"V{sector}", eto := eto + draw.randrange(200, 700)))
    demand = Counter(volume for _, volume, _ in entries)
    regulations = [(f"R{v}", v, 600, 8400, round(0.42 * n)) for v, n in sorted(demand.items())]
    return make_day(entries, regulations, **columns)


def autumn_night():
    """A flight an hour from 01:30 in Zurich, whose clocks go back from 03:00 to 02:00."""
    first_s = int((pd.Timestamp("2026-10-24T23:30Z") - ZERO).total_seconds())
    at_s = {f"N{n}": first_s + 3600 * n for n in range(4)}
    flights = {name: {"eobt": s, "arrival": s + 600} for name, s in at_s.items()}
    return make_day([(name, "V", s) for name, s in at_s.items()], [], **flights)


def queue_day(**flights):
    """Four flights want one slot every 10 minutes. X gains by giving A's slot to C."""
    own = {"A": ("X", 1), "B": ("Y", 1), "C": ("X", 3), "D": ("Z", 5)}
    columns = {n: {"operator": o, "weight": w} | flights.get(n, {}) for n, (o, w) in own.items()}
    entries = [(name, "V", 10 * number) for number, name in enumerate(own)]
    return make_day(entries, [("R", "V", 0, 3600, 6)], **columns)


def with_limits(day, seed, most=3):
    """The day with exits, and limits of both kinds: some with a period, and some closures."""
    draw, rows = random.Random(seed), []
    stay = pd.to_timedelta([draw.randrange(1, 900) for _ in range(len(day.entries))], "s")
    for volume in sorted(set(day.entries["traffic_volume"])):
        for _ in range(draw.randint(1, 2)):
            count, start = draw.choice(["entries", "occupancy"]), draw.randrange(-3000, 1500)
            duration, step = draw.choice([(1200, 600), (600, 300), (900, 900), (300, 600)])
            period = draw.choice([(None, None), (at(start), at(start + 4000))])
            capacity = draw.randint(0 if period[0] else 1, most)
            rows.append((volume, capacity, count, duration, step, *period))
    columns = ["traffic_volume", "capacity", "count", "duration_s", "step_s", "start", "end"]
    tables = day.tables | {"entries": day.entries.assign(exit=day.entries["eto"] + stay)}
    with warnings.catch_warnings(action="ignore", category=atfm.DataWarning):
        return atfm.day_from_frames(**tables, capacities=pd.DataFrame(rows, columns=columns))
