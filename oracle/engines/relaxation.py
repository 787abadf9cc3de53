"""The simplex method in floating point, which guides a proof many times faster than the exact one.

Its points only choose the next split, and its multipliers count only once they are whole numbers that have
passed an exact check. Where it fails, the exact method takes over.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oracle.engines.simplex import NO_NUMBER, Multipliers
from oracle.kernel.proofs import Atom

_TOLERANCE = 1e-9
_MOST_PIVOTS = 200
_PRECISIONS = (2**4, 2**8, 2**14, 2**30)  # Coarse multipliers are tried first, since they keep a proof short.
_FAR = 10**30


class Guess(NamedTuple):
    """A `Vertex` in floats: `rows` times (slack of each `tight` inequality, 1) is (variables, 1).

    All the guesses of a search share `scaled`, which has each inequality as a row of floats, and its divisor.
    """

    rows: NDArray[np.float64]
    tight: list[int]
    scaled: dict[int, tuple[NDArray[np.float64], int]]

    @classmethod
    def origin(cls, variables: int) -> "Guess":
        """The point at which every variable is 0."""
        return cls(np.eye(variables + 1), [NO_NUMBER] * variables, {})

    @property
    def values(self) -> list[float]:
        """The variables."""
        return list(self.rows[:-1, -1].round(6).tolist())

    def meets(self, number: int, atom: Atom) -> bool:
        """Whether the point seems to meet the inequality."""
        return bool(self._row(number, atom).dot(self.rows[:, -1]) <= _TOLERANCE)

    @np.errstate(all="ignore")  # After an overflow, the pivots run out.
    def solve(self, atoms: Mapping[int, Atom]) -> "Guess | Multipliers | None":
        """A point that seems to meet the atoms, the exact proof that none does, or None for neither."""
        rows, tight = self.rows.copy(), list(self.tight)
        numbers = [*[NO_NUMBER] * len(tight), *atoms]
        stacked = np.concatenate(
            [-np.eye(len(tight), len(rows)).ravel(), *map(self._row, atoms, atoms.values())]
        )
        matrix = stacked.reshape(len(numbers), len(rows))
        for _ in range(_MOST_PIVOTS):
            broken = matrix.dot(rows[:, -1]).argmax()
            excess = matrix[broken].dot(rows)
            if excess[-1] <= _TOLERANCE:
                return Guess(rows, tight, self.scaled)
            if excess[column := excess.argmin()] > -_TOLERANCE:
                weights = zip([*tight, numbers[broken]], [*excess[:-1].tolist(), 1.0], strict=True)
                used = {number: y for number, y in weights if number != NO_NUMBER and _TOLERANCE < y < _FAR}
                return self._made_exact(used, atoms) if used else None
            change = excess / -excess[column]
            change[column] = -1 / excess[column] - 1
            rows += rows[:, column, None] * change
            tight[column] = numbers[broken]
        return None

    def _row(self, number: int, atom: Atom) -> NDArray[np.float64]:
        """The inequality, scaled to coefficients of at most 1."""
        if number not in self.scaled:
            row, scale = np.zeros(len(self.rows)), max(abs(a) for _, a in atom.terms)
            row[[v for v, _ in atom.terms]] = [a / scale for _, a in atom.terms]
            row[-1] = min(max(atom.constant, -_FAR * scale), _FAR * scale) / scale
            self.scaled[number] = row, scale
        return self.scaled[number][0]

    def _made_exact(self, weights: dict[int, float], atoms: Mapping[int, Atom]) -> Multipliers | None:
        scales = {number: self.scaled[number][1] for number in weights}
        largest, heaviest = max(scales.values()), max(weights.values())
        fine = {f: int(y / heaviest * 2**50) * largest // scales[f] for f, y in weights.items()}
        for precision in _PRECISIONS:
            rounded = {number: (weight * precision + 2**49) >> 50 for number, weight in fine.items()}
            if found := _mended({number: weight for number, weight in rounded.items() if weight}, atoms):
                return found
        return None


def _mended(multipliers: Multipliers, atoms: Mapping[int, Atom]) -> Multipliers | None:
    """Rounding leaves some coefficients of the sum just below 0. Adding upper limits makes up for that."""
    total: dict[int, int] = {}
    for number, weight in multipliers.items():
        for variable, a in atoms[number].terms:
            total[variable] = total.get(variable, 0) + weight * a
    constant = sum(weight * atoms[number].constant for number, weight in multipliers.items())
    short = {variable for variable, a in total.items() if a < 0}
    for number, atom in atoms.items():
        if not short or constant <= 0:
            break
        if all(a == 1 for _, a in atom.terms) and (mends := short.intersection(v for v, _ in atom.terms)):
            weight = -min(total[variable] for variable in mends)
            multipliers[number] = multipliers.get(number, 0) + weight
            constant += weight * atom.constant
            short -= mends
    return multipliers if constant > 0 and not short else None
