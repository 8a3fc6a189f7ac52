"""The tables in words and rounded figures, for the terminal and for Markdown."""

import re
from collections.abc import Mapping
from textwrap import fill
from typing import NamedTuple

import pandas as pd

from atfm.domain.results.figures import FIGURES
from atfm.study.tabulating.summaries import MEANS, SHARES

_KNOCK_ON = "In the scenario static the knock-on is a forecast, except under whole rotations."
_CAUSED = "Delay by flow management is the total less the reactionary delay with no regulations."
_MEANS = (
    "Means over the seeds. Total delay is primary plus reactionary, without non-ATM delay.\n"
    + _CAUSED
)
_LONGEST = "Longest and largest are those of any seed; the means are over all seeds."
_TOTAL = "Total delay is primary plus reactionary delay; in static, primary delay plus knock-on."
_TITLES = {
    "table4": ("Table 4. Scenario static: delays and overloads", _KNOCK_ON),
    "table5": (
        "Table 5. Scenario dynamic-1: delays and overloads",
        f"Total delay is primary plus reactionary.\n{_CAUSED}",
    ),
    "table6": ("Table 6. Scenario dynamic-1: time and gap of a revision", ""),
    "table7": ("Table 7. Scenario dynamic-2: delays and overloads", _MEANS),
    "table8": ("Table 8. Scenario dynamic-2: time and gap of a revision", _LONGEST),
    "operational": ("Scenario operational: delays and overloads", _MEANS),
    "operational_solving": ("Scenario operational: time and gap of a revision", _LONGEST),
    "switches": (
        "Improved slots, late regulations and late filers",
        "Too late: overloads from flights that a regulation came too late for. The means are of "
        "primary delay.",
    ),
    "paired": (
        "Difference to CASA, paired by seed",
        "The mean and its 95% confidence interval (Student's t). Below 0 is less than CASA.",
    ),
    "gain": (
        "Against CASA under the same switches and seed",
        "Below 0 is less than CASA. From two seeds on, with the 95% confidence interval.\n"
        f"{_CAUSED}\nThe euros are those of all lateness, also of what no regulation causes.",
    ),
    "choices": (
        "Minutes and euros",
        f"{_TOTAL}\nThe euros are an indication only. Cancelled flights count in them, not in "
        "the minutes.\nUnregulated entries are those that other routes add where no regulation is "
        "in force. Only network = protect limits them.",
    ),
    "protection": (
        "Delay and protection",
        f"{_TOTAL}\nAll overloads count against the true rates, whatever the planning factor.\n"
        "Uniform (-5 to 10 min) and normal (sd 4 min) are sliding overloads under sampled "
        "deviations.",
    ),
    "equal_protection": (
        "At no more overloads as flown than CASA has",
        f"{_TOTAL}\nA point between two runs is read off the straight line between them.\n"
        "Rerouting is against the same curve without it, in its own cost, with the extra flying.",
    ),
    "network": (
        "Delay and the network's excess",
        f"{_TOTAL}\nA row under balance is set against CASA under balance, any other against CASA "
        "with the day's regulations.\nExcess is flights above capacity, summed over all windows. "
        "Uniform (-5 to 10 min) and normal (sd 4 min) are its\nmeans if take-offs deviate so, from "
        "the plan or from the times as filed.",
    ),
    "fairness": (
        "Total delay and fairness",
        f"{_TOTAL}\n"
        "The columns after Overloads are about primary delay. Gain and loss are against CASA.",
    ),
}
_PERCENT = "+z,.1f"
#: A column's heading and its format. None is minutes.
_COLUMNS: dict[str, tuple[str, str | None]] = {
    **{
        name: (FIGURES[key].heading or FIGURES[key].label, FIGURES[key].unit.mean_format)
        for name, key in MEANS.items()
    },
    "seeds": ("Seeds", ",.0f"),
    "casa_network_excess": ("CASA's network excess", "count"),
    "with_extra_min": ("With extra flying (min)", None),
    **{
        share: (FIGURES[MEANS[name]].against_casa, _PERCENT)
        for name, share in SHARES.items()
        if name in MEANS
    },
    "with_extra_vs_casa_pct": ("With extra flying against CASA (%)", _PERCENT),
    "rerouting_min_pct": ("Rerouting, minutes (%)", _PERCENT),
    "rerouting_eur_pct": ("Rerouting, euros (%)", _PERCENT),
}
#: A terminal breaks a heading into lines of this width.
_HEADING_WIDTH = 11
_LEAST_IN_BOLD = ("primary_min", "knock_on_min", "reactionary_min", "total_min")


class Shown(NamedTuple):
    """A table as text. A section is a day in a scenario."""

    title: str
    remark: str
    header: list[str]
    sections: list[list[list[str]]]
    #: How many columns at the left hold names.
    left: int


def shown(name: str, table: pd.DataFrame, *, markdown: bool = False) -> Shown:
    """What is the same in every row goes into the title, and empty columns go."""
    title, remark = _TITLES[name]
    places = [key for key in ("day", "scenario") if key in table]
    varying = [key for key in places if table[key].nunique() > 1]
    if same := [table[key].iloc[0] for key in places if key not in varying]:
        title += f" ({', '.join(same)})"
    names = [*varying, "label", *(["note"] if "note" in table and table["note"].count() else [])]
    figures = [key for key in table if key in _COLUMNS and table[key].notna().any()]
    sections = []
    for _, rows in table.groupby(places, sort=False):
        columns = [[_escaped(x) if markdown else x for x in rows[n].fillna("")] for n in names]
        for key in map(str, figures):
            cells = _cells(rows, key, table.get(f"{key}_low", table[key]))
            if markdown and name != "paired" and key in _LEAST_IN_BOLD and rows[key].nunique() > 1:
                least = rows[key] == rows[key].min()
                cells = [f"**{x}**" if bold else x for x, bold in zip(cells, least, strict=True)]
            columns.append(cells)
        sections.append([list(row) for row in zip(*columns, strict=True)])
    header = [{"label": "Method"}.get(key, key.capitalize()) for key in names]
    header += [
        fill(_COLUMNS[str(key)][0], _HEADING_WIDTH, break_on_hyphens=False) for key in figures
    ]
    return Shown(title, remark, header, sections, len(names))


def split(text: Shown, width: int) -> list[Shown]:
    """A table in parts that are each at most so wide, with the names at the left of each."""
    rows = [row for section in text.sections for row in section]
    widths = [
        3 + max(map(len, [*heading.splitlines(), *(row[n] for row in rows)]))
        for n, heading in enumerate(text.header)
    ]
    parts: list[list[int]] = []
    for column in range(text.left, len(widths)):
        if not parts or sum(widths[n] for n in [*parts[-1], column]) - 3 > width:
            parts.append(list(range(text.left)))
        parts[-1].append(column)
    return [
        text._replace(
            header=[text.header[n] for n in part],
            sections=[[[row[n] for n in part] for row in section] for section in text.sections],
        )
        for part in parts
    ] or [text]


def markdown(title: str, tables: Mapping[str, pd.DataFrame], failures: list[str]) -> str:
    """All tables on one page."""
    lines = [f"# {_escaped(title)}", "", "The least delay of a day is in bold.", ""]
    if failures:
        lines += ["## Failed runs", "", *(f"- {_escaped(text)}" for text in failures), ""]
    for name, table in tables.items():
        text = shown(name, table, markdown=True)
        rows = [[heading.replace("\n", " ") for heading in text.header]]
        rows += [row for section in text.sections for row in section]
        lines += [f"## {_escaped(text.title)}", "", *_grid(rows, text.left), ""]
        lines += [text.remark, ""] if text.remark else []
    return "\n".join(lines)


def _cells(rows: pd.DataFrame, key: str, whole_column: pd.Series) -> list[str]:
    form, values = _COLUMNS[key][1], whole_column.dropna()
    if form is None:
        form = "z,.0f" if values.abs().max() >= 1000 else "z,.1f"
    elif form == "count":
        form = "z,.1f" if (values % 1).any() or f"{key}_low" in rows else "z,.0f"
    cells = ["-" if pd.isna(value) else format(value, form) for value in rows[key]]
    if f"{key}_low" in rows:
        triples = zip(cells, rows[f"{key}_low"], rows[f"{key}_high"], strict=True)
        return [
            x if pd.isna(low) else f"{x} [{low:{form}}, {high:{form}}]" for x, low, high in triples
        ]
    return cells


def _grid(rows: list[list[str]], left: int) -> list[str]:
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rule = ["-" * (width - 1) + ("-" if n < left else ":") for n, width in enumerate(widths)]
    return [
        "| {} |".format(
            " | ".join(
                cell.ljust(widths[n]) if n < left else cell.rjust(widths[n])
                for n, cell in enumerate(row)
            )
        )
        for row in (rows[0], rule, *rows[1:])
    ]


def _escaped(text: str) -> str:
    return re.sub(r"([\\|*`<\[])", r"\\\1", " ".join(text.split()))
