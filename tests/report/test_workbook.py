import datetime as dt
import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest

import atfm
from atfm.report import write_workbook
from atfm.report.formatting import Clock
from atfm.report.workbook.layout import table_sheet
from atfm.report.workbook.xlsx import workbook
from tests.days import by_flight, make_day
from tests.report.recount import limited, window_loads


def rows(path, title):
    header, *below = openpyxl.load_workbook(path)[title].values
    return [dict(zip(header, row, strict=True)) for row in below]


@pytest.fixture
def odd_book(tmp_path):
    """One slot in each ten minutes for three flights: 0, 9.5 and 19 minutes of delay."""
    entries = [("007", "V", 0), ("=1+1", "V", 30), ("#N/A", "V", 60)]
    day = make_day(entries, [], **{"#N/A": {"operator": "a\x01b"}, "FREE": {"operator": "a\x01b"}})
    result = atfm.solve(day, "greedy", regulate=("V", "10:00", "11:00", 6))
    write_workbook(day, result, tmp_path / "odd.xlsx")
    return tmp_path / "odd.xlsx"


def test_minutes_dates_and_text(odd_book):
    flights = rows(odd_book, "Flights")
    assert [(f["Flight"], f["Primary delay (min)"], f["MPR"]) for f in flights] == [
        *(("007", 0, None), ("=1+1", 9.5, "V-1"), ("#N/A", 19, "V-1"), ("FREE", 0, None))
    ]
    assert {cell.data_type for cell in openpyxl.load_workbook(odd_book)["Flights"]["A"]} == {"s"}
    assert flights[1]["New off-block (UTC)"] == dt.datetime(2026, 6, 5, 9, 39, 30)
    assert flights[1]["New arrival (UTC)"] == dt.datetime(2026, 6, 5, 10, 39, 30)
    operators = {
        row["Operator"]: row["Delay per flight (min)"] for row in rows(odd_book, "Operators")
    }
    assert operators == {"(no operator)": 4.75, "a\\x01b": 9.5}
    [regulation] = rows(odd_book, "Regulations")
    assert list(regulation.values())[-8:-2] == [6, 3, 3, 0, 2, 28.5]
    assert rows(odd_book, "Summary")[0]["greedy"] == 28.5
    formats = [cell.number_format for cell in openpyxl.load_workbook(odd_book)["Summary"]["B"]]
    assert (formats[1], formats[4]) == ("#,##0.0", "#,##0")


def test_it_opens_on_the_answer(example, tmp_path):
    day, results = example
    book = openpyxl.load_workbook(path := write_workbook(day, results, tmp_path / "a.xlsx"))
    answer, lines = atfm.headline(results), [row[:4] for row in book.active.values]
    assert [lines[1][0], lines[2][0]] == [answer.sentence, answer.scenario]
    delay = answer.figures["total_delay_min"]
    assert lines[4][1:] == tuple(results)
    assert lines[5] == (delay.label, *delay.values.values())
    assert lines[6][1:] == tuple(delay.against_casa_pct.values())
    minutes = {name: by_flight(result)["F2"] / 60 for name, result in results.items()}
    assert lines[[line[0] for line in lines].index("F2") - 1][0].startswith("Longest waits")
    assert ("F2", *minutes.values()) in lines
    for title in ("Flights", "Operators"):
        assert list(rows(path, title)[0])[1:4] == [f"{x}: Primary delay (min)" for x in results]


def test_any_text_and_many_columns_come_back(tmp_path):
    texts = ["<a & b>", " two\r\nlines ", "_x0041_", '"✈"', "@SUM(A1)", "TRUE", "1e5"]
    table = pd.DataFrame({"text": texts} | {f"n{n}": n / 7 for n in range(60)})
    sheet = table_sheet(table, Clock(dt.date(2026, 6, 5), dt.UTC))
    (path := tmp_path / "a.xlsx").write_bytes(workbook({"A & B": sheet}, b""))
    assert rows(path, "A & B") == table.to_dict("records")


@pytest.mark.skipif(shutil.which("soffice") is None, reason="no LibreOffice on PATH")
def test_libreoffice_opens_it(odd_book, tmp_path):
    as_shown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true,false,false,3"
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", as_shown, odd_book]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    lines = (tmp_path / "odd-Flights.csv").read_text().splitlines()
    assert [line.split(",")[0] for line in lines[1:4]] == ["007", "=1+1", "#N/A"]
    assert "2026-06-05 09:39:30" in lines[2]


def test_commands_write_workbooks_and_keep_an_edited_one(cli, example, tmp_path):
    path = tmp_path / "result.xlsx"
    for command in ("solve", "simulate", "compare"):
        assert cli(command, "example", "--out", path).status == 0
    for name, result in example[1].items():
        minutes = [row[f"{name}: Primary delay (min)"] for row in rows(path, "Flights")]
        assert minutes == (result.allocation["primary_delay_s"] / 60).tolist()
    assert "a workbook is for people" in cli("check", "example", path).err
    assert (
        "in the way"
        in cli("compare", "example", "--out", path, "--report", path, "--overwrite").err
    )
    openpyxl.load_workbook(path).save(path)
    assert "will not write over" in cli("solve", "example", "--out", path).err


def test_an_empty_day(tmp_path):
    day = make_day([], [])
    write_workbook(day, atfm.compare(day), tmp_path / "empty.xlsx")
    assert rows(tmp_path / "empty.xlsx", "Flights") == []
    assert "Regulations" not in openpyxl.load_workbook(tmp_path / "empty.xlsx")


def test_the_limits_agree_with_a_recount(tmp_path):
    day, results = limited()
    path = write_workbook(day, results, tmp_path / "limits.xlsx")
    table = {(row["Volume"], row["Capacity"]): row for row in rows(path, "Limits")}
    keys = list(zip(day.capacities["traffic_volume"], day.capacities["capacity"], strict=True))
    for name, result in ({"": None} | results).items():
        headers = [f"{name}: {x}" if name else f"{x} as filed" for x in ("Excess", "Peak")]
        for key, loads in zip(keys, window_loads(day, result), strict=True):
            excess = sum(max(0, load - key[1]) for load in loads.values())
            assert [table[key][x] for x in headers] == [excess, max(loads.values(), default=0)]
    prices = results["cro"].window_prices.groupby(["traffic_volume", "capacity"])["price_s"].sum()
    shown = {key: 60 * row["cro: Price (min)"] for key, row in table.items()}
    assert shown == pytest.approx({key: prices.get(key, 0) for key in keys})
    made = {row["Regulation"] for row in rows(path, "Regulations") if row["Result"] == "casa"}
    assert made == set(results["casa"].casa_regulations["regulation_id"]) != set()
    assert "cro: MPR" not in rows(path, "Flights")[0]
