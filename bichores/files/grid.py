"""Cells as codes into a list of words, so that a word is interpreted once however often it stands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.model.names import Name

Codes = NDArray[np.int32]

ABSENT = 0
"""The code of a cell that the file does not have, as at the end of a short line."""
BLANK = 1
"""The code of a cell that is there, but empty."""


def unpadded(word: str) -> str:
    return word.strip().strip("\ufeff\u200b\u200e\u200f\u2060").strip()


class Vocabulary(dict[Any, int]):
    """Gives each new cell the next code."""

    def __init__(self) -> None:
        self.words = ["", ""]

    def __missing__(self, cell: Any) -> int:
        word = self.spelled(cell)
        if not unpadded(word):
            return self.setdefault(cell, BLANK)
        self.words.append(word)
        return self.setdefault(cell, len(self.words) - 1)

    def spelled(self, cell: Any) -> str:
        return "" if cell is None else str(cell)


@dataclass(frozen=True)
class Grid:
    """The cells of a sheet, before anything is known about them."""

    codes: Codes
    words: list[str]
    lines: NDArray[np.intp]
    """The number of each row in the file, from 1."""
    separator: str = ""
    """What parted the cells. Where nothing did, a point is always a decimal point."""

    @property
    def height(self) -> int:
        return len(self.codes)

    @property
    def width(self) -> int:
        return int(self.codes.shape[1])

    def texts(self, codes: Codes) -> list[str]:
        return [unpadded(self.words[code]) for code in codes.ravel().tolist()]

    def row(self, index: int) -> list[str]:
        return self.texts(self.codes[index])

    def column(self, index: int) -> list[str]:
        return self.texts(self.codes[:, index])

    def with_rows(self, rows: slice | NDArray[np.bool_]) -> "Grid":
        """Only these rows, and only the columns in which they have something."""
        codes = self.codes[rows]
        filled = codes.max(axis=0, initial=BLANK) > BLANK
        return replace(self, codes=codes if filled.all() else codes[:, filled], lines=self.lines[rows])


@dataclass(frozen=True)
class Answers:
    """What each agent said about each chore, before it becomes a cost."""

    codes: Codes
    words: list[str]
    agents: Sequence[Name] | None = None
    chores: Sequence[Name] | None = None
    separator: str = ""
    sparse: bool = False
    """Whether the format leaves pairs out on purpose. They are then hard."""
    categories: Sequence[str] = ()
    """The answers that the file declares, from the easiest to the hardest."""
    conflicts: NDArray[np.bool_] | None = None
    """Conflicts that the file lists apart from the answers."""

    def transposed(self) -> "Answers":
        conflicts = None if self.conflicts is None else self.conflicts.T
        codes = np.ascontiguousarray(self.codes.T)
        return replace(self, codes=codes, agents=self.chores, chores=self.agents, conflicts=conflicts)
