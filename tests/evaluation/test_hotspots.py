import math
import random
from collections import Counter
from dataclasses import replace

import pandas as pd
import pytest

import atfm
from atfm.errors import InputError
from atfm.evaluation.hotspots import hotspots, regulate_hotspots
from atfm.io.days.assembly import day_from_frames
from tests.days import random_day
from tests.io.forms import ROWS, at, frames, values

pytestmark = pytest.mark.filterwarnings("ignore:.*before their flight's EOBT")


def day_with(entries):
    rows = [["007", volume, at(0, minute)] for volume, minute in entries]
    return day_from_frames(*frames(ROWS | {"entries": rows, "regulations": []}))


@pytest.mark.filterwarnings("ignore::atfm.errors.DataWarning")
@pytest.mark.parametrize("seed", range(20))
def test_against_counting_every_period(seed):
    draw = random.Random(seed)
    entries = [(draw.choice("ABCDE"), draw.randrange(1200, 1700)) for _ in range(60)]
    length = draw.choice([10, 60, 120])
    best = []
    for volume in {volume for volume, _ in entries}:
        minutes = [minute for name, minute in entries if name == volume]
        counts = {m // 10 * 10: 0 for m in minutes}
        counts = {start: sum(start <= m < start + length for m in minutes) for start in counts}
        start = min(counts, key=lambda start: (-counts[start], start))
        best.append([volume, at(0, start), at(0, start + length), counts[start]])
    found = hotspots(day_with(entries), top=3, period_s=60 * length)
    assert values(found.iloc[:, :4]) == sorted(best, key=lambda row: (-row[3], row[0]))[:3]


def test_regulations_take_a_share_of_demand_and_free_ids():
    day = day_with([("A-ARR", 600 + 4 * i) for i in range(30)] + [("B-ARR", 0), ("C", 5)])
    found = hotspots(day, share=0.7, volumes="*-ARR")
    twice = regulate_hotspots(regulate_hotspots(day, found), found.head(1))
    assert values(twice.regulations) == [
        ["HOT001", "A-ARR", at(10), at(12), 11, 300, None],
        ["HOT002", "B-ARR", at(0), at(2), 1, 300, None],
        ["HOT003", "A-ARR", at(10), at(12), 11, 300, None],
    ]


def test_a_day_without_entries():
    day = day_with([])
    assert regulate_hotspots(day, hotspots(day)).regulations.empty


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ({"share": 85}, "0.9 is 90%"),
        ({"share": float("nan")}, "share must"),
        ({"top": 0}, "top must"),
        ({"period_s": 900}, "not 15 minutes"),
        ({"volumes": "B*"}, "they look like 'A'"),
    ],
)
def test_bad_settings(setting, cause):
    with pytest.raises(InputError, match=cause):
        hotspots(day_with([("A", 0)]), **setting)


def plain_peaks(day):
    """The most in one default window, by volume and count."""
    load = Counter()
    for volume, *times in day.entries[["traffic_volume", "eto", "exit"]].dropna().to_numpy():
        eto, leaves = (int(time.timestamp()) for time in times)
        load.update((volume, "entries", eto // 1200 - back) for back in range(3))
        load.update((volume, "occupancy", m) for m in range(eto // 60, math.ceil(leaves / 60)))
    peaks = Counter()
    for (volume, count, _), n in load.items():
        peaks[volume, count] = max(peaks[volume, count], n)
    return peaks


def with_exits(seed):
    draw, day = random.Random(seed), random_day(seed, flights=80)
    stay = pd.to_timedelta([draw.choice([1, 60, 300, 777]) for _ in day.entries.index], unit="s")
    return replace(day, entries=day.entries.assign(exit=day.entries["eto"] + stay))


@pytest.mark.parametrize("seed", range(4))
def test_capacities_are_a_share_of_each_peak(seed):
    day = with_exits(seed)
    table = atfm.limit_to_peaks(day, share=0.7, least_entries=3, least_occupancy=4).capacities
    least = {"entries": 3, "occupancy": 4}
    assert table.set_index(["traffic_volume", "count"])["capacity"].to_dict() == {
        key: max(least[key[1]], -(-7 * peak // 10)) for key, peak in plain_peaks(day).items()
    }


def test_the_command_adds_capacities_and_no_occupancy_without_exits(cli, tmp_path):
    day = atfm.limit_to_peaks(with_exits(0), volumes="V0")
    day.entries.loc[day.entries["traffic_volume"].eq("V1").idxmax(), "exit"] = pd.NaT
    atfm.write_day(day, tmp_path / "a")
    run = cli("hotspots", tmp_path / "a", "--capacities", "--top", 1, "--out", tmp_path / "b")
    assert (run.status, "1 have no limit on occupancy" in run.out) == (0, True)
    with pytest.warns(atfm.DataWarning):
        written = atfm.read_day(tmp_path / "b")
    assert "".join(written.capacities["traffic_volume"]) == "V0V0" + "V0V0V1V2V2V3V3"
    assert written.regulations.equals(day.regulations)
    assert cli("hotspots", "example", "--least-entries", 3).status == 2
