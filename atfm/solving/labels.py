"""What results are called where they stand side by side."""

from collections import Counter
from collections.abc import Iterable, Mapping

from atfm.domain.results.result import Result
from atfm.domain.settings.traits import ROBUST_CRO, TRAITS, traits_of
from atfm.errors import InputError

#: One result, several, or several by label.
Results = Result | Iterable[Result] | Mapping[str, Result]


def kind_of(result: Result) -> str:
    """The method, but CRO with crowding is told apart: it answers another question."""
    if not isinstance(result, Result):
        raise InputError(
            f"expected a Result from solve or read_result, not {type(result).__name__}"
        )
    method, stored = str(result.summary.get("method")), result.summary.get("settings")
    # The result may not have been checked yet, so its settings need not be valid.
    asked = isinstance(stored, dict) and stored.get("crowding_s")
    crowded = asked or result.summary.get("crowding_s")
    return ROBUST_CRO if traits_of(method).optimises and crowded else method


def labelled(results: Results) -> dict[str, Result]:
    """Results by their keys, or else by their methods."""
    if isinstance(results, Mapping):
        names, listed = [str(name) for name in results], list(results.values())
    else:
        listed = list(results) if isinstance(results, Iterable) else [results]
        names = []
    methods = [kind_of(result) for result in listed]
    if not listed:
        raise InputError("there is no result to show")
    return dict(zip(numbered(names or methods), listed, strict=True))


def numbered(names: list[str]) -> list[str]:
    """Equal names get 1, 2, ... after them."""
    count, taken, labels = Counter(names), set(names), []
    for name in names:
        label, number = name, 0
        while count[name] > 1 and label in taken:
            number += 1
            label = f"{name} {number}"
        taken.add(label)
        labels.append(label)
    return labels


def title(label: str) -> str:
    """A label as a sentence has it: `cro (fog)` is "CRO (fog)"."""
    kind, space, rest = label.partition(" ")
    titles = {ROBUST_CRO: "robust CRO"} | {name: own.title for name, own in TRAITS.items()}
    return titles[kind] + space + rest if kind in titles and rest[:1] in "(0123456789" else label
