"""A result as a folder of files."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from atfm.domain.results.outcome import CANCELLED_LATE, CASA_DELAY
from atfm.domain.results.result import FORMATS, Result
from atfm.errors import InputError
from atfm.io.tables.columns import Column
from atfm.io.tables.reader import read_table
from atfm.io.writing import claim, csv_bytes, start_of, write_files, write_or_beside

_SUMMARY = "summary.json"
_FLIGHT, _REGULATION = Column("flight_id"), Column("regulation_id")
_SLOTS = (
    _FLIGHT,
    _REGULATION,
    Column("entry_time", "time"),
    Column("slot_time", "time", required=False),
)
_TABLES = {
    "allocation": (
        _FLIGHT,
        *(Column(f"{kind}_delay_s", "whole") for kind in ("primary", "reactionary", "non_atm")),
        Column("off_block", "time"),
        Column("ctot", "time"),
        Column("mpr", required=False),
        Column("route_id", required=False),
        Column("cancelled", "flag", required=False, default=False),
        Column(CANCELLED_LATE, "whole", required=False, default=0),
        Column(CASA_DELAY, "whole", required=False, default=0),
    ),
    "slots": _SLOTS,
    "loads": (
        _REGULATION,
        Column("window_start", "time"),
        *(Column(name, "whole") for name in ("capacity", "demand", "load")),
    ),
    "prices": (_REGULATION, Column("interval_start", "time"), Column("price_s", "number")),
    "revisions": (
        Column("time", "time"),
        *(Column(n, "whole") for n in ("flights_open", "flights_issued", "allocations_changed")),
        Column("solve_time_s", "number"),
        Column("gap", "number", required=False),
    ),
    "events": (Column("time", "time"), _FLIGHT, Column("event"), Column("off_block", "time")),
    "swaps": (
        Column("swap", "whole"),
        _FLIGHT,
        Column("operator", required=False),
        Column("casa_off_block", "time"),
        Column("off_block", "time"),
        Column("saving", "number"),
    ),
    "casa_slots": _SLOTS,
    "casa_regulations": (
        _REGULATION,
        Column("traffic_volume"),
        *(Column(name, "time") for name in ("start", "end")),
        *(Column(name, "whole") for name in ("rate", "window_width_s")),
        Column("reason", required=False),
        Column("published_at", "time", required=False),
    ),
    "window_prices": (
        Column("traffic_volume"),
        Column("count"),
        Column("window_start", "time"),
        *(Column(name, "whole") for name in ("duration_s", "capacity")),
        Column("price_s", "number"),
    ),
}
_REQUIRED = ("allocation", "slots", "loads")


def summary_json(summary: dict[str, Any]) -> str:
    """The text of `summary.json`."""
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"


def result_files(folder: str | os.PathLike[str]) -> list[Path]:
    """The files that a result in this folder may have."""
    return [Path(folder, name) for name in (*(f"{table}.csv" for table in _TABLES), _SUMMARY)]


def claim_result(
    folder: str | os.PathLike[str], *, overwrite: bool = False, protect: Iterable[Path] = ()
) -> None:
    """Refuse a folder in which `write_result` would fail.

    Tables that the result lacks count too, since `read_result` would take them for its own.
    """
    claim(result_files(folder), _is_part_of_result, overwrite=overwrite, protect=protect)


def _is_part_of_result(path: Path) -> bool:
    try:
        summary = _read_summary(path.with_name(_SUMMARY))
    except InputError:
        return False
    if not summary.keys() >= {"method", "settings", "primary_delay_s"}:
        return False
    if path.name == _SUMMARY:
        return True
    header, columns = _header(path), _TABLES[path.stem]
    return {c.name for c in columns if c.required} <= header <= {c.name for c in columns}


def _header(path: Path) -> set[str]:
    return set(start_of(path).splitlines()[0].decode(errors="replace").split(","))


def write_result(
    result: Result,
    folder: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    protect: Iterable[Path] = (),
) -> Path:
    """Write a result whole or not at all, and return its folder. It replaces an earlier result.

    Any other file in its way is replaced only with `overwrite`, and never if its path is in
    `protect`. If a file is locked, the result goes to a new folder beside it, with a warning.
    """
    return write_results({".": result}, Path(folder), overwrite=overwrite, protect=protect)


def write_results(
    results: Mapping[str, Result], folder: Path, *, overwrite: bool, protect: Iterable[Path]
) -> Path:
    """Write each result into the subfolder of its name: all or none, so that no two runs mix."""
    protect = list(protect)

    def write(place: Path) -> None:
        files: dict[str, bytes] = {}
        for name, result in results.items():
            claim_result(place / name, overwrite=overwrite, protect=protect)
            tables = {key: t for key in _TABLES if (t := getattr(result, key)) is not None}
            files |= {f"{name}/{key}.csv": csv_bytes(table) for key, table in tables.items()}
            # The summary comes last, so that a folder which has one is complete.
            files[f"{name}/{_SUMMARY}"] = summary_json(result.summary).encode()
        write_files(place, files, remove=[f"{n}/{key}.csv" for n in results for key in _TABLES])

    return write_or_beside(folder, write)


def read_result(folder: str | os.PathLike[str]) -> Result:
    """Read a result that `write_result` or `--out` wrote. `check` tells whether it is right."""
    folder = Path(folder)
    summary = _read_summary(folder / _SUMMARY)
    tables = {
        name: read_table(path, columns)
        for name, columns in _TABLES.items()
        if (path := folder / f"{name}.csv").exists() or name in _REQUIRED
    }
    # The reader fills in optional columns, but a result has these only where the choice was on.
    settings, allocation = summary.get("settings"), tables["allocation"]
    for column, setting, used in (
        ("route_id", "reroute", allocation["route_id"].notna()),
        ("cancelled", "cancel_after_s", allocation["cancelled"]),
    ):
        if not (used.any() or (isinstance(settings, dict) and settings.get(setting))):
            del allocation[column]
    for column in (CANCELLED_LATE, CASA_DELAY):
        if not allocation[column].any() and column not in _header(folder / "allocation.csv"):
            del allocation[column]
    if (made := tables.get("casa_regulations")) is not None and made["published_at"].isna().all():
        del made["published_at"]
    return Result(summary=summary, **tables)


def _read_summary(path: Path) -> dict[str, Any]:
    if path.parent.suffix.lower() == ".xlsx" and path.parent.is_file():
        raise InputError(
            f"{path.parent} is not a result that atfm reads back: a workbook is for people; write "
            "the result to a folder with --out DIR"
        )
    if not path.is_file():
        raise InputError(f"{path.parent} is not a result: it has no {path.name}")
    try:
        summary = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON: {error}") from None
    found = summary.get("format") if isinstance(summary, dict) else None
    if found not in FORMATS:
        raise InputError(
            f"{path} has format {found!r}; this version of atfm reads formats up to {FORMATS[-1]}"
        )
    # Before version 0.3 that name was free for a user's own method.
    if summary.get("method") == "swaps" and str(summary.get("version")).startswith(
        ("0.1.", "0.2.")
    ):
        summary["method"] = "own swaps"
    return dict(summary)
