"""What every engine is given: formulas about an unknown allocation, to which more can be added."""

from collections.abc import Iterable, Iterator

from oracle.engines.deadline import Deadline
from oracle.errors import TooLarge
from oracle.kernel.formulas import Any, Formula
from oracle.kernel.problems import Counts, Problem
from oracle.kernel.proofs import Count, Table

MAX_TERMS = 10_000_000


class TimedTable(Table):
    """A table that keeps to a deadline while it is filled."""

    def __init__(self, whole: bool, deadline: Deadline) -> None:
        super().__init__(whole, MAX_TERMS)
        self._deadline = deadline

    def spend(self, work: int) -> None:
        self._deadline.check()
        self.budget -= work
        if self.budget < 0:
            raise TooLarge(f"the question's formulas have more than {MAX_TERMS:,} terms, which is the limit")


class Model:
    """Asks for counts that meet all of `roots`, which are numbers in `table`.

    `efficient` tells an engine that it may leave out allocations that are not Pareto optimal. An engine gives
    each solution once, and between two solutions the caller may require more.
    """

    def __init__(
        self,
        problem: Problem,
        premises: Iterable[Formula],
        deadline: Deadline,
        *,
        whole: bool = True,
        efficient: bool = False,
    ) -> None:
        self.problem, self.deadline, self.efficient = problem, deadline, efficient
        self.table = TimedTable(whole, deadline)
        self.roots: list[int] = []
        for premise in premises:
            self.require(premise)

    def require(self, formula: Formula) -> int:
        """Add a formula, and return its number. An engine heeds it from its next answer on."""
        self.table.budget = MAX_TERMS
        self.roots.append(self.table.add(formula))
        return self.roots[-1]

    def exclude(self, counts: Counts) -> None:
        """Rule out just these counts: any others have fewer of something."""
        self.require(Any(x < held for x, held in zip(self.problem.unknowns, counts, strict=True) if held))

    def conjuncts(self, formulas: Iterable[int]) -> Iterator[int]:
        """The formulas, with each "all of these" replaced by its parts."""
        for formula in formulas:
            if isinstance(node := self.table.nodes[formula], Count) and node.least == len(node.parts):
                yield from self.conjuncts(node.parts)
            else:
                yield formula
