"""The `europe` preset against the paper's Tables 2 and 3, and against what a real day is like."""

from pathlib import Path

import airportsdata
import networkx as nx
import pandas as pd
import pytest

from atfm.synthetic import generate
from tests.synthetic.recount import recount

MINUTE = pd.Timedelta(minutes=1)


@pytest.fixture(scope="module", params=[0, 1, 2017])
def day(request):
    return generate(seed=request.param)


def assert_shape_of_table_3(counts):
    assert [counts.percent(n) for n in (1, 2, 3)] == pytest.approx([70.8, 21.4, 6.4], abs=1.5)
    assert 0.5 < 100 - sum(counts.percent(n) for n in (1, 2, 3)) < 3


def test_counts_are_the_papers(day):
    counts = recount(day)
    assert (counts.flights, counts.regulations) == (34_007, 81)
    assert counts.slots == pytest.approx(5_663, rel=0.03)
    assert counts.entries == pytest.approx(counts.slots, rel=0.03)
    assert_shape_of_table_3(counts)
    assert len(day.entries) < 62_000


def test_the_manual_has_the_default_days_counts():
    manual = (Path(__file__).parents[2] / "docs" / "generator.md").read_text(encoding="utf-8")
    day = generate()
    inside, near = recount(day), recount(day, margin_min=45)
    assert f"| Slots | 5,663 | {inside.slots:,} |" in manual
    assert f"| Entries | 9,475 | {inside.entries:,} | {near.entries:,} |" in manual
    assert f"| Affected flights | 6,815 | {inside.affected:,} | {near.affected:,} |" in manual
    for n in range(1, 7):
        cells = [f"{each.by_regulations[n]:,} ({each.percent(n):.1f}%)" for each in (inside, near)]
        assert " | ".join(cells) in manual


def test_four_fifths_of_the_flights_are_in_unbroken_rotations(day):
    legs = day.flights.dropna(subset="registration").sort_values(["eobt", "flight_id"])
    assert len(legs) / len(day.flights) == pytest.approx(0.8, abs=0.001)
    aircraft = legs.groupby("registration")
    assert aircraft.size().min() >= 2
    assert aircraft["operator"].nunique().max() == 1
    following = aircraft[["adep", "eobt"]].shift(-1).dropna()
    legs = legs.loc[following.index]
    assert (following["adep"] == legs["ades"]).all()
    turnaround_min = (following["eobt"] - legs["arrival"]) / MINUTE
    assert turnaround_min.min() >= 20
    assert 45 <= turnaround_min.median() <= 60
    assert turnaround_min.quantile(0.95) > 80


def test_flights_leave_real_airports_in_two_waves(day):
    flights = day.flights
    assert {*flights["adep"], *flights["ades"]} <= airportsdata.load("ICAO").keys()
    assert (flights["adep"] != flights["ades"]).all()
    assert flights["exempt"].sum() == 680
    assert flights["taxi_s"].between(300, 1200).all()
    hourly = flights["eobt"].dt.hour.value_counts()
    assert min(hourly[6], hourly[16]) > 1.15 * hourly[11] > 5 * hourly[1]


def test_a_hub_operator_always_touches_its_hub(day):
    flights = day.flights[day.flights["operator"] == "NET04"]
    assert len(flights) > 500
    assert ((flights["adep"] == "EHAM") | (flights["ades"] == "EHAM")).all()


def test_entries_lie_between_take_off_and_arrival(day):
    entries = day.entries.merge(day.flights, on="flight_id", validate="many_to_one")
    assert len(entries) == len(day.entries)
    assert (entries["eto"] >= entries["eobt"] + pd.to_timedelta(entries["taxi_s"], "s")).all()
    assert (entries["eto"] < entries["arrival"]).all()
    landings = entries[entries["traffic_volume"].str.endswith("-ARR")]
    assert len(landings)
    assert (landings["traffic_volume"] == landings["ades"] + "-ARR").all()


def test_regulations_are_varied(day):
    periods = day.regulations
    assert set(periods["reason"]) == {"ATC_CAPACITY", "ATC_STAFFING"}
    assert set(periods["window_width_s"]) == {200, 300, 400, 500, 600}
    assert 3 <= periods["regulation_id"].duplicated().sum() <= 16
    assert 0.1 < periods["traffic_volume"].str.endswith("-ARR").mean() < 0.2
    assert 0.3 < (periods["start"].dt.hour >= 12).mean() < 0.6
    assert 30 <= periods["rate"].median() <= 50
    before = periods.sort_values("start").groupby("traffic_volume")["end"].shift()
    assert not (before.sort_index() > periods["start"]).any()


def test_regulations_sit_on_peaks_with_traffic_on_both_sides(day):
    spans = day.regulations.groupby(["regulation_id", "traffic_volume"])
    times = dict(list(day.entries.groupby("traffic_volume")["eto"]))
    for (_, volume), periods in spans:
        start, end, eto = periods["start"].min(), periods["end"].max(), times[volume]
        assert eto.between(start - 60 * MINUTE, start, "left").any()
        assert eto.between(end, end + 60 * MINUTE).any()
        per_hour = eto.between(start, end, "left").sum() * 60 * MINUTE / (end - start)
        assert per_hour > len(eto) / 24


@pytest.mark.parametrize("scale", [0.01, 0.1, 0.5])
def test_a_small_day_keeps_demand_near_capacity(scale):
    counts = recount(generate(scale=scale, seed=3))
    assert (counts.flights, counts.regulations) == (round(34_007 * scale), round(81 * scale))
    assert counts.slots == pytest.approx(70 * counts.regulations, rel=0.1)
    assert counts.entries == pytest.approx(counts.slots, rel=0.05)


def test_a_large_day_keeps_its_character_and_is_no_set_of_copies():
    day = generate(scale=4)
    counts = recount(day)
    assert (counts.flights, counts.regulations) == (4 * 34_007, 4 * 81)
    assert [counts.slots, counts.entries] == pytest.approx([4 * 5_663] * 2, rel=0.03)
    assert_shape_of_table_3(counts)
    assert 30 <= day.regulations["rate"].median() <= 50
    inside = day.entries.merge(day.regulations, on="traffic_volume").query("start <= eto < end")
    graph = nx.Graph(zip(inside["flight_id"], inside["regulation_id"], strict=True))
    assert max(map(len, nx.connected_components(graph))) > len(graph) / 3
