"""An integer program as the text of a free MPS file or a CPLEX LP file."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.sparse import csc_array

from atfm.arrays import Bools, Floats
from atfm.errors import InputError
from atfm.lp.program import Program

_OBJECTIVE = "cost"
#: CBC drops all names if one has more than 100 characters. This leaves room for a suffix.
_LONGEST_NAME = 80
_TERMS_A_LINE = 4
_ILLEGAL = re.compile(r"[^A-Za-z0-9_.]+")
#: What a reader takes for the start of a number, or for a word of either format.
_MISREAD = re.compile(
    r"[0-9.]|inf|nan|e[0-9]|(|e|cost|nothing|free|end|st\.?|s\.t\.?|subject|such|to|that|bounds?"
    r"|bin|binary|binaries|gen|generals?|int|integers?|semis?|sos[12]?|s[12]|lazy|user"
    r"|(min|max)(imi[sz]e|imum)?|name|objsense|objname|rows|columns|rhs|ranges|bnd|marker|endata"
    r"|[qc]section|qc?matrix|quadobj|sets|delayedrows|modelcuts|usercuts|indicators|gencons"
    r"|pwl(obj|nam|con))$",
    re.IGNORECASE,
)


def legal_names(ids: Iterable[str]) -> list[str]:
    """A distinct name for each id, legal in both formats and as like the id as can be.

    Accents are dropped and other odd characters become `_`. A name that a reader would take for
    a number or a keyword gets `_` in front, and one that is taken gets `.2`, `.3`, ... behind.
    """
    names = [_legal(text) for text in ids]
    taken = set(names)
    last: dict[str, int] = {}
    for index, name in enumerate(names):
        count = last.get(name, 0) + 1
        if count > 1:
            while f"{name}.{count}" in taken:
                count += 1
            names[index] = f"{name}.{count}"
            taken.add(names[index])
        last[name] = count
    return names


def mps_text(
    program: Program,
    integer: Bools,
    row_names: Sequence[str],
    column_names: Sequence[str],
    comments: Sequence[str] = (),
) -> str:
    """Free MPS. The names come from `legal_names`."""
    program, integer, columns = _writable(program, integer, row_names, column_names)
    # Without FREE, CBC reads by column positions.
    lines = [*_comments("*", comments), "NAME atfm FREE", "ROWS", f" N {_OBJECTIVE}"]
    senses = np.where(np.isfinite(program.row_lower), "E", "L").tolist()
    lines += [f" {sense} {name}" for sense, name in zip(senses, row_names, strict=True)]

    lines.append("COLUMNS")
    matrix = program.matrix
    pairs = zip(matrix.indices.tolist(), _numbers(matrix.data), strict=True)
    entries = [f"{row_names[row]} {value}" for row, value in pairs]
    spans, in_marker = pairwise(matrix.indptr.tolist()), False
    for name, cost, whole, (begin, end) in zip(
        columns, _numbers(program.cost), integer.tolist(), spans, strict=True
    ):
        if whole != in_marker:
            lines.append(_marker(whole))
            in_marker = whole
        lines.append(f"\n {name} ".join([f" {name} {_OBJECTIVE} {cost}", *entries[begin:end]]))
    if in_marker:
        lines.append(_marker(False))

    lines.append("RHS")
    limits = zip(row_names, _numbers(program.row_upper), strict=True)
    lines += [f" RHS {name} {limit}" for name, limit in limits if limit != "0"]
    lines.append("BOUNDS")
    for name, upper, whole in zip(columns, _numbers(program.upper), integer.tolist(), strict=True):
        if upper != "inf":
            lines.append(f" UP BND {name} {upper}")
        elif whole:
            # Readers take an integer column without bounds for a binary one.
            lines.append(f" PL BND {name}")
    return "\n".join([*lines, "ENDATA", ""])


def lp_text(
    program: Program,
    integer: Bools,
    row_names: Sequence[str],
    column_names: Sequence[str],
    comments: Sequence[str] = (),
) -> str:
    """CPLEX LP. The names come from `legal_names`."""
    program, integer, columns = _writable(program, integer, row_names, column_names)
    # Columns without cost are listed too, since a reader numbers them as they first appear.
    objective = _sum(_terms(program.cost, columns))
    lines = [*_comments("\\", comments), "Minimize", f" {_OBJECTIVE}: {objective}", "Subject To"]

    matrix = program.matrix.tocsr()
    terms = _terms(matrix.data, [columns[column] for column in matrix.indices.tolist()])
    senses = np.where(np.isfinite(program.row_lower), "=", "<=").tolist()
    spans = pairwise(matrix.indptr.tolist())
    for name, sense, limit, (begin, end) in zip(
        row_names, senses, _numbers(program.row_upper), spans, strict=True
    ):
        lines.append(f" {name}: {_sum(terms[begin:end]) or f'0 {columns[0]}'} {sense} {limit}")

    binary = integer & (program.upper == 1)
    general = np.flatnonzero(integer & ~binary).tolist()
    uppers = _numbers(program.upper)
    bounded = np.flatnonzero(np.isfinite(program.upper) & ~binary).tolist()
    sections = {
        "Bounds": [f" 0 <= {columns[column]} <= {uppers[column]}" for column in bounded],
        "Binaries": [f" {columns[column]}" for column in np.flatnonzero(binary).tolist()],
        "Generals": [f" {columns[column]}" for column in general],
    }
    for title, section in sections.items():
        if section:
            lines += [title, *section]
    return "\n".join([*lines, "End", ""])


def _legal(text: str) -> str:
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    name = _ILLEGAL.sub("_", text)
    if len(name) > _LONGEST_NAME:
        # The middle goes, since names tend to differ at their ends.
        name = name[: _LONGEST_NAME // 2] + name[-_LONGEST_NAME // 2 :]
    return f"_{name}" if _MISREAD.match(name) else name


def _writable(
    program: Program, integer: Bools, row_names: Sequence[str], column_names: Sequence[str]
) -> tuple[Program, Bools, Sequence[str]]:
    """Refuse what would be read back as another program, and give an empty one a column."""
    rows, columns = program.matrix.shape
    for kind, names, count in (("row", row_names, rows), ("column", column_names, columns)):
        if not len(names) == len(set(names)) == count:
            raise InputError(f"the program needs {count} distinct {kind} names")
        for name in names:
            if _ILLEGAL.search(name) or _MISREAD.match(name) or len(name) > 100:
                raise InputError(f"'{name}' cannot be a {kind} name in an MPS or LP file")
    if not all(
        np.isfinite(v).all() for v in (program.cost, program.matrix.data, program.row_upper)
    ):
        raise InputError("a cost, coefficient or limit of the program is not a finite number")
    if columns:
        return program, integer, column_names
    # The LP format cannot state a row without naming a column.
    padded = replace(program, cost=np.zeros(1), upper=np.zeros(1), matrix=csc_array((rows, 1)))
    return padded, np.zeros(1, dtype=bool), ["nothing"]


def _comments(mark: str, comments: Sequence[str]) -> list[str]:
    """Short ASCII lines: some readers take the rest of a long line for a new one."""
    text = "\n".join(comments).encode("ascii", "backslashreplace").decode()
    lines = [part for line in text.splitlines() for part in textwrap.wrap(line, 96) or [""]]
    return [f"{mark} {line}".rstrip() for line in lines]


def _numbers(values: Floats, sign: str = "") -> list[str]:
    """The shortest text that reads back as the same float. Each distinct value is written once."""
    distinct, which = np.unique(values + 0.0, return_inverse=True)
    texts = [f"{value:{sign}}".removesuffix(".0") for value in distinct.tolist()]
    return [texts[index] for index in which.tolist()]


def _terms(values: Floats, names: Sequence[str]) -> list[str]:
    return [f"{value} {name}" for value, name in zip(_numbers(values, "+"), names, strict=True)]


def _sum(terms: list[str]) -> str:
    """Over several lines, since the format allows 560 characters in one."""
    starts = range(0, len(terms), _TERMS_A_LINE)
    return "\n   ".join([" ".join(terms[start : start + _TERMS_A_LINE]) for start in starts])


def _marker(opens: bool) -> str:
    return f" MARKER 'MARKER' '{'INTORG' if opens else 'INTEND'}'"
