"""What a verification found."""

from dataclasses import dataclass
from pathlib import Path

from atfm.verify.case import Case


@dataclass(frozen=True)
class Failure:
    """A property that does not hold, on the smallest case that was found to show it.

    method: casa, greedy, cro, or own for a method of yours that stands in for none of them
    folder: where the case was saved, if anywhere
    commands: those that show the failure again from that folder
    """

    property: str
    method: str
    message: str
    case: Case
    folder: Path | None = None
    commands: tuple[str, ...] = ()

    def __str__(self) -> str:
        saved = [f"saved in {self.folder}", *self.commands] if self.folder else []
        lines = [*self.message.splitlines(), *saved]
        return "\n  ".join([f"{self.property} fails for {self.method}:", *lines])


@dataclass(frozen=True, repr=False)
class Report:
    """The outcome of `verify` or `verify_case`.

    examples: the number of distinct cases
    tried: for each property, the cases that gave it something to check, up to its first failure
    shares: the share of the cases with a delay, with a fractional LP, and so on
    backends: the backend that CRO ran on, and then those that were compared with it
    failures: each a `Failure`
    """

    examples: int
    tried: dict[str, int]
    shares: dict[str, float]
    backends: tuple[str, ...]
    failures: tuple[Failure, ...]

    @property
    def passed(self) -> bool:
        """Whether no property failed."""
        return not self.failures

    def __repr__(self) -> str:
        counts = f"{len(self.tried)} properties on {self.examples:,} case(s)"
        return "\n".join(
            [f"Report: {counts}, {len(self.failures)} failed", *map(str, self.failures)]
        )
