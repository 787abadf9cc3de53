"""Cones that differ only in the order of the chores and in their ties, which one question can clear.

A target that sorts has m! of those for each way to go on. The target need not treat them alike, so each is
still run. But a built-in notion does, and what holds on a cone with its boundary holds on the cone.
"""

from functools import cache, lru_cache

from fuzz.hunt.paths.solver import StackSolver
from oracle.kernel.proofs import Atom


class Renamer:
    """Copies the cone of `source` into the table of `solver`, with its boundary and in a set order."""

    def __init__(self, source: StackSolver, n: int, m: int) -> None:
        self._source, self._cells, self._m = source, n * m, m
        self.solver = StackSolver(source.variables)
        self._marks, self._copy = cache(self._marks_in), lru_cache(maxsize=4096)(self._copy_of)

    def renamed(self) -> tuple[tuple[int, ...], int]:
        """Each chore's new place, and the cone. Any order is sound, and this one ignores the old names."""
        stack = self._source.stack
        order = sorted(range(self._m), key=lambda chore: [self._marks(number)[chore] for number in stack])
        places = tuple(map(order.index, range(self._m)))
        return places, self.solver.every(*[self._copy(number, places) for number in stack])

    def _marks_in(self, number: int) -> list[int]:
        """For each chore, the sum of its coefficients in the formula."""
        if isinstance(node := self._source.table.nodes[number], Atom):
            return [sum(a for v, a in node.terms if v % self._m == chore) for chore in range(self._m)]
        return [sum(self._marks(part)[chore] for part in node.parts) for chore in range(self._m)]

    def _copy_of(self, number: int, places: tuple[int, ...]) -> int:
        if not isinstance(node := self._source.table.nodes[number], Atom):
            return self.solver.table.at_least(node.least, [self._copy(part, places) for part in node.parts])
        moved = [v - v % self._m + places[v % self._m] if v < self._cells else v for v, _ in node.terms]
        return self.solver.table.atom(
            dict(zip(moved, (a for _, a in node.terms), strict=True)), node.constant
        )
