"""The answer of a run in a sentence and a few figures. Terminal, page and workbook lead with it."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

from atfm.domain.results.result import Result
from atfm.solving.comparison import (
    CHANGES,
    against_casa,
    figure_line,
    shown_figures,
    unlike,
)
from atfm.solving.labels import Results, labelled
from atfm.solving.wording.setting_out import scenario_in_words, what_was_run
from atfm.solving.wording.verdict import Entrant, verdict

_UNLESS_0 = ("flights_cancelled", "flights_rerouted")


class Leading(NamedTuple):
    """One figure of a headline. Each mapping is by the results' labels."""

    label: str
    meaning: str
    #: In the unit that the label names, and a gap as a share. None where a result has none.
    values: Mapping[str, float | None]
    #: The same as people read them.
    texts: Mapping[str, str]
    #: The change in percent; below 0 is less than CASA. None without a CASA that is like for like.
    against_casa_pct: Mapping[str, float | None]


@dataclass(frozen=True)
class Headline:
    """What was run, and what came out. `str` of it is the sentence.

    sentence: names the methods and the day, the better method, its gain, and any drawback
    scenario: how the day was run, in a few plain sentences
    leader: the label of the result that the sentence leads with, which has the least delay, or
        under `cost="euros"` the least cost. Under `network="balance"` it is not CASA if another
        leaves less excess. None if the results are not like for like
    figures: the few that lead, the most important first, by a summary's keys with `_min` for
        `_s`. The first is the delay to cite: `caused_delay_min` for a simulated day in which no
        flight is cancelled, and else `total_delay_min`. Each has a `label` and a `meaning`, and
        by result its `values`, `texts` and `against_casa_pct`
    """

    sentence: str
    scenario: str
    leader: str | None
    figures: Mapping[str, Leading]

    def __str__(self) -> str:
        return self.sentence


def headline(results: Results) -> Headline:
    """The answer of one result, of several, or of a mapping such as `compare` returns.

        answer = atfm.headline(atfm.compare(day))
        print(answer.sentence)
        answer.figures["total_delay_min"].against_casa_pct["cro"]

    It needs no day, so it also works on what `read_result` gives.
    """
    named = labelled(results)
    listed = list(named.values())
    delays, protection = _delay_keys(listed), _protection_key(listed)
    in_euros = all(result.settings.cost == "euros" for result in listed)
    entrants = [
        Entrant(label, result, shown_figures(result), _delay_keys([result])[0])
        for label, result in named.items()
    ]
    if len(delays) == 1:
        entrants = [own._replace(delay_key=delays[0]) for own in entrants]
    leader, outcome = verdict(entrants, protection, in_euros, unlike(listed))

    keys = [*delays, *["delay_cost_eur"] * in_euros, protection]
    keys += ["network_excess_filed"] * (protection == "network_excess")
    keys += [key for key in _UNLESS_0 if any(own.figures.get(key) for own in entrants)]
    keys += ["network_excess"]
    keys += ["flights_delayed", "longest_delay_s", "gap", "max_gap", "primary_delay_s"]
    figures = {
        key.removesuffix("_s") + "_min" * key.endswith("_s"): figure
        for key in keys
        if (figure := _leading(key, entrants))
    }
    sentence = f"{what_was_run(named)}: {outcome}."
    return Headline(sentence, scenario_in_words(named), leader, MappingProxyType(figures))


def _delay_keys(results: list[Result]) -> list[str]:
    """The total of a simulated day is mostly delay that no method causes."""
    caused = [shown_figures(result)["caused_delay_s"] is not None for result in results]
    if all(caused):
        return ["caused_delay_s"]
    return ["total_delay_s", *["caused_delay_s"] * (any(caused) and bool(unlike(results)))]


def _protection_key(results: list[Result]) -> str:
    if any(result.settings.network == "balance" for result in results):
        return "network_excess"
    # The first release did not know the overloads as flown.
    flown = all(result.summary.get("overloads_flown") is not None for result in results)
    return "overloads_flown" if flown else "overloads"


def _leading(key: str, entrants: list[Entrant]) -> Leading | None:
    if (line := figure_line(key, [own.figures[key] for own in entrants], always=True)) is None:
        return None
    labels, results = [own.label for own in entrants], [own.result for own in entrants]
    changes = against_casa(key, results) if key in CHANGES else [None] * len(labels)
    return Leading(
        line.label,
        line.meaning,
        MappingProxyType(dict(zip(labels, line.numbers, strict=True))),
        MappingProxyType(dict(zip(labels, line.cells, strict=True))),
        MappingProxyType(dict(zip(labels, changes, strict=True))),
    )
