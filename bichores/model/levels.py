"""Recognising rows that hold at most two costs, in one pass over the matrix."""

from dataclasses import dataclass

import numpy as np

from bichores.model.bits import EasyMatrix, pack, transposed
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
    """The levels of every row, or else the index of a row that holds a third cost."""
    m = costs.shape[1]
    by_columns = costs.size > _CELLS_IN_CACHE and abs(costs.strides[0]) < abs(costs.strides[1])
    found = _scan_columns(costs) if by_columns else _scan_rows(costs)
    if isinstance(found, int):
        return found
    first, other, easy = found
    low, high = np.minimum(first, other), np.maximum(first, other)
    sums_fit = integer_type(max(*high.tolist(), -min(low.tolist())) * m)
    return Levels(low.astype(sums_fit), high.astype(sums_fit), easy)


def _scan_rows(costs: Integers) -> tuple[Integers, Integers, EasyMatrix] | int:
    """Each row's first cost, its other cost and its easy chores, or else a row that holds a third cost."""
    n, m = costs.shape
    first, other = np.ones((2, n), costs.dtype)
    easy = np.empty((n, (m + 7) // 8), np.uint8)
    height = max(1, _CELLS_IN_CACHE // max(m, 1))
    for top in range(0, n if m else 0, height):
        rows = slice(top, top + height)
        block = costs[rows]
        is_first = block == block[:, :1]
        first[rows], other[rows] = block[:, 0], block[np.arange(len(block)), is_first.argmin(axis=1)]
        is_other = block == other[rows, None]
        if not (known := is_first | is_other).all():
            return top + int(known.all(axis=1).argmin())
        np.copyto(is_other, is_first, where=(first[rows] < other[rows])[:, None])
        easy[rows] = pack(is_other)
    return first, other, EasyMatrix(easy, m)


def _scan_columns(costs: Integers) -> tuple[Integers, Integers, EasyMatrix] | int:
    """The same for an array in Fortran order, which is fast to read only a column at a time."""
    n, m = costs.shape
    width = max(1, _CELLS_IN_CACHE // 2 // n)
    # Comparing arrays of one shape is faster than broadcasting, so each cost is held once for each column.
    first, other = np.tile(costs[:, 0], (2, width, 1))
    firsts = np.empty((m, (n + 7) // 8), np.uint8)
    for left in range(0, m, width):
        block = costs.T[left : left + width]
        is_first = block == first[: len(block)]
        firsts[left : left + width] = pack(is_first)
        if not (known := is_first | (block == other[: len(block)])).all():
            agents = (~known.all(axis=0)).nonzero()[0]
            new = block[known[:, agents].argmin(axis=0), agents]
            has_two = (is_first[:, agents] | (block[:, agents] == new)).all(axis=0)
            if (third := (other[0, agents] != first[0, agents]) | ~has_two).any():
                return int(agents[third.argmax()])
            other[:, agents] = new
    firsts ^= pack(first[0] > other[0])
    easy = EasyMatrix(transposed(firsts, n), m)
    easy.by_chore = firsts
    return first[0], other[0], easy
