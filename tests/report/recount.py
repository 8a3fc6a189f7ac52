"""The rules of the model in plain Python, to hold the report's numbers against."""

from collections import Counter
from functools import cache

import atfm
from tests.days import make_day, random_day, seconds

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
