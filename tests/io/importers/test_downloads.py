"""Files as they are downloaded: thin, packed, renamed and partly cancelled."""

import bz2
import lzma
import zipfile

import pytest

import atfm
from atfm.domain.places import airports
from atfm.io.importers.b2b import read_b2b
from atfm.io.importers.bts import read_bts
from atfm.io.importers.ddr2 import read_ddr2
from atfm.io.importers.rnd import read_rnd
from tests.io.importers import samples
from tests.io.importers.samples import put

THIN = "FL_DATE,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME"
ROW = "2011-05-03,DEN,SEA,700,900"


def bts(folder, *lines, **keywords):
    day, log = read_bts(put(folder, a="\n".join(lines)), **keywords)
    return day.flights, "\n".join(log.lines())


def test_rivals_on_one_route_are_no_repeats(tmp_path):
    text = "\n".join([THIN, ROW, ROW, ROW.replace("900", "910")])
    assert len(bts(tmp_path, text)[0]) == 3
    assert len(read_bts(put(tmp_path, a=text, b=text))[0].flights) == 3
    assert len(bts(tmp_path, f"{THIN},TAIL_NUM", f"{ROW},N1", f"{ROW},N1")[0]) == 1


@pytest.mark.parametrize(
    ("header", "cells", "operator", "note"),
    [
        ("IATA_Code_Marketing_Airline,IATA_Code_Operating_Airline", "M,O", "O", "taxi"),
        ("MKT_UNIQUE_CARRIER", "M", "M", "the marketing one"),
        ("Carrier Name", "N", "", "'Carrier Name' is ignored"),
    ],
)
def test_the_operator_is_read_or_missed_aloud(tmp_path, header, cells, operator, note):
    flights, log = bts(tmp_path, f"{THIN},{header}", f"{ROW},{cells}")
    assert flights["operator"].fillna("").tolist() == [operator] and note in log


@pytest.mark.parametrize(("code", "hour"), [("PBI", 11), ("DJT", 11), ("ISN", 12), ("SXF", 5)])
def test_changed_codes_work_with_any_list_of_airports(tmp_path, monkeypatch, code, hour):
    seattle = {"SEA": airports.Airport("America/Los_Angeles", None)}
    monkeypatch.setattr(airports, "_listed", lambda: {"IATA": seattle, "LID": {}})
    assert bts(tmp_path, THIN, ROW.replace("DEN", code))[0]["eobt"][0].hour == hour


def test_own_airports_and_headers(cli, tmp_path):
    [path] = put(tmp_path, a=f"{THIN},Bird\n2011-05-03,11292,QQ9,700,1100,N5")
    command = ("import", "bts", path, "--out", tmp_path / "day", "--column", "registration=Bird")
    assert "numeric airport ids" in cli(*command).err
    assert "neither a known airport" in cli(*command, "--airport", "QQ9=Mars/Olympus").err
    assert "latitude" in cli(*command, "--airport", "QQ9=UTC,91,0").err
    cli(*command, "--airport", "11292=DEN", "--airport", "qq9=America/Chicago,40,-90", "--grid", 30)
    day = atfm.read_day(tmp_path / "day")
    [flight] = day.flights.itertuples()
    assert (flight.eobt.hour, flight.arrival.hour, flight.registration) == (13, 16, "N5")
    assert "N30W120" in set(day.entries["traffic_volume"])


def test_only_what_is_missing_is_named(tmp_path):
    with pytest.raises(atfm.InputError, match="'DestAirportID' hold numeric ids") as error:
        bts(tmp_path, "FlightDate,Origin,DestAirportID,CRSDepTime", "2011-05-03,DEN,14747,700")
    told = str(error.value)
    assert "(DEST)" in told and "CRS_ARR_TIME" in told
    assert "(ORIGIN)" not in told and "CRS_DEP_TIME" not in told


@pytest.mark.parametrize("pack", [bz2, lzma])
def test_packed_files(tmp_path, pack):
    content = pack.compress(f"{THIN}\n{ROW}\n".encode())
    (tmp_path / "a").write_bytes(content)
    assert len(read_bts([tmp_path / "a"])[0].flights) == 1
    (tmp_path / "a").write_bytes(content[:-9])
    with pytest.raises(atfm.InputError, match="damaged"):
        read_bts([tmp_path / "a"])


def zipped(folder, *texts):
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for number, text in enumerate(["CODE,AIRLINE\nXX,Example Air\n", *texts]):
            archive.writestr(f"data/{number}.txt", text)
    return [folder / "all.zip"]


def test_a_zip_of_several_files(tmp_path):
    parts = f"{THIN}\n{ROW}", f"{THIN}\n{ROW.replace('700', '710')}"
    day, log = read_bts(zipped(tmp_path, *parts))
    assert len(day.flights) == 2 and "left out  files of another format: 1 (0.txt)" in log.lines()
    with pytest.raises(atfm.InputError, match=r"2\.txt: has no scheduled times"):
        read_bts(zipped(tmp_path, parts[0], "FL_DATE,ORIGIN,DEST\n2011-05-03,DEN,SEA"))
    assert len(read_ddr2(zipped(tmp_path, samples.T5, samples.EXP2))[0].flights) == 2
    assert len(read_b2b(zipped(tmp_path, samples.B2B))[0]) == 3
    flights = samples.RND_FLIGHTS.replace("06-06", "03-06").replace("AC Registration", "Bird")
    day, _ = read_rnd(zipped(tmp_path, flights, samples.RND_AUAS), columns={"registration": "Bird"})
    assert "EGTTCTA" in set(day.entries["traffic_volume"])
    assert day.flights["registration"][0] == "DABCD"


@pytest.mark.parametrize(
    ("name", "place", "entered", "volume"),
    [
        ("EPWAARR", "EPWA", (), "EPWA-ARR"),
        ("EPWADEP", "EPWA", (), "EPWA-DEP"),
        ("EPWAARR", "EPWA", {"EPWAARR"}, "EPWAARR"),
        ("EPWAARR2", "EPWA", (), "EPWAARR2"),
        ("EPWAARR", "EPWA/MO", (), "EPWAARR"),
    ],
)
def test_an_airports_regulation_meets_its_flights(tmp_path, name, place, entered, volume):
    reply = samples.B2B.replace("EDGG1", name).replace("OTHER", place)
    assert set(read_b2b(put(tmp_path, a=reply), None, entered)[0]["traffic_volume"]) == {volume}


def cancel_last(text, field):
    *others, last = text.splitlines()
    cells = last.split(";")
    cells[field - 1] = "CA"
    return "\n".join([*others, ";".join(cells)])


def test_cancelled_flights_and_version_3(tmp_path):
    exp2 = "\n".join(samples.EXP2.splitlines()[:2])
    for files, kept in (
        ({"a": cancel_last(samples.all_ft(3, 172), 20)}, "AA1"),
        ({"a": cancel_last(exp2, 53), "b": samples.T5}, "11"),
    ):
        day, log = read_ddr2(put(tmp_path, **files))
        assert day.flights["flight_id"].tolist() == [kept]
        assert log.left_out["flights that were cancelled"] == 1
