"""Cones that differ only in the order of the chores and in their ties, which one question can clear.

A target that sorts has m! of those for each way to go on. The target need not treat them alike, so each is
still run. But a built-in notion does, and what holds on a cone with its boundary holds on the cone.
"""

from functools import cache, lru_cache

from fuzz.hunt.paths.solver import StackSolver
from oracle.kernel.proofs import Atom


class Renamer:
    """Copies the cone that the solver holds, with its boundary and with the chores in a set order."""

    def __init__(self, solver: StackSolver, n: int, m: int) -> None:
        self._solver, self._cells, self._m = solver, n * m, m
        self._marks, self._copy = cache(self._marks_in), lru_cache(maxsize=4096)(self._copy_of)

    def renamed(self) -> tuple[tuple[int, ...], int]:
        """Each chore's new place, and the cone. Any order is sound, and this one ignores the old names."""
        stack = self._solver.stack
        order = sorted(range(self._m), key=lambda chore: [self._marks(number)[chore] for number in stack])
        places = tuple(map(order.index, range(self._m)))
        return places, self._solver.every(*[self._copy(number, places) for number in stack])

    def _marks_in(self, number: int) -> list[int]:
        """For each chore, the sum of its coefficients in the formula."""
        if isinstance(node := self._solver.table.nodes[number], Atom):
            return [sum(a for v, a in node.terms if v % self._m == chore) for chore in range(self._m)]
        return [sum(self._marks(part)[chore] for part in node.parts) for chore in range(self._m)]

    def _copy_of(self, number: int, places: tuple[int, ...]) -> int:
        table, m = self._solver.table, self._m
        if not isinstance(node := table.nodes[number], Atom):
            return table.at_least(node.least, [self._copy(part, places) for part in node.parts])
        moved = {v - v % m + places[v % m] if v < self._cells else v: a for v, a in node.terms}
        return table.atom({**moved}, node.constant)
