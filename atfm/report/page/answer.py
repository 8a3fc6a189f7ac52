"""The page's first screen: its figures, its picture, and the overloads that do not lead."""

from html import escape
from typing import Any

from atfm.domain.display import html_text
from atfm.domain.results.figures import FIGURES
from atfm.report.analysis.answer import Answer
from atfm.report.analysis.views import View
from atfm.report.formatting import Table
from atfm.solving.comparison import change_cells, figure_line, shown_figures

#: Why each count of overloads leads, or does not.
_REASONS = {
    "overloads_flown": "It leads, since flights do not take off to the second.",
    "overloads_sliding": "It supposes that every flight takes off exactly on time.",
    "overloads": "These windows start on the clock's marks. A plan can empty them of overloads by "
    "packing flights just behind the marks, so this count flatters an optimiser.",
    "exempt_overloads": "No method can avoid them.",
    "too_late_overloads": "Those flights could no longer be held.",
}
_EXCESS = "network_excess"


def leading_table(answer: Answer, views: list[View]) -> str:
    """Each figure with its meaning, and below each value its change against CASA."""
    rows = []
    for figure in answer.figures.values():
        changes = list(figure.against_casa_pct.values())
        below = [
            "" if change is None else html_text(f"{text}%", "small")
            for change, text in zip(changes, change_cells(changes), strict=True)
        ]
        cells = (
            f'<td class="figure">{html_text(text, "strong")}{own}</td>'
            for text, own in zip(figure.texts.values(), below, strict=True)
        )
        label = html_text(figure.label, "span") + html_text(figure.meaning, "small")
        rows.append(f"<tr><td>{label}</td>{''.join(cells)}</tr>")
    head = "".join(f'<th class="figure">{escape(view.label)}</th>' for view in views)
    gains = any(x is not None for f in answer.figures.values() for x in f.against_casa_pct.values())
    corner = html_text("Percentages are against CASA", "small") * gains
    head = f"<thead><tr><th>{corner}</th>{head}</tr></thead>"
    return f"<table>{head}<tbody>{''.join(rows)}</tbody></table>"


def picture(answer: Answer, views: list[View]) -> list[dict[str, Any]]:
    """Groups of bars: the delay, and what a gain in it may be bought with."""
    groups = []
    for number, (key, figure) in enumerate(answer.figures.items()):
        values, texts = list(figure.values.values()), list(figure.texts.values())
        filed = views[0].result.summary.get("network_excess_filed") if key == _EXCESS else None
        most = max(value or 0 for value in (*values, filed))
        if most and (number == 0 or key in (_EXCESS, "delay_cost_eur", *_REASONS)):
            own = {"title": figure.label, "values": values, "texts": texts, "most": most}
            groups.append(own | {"filed": filed})
    return groups


def overloads_table(views: list[View]) -> tuple[Table, list[tuple[str, str]]]:
    """All counts of overloads, and for each what it is and why it leads or not."""
    figures = [shown_figures(view.result) for view in views]
    lines = {key: line for key in _REASONS if (line := figure_line(key, [x[key] for x in figures]))}
    if not any(any(line.numbers) for line in lines.values()):
        lines = {}
    table = Table(["", *(v.label for v in views)], [[x.label, *x.cells] for x in lines.values()])
    terms = [(FIGURES[k].name.strip(), f"{x.meaning} {_REASONS[k]}") for k, x in lines.items()]
    return table, terms
