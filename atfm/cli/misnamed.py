"""The warning for an output whose name promises another format than the one that it has."""

import warnings
from pathlib import Path

from atfm.errors import DataWarning

_PAGES = {".html", ".htm"}
_FORMATS = _PAGES | {
    *(".csv", ".tsv", ".txt", ".md", ".json", ".toml", ".xml", ".parquet", ".zip", ".gz"),
    *(".xlsx", ".xlsm", ".xls", ".ods", ".doc", ".docx", ".pptx"),
    *(".pdf", ".png", ".svg", ".jpg", ".jpeg"),
}
_NAMED = 3


def warn_if_misnamed(path: Path) -> None:
    """It looks at what a command left there, and so holds for every command."""
    suffix = path.suffix.lower()
    if suffix not in _FORMATS:
        return
    if path.is_dir():
        names = sorted(own.name for own in path.iterdir() if not own.name.startswith("."))
        if not names:
            return
        written = f"a folder with {', '.join(names[:_NAMED])}{', ...' * (len(names) > _NAMED)}"
    elif suffix not in _PAGES and _is_page(path):
        written = "an HTML page; name it .html to open it in a browser"
        written += ", which can print it as PDF" * (suffix == ".pdf")
    else:
        return
    warnings.warn(f"{path} is no {suffix} file: it was written as {written}", DataWarning, 1)


def _is_page(path: Path) -> bool:
    from atfm.io.writing import start_of

    return path.is_file() and start_of(path).lstrip().lower().startswith(b"<!doctype html")
