"""The workbook's first two sheets: the answer, and then every figure and setting."""

import math
import textwrap
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from atfm.report.analysis.answer import Answer
from atfm.report.analysis.comparison_tables import (
    facts_of,
    headline_lines,
    methods_of,
    settings_table,
)
from atfm.report.analysis.views import View
from atfm.report.workbook.layout import figure_cell, header
from atfm.report.workbook.xlsx import Cell, Row, Sheet, Style
from atfm.solving.comparison import figure_lines

_TEXT = Style("@")
_NOTE = Style("@", wrap=True, colour="5B6573")
_LONGEST_WAITS = 10
_LABEL_WIDTH, _FIGURE_WIDTH, _NOTE_WIDTH = 34, 13, 72


def answer_sheet(answer: Answer, views: list[View], title: str) -> Sheet:
    """What the page has on its first screen, and the flights that wait longest."""
    labels = [view.label for view in views]
    # The narrow column keeps the notes off the figures.
    widths = [_LABEL_WIDTH, *[_FIGURE_WIDTH] * len(views), 2, _NOTE_WIDTH]
    right = [False, *[True] * len(views)]

    def paragraph(text: str, style: Style) -> Row:
        return Row([Cell(text, style)], _height_pt(text, sum(widths), style), across=True)

    rows = [
        paragraph(f"ATFM report: {title}", _NOTE),
        paragraph(answer.sentence, Style("@", wrap=True, bold=True, size=14)),
        paragraph(answer.scenario, Style("@", wrap=True)),
        *(paragraph(text, _NOTE._replace(colour="B3261E")) for text in answer.cautions),
        Row(),
        header(["", *labels], right),
        *_figures(answer),
    ]
    if waits := list(_longest_waits(views, answer.leader)):
        under = f" under {labels[answer.leader]}" * (len(labels) > 1)
        rows += [Row(), header([f"Longest waits{under} (min)", *labels], right), *waits]
    rows += [Row(), *(paragraph(f"{k}: {v}", _NOTE) for k, v in methods_of(views).items())]
    rows.append(paragraph("'Summary' has all figures and settings, 'Flights' all flights.", _NOTE))
    return Sheet(widths, rows, frozen=False)


def _height_pt(text: str, width: float, style: Style) -> float:
    """Spreadsheets do not fit a row to text that runs across cells. 409 is their most."""
    lines = math.ceil(len(text) * style.size / 11 / width)
    return min(409, round(4 + 1.3 * style.size * max(1, lines)))


def _figures(answer: Answer) -> Iterator[Row]:
    """A meaning runs on over the next row, so that a change stays right under its figure."""
    signed = Style("+#,##0.0;-#,##0.0;0.0", "right")
    for number, figure in enumerate(answer.figures.values()):
        label, leads, changes = figure.label, number == 0, figure.against_casa_pct.values()
        values = [figure_cell(label, value, leads) for value in figure.values.values()]
        rows = [[Cell(label, Style("@", bold=leads)), *values]]
        if any(change is not None for change in changes):
            rows.append([Cell("  against CASA (%)", _TEXT), *(Cell(x, signed) for x in changes)])
        for cells, line in zip_longest(rows, textwrap.wrap(figure.meaning, _NOTE_WIDTH)):
            left = cells or [Cell(None)] * len(rows[0])
            yield Row([*left, Cell(None), Cell(line, _NOTE._replace(wrap=False))])


def _longest_waits(views: list[View], leader: int) -> Iterator[Row]:
    """Those of the leading result first, as the page lists them."""
    delay_s = np.column_stack([view.delay_s() for view in views])
    order = np.lexsort((-delay_s.max(axis=1), -delay_s[:, leader]))[:_LONGEST_WAITS]
    flights, clock = views[0].day.flights, views[0].clock
    for row in order[delay_s[order].any(axis=1)]:
        own = flights.iloc[row]
        about = (
            f"{own['adep']} to {own['ades']}, filed off-block {clock(own['eobt'])} ({clock.zone})"
        )
        minutes = (figure_cell("(min)", value) for value in (delay_s[row] / 60).tolist())
        yield Row([Cell(own["flight_id"], _TEXT), *minutes, Cell(None), Cell(about, _NOTE)])


def summary_sheet(answer: Answer, views: list[View], title: str) -> Sheet:
    """A row for each figure, setting and fact, and a column for each result."""
    results = {view.label: view.result for view in views}

    def row(label: str, values: list[object], note: str | None = None) -> Row:
        return Row(
            [Cell(label, _TEXT), *(figure_cell(label, x) for x in values), Cell(note, _TEXT)]
        )

    lines = [*headline_lines(results), *figure_lines([*results.values()], fairness=True)]
    facts = [("Day", title), *facts_of(views), *methods_of(views).items()]
    facts += [("Warning", text) for text in answer.cautions]
    rows = [
        header(["Figure", *results, "Note"], [False, *[True] * len(views), False]),
        *(row(line.label.strip(), [*line.numbers], line.meaning) for line in lines),
        Row(),
        *(row(name, [*values]) for name, *values in settings_table(results).rows),
        Row(),
        *(row(name, [None] * len(views), text) for name, text in facts),
    ]
    return Sheet([44, *[16] * len(views), 110], rows)
