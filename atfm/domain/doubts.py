"""What is valid in a day, but perhaps not what its author meant."""

from collections.abc import Iterator

from atfm.domain.day import Day
from atfm.domain.faults import nearest, show
from atfm.domain.rotations import id_ranks, link_rotations

_SHOWN = 5


def doubts(day: Day) -> Iterator[str]:
    """One warning for each kind of doubt."""
    if breaks := link_rotations(day.flights, id_ranks(day.flights)).breaks:
        yield (
            f"{breaks:,} rotation break{'s' * (breaks > 1)}: an aircraft's next flight leaves from "
            "another airport or before it lands, so no delay is passed on there"
        )

    entered = day.entries["traffic_volume"].unique().tolist()
    unused = day.regulations[~day.regulations["traffic_volume"].isin(entered)]
    if len(unused):
        unused = unused.drop_duplicates("regulation_id")
        told = []
        for name, volume in unused[["regulation_id", "traffic_volume"]].head(_SHOWN).to_numpy():
            near = nearest(volume, entered, cutoff=0)
            hint = f" (nearest name: {show(near)})" if near else ""
            told.append(f"{show(name)} on {show(volume)}{hint}")
        more = f" and {len(unused) - _SHOWN:,} more" if len(unused) > _SHOWN else ""
        subject = f"{len(unused):,} regulations are" if len(unused) > 1 else "1 regulation is"
        yield f"{subject} on a volume that no flight enters: {', '.join(told)}{more}"

    if (repeated := day.entries.duplicated()).any():
        first = day.entries[repeated].iloc[0]
        yield (
            f"{repeated.sum():,} of the entries repeat an earlier row, and each counts against "
            f"capacity: first {show(first['flight_id'])} in {show(first['traffic_volume'])}"
        )

    for what, names in (
        ("volumes", entered),
        ("registrations", day.flights["registration"].dropna().unique().tolist()),
    ):
        if pair := _same_but_for_case(names):
            yield f"{what} {' and '.join(map(show, pair))} differ only in case, and count as two"


def _same_but_for_case(names: list[str]) -> tuple[str, str] | None:
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(name.casefold(), name)) != name:
            return other, name
    return None
