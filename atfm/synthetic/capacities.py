"""Limits for every volume: near its own peak, since airspace is built for its traffic."""

import pandas as pd

from atfm.domain.day import Day
from atfm.evaluation.peak_loads import all_day, peak_loads, share_of
from atfm.synthetic.draws import Draws
from atfm.synthetic.preset import Preset


def set_capacities(preset: Preset, day: Day, draws: Draws) -> pd.DataFrame:
    """Both kinds of limit, all day. A regulated volume may take as many entries as its rate."""
    peaks = peak_loads(day)
    # Only volumes with filed traffic draw, so that other routes leave their limits as they are.
    filed = peaks.index[peaks["entries"] > 0]
    # One draw for both kinds: a volume that is short of one is short of the other.
    ease = pd.Series((draws.order(len(filed)) + 0.5) / max(1, len(filed)), filed)
    place = ease.reindex(peaks.index, fill_value=0).to_numpy()

    def limits(count: str, shares: tuple[float, float], least: int) -> pd.Series:
        return share_of(peaks[count], shares[0] + (shares[1] - shares[0]) * place, least)

    entries = limits("entries", preset.entry_limit_shares, preset.least_entry_limit)
    entries.update(day.regulations.groupby("traffic_volume")["rate"].max())
    occupancy = limits("occupancy", preset.occupancy_limit_shares, preset.least_occupancy_limit)
    return all_day(entries, occupancy)
