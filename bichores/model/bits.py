"""Sets of agents or chores as bits: packed in arrays, or held in one Python integer."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from bichores.model.exact import Integers

Packed = NDArray[np.uint8]

AgentSet = int
"""Bit i is set when agent i is a member."""

_BYTES_IN_CACHE = 1 << 17
_FEW_CHORES, _FEW_BYTES = 24, 1024
"""Below these sizes, a call of numpy costs more than the work that it does."""


def pack(flags: NDArray[np.bool_] | Integers) -> Packed:
    return np.packbits(flags, axis=-1, bitorder="little")


def unpack(packed: Packed, count: int) -> Packed:
    return np.unpackbits(packed, axis=-1, count=count, bitorder="little")


def members(agents: AgentSet) -> Iterator[int]:
    """The members, from the smallest index up."""
    while agents:
        lowest = agents & -agents
        yield lowest.bit_length() - 1
        agents ^= lowest


def set_of(agents: Iterable[int]) -> AgentSet:
    return reduce(or_, (1 << agent for agent in agents), 0)


def transposed(packed: Packed, columns: int) -> Packed:
    """The transpose of a matrix of bits that has this many columns."""
    if packed.size <= _FEW_BYTES:
        return pack(unpack(packed, columns).T.copy())
    result = np.empty((packed.shape[1], 8, (len(packed) + 7) // 8), np.uint8)
    width = max(16, _BYTES_IN_CACHE // len(packed))
    for left in range(0, packed.shape[1], width):
        block = packed[:, left : left + width].T.copy()
        for bit in range(8):
            result[left : left + width, bit] = pack(block & (1 << bit))
    return result.reshape(-1, result.shape[2])[:columns]


class _Rows(dict[int, int]):
    """The rows of a matrix of bits as integers, each made when it is first needed."""

    def __init__(self, packed: Packed) -> None:
        self._bytes, self._width = packed.tobytes(), packed.shape[1]

    def __missing__(self, row: int) -> int:
        self[row] = bits = int.from_bytes(self._bytes[row * self._width : (row + 1) * self._width], "little")
        return bits


class EasyMatrix:
    """Who finds which chore easy, at one bit a cell, readable by agent and by chore."""

    def __init__(self, by_agent: Packed, m: int) -> None:
        self.by_agent = by_agent
        self.n, self.m = len(by_agent), m

    @cached_property
    def by_chore(self) -> Packed:
        return transposed(self.by_agent, self.m)

    @cached_property
    def easy_for(self) -> Mapping[int, AgentSet]:
        """For each chore, the agents who find it easy. Look chores up in it, and do not iterate."""
        return _Rows(self.by_chore)

    def is_easy(self, agent: int, chore: int) -> bool:
        return self.easy_for[chore] >> agent & 1 == 1

    def among(self, agent: int, chores: Iterable[int]) -> Iterator[int]:
        """Those of the chores that the agent finds easy."""
        row = self.by_agent[agent].tobytes()
        return (chore for chore in chores if row[chore >> 3] >> (chore & 7) & 1)

    def hard_for_all(self) -> list[int]:
        return (unpack(np.bitwise_or.reduce(self.by_agent), self.m) == 0).nonzero()[0].tolist()  # type: ignore[no-any-return]

    def takers(self, chores: Collection[int]) -> AgentSet:
        """The agents who find at least one of the chores easy."""
        if len(chores) < _FEW_CHORES:
            return reduce(or_, map(self.easy_for.__getitem__, chores), 0)
        return int.from_bytes(np.bitwise_or.reduce(self.by_chore.take(list(chores), axis=0)), "little")

    def any_of(self, chores: Sequence[int]) -> Packed:
        """For each agent, 1 if any of the chores is easy."""
        return unpack(np.bitwise_or.reduce(self.by_chore.take(chores, axis=0), axis=0), self.n)

    def counts(self, chores: Sequence[int]) -> NDArray[np.int64]:
        """For each agent, how many of the chores are easy."""
        total = np.zeros(self.n, np.int64)
        # Bytes add fastest, and 255 flags cannot overflow one.
        for start in range(0, len(chores), 255):
            flags = unpack(self.by_chore.take(chores[start : start + 255], axis=0), self.n)
            total += np.add.reduce(flags, axis=0, dtype=np.uint8)
        return total
