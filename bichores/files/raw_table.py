"""Cells as codes into a list of words, so that a word is interpreted once however often it stands."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.files.cells import folded, unpadded
from bichores.model.exact import quoted

Codes = NDArray[np.int32]

ABSENT, BLANK = 0, 1
"""The codes of a cell that the file does not have, as at the end of a short line, and of an empty one."""
MOST_LINES = 30
"""How many lines a title or a footnote may have."""
_CELLS_IN_CACHE, _EDGE = 1 << 16, 40


class Role(NamedTuple):
    """What one "line" or "column" of a file was taken for. Its `number` is its place there, from 1."""

    axis: str
    number: int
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
    """Gives each new cell the next code. Where a word lost its padding, `padded` has it by its code."""

    def __init__(self, words: Sequence[str] = ("", "")) -> None:
        self.words, self.padded = list(words), dict[int, str]()

    def __missing__(self, cell: Any) -> int:
        if not (word := unpadded(text := self.spelled(cell))):
            return self.setdefault(cell, BLANK)
        if word != text:
            self.padded[len(self.words)] = text
        self.words.append(word)
        return self.setdefault(cell, len(self.words) - 1)

    def spelled(self, cell: Any) -> str:
        return "" if cell is None else str(cell)


@dataclass(eq=False)
class RawTable:
    """The cells of a file or a sheet, with the numbers of their `lines` and `columns` there, from 1."""

    codes: Codes
    words: list[str]
    lines: NDArray[np.intp]
    columns: NDArray[np.intp]
    separator: str = ""
    """What parted the cells. Where nothing did, a point is always a decimal point."""
    roles: tuple[Role, ...] = ()
    """What some lines and columns were taken for. An ignored line is no longer among the rows."""
    padded: dict[int, str] = field(default_factory=dict)

    @property
    def height(self) -> int:
        return len(self.codes)

    @property
    def width(self) -> int:
        return len(self.columns)

    @cached_property
    def top(self) -> list[list[str]]:
        """The beginnings of the first rows, among which any header is."""
        return [self.texts(row) for row in self.codes[:MOST_LINES, :MOST_LINES]]

    def texts(self, codes: Codes) -> list[str]:
        return list(map(self.words.__getitem__, codes.ravel().tolist()))

    def row(self, index: int) -> list[str]:
        return self.texts(self.codes[index])

    def column(self, index: int) -> list[str]:
        return self.texts(self.codes[:, index])

    def padded_rows(self) -> list[list[str]]:
        """Every cell as it stands, since two names may differ only in their padding."""
        return [[self.padded.get(code, self.words[code]) for code in row] for row in self.codes.tolist()]

    def first_text(self, row: int) -> str:
        return "".join(self.texts(self.codes[row][self.codes[row] > BLANK][:1]))

    def row_with(self, *headings: str) -> int | None:
        """The first row that has all these headings, which are given in lower case."""
        return next((index for index, row in enumerate(self.top) if {*headings} <= {*map(folded, row)}), None)

    def rows_on(self, lines: Iterable[int]) -> list[int]:
        """The rows that stand on these lines of the file."""
        return np.flatnonzero(np.isin(self.lines, list(lines))).tolist()

    def trimmed(self) -> "RawTable":
        """The table without its empty columns."""
        full = self.codes.max(axis=0, initial=BLANK) > BLANK
        return self if full.all() else replace(self, codes=self.codes[:, full], columns=self.columns[full])

    def ignoring(self, rows: Sequence[int], reason: str) -> "RawTable":
        """The table without these rows, which it remembers as ignored."""
        table = replace(self)
        table.drop(rows, reason)
        return table.trimmed() if len(rows) else self

    def drop(self, rows: Sequence[int], reason: str, role: str = "ignored") -> None:
        """Take these rows out of this very table."""
        if len(rows):
            taken = [Role("line", int(self.lines[row]), self.first_text(row), role, reason) for row in rows]
            self.roles += tuple(taken)
            self.codes, self.lines = np.delete(self.codes, rows, axis=0), np.delete(self.lines, rows)

    def with_cells(self, place: Any, texts: Sequence[str]) -> "RawTable":
        """The table with other texts in some cells, which `place` picks as it would from an array."""
        vocabulary, codes = Vocabulary(self.words), self.codes.copy()
        codes[place] = [vocabulary[text] for text in texts]
        return RawTable(codes, vocabulary.words, self.lines, self.columns, self.separator, self.roles)


def distinct(codes: Codes) -> Codes:
    """The codes in use, in order. `np.unique` would sort them all, and import `numpy.ma` first."""
    seen = np.zeros(codes.max(initial=BLANK) + 1, bool)
    for rows in row_blocks(codes):
        seen[codes[rows].astype(np.intp)] = True
    return np.flatnonzero(seen).astype(np.int32)


def edges(count: int, width: int = _EDGE) -> list[int]:
    """The positions near either end."""
    return [*range(min(count, width)), *range(max(count - width, width), count)]


def row_blocks(codes: Codes) -> list[slice]:
    """Indexing copies its indices as 64-bit integers, so it is done a few rows at a time."""
    height = max(1, _CELLS_IN_CACHE // max(1, codes[:1].size))
    return [slice(top, top + height) for top in range(0, len(codes), height)]
