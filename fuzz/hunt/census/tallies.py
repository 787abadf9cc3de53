"""What a census or a sample has found so far."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from fuzz.hunt.census.listed import Pattern
from fuzz.hunt.ratios import read_factor
from oracle.kernel.formulas import Factor


class Candidate(NamedTuple):
    """A pattern that stands out at the value sets with these numbers, and its factor there, if that is why.

    It is not shown to anybody until the oracle has confirmed it.
    """

    pattern: Pattern
    value_sets: tuple[int, ...]
    factor: Factor | None = None

    @property
    def size(self) -> str:
        return f"{len(self.pattern)}x{len(self.pattern[0])}"

    @property
    def height(self) -> Factor:
        return self.factor or Fraction(1)


@dataclass(frozen=True)
class Tally:
    """What some patterns came to. Its size is bounded, however long the hunt runs."""

    examined: Counter[str] = field(default_factory=Counter)  # Classes by size, as is the next.
    refuting: Counter[str] = field(default_factory=Counter)
    counterexamples: tuple[Candidate, ...] = ()
    undecided_count: int = 0
    undecided: tuple[Candidate, ...] = ()
    worst: tuple[Candidate, ...] = ()
    by_solvers: int = 0  # The instances that hold on the word of solvers.
    rejected: int = 0  # Those for which a user's function raised `Reject`.

    def plus(self, later: "Tally", keep: int) -> "Tally":
        """Both together. Earlier candidates win ties, so it does not matter how the work was cut up.

        It has the first `keep` counterexamples, any later one that is the first at some k, and the highest
        factor at each k.
        """
        kept, covered, worst = list[Candidate](), set[int](), dict[tuple[int, ...], Candidate]()
        for candidate in self.counterexamples + later.counterexamples:
            if len(kept) < keep or not covered.issuperset(candidate.value_sets):
                kept.append(candidate)
                covered.update(candidate.value_sets)
        for candidate in sorted(self.worst + later.worst, key=lambda each: (each.value_sets, -each.height)):
            worst.setdefault(candidate.value_sets, candidate)
        return Tally(
            self.examined + later.examined,
            self.refuting + later.refuting,
            tuple(kept),
            self.undecided_count + later.undecided_count,
            (self.undecided + later.undecided)[:keep],
            tuple(worst.values()),
            self.by_solvers + later.by_solvers,
            self.rejected + later.rejected,
        )

    def to_json(self) -> dict[str, object]:
        """The tally as a checkpoint holds it."""
        lists = {name: list(map(_entry, part)) for name, part in vars(self).items() if type(part) is tuple}
        return vars(self) | lists

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Tally":
        counts = {name: Counter(stored[name]) for name in ("examined", "refuting")}
        lists = {name: tuple(map(_read, stored[name])) for name in ("counterexamples", "undecided", "worst")}
        parts: dict[str, Any] = stored | counts | lists
        return cls(**parts)


def _entry(candidate: Candidate) -> dict[str, object]:
    pattern, value_sets, factor = candidate
    return {"pattern": pattern, "palettes": value_sets, "factor": factor and str(factor)}


def _read(entry: dict[str, Any]) -> Candidate:
    factor = entry["factor"] and read_factor(entry["factor"])
    return Candidate(tuple(map(tuple, entry["pattern"])), tuple(entry["palettes"]), factor)
