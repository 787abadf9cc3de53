"""Cells as codes into a list of words, so that a word is interpreted once however often it stands."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.files.cells import folded, unpadded
from bichores.model.constraints import Flags
from bichores.model.exact import quoted

Codes = NDArray[np.int32]

ABSENT = 0
"""The code of a cell that the file does not have, as at the end of a short line."""
BLANK = 1
"""The code of a cell that is there, but empty."""
MOST_LINES = 30
"""How many lines a title or a footnote may have."""


class Role(NamedTuple):
    """What one line or column of a file was taken for."""

    axis: str
    """Either "line" or "column"."""
    number: int
    """Its place in the file, from 1."""
    heading: str
    role: str
    """One of "agent", "chore", "answer", "conflict", "pin", "name", "address", "title" and "ignored"."""
    reason: str = ""

    @property
    def place(self) -> str:
        if not self.heading:
            return f"{self.axis} {self.number}"
        axis = "column" if self.axis == "column" else f"line {self.number}"
        return f"{axis} {quoted(self.heading)}"


class Vocabulary(dict[Any, int]):
    """Gives each new cell the next code."""

    def __init__(self, words: Sequence[str] = ("", "")) -> None:
        self.words = list(words)

    def __missing__(self, cell: Any) -> int:
        word = self.spelled(cell)
        if not unpadded(word):
            return self.setdefault(cell, BLANK)
        self.words.append(word)
        return self.setdefault(cell, len(self.words) - 1)

    def spelled(self, cell: Any) -> str:
        return "" if cell is None else str(cell)


@dataclass(eq=False)
class CodedCells:
    """Rows of cells, with their places in the file."""

    codes: Codes
    words: list[str]
    lines: NDArray[np.intp]
    """The number of each row in the file, from 1."""
    columns: NDArray[np.intp]
    """The number of each column in the file, from 1."""
    separator: str = ""
    """What parted the cells. Where nothing did, a point is always a decimal point."""
    roles: list[Role] = field(default_factory=list)
    """What some lines and columns were taken for. An ignored line is no longer among the rows."""

    def texts(self, codes: Codes) -> list[str]:
        return [unpadded(self.words[code]) for code in codes.ravel().tolist()]

    def row(self, index: int) -> list[str]:
        return self.texts(self.codes[index])

    def column(self, index: int) -> list[str]:
        return self.texts(self.codes[:, index])

    def first_text(self, row: int) -> str:
        return "".join(self.texts(self.codes[row][self.codes[row] > BLANK][:1]))

    def ignored_lines(self, rows: Sequence[int], reason: str) -> list[Role]:
        return [Role("line", int(self.lines[row]), self.first_text(row), "ignored", reason) for row in rows]


class RawTable(CodedCells):
    """The cells of a file or a sheet, before its header is found. Each method leaves it as it is."""

    @property
    def height(self) -> int:
        return len(self.codes)

    @property
    def width(self) -> int:
        return int(self.codes.shape[1])

    @cached_property
    def top(self) -> list[list[str]]:
        """The beginnings of the first rows, among which any header is."""
        return [self.texts(row) for row in self.codes[:MOST_LINES, :MOST_LINES]]

    def row_with(self, *headings: str) -> int | None:
        """The first row that has all these headings, which are given in lower case."""
        return next((index for index, row in enumerate(self.top) if {*headings} <= {*map(folded, row)}), None)

    def with_rows(self, rows: slice | Flags) -> "RawTable":
        """Only these rows, and only the columns in which they have something."""
        raw = replace(self, codes=self.codes[rows], lines=self.lines[rows])
        filled = raw.codes.max(axis=0, initial=BLANK) > BLANK
        return raw if filled.all() else replace(raw, codes=raw.codes[:, filled], columns=raw.columns[filled])

    def ignoring(self, rows: Sequence[int], reason: str) -> "RawTable":
        """The raw table without these rows, which it remembers as ignored."""
        if not rows:
            return self
        kept = np.ones(self.height, bool)
        kept[list(rows)] = False
        return replace(self, roles=self.roles + self.ignored_lines(rows, reason)).with_rows(kept)
