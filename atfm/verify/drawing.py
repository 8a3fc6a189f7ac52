"""Draw distinct cases with hypothesis, the same for a seed, and leave nothing on the disk."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import hypothesis
from hypothesis import configuration

from atfm.verify.case import Case
from atfm.verify.strategies import cases


def draw_cases(count: int, seed: int) -> list[Case]:
    """Every setting is given, so that neither a user's profile nor a CI server changes the draw."""
    drawn: dict[Case, None] = {}

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=count,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(cases())
    def collect(case: Case) -> None:
        # Hypothesis likes to vary one detail of a draw. A new day is worth more than a new seed.
        hypothesis.assume(not any(case.entries == old.entries for old in list(drawn)[-10:]))
        hypothesis.assume(case not in drawn)
        drawn[case] = None

    with _no_litter():
        collect()
    return list(drawn)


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
