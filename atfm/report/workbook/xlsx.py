"""Sheets as the XML of an .xlsx file (ECMA-376).

Libraries for this format make an object of every cell, which for a large day takes several times as
long as its solving. Here a column's distinct values are spelt once.
"""

import datetime as dt
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from io import BytesIO
from itertools import chain, islice
from typing import Any, NamedTuple
from xml.sax.saxutils import escape, quoteattr
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats"
#: XML cannot hold these.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: A spreadsheet would read _x0041_ as "A".
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_TEXT = 32_767
_DAY_0 = dt.datetime(1899, 12, 30)
#: Lower numbers are the formats that spreadsheets have built in.
_FIRST_FORMAT = 164


class Style(NamedTuple):
    """How a cell looks."""

    number_format: str = "General"
    side: str = "general"
    wrap: bool = False
    bold: bool = False
    size: int = 11
    colour: str = "000000"


class Cell(NamedTuple):
    """Text, a number, a truth value, a time without a zone, or None. Nothing becomes a formula."""

    value: Any
    style: Style = Style()


class Row(NamedTuple):
    """A row whose cells each have their own style."""

    cells: Sequence[Cell] = ()
    height_pt: float | None = None
    #: Whether its one cell runs across all columns.
    across: bool = False


class Sheet(NamedTuple):
    """Some rows, and below them a table, whose columns each have one style."""

    #: In letters.
    widths: Sequence[float]
    rows: Sequence[Row]
    columns: Sequence[tuple[pd.Series, Style]] = ()
    #: Whether the first row and column stay in view. If not, it is a page of text, without a grid.
    frozen: bool = True


def workbook(sheets: Mapping[str, Sheet], comment: bytes) -> bytes:
    """The file, with a comment on its zip archive. It opens on the first sheet."""
    cells, content = _Cells(), BytesIO()
    parts = {f"worksheets/sheet{n}": "worksheet" for n in range(1, len(sheets) + 1)}
    parts |= {"styles": "styles", "sharedStrings": "sharedStrings"}
    # At the usual level, packing would take longer than all the rest.
    with ZipFile(content, "w", ZIP_DEFLATED, compresslevel=2) as archive:

        def write(name: str, pieces: Iterator[str]) -> None:
            with archive.open(name, "w") as file:
                file.write(b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n')
                while some := "".join(islice(pieces, 2000)):
                    file.write(some.encode())

        for name, text in _contents(list(sheets), parts).items():
            write(name, iter([text]))
        for name, sheet in zip(parts, sheets.values(), strict=False):
            write(f"xl/{name}.xml", _worksheet(sheet, cells))
        write("xl/styles.xml", _styles(list(cells.styles)))
        write("xl/sharedStrings.xml", _texts(list(cells.texts)))
        archive.comment = comment
    return content.getvalue()


class _Cells:
    """Cells name their styles and texts by number."""

    def __init__(self) -> None:
        self.styles: dict[Style, int] = {Style(): 0}
        self.texts: dict[str, int] = {}

    def spell(self, value: Any, style: Style) -> str:
        """A cell's XML from after its address."""
        look = f' s="{self.styles.setdefault(style, len(self.styles))}"'
        if pd.isna(value):
            return f"{look}/>"
        if isinstance(value, bool | np.bool_):
            return f'{look} t="b"><v>{value:d}</v></c>'
        if isinstance(value, dt.datetime):
            value = (value - _DAY_0) / dt.timedelta(days=1)
        if isinstance(value, str) or math.isinf(value):
            return f'{look} t="s"><v>{self.texts.setdefault(str(value), len(self.texts))}</v></c>'
        return f"{look}><v>{value}</v></c>"

    def column(self, values: pd.Series, style: Style, letter: str, first: int) -> Iterator[str]:
        """The XML of each cell, from the row `first` down."""
        codes, distinct = pd.factorize(values)
        plain = distinct.to_numpy().tolist()
        spelt = [*(self.spell(value, style) for value in plain), self.spell(None, style)]
        return (f'<c r="{letter}{n}"{spelt[code]}' for n, code in enumerate(codes.tolist(), first))


def _letter(column: int) -> str:
    return (_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _worksheet(sheet: Sheet, cells: _Cells) -> Iterator[str]:
    letters, above = list(map(_letter, range(len(sheet.widths)))), len(sheet.rows)
    whole = f"A1:{letters[-1]}{above + (len(sheet.columns[0][0]) if sheet.columns else 0)}"
    pane = '<pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" state="frozen"/>'
    yield (
        f'<worksheet xmlns="{_MAIN}">'
        f'<sheetPr><pageSetUpPr fitToPage="{not sheet.frozen:d}"/></sheetPr>'
        f'<dimension ref="{whole}"/><sheetViews>'
        f'<sheetView showGridLines="{sheet.frozen:d}" workbookViewId="0">{pane * sheet.frozen}'
        "</sheetView></sheetViews><cols>"
    )
    for n, width in enumerate(sheet.widths, 1):
        yield f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>'
    yield "</cols><sheetData>"
    for n, row in enumerate(sheet.rows, 1):
        height = f' ht="{row.height_pt}" customHeight="1"' if row.height_pt else ""
        own = (f'<c r="{letters[i]}{n}"{cells.spell(*cell)}' for i, cell in enumerate(row.cells))
        yield f'<row r="{n}"{height}>{"".join(own)}</row>'
    columns = [cells.column(*own, letters[i], above + 1) for i, own in enumerate(sheet.columns)]
    for n, spelt in enumerate(zip(*columns, strict=True), above + 1):
        yield f'<row r="{n}">{"".join(spelt)}</row>'
    yield "</sheetData>" + f'<autoFilter ref="{whole}"/>' * bool(sheet.columns)
    if across := [n for n, row in enumerate(sheet.rows, 1) if row.across]:
        merged = (f'<mergeCell ref="A{n}:{letters[-1]}{n}"/>' for n in across)
        yield f"<mergeCells>{''.join(merged)}</mergeCells>"
    yield '<pageSetup orientation="landscape" fitToHeight="0"/></worksheet>'


def _texts(texts: list[str]) -> Iterator[str]:
    def spelt(text: str) -> str:
        text = _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)[:_LONGEST_TEXT]
        text = escape(_ESCAPE.sub("_x005F_", text), {"\r": "&#13;"})
        return f'<si><t xml:space="preserve">{text}</t></si>'

    return chain([f'<sst xmlns="{_MAIN}">'], map(spelt, texts), ["</sst>"])


def _styles(styles: list[Style]) -> Iterator[str]:
    """Each style has a font of its own."""
    used = sorted({style.number_format for style in styles} - {"General"})
    formats = {code: n for n, code in enumerate(used, _FIRST_FORMAT)}
    lists = {
        "numFmts": [
            f'<numFmt numFmtId="{n}" formatCode={quoteattr(code)}/>' for code, n in formats.items()
        ],
        "fonts": [
            f'<font>{"<b/>" * own.bold}<sz val="{own.size}"/><color rgb="FF{own.colour}"/>'
            '<name val="Calibri"/><family val="2"/></font>'
            for own in styles
        ],
        # Excel expects these two.
        "fills": [f'<fill><patternFill patternType="{x}"/></fill>' for x in ("none", "gray125")],
        "borders": ["<border><left/><right/><top/><bottom/><diagonal/></border>"],
        "cellStyleXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'],
        "cellXfs": [
            f'<xf numFmtId="{formats.get(own.number_format, 0)}" fontId="{n}" fillId="0" '
            'borderId="0" xfId="0" applyNumberFormat="1" applyFont="1" applyAlignment="1">'
            f'<alignment horizontal="{own.side}" vertical="top" wrapText="{own.wrap:d}"/></xf>'
            for n, own in enumerate(styles)
        ],
        "cellStyles": ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
    }
    yield f'<styleSheet xmlns="{_MAIN}">'
    yield from (f'<{tag} count="{len(x)}">{"".join(x)}</{tag}>' for tag, x in lists.items() if x)
    yield "</styleSheet>"


def _contents(titles: list[str], parts: dict[str, str]) -> dict[str, str]:
    """The files that say what the archive holds."""

    def relations(targets: dict[str, str]) -> str:
        links = (
            f'<Relationship Id="rId{n}" Type="{_RELATION}/{kind}" Target="{name}.xml"/>'
            for n, (name, kind) in enumerate(targets.items(), 1)
        )
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{"".join(links)}</Relationships>'

    types = (
        f'<Override PartName="/xl/{name}.xml" '
        f'ContentType="{_TYPE}-officedocument.spreadsheetml.{kind}+xml"/>'
        for name, kind in ({"workbook": "sheet.main"} | parts).items()
    )
    sheets = (
        f'<sheet name={quoteattr(title)} sheetId="{n}" r:id="rId{n}"/>'
        for n, title in enumerate(titles, 1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{"".join(types)}</Types>',
        "_rels/.rels": relations({"xl/workbook": "officeDocument"}),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATION}">'
        f'<bookViews><workbookView activeTab="0"/></bookViews><sheets>{"".join(sheets)}</sheets>'
        "</workbook>",
        "xl/_rels/workbook.xml.rels": relations(parts),
    }
