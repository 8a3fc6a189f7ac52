"""One run of a study, with the figures that only a study takes from its plan."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from atfm.arrays import Ints
from atfm.domain.changes.spelling import whole_rate
from atfm.domain.day import Day
from atfm.domain.network import Network, build_network
from atfm.domain.results.outcome import Outcome
from atfm.domain.results.result import Result
from atfm.domain.settings import Settings
from atfm.domain.times import to_seconds
from atfm.domain.validation.limits import MAX_CAPACITY
from atfm.evaluation.flown import sliding_overloads
from atfm.evaluation.metrics import network_figures, overload_figures
from atfm.simulation.simulate import simulate
from atfm.solving.solve import solve
from atfm.study.design.setting_names import MEASURING_KEYS, SCENARIO_KEYS, SETTING_KEYS

_UNIFORM_S, _NORMAL_SD_S = (-300, 600), 240
#: The network must keep every entry that a sampled deviation may take into a period.
_ANY_TOLERANCE_S = (3600, 3600)


def run_and_measure(day: Day, keywords: Mapping[str, Any]) -> Result:
    """The result. Its overloads and excess are against the true capacity, not the planned."""
    factor, samples = keywords.get("planning_factor", 1), keywords["samples"]
    day = _with_limits_times(day, keywords["capacity_factor"])
    if keywords.get("network") == "balance":
        result = _run(_with_limits_times(day, factor), keywords)
    else:
        planned = {"rate_factor": keywords["rate_factor"] * factor} if factor != 1 else {}
        result = _run(day, {**keywords, **planned})
    settings = Settings(**{key: keywords[key] for key in SETTING_KEYS if key in keywords})
    if factor == 1 and not samples and not settings.reroute:
        return result

    tolerant = replace(settings, tolerance_s=_ANY_TOLERANCE_S)
    network = build_network(day, tolerant, result.casa_regulations)
    outcome = Outcome.stored(
        result.allocation, network, settings=settings, scenario=result.scenario
    )
    figures: dict[str, Any] = {}
    if factor != 1:
        figures |= overload_figures(outcome) | network_figures(outcome)
        if "too_late_overloads" in result.summary:
            # It was counted against the planned rates.
            figures["too_late_overloads"] = None
    if samples:
        figures |= _sampled(outcome, samples, keywords["seed"])
    if settings.reroute and settings.network != "balance":
        figures |= _unregulated_entries(network, result.allocation.assign(late_s=outcome.total_s))
    return replace(result, summary=result.summary | figures)


def _with_limits_times(day: Day, factor: float) -> Day:
    if factor == 1 or (table := day.capacities) is None:
        return day
    scaled = [min(whole_rate(old, factor), MAX_CAPACITY) for old in table["capacity"].tolist()]
    return replace(day, capacities=table.assign(capacity=np.array(scaled, dtype=np.int64)))


def _run(day: Day, keywords: Mapping[str, Any]) -> Result:
    settings = {key: value for key, value in keywords.items() if key not in MEASURING_KEYS}
    if settings["scenario"] == "static":
        # The simulator would make the same plan once, and then only turn its clock.
        once = {key: value for key, value in settings.items() if key not in SCENARIO_KEYS}
        return solve(day, against_casa=False, **once)
    if settings["scenario"] == "operational":
        # All switches are spelt out by now, and one that is off must stay off.
        settings["scenario"] = "dynamic-2"
    return simulate(day, against_casa=False, **settings)


def _sampled(outcome: Outcome, samples: int, seed: int) -> dict[str, float]:
    """A flight's deviations follow from the seed and the rank of its id, so all plans meet them."""
    draws, rank = np.random.default_rng(seed), outcome.network.id_rank
    totals: dict[str, float] = defaultdict(float)
    for _ in range(samples):
        drawn_s = draws.uniform(*_UNIFORM_S, len(rank)), draws.normal(0, _NORMAL_SD_S, len(rank))
        for kind, late_s in zip(("uniform", "normal"), drawn_s, strict=True):
            for name, value in _as_flown(outcome, np.rint(late_s).astype(np.int64)[rank]).items():
                totals[f"{name}_{kind}"] += value
    return {name: total / samples for name, total in totals.items()}


def _as_flown(outcome: Outcome, late_s: Ints) -> dict[str, float]:
    """If each flight takes off so long after its planned time, or for the filed day its EOBT."""
    network = outcome.network
    points = outcome.points + late_s[network.entry_flight]
    figures = {"overloads": sliding_overloads(network.grid, points)}
    if limits := network.capacities():
        for name, loads in (
            ("network_excess", limits.loads(outcome.total_s + late_s, outcome.route)),
            ("network_excess_filed", limits.loads(late_s)),
        ):
            figures[name] = int((loads - limits.capacity).clip(0).sum())
    return figures


def _unregulated_entries(network: Network, allocation: pd.DataFrame) -> dict[str, int]:
    """Entries of other routes into a volume that the filed one avoids, outside all its periods."""
    day, hourly = network.day, list[int]()
    if day.route_entries is not None:
        chosen = allocation[["flight_id", "route_id", "late_s"]].dropna()
        key = ["flight_id", "traffic_volume"]
        filed = day.entries.loc[day.entries["flight_id"].isin(chosen["flight_id"]), key]
        new = day.route_entries.merge(chosen).merge(filed.drop_duplicates(), "left", indicator=True)
        new = new[new["_merge"] == "left_only"]
        new = new.assign(time_s=to_seconds(new["eto"]) + new["late_s"].to_numpy(np.int64))
        met = new.reset_index().merge(network.regulations, on="traffic_volume")
        inside = (to_seconds(met["start"]) <= met["time_s"]) & (
            met["time_s"] < to_seconds(met["end"])
        )
        new = new.drop(met.loc[inside, "index"].unique())
        hourly = new.groupby([new["traffic_volume"], new["time_s"] // 3600]).size().tolist()
    return {"unregulated_entries": sum(hourly), "most_unregulated_entries": max(hourly, default=0)}
