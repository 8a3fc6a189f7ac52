"""What the page and the workbook open on. The words and figures are those of `atfm.headline`."""

from typing import NamedTuple

from atfm.report.analysis.comparison_tables import cautions, figure_tables
from atfm.report.analysis.views import View
from atfm.solving.headline import Leading, headline

_FIGURES = 4
#: A figure's own meaning builds on other figures, which a first screen has not yet shown.
_PLAINLY = {
    "total_delay_min": "The waits that flights are given on the ground, plus the delay that "
    "aircraft pass on to their later flights.",
    "caused_delay_min": "The waits that flights are given and the delay that aircraft pass on, "
    "less what the day has even without flow management.",
    "overloads_flown": "Entries above a regulation's capacity that are to be expected, since "
    "flights take off a little early or late.",
    "network_excess": "Flights above a volume's capacity, summed over all its time windows.",
    "network_excess_filed": "The same if no flight were delayed.",
    "flights_delayed": "Flights that are given a wait on the ground.",
    "longest_delay_min": "The longest wait that one flight is given.",
}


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
    keys = list(told.figures)
    # The headline has what a gain is bought with, and what the delay leaves out, before this one.
    count = max(_FIGURES, keys.index("flights_delayed") if "flights_delayed" in keys else 0)
    figures = {
        key: own._replace(meaning=_PLAINLY.get(key, own.meaning))
        for key, own in list(told.figures.items())[:count]
    }
    leader = len(views) - 1 if told.leader is None else list(results).index(told.leader)
    return Answer(told.sentence, told.scenario, cautions(results), figures, leader)
