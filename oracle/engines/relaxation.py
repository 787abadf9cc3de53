"""The simplex method in floating point, which guides a proof many times faster than the exact one.

Its points only choose the next split, and its multipliers count only once they are whole numbers that have
passed an exact check. Where it fails, the exact method takes over.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oracle.engines.simplex import Multipliers
from oracle.kernel.proofs import Atom

_TOLERANCE = 1e-9
_MOST_PIVOTS = 200
_PRECISIONS = (2**4, 2**8, 2**14, 2**30)  # Coarse multipliers are tried first, since they keep a proof short.
_FAR = 10**30


class Guess(NamedTuple):
    """A `Vertex` in floats: `rows` times (slack of each `tight` inequality, 1) is (variables, 1)."""

    relaxation: "Relaxation"
    rows: NDArray[np.float64]
    tight: list[int]

    @property
    def values(self) -> list[float]:
        """The variables."""
        values: list[float] = self.rows[:-1, -1].round(6).tolist()
        return values

    def meets(self, number: int, atom: Atom) -> bool:
        """Whether the point seems to meet the inequality."""
        place = self.relaxation.place(number, atom)
        return bool(self.relaxation.matrix[place].dot(self.rows[:, -1]) <= _TOLERANCE)


class Relaxation:
    """Inequalities in whole numbers, as the rows of a matrix. The first say that no variable is below 0."""

    def __init__(self, variables: int) -> None:
        self.matrix = -np.eye(variables, variables + 1)
        self.origin = Guess(self, np.eye(variables + 1), list(range(variables)))
        self._places: dict[int, int] = {}
        self._sources: dict[
            int, tuple[int, int]
        ] = {}  # For a row, its inequality and what that was divided by.

    def place(self, number: int, atom: Atom) -> int:
        """The row of an inequality, which is scaled to coefficients of at most 1."""
        if number not in self._places:
            place = self._places[number] = len(self.origin.tight) + len(self._places)
            if place == len(self.matrix):
                self.matrix = np.vstack([self.matrix, np.zeros_like(self.matrix)])
            scale = max(abs(a) for _, a in atom.terms)
            self.matrix[place, [v for v, _ in atom.terms]] = [a / scale for _, a in atom.terms]
            self.matrix[place, -1] = min(max(atom.constant, -_FAR * scale), _FAR * scale) / scale
            self._sources[place] = number, scale
        return self._places[number]

    @np.errstate(all="ignore")  # After an overflow, the pivots run out.
    def solve(self, start: Guess, atoms: Mapping[int, Atom]) -> Guess | Multipliers | None:
        """A point that seems to meet the atoms, the exact proof that none does, or None for neither."""
        places = [*self.origin.tight, *map(self.place, atoms, atoms.values())]
        matrix, rows, tight = self.matrix[places], start.rows.copy(), list(start.tight)
        for _ in range(_MOST_PIVOTS):
            broken = matrix.dot(rows[:, -1]).argmax()
            excess = matrix[broken].dot(rows)
            if excess[-1] <= _TOLERANCE:
                return Guess(self, rows, tight)
            if excess[column := excess.argmin()] > -_TOLERANCE:
                weights = zip([*tight, places[broken]], [*excess[:-1].tolist(), 1.0], strict=True)
                return self._made_exact(weights, atoms)
            change = excess / -excess[column]
            change[column] = -1 / excess[column] - 1
            rows += rows[:, column, None] * change
            tight[column] = places[broken]
        return None

    def _made_exact(
        self, weights: Iterable[tuple[int, float]], atoms: Mapping[int, Atom]
    ) -> Multipliers | None:
        used = [
            (*self._sources[row], y) for row, y in weights if row in self._sources and _TOLERANCE < y < _FAR
        ]
        if not used:
            return None
        largest, heaviest = max(scale for _, scale, _ in used), max(y for _, _, y in used)
        fine = {number: int(y / heaviest * 2**50) * largest // scale for number, scale, y in used}
        for precision in _PRECISIONS:
            rounded = {number: (weight * precision + 2**49) >> 50 for number, weight in fine.items()}
            if found := _mended({number: weight for number, weight in rounded.items() if weight}, atoms):
                return found
        return None


def _mended(multipliers: Multipliers, atoms: Mapping[int, Atom]) -> Multipliers | None:
    """Rounding leaves some coefficients of the sum just below 0. Adding upper limits makes up for that."""
    total: dict[int, int] = {}
    constant = 0

    def add(atom: Atom, weight: int) -> None:
        nonlocal constant
        constant += weight * atom.constant
        for variable, a in atom.terms:
            total[variable] = total.get(variable, 0) + weight * a

    for number, weight in multipliers.items():
        add(atoms[number], weight)
    short = {variable for variable, a in total.items() if a < 0}
    for number, atom in atoms.items():
        if not short or constant <= 0:
            break
        if all(a == 1 for _, a in atom.terms) and (mends := short.intersection(v for v, _ in atom.terms)):
            weight = -min(total[variable] for variable in mends)
            multipliers[number] = multipliers.get(number, 0) + weight
            add(atom, weight)
            short -= mends
    return multipliers if constant > 0 and not short else None
