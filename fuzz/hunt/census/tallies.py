"""What a census or a sample has found so far."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from fuzz.hunt.census.listed import Pattern
from fuzz.hunt.ratios import read_factor
from oracle.kernel.formulas import Factor


@dataclass(frozen=True)
class Candidate:
    """A pattern that stands out at the value sets with these numbers, and its factor there, if that is why.

    It is not shown to anybody until the oracle has confirmed it.
    """

    pattern: Pattern
    value_sets: tuple[int, ...]
    factor: Factor | None = None

    @property
    def size(self) -> str:
        """Such as 4x9."""
        return f"{len(self.pattern)}x{len(self.pattern[0])}"


@dataclass(frozen=True)
class Tally:
    """What some patterns came to. Its size is bounded, however long the hunt runs.

    Classes are counted by size. `by_solvers` counts the instances that hold on the word of solvers, and
    `rejected` those for which a user's function raised `Reject`.
    """

    examined: Counter[str] = field(default_factory=Counter)
    refuting: Counter[str] = field(default_factory=Counter)
    counterexamples: tuple[Candidate, ...] = ()
    undecided_count: int = 0
    undecided: tuple[Candidate, ...] = ()
    worst: tuple[Candidate, ...] = ()
    by_solvers: int = 0
    rejected: int = 0

    def plus(self, later: "Tally", keep: int) -> "Tally":
        """Both together. Earlier candidates win ties, so it does not matter how the work was cut up."""
        worst = {candidate.value_sets: candidate for candidate in self.worst}
        for candidate in later.worst:
            if (candidate.factor or 1) > (worst.setdefault(candidate.value_sets, candidate).factor or 1):
                worst[candidate.value_sets] = candidate
        return Tally(
            self.examined + later.examined,
            self.refuting + later.refuting,
            worth_keeping(self.counterexamples + later.counterexamples, keep),
            self.undecided_count + later.undecided_count,
            (self.undecided + later.undecided)[:keep],
            tuple(worst[value_sets] for value_sets in sorted(worst)),
            self.by_solvers + later.by_solvers,
            self.rejected + later.rejected,
        )

    def to_json(self) -> dict[str, object]:
        """The tally as a checkpoint holds it."""

        def entries(candidates: tuple[Candidate, ...]) -> list[object]:
            return [
                {
                    "pattern": each.pattern,
                    "palettes": each.value_sets,
                    "factor": each.factor and str(each.factor),
                }
                for each in candidates
            ]

        return {name: entries(part) if isinstance(part, tuple) else part for name, part in vars(self).items()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Tally":
        """The inverse of `to_json`."""

        def candidate(entry: dict[str, Any]) -> Candidate:
            factor = entry["factor"] and read_factor(entry["factor"])
            return Candidate(tuple(map(tuple, entry["pattern"])), tuple(entry["palettes"]), factor)

        return cls(
            Counter(stored["examined"]),
            Counter(stored["refuting"]),
            tuple(map(candidate, stored["counterexamples"])),
            stored["undecided_count"],
            tuple(map(candidate, stored["undecided"])),
            tuple(map(candidate, stored["worst"])),
            stored.get("by_solvers", 0),
            stored.get("rejected", 0),
        )


def worth_keeping(candidates: Iterable[Candidate], keep: int) -> tuple[Candidate, ...]:
    """The first `keep`, and any later one that is the first at some k."""
    kept: list[Candidate] = []
    covered: set[int] = set()
    for candidate in candidates:
        if len(kept) < keep or not covered.issuperset(candidate.value_sets):
            kept.append(candidate)
            covered.update(candidate.value_sets)
    return tuple(kept)
