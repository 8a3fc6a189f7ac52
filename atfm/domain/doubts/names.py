"""Doubts about names that should perhaps be the same."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import compress

import pandas as pd

from atfm.domain.day import Day
from atfm.domain.places.airports import CHANGED
from atfm.domain.places.volumes import code_in, under_other_codes
from atfm.domain.validation.faults import nearest, show

_SHOWN = 5
#: A slip of the hand is made in a row or two.
_MOST_SLIPS = 2


def unentered_volumes(day: Day) -> str | None:
    """Regulations that can meet no flight."""
    rows = day.regulations.drop_duplicates("regulation_id")
    labels = [f"{show(name)} on " for name in rows["regulation_id"].tolist()]
    return _unentered(day, rows["traffic_volume"], labels, "regulation is", "regulations are")


def unentered_capacities(day: Day) -> str | None:
    """Limits that can meet no flight."""
    if day.capacities is None:
        return None
    volumes = day.capacities["traffic_volume"].drop_duplicates()
    return _unentered(day, volumes, [""] * len(volumes), "capacity is", "capacities are")


def _unentered(day: Day, volumes: pd.Series, labels: list[str], one: str, many: str) -> str | None:
    entered = day.entries["traffic_volume"].unique().tolist()
    if day.route_entries is not None:
        entered += day.route_entries["traffic_volume"].unique().tolist()
    unused = list(compress(zip(labels, volumes, strict=True), ~volumes.isin(entered)))
    if not unused:
        return None
    told = []
    for label, volume in unused[:_SHOWN]:
        near = nearest(volume, entered, cutoff=0)
        told.append(label + show(volume) + (f" (nearest name: {show(near)})" if near else ""))
    more = f" and {len(unused) - _SHOWN:,} more" if len(unused) > _SHOWN else ""
    subject = f"{len(unused):,} {many if unused[1:] else one}"
    return f"{subject} on a volume that no flight enters: {', '.join(told)}{more}"


def volumes_alike(day: Day) -> str | None:
    """One volume in two spellings."""
    if pair := _same(day.entries["traffic_volume"].unique().tolist(), str.casefold):
        return f"volumes {pair} differ only in case, and count as two"
    return escapes(day, day.regulations)


def escapes(day: Day, rows: pd.DataFrame) -> str | None:
    """A misspelt volume, or an airport's other code, lets its flights escape these regulations."""
    if not len(rows):
        return None
    counts = day.entries["traffic_volume"].value_counts(sort=False)
    entered = dict(zip(counts.index.tolist(), counts.tolist(), strict=True))
    regulated = dict.fromkeys(v for v in rows["traffic_volume"].tolist() if v in entered)
    spellings = {_bare(name): name for name in regulated}
    slips = {slip: name for bare, name in spellings.items() for slip in _slips(bare)}
    # The table of airports is slow to load. Only former codes are as long as their successors.
    codes = set(map(code_in, entered))
    if {3, 4} <= set(map(len, codes)) or any(len(codes.intersection(c)) > 1 for c in CHANGED):
        others = {_bare(other): name for name in regulated for other in under_other_codes(name)}
        spellings = others | spellings
    airports = {*day.flights["adep"].unique(), *day.flights["ades"].unique()}
    pairs = []
    for name in [name for name in entered if name not in regulated]:
        meant = spellings.get(_bare(name))
        # Two airports' codes are often a letter apart.
        if not meant and (near := slips.get(_bare(name))) and name.split("-")[0] not in airports:
            meant = near if entered[name] <= min(_MOST_SLIPS, entered[near] - 1) else None
        if meant:
            pairs.append(f"{show(name)} beside the regulated {show(meant)}")
    if not pairs:
        return None
    more = f" and {len(pairs) - _SHOWN:,} more" * (len(pairs) > _SHOWN)
    return (
        f"flights enter {', '.join(pairs[:_SHOWN])}{more}, and need no slot there; "
        "if that is one volume, spell it one way"
    )


def registrations_alike(day: Day) -> str | None:
    """A registration in two spellings cuts its rotation in two."""
    names = day.flights["registration"].dropna().unique().tolist()
    if pair := _same(names, str.casefold):
        return f"registrations {pair} differ only in case, and count as two"
    if pair := _same(names, _bare):
        return f"registrations {pair} count as two; if that is one aircraft, spell it one way"
    return None


def _same(names: Iterable[str], key: Callable[[str], str]) -> str | None:
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(key(name), name)) != name:
            return f"{show(other)} and {show(name)}"
    return None


def _bare(name: str) -> str:
    """Without case, accents and punctuation, but for that between digits: 1-12 is not 11-2."""
    plain = unicodedata.normalize("NFKD", name).casefold()
    return re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", plain)


def _slips(name: str) -> Iterator[str]:
    """The name with two letters swapped, one doubled or lost, or a digit for a letter."""
    for i, letter in enumerate(name if 5 <= len(name) <= 30 else ""):
        before, after = name[:i], name[i + 1 :]
        if letter.isalpha():
            yield before + letter * 2 + after
            yield before + {"o": "0", "i": "1", "l": "1"}.get(letter, letter) + after
            # A centre's sectors share its four letters, and differ by just such a change.
            if i < 4:
                yield before + after
                if after[:1].isalpha():
                    yield before + after[0] + letter + after[1:]
