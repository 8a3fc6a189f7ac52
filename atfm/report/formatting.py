"""Times, durations and tables as a reader sees them."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import pandas as pd

from atfm.domain.day import Day
from atfm.domain.places.zones import main_date, shown_zone
from atfm.domain.times import readings
from atfm.domain.validation.limits import DAY_S


class Table(NamedTuple):
    """Rows of text. The first `left` columns are words, and the others figures."""

    header: list[str]
    rows: list[list[str]]
    left: int = 1


@dataclass(frozen=True)
class Clock:
    """Tells times of the day's main date as 10:09, and of the next as 00:20+1.

    A time that comes twice as the clocks go back names its clock: 02:30 CEST, and then 02:30 CET.
    """

    date: dt.date
    zone: dt.tzinfo

    @classmethod
    def of(cls, day: Day, timezone: str | None = None) -> Self:
        """The main date is that of the middle EOBT, in the zone. The default is UTC."""
        zone = shown_zone(day, timezone)
        return cls(main_date(day, zone), zone)

    @property
    def midnight_s(self) -> int:
        """The start of the main date, in Unix seconds."""
        return int(dt.datetime.combine(self.date, dt.time(), self.zone).timestamp())

    def at(self, time: int | pd.Timestamp) -> dt.datetime:
        """A time in the zone."""
        time_s = int(time.timestamp() if isinstance(time, pd.Timestamp) else time)
        return dt.datetime.fromtimestamp(time_s, self.zone)

    def __call__(self, time: int | pd.Timestamp, seconds: bool = False) -> str:
        own = self.at(time)
        days = (own.date() - self.date).days
        text = f"{own:%H:%M:%S}" if seconds or own.second else f"{own:%H:%M}"
        return text + (f"{days:+}" if days else "") + _which(own)

    def spelt(self, time: int | pd.Timestamp, form: str) -> str:
        """In a form of `strftime`."""
        return f"{self.at(time):{form}}{_which(self.at(time))}"

    def changes(self, from_s: int, to_s: int) -> Iterator[int]:
        """The first second after each change of the clocks."""
        for start_s in range(from_s, to_s, DAY_S):
            before = self.at(start_s).utcoffset()
            if self.at(start_s + DAY_S).utcoffset() != before:
                day_s = range(start_s, start_s + DAY_S + 1)
                yield day_s[
                    bisect_left(day_s, True, key=lambda s: self.at(s).utcoffset() != before)
                ]

    def span(self, start: int | pd.Timestamp, end: int | pd.Timestamp) -> str:
        """From one time up to another."""
        return f"{self(start)} to {self(end)}"


def _which(time: dt.datetime) -> str:
    return f" {time:%Z}" if len(readings(time)) > 1 else ""


def duration(seconds: int) -> str:
    """Exact to the second: 7 min 5 s."""
    minutes, rest_s = divmod(seconds, 60)
    parts = [f"{minutes:,} min"] * bool(minutes) + [f"{rest_s} s"] * bool(rest_s or not minutes)
    return " ".join(parts)
