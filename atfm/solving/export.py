"""Write a day's integer program for an outside solver."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from atfm.domain.day import Day
from atfm.domain.doubts.changes import warn_of_changes
from atfm.domain.settings.effects import warn_of_idle
from atfm.domain.state import State
from atfm.errors import InputError
from atfm.io.writing import claim, start_of, write_file
from atfm.lp.files import legal_names, lp_text, mps_text
from atfm.methods.cro.whole_program import whole_program
from atfm.methods.model import Model
from atfm.solving.run import prepare

_WRITERS = {".mps": mps_text, ".lp": lp_text}
_LEGEND = (
    "atfm: the least objective is the cost of an optimal allocation, in seconds or euros.",
    "delay_F_Ns = 1 delays flight F by N seconds, and leaves_F gives it one delay.",
    "capacity_R_FROM_TO limits the entries into regulation R, less those of fixed flights.",
)


def export(
    day: Day,
    path: str | os.PathLike[str],
    *,
    model: Model | None = None,
    overwrite: bool = False,
    protect: Iterable[Path] = (),
    **settings: Any,
) -> None:
    """Write the day's whole integer program to an `.mps` or `.lp` file, for another solver.

    The keywords are those of `solve`. An earlier export is replaced. Any other file is replaced
    only with `overwrite`, and never if its path is in `protect`.
    """
    claim_export(path, overwrite=overwrite, protect=protect)
    writer = _WRITERS[Path(path).suffix.lower()]
    run = prepare("cro", model, "highs", settings)
    warn_of_idle(settings, [run.use()])
    network = run.network(day)
    warn_of_changes(day, run.options.settings, network.regulations)
    named = whole_program(State.as_filed(network), run.options)
    comments = [*_LEGEND, json.dumps(run.options.settings.to_json() | run.declared)]
    rows, columns = legal_names(named.rows), legal_names(named.columns)
    text = writer(named.program, named.integer, rows, columns, comments)
    write_file(path, text.encode())


def claim_export(
    path: str | os.PathLike[str], *, overwrite: bool = False, protect: Iterable[Path] = ()
) -> None:
    """Refuse a path at which `export` would fail."""
    if Path(path).suffix.lower() not in _WRITERS:
        raise InputError(f"cannot tell the format of {path}: its name must end in .mps or .lp")
    claim([Path(path)], _is_export, overwrite=overwrite, protect=protect)


def _is_export(path: Path) -> bool:
    """Every release starts the file with this comment."""
    return start_of(path)[1:].startswith(b" atfm: the least objective is ")
