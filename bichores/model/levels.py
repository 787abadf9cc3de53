"""Recognising rows that hold at most two costs, in one pass over the matrix."""

from dataclasses import dataclass

import numpy as np

from bichores.model.bits import EasyMatrix, pack
from bichores.model.exact import Integers, integer_type

_CELLS_IN_CACHE = 1 << 16


@dataclass(frozen=True)
class Levels:
    """Agent i pays `low[i]` for an easy chore and `high[i]` for any other.

    In a row with one cost the two are equal, and every chore is easy.
    """

    low: Integers
    high: Integers
    easy: EasyMatrix


def two_levels(costs: Integers) -> Levels | int:
    """The levels of every row, or else the index of the first row that holds a third cost."""
    n, m = costs.shape
    low, high = np.ones(n, costs.dtype), np.ones(n, costs.dtype)
    easy = np.zeros((n, (m + 7) // 8), np.uint8)
    every_chore = pack(np.ones(m, bool))
    height = max(1, _CELLS_IN_CACHE // max(m, 1))
    for top in range(0, n if m else 0, height):
        rows = slice(top, top + height)
        block = costs[rows]
        first = block[:, 0]
        is_first = block == first[:, None]
        other = block[np.arange(len(block)), is_first.argmin(axis=1)]
        firsts, others = pack(is_first), pack(block == other[:, None])
        if (missed := (firsts | others) != every_chore).any():
            return top + int(missed.any(axis=1).argmax())
        easy[rows] = np.where((first < other)[:, None], firsts, others)
        low[rows], high[rows] = np.minimum(first, other), np.maximum(first, other)
    sums_fit = integer_type(max(int(high.max()), -int(low.min())) * m)
    return Levels(low.astype(sums_fit), high.astype(sums_fit), EasyMatrix(easy, m))
