"""What a hunt has found so far. Its size is bounded, however long the hunt runs."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from fuzz.hunt.space import Pattern
from oracle.definitions import Factor


@dataclass(frozen=True)
class Finding:
    """A pattern, the numbers of the search's palettes at which it stands out, and its factor there."""

    pattern: Pattern
    palettes: tuple[int, ...]
    factor: Factor | None = None

    @property
    def size(self) -> str:
        return f"{len(self.pattern)}x{len(self.pattern[0])}"


@dataclass(frozen=True)
class Tally:
    """Instances are counted by size, such as "4x9". Findings are not yet confirmed by the oracle."""

    examined: Counter[str] = field(default_factory=Counter)
    refuting: Counter[str] = field(default_factory=Counter)
    counterexamples: tuple[Finding, ...] = ()
    undecided_count: int = 0
    undecided: tuple[Finding, ...] = ()
    worst: tuple[Finding, ...] = ()

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Those that must be confirmed."""
        return self.counterexamples + self.worst

    def plus(self, later: "Tally", keep: int) -> "Tally":
        """Both together. Earlier findings win ties, so the result does not depend on how work was cut up."""
        return Tally(
            self.examined + later.examined,
            self.refuting + later.refuting,
            worth_keeping(self.counterexamples + later.counterexamples, keep),
            self.undecided_count + later.undecided_count,
            (self.undecided + later.undecided)[:keep],
            worst_of_each_palette(self.worst + later.worst),
        )


def worth_keeping(findings: Iterable[Finding], keep: int) -> tuple[Finding, ...]:
    """The first `keep`, and any later one that is the first at some k."""
    kept: list[Finding] = []
    covered: set[int] = set()
    for finding in findings:
        if len(kept) < keep or not covered.issuperset(finding.palettes):
            kept.append(finding)
            covered.update(finding.palettes)
    return tuple(kept)


def worst_of_each_palette(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    worst: dict[tuple[int, ...], Finding] = {}
    for finding in findings:
        if (finding.factor or 1) > (worst.setdefault(finding.palettes, finding).factor or 1):
            worst[finding.palettes] = finding
    return tuple(worst[palettes] for palettes in sorted(worst))
