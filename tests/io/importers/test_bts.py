from datetime import date

import pandas as pd
import pytest

from atfm.errors import InputError
from atfm.io.importers.bts import read_bts
from tests.io.forms import write_packed
from tests.io.importers.samples import BTS, BTS_HEADER, put


def times(day):
    return [f"{f.eobt:%m-%d %H:%M} {f.arrival:%m-%d %H:%M}" for f in day.flights.itertuples()]


@pytest.mark.parametrize("name", ["month.csv", "month.csv.gz", "month.csv.zip"])
def test_one_date_of_a_month(tmp_path, name):
    day, log = read_bts([write_packed(tmp_path / name, BTS.encode())], date(2019, 7, 2))
    assert list(day.flights["flight_id"]) == ["XX1-JFK", "XX1-JFK-2", "XX2-LAX"]
    assert times(day) == [
        *("07-02 04:05 07-02 05:05", "07-02 12:00 07-02 18:00", "07-03 07:00 07-03 12:30")
    ]
    assert list(day.flights["registration"].fillna("none")) == ["none", "N1", "N1"]
    assert [f"{e.traffic_volume} {e.eto:%H:%M}" for e in day.entries.head(2).itertuples()] == [
        *("JFK-DEP 04:15", "BOS-ARR 05:00")
    ]
    assert log.lines()[-1] == f"read      7 rows of {tmp_path / name}"
    assert log.lines()[:5] == [
        "left out  flights of other dates: 1",
        "left out  flights that were cancelled: 1",
        "left out  flights at an airport whose time zone is unknown: 1 ('10397')",
        f"left out  rows with a bad scheduled departure: 1 ({name}, line 8: '975')",
        "note      flights with no tail number, which pass no delay on: 1",
    ]


@pytest.mark.parametrize(
    "text",
    [
        BTS_HEADER + "7/2/2019 12:00:00 AM,XX,1,N1,JFK,LAX,800,1100,360,0",
        BTS_HEADER.replace(",", ";") + "02.07.2019;XX;1;N1;JFK;LAX;800;1100;360,00;0,00",
        "FlightDate,Reporting_Airline,Tail_Number,Flight_Number_Reporting_Airline,Origin,Dest,"
        'CRSDepTime,CRSArrTime,CRSElapsedTime,\n2019-07-02,"XX","N1","1",JFK,LAX,"0800","1100",360,',
        "YEAR,MONTH,DAY,AIRLINE,FLIGHT_NUMBER,TAIL_NUMBER,ORIGIN_AIRPORT,DESTINATION_AIRPORT,"
        "SCHEDULED_DEPARTURE,SCHEDULED_TIME,SCHEDULED_ARRIVAL\n2019,7,2,XX,1,N1,JFK,LAX,800,360,1100",
        "Year,Month,DayofMonth,UniqueCarrier,FlightNum,TailNum,Origin,Dest,CRSDepTime,CRSArrTime,"
        "CRSElapsedTime\n2019,7,2,XX,1,N1,JFK,LAX,800,1100,NA",
        "2019,7,2,2,815,800,1120,1100,XX,1,N1,365,360,340,20,15,JFK,LAX,2475,5,20,0,,0,NA,NA,NA,NA,NA",
        "year,month,day,dep_time,sched_dep_time,sched_arr_time,carrier,flight,tailnum,origin,dest\n"
        "2019,7,2,815,800,1100,XX,1,N1,JFK,LAX\n2019,7,2,NA,900,1200,XX,2,NA,JFK,LAX",
    ],
    ids=["fields", "spreadsheet", "monthly", "kaggle", "expo", "expo, no header", "nycflights13"],
)
def test_layouts(tmp_path, text):
    day, _ = read_bts(put(tmp_path, flights=text))
    assert times(day) == ["07-02 12:00 07-02 18:00"]
    assert list(day.flights.loc[0, ["flight_id", "registration", "operator"]]) == [
        *("XX1-JFK", "N1", "XX")
    ]


def test_parquet(tmp_path):
    pd.read_csv(*put(tmp_path, text=BTS), parse_dates=["FL_DATE"]).to_parquet(tmp_path / "month")
    assert times(read_bts([tmp_path / "month"], date(2019, 7, 1))[0]) == ["07-01 12:00 07-01 18:00"]


@pytest.mark.parametrize(
    ("when", "flight", "utc", "assumed"),
    [
        ("2019-03-10", "JFK,BOS,130,330,60", "03-10 06:30 03-10 07:30", False),
        ("2019-03-10", "JFK,BOS,130,330,", "03-10 06:30 03-10 07:30", False),
        ("2019-03-10", "JFK,PHX,800,1000,300", "03-10 12:00 03-10 17:00", False),
        ("2019-03-09", "LAX,JFK,2200,700,", "03-10 06:00 03-10 11:00", False),
        ("2019-03-10", "JFK,BOS,230,,60", "03-10 07:30 03-10 08:30", True),
        ("2019-11-03", "JFK,BOS,130,130,60", "11-03 05:30 11-03 06:30", False),
        ("2019-11-03", "JFK,BOS,130,230,60", "11-03 06:30 11-03 07:30", False),
        ("2019-11-03", "JFK,BOS,130,,60", "11-03 05:30 11-03 06:30", True),
        ("2019-11-03", "JFK,BOS,800,900,60", "11-03 13:00 11-03 14:00", False),
        ("2019-07-02", "GUM,HNL,700,1800,", "07-01 21:00 07-02 04:00", False),
        ("2019-07-02", "HNL,GUM,1400,1800,", "07-03 00:00 07-03 08:00", False),
        ("2019-07-02", "JFK,BOS,800,930,60", "07-02 12:00 07-02 13:00", True),
    ],
)
def test_clock_changes_and_the_date_line(tmp_path, when, flight, utc, assumed):
    day, log = read_bts(put(tmp_path, flights=f"{BTS_HEADER}{when},XX,1,N1,{flight},0"))
    assert times(day) == [utc]
    assert bool(log.assumed) == assumed


def test_files_that_overlap_give_each_flight_once(tmp_path):
    day, log = read_bts(put(tmp_path, a=BTS, b=BTS), date(2019, 7, 2))
    assert len(day.flights) == log.left_out["flights that repeat an earlier one"] == 3


@pytest.mark.parametrize(
    ("text", "when", "cause"),
    [
        (BTS, None, "run from 2019-07-01 to 2019-07-02; choose one date with --date"),
        (BTS, date(2019, 2, 7), "no flight of 2019-02-07"),
        (BTS.replace("CRS_DEP", "DEP"), None, "has no scheduled times"),
        ("a,b\n1,2\n", None, "has no header"),
        (BTS_HEADER, None, "no flight to import"),
        ("", None, "is empty"),
    ],
)
def test_refusals(tmp_path, text, when, cause):
    with pytest.raises(InputError, match=cause):
        read_bts(put(tmp_path, flights=text), when)
