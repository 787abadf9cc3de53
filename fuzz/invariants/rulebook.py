"""Named predicates, and the count of how often each had something to check."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

Subject = TypeVar("Subject")

Tally = Counter[str]
"""How often each branch ran and each invariant was exercised, by name."""

Predicate = Callable[[Subject], bool | None]
"""None means that the premise did not hold, so that nothing was checked."""


class Evidence(Exception):
    """Raised by a predicate that fails and can say why."""


class Violation(Exception):
    """The invariant `name` does not hold."""

    def __init__(self, name: str, statement: str, evidence: str) -> None:
        super().__init__(name, statement, evidence)
        self.name, self.statement, self.evidence = name, statement, evidence


@dataclass(frozen=True)
class Invariant(Generic[Subject]):
    """`source` is the statement of the paper, if any. `after` holds the types of step that trigger it."""

    name: str
    statement: str
    source: str
    after: tuple[type, ...]
    predicate: Predicate[Subject]


class Rulebook(Generic[Subject]):
    """The invariants about one kind of subject, checked in the order of their definition."""

    def __init__(self) -> None:
        self.invariants: list[Invariant[Subject]] = []

    def invariant(
        self, source: str = "", after: tuple[type, ...] = (object,)
    ) -> Callable[[Predicate[Subject]], Predicate[Subject]]:
        """Register a predicate under its own name. The first line of its docstring is the statement."""

        def register(predicate: Predicate[Subject]) -> Predicate[Subject]:
            statement = (predicate.__doc__ or "").partition("\n")[0]
            self.invariants.append(Invariant(predicate.__name__, statement, source, after, predicate))
            return predicate

        return register

    def enforce(self, subject: Subject, tally: Tally, step: object = None) -> None:
        """Raise `Violation` at the first invariant that fails. The subject's text is the default evidence."""
        for invariant in self.invariants:
            if isinstance(step, invariant.after):
                try:
                    holds = invariant.predicate(subject)
                except Evidence as evidence:
                    raise Violation(invariant.name, invariant.statement, str(evidence)) from None
                if holds is not None:
                    if not holds:
                        raise Violation(invariant.name, invariant.statement, str(subject))
                    tally[invariant.name] += 1


def all_of(verdicts: list[bool]) -> bool | None:
    """As `all`, but an empty list exercises nothing."""
    return all(verdicts) if verdicts else None


def agree(**answers: object) -> bool:
    """Insist that the named answers are equal."""
    first, *others = answers.values()
    if any(other != first for other in others):
        raise Evidence("; ".join(f"{name.replace('_', ' ')}: {answer}" for name, answer in answers.items()))
    return True
