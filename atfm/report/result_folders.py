"""Find and name the day and the results of a command line."""

from collections.abc import Iterable
from pathlib import Path

from atfm.domain.results.result import Result
from atfm.errors import InputError
from atfm.io.results import read_result
from atfm.solving.labels import kind_of, numbered

_ORDER = {"casa": 0, "greedy": 1, "cro": 2, "robust": 3}


def result_folders(path: Path) -> list[Path]:
    """The folder itself, or the results inside it, as `compare --out` leaves them."""
    inside = [summary.parent for summary in path.glob("*/summary.json")]
    if (path / "summary.json").exists() or not inside:
        return [path]
    return sorted(inside, key=lambda folder: (_ORDER.get(folder.name, len(_ORDER)), folder.name))


def only_result(path: Path) -> Path:
    """The folder of a result, where a command takes just one."""
    first, *others = found = result_folders(path)
    if others:
        raise InputError(f"{path} holds several results; name one: {', '.join(map(str, found))}")
    return first


def read_labelled(folders: Iterable[Path]) -> dict[str, Result]:
    """Each result by its method. Where that is not enough, the folder tells them apart."""
    found = [(folder.resolve(), read_result(folder)) for folder in folders]
    methods = [kind_of(result) for _, result in found]
    labels = []
    for (folder, _), method in zip(found, methods, strict=True):
        rivals = {other for (other, _), its in zip(found, methods, strict=True) if its == method}
        rivals.remove(folder)
        depth = 1
        while any(other.parts[-depth:] == folder.parts[-depth:] for other in rivals):
            depth += 1
        tail = "/".join(part for part in folder.parts[-depth:] if part != method)
        labels.append(f"{method} ({tail})" if rivals and tail else method)
    return dict(zip(numbered(labels), (result for _, result in found), strict=True))


def day_title(source: str) -> str:
    """A day's name without its path. No built-in day is real, and a page that travels says so."""
    return Path(source).resolve().name if Path(source).exists() else f"{source} (a modelled day)"
