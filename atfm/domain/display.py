"""Tables as HTML, for notebooks and the report. Every cell is escaped here."""

import datetime as dt
from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd


def html_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> str:
    """A table whose first `left` columns are text, and the others figures."""

    def line(tag: str, cells: Sequence[str]) -> str:
        sides = ["left" if number < left else "right" for number in range(len(cells))]
        parts = (
            f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>"

    head = f"<thead>{line('th', header)}</thead>" if header else ""
    return f"<table>{head}<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"


def html_text(text: str, tag: str = "p") -> str:
    """A paragraph or a heading."""
    return f"<{tag}>{escape(text)}</{tag}>"


def notebook_html(parts: Iterable[str]) -> str:
    """The classes keep a notebook from reading what lies between dollar signs as maths."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def day_facts(
    flights: pd.DataFrame, regulations: pd.DataFrame, zone: dt.tzinfo = dt.UTC
) -> list[tuple[str, str]]:
    """How large a day is, and when."""
    facts = [
        ("Flights", f"{len(flights):,}"),
        ("Exempt flights", f"{flights['exempt'].sum():,}"),
        ("Aircraft", f"{flights['registration'].nunique():,}"),
        ("Operators", f"{flights['operator'].nunique():,}"),
        ("Regulations", f"{regulations['regulation_id'].nunique():,}"),
    ]
    if len(flights):
        first, last = flights["eobt"].min().tz_convert(zone), flights["eobt"].max().tz_convert(zone)
        facts.append((f"EOBTs ({zone})", f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"))
    return facts


def counted(count: int, noun: str) -> str:
    """1 slot, 2 slots."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def in_words(words: Iterable[str]) -> str:
    """A, B and C."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
