"""The table of capacities, and the exits that it may need."""

import datetime as dt
import warnings
from dataclasses import replace

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import atfm
from atfm.study.running.record import _unpack_day, pack_day
from tests.io.days.test_features import digest, quietly

D = "2026-06-05T"
FILES = {
    "flights": "flight_id,adep,ades,eobt,arrival\n"
    f"A,X,Y,{D}10:00Z,{D}11:00Z\nB,X,Y,{D}10:00Z,{D}11:00Z\n",
    "entries": "flight_id,traffic_volume,eto,route_id,exit\n"
    f"A,V,{D}10:30Z,,{D}10:40Z\nB,W,{D}10:31Z,,{D}10:41Z\n"
    f"A,V,{D}10:35Z,N,{D}10:45Z\nA,W,{D}10:46Z,N,\n",
    "regulations": f"regulation_id,traffic_volume,start,end,rate\nR,V,{D}10:00Z,{D}11:00Z,6\n",
    "routes": "flight_id,route_id,extra_s\nA,N,300\n",
    "capacities": "traffic_volume,capacity,count,duration_s,step_s,start,end\n"
    f"W,7,,,,,\nV,2,occupancy,,,,\nV,0,entries,15min,5min,{D}10:00Z,{D}10:15Z\n",
}


def folder(path, table=None, old="", new=""):
    path.mkdir(exist_ok=True)
    for name, text in FILES.items():
        assert name != table or old in text
        (path / f"{name}.csv").write_text(text.replace(old, new) if name == table else text)
    return path


def with_table(tmp_path, **columns):
    tables = atfm.read_day(folder(tmp_path)).tables
    own = pd.DataFrame({"Sector": ["V"], "Limit": [3]} | columns)
    return atfm.day_from_frames(**tables | {"capacities": own})


def test_both_survive_every_journey(tmp_path):
    day = atfm.read_day(folder(tmp_path / "a"))
    assert day.capacities.to_numpy().tolist() == [
        ["W", 7, "entries", 3600, 1200, pd.NaT, pd.NaT],
        ["V", 2, "occupancy", 60, 60, pd.NaT, pd.NaT],
        ["V", 0, "entries", 900, 300, pd.Timestamp(f"{D}10:00Z"), pd.Timestamp(f"{D}10:15Z")],
    ]
    assert day.route_entries["exit"].tolist() == [pd.Timestamp(f"{D}10:45Z"), pd.NaT]
    atfm.write_day(day, tmp_path / "b")
    raw = {name: pd.read_csv(tmp_path / "a" / f"{name}.csv") for name in FILES}
    with pd.ExcelWriter(tmp_path / "day.xlsx") as book:
        for name, table in raw.items():
            table.to_excel(book, sheet_name=name.title(), index=False)
    assert_frame_equal(atfm.schemas.capacities.validate(raw["capacities"]), day.capacities)
    for copy in (
        *map(atfm.read_day, (tmp_path / "b", tmp_path / "day.xlsx")),
        atfm.day_from_frames(**raw),
        atfm.Day(**day.tables),
        _unpack_day(pack_day(day)),
    ):
        for name in (*FILES, "route_entries"):
            assert_frame_equal(getattr(copy, name), getattr(day, name))
        assert (digest(copy), copy.flaws) == (digest(day), {})


def test_a_study_tells_days_apart_by_what_their_limits_read(tmp_path):
    day = atfm.read_day(folder(tmp_path))
    later = replace(day, entries=day.entries.assign(exit=day.entries["exit"].max()))
    tighter = replace(day, capacities=day.capacities.assign(capacity=1))
    assert len({digest(day), digest(later), digest(tighter)}) == 3
    assert digest(replace(day, capacities=None)) == digest(replace(later, capacities=None))


@pytest.mark.parametrize(
    ("table", "old", "new", "cause"),
    [
        ("capacities", "W,7", "W,-7", "line 2, column capacity: '-7' must be from 0"),
        ("capacities", "W,7", "W,7.5", "line 2, column capacity: '7.5' is not a whole number"),
        ("capacities", "W,7", "W,", "line 2, column capacity: the empty cell needs a value"),
        ("capacities", "occupancy", "peak", "line 3, .*'peak' must be entries or occupancy"),
        ("capacities", "15min", "long", "line 4, column duration_s: 'long' is not a duration"),
        ("capacities", "15min", "0015", "line 4, .*two ways: write 00:15 or 15s"),
        ("capacities", ",5min", ",0", "line 4, column step_s: '0' must be from 1"),
        ("capacities", "10:15Z", "09:15Z", "line 4, column end: .* is not after start"),
        ("capacities", "10:15Z", "10:14Z", "line 4, column end: .* leaves no whole window"),
        ("capacities", f"00Z,{D}10:15Z", f"01Z,{D}10:19Z", "line 4, .* leaves no whole window"),
        ("capacities", "W,7,,,,", "W,7,,,,2026-06-07T09:01Z", "line 2, .*48 h after the last"),
        ("capacities", "ancy,,,,", "ancy,,,,2199-01-01T00:00Z", "line 3, .*limit is 60,000,000"),
        ("capacities", "W,7,", "W,7,occupancy", "entries.csv, line 5, column exit: .*needs a val"),
        ("entries", f"{D}10:40Z", "", "entries.csv, line 2, column exit: .*has an occupancy limit"),
        ("entries", "10:40Z", "10:30Z", "entries.csv, line 2, .*is not later than eto"),
        ("entries", f"{D}10:45Z", "soon", "entries.csv, line 4, column exit: 'soon' is not a time"),
        ("entries", ",exit", ",other", "column exit is missing, and the occupancy limit on 'V'"),
    ],
)
def test_a_fault_sets_the_table_aside_and_is_saved_with_the_day(tmp_path, table, old, new, cause):
    with pytest.warns(atfm.DataWarning) as told:
        day = atfm.read_day(folder(tmp_path / "a", table, old, new))
    assert any("the table capacities is ignored" in str(one.message) for one in told)
    atfm.write_day(day, tmp_path / "b")
    for copy in (day, _unpack_day(pack_day(day)), quietly(tmp_path / "b")):
        assert (copy.capacities, len(copy.entries), len(copy.route_entries)) == (None, 2, 2)
        with pytest.raises(atfm.InputError, match=cause) as raised:
            copy.require("capacities")
        assert "\n" not in str(raised.value)


def test_the_last_window_ends_48_hours_after_the_last_eobt(tmp_path):
    with pytest.warns(atfm.DataWarning, match="more than a day before or after all traffic"):
        assert len(with_table(tmp_path, start="2026-06-07T09:00Z").capacities) == 1


def test_a_bad_exit_that_no_limit_needs_spoils_nothing(tmp_path):
    with pytest.warns(atfm.DataWarning, match="bad values of exit .*line 3"):
        day = atfm.read_day(folder(tmp_path / "a", "entries", f"{D}10:41Z", "soon"))
    day.require("capacities")
    assert (len(day.capacities), day.entries["exit"].isna().tolist()) == (3, [False, True])
    atfm.write_day(day, tmp_path / "b")
    assert ",soon\n" in (tmp_path / "b" / "entries.csv").read_text()
    assert replace(day, entries=day.entries[:1]).flaws == {}


def test_faulty_routes_need_no_exits(tmp_path):
    folder(tmp_path / "a", "entries", f"N,{D}10:45Z", "S,")
    atfm.write_day(quietly(tmp_path / "a"), tmp_path / "b")
    for day in (quietly(tmp_path / "a"), quietly(tmp_path / "b")):
        assert (list(day.flaws), len(day.capacities)) == (["routes"], 3)


def test_a_program_that_drops_the_exits_goes_on_without_the_table(tmp_path):
    day = atfm.read_day(folder(tmp_path))
    with pytest.warns(atfm.DataWarning, match="column exit is missing"):
        assert replace(day, entries=day.entries.drop(columns="exit")).capacities is None
    with pytest.raises(atfm.InputError, match="row 0, column capacity: '-1'"):
        replace(day, capacities=day.capacities.assign(capacity=-1))


@pytest.mark.parametrize(
    "written",
    [
        *(5400, "5400.0", "90min", "1h30", "1,5 h", "1 hour 30 minutes", "01:30"),
        *(dt.time(1, 30), pd.Timedelta(minutes=90), "0 days 01:30:00"),
    ],
    ids=str,
)
def test_durations_and_everyday_headers(tmp_path, written):
    table = with_table(tmp_path, Duration=[written], Type=" Occupancy ").capacities
    assert table.iloc[0, :5].tolist() == ["V", 3, "occupancy", 5400, 60]


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({"Sector": ["VV"]}, r"1 capacity is on a volume .*: 'VV' \(nearest name: 'V'\)"),
        ({"Window": 20, "count": "occupancy"}, "20 is 20 seconds; write 20min"),
        ({"duration_s": 900}, "uncounted: first 'V', with 15min every 20min"),
        ({"Duration (min)": 20}, r"'Duration \(min\)' is ignored; did you mean duration_s"),
        ({"end": "2025-06-05T10:00Z"}, "check the dates"),
    ],
)
def test_doubts(tmp_path, columns, doubt):
    with pytest.warns(atfm.DataWarning, match=doubt) as told:
        day = with_table(tmp_path, **columns)
    assert (len(told), len(day.capacities)) == (1, 1)


def test_capacities_can_stand_in_for_regulations(tmp_path):
    (folder(tmp_path) / "regulations.csv").unlink()
    day = atfm.read_day(tmp_path)
    assert (len(day.regulations), len(day.capacities)) == (0, 3)
    assert atfm.day_from_frames(
        day.flights, day.entries, capacities=day.capacities
    ).regulations.empty
    (tmp_path / "capacities.csv").write_text("traffic_volume,capacity\nV,many\n")
    with pytest.raises(atfm.InputError, match="'many' is not a number"):
        atfm.read_day(tmp_path)
    (tmp_path / "capacities.csv").unlink()
    with pytest.raises(atfm.InputError, match=r"regulations\.csv: the file is missing"):
        atfm.read_day(tmp_path)


def test_a_new_day_removes_our_table_and_names_one_that_is_not_ours(tmp_path):
    plain, file = atfm.read_day("example"), tmp_path / "capacities.csv"
    with warnings.catch_warnings(action="error"):
        atfm.write_day(plain, folder(tmp_path), overwrite=True)
    assert not file.exists()
    file.write_text("sector,capacity\nRHINE,3\n")
    with pytest.warns(atfm.DataWarning, match="stays, since atfm did not write it"):
        atfm.write_day(plain, tmp_path, overwrite=True)
    assert len(atfm.read_day(tmp_path).capacities) == 1
