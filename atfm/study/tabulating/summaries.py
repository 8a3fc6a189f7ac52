"""From the tidy table to the summary tables: means over seeds, and comparisons with CASA."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from atfm.arrays import Floats
from atfm.domain.results.figures import FIGURES, TEXT, later_legs_s
from atfm.errors import InputError
from atfm.study.design.output_names import COLUMNS, REQUIRED, TABLES
from atfm.study.design.setting_names import AXES
from atfm.study.tabulating.curves import curves, equal_protection

ROW = ["day", "scenario", "label"]
PAIRED = (
    *("primary_min", "reactionary_min", "total_min", "overloads"),
    *("overloads_sliding", "overloads_flown", "delay_cost_eur"),
)
#: The figures that are also given as a percentage against CASA, and the name of that.
SHARES = {
    "primary_min": "primary_vs_casa_pct",
    "total_min": "total_vs_casa_pct",
    "caused_min": "caused_vs_casa_pct",
    "with_extra_min": "with_extra_vs_casa_pct",
    "delay_cost_eur": "cost_vs_casa_pct",
    "overloads_flown": "flown_vs_casa_pct",
}

#: The figures of which a mean is taken, each under its name in the tables.
MEANS = {own.mean_name(key): key for key, own in FIGURES.items() if own.unit is not TEXT}
_SHORTFALLS = {"failed": "failed", "time_limit": "hit the time limit", "stalled": "stalled"}

_OVERLOADS = "overloads overloads_sliding overloads_flown network_excess"
_PRICE = "delay_cost_eur extra_min flights_cancelled"
_DELAYS = f"""
    primary_min reactionary_min total_min {_OVERLOADS} total_vs_casa_pct
    caused_min caused_vs_casa_pct {_PRICE}
"""
_SOLVING = "max_solve_time_s mean_solve_time_s max_gap_pct mean_gap_pct"
#: Each table's scenario and figures.
_TABLES = {
    "table4": (
        "static",
        f"primary_min knock_on_min total_min {_OVERLOADS} primary_vs_casa_pct total_vs_casa_pct "
        f"{_PRICE} solve_time_s gap_pct",
    ),
    "table5": ("dynamic-1", _DELAYS),
    "table6": ("dynamic-1", _SOLVING),
    "table7": ("dynamic-2", f"seeds {_DELAYS} non_atm_min"),
    "table8": ("dynamic-2", f"seeds {_SOLVING}"),
    "operational": ("operational", f"seeds {_DELAYS} non_atm_min new_times max_gap_pct"),
    "operational_solving": ("operational", f"seeds {_SOLVING}"),
}
_TOTAL = "total_min total_vs_casa_pct with_extra_min with_extra_vs_casa_pct"
#: The first figures of the tables that run across the scenarios.
_TOPICS = {
    "switches": "",
    "choices": f"{_TOTAL} delay_cost_eur cost_vs_casa_pct overloads_flown network_excess",
    "protection": f"""
        {_TOTAL} {_OVERLOADS} flown_vs_casa_pct overloads_uniform overloads_normal flights_cancelled
    """,
    "fairness": "total_min total_vs_casa_pct overloads network_excess",
    "network": f"{_TOTAL} flights_cancelled max_gap_pct gap_pct",
}


def tables(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each table that these runs allow, by the name of its file, such as `table5`.

    `runs` is a tidy table, or some of its rows. Figures are means over the seeds, and the largest
    time and gap are the largest of any seed.
    """
    rows = over_seeds(runs)
    rows["knock_on_min"] = rows["reactionary_min"]
    found = {
        name: rows.loc[rows["scenario"] == scenario, ["day", "label", *_columns(name, figures)]]
        for name, (scenario, figures) in _TABLES.items()
    }
    points = trade_offs(runs, rows)

    def with_peers(chosen: pd.Series) -> pd.Series:
        return chosen.groupby([rows["day"], rows["scenario"]]).transform("any")

    about = {
        "switches": rows["slots_improved"].notna(),
        "choices": with_peers(rows["extra_min"].notna() | (points["cost"] == "euros")),
        "protection": with_peers(points["step"].notna() | rows["overloads_normal"].notna())
        & (points["network"] != "balance"),
        "network": with_peers(rows["network_excess"].notna()),
        "fairness": rows["label"].notna(),
    }
    found |= {n: rows.loc[about[n], [*ROW, *_columns(n, text)]] for n, text in _TOPICS.items()}
    found |= {"paired": paired(runs), "gain": gain(runs)}
    found["equal_protection"] = equal_protection(points)
    return {name: found[name].reset_index(drop=True) for name in TABLES if len(found[name])}


def _columns(table: str, first: str) -> list[str]:
    return [*first.split(), *(x for x, key in MEANS.items() if FIGURES[key].table == table), "note"]


def over_seeds(runs: pd.DataFrame) -> pd.DataFrame:
    """One row for each day, scenario and label, with the figures in the tables' units."""
    own, casa = _with_casa(runs)
    keys = [own[key] for key in ROW]
    groups = own.groupby(keys, sort=False)
    rows = groups[[*MEANS, "with_extra_min"]].mean()
    for name in ("max_solve_time_s", "max_gap_pct"):
        rows[name] = groups[name].max()
    rows["method"] = groups["method"].first()
    rows["seeds"] = groups["total_min"].count()
    for name, share in SHARES.items():
        # Only seeds that both have finished, or another day's luck would count as a gain.
        both = pd.DataFrame({"own": own[name], "casa": casa[name]})
        means = both.where(both.notna().all(axis=1), axis=0).groupby(keys, sort=False).mean()
        rows[share] = 100 * (means["own"] / means["casa"].replace(0, np.nan) - 1)
        rows[f"casa_{name}"] = means["casa"]
    rows["note"] = pd.array([_note(status) for _, status in groups["status"]], dtype="str")
    return rows.reset_index()


def trade_offs(runs: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of `over_seeds` with their settings, as points on curves."""
    settings = _complete(runs).drop_duplicates(ROW)[["day", "label", *AXES]]
    return curves(rows.merge(settings.drop(columns="method"), on=ROW, how="left"))


def paired(runs: pd.DataFrame) -> pd.DataFrame:
    """Each dynamic row minus CASA, seed by seed: the mean and its 95% confidence interval."""
    rows = []
    for row, own, casa in _pairs(runs):
        if row["seeds"] > 1:
            for name in PAIRED:
                row |= _with_ends(name, *_interval((own[name] - casa[name]).to_numpy()))
            rows.append(row)
    return pd.DataFrame(rows)


def gain(runs: pd.DataFrame) -> pd.DataFrame:
    """Each dynamic row against CASA in percent, with a 95% interval from two seeds on."""
    rows = []
    for row, own, casa in _pairs(runs):
        # A gain is only told beside the protection that goes with it.
        if "network_excess" not in row and pd.concat([own, casa])["overloads_flown"].hasnans:
            continue
        for name, share in SHARES.items():
            base = casa[name].mean() or np.nan
            ratio = own[name].mean() / base
            # The delta method for a ratio of means, which is what the other tables give.
            half = _interval(((own[name] - ratio * casa[name]) / base).to_numpy())[1]
            row |= _with_ends(share, 100 * (ratio - 1), 100 * half)
        rows.append(row)
    return pd.DataFrame(rows)


def _pairs(runs: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame, pd.DataFrame]]:
    """For each dynamic row: its names, and the seeds that both it and its CASA have finished."""
    own, casa = _with_casa(runs)
    finished = own["total_min"].notna() & casa["total_min"].notna()
    compared = own[finished & ~own["is_baseline"] & (own["scenario"] != "static")]
    for (day, scenario, label), group in compared.groupby(ROW, sort=False):
        names = {"day": day, "scenario": scenario, "label": label, "seeds": len(group)}
        theirs = casa.loc[group.index]
        if group["network_excess"].notna().any():
            names["network_excess"] = group["network_excess"].mean()
            names["casa_network_excess"] = theirs["network_excess"].mean()
        yield names, group, theirs


def _with_ends(name: str, mean: float, half: float) -> dict[str, float]:
    return {name: mean, f"{name}_low": mean - half, f"{name}_high": mean + half}


def _interval(values: Floats) -> tuple[float, float]:
    """The mean, and half the width of Student's interval."""
    # Late, since every worker loads this package and none needs it.
    from scipy.special import stdtrit

    error = values.std(ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan
    return float(values.mean()), float(stdtrit(len(values) - 1, 0.975) * error)


def _complete(runs: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(runs, pd.DataFrame) or REQUIRED - {*runs.columns}:
        raise InputError("expected the table of atfm.study.run or read, with all its columns")
    return runs.reindex(columns=list(COLUMNS))


def _with_casa(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each run's figures, and in the same order those of its CASA run."""
    runs = _complete(runs).drop_duplicates([*ROW, "run_id"]).reset_index(drop=True)
    for label in runs.loc[runs.duplicated([*ROW, "seed"]), "label"]:
        raise InputError(f"different runs share the label {label!r}; give each its own")
    own = runs[[*ROW, "method", "status"]].assign(
        is_baseline=runs["run_id"] == runs["casa_run_id"],
        **{
            name: runs[FIGURES[key].renamed or key].astype("float64") / FIGURES[key].unit.divisor
            for name, key in MEANS.items()
        },
    )
    later_s = [
        later_legs_s(x, x["scenario"], x["whole_rotations"] is True)
        for x in runs.to_dict("records")
    ]
    own["reactionary_min"] = pd.Series(later_s, dtype="Float64").astype("float64") / 60
    own["total_min"] = own["primary_min"] + own["reactionary_min"]
    extra_min = own["extra_min"].fillna(0) if own["extra_min"].notna().any() else np.nan
    own["with_extra_min"] = own["total_min"] + extra_min
    own["caused_min"] = own["caused_min"].mask(own["flights_cancelled"] > 0)
    # Where one seed lacks a figure, a mean of the others would mislead.
    for name in ("overloads_sliding", "overloads_flown", "delay_cost_eur", "caused_min"):
        lacking = own["total_min"].notna() & own[name].isna()
        own[name] = own[name].mask(lacking.groupby([own[key] for key in ROW]).transform("any"))
    by_id = own.set_axis(runs["run_id"])[~runs["run_id"].duplicated().to_numpy()]
    return own, by_id.reindex(runs["casa_run_id"]).reset_index(drop=True)


def _note(status: pd.Series) -> str | None:
    notes = [
        text if len(status) == 1 else f"{count} of {len(status)} {text}"
        for name, text in _SHORTFALLS.items()
        if (count := int((status == name).sum()))
    ]
    return "; ".join(notes) or None
