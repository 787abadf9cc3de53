"""The costs that a hunt puts into its patterns, and what it has found so far."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from fuzz.hunt.census import fastpath
from fuzz.hunt.census.classes import Patterns, Side, Space
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.ratios import Interval, breakpoints, pieces, simple_ratios
from oracle.kernel.formulas import Factor

Pattern = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Palette:
    """Rising cost `values`. Where they are two and positive, `covers` holds each k that they stand for."""

    values: tuple[int, ...]
    covers: Interval | None

    @property
    def k(self) -> Fraction | None:
        """The ratio of the values, if they are two and positive."""
        return Fraction(self.values[1], self.values[0]) if self.covers else None

    def costs(self, pattern: Pattern | Patterns) -> Costs:
        """The instance that has these values in place of the pattern's grades."""
        rows = pattern if isinstance(pattern, tuple) else pattern.tolist()
        return [[self.values[grade] for grade in row] for row in rows]


@dataclass(frozen=True)
class Grid:
    """A question's range as patterns of grades, each of which is tried at every one of the `palettes`.

    `samples_k` says that the range has values of k about which the palettes say nothing.
    """

    question: Question
    palettes: tuple[Palette, ...]
    samples_k: bool = False

    @classmethod
    def of(cls, question: Question) -> "Grid":
        """One palette for given values, or one for each piece of a range of k."""
        costs = question.costs
        if isinstance(costs, tuple):
            is_bivalued = len(costs) == 2 and costs[0] > 0
            return cls(
                question, (Palette(costs, Interval.point(Fraction(*costs[::-1])) if is_bivalued else None),)
            )
        assert isinstance(costs, Interval)
        cuts = () if costs.is_point else _breakpoints(question)
        tried = set(cuts or ())
        if cuts is None or (question.worst and question.spans_k):  # A factor varies with k itself.
            tried.update(simple_ratios(question.chores[-1]))
        palettes = (
            Palette(
                piece.sample.as_integer_ratio()[::-1], Interval.point(piece.sample) if cuts is None else piece
            )
            for piece in pieces(costs, sorted(tried))
        )
        return cls(question, tuple(palettes), samples_k=cuts is None)

    @property
    def is_compiled(self) -> bool:
        """Whether the compiled search knows the conjecture."""
        question = self.question
        premise, claim = question.conjecture
        return not (question.function or premise or question.is_about_lwz) and fastpath.covers(claim)

    @property
    def tests_nothing(self) -> bool:
        """Whether a factor is to be set against 2 - 1/k, although the costs have no k."""
        return self.question.bounds_a_factor and self.palettes[0].k is None

    @property
    def pace(self) -> int:
        """A cautious guess at the classes that a core examines in a second."""
        question, count = self.question, len(self.palettes)
        if not self.is_compiled:
            return max(1, (2000 if question.function or question.is_about_lwz else 200) // count)
        if not fastpath.is_quick(question.conjecture.claim, self.palettes[0].values):
            return 20_000
        cells = max(question.agents[-1] * question.chores[-1], 60)
        return max(1, 50_000_000 // cells // (1 + count // 12))


def space(question: Question, n: int, m: int) -> Space:
    """The patterns of one size in the question's range."""
    agents, chores = Side(n, min(n, question.agent_types)), Side(m, min(m, question.chore_types))
    return Space(
        agents, chores, len(question.costs) if isinstance(question.costs, tuple) else 2, question.weights
    )


def spaces(question: Question) -> list[Space]:
    """One for each size, the smallest first."""
    return [space(question, n, m) for n, m in question.sizes]


def _breakpoints(question: Question) -> tuple[Fraction, ...] | None:
    if question.function:
        return None
    demands = tuple(demand for claim in filter(None, question.conjecture) for demand in claim.demands)
    return breakpoints(demands, question.agents, question.chores, question.weights)


@dataclass(frozen=True)
class Lead:
    """A pattern that stands out at the palettes with these numbers, and its factor there, if that is why.

    It is not shown to anybody until the oracle has confirmed it.
    """

    pattern: Pattern
    palettes: tuple[int, ...]
    factor: Factor | None = None

    @property
    def size(self) -> str:
        """Such as 4x9."""
        return f"{len(self.pattern)}x{len(self.pattern[0])}"


@dataclass(frozen=True)
class Tally:
    """What some patterns came to. Its size is bounded, however long the hunt runs.

    Classes are counted by size. `by_solvers` counts the instances that hold on the word of solvers.
    """

    examined: Counter[str] = field(default_factory=Counter)
    refuting: Counter[str] = field(default_factory=Counter)
    counterexamples: tuple[Lead, ...] = ()
    undecided_count: int = 0
    undecided: tuple[Lead, ...] = ()
    worst: tuple[Lead, ...] = ()
    by_solvers: int = 0

    def plus(self, later: "Tally", keep: int) -> "Tally":
        """Both together. Earlier leads win ties, so the result does not depend on how work was cut up."""
        worst = {lead.palettes: lead for lead in self.worst}
        for lead in later.worst:
            if (lead.factor or 1) > (worst.setdefault(lead.palettes, lead).factor or 1):
                worst[lead.palettes] = lead
        return Tally(
            self.examined + later.examined,
            self.refuting + later.refuting,
            worth_keeping(self.counterexamples + later.counterexamples, keep),
            self.undecided_count + later.undecided_count,
            (self.undecided + later.undecided)[:keep],
            tuple(worst[palettes] for palettes in sorted(worst)),
            self.by_solvers + later.by_solvers,
        )

    def to_json(self) -> dict[str, object]:
        """The tally as a checkpoint holds it."""

        def entries(leads: tuple[Lead, ...]) -> list[object]:
            return [{**vars(lead), "factor": lead.factor and str(lead.factor)} for lead in leads]

        return {name: entries(part) if isinstance(part, tuple) else part for name, part in vars(self).items()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Tally":
        """The inverse of `to_json`."""

        def lead(entry: dict[str, Any]) -> Lead:
            factor = entry["factor"] and (math.inf if entry["factor"] == "inf" else Fraction(entry["factor"]))
            return Lead(tuple(map(tuple, entry["pattern"])), tuple(entry["palettes"]), factor)

        return cls(
            Counter(stored["examined"]),
            Counter(stored["refuting"]),
            tuple(map(lead, stored["counterexamples"])),
            stored["undecided_count"],
            tuple(map(lead, stored["undecided"])),
            tuple(map(lead, stored["worst"])),
            stored.get("by_solvers", 0),
        )


def worth_keeping(leads: Iterable[Lead], keep: int) -> tuple[Lead, ...]:
    """The first `keep`, and any later one that is the first at some k."""
    kept: list[Lead] = []
    covered: set[int] = set()
    for lead in leads:
        if len(kept) < keep or not covered.issuperset(lead.palettes):
            kept.append(lead)
            covered.update(lead.palettes)
    return tuple(kept)
