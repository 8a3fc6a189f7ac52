import re
import subprocess
import sys
from pathlib import Path

import pytest

from atfm.errors import InputError
from atfm.synthetic import generate, preset_names
from tests.synthetic.recount import recount

BASE = 'base = "europe"\n'
ONE_OPERATOR = "operators.X = {weight = 1, turnaround_min = 30}\n"


def from_text(tmp_path, text, **options):
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    return generate(tmp_path / "mine.toml", **options)


def test_listing_presets_loads_no_heavy_library():
    assert "europe" in preset_names()
    code = (
        "import sys, atfm.synthetic; atfm.synthetic.preset_names();"
        "sys.exit(bool({'numpy', 'pandas', 'networkx', 'airportsdata'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_manuals_preset_works(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "generator.md").read_text(encoding="utf-8")
    day = from_text(tmp_path, re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1])
    assert recount(day)[:2] == (1_500, 6)
    assert set(day.flights["adep"]) == {"YSSY", "YMML", "YBBN", "YPAD", "YSCB", "NZAA"}
    assert set(day.flights["operator"]) == {"BIG", "SMALL"}
    assert set(day.flights["eobt"].dt.strftime("%F")) == {"2025-03-14"}


def test_the_order_of_a_table_has_no_meaning(tmp_path):
    lines = ["airports.EGLL = 3\n", "airports.LEMD = 2\n", "airports.EDDF = 1\n"]
    one, two = (
        from_text(tmp_path, BASE + ONE_OPERATOR + "".join(rows), flights=200)
        for rows in (lines, lines[::-1])
    )
    assert one.flights.equals(two.flights)


def test_another_shape_is_followed(tmp_path):
    counts = recount(from_text(tmp_path, BASE + "flights_by_regulation_count = [90, 10]"))
    assert counts.percent(1) == pytest.approx(90, abs=2)


@pytest.mark.parametrize("hour", [0, 23])
def test_all_flights_may_leave_in_one_hour(tmp_path, hour):
    hours = [int(each == hour) for each in range(24)]
    day = from_text(tmp_path, f"{BASE}departures_by_hour = {hours}", flights=800)
    assert (day.flights["eobt"].dt.hour == hour).mean() > 0.7
    assert recount(day).regulations == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("flights = ", r"mine\.toml: Invalid value"),
        ("flights = 10", "missing date, departures_by_hour"),
        ('base = "mars"', "base must be one of europe"),
        (BASE + "flihgts = 10", "unknown key 'flihgts'; did you mean 'flights'"),
        (BASE + "exempt_share = 2", "exempt_share must be a number from 0 to 1"),
        (BASE + 'date = "2017-06-02"', "without quotes"),
        (BASE + "sector_km = 20", "at most 50 times sector_km"),
        (BASE + "departures_by_hour = [1, 2]", "24 numbers, not 2"),
        (BASE + "departures_by_hour = 1", "must be a list"),
        (BASE + "flights_by_regulation_count = [0]", "needs a number above 0"),
        (BASE + "airports = []", "airports must be a table"),
        (BASE + "airports.EGLL = -1", "airports.EGLL must be a number"),
        (BASE + "airports.EGLL = 1", "has the hub '....', which is not in"),
        (BASE + ONE_OPERATOR + "airports = {EGLL = 1, LHR = 1}", "ICAO code LHR"),
        (BASE + ONE_OPERATOR + "airports = {EGLL = 1, EGKK = 1}", "no flight can serve EGKK, EGLL"),
        (BASE + ONE_OPERATOR + "airports = {KJFK = 1, KORD = 1}", "no airport .* within radius_km"),
        (BASE + "operators.X = 1", "operators.X must be a table"),
        (BASE + "operators.X = {weight = 1}", "missing operators.X.turnaround_min"),
        (BASE + ONE_OPERATOR.replace("X", '"a b"'), "only letters, digits"),
        (BASE + ONE_OPERATOR.replace("{", '{hubs = "EGLL", '), "hubs must be a list"),
        (BASE + ONE_OPERATOR.replace("{", '{hubs = ["EGLL"], '), "no operator is based at"),
    ],
)
def test_a_bad_preset_is_explained(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text, flights=20)
