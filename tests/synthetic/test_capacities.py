import hashlib
import math
from importlib.resources import files

import pytest
from pandas.testing import assert_frame_equal

import atfm
from atfm.io.writing import csv_bytes
from tests.evaluation.test_hotspots import plain_peaks


@pytest.fixture(scope="module")
def day():
    return atfm.generate("europe-network", scale=0.05, routes=2)


def test_nothing_else_changes(day):
    plain = atfm.generate(scale=0.05, routes=2, all_volumes=True)
    assert (plain.capacities, "exit" in plain.entries) == (None, False)
    for name, table in plain.tables.items():
        assert_frame_equal(day.tables[name][table.columns], table)


def test_a_seed_keeps_its_limits_and_exits(day):
    """Users cite days by seed. Other routes leave the limits of filed traffic alone."""
    filed = atfm.generate(scale=0.05, capacities=True)
    assert len(filed.capacities.merge(day.capacities)) == len(filed.capacities)
    both = csv_bytes(filed.entries) + csv_bytes(filed.capacities)
    assert hashlib.sha256(both).hexdigest()[:16] == "f0abf2901042d64f"


def test_a_flight_is_in_one_volume_at_a_time_until_it_is_on_block(day):
    rows = day.tables["entries"].merge(day.routes, how="left").merge(day.flights)
    following = rows.groupby(["flight_id", "route_id"], dropna=False)["eto"].shift(-1)
    assert rows["exit"][following.notna()].equals(following.dropna())
    landed = rows[rows["traffic_volume"].str.endswith("-ARR")]
    late_s = (landed["exit"] - landed["arrival"]).dt.total_seconds()
    assert late_s.tolist() == landed["extra_s"].fillna(0).tolist()
    assert (rows["exit"] > rows["eto"]).all()


def test_limits_are_rates_or_lie_around_the_peaks(day):
    limit = day.capacities.set_index(["traffic_volume", "count"])["capacity"].to_dict()
    assert len(limit) == 2 * day.tables["entries"]["traffic_volume"].nunique()
    for volume, rows in day.regulations.groupby("traffic_volume"):
        assert limit.pop((volume, "entries")) == rows["rate"].max()
    peaks = plain_peaks(day)
    for (volume, count), capacity in limit.items():
        low, high, least = (0.9, 1.15, 20) if count == "entries" else (0.8, 1.1, 8)
        peak = peaks[volume, count]
        assert max(least, low * peak) <= capacity <= max(least, math.ceil(high * peak))
    assert any(capacity < peaks[key] for key, capacity in limit.items())


def test_a_preset_may_set_the_limits_or_know_nothing_of_them(tmp_path):
    europe = (files("atfm_scenarios") / "presets" / "europe.toml").read_text(encoding="utf-8")
    lines = [line for line in europe.splitlines() if "_limit" not in line and "capac" not in line]
    (own := tmp_path / "own.toml").write_text("\n".join(["least_occupancy_limit = 77", *lines]))
    table = atfm.generate(own, flights=20, regulations=0, capacities=True).capacities
    assert set(table["capacity"]) == {20, 77}
    own.write_text('base = "europe"\nentry_limit_shares = [1.2, 0.9]')
    with pytest.raises(atfm.InputError, match="a lower and a higher number"):
        atfm.generate(own)
