"""What every engine is given: formulas about an unknown allocation, to which more can be added."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from oracle.engines.deadline import Deadline
from oracle.errors import TooLarge
from oracle.kernel.formulas import Any, Formula, Inequality
from oracle.kernel.premises import Premise
from oracle.kernel.problems import Counts, Problem
from oracle.kernel.proofs import TRUE, Atom, Count, Table

MAX_TERMS = 10_000_000
SHARING = 20
"""A term that an inequality shares with an earlier one counts this many times less."""
_LONG = 8


class TimedTable(Table):
    """A table that keeps to a deadline while it is filled.

    EFX compares the same two bundles once for each cost that may be dropped. Such inequalities differ only in
    their constants, so their terms are put into normal form once.
    """

    def __init__(self, whole: bool, deadline: Deadline) -> None:
        super().__init__(whole, MAX_TERMS)
        self._deadline = deadline
        self._firsts: dict[tuple[int, int], tuple[Inequality, int]] = {}

    def add(self, formula: Formula) -> int:
        if not isinstance(formula, Inequality) or not self.whole or len(formula.load.terms) < _LONG:
            return super().add(formula)
        load, bound = formula.load, formula.bound
        key = id(load.terms), id(bound.terms)
        if key not in self._firsts or abs(self._firsts[key][1]) == TRUE:
            self._firsts[key] = formula, super().add(formula)  # Keeping the formula keeps its ids in use.
            return self._firsts[key][1]
        first = self._firsts[key][1]
        node, opposite = self.nodes[first], self.nodes[-first]
        assert isinstance(node, Atom)
        assert isinstance(opposite, Atom)
        (variable, lead), (_, last) = node.terms[0], node.terms[-1]
        if lead * last > 0:  # With terms of one sign, another constant could settle the inequality.
            return super().add(formula)
        self.spend(len(node.terms) // SHARING)
        original = load.terms.get(variable, 0) - bound.terms.get(variable, 0)
        gap = Fraction((load.constant - bound.constant) * lead, original)
        node = node._replace(constant=math.floor(gap) + 1 if formula.strict else math.ceil(gap))
        return self._numbers.get(node) or self._enter(node, opposite._replace(constant=1 - node.constant))

    def spend(self, work: int) -> None:
        self._deadline.check()
        self.budget -= work
        if self.budget < 0:
            raise TooLarge(f"the question's formulas have more than {MAX_TERMS:,} terms, which is the limit")


class Model:
    """Asks for counts that meet all of `roots`, which are numbers in `table`.

    An engine gives each solution once, and between two solutions the caller may require more. If the caller
    sets `efficient`, an engine may leave out allocations that are not Pareto optimal.
    """

    def __init__(
        self, problem: Problem, premises: Iterable[Formula], deadline: Deadline, *, whole: bool = True
    ) -> None:
        self.problem, self.deadline, self.efficient = problem, deadline, False
        self.table = TimedTable(whole, deadline)
        self.roots: list[int] = []
        self.reasons: dict[int, Premise] = {}  # For the roots that a proof has to list or to derive.
        self.variables = len(problem.upper)
        for premise in premises:
            self.require(premise)

    def require(self, formula: Formula) -> int:
        """Add a formula, and return its number. An engine heeds it from its next answer on."""
        self.table.budget = MAX_TERMS
        self.roots.append(self.table.add(formula))
        return self.roots[-1]

    def conclude(self, conclusion: Premise) -> None:
        """Add a formula that follows from a demand, and remember how."""
        self.reasons.setdefault(self.require(conclusion.formula), conclusion)

    def offer(self, counts: Counts) -> Iterator[Counts]:
        """Give the caller a solution. Unless it then requires more, rule out just these counts."""
        before = len(self.roots)
        yield counts
        if len(self.roots) == before:  # Any other allocation has fewer of something.
            self.require(Any(x < held for x, held in zip(self.problem.unknowns, counts, strict=True) if held))

    def relative_costs(self) -> list[float]:
        """For each variable, the cost as a part of the agent's greatest. It guides the engines."""
        tops = [max([1, *row]) for row in self.problem.costs]
        return [cost / top for row, top in zip(self.problem.costs, tops, strict=True) for cost in row]

    def conjuncts(self, formulas: Iterable[int]) -> Iterator[int]:
        """The formulas, with each "all of these" replaced by its parts."""
        for formula in formulas:
            if isinstance(node := self.table.nodes[formula], Count) and node.least == len(node.parts):
                yield from self.conjuncts(node.parts)
            else:
                yield formula
