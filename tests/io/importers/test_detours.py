import math

import pandas as pd
import pytest

import atfm
from atfm.evaluation.hotspots import hotspots, regulate_hotspots
from atfm.io.importers.common.log import Log
from atfm.io.importers.common.saving import save_traffic
from atfm.io.importers.ddr2 import read_ddr2
from atfm.io.importers.flight_list.importing import Reading, import_list
from tests.io.importers.samples import all_ft, put

# One flight runs east near the equator, and three cross its fourth square from the south.
PORTS = {"WW": "UTC,0.3,0.5", "EE": "UTC,0.3,5.5", "SS": "UTC,-2.5,3.5", "NN": "UTC,2.5,3.5"}
LEGS = {"flight": list("ABCD"), "from": ["WW", *["SS"] * 3], "to": ["EE", *["NN"] * 3]}


def imported(**keywords):
    rows = pd.DataFrame(LEGS | {"std": "10:00", "duration": 50, "exempt": [0, 0, 0, 1]})
    return import_list(rows, Reading(date="2026-06-05", airports=PORTS, **keywords))[0]


def test_a_detour_goes_round_the_square_that_hotspots_regulates():
    day = imported(grid=1, routes=3)
    pd.testing.assert_frame_equal(day.entries, imported(grid=1).entries)
    assert day.routes["flight_id"].value_counts().to_dict() == {"A": 3, "B": 3, "C": 3}
    day = regulate_hotspots(day, hotspots(day, top=1))
    assert day.regulations["traffic_volume"].tolist() == ["N00E003"]
    _, name, extra_s = day.routes.iloc[0]
    # On a flat map, by two points a tenth of a degree outside the southern corners.
    flown = math.hypot(2.4, 0.4) + 1.2 + math.hypot(1.4, 0.4)
    assert (name, extra_s) == ("AVOID-N00E003-1", pytest.approx(3000 * (flown / 5 - 1), abs=2))
    rows = day.route_entries.query("flight_id == 'A' and route_id == @name")
    assert " ".join(rows["traffic_volume"]) == (
        "WW-DEP N00E000 N00E001 N00E002 S01E002 S01E003 S01E004 N00E004 N00E005 EE-ARR"
    )
    assert rows["eto"].iloc[-1] == day.flights["arrival"][0] + pd.Timedelta(seconds=extra_s)


def test_real_airspaces_and_the_type_stay(tmp_path):
    text = all_ft().replace(";ABC;;", ";ABC;B738;")
    day, _ = read_ddr2(put(tmp_path, day=text), grid_deg=2, routes=1)
    assert set(day.flights["aircraft_type"]) == {"B738"}
    assert day.route_entries["traffic_volume"].tolist().count("EDGG1") == 2


def test_routes_are_saved_and_go_with_their_flights(tmp_path):
    day = imported(grid=1, routes=2)
    save_traffic(lambda: (day, Log()), tmp_path, False, [])
    pd.testing.assert_frame_equal(atfm.read_day(tmp_path).route_entries, day.route_entries)
    save_traffic(lambda: (imported(), Log()), tmp_path, True, [])
    assert not (tmp_path / "routes.csv").exists()
    assert len(imported(grid=30, routes=2).routes) == 0


@pytest.mark.parametrize(("routes", "cause"), [(1, "needs --grid"), (-1, "from 0 to 20")])
def test_refusals(routes, cause):
    with pytest.raises(atfm.InputError, match=cause):
        imported(routes=routes)
