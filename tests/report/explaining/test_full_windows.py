"""The windows that hold a flight, against a recount in plain Python."""

from collections import Counter
from contextlib import nullcontext
from functools import cache

import pandas as pd
import pytest

import atfm
from atfm.report import explain
from atfm.report.analysis.views import view_of
from atfm.report.explaining.blocked_delays import blocks_of
from atfm.report.explaining.choices import choices_of
from atfm.report.explaining.moving import Mover
from atfm.report.explaining.text_of_limits import fewest
from tests.days import at, make_day, seconds
from tests.report.recount import limited_day, limits_of, stays

CLOCK = {"method": "greedy", "revision_s": 1800, "slot_issue_s": 1800}
RUNS = {
    "plain": (atfm.solve, {"gap": 0}),
    "choices": (atfm.solve, {"gap": 0, "reroute": True, "cancel_after_s": 1500}),
    "rotations": (atfm.solve, {"whole_rotations": True, "quick": True}),
    "simulated": (atfm.simulate, CLOCK),
}


@cache
def solved(name, network):
    run, settings = RUNS[name]
    return limited_day(), run(limited_day(), network=network, against_casa=False, **settings)


def words(why):
    return " ".join(str(why).split())


def recount(day, result):
    """A function from a flight, a route and a delay to what the full windows then hold."""
    every, loads, capacity = stays(day), limits_of(day), day.capacities["capacity"].tolist()
    exempt = set(day.flights["flight_id"][day.flights["exempt"]])
    rotations, dynamic = result.settings.whole_rotations, result.scenario is not None
    ready, flown, undelayed, fixed = {}, {}, Counter(), Counter()
    for row in result.allocation.to_dict("records"):
        name, route = row["flight_id"], row["route_id"] if pd.notna(row.get("route_id")) else ""
        ready[name] = row["reactionary_delay_s"] + row["non_atm_delay_s"]
        if not row.get("cancelled"):
            flown[name] = loads(every[name, route], ready[name] + row["primary_delay_s"])
        undelayed += loads(every[name, ""], ready[name] * dynamic)
        fixed += loads(every[name, ""] * (name in exempt))

    @cache
    def others(flight, window):
        return sorted(x for x, own in flown.items() if x != flight for _ in range(own[window]))

    def full(flight, route, delay):
        found = set()
        for window, needed in loads(every[flight, route], ready[flight] + delay).items():
            inside, allowed = others(flight, window), capacity[window[0]]
            if result.settings.network == "protect":
                allowed = max(allowed, undelayed[window])
            over = len(inside) + needed > max(allowed, fixed[window] * rotations)
            if over or sum(x not in exempt for x in inside) + needed > allowed:
                limit = day.capacities.iloc[window[0]]
                span = window[1], window[1] + limit["duration_s"]
                names = limit["traffic_volume"], limit["count"]
                found.add((*names, *span, limit["capacity"], allowed, needed, tuple(inside)))
        return found

    return full


@pytest.mark.parametrize("network", ["protect", "balance"])
@pytest.mark.parametrize("name", RUNS)
def test_full_windows_agree_with_a_recount(name, network):
    day, result = solved(name, network)
    view, full, causes = view_of(day, result), recount(day, result), Counter()
    for number in view.primary_s.nonzero()[0][:6]:
        row, table = view.allocation.iloc[number], blocks_of(Mover(view, number))
        route, delay = row["route_id"] if view.route[number] >= 0 else "", row["primary_delay_s"]
        table = table.assign(start=seconds(table["start"]), end=seconds(table["end"]))
        blocks, few = list(table.itertuples()), fewest(table[table["cause"] == "limit"])
        few = list(few.itertuples())
        causes.update(table["cause"])
        edges = {x for b in blocks for x in (b.from_s - 1, b.from_s, b.to_s, b.to_s + 1)}
        for smaller in {*range(0, delay, 97), *edges} - {-1, delay}:
            told = [b for b in blocks if b.from_s <= smaller <= b.to_s]
            windows = [b for b in told if b.cause == "limit"]
            assert full(row["flight_id"], route, smaller) == {
                (
                    *(b.traffic_volume, b.count, b.start, b.end, b.capacity, b.allowed, b.needed),
                    tuple(sorted(b.flights)),
                )
                for b in windows
            }
            assert all(b.taken == len(b.flights) for b in windows)
            assert len(told) == 1 or (told and "free" not in [b.cause for b in told])
            assert any(b.from_s <= smaller <= b.to_s for b in few) == bool(windows)
    assert causes["limit"]
    # At the optimum no flight can leave earlier by itself.
    assert not causes["free"] or name in ("rotations", "simulated")


def test_each_other_route_has_the_least_delay_without_a_full_window():
    day, result = solved("choices", "balance")
    view, full, delays = view_of(day, result), recount(day, result), []
    for number in (~view.network.exempt).nonzero()[0][:12]:
        flight, table = day.flights["flight_id"][number], choices_of(Mover(view, number))
        assert table["cost"][table["chosen"]].item() == pytest.approx(table["cost"].min())
        for way in (
            table.fillna({"route_id": ""}).query("not chosen and not cancelled").itertuples()
        ):
            delays.append(way.delay_s)
            assert not full(flight, way.route_id, way.delay_s)
            assert all(full(flight, way.route_id, d) for d in range(way.delay_s - 1, -1, -97))
    assert sum(map(bool, delays)) > 3


@pytest.fixture(scope="module")
def queue():
    """Three flights want an hour that takes two. C, the last, leaves it soonest."""
    tables = make_day([("A", "V", 0), ("B", "V", 600), ("C", "V", 3000)], [], A={"exempt": True})
    limit = {"traffic_volume": ["V"], "capacity": 2, "step_s": 3600, "start": at(0)}
    return atfm.day_from_frames(**tables.tables, capacities=pd.DataFrame(limit))


def test_a_window_by_hand(queue):
    why = explain(queue, atfm.solve(queue, network="balance", gap=0), "C")
    [block] = why.blocks.itertuples()
    assert (block.from_s, block.to_s, block.flights) == (0, 599, ("A", "B"))
    # Any price between C's wait and B's fits the optimum.
    assert 10 <= block.price_min == why.limit_prices["price_min"].item() <= 50
    text = words(why)
    assert "It waits 10 min. It is held by V, whose entry window 10:00 to 11:00 is full" in text
    assert "capacity 2, 2 taken" in text and "V 10:00 to 11:00 A, B 1 0" in text
    assert "LP's estimate" in text and "MPR" not in text and "slot" not in text


def test_casa_is_explained_by_the_regulations_that_it_made(queue):
    result = atfm.solve(queue, "casa", network="balance")
    flight = result.allocation.set_index("flight_id")["primary_delay_s"].idxmax()
    why = explain(queue, result, flight)
    assert set(why.blocks["regulation_id"]) == {why.mpr}
    assert why.mpr in set(result.casa_regulations["regulation_id"])
    assert "made its own" in words(why)


def test_no_window_holds_a_flight_of_a_plan_that_ignores_them():
    for method, network in (("casa", "protect"), ("greedy", "watch")):
        with pytest.warns(match="no effect") if method == "casa" else nullcontext():
            view = view_of(limited_day(), atfm.solve(limited_day(), method, network=network))
        assert "limit" not in set(blocks_of(Mover(view, view.primary_s.argmax()))["cause"])
