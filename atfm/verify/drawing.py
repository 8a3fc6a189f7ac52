"""Draw distinct cases with hypothesis, the same for a seed, and leave nothing on the disk."""

import itertools
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import hypothesis
from hypothesis import configuration

from atfm.verify.case import Case
from atfm.verify.strategies import cases

#: After its first ten draws, hypothesis spends most of a run on variations that differ in one
#: detail. A new day is worth more, so there are many short runs.
_BATCH = 10


def draw_cases(count: int, seed: int) -> list[Case]:
    """A longer run starts with the cases of a shorter one."""
    drawn: dict[Case, None] = {}
    with _no_litter():
        for batch in itertools.count():
            drawn |= dict.fromkeys(_draw_batch(f"{seed} {batch}"))
            if len(drawn) >= count:
                break
    return list(drawn)[:count]


def _draw_batch(seed: str) -> list[Case]:
    """The settings are explicit, so that neither a profile nor a CI server changes the draw."""
    drawn: list[Case] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=_BATCH,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(cases())
    def collect(case: Case) -> None:
        drawn.append(case)

    collect()
    return drawn


@contextmanager
def _no_litter() -> Iterator[None]:
    """Even without a database, hypothesis keeps caches in `.hypothesis`."""
    home = vars(configuration).get("__hypothesis_home_directory")
    with tempfile.TemporaryDirectory() as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(home)
