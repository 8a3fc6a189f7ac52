"""What the page and the workbook open on. The words and figures are those of `atfm.headline`."""

from typing import NamedTuple

from atfm.report.analysis.comparison_tables import cautions, figure_tables
from atfm.report.analysis.views import View
from atfm.solving.headline import Leading, headline

#: The last of the headline's figures that a first screen has. An optimiser may look worse by it.
_LAST = "longest_delay_min"


class Answer(NamedTuple):
    """As much of the headline as fits a first screen."""

    sentence: str
    scenario: str
    cautions: list[str]
    figures: dict[str, Leading]
    #: The place of the result that the sentence leads with, or else of the last.
    leader: int


def answer_of(views: list[View]) -> Answer:
    """About four figures: none that qualifies the delay is left out."""
    results = {view.label: view.result for view in views}
    figure_tables(results)  # It names a summary that has been damaged.
    told = headline(results)
    figures: dict[str, Leading] = {}
    for key, own in told.figures.items():
        if key != "network_excess_filed":
            figures[key] = own._replace(meaning=_meaning(key, own, views[0]))
        if key == _LAST:
            break
    leader = len(views) - 1 if told.leader is None else list(results).index(told.leader)
    return Answer(told.sentence, told.scenario, cautions(results), figures, leader)


def _meaning(key: str, figure: Leading, view: View) -> str:
    """The excess as filed is the same for every result, so it needs no row of its own."""
    filed = view.result.summary.get("network_excess_filed") if key == "network_excess" else None
    return figure.meaning if filed is None else f"{figure.meaning} As filed, it is {filed:,}."
