"""Regulations for the chosen peaks: rates, sub-periods, window widths and reasons."""

from itertools import pairwise
from typing import NamedTuple

from atfm.synthetic.draws import Draws
from atfm.synthetic.peaks import STEP_S, Peak
from atfm.synthetic.preset import Preset
from atfm.synthetic.volumes import Volumes

_WINDOW_WIDTHS_S = (200, 300, 400, 500, 600)
#: How far one regulation's tightness may lie from the day's.
_SPREAD = 0.1
_SHORTEST_SUB_PERIOD_S = 2400


class Period(NamedTuple):
    """A row of the regulations table. Times count from the day's midnight."""

    regulation: int
    volume: int
    start_s: int
    end_s: int
    rate: int
    window_width_s: int
    reason: str


def set_rates(
    preset: Preset, volumes: Volumes, peaks: list[Peak], tightness: float, draws: Draws
) -> list[Period]:
    """Give each period about one slot for every `tightness` entries in it."""
    count = len(peaks)
    # Evenly spaced and shuffled, so that even a few regulations have the preset's averages.
    ease, staffing, split = ((draws.order(count) + 0.5) / max(count, 1) for _ in range(3))
    widths = draws.uniform(count, 0, len(_WINDOW_WIDTHS_S))
    periods = []
    for number, peak in enumerate(sorted(peaks, key=lambda peak: (peak.start_s, peak.volume))):
        slots_per_entry = (1 + _SPREAD * (2 * ease[number] - 1)) / tightness
        reason = "ATC_STAFFING" if staffing[number] < preset.staffing_share else "ATC_CAPACITY"
        width_s = _WINDOW_WIDTHS_S[int(widths[number])]
        edges = [peak.start_s, peak.end_s]
        half_s = (peak.end_s - peak.start_s) // (2 * STEP_S) * STEP_S
        if split[number] < preset.sub_period_share and half_s >= _SHORTEST_SUB_PERIOD_S:
            edges.insert(1, peak.start_s + half_s)
        for start_s, end_s in pairwise(edges):
            demand = len(volumes.flight[volumes.between(peak.volume, start_s, end_s)])
            # The half makes up for the part of a slot that a period's end cuts off.
            rate = max(1, round((demand * slots_per_entry + 0.5) * 3600 / (end_s - start_s)))
            periods.append(Period(number, peak.volume, start_s, end_s, rate, width_s, reason))
    return periods
