"""What a table's columns hold, and how a header is matched to them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, islice
from typing import Literal

from atfm.domain.validation.faults import nearest, show

Kind = Literal["text", "time", "whole", "duration", "number", "flag"]
#: A row's line in its file, and its cells.
Record = tuple[int, Sequence[object]]

#: From a sample of values: whether they are a column's, or None if they do not show it.
Judge = Callable[[Sequence[str]], bool | None]

_LISTED = 30
#: How many rows with content may stand above the header.
TITLE_ROWS = 50
#: A time, a date or a long number. A header may be a short one: a weekday's or a year's.
_FIGURES = re.compile(r"(?!(19|20)\d\d$)\d[\d\s:./+TZ-]{2,}")


@dataclass(frozen=True)
class Column:
    """A column to read. Its dtype follows from its kind.

    text is `str`, time `datetime64[s, UTC]`, number `float64`, flag `bool`, and whole is `int64`,
    or `Int64` if a cell may stay missing. A duration is whole seconds, which may be written with
    units. A column that is not `required` may be absent or have empty cells; these take the
    `default`, or stay missing if that is None.
    """

    name: str
    kind: Kind = "text"
    required: bool = True
    default: float | None = None
    #: Other headers for it, the most telling first. Case, spaces and punctuation do not count.
    synonyms: tuple[str, ...] = ()
    #: Headers that may mean something else, each with the judge of its values.
    doubtful: tuple[tuple[str, Judge], ...] = ()
    #: A pattern for headers that are not read as it, but named in a warning. It is searched for
    #: in their words: lower case, with single spaces.
    hint: str = ""
    #: The user's own headers for it, which win over all others. "" leaves the column out.
    mapped: tuple[str, ...] = ()
    #: Only some features read it. A table that lacks it is not given it.
    feature: bool = False


@dataclass(frozen=True)
class Header:
    """Where each column that was found stands, and what is wrong with the header."""

    places: dict[str, int]
    #: By column name.
    problems: dict[str, str]
    cells: Sequence[object]
    #: The columns that stand under a doubtful header.
    judges: dict[str, Judge] = field(default_factory=dict)


def fold(header: object) -> str:
    """A header without case, spaces, punctuation and a note that its times are UTC."""
    return "".join(filter(str.isalnum, str(header).casefold())).removesuffix("utc")


def find_mapped(cells: Sequence[object], name: str) -> list[int]:
    """Where a header that the user has named stands: as typed, or else in any spelling."""
    exact = [i for i, cell in enumerate(cells) if name and str(cell).strip() == name]
    return exact or [i for i, cell in enumerate(cells) if fold(cell) == fold(name) != ""]


def match_header(cells: Sequence[object], columns: Sequence[Column]) -> Header:
    """Find the columns among the cells: by the user's map, then our name, then the synonyms."""
    found = {
        column.name: [place for name in column.mapped for place in find_mapped(cells, name)]
        for column in columns
    }
    taken = {place for places in found.values() for place in places}
    folded = [None if place in taken else fold(cell) for place, cell in enumerate(cells)]
    judges = {}
    for column in columns:
        sure = dict.fromkeys((column.name, *column.synonyms))
        for name, judge in (*sure.items(), *column.doubtful):
            if not found[column.name] and "" not in column.mapped and (key := fold(name)) in folded:
                found[column.name] = [place for place, cell in enumerate(folded) if cell == key]
                if judge:
                    judges[column.name] = judge
    places = {name: own[0] for name, own in found.items() if own}
    problems = {
        name: f"the header has column {name} {len(own)} times"
        for name, own in found.items()
        if len(set(own)) > 1 and name not in judges
    }
    spare, has = unused(cells, places), f"; the headers are {listing(cells)}"
    for column in columns:
        if column.required and column.name not in places:
            near = nearest(column.name, spare, cutoff=0.7)
            hint = f"; is it {show(near)}?" if near else ";"
            mend = f"{hint} map one with --column {column.name}=HEADER{has}"
            problems[column.name] = f"column {column.name} is missing{mend}"
            has = ""
    return Header(places, problems, cells, judges)


def listing(cells: Sequence[object]) -> str:
    """A header's cells for a message."""
    names = [show(str(cell).strip()) for cell in cells if not is_empty(cell)]
    return ", ".join(names[:_LISTED]) + ", ..." * (len(names) > _LISTED)


def overlooked(source: object, header: Header, columns: Sequence[Column]) -> Iterator[str]:
    """Name the headers that are not read and may be ours, which would else go in silence."""
    spare = unused(header.cells, header.places)
    for column in columns:
        name, place = column.name, header.places.get(column.name)
        if column.mapped or (column.required and place is None):
            continue
        if place is None:
            alike = [cell for cell in spare if _may_be(cell, column)]
            doubt = f"did you mean {name}?"
        elif column.kind == "time" and fold(header.cells[place]) != fold(name):
            # Scheduled and estimated times side by side: only the user knows which is the plan.
            alike = [cell for cell in spare if fold(cell) in _keys(column)]
            doubt = f"{name} is read from {show(header.cells[place])}."
        else:
            continue
        if alike:
            subject = (
                f"columns {listing(alike)} are" if alike[1:] else f"column {listing(alike)} is"
            )
            unit = " (it must hold seconds)" * name.endswith("_s")
            if column.kind == "duration":
                unit = " (it must hold seconds, or have units as in 15min)"
            mend = f'To read it{unit}, pass --column "{name}={alike[0][:60]}"'
            yield f"{source}: {subject} ignored; {doubt} {mend}"


def _may_be(header: str, column: Column) -> bool:
    words = " ".join(re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", header[:100])))
    hinted = bool(column.hint and re.search(column.hint, words.casefold()))
    if column.feature:
        # Most users never need it, so mere likeness is not worth a warning.
        return hinted
    return bool(
        fold(header).startswith(fold(column.name.removesuffix("_s")))
        or fold(header) in _keys(column)
        or hinted
        or nearest(column.name, [header], cutoff=0.8)
    )


def unused(cells: Sequence[object], places: dict[str, int]) -> list[str]:
    """The headers that no column has taken."""
    taken = set(places.values())
    return [str(c).strip() for i, c in enumerate(cells) if i not in taken and not is_empty(c)]


def is_empty(cell: object) -> bool:
    """True for a cell with nothing in it but spaces."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


@cache
def _keys(column: Column) -> frozenset[str]:
    names = (column.name, *column.synonyms, *dict(column.doubtful), *column.mapped)
    return frozenset(map(fold, names)) - {""}


def count_known(cells: Sequence[object], columns: Sequence[Column]) -> int:
    """How many of the columns these cells name."""
    folded = set(map(fold, cells))
    return sum(not folded.isdisjoint(_keys(column)) for column in columns)


def find_header(
    records: Iterable[Record], columns: Sequence[Column]
) -> tuple[Header | None, Iterator[Record]]:
    """The first of the top rows that names the most columns, and the rows below it."""
    records = iter(records)
    top = list(islice((r for r in records if not all(map(is_empty, r[1]))), TITLE_ROWS))
    if not top:
        return None, records
    rows = [cells for _, cells in top]
    candidates = (row for row in range(len(rows)) if not _is_data(rows[row], rows[:row]))
    best = max(candidates, key=lambda row: count_known(rows[row], columns))
    return match_header(rows[best], columns), chain(top[best + 1 :], records)


def _is_data(cells: Sequence[object], above: Sequence[Sequence[object]]) -> bool:
    """Values like `arrival` and `EET` name columns too, but beside times and below a header."""

    def has_figures(row: Sequence[object]) -> bool:
        return any(_FIGURES.fullmatch(str(cell)[:40].strip()) for cell in row)

    def width(row: Sequence[object]) -> int:
        return sum(not is_empty(cell) for cell in row)

    # The header of an index, as pandas writes it, is empty.
    least = max(2, width(cells) - 1)
    return has_figures(cells) and any(width(row) >= least and not has_figures(row) for row in above)
