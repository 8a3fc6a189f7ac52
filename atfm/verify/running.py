"""Verify: draw cases, try the properties on them, then shrink and save what fails."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from atfm.domain.settings.kinds import plain_name
from atfm.domain.settings.traits import NAMES, ROBUST_CRO, USUAL
from atfm.errors import InputError
from atfm.io.writing import try_folder
from atfm.lp import Backend
from atfm.lp.discovery import list_backends, load_backend
from atfm.methods.options import Method
from atfm.solving.run import METHODS
from atfm.verify import saving
from atfm.verify.case import Case
from atfm.verify.drawing import draw_cases
from atfm.verify.findings import Failure, Report
from atfm.verify.judging import examine, verdicts
from atfm.verify.oracle.prices import SIZES
from atfm.verify.properties import PROPERTIES, select
from atfm.verify.shrinking import shrink
from atfm.verify.trial import OWN, Call, Subject, Trial, backend_name

Place = str | os.PathLike[str]

_DEFAULT_BACKEND = "highs"
#: Exhaustive search on more flights than this may never end.
_MOST_FLIGHTS = 12
_OF_ROBUST = ("window-rule", "robust", "crowding", "choices", "quick", "sim-choices")


def verify(
    method: str | Method | None = None,
    *,
    like: str | None = None,
    backend: str | Backend = _DEFAULT_BACKEND,
    examples: int = 100,
    seed: int = 0,
    properties: str | Iterable[str] = (),
    out: Place | None = None,
    jobs: int = 1,
    progress: Callable[[float], None] | None = None,
) -> Report:
    """Try the properties on `examples` drawn cases: for casa, greedy and cro, or for one method.

    A method of your own must keep the rules. With `like` = one of ours it must do all that
    this method does. `properties` are names or patterns such as `sim-*`. A failure is shrunk, and
    saved in a new folder under `out` if that is given. `progress` gets the share that is done.
    """
    for name, value, least in (("examples", examples, 1), ("seed", seed, 0), ("jobs", jobs, 1)):
        if isinstance(value, bool) or not isinstance(value, int) or value < least:
            raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    subject, names = _resolve(method, like, backend, properties)
    if out is not None:
        try_folder(Path(out))
    report = _try(subject, names, draw_cases(examples, seed), jobs, progress)
    failures: list[Failure] = []
    for failure in report.failures:
        failures.append(_reduce(failure, subject, [known.case for known in failures], out))
    return replace(report, failures=tuple(failures))


def verify_case(
    case: Case | Place,
    method: str | Method | None = None,
    *,
    like: str | None = None,
    backend: str | Backend | None = None,
    properties: str | Iterable[str] = (),
) -> Report:
    """Try the properties on one case as it is: one from `cases()`, or a saved failure's folder.

    A saved failure is tried with its own property and backend, unless others are given.
    """
    if isinstance(case, str | os.PathLike):
        case, name, saved_backend = saving.load(Path(case), {"method": method, "backend": backend})
        properties, backend = properties or name, backend or saved_backend
    if not isinstance(case, Case):
        raise InputError(f"expected a Case or a saved failure's folder, not {type(case).__name__}")
    if len(case.flights) > _MOST_FLIGHTS:
        raise InputError(
            f"exhaustive search takes {_MOST_FLIGHTS} flights, not {len(case.flights)}"
        )
    if case.settings.reasons:
        raise InputError("a case cannot filter by reason; leave those regulations out instead")
    if case.settings.changes:
        raise InputError("a case cannot change its regulations by settings; change its periods")
    if unknown := {flight.aircraft_type for flight in case.flights} - {None, *SIZES}:
        raise InputError(f"a case knows the types {', '.join(SIZES)}, and not {unknown.pop()}")
    case.day()
    subject, names = _resolve(method, like, backend or _DEFAULT_BACKEND, properties)
    return _try(subject, names, [case], 1, None)


def _resolve(
    method: str | Method | None,
    like: str | None,
    backend: str | Backend,
    properties: str | Iterable[str],
) -> tuple[Subject, list[str]]:
    known = ", ".join(NAMES)
    method = plain_name(method) if isinstance(method, str) else method
    like = like and plain_name(like)
    patterns = [properties] if isinstance(properties, str) else list(properties)
    if ROBUST_CRO in (method, like):
        # It is CRO, tried by the properties that turn crowding on.
        method, like = ("cro", like) if method == ROBUST_CRO else (method, "cro")
        patterns = patterns or list(_OF_ROBUST)
    methods: dict[str, str | Method]
    if callable(method):
        if like is not None and like not in METHODS:
            raise InputError(f"like must be one of {known}, not {like!r}")
        methods = {like or OWN: method}
    elif like is not None:
        raise InputError("like goes with a method of your own")
    elif method is None or method in METHODS:
        # A method that is not usual is tried only if it is named, or one of its properties is.
        named = {role for name, own in PROPERTIES.items() if name in patterns for role in own.roles}
        methods = {n: n for n in METHODS if n == method or (not method and n in {*USUAL, *named})}
    else:
        raise InputError(f"method must be one of {known}, not {method!r}")
    names = select(patterns, methods, own=callable(method))

    # What does not load is bad input, and must not be taken for a failed property later.
    load_backend(backend)
    compared = {"backends", "duals"} & set(names)
    installed = [info.name for info in list_backends() if compared and info.installed]
    rivals = tuple(name for name in installed if name != backend and load_backend(name))
    return Subject(methods, backend, rivals), names


def _try(
    subject: Subject,
    names: list[str],
    cases: Sequence[Case],
    jobs: int,
    progress: Callable[[float], None] | None,
) -> Report:
    tried, standing = dict.fromkeys(names, 0), list(names)
    seen: Counter[str] = Counter()
    failed: dict[str, Failure] = {}
    with closing(verdicts(subject, standing, cases, jobs)) as stream:
        for done, verdict in enumerate(stream, 1):
            seen.update({feature: int(has) for feature, has in verdict.features.items()})
            for name in list(standing):
                tried[name] += bool(outcome := verdict.outcomes[name])
                if isinstance(outcome, Failure):
                    failed[name] = outcome
                    standing.remove(name)
            if progress:
                progress(done / len(cases))
    return Report(
        examples=len(cases),
        tried=tried,
        shares={feature: count / len(cases) for feature, count in seen.items()},
        backends=(backend_name(subject.backend), *subject.rivals),
        failures=tuple(failed[name] for name in names if name in failed),
    )


def _reduce(failure: Failure, subject: Subject, small: list[Case], out: Place | None) -> Failure:
    """One fault breaks many properties, so the cases that are small already are tried first."""
    last: tuple[Failure, list[Call]] = failure, []

    def fails(case: Case) -> bool:
        nonlocal last
        trial = Trial(case, subject)
        outcome = examine(trial, failure.property)
        if isinstance(outcome, Failure) and outcome.method == failure.method:
            last = outcome, trial.calls
            return True
        return False

    # A fault that does not repeat is reported as it was first seen.
    if start := next(filter(fails, [*dict.fromkeys(small), failure.case]), None):
        shrink(start, fails)
    return last[0] if out is None else saving.save(*last, subject, Path(out))
