"""The costs that a search puts in place of a pattern's grades."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

from fuzz.hunt.intervals import Interval, pieces
from fuzz.hunt.space import Pattern, Patterns

Costs = list[list[int]]


@dataclass(frozen=True)
class Palette:
    """Rising cost `values`. Where they are two and positive, `covers` holds each k that they stand for."""

    values: tuple[int, ...]
    covers: Interval | None

    @property
    def k(self) -> Fraction | None:
        return Fraction(self.values[1], self.values[0]) if self.covers else None

    @property
    def bound(self) -> Fraction | None:
        """The paper's factor, 2 - 1/k."""
        return 2 - 1 / self.k if self.k else None

    def costs(self, pattern: Pattern | Patterns) -> Costs:
        rows = pattern.tolist() if isinstance(pattern, np.ndarray) else pattern
        return [[self.values[grade] for grade in row] for row in rows]


@cache
def palettes_for(costs: Interval | tuple[int, ...], chores: int, settles_k: bool) -> tuple[Palette, ...]:
    """One palette for given values, or one for each piece of a range of k."""
    if isinstance(costs, tuple):
        bivalued = len(costs) == 2 and costs[0] > 0
        return (Palette(costs, Interval.point(Fraction(costs[1], costs[0])) if bivalued else None),)
    samples = ((piece.sample, piece) for piece in pieces(costs, chores))
    return tuple(
        Palette((k.denominator, k.numerator), piece if settles_k else Interval.point(k))
        for k, piece in samples
    )
