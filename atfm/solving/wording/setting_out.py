"""What was run: the methods, the day and its rules, in plain words."""

from collections.abc import Iterable, Mapping

from atfm.domain.changes.spelling import whole_rate
from atfm.domain.display import counted, in_words
from atfm.domain.durations import spelt_duration
from atfm.domain.results.result import Result
from atfm.domain.settings import Scenario, Settings
from atfm.domain.settings.traits import NAMES, traits_of
from atfm.solving.labels import kind_of, title

#: What a reader who has seen nothing else needs beside a name.
_INTRODUCED = {"casa": "CASA (today's rule)", "cro": "CRO (the optimiser)", "swaps": "slot swaps"}
_NETWORK = {
    "watch": "",
    "protect": "The network is protected: no plan may add to a volume's excess over its capacity, "
    "except CASA's, which does not look at capacities.",
    "balance": "The network is balanced: regulations are set aside, and any flight may wait to "
    "keep all volumes within their capacities. CASA makes its own regulations for that.",
}


def what_was_run(results: Mapping[str, Result]) -> str:
    """The first half of the sentence. What differs among the results is left to the second."""
    listed = list(results.values())
    methods = in_words(
        _INTRODUCED.get(kind, title(kind)) for kind in dict.fromkeys(map(kind_of, listed))
    )
    if kind_of(listed[0]) in NAMES:
        methods = methods[0].upper() + methods[1:]
    runs = list(dict.fromkeys(map(_run, listed)))
    rules = [_network(listed), _shared(_regulations(r.settings) for r in listed)]
    if any(result.settings.whole_rotations for result in listed):
        rules.append("in whole rotations" if len(listed) == 1 else "CRO in whole rotations")
    return ", ".join(filter(None, [f"{methods} {' or '.join(runs)}", *rules]))


def scenario_in_words(results: Mapping[str, Result]) -> str:
    """A few sentences. One that does not hold for all results names those for which it does."""
    holders: dict[str, list[str]] = {}
    for label, result in results.items():
        for text in filter(None, _sentences(result)):
            holders.setdefault(text, []).append(label)
    groups: dict[tuple[str, ...], list[str]] = {tuple(results): []}
    for text, labels in holders.items():
        groups.setdefault(tuple(labels), []).append(text)
    common, *others = ((labels, " ".join(texts)) for labels, texts in groups.items())
    parts = (f"Under {in_words(map(title, names))}, {x[0].lower()}{x[1:]}" for names, x in others)
    return " ".join([common[1], *parts]).strip()


def _shared(texts: Iterable[str]) -> str:
    first, *others = set(texts)
    return "" if others else first


def _run(result: Result) -> str:
    flights, scenario = counted(len(result.allocation), "flight"), result.scenario
    if scenario is None or not scenario.dynamic:
        return f"planned a day of {flights} once"
    return f"ran a simulated day ({scenario.scenario}) of {flights}"


def _network(results: list[Result]) -> str:
    modes = {result.settings.network for result in results}
    if len(modes) > 1:
        return "in part " + ("balancing" if "balance" in modes else "protecting") + " the network"
    if modes == {"protect"}:
        casa = [traits_of(result.summary["method"]).baseline for result in results]
        return "" if all(casa) else f"{'all but CASA ' * any(casa)}protecting the network"
    return "balancing the whole network" * (modes == {"balance"})


def _regulations(settings: Settings) -> str:
    if settings.network == "balance":
        return ""
    changes = settings.changes
    if changes is None:
        return f"with only the {in_words(settings.reasons)} regulations" if settings.reasons else ""
    if not (changes.rates or settings.reasons):
        if len(changes.added) == 1 and changes.rate_factor == 1:
            [added] = changes.added
            return f"with {added.volume} regulated to {whole_rate(added.rate):,} an hour"
        if not changes.added and not settings.recovery:
            return f"with all rates times {changes.rate_factor:g}"
        if not changes.added and changes.rate_factor == 1:
            return "with recovery periods"
    return "with changed regulations"


def _sentences(result: Result) -> list[str]:
    scenario, settings = result.scenario, result.settings
    if scenario is not None and scenario.dynamic:
        found = _simulated(scenario)
    else:
        found = ["The day is planned once, with everything known in advance."]
        if not settings.whole_rotations:
            found.append("The delay that an aircraft passes on to its later flights is a forecast.")
    if settings.whole_rotations and traits_of(result.summary["method"]).optimises:
        found.append("An aircraft's later flights are planned at the time at which they will fly.")
    return [*found, _NETWORK[result.settings.network], _changes(settings)]


def _simulated(scenario: Scenario) -> list[str]:
    found = [
        f"The day is simulated (scenario {scenario.scenario}): it is planned anew every "
        f"{spelt_duration(scenario.revision_s)}, and a late aircraft delays its next flights."
    ]
    news = []
    if scenario.disturbed and scenario.non_atm_share:
        news.append(f"{100 * scenario.non_atm_share:g}% of flights are late for other reasons")
    if scenario.late_filers:
        news.append(f"{100 * scenario.late_filers:g}% of flight plans are filed late")
    if drawn := in_words(news) if news else "":
        found.append(f"By a random draw (seed {scenario.seed}), {drawn}.")
    if scenario.notice_s is not None:
        found.append(f"A regulation is known only {spelt_duration(scenario.notice_s)} ahead.")
    if scenario.improve:
        later = ", and CRO may also postpone one" * (scenario.postpone_s is not None)
        found.append(f"A flight that has its slot moves up when room comes free{later}.")
    return found


def _changes(settings: Settings) -> str:
    """Volume, hours and rates as they were typed."""
    if settings.network == "balance":
        return ""
    parts = [f"only those for {in_words(settings.reasons)} are kept"] if settings.reasons else []
    for text in settings.regulate:
        volume, start, end, rate = text.rsplit(" ", 3)
        zone = f" ({settings.timezone})" if settings.timezone else ""
        parts.append(f"{volume} takes {rate} flights an hour from {start} to {end}{zone}")
    if changes := settings.changes:
        parts += [f"all rates are multiplied by {settings.rate_factor:g}"] * (
            settings.rate_factor != 1
        )
        parts += [f"{name} takes {rate:g} an hour" for name, rate in changes.rates.items()]
        after = f"is followed by a recovery of {spelt_duration(settings.recovery_length_s)}"
        if (factor := changes.recovery_factor) is not None:
            parts.append(f"each regulation {after} at {factor:g} times its rate")
        parts += [f"{name} {after} at {x:g} an hour" for name, x in changes.recovery_rates.items()]
    return f"The regulations are changed: {'; '.join(parts)}." if parts else ""
