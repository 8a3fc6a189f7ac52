"""What `solve`, `compare` and `simulate` print: the answer on one screen, or all the figures."""

import shutil
import sys
import warnings
from collections.abc import Mapping
from itertools import groupby
from pathlib import Path
from textwrap import wrap
from typing import Any

from atfm.cli.output import print_table
from atfm.domain.day import Day
from atfm.domain.display import counted
from atfm.domain.results.result import Result
from atfm.domain.settings.traits import traits_of
from atfm.errors import DataWarning
from atfm.io.results import summary_json
from atfm.report.analysis.swaps import as_table, swap_list
from atfm.report.analysis.views import view_of
from atfm.report.formatting import Clock
from atfm.report.workbook.document import names_workbook
from atfm.solving.comparison import change_cells, sections
from atfm.solving.headline import Headline, headline
from atfm.solving.labels import labelled, title

_NO_OPERATOR_LOSES = (
    "Swaps raise no operator's cost. 'Operators that lose' counts primary delay alone."
)
#: A screen of 24 lines has the next prompt too.
_LINES, _WIDTH = 23, 80
_MOST_ROWS, _LEAST_ROWS, _MOST_FLIGHTS, _LEAST_FLIGHTS = 8, 5, 5, 3
#: Three empty lines, the heads of the figures and of the flights, and the last line.
_FRAME = 7
_SWAP_ROWS = 30
_SWAP_COLUMNS = ["Swap", "Operator", "Flight", "Old CTOT", "New CTOT"]
_NAMED = 10
_STOPPED = {
    "time_limit": "the time limit was reached",
    "interrupted": "interrupted",
    "stalled": "the solver could not close the gap",
}


def show(
    day: Day,
    results: Result | dict[str, Result],
    out: Path | None,
    timezone: str | None,
    *,
    as_json: bool,
    details: bool,
) -> None:
    """Print one result, or several by name, in the form that was asked for."""
    named = labelled(results)
    summaries = {name: result.summary for name, result in named.items()}
    for name, summary in summaries.items():
        # Beside an optimiser, nobody expects a heuristic to keep the limits.
        if not (isinstance(results, dict) and traits_of(summary["method"]).heuristic):
            _warn_of_shortfalls(name, summary)
    if as_json:
        sys.stdout.write(summary_json(summaries if isinstance(results, dict) else results.summary))
    elif details:
        _print_details(day, named, timezone, out)
    else:
        _print_answer(day, named, timezone)


def _print_answer(day: Day, results: Mapping[str, Result], timezone: str | None) -> None:
    """The sentence, the leading figures and a few flights, on one screen."""
    answer = headline(results)
    sentence = _wrapped(answer.sentence)
    print(*sentence, sep="\n")
    if hint := _hint(list(results.values())):
        print(f"\n{hint}")
        return
    label, several = answer.leader or list(results)[-1], len(results) > 1
    swapped = not several and bool(results[label].summary.get("flights_swapped"))
    room = _LINES - _FRAME - len(sentence) - 2 * swapped
    rows = _rows(answer)[: max(_LEAST_ROWS, min(_MOST_ROWS, room - _LEAST_FLIGHTS))]
    print()
    print_table(["", *results], rows, tight=True)
    left, waiting = max(1, room - len(rows)), results[label].summary["flights_delayed"]
    count = left if waiting <= left else min(left, _MOST_FLIGHTS)
    if swapped:
        _print_best_swaps(day, results[label], timezone, count)
    else:
        under = f" under {title(label)}" * several
        _print_waits(day, results[label], under, Clock.of(day, timezone), count)
    print(f"\n--details prints all figures{' and more swaps' * swapped}, and says what these mean.")


def _print_details(
    day: Day, results: Mapping[str, Result], timezone: str | None, out: Path | None
) -> None:
    """The sentence, the scenario and every figure. `out` is where the results were written."""
    answer, listed = headline(results), list(results.values())
    print(*_wrapped(answer.sentence), "", *_wrapped(answer.scenario), "", sep="\n")
    print_table(["", *results], *([[x.label, *x.cells] for x in own] for own in sections(listed)))
    print()
    for figure in answer.figures.values():
        print(*_wrapped(f"{figure.label.strip()}: {figure.meaning}", indent="  "), sep="\n")
    if any(result.swaps is not None and len(result.swaps) for result in listed):
        print(f"\n{_NO_OPERATOR_LOSES}")
    if len(listed) == 1 and listed[0].swaps is not None:
        _print_swaps(day, listed[0], out, timezone)


def _wrapped(text: str, indent: str = "") -> list[str]:
    """A number stays with its unit."""
    width = min(_WIDTH, max(40, shutil.get_terminal_size().columns))
    glued = text.replace(" min", "\0min").replace(" EUR", "\0EUR")
    lines = wrap(
        glued, width, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )
    return [line.replace("\0", " ") for line in lines]


def _hint(results: list[Result]) -> str | None:
    """What to try on a day on which nothing can hold a flight."""
    if any(
        len(own.loads) or own.summary["flights_delayed"] or own.settings.network == "balance"
        for own in results
    ):
        return None
    if (excess := results[0].summary.get("network_excess_filed")) is not None:
        if excess:
            return (
                f"The day has capacities, with a network excess of {excess:,} as filed.\n"
                "Add --network balance to clear it."
            )
        first = "The day has capacities, which --network balance keeps; as filed, all hold.\n"
    else:
        first = ""
    return (
        f"{first}Add a regulation with --regulate VOLUME START END RATE.\n"
        "'atfm hotspots DAY' lists the busiest volumes and hours, and can regulate them."
    )


def _rows(answer: Headline) -> list[list[str]]:
    rows = []
    for figure in answer.figures.values():
        rows.append([figure.label, *figure.texts.values()])
        if any(change is not None for change in figure.against_casa_pct.values()):
            rows.append(["  against CASA (%)", *change_cells(figure.against_casa_pct.values())])
    return rows


def _print_waits(day: Day, result: Result, under: str, clock: Clock, count: int) -> None:
    waiting = result.allocation[result.allocation["primary_delay_s"] > 0]
    if not len(waiting):
        return
    longest = waiting.nlargest(count, "primary_delay_s").merge(
        day.flights[["flight_id", "adep", "ades"]], on="flight_id"
    )
    which = "Who waits" + " longest" * (len(waiting) > count)
    print(f"\n{which}{under} (times in {clock.zone}):")
    rows = [
        [
            row["flight_id"],
            f"{row['adep']} to {row['ades']}",
            f"{row['primary_delay_s'] / 60:,.1f} min",
            f"takes off {clock(row['ctot'])}",
            f"held by {row['mpr']}" if isinstance(row["mpr"], str) else "",
        ]
        for row in longest.to_dict("records")
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (f"{x:{side}{n}}" for x, side, n in zip(row, "<<><<", widths, strict=True))
        print(f"  {'  '.join(cells)}".rstrip())


def _print_best_swaps(day: Day, result: Result, timezone: str | None, count: int) -> None:
    view = view_of(day, result, timezone=timezone)
    swaps = swap_list(view)
    shown = swaps.head(count)[[*_SWAP_COLUMNS, swaps.columns[-1]]]
    which = f"The first {len(shown)} of the" if len(shown) < len(swaps) else "The"
    print(f"\n{which} {counted(len(swaps), 'flight')} in swaps (times in {view.clock.zone}):")
    header, rows, left = as_table(shown, view)
    print_table(header, rows, left=left, tight=True)


def _print_swaps(day: Day, result: Result, out: Path | None, timezone: str | None) -> None:
    """The first rows of the list, and where the rest is."""
    view = view_of(day, result, timezone=timezone)
    if not len(swaps := swap_list(view)):
        print("\nNo swap was found that lowers an operator's cost.")
        return
    counts = f"{counted(swaps['Swap'].max(), 'swap')} of {counted(len(swaps), 'flight')}"
    print(f"\n{counts}, the best first; times in {view.clock.zone}:\n")
    header, rows, left = as_table(swaps.head(_SWAP_ROWS), view)
    print_table(header, *(list(own) for _, own in groupby(rows, lambda row: row[0])), left=left)
    if len(swaps) > _SWAP_ROWS:
        place = "--out DIR or --out FILE.xlsx writes all"
        if out is not None:
            place = f"all are in {out if names_workbook(out) else out / 'swaps.csv'}"
        cut = swaps["Swap"].iloc[_SWAP_ROWS] == swaps["Swap"].iloc[_SWAP_ROWS - 1]
        rest = f", with the rest of swap {rows[-1][0]}" if cut else ""
        print(f"\n{counted(len(swaps) - _SWAP_ROWS, 'more row')}{rest}: {place}.")


def _warn_of_shortfalls(method: str, summary: Mapping[str, Any]) -> None:
    """Say so if a result is not what was asked for."""
    if why := _STOPPED.get(summary["status"]):
        warnings.warn(f"{why}; {method} gives its best allocation so far", DataWarning, 1)
    if over := [row["flight_id"] for row in summary["flights_over_limit"]]:
        names = ", ".join(over[:_NAMED]) + (", ..." if len(over) > _NAMED else "")
        text = f"under {method}, {len(over):,} flight(s) wait longer than their limit: {names}"
        warnings.warn(f"{text} (all are in the summary's flights_over_limit)", DataWarning, 1)
