"""The rules of the whole network: its limits, who may wait for them, and their tables."""

import numpy as np
import pandas as pd

from atfm.arrays import Bools
from atfm.domain.day import Day
from atfm.domain.results.result import Result
from atfm.domain.settings.traits import traits_of
from atfm.domain.times import to_seconds
from atfm.domain.validation.faults import Fault, tell
from atfm.domain.validation.schemas import table_faults
from atfm.evaluation.checker.case import Case, Found, Violation, clock, where
from atfm.evaluation.checker.facts import unplace

_FIGURES = ("network_excess", "network_excess_filed", "network_volumes_over")
_LIMIT = ["traffic_volume", "count", "duration_s", "capacity"]


def check_ground(day: Day, result: Result) -> Found:
    """The day has the limits that the result speaks of, and CASA's regulations are valid ones."""
    network, made = result.settings.network, result.casa_regulations
    if network != "watch" and day.capacities is None:
        text = f"the result was made with network {network}, but the day has no valid capacities"
        yield Violation("network", text)
    if made is None:
        return
    if network != "balance" or not traits_of(result.summary["method"]).baseline:
        text = "only CASA makes regulations, and only to balance the network"
        yield Violation("casa_regulations", text)
    elif faults := table_faults("regulations", made.reset_index(drop=True)):
        yield Violation("casa_regulations", tell(faults, _cell))
    elif (scenario := result.scenario) and scenario.dynamic:
        times = made.reindex(columns=["start", "published_at"])
        first = times.groupby(made["regulation_id"]).min()
        for name, start, published in first.itertuples():
            ahead_s = -1 if pd.isna(published) else (start - published).total_seconds()
            if ahead_s < 0 or (scenario.notice_s is not None and ahead_s > scenario.notice_s):
                text = f"regulation {name} needs a published_at within the notice before its start"
                yield Violation("casa_regulations", text)


def _cell(fault: Fault, row: int | None) -> str:
    return "casa_regulations.csv" + ("" if row is None else f", line {row + 2}: {fault.column}")


def check_network(case: Case) -> Found:
    """In a dynamic day the limits move with each revision, so only the excess is counted."""
    summary, network = case.result.summary, case.facts.settings.network
    older = str(summary.get("version", "0.1.")).startswith(("0.1.", "0.2.", "0.3."))
    if case.windows and not (older and network == "watch"):
        for key in (key for key in _FIGURES if key not in summary):
            yield Violation("summary", f"summary.json has no {key}, though the day has capacities")
    if (case.keeps_limits or network == "balance") and summary.get("format") in (1, 2, 3):
        yield Violation("summary", f"a result with network {network} needs format 4")
    if case.keeps_limits and not case.dynamic:
        yield from _check_limits(case)
        if network == "protect":
            whose = "its rotation" if case.facts.settings.whole_rotations else "it"
            for i in where((case.delay_s("primary") > 0) & ~_may_wait(case) & ~case.exempt):
                text = f"{case.flight(i)} waits, though {whose} needs no slot as filed"
                yield Violation("network", text + " until then" * (whose != "it"))
    yield from _check_prices(case)


def network_figures(case: Case) -> dict[str, int | None]:
    """A day without capacities has none."""
    if (windows := case.windows) is None:
        return dict.fromkeys(_FIGURES)
    flown, filed = windows.excess(case.network_load), windows.excess(case.filed_network_load)
    volumes = windows.table["traffic_volume"][flown > 0].nunique()
    return dict(zip(_FIGURES, (int(flown.sum()), int(filed.sum()), volumes), strict=True))


def _check_limits(case: Case) -> Found:
    facts, windows, flown = case.facts, case.windows, case.network_load
    assert windows is not None
    if not windows.excess(flown).any():
        return
    if facts.settings.network == "protect":
        given, waiting, whose = case.filed_network_load, None, "as filed"
    else:
        given = windows.count(facts.day.entries, 0 * case.total_s, case.exempt)
        waiting, whose = windows.count(facts.entries, case.total_s, ~case.exempt), "exempt as filed"
    window = np.concatenate([load.window for load in (flown, given, waiting) if load])
    window = np.unique(window[flown.at(window) > windows.column("capacity", window)])
    load, excused, capacity = flown.at(window), given.at(window), windows.column("capacity", window)
    broken = load > excused
    if waiting:
        # Where an exempt leg is carried out of a window, it leaves no room beyond the capacity.
        broken |= waiting.at(window) > capacity
    row, steps = unplace(window[broken])
    rows = windows.table.take(row)[[*_LIMIT, "step_s"]]
    rows = rows.assign(steps=steps, load=load[broken], excused=excused[broken])
    for volume, count, duration_s, most, step_s, number, has, had in rows.to_numpy().tolist():
        at = f"the {duration_s} s window of volume {volume} from {clock(number * step_s)}"
        has = f"{has} entries" if count == "entries" else f"an occupancy of {has}"
        yield Violation("network", f"{at} has {has} ({had} {whose}) for a capacity of {most}")


def _may_wait(case: Case) -> Bools:
    """Who needs a slot as filed; with whole rotations, also the legs after, or one that carries it.

    An earlier leg may wait only where uneven weights can make that pay.
    """
    facts = case.facts
    needs = np.isin(np.arange(len(case.exempt)), case.filed["flight"])
    if not facts.settings.whole_rotations or not len(legs := facts.legs):
        return needs
    rotation = np.cumsum(np.append(0, facts.margin_s < 0))
    # An exempt leg is moved by the last leg before it that is not exempt.
    mover = pd.Series(~case.exempt[legs]).groupby(rotation).cumsum().to_numpy()
    first = pd.Series(np.where(needs[legs] & (mover > 0), mover, np.inf))
    first = first.groupby(rotation).transform("min")
    uneven = facts.day.flights["weight"].take(legs).groupby(rotation).transform("nunique") > 1
    needs[legs] = (mover >= first.to_numpy()) | (uneven.to_numpy() & np.isfinite(first.to_numpy()))
    return needs


def _check_prices(case: Case) -> Found:
    """Each price is that of a window. Equal rows of the table each have their own."""
    if (prices := case.result.window_prices) is None:
        return
    if case.windows is None or not case.keeps_limits:
        yield Violation("window_prices", "the plan keeps no network limits, so they have no price")
        return
    windows, start_s = case.windows, to_seconds(prices["window_start"])
    listed = prices[_LIMIT].assign(start_s=start_s, line=np.arange(len(prices)))
    table = windows.table[[*_LIMIT, "step_s"]].assign(first=windows.first, stop=windows.stop)
    met = listed.merge(table, on=_LIMIT)
    steps, rest = np.divmod(met["start_s"], met["step_s"])
    real = met["line"][(rest == 0) & (met["first"] <= steps) & (steps < met["stop"])]
    repeat = listed.groupby([*_LIMIT, "start_s"], dropna=False).cumcount().to_numpy()
    price_s = prices["price_s"].to_numpy(np.float64)
    for text, wrong in {
        "is no window of the day, or is listed twice": repeat
        >= np.bincount(real, minlength=len(prices)),
        "has a price that is negative or no number": ~np.isfinite(price_s) | (price_s < 0),
    }.items():
        for i in where(wrong):
            at = f"volume {prices['traffic_volume'].iloc[i]} from {clock(start_s[i])}"
            yield Violation("window_prices", f"{at} {text}")
