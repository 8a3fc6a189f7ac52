from collections import Counter

import pandas as pd
import pytest

import atfm
from atfm.report import plot_counts
from tests.days import by_flight, make_day, random_day, seconds
from tests.report.recount import limited_day, limits_of, stays


@pytest.mark.parametrize("every_s", [3600, 420])
def test_demand_and_load_agree_with_a_recount(every_s):
    day = random_day(3)
    result = atfm.simulate(day, "greedy", reasons=[], against_casa=False)
    late = [by_flight(result, f"{kind}_delay_s") for kind in ("primary", "reactionary", "non_atm")]
    entries = list(zip(*day.entries.to_numpy().T[:2], seconds(day.entries["eto"]), strict=True))
    table = atfm.counts(day, result, every_s=every_s)
    assert table["demand"].sum() == table["load"].sum() == len(entries)
    for row, start in zip(table.itertuples(), seconds(table["start"]), strict=True):
        own = [
            (t - start, sum(d[f] for d in late)) for f, v, t in entries if v == row.traffic_volume
        ]
        assert row.demand == sum(0 <= t < every_s for t, _ in own)
        assert row.load == sum(0 <= t + d < every_s for t, d in own)


def test_capacity_by_hand():
    entries = [(f"F{n}", "V", 240 * n) for n in range(30)] + [("F0", "FREE", 0)]
    day = make_day(entries, [("R", "V", 1800, 7200, 12), ("S", "V", 5400, 7200, 4)])
    table = atfm.counts(day).astype(object).replace({pd.NA: None})
    assert table.drop(columns=["start", "end"]).to_numpy().tolist() == [
        ["FREE", 1, None, None, 0, None],
        ["V", 15, None, 6, 1800, 1],
        ["V", 15, None, 6 + 2, 3600, 7],
    ]
    result = atfm.solve(day, "casa", rate={"S": 60})
    for changed in (
        atfm.counts(day, result, volumes="V"),
        atfm.counts(day, volumes="V*", rate="S=60"),
    ):
        assert changed["capacity"].tolist()[:2] == [6, 12]
    assert [bar.get_height() for bar in plot_counts(day, volume="V").containers[0]] == [15, 15]
    assert atfm.counts(make_day([], [])).empty


def test_the_command_writes_only_its_own_files(cli, example_folder, tmp_path):
    files = ["--out", tmp_path / "counts.csv", "--figure", tmp_path / "counts.svg"]
    for _ in range(2):
        run = cli("counts", "example", example_folder / "cro", "--every", "30min", *files)
        assert (run.status, "RHINE" in run.out) == (0, True)
    assert pd.read_csv(files[1])["load"].sum() == 6
    files[3].write_text("<svg>mine</svg>")
    for arguments, cause in [
        (files, "will not write over"),
        (["--volume", "RHIN"], "nearest: 'RHINE'"),
        (["--every", "0"], "--every must be"),
        ([example_folder], "holds several results"),
        ([example_folder / "cro", "--rate-factor", "2"], "under its own settings"),
    ]:
        assert cause in cli("counts", "example", *arguments).err


def test_the_limits_windows_agree_with_a_recount():
    day = limited_day()
    result = atfm.solve(day, "greedy", reroute=True, cancel_after_s=1500, against_casa=False)
    every, loads, demand, load = stays(day), limits_of(day), Counter(), Counter()
    for row in result.allocation.fillna({"route_id": ""}).itertuples():
        demand += loads(every[row.flight_id, ""])
        load += loads(every[row.flight_id, row.route_id] * (not row.cancelled), row.primary_delay_s)
    table = atfm.counts(day, result, limits=True)
    windows = list(zip(table["limit"], seconds(table["start"]), strict=True))
    for column, recount in (("demand", demand), ("load", load)):
        assert +Counter(dict(zip(windows, table[column], strict=True))) == recount
    assert table["excess"].sum() == result.summary["network_excess"] > 0
    filed = atfm.counts(day, limits=True)
    assert filed["excess"].sum() == result.summary["network_excess_filed"]
    assert filed["load"].isna().all() and set(filed["count"]) == {"entries", "occupancy"}


@pytest.fixture
def limited(tmp_path):
    """V takes three flights an hour, and one at a time. Four come, and the first two overlap."""
    etos = {"A": 0, "B": 60, "C": 1200, "D": 3000}
    day = make_day([(name, "V", eto) for name, eto in etos.items()] + [("A", "W", 0)], [])
    limits = pd.DataFrame(
        [("V", 3, "entries", 3600), ("V", 1, "occupancy", 60), ("W", 9, "entries", 3600)],
        columns=["traffic_volume", "capacity", "count", "step_s"],
    )
    entries = day.entries.assign(exit=day.entries["eto"] + pd.Timedelta(seconds=180))
    day = atfm.day_from_frames(day.flights, entries, capacities=limits)
    atfm.write_day(day, tmp_path / "day")
    return day


def test_the_command_says_which_volumes_are_over(cli, limited, tmp_path):
    def printed(*arguments):
        return " ".join(cli("counts", tmp_path / "day", *arguments).out.split())

    text = printed()
    assert text.startswith("As filed: 1 of 2 volumes over a limit, with a network excess of 3.")
    assert "V occupancy 1 in 1 min 10:01 2 2 V 3 entries in 60 min 10:00 4 1" in text
    atfm.write_result(atfm.solve(limited, network="balance", gap=0), tmp_path / "cro")
    files = ["--out", tmp_path / "c.csv", "--figure", tmp_path / "c.svg"]
    for flags in ([], ["--limits"], ["--limits", "--every", "1h", "--volume", "V"]):
        text = printed(tmp_path / "cro", *files, *flags)
        assert "Under cro: 0 of" in text and "LP's estimate" in text
        assert ("limit" in pd.read_csv(files[1])) == bool(flags)
    assert pd.read_csv(files[1])[["demand", "load"]].to_numpy().tolist() == [[4, 3], [0, 1]]


def test_a_figure_shows_one_kind_of_limit(limited):
    demand, capacity = plot_counts(limited, volume="V", limits="occupancy").patches
    assert demand.get_data().values[:5].tolist() == [1, 2, 2, 1, 0]
    assert set(capacity.get_data().values) == {1}
    for call, cause in [
        (lambda: plot_counts(limited, volume="V", limits=True), "has several"),
        (lambda: atfm.counts(limited, volumes="W", limits="occupancy"), "a limit on occupancy"),
        (lambda: atfm.counts(limited, limits="exits"), "limits must be"),
        (lambda: atfm.counts(make_day([], []), limits=True), "no table capacities"),
    ]:
        with pytest.raises(atfm.InputError, match=cause):
            call()


def test_hundreds_of_rows_and_no_regulations_get_hints(cli, tmp_path):
    atfm.write_day(make_day([("A", "V", 0), ("B", "V", 7200)], []), tmp_path / "day")
    arguments = ["counts", tmp_path / "day", "--every", "1min"]
    short = cli(*arguments, "--out", tmp_path / "c.csv").out
    assert len(short.splitlines()) < 10 and "--details prints all 121 rows" in short
    assert "No regulation is in force" in short and "excess" not in short
    assert cli(*arguments, "--details").out.count("2026-06-05") == 121
    assert len(pd.read_csv(tmp_path / "c.csv")) == 121
