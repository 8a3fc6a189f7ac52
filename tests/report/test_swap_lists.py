"""Slot swaps as a reader gets them, against sums by hand."""

import pytest
from openpyxl import load_workbook

import atfm
from atfm import report
from tests.days import make_day, queue_day


def test_the_workbook_has_each_saving_and_each_flight(tmp_path):
    day = queue_day(C={"taxi_s": 60})
    path = report.write_workbook(day, atfm.compare(day, with_swaps=True), tmp_path / "a.xlsx")
    book = load_workbook(path)
    euros = 6.2 * ((1180 / 60) ** 1.66 - 20**1.66)
    [_, saving], [_, first, second] = book["Savings by swaps"].values, book["Swaps"].values
    assert saving == pytest.approx(("X", 1, 2, 39, -20 / 60, 0, euros))
    assert [f"{time:%H:%M:%S}" for time in first[5:8]] == ["09:30:00", "09:50:40", "09:31:00"]
    assert (*second[:3], *second[8:]) == (1, "X", "A", 0, 20, -20)


def test_explain_says_whose_slot_a_flight_has():
    day = queue_day()
    result = atfm.solve(day, "swaps")
    text = " ".join(str(report.explain(day, result, "A")).split())
    assert "R 10:00:00 given to flight C R 10:20:00 taken from flight C" in text
    assert "moves 2 flights and saves 39.0 min. Its own cost rises by 20.0 min" in text
    assert "It is in no swap" in str(report.explain(day, result, "B"))


@pytest.mark.filterwarnings("ignore::atfm.DataWarning")
def test_a_slot_that_another_operator_leaves_empty_still_blocks():
    # B takes A's slot in S. A then waits out both regulations, and C may not have its slot in R.
    entries = [("A", "V", 0), ("A", "W", 0), ("B", "W", 10), ("C", "V", 20)]
    flights = {"A": {"operator": "X"}, "B": {"operator": "X", "weight": 9}, "C": {"operator": "Y"}}
    day = make_day(entries, [("R", "V", 0, 600, 6), ("S", "W", 0, 600, 6)], **flights)
    result = atfm.solve(day, "swaps")
    assert "given up, and left empty" in str(report.explain(day, result, "A"))
    blocks = report.explain(day, result, "C").blocks
    assert blocks[["from_s", "to_s", "cause"]].to_numpy().tolist() == [[0, 579, "slots"]]


def test_an_airlines_list_gives_its_swaps_in_two_commands(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = ["A,LFPG,LFPO,09:00,10:00,1", "B,LFLL,LFPO,09:01,10:01,4", "C,LFML,LFPO,09:02,10:02,2"]
    (tmp_path / "list.csv").write_text("\n".join(["flight,from,to,std,sta,weight", *rows]))
    cli("import", "flights", "list.csv", "--date", "2026-06-05", "--operator", "AF", "--out", "day")
    solve = ["solve", "day", "--method", "swaps", "--regulate", "LFPO-ARR", "10:00", "11:00", "6"]
    assert "1 AF B 09:10:00 09:01:00 36.0" in " ".join(cli(*solve).out.split())
    solve.append("--details")
    printed = " ".join(cli(*solve).out.split())
    assert "1 AF B LFLL LFPO 09:01:00 09:10:00 09:01:00 9.0 0.0 36.0" in printed
    assert "more row" not in printed
    monkeypatch.setattr("atfm.cli.answer._SWAP_ROWS", 2)
    assert "1 more row, with the rest of swap 1: all are in out" in cli(*solve, "--out", "out").out
