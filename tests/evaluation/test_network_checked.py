"""The checker counts the network's windows rightly, and rejects plans that break its limits."""

import random
from contextlib import nullcontext
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import atfm
from atfm.evaluation.checker.windows import windows_of
from tests.days import ZERO, at, make_day
from tests.evaluation.test_checker import edit, summary


def limited(day, *rows, stay_s=200):
    """Rows are (volume, capacity, count, duration, step, start, end)."""
    names = ["traffic_volume", "capacity", "count", "duration_s", "step_s", "start", "end"]
    rows = [(*row[:5], *(None if s is None else at(s) for s in row[5:])) for row in rows]
    entries = day.entries.assign(exit=day.entries["eto"] + pd.to_timedelta(stay_s, unit="s"))
    table = pd.DataFrame(rows, columns=names)
    return atfm.day_from_frames(day.flights, entries, day.regulations, capacities=table)


# A and B need the two slots of R. C, D and the exempt X and Y meet no regulation.
DAY = limited(
    make_day(
        [
            *[("A", "V", 0), ("B", "V", 10), ("B", "W", 100), ("C", "W", 700), ("D", "W", 710)],
            *[("X", "Z", 0), ("Y", "Z", 30), ("D", "Z", 100)],
        ],
        [("R", "V", 0, 1200, 6)],
        X={"exempt": True},
        Y={"exempt": True},
    ),
    ("W", 1, "entries", 600, 600, None, None),
    ("Z", 1, "occupancy", 60, 60, 0, 3600),
)
PROTECTED, BALANCED = {"A": 600}, {"D": 490}


def run(network, delays_s, day=DAY, **settings):
    """The result of a method that gives these delays, which `solve` hands to the checker."""

    def given(state, options):
        delay_s = np.array([delays_s.get(name, 0) for name in day.flights["flight_id"]])
        return atfm.allocate(state, delay_s, options.capacity)

    return atfm.solve(day, given, network=network, against_casa=False, **settings)


@cache
def good(network):
    return run(network, BALANCED if network == "balance" else PROTECTED)


def found(result, day=DAY):
    return "\n".join(map(str, atfm.check(day, result)))


@pytest.mark.filterwarnings("ignore::atfm.DataWarning")
@pytest.mark.parametrize("seed", range(8))
def test_the_excess_is_that_of_every_window_in_turn(monkeypatch, seed):
    monkeypatch.setattr("atfm.evaluation.checker.windows._BATCH", 7)
    draw, zero_s = random.Random(seed), int(ZERO.timestamp())
    visits = {(f"F{draw.randrange(9)}", draw.choice("UVW"), draw.randrange(900)) for _ in range(30)}
    visits = sorted(visits)
    stay_s = [draw.choice([1, 60, 333]) for _ in visits]
    rows = [
        (
            *(draw.choice("UV"), draw.randrange(3), draw.choice(["entries", "occupancy"])),
            *(draw.choice([1, 60, 421]), draw.choice([7, 60, 500])),
            *draw.choice([(None, None), (137, None), (None, 700), (-60, 1200)]),
        )
        for _ in range(4)
    ]
    day = limited(make_day(visits, []), *rows, stay_s=stay_s)
    late_s = {name: draw.choice([0, 59, 600]) for name in day.flights["flight_id"]}

    def excess(volume, capacity, count, duration_s, step_s, start_s, end_s):
        spans = [
            (eto + late_s[name], eto + late_s[name] + (own_s if count == "occupancy" else 1))
            for (name, entered, eto), own_s in zip(visits, stay_s, strict=True)
            if entered == volume
        ]
        return sum(
            max(0, sum(a < t + duration_s and t < b for a, b in spans) - capacity)
            for t in range(start_s or -1000, (end_s or 3000) - duration_s + 1)
            if (zero_s + t) % step_s == 0
        )

    windows = windows_of(day)
    load = windows.count(day.entries, np.array([*late_s.values()]))
    assert windows.excess(load).tolist() == [excess(*row) for row in rows]


def test_plans_within_the_limits_pass_and_report_what_is_left():
    figures = ("network_excess", "network_excess_filed", "network_volumes_over", "format")
    assert [good("protect").summary[key] for key in figures] == [8, 8, 2, 4]
    assert [good("balance").summary[key] for key in figures] == [4, 8, 1, 4]
    assert run("watch", {"B": 590}).summary["network_excess"] == 9


@pytest.mark.parametrize(
    ("network", "delays_s", "message"),
    [
        ("protect", {"B": 590}, r"W from 2026-06-05T10:10:00Z has 3 entries \(2 as filed\) for a"),
        ("protect", {"A": 600, "D": 490}, "flight D waits, though it needs no slot as filed"),
        ("protect", {}, "the overlap interval of regulation R"),
        ("balance", {"D": 489}, r"W from 2026-06-05T10:10:00Z has 2 entries \(0 exempt as filed"),
        ("balance", {"C": 500, "D": 139}, r"Z from 2026-06-05T10:03:00Z has an occupancy of 3"),
        ("balance", {"D": 490, "X": 900}, "flight X is exempt"),
    ],
)
def test_a_plan_that_breaks_a_limit_is_refused(network, delays_s, message):
    with pytest.raises(atfm.CheckError, match=message):
        run(network, delays_s)


@pytest.mark.parametrize(
    ("network", "delay_s", "weight", "message"),
    [
        ("protect", 600, 1, "flight C waits, though its rotation needs no slot as filed until"),
        ("protect", 600, 9, ""),
        ("balance", 600, 1, ""),
        ("balance", 0, 1, ""),
        ("balance", 1200, 1, r"has 2 entries \(1 exempt as filed\)"),
    ],
)
def test_whole_rotations(network, delay_s, weight, message):
    """C's delay carries A, which needs a slot, and then the exempt X towards the exempt Y."""
    legs = {
        name: {"registration": "T", "eobt": 100 * n, "arrival": 100 * n + 100}
        for n, name in enumerate("CAX")
    }
    legs["A"]["weight"], legs["X"]["exempt"] = weight, True
    entries = [("C", "U", 0), ("A", "V", 100), ("X", "W", 200), ("Y", "W", 1400)]
    day = make_day(entries, [("R", "V", 0, 600, 6)], **legs, Y={"exempt": True})
    day = limited(day, ("W", 1, "entries", 600, 600, None, None))

    def given(state, options):
        delays_s, carried_s = delay_s * np.array([[1, 1, 1, 0], [0, 1, 1, 0]])
        return atfm.allocate(state, delays_s, options.capacity, carried_s)

    with pytest.raises(atfm.CheckError, match=message) if message else nullcontext():
        result = atfm.solve(day, given, network=network, whole_rotations=True, against_casa=False)
        assert result.summary["reactionary_delay_s"] == 2 * delay_s


def prices(*rows):
    names = ["traffic_volume", "count", "window_start", "duration_s", "capacity", "price_s"]
    table = pd.DataFrame([(*row[:2], at(row[2]), *row[3:]) for row in rows], columns=names)
    return lambda result: replace(result, window_prices=table)


def without(key, **values):
    return lambda r: replace(r, summary={k: v for k, v in r.summary.items() if k != key} | values)


PRICED = ("Z", "occupancy", 3540, 60, 1, 5.0)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (summary(network_excess=0), "network_excess is 0, but the tables give 4"),
        (summary(network_excess_filed=9), "network_excess_filed is 9, but the tables give 8"),
        (summary(network_volumes_over=2), "network_volumes_over is 2, but the tables give 1"),
        (without("network_excess"), "has no network_excess"),
        (summary(format=3), "needs format 4"),
        (edit("allocation", "D", mpr="R"), "MPR: flight D"),
        (lambda r: replace(r, slots=good("protect").slots), "slot not needed: flight A"),
        (lambda r: replace(r, casa_regulations=DAY.regulations), "only CASA makes regulations"),
        (prices(PRICED), ""),
        (prices(PRICED, PRICED), "listed twice"),
        (prices(("Z", "occupancy", 3600, 60, 1, 5.0)), "is no window"),
        (prices(("Z", "occupancy", -60, 60, 1, 5.0)), "is no window"),
        (prices(("Z", "occupancy", 30, 60, 1, 5.0)), "is no window"),
        (prices(("Z", "entries", 60, 60, 1, 5.0)), "is no window"),
        (prices(("Z", "occupancy", 60, 60, 1, -5.0)), "negative"),
    ],
)
def test_damage_to_a_balanced_result_is_named(damage, message):
    text = found(damage(good("balance")))
    assert message in text if message else not text


def test_a_result_must_suit_the_days_capacities():
    watched, bare = run("watch", PROTECTED), replace(DAY, capacities=None)
    assert "has no network_excess" in found(without("network_excess")(watched))
    assert not found(without("network_excess", version="0.3.0")(watched))
    assert "keeps no network limits" in found(prices(PRICED)(watched))
    assert "network_excess is 8, but the tables give null" in found(watched, bare)
    assert "has no valid capacities" in found(good("protect"), bare)
    assert "MPR: flight A" in found(edit("allocation", "A", mpr=None)(good("protect")))


def test_casa_ignores_protect_and_is_held_to_the_regulations_that_it_made():
    assert atfm.solve(DAY, "casa", network="protect").summary["network_excess"] == 9
    plain = atfm.solve(DAY, "casa")
    settings = plain.summary["settings"] | {"network": "balance"}
    result = replace(summary(settings=settings, format=4)(plain), casa_regulations=DAY.regulations)
    assert not found(result)
    for change, message in [
        ({"rate": 0}, "no such slot: flight A"),
        ({"rate": -6}, "casa_regulations.csv, line 2: rate"),
        ({"traffic_volume": "Z"}, "slot missing: flight X"),
    ]:
        assert message in found(replace(result, casa_regulations=DAY.regulations.assign(**change)))
    assert "MPR: flight B" in found(edit("allocation", "B", mpr=None)(result))
