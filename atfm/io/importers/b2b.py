"""Regulations from a `RegulationListReply` of the Network Manager's B2B services."""

import datetime as dt
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import pandas as pd
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from atfm.domain.day import Day, checked_day
from atfm.domain.times import to_seconds
from atfm.domain.validation import limits
from atfm.domain.validation.faults import show, tell
from atfm.errors import InputError
from atfm.io.days.columns import REGULATIONS
from atfm.io.importers.common.calling import Files, as_date, as_paths, told
from atfm.io.importers.common.log import Log, counted
from atfm.io.importers.common.sources import OtherFormat, sources
from atfm.io.tables.convert import convert
from atfm.io.tables.sheets import Sheet
from atfm.io.tables.streams import blocks

_CANCELLED = ("CANCELLED", "CANCELLING")


def import_b2b(files: Files, day: Day, *, date: dt.date | str | None = None) -> Day:
    """The day with the regulations of the Network Manager's B2B replies in place of its own.

    A regulation without rates is left out: rates are never guessed. A `DataWarning` says what was
    left out, and which regulations are on volumes that no flight enters.

    files: one saved `RegulationListReply` or several. Of one regulation in two, the last counts.
    day: the traffic, as from `import_ddr2`. It is not changed.
    date: keep only the periods that touch this UTC date.
    """
    entered = set(checked_day(day).entries["traffic_volume"].unique())
    regulations, log = read_b2b(as_paths(files), as_date(date), entered)
    return told("B2B regulations", replace(day, regulations=regulations), log)


def read_b2b(
    paths: Sequence[Path], date: dt.date | None = None, entered: Collection[str] = ()
) -> tuple[pd.DataFrame, Log]:
    """A sub-period for each initial constraint. Of one id in two replies, the later one counts.

    `entered` are the volumes of the traffic, where that is known.
    """
    log = Log()
    items: dict[tuple[str, str], Element] = {}
    for path in sources(paths, _items, log):
        found = _items(path)
        log.read.append(f"{counted(len(found), 'regulation')} in {path}")
        for item in found:
            # An id holds the day of the month, so it can come again a month later.
            key = (_text(item, "regulationId"), _text(item, "applicability/wef")[:7])
            if key[0] and key in items:
                log.leave_out("regulations that a later one replaces", show(key[0]))
            items[key if key[0] else ("", str(len(items)))] = item

    rows: list[dict[str, str]] = []
    no_rate = 0
    for (name, _), item in items.items():
        if _text(item, "regulationState") in _CANCELLED:
            log.leave_out("regulations that were cancelled")
        elif periods := _periods(item):
            volume = _volume(item, entered, log)
            rows += [period | {"traffic_volume": volume} for period in periods]
            if _has_other_rates(item):
                log.assumed["regulations with further rates, of which only normalRate is read"] += 1
        else:
            no_rate += 1
            log.leave_out("regulations with no rate", show(name))
    if no_rate and not rows:
        raise log.refusal(
            "the rates are missing: no regulation has initialConstraints with a normalRate; "
            "send the request again with initialConstraints among its requestedRegulationFields"
        )
    return _typed(", ".join(map(str, paths)), rows, date, log), log


def _items(path: Path) -> list[Element]:
    content = b"".join(blocks(path, limits.MAX_XML_BYTES))
    try:
        root: Element = fromstring(content, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(f"{path}: has a DTD or entities, which a B2B reply never has") from None
    except (ParseError, ValueError, LookupError) as error:
        kind = InputError if path.suffix.lower() == ".xml" else OtherFormat
        raise kind(f"{path}: is not well-formed XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    reply = next(root.iter("RegulationListReply"), None)
    if reply is None:
        raise OtherFormat(f"{path}: is not a RegulationListReply")
    if (status := _text(reply, "status")) not in ("OK", ""):
        raise InputError(f"{path}: the request failed with status {show(status)}")
    return reply.findall("data/regulations/item")


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _volume(item: Element, entered: Collection[str], log: Log) -> str:
    """`LIMEARR` is the importers' `LIME-ARR`. Other names may cover only some of those flights."""
    name = _text(item, "location/id")
    place = next((e for e in item.findall("location/*") if e.find("id") is not None), None)
    reference = None if place is None else _text(place, "id")
    found = re.fullmatch(r"([A-Z]{4})(ARR|DEP)", name)
    if name in entered:
        return name
    if found and reference in (None, found[1]):
        log.assumed["regulations put on an airport's volume, as LIMEARR on LIME-ARR"] += 1
        return f"{found[1]}-{found[2]}"
    if place is not None and _text(place, "type").startswith("AERODROME"):
        log.notes.append(
            f"{show(name)} is at the airport {show(reference)}, but its name does not show which "
            "flights it holds; if all arrivals or departures, rename it in regulations.csv"
        )
    return name


def _has_other_rates(item: Element) -> bool:
    rates = (e.text or "" for e in item.iter() if e.tag.endswith("Rate") and e.tag != "normalRate")
    return any(rate.strip() not in ("", "0") for rate in rates)


def _periods(item: Element) -> list[dict[str, str]]:
    """Nothing unless every constraint has its rate: half a regulation would mislead."""
    constraints = [
        constraint
        for group in item.findall("initialConstraints")
        for constraint in group.findall("item") or [group]
    ]
    rows = [
        {
            "regulation_id": _text(item, "regulationId"),
            "start": _text(constraint, "constraintPeriod/wef"),
            "end": _text(constraint, "constraintPeriod/unt"),
            "rate": _text(constraint, "normalRate"),
            "reason": _text(item, "reason"),
        }
        for constraint in constraints
    ]
    return rows if all(row["rate"] for row in rows) else []


def _typed(source: str, rows: list[dict[str, str]], date: dt.date | None, log: Log) -> pd.DataFrame:
    """The index is the regulation's id, so that a later fault names it."""
    raw = pd.DataFrame(rows, dtype=object)
    names = [row["regulation_id"] or "without an id" for row in rows]
    sheet = Sheet(source, {str(name): cells for name, cells in raw.items()}, names, "regulation")
    table = convert("regulations", sheet, REGULATIONS, None)
    if table.faults:
        raise InputError(tell(table.faults, sheet.locate))
    regulations = table.frame.set_axis(names)
    if date is None:
        return regulations
    midnight = int(dt.datetime.combine(date, dt.time(), dt.UTC).timestamp())
    start, end = to_seconds(regulations["start"]), to_seconds(regulations["end"])
    touches = (start < midnight + limits.DAY_S) & (end > midnight)
    if others := int((~touches).sum()):
        log.left_out["periods of other dates"] = others
    if others and not touches.any():
        raise log.refusal(f"no regulation applies on {date}")
    return regulations[touches]
