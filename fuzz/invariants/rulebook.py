"""Named predicates, and the count of how often each had something to check."""

from collections import Counter
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

Examined = TypeVar("Examined")

Counts = Counter[str]
"""How often each branch ran and each invariant was exercised, by name."""

Predicate = Callable[[Examined], bool | None]
"""None means that there was nothing to check."""


class Unmet(Exception):
    """Raised by a predicate that fails and can say why."""


class Broken(Exception):
    """The invariant `name` does not hold."""

    def __init__(self, name: str, statement: str, evidence: str) -> None:
        super().__init__(name, statement, evidence)
        self.name, self.statement, self.evidence = name, statement, evidence


class Invariant(NamedTuple):
    """`source` is the statement of the paper, if any. It is due `after` some steps, `given` a premise."""

    name: str
    statement: str
    source: str
    after: tuple[type, ...]
    given: Callable[[Any], object] | None
    predicate: Predicate[Any]


class Rulebook(Generic[Examined]):
    """The invariants about one kind of thing, checked in the order of their definition.

    `title` and `code`, the dotted name of the code under test, head their table in the manual.
    """

    def __init__(self, title: str, code: str) -> None:
        self.title, self.code = title, code
        self.invariants: list[Invariant] = []

    def invariant(
        self,
        source: str = "",
        after: tuple[type, ...] = (object,),
        given: Callable[[Examined], object] | None = None,
    ) -> Callable[[Predicate[Examined]], Predicate[Examined]]:
        """Register a predicate under its own name. The first line of its docstring is the statement."""

        def register(predicate: Predicate[Examined]) -> Predicate[Examined]:
            statement = (predicate.__doc__ or "").partition("\n")[0]
            self.invariants.append(Invariant(predicate.__name__, statement, source, after, given, predicate))
            return predicate

        return register

    def enforce(self, examined: Examined, counts: Counts, step: object = None) -> None:
        """Raise `Broken` at the first invariant that fails. The thing's own text is the default evidence."""
        for name, statement, _, after, given, predicate in self.invariants:
            if not isinstance(step, after) or (given and not given(examined)):
                continue
            try:
                holds = predicate(examined)
            except Unmet as evidence:
                raise Broken(name, statement, str(evidence)) from None
            if holds:
                counts[name] += 1
            elif holds is not None:
                raise Broken(name, statement, str(examined))


def all_of(verdicts: list[bool]) -> bool | None:
    """As `all`, but an empty list exercises nothing."""
    return all(verdicts) if verdicts else None


def agree(**answers: object) -> bool:
    """Insist that the named answers are equal."""
    first, *others = answers.values()
    if any(other != first for other in others):
        raise Unmet("; ".join(f"{name.replace('_', ' ')}: {answer}" for name, answer in answers.items()))
    return True
