"""The kernel's formulas as clauses, which is how a solver takes them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

from oracle.kernel.formulas import Formula
from oracle.kernel.proofs import FALSE, Atom, Table


class Clause(NamedTuple):
    """Some of the `literals`, which are formulas of a table, hold.

    The kernel has a "known" clause already, from any formula in `reasons`, and gets an "unfolding" by using
    those in order. The others follow from "arithmetic", from the plain "addition" of their literals'
    negations, or by "propagation" from the lines of a log that `reasons` names.
    """

    literals: list[int]
    origin: Literal["known", "unfolding", "arithmetic", "addition", "propagation"]
    reasons: Sequence[int] = ()


class ClauseForm:
    """The `clauses` of the formulas added so far. A formula of `table` that has parts is one Boolean."""

    def __init__(self, table: Table, formulas: Iterable[Formula] = ()) -> None:
        self.table = table
        self.clauses: list[Clause] = []
        self._stated: set[tuple[int, bool]] = set()
        for formula in formulas:
            self.add(formula)

    def add(self, formula: Formula) -> int:
        """Require the formula from now on, and return its number in the table."""
        self._state(number := self.table.add(formula), is_premise=True)
        return number

    def _state(self, number: int, is_premise: bool) -> None:
        """Add clauses that say that the formula holds: outright, or else whenever its Boolean does."""
        if (number, is_premise) in self._stated:
            return
        self._stated.add((number, is_premise))
        node, unless = self.table.nodes[number], [] if is_premise else [-number]
        if isinstance(node, Atom) or number == FALSE:
            if is_premise:
                self.clauses.append(Clause([] if number == FALSE else [number], "known"))
        elif node.least == len(node.parts):
            for part in node.parts:
                self._state(part, is_premise)
                if not is_premise:
                    self.clauses.append(Clause([-number, part], "known", [number]))
        else:
            for choice in combinations(node.parts, len(node.parts) - node.least + 1):
                unfolded: list[int] = []
                options = list(dict.fromkeys(self._options(choice, unfolded)))
                for option in options:
                    self._state(option, is_premise=False)
                self.clauses.append(Clause(unless + options, "unfolding", [*unfolded, number]))

    def _options(self, parts: Iterable[int], unfolded: list[int]) -> Iterator[int]:
        """The parts, with each "any of these" replaced by its own parts and noted, innermost first."""
        for part in parts:
            if isinstance(node := self.table.nodes[part], Atom) or node.least > 1:
                yield part
            else:
                yield from self._options(node.parts, unfolded)
                unfolded.append(part)
