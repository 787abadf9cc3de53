"""The cells of a sheet as codes into a list of words, and the titles and footnotes that stand around them.

A word is interpreted once, however often it stands.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.files.cells import MARKS, folded, heads_names, is_label, is_number, unpadded
from bichores.model.exact import quoted

Codes = NDArray[np.int32]
Flags = NDArray[np.bool_]

ABSENT = 0
"""The code of a cell that the file does not have, as at the end of a short line."""
BLANK = 1
"""The code of a cell that is there, but empty."""
MOST_LINES = 30
"""How many lines a title or a footnote may have."""
SAMPLED_COLUMNS = 200
_SENTENCE = re.compile(r"[=:]|( \S+){4}")


class Role(NamedTuple):
    """What one line or column of a file was taken for."""

    axis: str
    """Either "line" or "column"."""
    number: int
    """Its place in the file, from 1."""
    heading: str
    role: str
    """One of "agent", "chore", "answer", "conflict", "pin" and "ignored"."""
    reason: str = ""

    @property
    def place(self) -> str:
        if self.axis == "column" and self.heading:
            return f"column {quoted(self.heading)}"
        return f"{self.axis} {self.number}" + f" {quoted(self.heading)}" * bool(self.heading)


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
    columns: NDArray[np.intp]
    """The number of each column in the file, from 1."""
    separator: str = ""
    """What parted the cells. Where nothing did, a point is always a decimal point."""
    ignored: tuple[Role, ...] = ()
    """The lines that were taken out."""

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

    def texts(self, codes: Codes) -> list[str]:
        return [unpadded(self.words[code]) for code in codes.ravel().tolist()]

    def row(self, index: int) -> list[str]:
        return self.texts(self.codes[index])

    def column(self, index: int) -> list[str]:
        return self.texts(self.codes[:, index])

    def row_with(self, *headings: str) -> int | None:
        """The first row that has all these headings, which are given in lower case."""
        return next((index for index, row in enumerate(self.top) if {*headings} <= {*map(folded, row)}), None)

    def with_rows(self, rows: slice | Flags) -> "Grid":
        """Only these rows, and only the columns in which they have something."""
        grid = replace(self, codes=self.codes[rows], lines=self.lines[rows])
        filled = grid.codes.max(axis=0, initial=BLANK) > BLANK
        return (
            grid if filled.all() else replace(grid, codes=grid.codes[:, filled], columns=grid.columns[filled])
        )

    def ignoring(self, rows: Sequence[int], reason: str) -> "Grid":
        """The grid without these rows, which it remembers as ignored."""
        if not rows:
            return self
        firsts = [
            self.texts(self.codes[row, (self.codes[row] > BLANK).argmax(keepdims=True)]) for row in rows
        ]
        lines = self.lines[list(rows)].tolist()
        roles = (
            Role("line", line, first[0], "ignored", reason) for line, first in zip(lines, firsts, strict=True)
        )
        kept = np.ones(self.height, bool)
        kept[list(rows)] = False
        return replace(self, ignored=(*self.ignored, *roles)).with_rows(kept)

    def with_texts(self, place: Any, texts: Sequence[str]) -> "Grid":
        """A copy in which the cells at the NumPy index `place` hold these texts."""
        new = {text: code for code, text in enumerate(dict.fromkeys(texts), len(self.words))}
        codes = self.codes.copy()
        codes[place] = [new[text] if text else BLANK for text in texts]
        return replace(self, codes=codes, words=[*self.words, *new])


def without_title(grid: Grid, are_names: Callable[[list[str]], bool] = lambda _: False) -> Grid:
    """Skip to the first full row if it is a header, or else past the lines that hold one piece of text."""
    filled = grid.codes[: 2 * MOST_LINES] > BLANK
    columns = np.flatnonzero(filled[filled.sum(axis=1) > 1].any(axis=0))
    if not len(columns):
        return grid
    full = np.flatnonzero(filled[:MOST_LINES, columns[1:]].all(axis=1)).tolist()
    for row in full[:1]:
        corner, *cells = grid.texts(grid.codes[row, columns[:SAMPLED_COLUMNS]])
        if row + 1 in full:
            # A title with commas, or a row of group headings, can be as wide as the table.
            next_corner, *next_cells = grid.texts(grid.codes[row + 1, columns[:SAMPLED_COLUMNS]])
            marked = heads_names(next_corner) or not next_corner
            repeats = len(set(cells)) < len(cells)
            if marked and (repeats or not heads_names(corner)) and are_names(next_cells):
                return grid.ignoring(range(row + 1), "a title")
        if heads_names(corner) or are_names(cells):
            return grid.ignoring(range(row), "a title")
    row = 0
    while row < min(grid.height - 1, MOST_LINES) and _is_caption(grid, row, columns[0]):
        row += 1
    return grid.ignoring(range(row), "a title")


def without_footnote(grid: Grid) -> Grid:
    """A footnote is text that stands alone on its lines, after a blank line or a #.

    Where blanks are answers, such a line is somebody who marked nothing, unless it is a sentence.
    """
    top = grid.height
    while top > max(2, grid.height - MOST_LINES) and _lone_text(grid, top - 1):
        top -= 1
    cells = grid.texts(grid.codes[max(0, top - 2) : top, 1:SAMPLED_COLUMNS])
    has_blanks = "" in cells or not MARKS.isdisjoint(map(folded, cells))
    for row in range(top, grid.height):
        text = _lone_text(grid, row)
        apart = _gap_after(grid, row - 1) and not _is_double_spaced(grid)
        if text.startswith("# ") or (apart and (not has_blanks or _SENTENCE.search(text))):
            return grid.ignoring(range(row, grid.height), "a footnote")
    return grid


def without_comments(grid: Grid) -> Grid:
    """Drop the lines that begin with `# ` and hold nothing else."""
    rows = np.array([grid.words[code].startswith("# ") for code in grid.codes[:, 0].tolist()])
    rows[rows] = (grid.codes[rows, 1:] <= BLANK).all(axis=1)
    return grid if rows.all() else grid.ignoring(np.flatnonzero(rows).tolist(), "a comment")


def _is_caption(grid: Grid, row: int, first_column: int) -> bool:
    """Text alone on its line may also head a single chore, or be somebody who marked nothing."""
    if not _lone_text(grid, row):
        return False
    if _gap_after(grid, row) and not _is_double_spaced(grid):
        return True
    last = set(map(folded, grid.texts(grid.codes[-3:, first_column + 1 : SAMPLED_COLUMNS])))
    return int(grid.codes[row].argmax()) <= first_column and not last <= {"", *MARKS}


def _lone_text(grid: Grid, row: int) -> str:
    codes = grid.codes[row][grid.codes[row] > BLANK]
    text = grid.texts(codes)[0] if len(codes) == 1 else ""
    return "" if is_number(text) or is_label(text) else text


def _gap_after(grid: Grid, row: int) -> bool:
    return row + 1 < grid.height and bool(grid.lines[row + 1] > grid.lines[row] + 1)


def _is_double_spaced(grid: Grid) -> bool:
    return grid.height > 2 and bool((np.diff(grid.lines) > 1).all())
