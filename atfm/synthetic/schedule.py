"""The day's flights: a fleet that flies out from its bases and back, in waves."""

from dataclasses import dataclass

import numpy as np

from atfm.arrays import Bools, Ints
from atfm.errors import InputError
from atfm.synthetic.airports import Airports
from atfm.synthetic.draws import Draws, Lottery
from atfm.synthetic.preset import Preset

_STEP_S = 300
_HOUR_S = 3600
_DAY_S = 24 * _HOUR_S
_TAXI_IN_S = 300
_CLIMB_AND_APPROACH_S = 840
_CRUISE_S_PER_KM = 4.4
#: The share of aircraft that spent the night away from their base.
_NIGHT_STOP_SHARE = 0.35
#: An aircraft that has been ready for this long flies no more that day.
_LONGEST_WAIT_S = 3 * _HOUR_S
#: The local solar time at which airports wake, and at which they fall quiet.
_AWAKE_S = (4.25 * _HOUR_S, 22.5 * _HOUR_S)


@dataclass(frozen=True, eq=False)
class Schedule:
    """One item a flight, by off-block time. Times count from the day's midnight."""

    aircraft: Ints
    operator: Ints
    adep: Ints
    ades: Ints
    eobt_s: Ints
    taxi_s: Ints
    airborne_s: Ints
    registered: Bools
    exempt: Bools

    @property
    def take_off_s(self) -> Ints:
        return self.eobt_s + self.taxi_s

    @property
    def landing_s(self) -> Ints:
        return self.take_off_s + self.airborne_s

    @property
    def arrival_s(self) -> Ints:
        """On blocks, at the next whole minute."""
        return (self.landing_s + _TAXI_IN_S + 59) // 60 * 60


class _Fleet:
    """The aircraft that have entered service so far."""

    def __init__(self, preset: Preset, airports: Airports, most: int, draws: Draws) -> None:
        self._airports, self._draws = airports, draws
        self._bases = Lottery((airports.size * airports.inside)[None, :])
        self._destinations = Lottery(airports.flow)
        self._operators = _operator_lottery(preset, airports)
        self._count = 0
        self.operator, self.base, self.at, self.ready_s = np.zeros((4, most), dtype=np.int64)

    def call_up(self, count: int, now_s: int) -> Ints:
        """Aircraft for `count` departures. New ones enter service if too few are ready."""
        waited_s = now_s - self.ready_s[: self._count]
        ready = np.flatnonzero((waited_s >= 0) & (waited_s < _LONGEST_WAIT_S))
        # Those away from base tend to go first, so most of the fleet ends the day at home.
        turn = self._draws.uniform(len(ready)) * np.where(self.at[ready] == self.base[ready], 3, 1)
        chosen = ready[np.argsort(turn, kind="stable")[:count]]
        return np.concatenate([chosen, self._add(count - len(chosen), now_s)])

    def next_stop(self, aircraft: Ints) -> Ints:
        """Out from the base, or back to it."""
        base = self.base[aircraft]
        return np.where(self.at[aircraft] == base, self._destinations.draw(base, self._draws), base)

    def _add(self, count: int, now_s: int) -> Ints:
        # Draw too many and keep those that start by day: the night goes to overseas flights.
        base = self._bases.draw(np.zeros(6 * count, dtype=np.int64), self._draws)
        away = self._draws.uniform(len(base)) < _NIGHT_STOP_SHARE
        at = np.where(away, self._destinations.draw(base, self._draws), base)
        local_s = (now_s + self._airports.longitude[at] * _DAY_S / 360) % _DAY_S
        kept = np.argsort((local_s < _AWAKE_S[0]) | (local_s > _AWAKE_S[1]), kind="stable")[:count]
        new = np.arange(self._count, self._count + count)
        self.base[new], self.at[new] = base[kept], at[kept]
        self.operator[new] = self._operators.draw(base[kept], self._draws)
        self._count += count
        return new


def build_schedule(preset: Preset, airports: Airports, flights: int, draws: Draws) -> Schedule:
    """Fill each five minutes' share of the departures with aircraft that are ready."""
    fleet = _Fleet(preset, airports, flights, draws)
    least_turnaround_min = np.array([operator.turnaround_min for operator in preset.operators])
    least_taxi_min = 5 + 9 * airports.size / airports.size.max()
    steps = []
    for step, count in enumerate(_departures_by_step(preset, flights, draws).tolist()):
        now_s = step * _STEP_S
        aircraft = fleet.call_up(count, now_s)
        operator, adep, ades = (
            fleet.operator[aircraft],
            fleet.at[aircraft],
            fleet.next_stop(aircraft),
        )
        distance_km = airports.distance_km[adep, ades]
        taxi_s = 60 * (least_taxi_min[adep] + draws.uniform(count, 0, 6)).astype(np.int64)
        cruise_s = distance_km * _CRUISE_S_PER_KM * draws.uniform(count, 0.95, 1.08)
        airborne_s = (_CLIMB_AND_APPROACH_S + cruise_s).astype(np.int64)
        # Longer legs have larger aircraft, which take longer to turn round.
        turnaround_min = (
            least_turnaround_min[operator] + distance_km / 200 + 40 * draws.skewed(count)
        )
        busy_s = taxi_s + airborne_s + _TAXI_IN_S + (60 * turnaround_min).astype(np.int64)
        fleet.at[aircraft], fleet.ready_s[aircraft] = ades, now_s + busy_s
        steps.append([aircraft, operator, adep, ades, np.full(count, now_s), taxi_s, airborne_s])

    aircraft, operator, adep, ades, eobt_s, taxi_s, airborne_s = np.concatenate(steps, axis=1)
    registered = _registered(aircraft, preset.rotation_share, draws)
    exempt = draws.order(flights) < round(preset.exempt_share * flights)
    return Schedule(aircraft, operator, adep, ades, eobt_s, taxi_s, airborne_s, registered, exempt)


def _operator_lottery(preset: Preset, airports: Airports) -> Lottery:
    weights = np.array(
        [
            [each.weight * (not each.hubs or code in each.hubs) for each in preset.operators]
            for code in airports.codes
        ]
    )
    if len(bare := np.flatnonzero(airports.inside & ~weights.any(axis=1))):
        raise InputError(
            f"no operator is based at {airports.codes[bare[0]]}: make it a hub, or add an "
            "operator without hubs"
        )
    return Lottery(weights)


def _departures_by_step(preset: Preset, flights: int, draws: Draws) -> Ints:
    """Each hour's level holds at its middle, and blends into the next."""
    per_hour = _HOUR_S // _STEP_S
    hour, part = np.divmod(np.arange(24 * per_hour) - per_hour // 2, per_hour)
    hourly = np.array(preset.departures_by_hour)
    level = hourly[hour] * (per_hour - part) + hourly[(hour + 1) % 24] * part
    step = Lottery(level[None, :]).draw(np.zeros(flights, dtype=np.int64), draws)
    return np.bincount(step, minlength=len(level))


def _registered(aircraft: Ints, share: float, draws: Draws) -> Bools:
    """Whole aircraft until `share` of the flights is reached; those with one leg come last."""
    legs = np.bincount(aircraft)
    order = np.argsort(draws.uniform(len(legs)) + (legs == 1), kind="stable")
    known = np.empty(len(legs), dtype=np.bool_)
    known[order] = np.cumsum(legs[order]) - legs[order] / 2 < share * len(aircraft)
    return known[aircraft]
