"""Write the parts of the docs that follow from the code: settings, figures and public names.

Such a part stands between a line `<!-- settings GROUP... -->`, `<!-- figures PLACE... -->` or
`<!-- names MODULE -->`, and `<!-- end -->`. A test fails while a page is out of date.
"""

import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator, Mapping
from enum import Enum
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from atfm.domain.results.figures import FIGURES
from atfm.study.design.setting_names import KEYS

DOCS = Path(__file__).parents[1] / "docs"
_PART = re.compile(r"(<!-- (settings|figures|names) ([a-z. ]+) -->\n).*?(<!-- end -->)", re.DOTALL)
#: A line such as "top: how many" or "routes (or None): flight_id", which starts an item of a list.
_FIELD = re.compile(r"([a-z_]+(?:, [a-z_]+)*)((?: \([^)]*\))?: .*)")
_LIST = re.compile(f"^{_FIELD.pattern}", re.MULTILINE)


def _settings(groups: list[str]) -> list[list[str]]:
    rows = [["Flag", "Keyword", "Default", "Range", "Meaning"]]
    for name, own in KEYS.items():
        if own.group in groups:
            flags = ", ".join(f"`{flag}`" for flag in own.flags(name))
            keyword = "`**atfm.PAPER`" if name == "paper" else f"`{name}`"
            rows.append([flags, keyword, own.shown_default or "off", own.kind.span, own.meaning])
    return [row[1:] for row in rows] if groups == ["study"] else rows


def _figures(places: list[str]) -> list[list[str]]:
    return [["Key", "Unit", "Meaning"]] + [
        [f"`{key}`", own.unit.name, own.meaning]
        for key, own in FIGURES.items()
        if own.kept in places
    ]


def _prose(paragraph: str) -> str:
    if not _FIELD.match(paragraph) and len(_LIST.findall(paragraph)) < 2:
        return paragraph
    lines = []
    for line in paragraph.splitlines():
        if found := _FIELD.fullmatch(line):
            lines.append(f"- `{found[1]}`{found[2]}")
        else:
            # Markdown would join an unindented line to the item above it.
            lines.append(line[2:] if line.startswith(" ") else f"\n{line}")
    return "\n".join(lines).strip()


def markdown(docstring: str) -> str:
    """Indented paragraphs become code, and lines such as "name: meaning" a list."""
    paragraphs = re.split(r"\n\n(?=\S)|(?<=\S)\n\n(?= )", inspect.cleandoc(docstring))
    blocks: list[str] = []
    for paragraph in paragraphs:
        if paragraph.startswith(" ") and blocks and blocks[-1].startswith(" "):
            blocks[-1] += f"\n\n{paragraph}"
        else:
            blocks.append(paragraph)
    return "\n\n".join(
        _code(textwrap.dedent(block)) if block.startswith(" ") else _prose(block)
        for block in blocks
    )


def _code(text: str) -> str:
    # Not "python": the tests run such blocks, and these are fragments.
    return f"```py\n{text}\n```"


def _call(name: str, thing: Any) -> str:
    """Without annotations, which read differently from one version of Python to the next."""
    signature = inspect.signature(thing)
    plain = [
        own.replace(annotation=own.empty)
        for own in signature.parameters.values()
        if own.name not in ("self", "cls")
    ]
    return f"{name}{inspect.Signature(plain)}"


def _docstring(name: str, thing: Any) -> str:
    # A dataclass without a docstring is given its signature for one.
    if not thing.__doc__ or thing.__doc__.startswith(f"{name.rpartition('.')[2]}("):
        raise ValueError(f"{name} is public, so it needs a docstring")
    return markdown(thing.__doc__)


def _members(owner: type) -> Iterator[str]:
    """Those without a docstring override one that their base class describes."""
    if issubclass(owner, Enum):
        yield from (f"- `{name}`" for name in owner.__members__)
        return
    for name, member in sorted(vars(owner).items()):
        is_value = isinstance(member, property | cached_property)
        if name[0] != "_" and (is_value or inspect.isroutine(member)) and member.__doc__:
            shown = name if is_value else _call(name, getattr(owner, name))
            yield f"- `.{shown}`: {' '.join(member.__doc__.split())}"


def _entry(name: str, thing: Any) -> Iterator[str]:
    yield f"### {name}"
    if isinstance(thing, Mapping):
        yield _code(repr(dict(thing)))
    elif inspect.isclass(thing) or inspect.isroutine(thing):
        # A class whose docstring lists its fields may have others, which are no promise.
        lists_fields = _LIST.search(inspect.getdoc(thing) or "")
        if inspect.isroutine(thing) or (dataclasses.is_dataclass(thing) and not lists_fields):
            call = _call(name.rpartition(".")[2], thing)
            yield _code(textwrap.fill(call, 96, subsequent_indent="    ", break_on_hyphens=False))
        yield _docstring(name, thing)
        if inspect.isclass(thing) and (members := "\n".join(_members(thing))):
            yield members
    else:
        yield f"The columns are {', '.join(f'`{column}`' for column in thing.columns)}."


def _names(module_name: str) -> str:
    """A module's docstring, an index of its names, and then each: functions first."""
    module = import_module(module_name)
    things = {name: getattr(module, name) for name in module.__all__}
    names = sorted(things, key=lambda name: (not inspect.isroutine(things[name]), name.lower()))
    anchors = [f"{module_name}{name}".replace(".", "").lower() for name in names]
    # Where two names differ only in case, the anchor of the second ends in -1.
    index = [
        f"[`{name}`](#{anchor}{'-1' * (anchor in anchors[:place])})"
        for place, (name, anchor) in enumerate(zip(names, anchors, strict=True))
    ]
    blocks = [_docstring(module_name, module), " ·\n".join(index)]
    for name in names:
        blocks += _entry(f"{module_name}.{name}", things[name])
    return "\n\n".join(blocks) + "\n"


def _part(kind: str, subject: str) -> str:
    if kind == "names":
        return _names(subject)
    head, *rows = (_settings if kind == "settings" else _figures)(subject.split())
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *rows))


def up_to_date(page: str) -> str:
    """The page with those parts written anew."""
    return _PART.sub(lambda found: f"{found[1]}{_part(found[2], found[3])}{found[4]}", page)


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(up_to_date(path.read_text(encoding="utf-8")), encoding="utf-8")
