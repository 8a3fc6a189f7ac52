"""Routes, and the columns that only some features read."""

import hashlib
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from pandera.errors import SchemaErrors

import atfm
from atfm.domain.aircraft import sizes
from atfm.evaluation.hotspots import hotspots, regulate_hotspots
from atfm.io.importers.common.log import Log
from atfm.io.importers.common.saving import save_regulations
from atfm.study.design.days import load_days
from atfm.study.running.record import _unpack_day, pack_day

D = "2026-06-05T"
FILES = {
    "flights": "flight_id,adep,ades,eobt,arrival,aircraft_type,cost_factor,filed_at\n"
    f"A,X,Y,{D}10:00Z,{D}11:00Z,B738,,{D}08:00Z\nB,X,Y,{D}10:00Z,{D}11:00Z,,2.5,\n",
    "entries": "flight_id,traffic_volume,eto,route_id\n"
    f"A,V,{D}10:30Z,\nA,W,{D}10:35Z,N\nB,V,{D}10:31Z,\n",
    "regulations": "regulation_id,traffic_volume,start,end,rate,published_at\n"
    f"R,V,{D}10:00Z,{D}11:00Z,6,{D}07:00Z\nR,V,{D}11:00Z,{D}12:00Z,6,\n",
    "routes": "flight_id,route_id,extra_s\nA,N,300\nB,N,0\n",
}
NAMES = ("routes", "cost_factor", "filed_at", "published_at")


def folder(path, table=None, old="", new=""):
    path.mkdir(exist_ok=True)
    for name, text in FILES.items():
        assert name != table or old in text
        (path / f"{name}.csv").write_text(text.replace(old, new) if name == table else text)
    return path


def quietly(path):
    with warnings.catch_warnings(action="ignore", category=atfm.DataWarning):
        return atfm.read_day(path)


def digest(day):
    return load_days([day], None, atfm.read_day)[0].digest


def test_routes_and_columns_survive_every_journey(tmp_path):
    day = atfm.read_day(folder(tmp_path / "a"))
    assert day.entries.iloc[:, :2].to_numpy().tolist() == [["A", "V"], ["B", "V"]]
    assert list(day.entries) == ["flight_id", "traffic_volume", "eto"]
    assert day.route_entries.to_numpy().tolist() == [["A", "N", "W", pd.Timestamp(f"{D}10:35Z")]]
    assert day.routes.to_numpy().tolist() == [["A", "N", 300], ["B", "N", 0]]
    assert day.regulations["published_at"].tolist() == [pd.Timestamp(f"{D}07:00Z")] * 2
    atfm.write_day(day, tmp_path / "b")
    with pd.ExcelWriter(tmp_path / "day.xlsx") as book:
        for name in FILES:
            pd.read_csv(tmp_path / "a" / f"{name}.csv").to_excel(book, sheet_name=name, index=False)
    checked = {name: getattr(atfm.schemas, name).validate(t) for name, t in day.tables.items()}
    for copy in (
        *map(atfm.read_day, (tmp_path / "b", tmp_path / "day.xlsx")),
        atfm.day_from_frames(**checked),
        atfm.Day(**day.tables),
        _unpack_day(pack_day(day)),
    ):
        for name in (*FILES, "route_entries"):
            assert_frame_equal(getattr(copy, name), getattr(day, name))
        assert (digest(copy), copy.flaws) == (digest(day), {})
    hot = regulate_hotspots(day, hotspots(day))
    assert_frame_equal(hot.route_entries, day.route_entries)
    assert hot.regulations["published_at"].isna().tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("name", "table", "old", "new", "cause"),
    [
        ("routes", "routes", "B,N", "C,N", "routes.csv, line 3, .*'C' is not one of the flights"),
        ("routes", "routes", "B,N", "A,N", "line 3, column route_id: 'N' is a duplicate"),
        ("routes", "routes", "300", "-5", "line 2, column extra_s: '-5' must be from 0"),
        ("routes", "routes", "300", "", "line 2, column extra_s: the empty cell needs a value"),
        ("routes", "entries", "Z,N", "Z,S", "entries.csv, line ., .*'S' is not one of this flight"),
        ("routes", "entries", f"{D}10:35Z", "soon", "column eto: 'soon' is not a time"),
        ("routes", "entries", f"A,W,{D}", "A,W,2025-06-05T", "check the year"),
        ("cost_factor", "flights", "2.5", "-1", "line 3, column cost_factor: '-1' must be from 0"),
        ("cost_factor", "flights", "2.5", "high", "line 3, .*'high' is not a number"),
        ("filed_at", "flights", f"{D}08:00Z", "early", "line 2, column filed_at: 'early'"),
        ("filed_at", "flights", f"{D}08", "2062-06-05T08", "line 2, .*check the year"),
        ("published_at", "regulations", "6,\n", "6,x\n", "line 3, column published_at: 'x'"),
    ],
)
def test_a_fault_only_warns_until_it_is_needed(tmp_path, name, table, old, new, cause):
    with pytest.warns(atfm.DataWarning, match=cause):
        day = atfm.read_day(folder(tmp_path / "a", table, old, new))
    assert day.entries["traffic_volume"].tolist() == ["V", "V"]
    assert (day.routes is None) == (day.route_entries is None) == (name == "routes")
    assert sizes(day.flights).tolist() == [1.07, 1 if name == "cost_factor" else 2.5]
    assert digest(day) != digest(replace(day, flaws={}))
    atfm.write_day(regulate_hotspots(day, hotspots(day)), tmp_path / "b")
    for copy in (day, _unpack_day(pack_day(day)), quietly(tmp_path / "b")):
        assert_frame_equal(copy.entries, day.entries)
        with pytest.raises(atfm.InputError, match=cause):
            copy.require(name)
        for other in set(NAMES) - {name}:
            copy.require(other)


def test_route_id_is_the_users_own_without_our_routes(tmp_path):
    folder(tmp_path, "routes", "extra_s", "miles")
    with pytest.warns(atfm.DataWarning, match="the table routes is ignored"):
        stranger = atfm.read_day(tmp_path)
    with pytest.raises(atfm.InputError, match="column extra_s is missing"):
        stranger.require("routes")
    (tmp_path / "routes.csv").unlink()
    plain = atfm.read_day(tmp_path)
    plain.require("routes")
    for day in (stranger, plain):
        assert (day.entries.shape, day.routes, day.route_entries) == ((3, 3), None, None)


def test_routes_are_refused_if_no_entry_can_name_one(tmp_path):
    day = atfm.read_day(folder(tmp_path))
    with pytest.warns(atfm.DataWarning, match="needs a column route_id in entries"):
        free = atfm.day_from_frames(day.flights, day.entries, day.regulations, routes=day.routes)
    atfm.write_day(free, tmp_path, overwrite=True)
    with pytest.raises(atfm.InputError, match="needs a column route_id"):
        quietly(tmp_path).require("routes")


def test_na_for_the_filed_route_is_no_route(tmp_path):
    day = atfm.read_day(folder(tmp_path, "entries", "Z,\n", "Z,NA\n"))
    assert (len(day.entries), len(day.route_entries)) == (2, 1)


def test_a_plain_day_is_written_and_digested_as_ever(tmp_path):
    day = atfm.read_day("example")
    atfm.write_day(day, folder(tmp_path), overwrite=True)
    files = [tmp_path / f"{name}.csv" for name in ("flights", "entries", "regulations")]
    assert sorted(tmp_path.iterdir()) == sorted(files)
    ends = [file.read_text().splitlines()[0].rpartition(",")[2] for file in files]
    assert ends == ["max_delay_s", "eto", "reason"]
    parts = b"".join(hashlib.sha256(file.read_bytes()).digest() for file in files)
    assert digest(day) == hashlib.sha256(parts).hexdigest()


def test_a_programs_own_columns_do_not_stop_it_and_can_be_mended():
    day = atfm.read_day("example")
    with pytest.warns(atfm.DataWarning, match="cost_factor must have the type float64"):
        day = replace(day, flights=day.flights.assign(cost_factor="high"))
    with pytest.raises(atfm.InputError, match="cost_factor"):
        day.require("cost_factor")
    with pytest.raises(SchemaErrors, match="must be from 0"):
        atfm.schemas.flights.validate(day.flights.assign(cost_factor=-1), lazy=True)
    early = day.flights["eobt"].dt.as_unit("ns") - pd.Timedelta(hours=1)
    day = replace(day, flights=day.flights.assign(cost_factor=2, filed_at=early))
    assert (day.flaws, str(day.flights["filed_at"].dtype)) == ({}, "datetime64[s, UTC]")
    assert sizes(day.flights).tolist() == [2] * 6


@pytest.mark.parametrize(
    ("table", "old", "new", "doubt"),
    [
        ("regulations", "6,\n", f"6,{D}09:00Z\n", "differ in published_at, and the earliest"),
        ("flights", "B738", "ZZZZ", r"1 of the flights .* unknown aircraft type.*'ZZZZ' \(1\)"),
        ("flights", "08:00Z", "10:01Z", "filed_at after their EOBT: first 'A'"),
        ("entries", "10:35Z", "12:05Z", "1 of the other routes' entries lie"),
    ],
)
def test_doubts(tmp_path, table, old, new, doubt):
    with pytest.warns(atfm.DataWarning, match=doubt) as told:
        day = atfm.read_day(folder(tmp_path, table, old, new))
    assert (len(told), day.flaws) == (1, {})
    assert set(day.regulations["published_at"]) == {pd.Timestamp(f"{D}07:00Z")}


def test_regulations_are_imported_for_the_filed_traffic(tmp_path):
    regulations = atfm.read_day(folder(tmp_path)).regulations
    folder(tmp_path, "flights", "2.5", "high")
    seen = []
    save_regulations(lambda v: (seen.extend(v), (regulations, Log()))[1], tmp_path, True, [])
    assert (seen, len(quietly(tmp_path).route_entries)) == (["V"], 1)


def test_sizes():
    types = ["B744", " at 72", "A388", "A388", "ZZZZ", None]
    flights = pd.DataFrame({"aircraft_type": types, "cost_factor": [np.nan] * 3 + [0] + [None] * 2})
    assert sizes(flights) == pytest.approx([2.75, 0.45, 3.7044, 0, 1, 1], abs=1e-3)
    assert sizes(flights[[]]).tolist() == [1] * 6


def test_business_jets_have_their_own_size():
    flights = pd.DataFrame({"aircraft_type": ["G280", "SF50"]})
    assert sizes(flights) == pytest.approx([(18 / 77) ** 0.66, (2.7 / 77) ** 0.66])
