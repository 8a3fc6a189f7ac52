"""One run of a study, with the figures that only a study takes from its plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from atfm.arrays import Ints
from atfm.domain.day import Day
from atfm.domain.network import Network, build_network
from atfm.domain.results.outcome import Outcome
from atfm.domain.results.result import Result
from atfm.domain.settings import Settings
from atfm.domain.times import to_seconds
from atfm.evaluation.flown import sliding_overloads
from atfm.evaluation.metrics import overload_figures
from atfm.simulation.simulate import simulate
from atfm.solving.solve import solve
from atfm.study.design.setting_names import MEASURING_KEYS, SCENARIO_KEYS, SETTING_KEYS

_UNIFORM_S, _NORMAL_SD_S = (-300, 600), 240
#: The network must keep every entry that a sampled deviation may take into a period.
_ANY_TOLERANCE_S = (3600, 3600)


def run_and_measure(day: Day, keywords: Mapping[str, Any]) -> Result:
    """The result. Its summary's overloads are against the true rates, whatever was planned with."""
    factor, samples = keywords["planning_factor"], keywords["samples"]
    result = _run(day, {**keywords, "rate_factor": keywords["rate_factor"] * factor})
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
        figures |= overload_figures(outcome)
        if "too_late_overloads" in result.summary:
            # It was counted against the planned rates.
            figures["too_late_overloads"] = None
    if samples:
        figures |= _sampled_overloads(network, outcome.points, samples, keywords["seed"])
    if settings.reroute:
        figures |= _unregulated_entries(network, result.allocation.assign(late_s=outcome.total_s))
    return replace(result, summary=result.summary | figures)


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


def _sampled_overloads(network: Network, point: Ints, samples: int, seed: int) -> dict[str, float]:
    """A flight's deviations follow from the seed and the rank of its id, so all plans meet them."""
    draws, flights = np.random.default_rng(seed), len(network.id_rank)
    rank = network.id_rank[network.entry_flight]
    totals = {"overloads_uniform": 0.0, "overloads_normal": 0.0}
    for _ in range(samples):
        drawn_s = draws.uniform(*_UNIFORM_S, flights), draws.normal(0, _NORMAL_SD_S, flights)
        for name, late_s in zip(totals, drawn_s, strict=True):
            totals[name] += sliding_overloads(
                network.grid, point + np.rint(late_s).astype(np.int64)[rank]
            )
    return {name: total / samples for name, total in totals.items()}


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
