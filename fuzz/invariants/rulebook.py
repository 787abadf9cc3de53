"""Named predicates, and the count of how often each had something to check."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

Examined = TypeVar("Examined")

Counts = Counter[str]
"""How often each branch ran and each invariant was exercised, by name."""

Predicate = Callable[[Examined], bool | None]
"""None means that the premise did not hold, so that nothing was checked."""


class Unmet(Exception):
    """Raised by a predicate that fails and can say why."""


class Broken(Exception):
    """The invariant `name` does not hold."""

    def __init__(self, name: str, statement: str, evidence: str) -> None:
        super().__init__(name, statement, evidence)
        self.name, self.statement, self.evidence = name, statement, evidence


@dataclass(frozen=True)
class Invariant(Generic[Examined]):
    """`source` is the statement of the paper, if any. `after` holds the types of step that trigger it."""

    name: str
    statement: str
    source: str
    after: tuple[type, ...]
    predicate: Predicate[Examined]


class Rulebook(Generic[Examined]):
    """The invariants about one kind of thing, checked in the order of their definition.

    `title` and `code`, the dotted name of the code under test, head their table in the manual.
    """

    def __init__(self, title: str, code: str) -> None:
        self.title, self.code = title, code
        self.invariants: list[Invariant[Examined]] = []
        self._due: dict[type, list[Invariant[Examined]]] = {}

    def invariant(
        self, source: str = "", after: tuple[type, ...] = (object,)
    ) -> Callable[[Predicate[Examined]], Predicate[Examined]]:
        """Register a predicate under its own name. The first line of its docstring is the statement."""

        def register(predicate: Predicate[Examined]) -> Predicate[Examined]:
            statement = (predicate.__doc__ or "").partition("\n")[0]
            self.invariants.append(Invariant(predicate.__name__, statement, source, after, predicate))
            return predicate

        return register

    def enforce(self, examined: Examined, counts: Counts, step: object = None) -> None:
        """Raise `Broken` at the first invariant that fails. The thing's own text is the default evidence."""
        if type(step) not in self._due:
            self._due[type(step)] = [rule for rule in self.invariants if isinstance(step, rule.after)]
        for invariant in self._due[type(step)]:
            try:
                holds = invariant.predicate(examined)
            except Unmet as evidence:
                raise Broken(invariant.name, invariant.statement, str(evidence)) from None
            if holds:
                counts[invariant.name] += 1
            elif holds is not None:
                raise Broken(invariant.name, invariant.statement, str(examined))


def all_of(verdicts: list[bool]) -> bool | None:
    """As `all`, but an empty list exercises nothing."""
    return all(verdicts) if verdicts else None


def agree(**answers: object) -> bool:
    """Insist that the named answers are equal."""
    first, *others = answers.values()
    if any(other != first for other in others):
        raise Unmet("; ".join(f"{name.replace('_', ' ')}: {answer}" for name, answer in answers.items()))
    return True
