"""An exact simplex method: a point that meets some inequalities, or Farkas multipliers that refute them.

The floating-point solvers cannot serve here, because a proof needs multipliers that are exactly right.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from oracle.engines.deadline import NEVER, Deadline
from oracle.kernel.proofs import Atom

Multipliers = dict[int, int]
"""For some inequalities, by their numbers, the positive multipliers under which their sum cannot hold."""

_PIVOTS_BEFORE_BLAND = 50
NO_NUMBER = 0  # That of an inequality which says only that a variable is 0 or more.


class Vertex(NamedTuple):
    """A point at which as many inequalities are `tight` as there are variables. Each has its number with it.

    Variable v equals `rows[v]` times (slack of each tight inequality, 1, epsilon), over `denominator`.
    Epsilon is an infinitesimal that keeps strict inequalities strict.
    """

    rows: list[list[int]]
    denominator: int
    tight: list[tuple[int, Atom]]

    @classmethod
    def origin(cls, variables: int) -> "Vertex":
        """The point at which every variable is 0."""
        rows = [[int(v == column) for column in range(variables + 2)] for v in range(variables)]
        return cls(rows, 1, list(map(_not_negative, range(variables))))

    @property
    def values(self) -> list[Fraction]:
        """The variables, without epsilon."""
        return [Fraction(row[-2], self.denominator) for row in self.rows]

    def solution(self, atoms: Iterable[Atom]) -> list[Fraction]:
        """The variables, with a value for epsilon at which these inequalities still hold."""
        # No slack is below 1 / denominator, so an epsilon this small uses none of it up.
        reach = max((sum(abs(a) for _, a in atom.terms) for atom in atoms), default=1)
        epsilon = Fraction(1, 2 + reach * max(abs(row[-1]) for row in self.rows))
        return [(row[-2] + epsilon * row[-1]) / self.denominator for row in self.rows]

    def meets(self, _number: int, atom: Atom) -> bool:
        """Whether the point meets the inequality."""
        return self._excess(atom) <= (0, 0)

    def solve(self, atoms: Mapping[int, Atom], deadline: Deadline = NEVER) -> "Vertex | Multipliers":
        """A point of 0 or more in each variable that meets all the atoms, or the proof that there is none.

        The search starts here, so the tight inequalities must be among `atoms`. It is the dual simplex
        method without an objective, and falls back on Bland's rule, which cannot cycle.
        """
        vertex, pivots = self, 0
        while broken := vertex._broken(atoms):
            deadline.check()
            pivots += 1
            bland = pivots > _PIVOTS_BEFORE_BLAND
            _, entering = min(broken, key=lambda each: _order(each[1]) if bland else -each[0])
            excess = vertex._in_slacks(entering[1])
            helpful = [column for column in range(len(vertex.tight)) if excess[column] < 0]
            if not helpful:
                summands = [(entering, vertex.denominator), *zip(vertex.tight, excess, strict=False)]
                found = {number: times for (number, _), times in summands if number != NO_NUMBER and times}
                divisor = math.gcd(*found.values())
                return {number: times // divisor for number, times in found.items()}
            _, column = min((_order(vertex.tight[c]) if bland else excess[c], c) for c in helpful)
            vertex = vertex._pivot(column, excess, entering)
        return vertex

    def _excess(self, atom: Atom) -> tuple[int, int]:
        """By how much the point breaks the inequality, times the denominator, or else epsilon's part."""
        if value := atom.constant * self.denominator + sum([a * self.rows[v][-2] for v, a in atom.terms]):
            return value, 0
        return 0, atom.strict * self.denominator + sum([a * self.rows[v][-1] for v, a in atom.terms])

    def _broken(self, atoms: Mapping[int, Atom]) -> list[tuple[int, tuple[int, Atom]]]:
        """The inequalities that the point breaks, each after its excess. Negative variables come first."""
        negative = [(-row[-2], _not_negative(v)) for v, row in enumerate(self.rows) if row[-2:] < [0, 0]]
        return negative or [(by[0], pair) for pair in atoms.items() if (by := self._excess(pair[1])) > (0, 0)]

    def _in_slacks(self, atom: Atom) -> list[int]:
        """The inequality's excess as a row like those of the variables."""
        excess = [0] * len(self.tight) + [atom.constant * self.denominator, atom.strict * self.denominator]
        for variable, a in atom.terms:
            excess = [old + a * entry for old, entry in zip(excess, self.rows[variable], strict=True)]
        return excess

    def _pivot(self, column: int, excess: list[int], entering: tuple[int, Atom]) -> "Vertex":
        """Make the broken inequality tight in place of another. The divisions are exact (Bareiss)."""
        pivot, old, rows = -excess[column], self.denominator, []
        for row in self.rows:
            if weight := row[column]:
                row = [(pivot * x + weight * change) // old for x, change in zip(row, excess, strict=True)]
                row[column] = weight
            elif pivot != old:
                row = [pivot * x // old for x in row]
            rows.append(row)
        return Vertex(rows, pivot, [*self.tight[:column], entering, *self.tight[column + 1 :]])


def _not_negative(variable: int) -> tuple[int, Atom]:
    return NO_NUMBER, Atom(((variable, -1),), 0, strict=False)


def _order(inequality: tuple[int, Atom]) -> tuple[bool, tuple[int, Atom]]:
    return inequality[0] != NO_NUMBER, inequality
