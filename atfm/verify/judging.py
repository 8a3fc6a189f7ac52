"""Hold cases against properties, in this process or in several."""

import multiprocessing
import pickle
import signal
from collections.abc import Collection, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import NamedTuple

from atfm.domain.settings.traits import USUAL
from atfm.errors import DoubtWarning, InputError, SolverError, ignoring
from atfm.verify.case import Case
from atfm.verify.findings import Failure
from atfm.verify.properties import PROPERTIES, select
from atfm.verify.properties.claims import Broken
from atfm.verify.properties.variants import plain, watching
from atfm.verify.shares import features
from atfm.verify.trial import Subject, Trial

#: These need a second day, another solver or the checker, and take half the time of a case. So a
#: long run of all properties tries them on its first cases, and then on every third.
_COSTLY = frozenset(
    (
        "fewer-regulations",
        "fewer-flights",
        "invariance",
        "sim-draws",
        "duals",
        "backends",
        "result",
        "sim-result",
    )
)
_IN_FULL = 200


class Verdict(NamedTuple):
    """What one case showed."""

    features: dict[str, bool]
    #: By property: its failure, or whether it had anything to check.
    outcomes: dict[str, Failure | bool]


# Drawn days are odd on purpose.
@ignoring(DoubtWarning)
def examine(trial: Trial, name: str) -> Failure | bool:
    """One property for each of its methods. On a valid day, any error is a failure too."""
    claim, tried = PROPERTIES[name], False
    for role in (role for role in claim.roles if role in trial.subject.methods):
        trial.calls.clear()
        try:
            own = trial if claim.limited else plain(trial) if claim.plain else watching(trial)
            tried |= claim.check(own, role)
        except Broken as fault:
            return Failure(name, role, str(fault), trial.case)
        except Exception as error:
            return Failure(name, role, f"{type(error).__name__}: {error}", trial.case)
    return tried


@ignoring(DoubtWarning)
def judge(subject: Subject, names: Collection[str], case: Case, skip: Collection[str]) -> Verdict:
    """The properties on one case."""
    trial = Trial(case, subject)
    return Verdict(features(plain(trial)), {n: n not in skip and examine(trial, n) for n in names})


def verdicts(
    subject: Subject, names: Collection[str], cases: Sequence[Case], jobs: int
) -> Generator[Verdict, None, None]:
    """In the order of the cases. The caller may drop from `names` what it has seen fail."""
    spared = _COSTLY if len(names) >= len(select((), USUAL)) else ()
    # The network's properties add half to the time of a case, and get every third from the start.
    limited = {name for name in names if spared and PROPERTIES[name].limited}
    skips = [
        limited.union(spared if number >= _IN_FULL else ()) if number % 3 else set()
        for number in range(len(cases))
    ]
    if jobs == 1:
        yield from map(partial(judge, subject, names), cases, skips)
        return
    try:
        pickle.dumps(subject)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"with several jobs, the method and backend must pickle: {error}"
        ) from None
    # A fork would copy the solvers' threads in whatever state they are.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(jobs, len(cases)), context, _leave_ctrl_c_to_the_parent)
    try:
        yield from pool.map(partial(judge, subject, list(names)), cases, skips)
    except BrokenProcessPool:
        raise SolverError(
            "a worker process died; run with one job to see why. In a script, several jobs need "
            "the guard if __name__ == '__main__'"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
