"""The instances of one size, with costs left abstract."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MOST_AGENTS = 20
MOST_CHORES = 100
MOST_GRADES = 10

Patterns = NDArray[np.uint8]
"""Cost matrices as [..., agent, chore] arrays of grades: 0 stands for the least cost, 1 for the next."""

Pattern = tuple[tuple[int, ...], ...]
"""One such matrix, for keeping."""


@dataclass(frozen=True)
class Side:
    """The agents, or the chores: how many there are, and how many of them may differ."""

    size: int
    types: int

    @property
    def restricted(self) -> bool:
        return self.types < self.size


@dataclass(frozen=True)
class Space:
    """Every matrix of this size with entries among `grades` different costs.

    The side with fewer types is the narrow one. Its members are the matrix's *lines*, and a member of the
    wide side is of some *kind*: its grade on each line. Only the narrow side is ever permuted.
    """

    agents: Side
    chores: Side
    grades: int

    @property
    def name(self) -> str:
        return f"{self.agents.size}x{self.chores.size}"

    @property
    def lines_are_agents(self) -> bool:
        return self.agents.types <= self.chores.types

    @property
    def narrow(self) -> Side:
        return self.agents if self.lines_are_agents else self.chores

    @property
    def wide(self) -> Side:
        return self.chores if self.lines_are_agents else self.agents
