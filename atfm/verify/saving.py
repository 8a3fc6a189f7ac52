"""A failure on disk: a day folder, with the settings and the commands in `failure.json`."""

import json
import re
import shlex
import sys
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any

from atfm.catalogue import read_day
from atfm.domain.settings import CROWDED_GAP, Scenario, Settings
from atfm.domain.settings.traits import traits_of
from atfm.errors import DataWarning, InputError, ignoring
from atfm.io.days.assembly import write_day
from atfm.io.writing import write_file
from atfm.lp.discovery import list_backends
from atfm.verify.case import Case, case_of
from atfm.verify.findings import Failure
from atfm.verify.trial import Call, Subject, backend_name

#: A reader of the first would try a case without its capacities.
FORMATS = FORMAT, FORMAT_WITH_CAPACITIES = 1, 2
_FILE = "failure.json"


def save(failure: Failure, calls: list[Call], subject: Subject, out: Path) -> Failure:
    """Write into a new folder, so that nothing is ever replaced."""
    case, folder = failure.case, _new_folder(out, failure.property)
    places = {case: folder}
    for call in calls:
        places.setdefault(call.case, folder / f"changed-{len(places)}")
    for each, path in places.items():
        write_day(each.day(), path)

    # The command line cannot name a method or a backend that exists only as a Python object.
    known = {info.name for info in list_backends()}
    commands = [
        _command(call, places[call.case])
        for call in calls
        if isinstance(subject.methods.get(call.role, call.role), str)
        and (not traits_of(call.role).optimises or call.backend.partition(":")[0] in known)
    ]
    parts = {"method": subject.methods[failure.method], "backend": subject.backend}
    own = [part for part, value in parts.items() if not isinstance(value, str)]
    if not own:
        commands.insert(0, _command_line(["atfm", "verify", "--replay", str(folder)]))
    failure = replace(failure, folder=folder, commands=tuple(dict.fromkeys(commands)))
    record = {
        "format": FORMAT_WITH_CAPACITIES if case.capacities else FORMAT,
        "version": version("atfm"),
        "property": failure.property,
        "method": failure.method,
        "backend": backend_name(subject.backend),
        "own": own,
        "message": failure.message,
        "settings": case.settings.to_json(),
        "simulation": case.scenario.to_json(),
        "commands": failure.commands,
    }
    write_file(folder / _FILE, f"{json.dumps(record, indent=2)}\n".encode())
    return failure


@ignoring(DataWarning)
def load(folder: Path, given: Mapping[str, object]) -> tuple[Case, str, str]:
    """A saved failure's case, property and backend. Python objects must be `given` again."""
    path = folder / _FILE
    if not path.is_file():
        raise InputError(f"{folder} is not a saved failure: it has no {_FILE}")
    try:
        record = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON: {error}") from None
    if not isinstance(record, dict) or record.get("format") not in FORMATS:
        known = " or ".join(map(str, FORMATS))
        raise InputError(f"{path} does not have format {known}, which this atfm reads")
    kinds = {"property": str, "backend": str, "own": list, "settings": dict, "simulation": dict}
    for key, kind in kinds.items():
        if not isinstance(record.get(key), kind):
            raise InputError(f"{path} has no valid {key}")
    for part, value in given.items():
        if part in record["own"] and value is None:
            raise InputError(
                f"{folder} was saved for a {part} of your own; pass it to atfm.verify.verify_case"
            )
    settings = Settings.from_mapping(record["settings"])
    scenario = Scenario.from_mapping(record["simulation"])
    day = read_day(folder)
    day.require("capacities")
    return case_of(day, settings, scenario), record["property"], record["backend"]


def _new_folder(out: Path, name: str) -> Path:
    out.mkdir(parents=True, exist_ok=True)
    for number in count(1):
        folder = out / (name if number == 1 else f"{name}-{number}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder


def _command(call: Call, folder: Path) -> str:
    words = ["atfm", call.command, str(folder), "--method", call.role]
    if traits_of(call.role).optimises:
        words += ["--backend", call.backend]
    gap = CROWDED_GAP if call.settings.crowding_s else Settings.gap
    defaults = Settings(interval_s=call.settings.interval_s, gap=gap)
    words += _flags(vars(call.settings), vars(defaults))
    if call.settings.interval_s != Settings.interval_s:
        words += ["--interval", str(call.settings.interval_s)]
    if call.command == "simulate":
        words += _flags(vars(call.case.scenario), vars(Scenario()))
    return _command_line(words)


def _command_line(words: list[str]) -> str:
    """Quoted for this system's shell. On Windows, only double quotes suit cmd and PowerShell."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(w if re.fullmatch(r"[\w.:+/\\-]+", w) else f'"{w}"' for w in words)


def _flags(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> list[str]:
    """A flag is its setting's name without the unit."""
    words = []
    for name, value in values.items():
        if value != defaults[name]:
            words.append(f"--{'no-' * (value is False)}{name.removesuffix('_s').replace('_', '-')}")
            parts = value if isinstance(value, tuple) else [value]
            words += [str(part).removesuffix(".0") for part in parts if not isinstance(part, bool)]
    return words
