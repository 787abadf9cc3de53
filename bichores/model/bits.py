"""Sets of agents or chores as bits: packed in arrays, or held in one Python integer."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

Packed = NDArray[np.uint8]

AgentSet = int
"""Bit i is set when agent i is a member."""


def pack(flags: NDArray[np.bool_ | np.uint8]) -> Packed:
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


class EasyMatrix:
    """Who finds which chore easy, at one bit a cell, readable by agent and by chore."""

    def __init__(self, by_agent: Packed, m: int) -> None:
        self.by_agent = by_agent
        self.n, self.m = len(by_agent), m

    @cached_property
    def by_chore(self) -> Packed:
        # Eight agents share a byte. Filling one bit of every byte at a time keeps all reads contiguous.
        transposed = np.zeros(((self.n + 7) // 8, self.m), np.uint8)
        for bit in range(min(self.n, 8)):
            flags = unpack(self.by_agent[bit::8], self.m)
            flags *= 1 << bit
            transposed[: len(flags)] |= flags
        return np.ascontiguousarray(transposed.T)

    @cached_property
    def easy_for(self) -> list[AgentSet]:
        """For each chore, the agents who find it easy."""
        records = self.by_chore.view(f"V{self.by_chore.shape[1]}").ravel().tolist()
        return [int.from_bytes(record, "little") for record in records]

    def is_easy(self, agent: int, chore: int) -> bool:
        return self.easy_for[chore] >> agent & 1 == 1

    def takers(self, chores: Iterable[int]) -> AgentSet:
        """The agents who find at least one of the chores easy."""
        return reduce(or_, map(self.easy_for.__getitem__, chores), 0)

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
