"""An exact simplex method: a point that meets some inequalities, or Farkas multipliers that refute them.

The floating-point solvers cannot serve here, because a proof needs multipliers that are exactly right.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from oracle.engines.deadline import Deadline
from oracle.kernel.proofs import Atom

Multipliers = dict[int, int]
"""For some inequalities, by their numbers, the positive multipliers under which their sum cannot hold."""

_PIVOTS_BEFORE_BLAND = 50


class Vertex(NamedTuple):
    """A point at which as many constraints are tight as there are variables.

    Variable v equals `rows[v]` times (slack of each tight constraint, 1, epsilon), over `denominator`.
    Epsilon is an infinitesimal that keeps strict inequalities strict. A tight constraint is an inequality's
    number with its atom, or (v, None) for "variable v is 0 or more".
    """

    rows: list[list[int]]
    denominator: int
    tight: list[tuple[int, Atom | None]]

    @classmethod
    def origin(cls, variables: int) -> "Vertex":
        """The point at which every variable is 0."""
        rows = [[int(v == column) for column in range(variables + 2)] for v in range(variables)]
        return cls(rows, 1, [(v, None) for v in range(variables)])

    @property
    def values(self) -> list[Fraction]:
        """The variables, without epsilon."""
        return [Fraction(row[-2], self.denominator) for row in self.rows]

    def meets(self, _number: int, atom: Atom) -> bool:
        """Whether the point meets the inequality."""
        return self.excess(atom) <= (0, 0)

    def excess(self, atom: Atom) -> tuple[int, int]:
        """By how much the point breaks the inequality, times the denominator, and epsilon's part in that."""
        value = atom.constant * self.denominator + sum([a * self.rows[v][-2] for v, a in atom.terms])
        if value:
            return value, 0
        return 0, atom.strict * self.denominator + sum([a * self.rows[v][-1] for v, a in atom.terms])


def solve(
    vertex: Vertex, atoms: Mapping[int, Atom], deadline: Deadline | None = None
) -> Vertex | Multipliers:
    """A point of 0 or more in each variable that meets all the atoms, or the proof that there is none.

    The search starts from `vertex`, whose tight inequalities must be among `atoms`. It is the dual simplex
    method without an objective, and falls back on Bland's rule, which cannot cycle.
    """
    pivots = 0
    while broken := _broken(vertex, atoms):
        if deadline:
            deadline.check()
        bland = (pivots := pivots + 1) > _PIVOTS_BEFORE_BLAND
        number, atom, _ = min(broken, key=_order) if bland else max(broken, key=lambda found: found[2])
        excess = _in_slacks(vertex, number, atom)
        helpful = [column for column in range(len(vertex.tight)) if excess[column] < 0]
        if not helpful:
            return _multipliers(vertex, number, atom, excess)
        _, column = min((_order(vertex.tight[c]) if bland else (False, excess[c]), c) for c in helpful)
        vertex = _pivot(vertex, column, excess, (number, atom))
    return vertex


def _broken(vertex: Vertex, atoms: Mapping[int, Atom]) -> list[tuple[int, Atom | None, int]]:
    broken: list[tuple[int, Atom | None, int]]
    broken = [(v, None, -row[-2]) for v, row in enumerate(vertex.rows) if (row[-2], row[-1]) < (0, 0)]
    return broken or [
        (number, atom, excess[0])
        for number, atom in atoms.items()
        if (excess := vertex.excess(atom)) > (0, 0)
    ]


def _order(constraint: tuple[int, Atom | None] | tuple[int, Atom | None, int]) -> tuple[bool, int]:
    return constraint[1] is not None, constraint[0]


def _in_slacks(vertex: Vertex, number: int, atom: Atom | None) -> list[int]:
    """The constraint's excess as a row like those of the variables."""
    if atom is None:
        return [-entry for entry in vertex.rows[number]]
    excess = [0] * len(vertex.tight) + [atom.constant * vertex.denominator, atom.strict * vertex.denominator]
    for variable, coefficient in atom.terms:
        excess = [old + coefficient * entry for old, entry in zip(excess, vertex.rows[variable], strict=True)]
    return excess


def _pivot(vertex: Vertex, column: int, excess: list[int], entering: tuple[int, Atom | None]) -> Vertex:
    """Make the broken constraint tight in place of another. The divisions are exact (Bareiss)."""
    pivot, old = -excess[column], vertex.denominator
    rows = []
    for row in vertex.rows:
        if weight := row[column]:
            row = [
                (pivot * entry + weight * change) // old for entry, change in zip(row, excess, strict=True)
            ]
            row[column] = weight
        elif pivot != old:
            row = [pivot * entry // old for entry in row]
        rows.append(row)
    return Vertex(rows, pivot, [*vertex.tight[:column], entering, *vertex.tight[column + 1 :]])


def _multipliers(vertex: Vertex, number: int, atom: Atom | None, excess: Iterable[int]) -> Multipliers:
    summands = [((number, atom), vertex.denominator), *zip(vertex.tight, excess, strict=False)]
    found = {number: weight for (number, atom), weight in summands if atom is not None and weight}
    divisor = math.gcd(*found.values())
    return {number: weight // divisor for number, weight in found.items()}
