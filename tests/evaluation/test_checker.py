"""The checker rejects results that were broken on purpose, and names what is wrong."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

import atfm
from tests.days import at, make_day

DAY = make_day(
    [("A", "V", 60), ("B", "V", 120), ("C", "V", 500), ("X", "V", 700), ("B", "W", 900)],
    [("R", "V", 0, 1800, 12), ("S", "W", 0, 1800, 6)],
    C={"registration": "T", "taxi_s": 300, "max_delay_s": 1000},
    D={"registration": "T", "eobt": 5000, "arrival": 9000},
    X={"exempt": True},
)
SIMULATED = (("scenario", "dynamic-1"),)


@cache
def good(method="cro", settings=()):
    result = (atfm.simulate if settings == SIMULATED else atfm.solve)(DAY, method, **dict(settings))
    assert atfm.check(DAY, result) == []
    return result


def edit(table, flight, **values):
    def change(result):
        frame = getattr(result, table).copy()
        row = frame.index[frame["flight_id"] == flight][0] if flight else 1
        for column, value in values.items():
            frame.loc[row, column] = value
        return replace(result, **{table: frame})

    return change


def rows(table, choose):
    return lambda result: replace(result, **{table: choose(getattr(result, table))})


def summary(**values):
    return lambda result: replace(result, summary=result.summary | values)


def found(result):
    return "\n".join(map(str, atfm.check(DAY, result)))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (rows("allocation", lambda t: t[1:]), "flight A has no row"),
        (rows("allocation", lambda t: pd.concat([t, t[:1]])), "flight A has more than one row"),
        (edit("allocation", "A", flight_id="Z"), "flight Z is not in the day"),
        (edit("allocation", "A", primary_delay_s=-1), "negative delay: flight A"),
        (edit("allocation", "X", primary_delay_s=5), "flight X is exempt"),
        (edit("allocation", "A", off_block=at(0)), "off_block: flight A"),
        (edit("allocation", "C", ctot=at(0)), "ctot: flight C"),
        (edit("allocation", "D", reactionary_delay_s=9), "reactionary delay: flight D"),
        (edit("allocation", "D", non_atm_delay_s=600), "non-ATM delay: flight D"),
        (
            edit("allocation", "C", primary_delay_s=0),
            "capacity: the overlap interval of regulation R",
        ),
        (edit("allocation", "C", primary_delay_s=1001), "over its limit of 1000 s"),
        (edit("allocation", "A", mpr="R"), "flight A has no primary delay, yet the MPR R"),
        (edit("allocation", "C", mpr="S"), "flight C has S; its slots make it R"),
        (edit("allocation", "C", mpr=None), "MPR: flight C"),
        (rows("slots", lambda t: t[1:]), "slot missing: flight A enters regulation R"),
        (rows("slots", lambda t: pd.concat([t, t[:1]])), "slot not needed: flight A"),
        (edit("slots", "A", slot_time=at(1)), "no such slot: flight A"),
        (edit("slots", "A", slot_time=at(300)), "shared slot: flight A"),
        (edit("slots", "A", slot_time=at(1500)), "slot too far: flight A"),
        (edit("slots", "A", slot_time=pd.NaT), "no slot: flight A"),
        (edit("slots", "X", slot_time=pd.NaT), "no slot: flight X"),
        (rows("loads", lambda t: t[1:]), "regulation R at 2026-06-05T09:50:00Z is missing"),
        (edit("loads", None, capacity=9), "has capacity 4, not 9"),
        (edit("loads", None, demand=9), "has demand 4, not 9"),
        (edit("loads", None, load=0), "has load 4, not 0"),
        (summary(primary_delay_s=1), "primary_delay_s is 1"),
        (summary(knock_on_s=0), "knock_on_s is 0, but the tables give 80"),
        (summary(flights_pushed_past_end=1), "flights_pushed_past_end is 1"),
        (summary(fairness={"p95_delay_s": 0}), "p95_delay_s is 0, but the tables give 90"),
        (summary(fairness={"swapped_pairs": 1}), "swapped_pairs is 1, but the tables give 0"),
        (
            summary(fairness={"operator_gini": 0.5}),
            "operator_gini is 0.5, but the tables give null",
        ),
        (summary(overloads=1), "overloads is 1"),
        (summary(cost_s=179), "cost_s is 179, but the tables give 180"),
        (summary(lower_bound_s=181), "above cost_s"),
        (summary(lower_bound_s=None), "must be numbers"),
        (summary(gap=0.5), "gap is 0.5"),
        (summary(lower_bound_s=90, gap=0.5), "the status is optimal, but the gap is 0.5"),
    ],
)
def test_each_kind_of_damage_is_named(damage, message):
    assert message in found(damage(good()))


def test_casa_may_overload_but_not_stray_from_its_slot():
    assert "outside the slot's band" in found(edit("slots", "A", slot_time=at(1500))(good("casa")))
    assert "must be null" in found(summary(lower_bound_s=0)(good("casa")))


def test_a_result_is_judged_by_its_own_rule():
    result = good(settings=(("capacity", "window"),))
    settings = result.summary["settings"] | {"capacity": "interval", "delay_step_s": 7}
    assert "slot too far" in found(
        summary(settings=settings)(edit("slots", "A", slot_time=at(900))(result))
    )
    assert "off the 7 s grid" in found(summary(settings=settings)(good()))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (edit("allocation", "D", reactionary_delay_s=0), "the leg before it passes on 80 s"),
        (rows("revisions", lambda _: None), "needs revisions.csv"),
        (rows("revisions", lambda t: t[:-1]), "until the last flight has left"),
        (edit("revisions", None, flights_open=99), "do not add up"),
        (summary(max_gap=0.5), "max_gap is 0.5"),
    ],
)
def test_a_simulated_result(damage, message):
    assert message in found(damage(good(settings=SIMULATED)))
