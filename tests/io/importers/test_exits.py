"""The importers' Python functions, and the exits that they keep."""

import pandas as pd
import pytest

import atfm
from tests.io.importers import samples
from tests.io.importers.samples import all_ft, put
from tests.io.importers.test_detours import imported

pytestmark = pytest.mark.filterwarnings("ignore::atfm.errors.DataWarning")


def exits(day, name):
    return day.entries.query("flight_id == @name")["exit"].dt.strftime("%X").fillna("-").tolist()


def test_each_format_gives_its_own(tmp_path):
    with pytest.warns(atfm.DataWarning, match="imported DDR2 traffic\nleft out"):
        day = atfm.import_ddr2(str(*put(tmp_path, a=all_ft())), airspace="ES")
    assert exits(day, "AA1") == ["-", "10:40:00", "11:00:00", "-"]
    day = atfm.import_ddr2(put(tmp_path, a=samples.T5, b=samples.SO6), date="2017-06-02")
    assert exits(day, "11") == ["-", "10:40:00", "-"]
    files = put(tmp_path, a=samples.RND_FLIGHTS, b=samples.RND_FIRS)
    assert exits(atfm.import_rnd(files, date="2017-06-02"), "1") == ["-", "10:40:00", "-"]


@pytest.mark.parametrize(
    ("written", "kept"), [("20170602101200", "10:12:01"), ("20170602101100", "-"), ("", "-")]
)
def test_an_exit_is_later_than_its_entry_or_missing(tmp_path, written, kept):
    text = all_ft().replace("EDDFCTR:20170602101500", f"EDDFCTR:{written}")
    day = atfm.import_ddr2(put(tmp_path, a=text))
    assert (exits(day, "AA1")[1], day.flaws) == (kept, {})


def test_a_square_is_left_at_the_next_or_at_landing(tmp_path):
    [file] = put(tmp_path, a=samples.BTS)
    assert "exit" not in atfm.import_bts(file, date="2019-07-02").entries
    days = atfm.import_bts(file, date="2019-07-02", grid=5), imported(grid=1, routes=2)
    for day in days:
        rows = day.tables["entries"]
        route = [rows[key].fillna("") for key in ("flight_id", "route_id") if key in rows]
        airport = rows["traffic_volume"].str.contains("-")
        assert rows["exit"].equals(rows.groupby(route)["eto"].shift(-1).mask(airport))


def test_on_a_longer_route_real_airspaces_are_left_later(tmp_path):
    day = atfm.import_ddr2(put(tmp_path, a=all_ft()), grid=2, routes=1)
    first, second = day.route_entries.query("traffic_volume == 'EDGG1'").itertuples()
    assert first.exit == second.eto > pd.Timestamp("2017-06-02T10:40Z")


def test_b2b_regulates_a_day(tmp_path):
    traffic, reply = put(tmp_path, a=all_ft(), b=samples.B2B)
    day = atfm.import_b2b(reply, atfm.import_ddr2(traffic), date="2017-06-02")
    assert (day.regulations["rate"].tolist(), len(day.flights)) == ([30, 0], 2)
    with pytest.raises(atfm.InputError, match="must be a Day"):
        atfm.import_b2b(reply, "example")


@pytest.mark.parametrize("files", [[], None, [3], pd.DataFrame({"a": [1]})])
def test_what_is_no_file(files):
    with pytest.raises(atfm.InputError, match="give the path of a file"):
        atfm.import_bts(files)
