"""DDR2, the R&D archive and B2B."""

from datetime import date

import pytest

from atfm.errors import InputError
from atfm.io.importers.b2b import read_b2b
from atfm.io.importers.ddr2 import read_ddr2
from atfm.io.importers.rnd import read_rnd
from tests.io.forms import at, values, write_packed
from tests.io.importers import samples
from tests.io.importers.samples import all_ft, put, regulation, reply


def flight(name, arrival, *rest):
    return [name, "EDDF", "EGLL", at(10), arrival, *rest, 720, 1.0, None]


def route(day, name):
    entries = day.entries[day.entries["flight_id"] == name]
    return ", ".join(f"{e.traffic_volume} {e.eto:%H:%M:%S}" for e in entries.itertuples())


@pytest.mark.parametrize(
    ("version", "count", "arrival"), [(2, 143, at(11)), (4, 181, at(11, 20)), (8, 207, at(11, 20))]
)
def test_all_ft(tmp_path, version, count, arrival):
    day, log = read_ddr2([write_packed(tmp_path / "day.gz", all_ft(version, count).encode())])
    assert values(day.flights) == [
        flight("AA1", arrival, "DABCD", "ABC", False),
        flight("AA2", arrival, "DABCD", "ABC", True),
    ]
    assert route(day, "AA1") == (
        "EDDF-DEP 10:12:00, EDDFCTR 10:12:00, EDGG1 10:15:00, EDGG1 10:40:00, "
        f"EGLL-ARR {arrival:%H:%M:%S}"
    )
    assert log.left_out == {"crossings with no name or no entry time": 2}


def test_all_ft_with_one_type_of_airspace_and_damaged_lines(tmp_path):
    text = all_ft() + all_ft().splitlines()[1].replace("20170602100000", "2017") + "\nEDDF;EGLL;A"
    day, log = read_ddr2(put(tmp_path, day=text), airspace_types=["aua"])
    assert route(day, "AA1") == "EDDF-DEP 10:12:00, EDDFCTR 10:12:00, EGLL-ARR 11:20:00"
    assert log.examples["lines with a bad time"] == ["day, line 4: '2017'"]
    assert log.examples["ALL_FT+ lines that are cut short"] == ["day, line 5"]


def test_t5_with_exp2_and_so6(tmp_path):
    day, log = read_ddr2(put(tmp_path, a=samples.T5, b=samples.SO6, c=samples.EXP2))
    assert values(day.flights) == [
        flight("11", at(11, 20), "DABCD", "ABC", False),
        flight("12", at(11, 20), None, "ABC", True),
    ]
    for name in ("11", "12"):
        assert route(day, name) == "EDDF-DEP 10:12:00, EDGG1 10:15:00, EGLL-ARR 11:20:00"
    assert log.left_out == {
        "crossings of a sector that opened around the flight": 1,
        "crossings of other flights": 1,
        "flights with no trajectory, and so no arrival time": 1,
    }
    assert log.assumed["flights with a blank exemption, which is exempt, as in NEST"] == 1


def test_so6_alone_with_a_grid(tmp_path):
    other_date = samples.SO6.replace("170602", "170609").replace(" 11 ", " 14 ")
    day, log = read_ddr2(put(tmp_path, a=samples.SO6 + other_date), date(2017, 6, 2), 10)
    assert values(day.flights) == [
        ["11", "EDDF", "EGLL", at(10, 12), at(11, 20), None, "ABC", False, 0, 1.0, None, "A320"]
    ]
    assert list(day.entries["traffic_volume"]) == ["EDDF-DEP", "N50E000", "N50W010", "EGLL-ARR"]
    assert log.left_out == {"flights of other dates": 1}


def test_a_cut_trajectory_is_noticed(tmp_path):
    cut = samples.SO6.splitlines()[0].replace("104000", "101500")
    assert "too fast for their distance" in "".join(read_ddr2(put(tmp_path, a=cut))[1].lines())


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ([samples.T5], "T5 has no airports"),
        ([samples.EXP2], "EXP2 has no true arrival times"),
        ([samples.EXP2, samples.T5.splitlines()[-1]], "are the files of one day"),
        ([all_ft(), samples.T5], "has all that a day needs"),
        ([all_ft(version=1)], "version 1"),
        ([all_ft()[2:]], "first line is not the version"),
        ([samples.BTS], "not an ALL_FT"),
    ],
)
def test_ddr2_refusals(tmp_path, texts, cause):
    with pytest.raises(InputError, match=cause):
        read_ddr2(put(tmp_path, **dict(zip("ab", texts, strict=False))))


def test_rnd(tmp_path):
    month = write_packed(tmp_path / "Flights.csv.gz", samples.RND_FLIGHTS.encode())
    crossings = put(tmp_path, firs=samples.RND_FIRS, auas=samples.RND_AUAS)
    day, log = read_rnd([*crossings, month], date(2017, 6, 2))
    assert values(day.flights) == [flight("1", at(11, 20), "DABCD", None, False)]
    assert route(day, "1") == (
        "EDDF-DEP 10:12:00, EDGGFIR 10:12:00, EGTTCTA 11:00:00, EGLL-ARR 11:20:00"
    )
    assert log.left_out == {"flights of other dates": 1, "crossings of other flights": 1}


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a": samples.RND_FLIGHTS}, "choose one date with --date"),
        ({"a": samples.RND_FIRS}, "give the Flights file too"),
        ({"a": samples.RND_FLIGHTS.replace("FILED OFF", "OFF")}, "no column FILED OFF BLOCK TIME"),
        ({"a": samples.RND_FLIGHTS, "Flight_FIRs_Actual": samples.RND_FIRS}, "the Filed file"),
        ({"a": samples.BTS}, "is not the archive's"),
    ],
)
def test_rnd_refusals(tmp_path, files, cause):
    with pytest.raises(InputError, match=cause):
        read_rnd(put(tmp_path, **files))


def test_b2b(tmp_path):
    regulations, log = read_b2b(put(tmp_path, reply=samples.B2B), date(2017, 6, 2))
    assert values(regulations) == [
        ["A02", "EDGG1", at(10), at(11), 30, 300, "WEATHER"],
        ["A02", "EDGG1", at(11), at(12), 0, 300, "WEATHER"],
    ]
    assert log.lines()[:-1] == [
        "left out  regulations that were cancelled: 1",
        "left out  regulations with no rate: 1 ('C02')",
        "left out  periods of other dates: 1",
    ]


def test_a_later_reply_cancels_a_regulation(tmp_path):
    paths = put(tmp_path, a=samples.B2B, b=reply(regulation("A02", state="CANCELLED")))
    assert list(read_b2b(paths)[0]["regulation_id"]) == ["D03"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (reply(regulation("A")), "the rates are missing"),
        (reply(status="INVALID_INPUT"), "failed with status 'INVALID_INPUT'"),
        (reply(regulation("A", ("02 10:00", "02 11:00", 1.5))), "regulation A, column rate: '1.5'"),
        ('<!DOCTYPE a [<!ENTITY b "OK">]>' + reply(status="&b;"), "has a DTD or entities"),
        ("<FlightListReply/>", "is not a RegulationListReply"),
        (samples.B2B[:200], "not well-formed"),
    ],
)
def test_b2b_refusals(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_b2b(put(tmp_path, reply=text))


@pytest.mark.parametrize(("rate", "told"), [(0, False), (4, True)])
def test_b2b_tells_of_rates_that_it_does_not_read(tmp_path, rate, told):
    text = samples.B2B.replace("</normalRate>", f"</normalRate><pendingRate>{rate}</pendingRate>")
    _, log = read_b2b(put(tmp_path, reply=text))
    assert any("only normalRate is read" in line for line in log.lines()) == told
