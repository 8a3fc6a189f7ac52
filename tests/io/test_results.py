import json
import shutil
from pathlib import Path

import pytest

import atfm
from atfm.report.analysis.views import view_of

STORED = Path(__file__).parent / "stored" / "format-1"


@pytest.mark.filterwarnings("ignore::atfm.DataWarning")
@pytest.mark.parametrize("name", ["solved", "simulated"])
@pytest.mark.parametrize("number", [1, 2])
def test_each_format_opens_whole(number, name, tmp_path):
    stored = STORED.with_name(f"format-{number}")
    day, result = atfm.read_day(stored / "day"), atfm.read_result(stored / name)
    assert result.summary["primary_delay_s"] > 0 and result.summary["format"] == number
    assert atfm.check(day, result) == []
    atfm.report.write_report(day, result, tmp_path / "page.html")
    atfm.write_day(day, tmp_path / "day")
    atfm.write_result(result, tmp_path / name)
    for path in [*(stored / "day").iterdir(), *(stored / name).iterdir()]:
        assert (tmp_path / path.relative_to(stored)).read_text() == path.read_text()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("summary.json", json.dumps({"format": 5}), "has format 5"),
        ("summary.json", "[", "is not JSON"),
        ("slots.csv", None, "slots.csv"),
        ("loads.csv", "regulation_id\nR\n", "window_start"),
    ],
)
def test_a_damaged_result_is_refused_with_its_cause(name, content, message, tmp_path):
    shutil.copytree(STORED / "solved", tmp_path, dirs_exist_ok=True)
    (tmp_path / name).unlink()
    if content:
        (tmp_path / name).write_text(content)
    with pytest.raises(atfm.InputError, match=message):
        atfm.read_result(tmp_path)


def test_a_result_keeps_the_aircraft_sizes_of_its_version(tmp_path):
    stored = STORED.with_name("business-jets")
    day, result = atfm.read_day(stored / "day"), atfm.read_result(stored / "solved")
    assert result.summary["version"] == "0.2.0" and atfm.check(day, result) == []
    atfm.report.write_report(day, result, tmp_path / "page.html")
    assert "G2" in str(atfm.report.explain(day, result, "G2"))
    euros = result.summary["delay_cost_eur"]
    assert view_of(day, result).euros.sum() == pytest.approx(euros)
    assert atfm.solve(day, cost="euros").summary["delay_cost_eur"] < euros


def test_a_users_method_keeps_its_standing_when_we_take_its_name(tmp_path):
    shutil.copytree(STORED / "solved", tmp_path, dirs_exist_ok=True)
    summary = json.loads((tmp_path / "summary.json").read_text())
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"method": "swaps"}))
    assert atfm.check(atfm.read_day(STORED / "day"), atfm.read_result(tmp_path)) == []
