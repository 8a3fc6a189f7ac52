"""Days and results that are valid, but hardly what was meant."""

import warnings

import pytest

import atfm
from atfm.domain.doubts import doubts
from atfm.evaluation.hotspots import hotspots, regulate_hotspots
from tests.days import at, make_day

DAY_S = 86_400
HOUR = [("R", "ALPS1", 0, 3600, 12)]
THREE = [(name, "ALPS1", 60) for name in "ABC"]


def hours(*ends, name="R"):
    return [(name, "ALPS1", 3600 * i, 3600 * i + end, 30) for i, end in enumerate(ends)]


@pytest.mark.parametrize(
    ("entries", "regulations", "parts"),
    [
        (THREE, [("R", "ALPS1", -DAY_S, 3600 - DAY_S, 12)], ["any period", "06-04", "06-05"]),
        (THREE, [*HOUR, ("S", "ALPS1", DAY_S, DAY_S + 3600, 9)], ["regulation 'S'", "06-06"]),
        ([*THREE, ("D", "X", -2400)], HOUR, ["before their flight's EOBT", "'D'", "09:20"]),
        ([*THREE, ("D", "X", 9000)], HOUR, ["after their flight's arrival", "'D'"]),
        *(
            ([*THREE, ("D", typo, 60)], HOUR, [repr(typo), "'ALPS1'"])
            for typo in ("ALPS 1", "ALPS1;", "ÁLPS1", "APLS1", "ALPPS1", "APS1")
        ),
        (THREE, hours(3540, 3540), ["60 s from 10:59:00 to 11:00:00", "write 11:00"]),
        (THREE, hours(3599, 3600), ["1 s from 10:59:59"]),
        (THREE, [*hours(3540), ("S", "ALPS1", 3600, 7200, 30)], ["60 s from 10:59:00"]),
        (THREE, [("R", "ALPS1", t, t + 900, 7) for t in range(0, 3600, 900)], ["lost 3 of 7"]),
        (THREE, [("R", "ALPS1", 0, 900, 3)], ["lost 1 of 1"]),
    ],
)
def test_one_warning_names_the_cause(entries, regulations, parts):
    [told] = doubts(make_day(entries, regulations))
    assert [part for part in parts if part not in told] == []


def test_a_registration_in_two_spellings():
    later = {"registration": "HBJLT", "eobt": 9000, "arrival": 9900}
    [told] = doubts(make_day(THREE, HOUR, A={"registration": "HB-JLT"}, Z=later))
    assert "'HB-JLT' and 'HBJLT'" in told


@pytest.mark.parametrize(
    ("entries", "regulations"),
    [
        ([*THREE, ("D", "ALPS2", 60), ("D", "ALPS11", 60), ("D", "X", -1800)], HOUR),
        (THREE, hours(3600, 1800, 3600)),
        (THREE, [("R", "ALPS1", 0, 1000, 0), ("R", "ALPS1", 1000, 2000, 10)]),
        (THREE, []),
        ([], []),
    ],
)
def test_near_misses_pass(entries, regulations):
    assert list(doubts(make_day(entries, regulations))) == []


def told_by(day, method="cro", **settings):
    with warnings.catch_warnings(record=True, action="always") as told:
        result = atfm.solve(day, method, against_casa=False, **settings)
    return result.summary["primary_delay_s"], [str(warning.message) for warning in told]


def test_a_low_rate_and_its_mend():
    day = make_day([("A", "V", 700)], [("R", "V", 0, 7200, 3)])
    delay_s, [told] = told_by(day)
    assert delay_s == 500 and "--interval 20min" in told
    assert told_by(day, interval_s="20min") == told_by(day, "casa") == (0, [])


def test_a_bunch_at_the_end_and_its_mend(cli, tmp_path):
    entries = [*((f"F{i}", "V", 60 * i) for i in range(10)), ("Z", "V", 1200)]
    day = make_day(entries, [("R", "V", 0, 1200, 6)])
    [told] = told_by(day)[1]
    assert "9 flights enter 'V' within a minute of 10:20:00" in told and "--recovery" in told
    assert told_by(make_day(entries, [("R", "V", 0, 1200, 6), ("R", "V", 1200, 4800, 30)]))[1] == []
    atfm.write_day(day, tmp_path)
    assert cli("compare", tmp_path).err.splitlines() == [f"warning: {told}"]
    with pytest.warns(atfm.DataWarning) as of_study:
        atfm.study.run({}, days={"mine": day}, jobs=1)
    assert [str(warning.message) for warning in of_study] == [f"day 'mine': {told}"]


@pytest.mark.parametrize("name", ["example", "europe"])
def test_our_own_days_raise_none(name):
    day = atfm.read_day(name)
    assert list(doubts(day)) == told_by(day, "greedy")[1] == []
    assert list(doubts(regulate_hotspots(day, hotspots(day)))) == []


@pytest.mark.parametrize(
    ("entries", "regulations", "parts"),
    [
        ([*THREE, ("D", "ALPS1.", 60)], HOUR, ["'ALPS1.' beside the regulated 'ALPS1'"]),
        (THREE, [*hours(3540), ("S", "ALPS1", 3600, 7200, 30)], ["60 s from 10:59:00"]),
        (THREE, [("R", "ALPS1", 0, 900, 3)], ["lost 1 of 1"]),
    ],
)
def test_a_regulation_is_doubted_alike_in_the_day_and_as_a_change(entries, regulations, parts):
    [own] = doubts(make_day(entries, regulations))
    *kept, (_, volume, start, end, rate) = regulations
    changes = {"regulate": (volume, at(start), at(end), rate)}
    told = told_by(make_day(entries, kept), "casa", **changes)[1]
    [changed] = (text for text in told if text.startswith("as changed, "))
    assert [part for part in parts if part not in own or part not in changed] == []


def test_a_doubt_about_the_day_is_not_told_again_for_a_change():
    day = make_day([*THREE, ("D", "ALPS1.", 60)], HOUR)
    assert told_by(day, "casa", rate="R=6")[1] == []


@pytest.mark.parametrize(
    ("added", "idle"),
    [
        (["10:00 10:30 20"], "'ALPS1-1'"),
        (["10:00 11:00 12"], "'R'"),
        (["10:00 10:30 6", "10:30 11:30 6"], "'R'"),
        (["10:00 10:30 6", "10:40 11:30 6"], None),
        (["09:30 10:30 20"], None),
    ],
)
def test_a_regulation_that_stricter_ones_make_idle(added, idle):
    day = make_day([*THREE, ("D", "ALPS1", 3000)], HOUR)
    told = told_by(day, "casa", regulate=[f"ALPS1 {text}" for text in added])[1]
    assert [f"regulation {idle} is idle:" in text for text in told] == [True] * bool(idle)


def test_a_recovery_may_give_way_to_the_next_regulation():
    day = make_day([*THREE, ("D", "ALPS1", 4000)], [*HOUR, ("S", "ALPS1", 3600, 18_000, 12)])
    assert told_by(day, "casa", recovery=2)[1] == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"regulate": "ALPS1 10:00 12:00 4.5"}, "rate 4.5 for 'ALPS1' runs at 5"),
        ({"rate": "R=6.4"}, "rate 6.4 for 'R' runs at 6"),
        ({"recovery": "R=20.5"}, "runs at 21"),
        ({"rate_factor": 0.3}, "is 3.6, and runs at 4"),
    ],
)
def test_a_rate_that_is_rounded(changes, words):
    day = make_day(THREE, HOUR)
    assert sum(words in text for text in told_by(day, "casa", **changes)[1]) == 1
    assert told_by(day, "casa", rate_factor=0.9)[1] == []


@pytest.mark.parametrize(
    ("hours", "met"), [("10:15 10:30", True), ("10:05 10:10", True), ("10:40 11:00", False)]
)
def test_a_regulation_that_only_delayed_flights_meet_is_not_doubted(hours, met):
    day = make_day([("A", "V", 0), ("A", "W", 0)], [("SHUT", "V", 0, 1200, 0)])
    told = told_by(day, "casa", regulate=f"W {hours} 12")[1]
    assert ["no entry is filed" in text for text in told] == ([] if met else [True])


def test_a_bunch_after_a_recovery_names_its_length():
    day = make_day([(f"F{i}", "V", 0) for i in range(20)], [("R", "V", 0, 1800, 4)])
    [told] = told_by(day, "casa", recovery=1)[1]
    assert "recovery of 3h" in told and "--recovery-length" in told
    assert told_by(day, "casa", recovery=1, recovery_length_s="5h") == (900 * sum(range(20)), [])
    closed = make_day([(f"F{i}", "V", 0) for i in range(20)], [("R", "V", 0, 1800, 0)])
    assert "--recovery R=RATE" in told_by(closed, "casa", recovery=2)[1][0]
