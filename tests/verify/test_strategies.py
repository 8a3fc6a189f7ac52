from collections import Counter
from itertools import pairwise

import pytest

import atfm
from atfm.verify import days
from atfm.verify.case import case_of
from atfm.verify.drawing import draw_cases
from atfm.verify.oracle.world import World, slot_times
from atfm.verify.shares import features
from atfm.verify.trial import Subject, Trial


def sub_periods(case):
    pairs = pairwise(sorted(case.periods))
    return [(a, b) for a, b in pairs if a.regulation_id == b.regulation_id]


def broken_rotation(case):
    legs = [f.registration for f in case.flights if f.registration]
    return len(World(case, case.settings).next_leg) < len(legs) - len(set(legs))


def shared_volume(case):
    volumes = [volume for _, volume in {period[:2] for period in case.periods}]
    return len(set(volumes)) < len(volumes)


CORNERS = {
    "empty": lambda c: not c.flights,
    "no regulation": lambda c: c.flights and not c.periods,
    "a rate too low for a slot": lambda c: any(p.rate and not slot_times(p) for p in c.periods),
    "a gap": lambda c: any(a.end < b.start for a, b in sub_periods(c)),
    "touching sub-periods": lambda c: any(a.end == b.start for a, b in sub_periods(c)),
    "off the clock": lambda c: any(p.start % 60 for p in c.periods),
    "midnight": lambda c: any(p.start // 86400 < p.end // 86400 for p in c.periods),
    "two regulations on a volume": shared_volume,
    "a broken rotation": broken_rotation,
    "weight 0": lambda c: any(f.weight == 0 for f in c.flights),
    "odd ids": lambda c: any(f.flight_id in ("007", "NA") for f in c.flights),
    "an entry on an edge": lambda c: {e.eto for e in c.entries} & {p.end for p in c.periods},
}


@pytest.mark.parametrize("corner", CORNERS)
def test_the_corners_are_drawn(drawn, corner):
    assert any(map(CORNERS[corner], drawn))


def test_the_draws_are_not_trivial(drawn):
    subject = Subject({"cro": "cro"}, "highs", ())
    seen = Counter(f for case in drawn for f, has in features(Trial(case, subject)).items() if has)
    assert len(set(drawn)) == len(drawn) == 150
    assert seen["a delay"] > 80
    assert seen["a flight in several regulations"] > 50
    assert len(seen) == 8
    assert min(seen.values()) > 12


def test_a_seed_decides_the_draws(drawn):
    assert draw_cases(12, 0) == drawn[:12] != draw_cases(12, 1)


@pytest.mark.filterwarnings("ignore::atfm.DataWarning")
def test_a_case_survives_the_disk(drawn, tmp_path):
    odd = [case for case in drawn if any(f.flight_id in ("NA", "=1+1") for f in case.flights)]
    for number, case in enumerate([drawn[0], *odd[:5]]):
        atfm.write_day(case.day(), tmp_path / str(number))
        assert case_of(atfm.read_day(tmp_path / str(number)), case.settings, case.scenario) == case


def test_too_many_flights_are_refused():
    with pytest.raises(atfm.InputError, match="max_flights"):
        days(max_flights=100)
