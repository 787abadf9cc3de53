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
    low, high, easy = found
    sums_fit = integer_type(max(*high.tolist(), -min(low.tolist())) * m)
    return Levels(low.astype(sums_fit), high.astype(sums_fit), easy)


def _scan_rows(costs: Integers) -> tuple[Integers, Integers, EasyMatrix] | int:
    n, m = costs.shape
    first, other = np.ones((2, n), costs.dtype)
    firsts, others = np.zeros((2, n, (m + 7) // 8), np.uint8)
    height = max(1, _CELLS_IN_CACHE // max(m, 1))
    for top in range(0, n if m else 0, height):
        rows = slice(top, top + height)
        block = costs[rows]
        first[rows] = block[:, 0]
        flags = block == block[:, :1]
        firsts[rows] = pack(flags)
        other[rows] = block[np.arange(len(block)), flags.argmin(axis=1)]
        others[rows] = pack(np.equal(block, other[rows, None], out=flags))
    if (missed := (firsts | others) != pack(np.ones(m, bool))).any():
        return int(missed.any(axis=1).argmax())
    np.copyto(others, firsts, where=(first < other)[:, None])
    return np.minimum(first, other), np.maximum(first, other), EasyMatrix(others, m)


def _scan_columns(costs: Integers) -> tuple[Integers, Integers, EasyMatrix] | int:
    """The same for an array in Fortran order, which is fast to read only a column at a time."""
    n, m = costs.shape
    first, other = costs[:, 0].copy(), costs[:, 0].copy()
    firsts = np.empty((m, (n + 7) // 8), np.uint8)
    width = max(1, _CELLS_IN_CACHE // 2 // n)
    for left in range(0, m, width):
        block = costs.T[left : left + width]
        is_first = block == first
        firsts[left : left + width] = pack(is_first)
        if not (known := is_first | (block == other)).all():
            agents = (~known.all(axis=0)).nonzero()[0]
            new = block[known[:, agents].argmin(axis=0), agents]
            third = (other[agents] != first[agents]) | ~(is_first[:, agents] | (block[:, agents] == new)).all(
                axis=0
            )
            if third.any():
                return int(agents[third.argmax()])
            other[agents] = new
    firsts ^= pack(first > other)
    easy = EasyMatrix(transposed(firsts, n), m)
    easy.by_chore = firsts
    return np.minimum(first, other), np.maximum(first, other), easy
