"""The table that sets results side by side, and what they gain on CASA."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from atfm.domain.display import html_table, notebook_html
from atfm.domain.results.figures import ALWAYS, FIGURES, NEVER, UNLESS_0, figures_of, later_legs_s
from atfm.domain.results.result import Result
from atfm.domain.settings import effects
from atfm.domain.settings.needs import Use
from atfm.domain.settings.traits import traits_of

#: The figures that are also given against CASA, and how to read that.
CHANGES = {
    "total_delay_s": "Below 0 is a gain. Extra flying and cancellations are not in it.",
    "caused_delay_s": "Without the reactionary delay that the day has even with no regulation.",
    "overloads_flown": "Above 0, a gain in delay is bought with protection.",
    "delay_cost_eur": "The change in euros, extra flying and cancellations included.",
}


class Line(NamedTuple):
    """One figure, as text for each result."""

    label: str
    cells: list[str]
    #: In the unit that the label names, and a gap as a share. None where a result has none.
    numbers: list[float | None]
    meaning: str


class Comparison(dict[str, Result]):
    """Results by name: a dict that shows as the table of `atfm compare` in a notebook."""

    def _repr_html_(self) -> str:
        lines = [line for own in sections(list(self.values())) for line in own]
        return notebook_html([html_table(["", *self], ([x.label, *x.cells] for x in lines))])


def sections(results: Sequence[Result]) -> list[list[Line]]:
    """The lines of the table."""
    parts = figure_lines(results), gain_lines(results), figure_lines(results, fairness=True)
    return [lines for lines in parts if lines]


def figure_lines(results: Sequence[Result], fairness: bool = False) -> list[Line]:
    """Delays, overloads, gap and time; or else the fairness figures."""
    sources = list(map(shown_figures, results))
    keys = (key for key, own in FIGURES.items() if (own.kept == "fairness") == fairness)
    return [line for key in keys if (line := figure_line(key, [own[key] for own in sources]))]


def shown_figures(result: Result) -> dict[str, Any]:
    """A result's figures as people see them: None for one that would mislead."""
    own, scenario = figures_of(result.summary), result.scenario
    later_s = later_legs_s(own, scenario and scenario.scenario, result.settings.whole_rotations)
    own["total_delay_s"] = own["primary_delay_s"] + later_s
    # Where flights are cancelled, the day without regulations is no floor.
    if own["caused_delay_s"] is None:
        own["reactionary_floor_s"] = None
    # Like the overloads, these refer to regulations.
    if result.settings.network == "balance":
        own["flights_pushed_past_end"] = own["swapped_pairs"] = None
    return own


def figure_line(key: str, values: list[Any], always: bool = False) -> Line | None:
    """None if the figure does not earn a line. With `always`, any value earns it one."""
    own = FIGURES[key]._replace(leads=ALWAYS) if always else FIGURES[key]
    told = any(values) if own.leads == UNLESS_0 else any(x is not None for x in values)
    numbers = [x / 60 if x and own.unit.suffix == "_min" else x for x in values]
    line = Line(own.label, _cells(values, own.unit.show), numbers, own.meaning)
    return line if told and own.leads != NEVER else None


def unlike(results: Sequence[Result]) -> list[str]:
    """The settings in which the results are not like for like."""

    def use(result: Result) -> Use:
        values = result.settings.to_json() | (own.to_json() if (own := result.scenario) else {})
        return Use(traits_of(result.summary["method"]), values, whole_result=False)

    days = {result.summary.get("flights") for result in results}
    return ["flights"] * (len(days) > 1) + effects.unlike(list(map(use, results)))


def gain_lines(results: Sequence[Result]) -> list[Line]:
    """What each result gains on CASA."""
    lines = []
    for key, meaning in CHANGES.items():
        changes = against_casa(key, results)
        if any(change is not None for change in changes):
            lines.append(Line(FIGURES[key].against_casa, change_cells(changes), changes, meaning))
    return lines


def against_casa(key: str, results: Sequence[Result]) -> list[float | None]:
    """A figure's change in percent, from the first result of CASA's that is like for like."""
    casas = [result for result in results if traits_of(result.summary["method"]).baseline]

    def change(result: Result) -> float | None:
        casa = next((own for own in casas if not unlike([own, result])), result)
        own, base = shown_figures(result)[key], shown_figures(casa)[key]
        return 100 * (own / base - 1) if casa is not result and base and own is not None else None

    return list(map(change, results))


def change_cells(changes: Iterable[float | None]) -> list[str]:
    """Percentages with their signs."""
    return _cells(changes, "{:+,.1f}".format)


def _cells(values: Iterable[Any], show: Callable[[Any], str]) -> list[str]:
    return ["-" if value is None else show(value) for value in values]
